"""Boundaries along lines, and ratings."""
import numpy as np
import pytest

from support.exact import G
from support.models import MODELS
from support.reach import LENGTH, SLOPE, Reach


@pytest.mark.sampled(1)
@pytest.mark.parametrize("degrees", [30, 45, 110, 3])
@pytest.mark.parametrize("model, turbulence", [("order 0", "none"), ("order 2", "k-epsilon"), ("reference", "none")])
@pytest.mark.parametrize("outlet", ["normal-depth", "rating", "level"])
def test_oblique_channel_between_solid_walls(swme, figure, degrees, model, turbulence, outlet):
    reach = Reach(swme, degrees, "solid", banks=False, size=4)
    bed = -SLOPE * LENGTH / 2
    if outlet == "rating":
        reach.outlet(type="rating", table=[[bed + h, reach.discharge * h**(5 / 3)] for h in (0, 0.5, 1, 2)])
    if outlet == "level":
        reach.outlet(type="level", surface=bed + 1)
    result = swme.run(reach.case, model=MODELS[model], turbulence__model=turbulence, time__end=1000)
    assert np.all(figure(reach.errors(result)) < np.array([0.01, 0.03, 0.03]))
    assert outlet == "level" or result.summary["volume"]["inflow"] == pytest.approx(1000 * reach.discharge, rel=1e-12)
    assert result.imbalance < 1e-12


@pytest.mark.sampled(1)
@pytest.mark.parametrize("degrees", [30, 60, 200])
@pytest.mark.parametrize("model", ["order 0", "order 2"])
def test_oblique_river_in_a_dem_with_nodata_round_it(swme, figure, degrees, model):
    """Lateral dissipation of the scheme evens out the speeds a little, all along the river."""
    reach = Reach(swme, degrees)
    result = swme.run(reach.case, model=MODELS[model], time__end=1000)
    assert np.all(figure(reach.errors(result)) < np.array([0.01, 0.12, 0.05]))
    assert result.summary["volume"]["inflow"] == pytest.approx(result.summary["time"] * reach.discharge, rel=1e-12)
    assert figure(abs(result.hydrograph("middle")[1][-1] / reach.discharge - 1)) < 1e-3


def test_river_that_meets_the_side_of_the_grid_obliquely(swme, figure):
    """The lines stand at a right angle to the river, and lie partly beyond the grid."""
    reach = Reach(swme, 25, "solid", banks=False, size=4)
    result = swme.run(reach.case, solid=reach.case["solid"].split("||")[1], grid__x=[-92, 92], model__order=0,
                      time__end=1000)
    assert np.all(figure(reach.errors(result)) < np.array([0.01, 0.03, 0.03]))


BOX = {"grid": {"x": [0, 20], "y": [0, 10], "cell_size": 1}, "initial": {"depth": 1}, "bed": "0.02*y - 0.01*x",
       "friction": {"law": "manning", "n": 0.03}, "time": {"end": 5}}
CONDITIONS = [{"type": "inflow", "discharge": 2, "profile": "zeta"}, {"type": "level", "surface": 1.4},
              {"type": "normal-depth", "slope": 0.01}, {"type": "rating", "table": [[0, 0], [2, 5]]}, {"type": "open"}]


@pytest.mark.sampled(2)
@pytest.mark.parametrize("condition", CONDITIONS, ids=lambda condition: condition["type"])
def test_line_along_a_side_is_a_segment_of_it(swme, condition):
    side = swme.run(BOX, boundaries={"north": {**condition, "range": [3, 12]}}, model__frame="terrain")
    side.assert_same_bits(swme.run(BOX, boundaries={"lines": {**condition, "lines": [[12, 9.2], [3, 9.2]]}},
                                   model__frame="terrain", ranks=2))


@pytest.mark.parametrize("frame", ["cartesian", "terrain"])
def test_still_water_stays_still_at_an_oblique_level(swme, frame):
    reach = Reach(swme, 30, size=4)
    reach.outlet(type="level", surface=0.7)
    reach.case["boundaries"]["lines"][0]["discharge"] = 0
    assert swme.run(reach.case, initial__surface=0.7, time__end=100, model__frame=frame).summary["max_speed"] < 1e-12


