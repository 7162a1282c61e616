"""The fixtures and hooks of the system tests. Their helpers and shared cases are in the package `support`."""
import http.server
import itertools
import os
import signal
import threading
from pathlib import Path

import numpy as np
import pytest

from support.program import ENVIRONMENT, ROOT, Program


@pytest.fixture
def swme(tmp_path):
    """A test that fails leaves no endless run to slow the others down."""
    program = Program(tmp_path)
    yield program
    for process in program.started:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)


@pytest.fixture
def data():
    """The directory of published answers and real terrain, which this repository does not hold."""
    if not os.environ.get("SWME_TEST_DATA"):
        pytest.skip("SWME_TEST_DATA does not name the directory of external test data")
    return Path(os.environ["SWME_TEST_DATA"]).resolve()


@pytest.fixture
def cases():
    return ROOT / "cases"


@pytest.fixture
def server(monkeypatch):
    """A web server of the test's own, which counts its calls"""
    class Handler(http.server.BaseHTTPRequestHandler):
        def handle(self):
            self.server.calls += 1
            super().handle()

        def do_HEAD(self):
            self.send_response(200 if self.path.endswith("a.tif") else 404)
            self.send_header("Content-Length", "7")
            self.end_headers()

    monkeypatch.setitem(ENVIRONMENT, "no_proxy", "*")
    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as listening:
        listening.calls, listening.url = 0, f"http://127.0.0.1:{listening.server_port}"
        threading.Thread(target=listening.serve_forever, daemon=True).start()
        yield listening
        listening.shutdown()


@pytest.fixture
def figure(record_property):
    """Passes a measured value through, and lists it at the end of the run."""
    def record(value):
        record_property("figure", " ".join(f"{number:.3g}" for number in np.ravel(value)))
        return value
    return record


def pytest_configure(config):
    """Each worker keeps to one core. A rank that waits then yields to the other ranks of its job, and not to another
    worker's run for a whole time slice."""
    if hasattr(config, "workerinput") and hasattr(os, "sched_setaffinity"):
        cores = sorted(os.sched_getaffinity(0))
        os.sched_setaffinity(0, [cores[int(config.workerinput["workerid"][2:]) % len(cores)]])


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Of a test marked sampled(n), all but n cases are studies. Those n cover as many values of its parameters as they
    can; among equals, the first is taken. A study may take an hour."""
    for _, cases in itertools.groupby(items, lambda item: item.function):
        rest, covered = list(cases), set()
        mark = rest[0].get_closest_marker("sampled")
        if not mark:
            continue
        for _ in range(min(mark.args[0], len(rest))):
            chosen = max(rest, key=lambda item: len(values_of(item) - covered))
            covered |= values_of(chosen)
            rest.remove(chosen)
        for item in rest:
            item.add_marker(pytest.mark.study)
    for item in items:
        if item.get_closest_marker("study"):
            item.add_marker(pytest.mark.timeout(3600))


def values_of(item):
    return {(name, repr(value)) for name, value in item.callspec.params.items()}


def pytest_terminal_summary(terminalreporter):
    reports = terminalreporter.getreports("passed") + terminalreporter.getreports("failed")
    terminalreporter.section("measured figures")
    for report in sorted(reports, key=lambda report: report.nodeid):
        if report.user_properties:
            figures = " | ".join(value for _, value in report.user_properties)
            terminalreporter.line(f"{report.nodeid.split('::')[-1]}: {figures}")
