"""ParaView, and the tools."""
import json
import os
import shutil
import subprocess
import sys

import matplotlib.image
import numpy as np
import pytest

from conftest import BUILD, ENVIRONMENT, ROOT, Result
from test_output import CASE

# pvpython finds its modules through the first python3 on the path, which must be the one it was built with.
SYSTEM = {**ENVIRONMENT, "PATH": f"{os.path.dirname(sys.executable)}:{os.environ['PATH']}"}


@pytest.mark.skipif(not shutil.which("pvpython"), reason="ParaView is not installed")
def test_paraview_opens_a_moved_result(swme):
    run = swme.run(CASE, ranks=2)
    moved = Result(subprocess.CompletedProcess([], 0), run.directory.rename(swme.directory / "moved elsewhere"))
    dump = swme.directory / "dump.json"
    subprocess.run(["pvpython", ROOT / "tests/system/paraview_dump.py", moved.directory / "solution.xdmf", dump],
                   env=SYSTEM, check=True, cwd="/")
    x, y = (centres.ravel() for centres in moved.first.mesh())
    bounds = np.transpose([x - 0.25, x + 0.25, y - 0.125, y + 0.125, 0 * x, 0 * x])
    readers = json.loads(dump.read_text())
    assert len(readers) == 2
    for states in readers:
        assert [state["time"] for state in states] == [0, 0.1, 0.2, 0.3, 0.35]
        for state, snapshot in zip(states, moved.snapshots):
            assert np.array_equal(state["cells"], bounds)
            assert np.array_equal(state["bed"], moved.bed.ravel())
            for name in (*snapshot.fields(), "unresolved", "nonhyperbolic"):
                assert np.array_equal(state[name], snapshot[name].ravel()), name


def tool(name, *arguments):
    return subprocess.run([sys.executable, ROOT / "tools" / name, *map(str, arguments)], env=ENVIRONMENT,
                          capture_output=True, text=True)


@pytest.mark.parametrize("overrides", [
    {"solid": "x > 13 && y > -1", "title": "$\\costs$"}, {"grid": {"x": [0, 1], "cells": 9}},
    {"initial__depth": 0, "model__order": 0}, None], ids=["2d", "1d", "dry", "stored"])
def test_plot(swme, overrides):
    directory = swme.run(CASE, **overrides).directory if overrides else ROOT / "tests/data/format-1"
    process = tool("plot.py", directory, "--output", swme.directory / "picture.png")
    assert process.returncode == 0, process.stderr
    assert matplotlib.image.imread(swme.directory / "picture.png")[..., :3].std() > 0.05


def test_plot_of_something_else(swme):
    process = tool("plot.py", swme.directory)
    assert process.returncode == 2 and "no snapshots" in process.stderr


def test_benchmark_reports_a_ratio_for_each_order():
    process = tool("benchmark.py", "--swme", BUILD / "swme", "--cells", 20, "--steps", 1, "--repeats", 1,
                   "--orders", 0, 2, "--kernels", "baseline")
    assert process.returncode == 0, process.stderr
    assert [line.split()[1] for line in process.stdout.splitlines() if "(" in line and "|" in line] == ["0", "2"]
