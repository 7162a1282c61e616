"""Runs the program on cases that the tests write, and reads what it leaves."""
import csv
import functools
import itertools
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import h5py
import numpy as np
import pytest
import yaml

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("SWME_BUILD", ROOT / "build")).resolve()
IN_CONDA = Path(sys.base_prefix, "conda-meta").exists()
YIELDING = [str(BUILD / "tests/libyield.so")] if IN_CONDA else []  # for MPICH
SESSIONS = tempfile.TemporaryDirectory()  # takes what killed runs leave behind
ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_ess_singleton_isolated": "1",
    "OMPI_MCA_orte_tmpdir_base": SESSIONS.name,
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
    "HWLOC_COMPONENTS": "-linuxio,-pci,-opencl,-gl,-x86",  # each start would look for devices
    "OPENBLAS_NUM_THREADS": "1",
    "LD_PRELOAD": " ".join(YIELDING),
    **os.environ,
}
RECONSTRUCTIONS = ["cada-torrilhon", "weno5", "first-order"]
OTHER_MODELS = {
    "hyperbolic": {"order": 3, "variant": "hyperbolic"},
    "linearized": {"order": 2, "variant": "linearized"},
    "constrained": {"order": 3, "type": "constrained"},
    "reference": {"layers": 6, "type": "reference"},
}


class Snapshot(dict):
    def __init__(self, path):
        with h5py.File(path) as file:
            super().__init__({name: file[name][()] for name in file})
            self.attributes = dict(file.attrs)
        self.time = self.attributes.get("time")

    def mesh(self):
        return np.meshgrid(self["x"], self["y"])

    def fields(self):
        """Of the flow, without the diagnostics."""
        return sorted(name for name in set(self) - {"x", "y", "unresolved", "nonhyperbolic"} if "stress" not in name)


class Result:
    def __init__(self, process, directory):
        self.status, self.stdout, self.stderr = process.returncode, process.stdout, process.stderr
        self.directory = directory

    @property
    def summary(self):
        return json.loads((self.directory / "summary.json").read_text())

    @property
    def snapshots(self):
        return [Snapshot(path) for path in sorted((self.directory / "fields").iterdir())]

    @property
    def first(self):
        return Snapshot(min((self.directory / "fields").iterdir()))

    @property
    def last(self):
        return Snapshot(max((self.directory / "fields").iterdir()))

    @property
    def terrain(self):
        return Snapshot(self.directory / "terrain.h5")

    @property
    def bed(self):
        return self.terrain["bed"]

    @property
    def gamma(self):
        """Bed area over map area in the terrain frame, and otherwise 1"""
        terrain = self.terrain
        return np.sqrt(1 + terrain.get("slope_x", 0)**2 + terrain.get("slope_y", 0)**2)

    @property
    def volumes(self):
        """Of each cell, for a unit of depth and of map area"""
        return self.gamma * self.terrain.get("open_share", 1)

    @property
    def message(self):
        """The one error message."""
        lines = [line for line in self.stderr.splitlines() if line.startswith("swme: error")]
        assert len(lines) == 1 and "PETSC ERROR" not in self.stderr, self.stderr
        return lines[0]

    @property
    def imbalance(self):
        """The volume unaccounted for, as a share of the initial one, or of what came if the domain was dry; the last
        snapshot is the witness."""
        summary = self.summary
        volume, area = summary["volume"], summary["grid"]["dx"] * summary["grid"]["dy"]
        initial, final = (np.sum(snapshot["h"] * self.volumes) * area for snapshot in (self.first, self.last))
        assert (volume["initial"], volume["final"]) == pytest.approx((initial, final), rel=1e-13)
        gained = volume["inflow"] + volume["entrained"] + volume["released"] + volume["rain"]
        lost = volume["outflow"] + volume["detrained"] + volume["infiltrated"]
        return abs(initial + gained - lost - final) / (initial or gained)

    def hydrograph(self, name):
        """The times and discharges of a section or a structure"""
        with open(self.directory / "sections.csv", encoding="utf-8") as file:
            return np.array([(float(time), float(q)) for time, own, q in list(csv.reader(file))[1:] if own == name]).T

    def assert_same_bits(self, other):
        ours, theirs = self.snapshots, other.snapshots
        assert [s.time for s in ours] == [s.time for s in theirs]
        for a, b in zip(ours, theirs):
            assert a.keys() == b.keys()
            for name in a:
                assert a[name].tobytes() == b[name].tobytes(), f"{name} at t = {a.time}"
        for path in (*self.directory.glob("*.tif"), *self.directory.glob("*.csv")):
            assert path.read_bytes() == (other.directory / path.name).read_bytes(), path.name

    def assert_same_run(self, other):
        """Also in its files, its index and all of its summary but how it was carried out."""
        self.assert_same_bits(other)
        ours, theirs = ({path.name for path in result.directory.rglob("*")} for result in (self, other))
        assert ours == theirs
        assert (self.directory / "solution.xdmf").read_text() == (other.directory / "solution.xdmf").read_text()
        how = dict.fromkeys(["seconds", "ranks", "threads", "simd", "restarts", "repartitions", "imbalance"])
        assert self.summary | how == other.summary | how


