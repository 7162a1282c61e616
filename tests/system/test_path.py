"""The table along a path, and the run-out along it."""
import numpy as np
import pytest

from support.gis import read_map
from support.program import tool

MU = 0.3
CHUTE = {"model": {"order": 0, "frame": "terrain"}, "grid": {"x": [0, 500], "y": [-60, 60], "cell_size": 4},
         "bed": "0.002*max(250 - x, 0)^2 + 0.01*y^2", "friction": {"law": "coulomb", "mu": MU, "curvature": False},
         "initial": {"depth": "0.5*(x > 20 && x < 32 && abs(y) < 8)"}, "time": {"end": 60, "stop_at_rest": True},
         "output": {"flow_depth": 0.05}}


def test_run_out_angle_of_a_coulomb_slide_is_near_its_friction_angle(swme, figure):
    """That is exact for the centre of mass; the front lies somewhat beyond."""
    given, tracked = swme.run(CHUTE, output__path=[[0, 1], [500, 1]]), swme.run(CHUTE)
    for result, line in ((given, "given"), (tracked, "centre of mass")):
        path = result.summary["path"]
        assert path["line"] == line and -1.5 < figure(path["angle"] - np.degrees(np.arctan(MU))) < 0
        assert path["runout"] == pytest.approx(result.summary["runout"]["length"], abs=4)
    assert given.summary["path"]["start"] == 22 and given.summary["path"]["drop"] == pytest.approx(104, abs=0.1)
    assert np.abs(tracked.table("path_profile.csv")["y"]).max() < 8


def test_table_reads_the_maps_on_the_line_and_across_it(swme):
    """The line is drawn uphill, and beside the flow."""
    result = swme.run(CHUTE, output__path=[[498, 50], [2, 50]])
    rows = result.table("path_profile.csv")
    assert list(rows["x"]) == pytest.approx(result.last["x"]) and rows["distance"] == pytest.approx(rows["x"] - 2)
    reached = read_map(result.directory / "arrival_time.tif") >= 0
    for column, name in (("peak_depth",) * 2, ("peak_speed",) * 2, ("peak_pressure",) * 2, ("deposit", "final_depth")):
        values = read_map(result.directory / f"{name}.tif")
        assert rows[column] == pytest.approx(values[27], rel=1e-6)
        across = np.maximum((values * reached).max(axis=0), values[27])
        assert rows[column + "_across"] == pytest.approx(across, rel=1e-6)
    assert result.summary["path"]["runout"] > 300 and rows["peak_depth"].max() == 0


def test_path_that_is_too_short_gets_a_warning(swme):
    assert "beyond the end of output.path" in swme.run(CHUTE, output__path=[[-30, 0], [200, 0]]).stderr


def test_path_in_1d(swme):
    case = {**CHUTE, "grid": {"x": [0, 500], "cell_size": 2}}
    paths = [swme.run(case, output__path=path).summary["path"] for path in ([0, 500], None)]
    assert paths[0]["runout"] == pytest.approx(paths[1]["runout"]) and paths[0]["runout"] > 300


@pytest.mark.parametrize("keys, words", [
    ({"output__path": [[0, 100], [500, 100]]}, "misses the domain"),
    ({"output__path": [[0, 0], [0, 0]]}, "a cell long"),
    ({"output__path": [[[0, 0], [9, 0]], [[9, 9], [20, 9]]]}, "one line, found 2"),
    ({"output__path": [[0, 0], [1e9, 0]]}, "outside the grid"),
    ({"output__path": [[0, 0], [500, 0]], "output__maps": False}, "output.maps")], ids=str)
def test_bad_path(swme, keys, words):
    assert words in swme.refusal(CHUTE, **keys)


def test_plot(swme):
    result = swme.run(CHUTE, barriers={"lines": [[300, -60], [300, 60]], "height": 2})
    assert tool("path.py", result.directory).returncode == 0 and (result.directory / "path.png").stat().st_size > 2e4
    refused = tool("path.py", swme.run(CHUTE, friction={}, time__end=1).directory)
    assert refused.returncode != 0 and "output.path" in refused.stderr and "Traceback" not in refused.stderr
