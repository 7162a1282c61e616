"""What ParaView sees."""
import json
import os
import subprocess
import sys
from xml.etree import ElementTree

import matplotlib.image
import numpy as np
import pytest

from support.cases import SMALL
from support.measures import observed_orders
from support.program import ENVIRONMENT, ROOT, needs_debian, tool
from support.results import Result

# pvpython finds its modules through the first python3 on the path, which must be the one it was built with.
SYSTEM = {**ENVIRONMENT, "PATH": f"{os.path.dirname(sys.executable)}:{os.environ['PATH']}"}
pytestmark = needs_debian("ParaView")


def read_in_paraview(path, directory):
    dump = directory / "dump.json"
    subprocess.run(["pvpython", ROOT / "tests/system/paraview_dump.py", path, dump], env=SYSTEM, check=True, cwd="/")
    return json.loads(dump.read_text())


def test_paraview_opens_a_moved_result(swme):
    run = swme.run(SMALL, ranks=2)
    moved = Result(subprocess.CompletedProcess([], 0), run.directory.rename(swme.directory / "moved elsewhere"))
    x, y = (centres.ravel() for centres in moved.first.mesh())
    bounds = np.transpose([x - 0.25, x + 0.25, y - 0.125, y + 0.125, 0 * x, 0 * x])
    readers = read_in_paraview(moved.directory / "solution.xdmf", swme.directory)
    assert len(readers) == 2
    for states in readers:
        assert [state["time"] for state in states] == [0, 0.1, 0.2, 0.3, 0.35]
        for state, snapshot in zip(states, moved.snapshots):
            assert np.array_equal(state["cells"], bounds)
            assert np.array_equal(state["bed"], moved.bed.ravel())
            for name in (*snapshot.fields(), "unresolved", "nonhyperbolic"):
                assert np.array_equal(state[name], snapshot[name].ravel()), name


@pytest.mark.study
def test_draped_frames_show_the_flow_spreading(swme):
    """The ground is grey, so the coloured pixels are the flow and the legend."""
    run = swme.run({"grid": {"x": [0, 40], "y": [0, 30], "cell_size": 1}, "bed": "0.1*y", "solid": "x < 3",
                    "initial": {"depth": "(x - 20)^2 + (y - 20)^2 < 9"}, "time": {"end": 2},
                    "output": {"interval": 1, "precision": "single", "compression": 3}})
    process = tool("drape.py", run.directory, "--size", 400, 300)
    assert process.returncode == 0, process.stderr
    frames = [matplotlib.image.imread(path)[..., :3] for path in sorted((run.directory / "frames").iterdir())]
    assert [frame.shape for frame in frames] == [(300, 400, 3)] * 3
    assert np.all(np.diff([np.sum(np.ptp(frame, axis=2) > 0.15) for frame in frames]) > 300)
    assert "lacks the field alpha7" in tool("drape.py", run.directory, "--field", "alpha7").stderr


def volume(swme, case, **overrides):
    directory = swme.run(case, **overrides).directory
    process = tool("volume.py", directory)
    assert process.returncode == 0, process.stderr
    path, = directory.glob("*.vts")
    assert ElementTree.parse(path).getroot().tag == "VTKFile"  # some builds of ParaView read only well-formed XML
    return {name: np.array(values) for name, values in read_in_paraview(path, swme.directory).items()}


@pytest.mark.study
@pytest.mark.parametrize("model", [{"order": 2}, {"type": "reference"}, {"frame": "terrain"}], ids=str)
def test_volume_has_the_vertical_velocity_of_continuity(swme, model, figure):
    """u = x z and v = y z^2 are free of divergence with w = -z^2 / 2 - z^3 / 3 + c, and the bed fixes c."""
    z = "(0.2*x*y + zeta*(1 + 0.3*sin(x + y)))"
    gamma = "sqrt(1 + 0.04*(x^2 + y^2))" if "frame" in model else 1
    case = {"model": model, "bed": "0.2*x*y", "time": {"end": 0},
            "initial": {"depth": f"(1 + 0.3*sin(x + y))/{gamma}", "u": f"x*{z}", "v": f"y*{z}^2"}}
    errors = []
    for cells in (8, 16):
        seen = volume(swme, case, grid={"x": [0, 1], "y": [0, 2], "cells": [cells, 2 * cells]}, model__layers=2 * cells)
        x, y, z = seen["points"].T
        bed = 0.2 * x * y
        w = 0.2 * x * y * (bed + bed**2) - (z**2 - bed**2) / 2 - (z**3 - bed**3) / 3
        assert z == pytest.approx(bed + seen["zeta"] * (1 + 0.3 * np.sin(x + y)), abs=1e-3)
        assert (seen["zeta"].min(), seen["zeta"].max()) == (0, 1) and seen["visible"].all()
        assert np.array_equal(seen["velocity"].T, [seen["u"], seen["v"], seen["w"]])
        errors.append(np.abs(seen["velocity"].T - [x * z, y * z**2, w]).max())
    assert figure(observed_orders(figure(errors))) > 1.8


@pytest.mark.sampled(1)
@pytest.mark.parametrize("grid", [{"x": [0, 20], "y": [0, 3], "cells": [20, 3]}, {"x": [0, 20], "cells": 20}], ids=str)
def test_volume_hides_dry_and_solid_ground(swme, grid):
    seen = volume(swme, {"grid": grid, "solid": "x < 2", "bed": "-0.1*x", "initial": {"depth": "x < 9", "u": 2},
                         "time": {"end": 0}})
    wet = seen["h"] > 0
    assert seen["points"][:, 0].max() < 12 and np.isfinite(seen["points"]).all()
    assert seen["w"][wet & (seen["points"][:, 0] < 8)] == pytest.approx(-0.2) and not seen["velocity"][~wet].any()
    assert np.all(seen["visible"].reshape(-1, 10) == [False] * 2 + [True] * 7 + [False])