@functools.cache
def fork_server():
    """The command that stands in for the program, and its server, which ends when this process does"""
    module = BUILD / "tests/libprogram.so"
    if not module.exists():
        return [str(BUILD / "swme")], None
    client = [sys.executable, "-I", "-S", str(ROOT / "tests/system/fork_server.py"), f"{SESSIONS.name}/socket"]
    libraries = subprocess.run(["ldd", module], capture_output=True, text=True).stdout
    first = re.findall(r"/\S*lib(?:asan|stdc\+\+)\.so\S*", libraries)  # the sanitizer, and what it intercepts
    server = subprocess.Popen([*client, "--serve", module], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                              env={**ENVIRONMENT, "LD_PRELOAD": " ".join(first + YIELDING)})
    assert server.stdout.readline() == b"ready\n"
    return client, server


def settings(overrides):
    return sum((("--set", f"{key.replace('__', '.')}={json.dumps(value)}") for key, value in overrides.items()), ())


def volume_of(report):
    return float(re.search(r"^volume +(\S+)", report, re.M)[1])


class Program:
    def __init__(self, directory):
        self.directory = directory
        self.numbers = itertools.count()
        self.started = []

    def command(self, *arguments, ranks=1, program="swme", forked=False):
        launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
        start = fork_server()[0] if forked and program == "swme" else [str(BUILD / program)]
        return [*launcher, *start, *map(str, arguments)]

    def call(self, *arguments, output=None, **how):
        command = self.command(*arguments, forked=True, **how)
        process = subprocess.run(command, cwd=self.directory, env=ENVIRONMENT, stdin=subprocess.DEVNULL,
                                 capture_output=True, text=True, errors="replace")
        return Result(process, output)

    def start(self, *arguments, **how):
        """In a process group of its own"""
        process = subprocess.Popen(self.command(*arguments, **how), cwd=self.directory, env=ENVIRONMENT, text=True,
                                   stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                                   start_new_session=True)
        self.started.append(process)
        return process

    def write(self, case):
        """Takes a path, the text of a case, or its mapping."""
        if isinstance(case, Path):
            return case
        path = self.directory / f"case{next(self.numbers)}.yaml"
        text = yaml.safe_dump(case) if isinstance(case, dict) else case
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    def run(self, case, *options, ranks=1, status=0, output=None, command="run", **overrides):
        """Overrides are written model__order=3."""
        output = output or self.directory / f"result{next(self.numbers)}"
        options += settings(overrides)
        result = self.call(command, self.write(case), "--output", output, *options, ranks=ranks, output=output)
        assert result.status == status, result.stdout + result.stderr
        return result

    def check(self, case, ranks=1, **overrides):
        """What `swme check` prints for a case that it accepts"""
        result = self.call("check", self.write(case), *settings(overrides), ranks=ranks)
        assert result.status == 0, result.stderr
        return result.stdout

    def refusal(self, case, *options, **how):
        """The message for a case that must be refused before anything is written."""
        result = self.run(case, *options, status=2, **how)
        assert not result.directory.exists()
        return result.message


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


def needs_debian(what):
    """On Debian such a test fails if something is missing, since tools/setup.sh installs it."""
    return pytest.mark.skipif(IN_CONDA or not shutil.which("dpkg"), reason=f"only Debian's packages provide {what}")


def tool(name, *arguments):
    return subprocess.run([sys.executable, ROOT / "tools" / name, *map(str, arguments)], env=ENVIRONMENT,
                          capture_output=True, text=True)


def wait_until(condition, process):
    while not condition():
        assert process.poll() is None, process.communicate()
        time.sleep(0.001)


def observed_orders(errors):
    """For errors on grids that each halve the spacing."""
    return np.log2(np.array(errors[:-1]) / np.array(errors[1:]))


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