def test_lines_open_and_close_the_edge_of_the_data(swme):
    reach = Reach(swme, 30, size=4)
    ends = [reach.line(LENGTH / 2, 1.3), reach.line(-LENGTH / 2, 1.3)]
    closed, drained, by_nodata = (
        swme.run(reach.case, boundaries=boundaries, time__end=200).summary["volume"] for boundaries in (
            {"nodata": "open", "lines": {"lines": ends, "type": "wall"}},
            {"nodata": "wall", "lines": {"lines": ends, "type": "open"}}, {"nodata": "open"}))
    assert closed["outflow"] < 1e-9 and drained["inflow"] < 1e-9 and drained["outflow"] > 0
    assert drained["outflow"] == pytest.approx(by_nodata["outflow"], rel=1e-3)


@pytest.mark.sampled(3)
@pytest.mark.parametrize("model", ["order 0", "order 2", "reference"])
@pytest.mark.parametrize("table, level", [([[0, 0], [1, 0.5], [2, 3]], 1.2), ([[1.2, 0], [1.21, 100]], 1.2001),
                                          ([[1.5, 1.5], [3, 4]], 1)], ids=["plain", "steep", "from the bed"])
def test_rating_holds_its_level(swme, figure, model, table, level):
    case = {"grid": {"x": [0, 100], "cell_size": 5}, "initial": {"depth": 0}, "friction": {"law": "manning", "n": 0.02},
            "boundaries": {"west": {"type": "inflow", "discharge": 1}, "east": {"type": "rating", "table": table}}}
    result = swme.run(case, model=MODELS[model], time__end=6000)
    h = result.last["h"][0]
    assert figure(abs(1.5 * h[-1] - 0.5 * h[-2] - level)) < 1e-3 and result.imbalance < 1e-12


def test_rating_that_asks_too_much_is_a_free_overfall_and_one_that_ends_too_low_is_reported(swme):
    case = {"grid": {"x": [0, 100], "cell_size": 1}, "initial": {"depth": 1}, "time": {"end": 10},
            "model": {"order": 0}}
    result = swme.run(case, boundaries__east={"type": "rating", "table": [[0, 0], [0.1, 50]]})
    assert result.summary["volume"]["outflow"] == pytest.approx(10 * 8 / 27 * np.sqrt(G), rel=0.01)
    assert result.stderr.count("above the last row of the rating") == 1


@pytest.mark.parametrize("text, keys", [
    ("0,0\n2,5\n", {}), ("Pegel Au\nW [cm];Q [l/s]\n100;0\n300,0;5000\n", {"offset": -1}),
    ("Q (m3/h),stage (m)\n0,0\n18000,2\n", {}), ("0 0\n200 5", {"level_unit": "cm"})])
def test_rating_from_a_file(swme, text, keys):
    (swme.directory / "rating.csv").write_text(text)
    report = swme.check(BOX, boundaries__east={"type": "rating", "table": {"file": "rating.csv", **keys}})
    assert "east: 0 m^3/s at 0 m to 5 at 2 m" in report
    if not keys:
        assert "to 5 at 2 m" in swme.check(BOX, boundaries__east={"type": "rating", "file": "rating.csv"})


WEST = {"lines": [[0, 0], [0, 10]], "type": "open"}


@pytest.mark.parametrize("boundaries, cause", [
    ({"lines": {**WEST, "lines": [[10, 0], [10, 10]]}}, "the line from x = 10, y = 0 runs along no edge of the domain"),
    ({"lines": [WEST, WEST]}, "take the same part of the edge"), ({"lines": {"type": "open"}}, "lines"),
    ({"lines": {**WEST, "lines": [[0, 5], [0, 5]]}}, "runs along no edge"),
    ({"lines": [[0, 0], [0, 10]]}, "expected a mapping such as"), ({"west": WEST}, "belongs in the list"),
    ({"lines": {**WEST, "range": [0, 1]}}, "only a side"),
    ({"east": {"type": "rating", "table": [[1, 0]]}}, "two rows at least"),
    ({"east": {"type": "rating", "table": [[1, 0], [1, 2]]}}, "expected a higher level than in the row before"),
    ({"east": {"type": "rating", "table": [[1, 3], [2, 2]]}}, "must not fall as the level rises"),
    ({"east": {"type": "rating", "table": [[-3, 0], [-2, 2]]}}, "below the bed"),
    ({"east": {"type": "rating", "table": {"file": "bad.csv"}}}, "bad.csv:3: expected a higher level")], ids=str)
def test_bad_boundary_is_refused(swme, boundaries, cause):
    (swme.directory / "bad.csv").write_text("h,Q\n1,0\n0.5,2\n")
    assert cause in swme.refusal(BOX, boundaries=boundaries)
