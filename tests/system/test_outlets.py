"""The warning of an inflow that can reach no outlet."""
import numpy as np
import pytest

WARNING = "can reach no outlet"
RIVER = {"model": {"order": 0}, "grid": {"x": [0, 100], "y": [0, 40], "cell_size": 5}, "initial": {"depth": 0},
         "friction": {"law": "manning", "n": 0.03}, "time": {"end": 100},
         "boundaries": {"west": {"type": "inflow", "discharge": 10}, "east": {"type": "normal-depth", "slope": 0.002}}}
WALL = {"lines": [[40, -5], [60, 45]], "crest": ".inf"}
DOWN, UP = {"from": [30, 20], "to": [70, 20]}, {"from": [70, 20], "to": [30, 20]}


@pytest.mark.parametrize("size, warns", [(5, False), (20, True)])
def test_coarse_cells_cut_a_narrow_reach(swme, size, warns):
    bed = np.tile(1 - 0.01 * np.arange(60), (16, 1))
    bed[:7, 24:36] = bed[9:, 24:36] = -9999
    np.savetxt(swme.directory / "bed.asc", bed, "%g", comments="",
               header="ncols 60\nnrows 16\nxllcorner 0\nyllcorner 0\ncellsize 5\nNODATA_value -9999")
    result = swme.run(RIVER, bed={"file": "bed.asc"}, grid={"cell_size": size}, boundaries__all="wall")
    assert (WARNING in result.stdout) == any(WARNING in text for text in result.summary["warnings"]) == warns


@pytest.mark.parametrize("keys, warns", [
    ({}, True), ({"barriers": {**WALL, "crest": 3}}, False), ({"barriers": [], "solid": "abs(x - y - 30) < 4"}, True),
    ({"barriers": {**WALL, "breach": {"at": [50, 20], "level": 1, "width": 2}}}, False),
    ({"culverts": {**UP, "diameter": 1}}, False), ({"culverts": {**UP, "diameter": 1, "flap": True}}, True),
    ({"pumps": {**DOWN, "discharge": 1}}, False), ({"pumps": {**UP, "discharge": 1}}, True),
    ({"pumps": {**DOWN, "discharge": 0}}, True),
    ({"sinks": {"area": "x < 10", "discharge": 1}}, False), ({"boundaries__east": "wall"}, False),
    ({"boundaries__west": "wall", "boundaries__east": "open", "sources": {"area": "x < 10", "discharge": 1}}, True),
    ({"boundaries__west": "wall", "sources": {"area": "x > 90", "discharge": 1}}, False),
    ({"grid": {"x": [0, 100], "cell_size": 5}, "barriers": {"lines": 50, "crest": ".inf"}}, True)], ids=str)
def test_ways_past_an_endless_wall(swme, keys, warns):
    assert (WARNING in swme.check({**RIVER, "barriers": WALL}, **keys)) == warns


@pytest.mark.sampled(1)
@pytest.mark.parametrize("dam, warns", [("0", False), ("abs(x - 53) < 2 && abs(y - 30) < 2", True)])
def test_winding_river_across_the_ranks(swme, dam, warns):
    """Walls reach in from the south and the north in turn."""
    walls = "cos(pi*(x - 0.5)/2.5) > 0.7 && x > 2 && (cos(pi*x/5) > 0 ? y > 4 : y < 36)"
    assert (WARNING in swme.check(RIVER, grid__cell_size=1, solid=f"({walls}) || ({dam})", ranks=4)) == warns
