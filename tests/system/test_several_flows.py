"""Run-out and rest, where a run holds more than one flow."""
import numpy as np
import pytest

VOELLMY = {"law": "voellmy", "mu": 0.3, "xi": 2000}
TERRAIN = {"model": {"order": 0, "frame": "terrain"}, "friction": VOELLMY, "output": {"flow_depth": 0.1}}

# A large avalanche that soon stops, and beyond a wall a small one in a long gully
LARGE, SMALL = "(x > 20 && x < 200 && y > 280 && y < 520)*2", "(x > 20 && x < 50 && y > 80 && y < 120)"
TWO_PATHS = {**TERRAIN, "grid": {"x": [0, 2000], "y": [0, 600], "cell_size": 10}, "solid": "abs(y - 200) < 10",
             "bed": "y > 200 ? 0.7*max(400 - x, 0) : 0.45*max(1700 - x, 0) + 0.5*abs(y - 100)",
             "initial": {"depth": f"{LARGE} + {SMALL}"}, "time": {"end": 900, "stop_at_rest": True}}


def lengths(result):
    return [runout["length"] for runout in result.summary["runouts"]]


@pytest.mark.sampled(1)
@pytest.mark.parametrize("thickness", [1, 0.2])
def test_small_avalanche_is_waited_for_and_measured_by_itself(swme, figure, thickness):
    both, small, large = (swme.run(TWO_PATHS, initial__depth=depth)
                          for depth in (f"{LARGE} + {SMALL}*{thickness}", f"{SMALL}*{thickness}", LARGE))
    assert both.summary["status"] == "at_rest" and figure(both.summary["time"]) > 3 * large.summary["time"]
    assert figure(lengths(both)) == pytest.approx(lengths(small) + lengths(large), abs=10)
    assert both.summary["runout"]["length"] == max(lengths(both)) == pytest.approx(1690, abs=30)
    assert "the longest of 2" in both.stdout


ROUGH = {"model": {"order": 0, "frame": "terrain"}, "grid": {"x": [0, 1200], "y": [-150, 150], "cell_size": 5},
         "bed": "0.6*40*log(1 + exp((800 - x)/40)) + 2.5*sin(x/9)*cos(y/7) + 2*sin(x/23 + y/11)",
         "initial": {"depth": "1.2*(x > 20 && x < 170 && abs(y) < 60)"}, "friction": {"law": "samos-at", "mu": 0.17},
         "time": {"end": 400, "stop_at_rest": True}, "output": {"flow_depth": 0.1}}


@pytest.mark.sampled(1)
@pytest.mark.parametrize("size, half_width", [(7.5, 75), (5, 150)])
def test_avalanche_on_rough_ground_comes_to_rest_with_the_maps_of_a_whole_run(swme, figure, size, half_width):
    gdal = pytest.importorskip("osgeo.gdal")
    case = {**ROUGH, "grid": {"x": [0, 1200], "y": [-half_width, half_width], "cell_size": size}}
    short, whole = swme.run(case), swme.run(case, time__stop_at_rest=False)
    assert short.summary["status"] == "at_rest" and figure(short.summary["time"]) < 400
    assert lengths(short) == pytest.approx(lengths(whole), abs=size)
    for name, share in [("peak_speed", 1e-3), ("peak_depth", 0.02)]:
        ours, theirs = (gdal.Open(str(run.directory / f"{name}.tif")).ReadAsArray() for run in (short, whole))
        assert figure(np.abs(ours - theirs).sum() / theirs.sum()) < share


def test_small_avalanche_that_a_large_one_sets_off_is_waited_for(swme):
    """Its release lies in the flank of the large one, so the two are not apart."""
    case = {**TWO_PATHS, "solid": "abs(y - 200) < 10 && x > 60", "initial": {"depth": f"{LARGE}*2"},
            "releases": {"depth": "x > 20 && x < 50 && y > 100 && y < 290 ? 0.5 : 0", "trigger": "flow"}}
    result = swme.run(case)
    assert result.summary["status"] == "at_rest" and max(lengths(result)) > 1650


def test_late_release_in_the_track_of_a_large_one_is_waited_for(swme):
    case = {**TERRAIN, "grid": {"x": [0, 1500], "cells": 150}, "bed": "0.45*max(1000 - x, 0)",
            "initial": {"depth": "10*(x < 200)"}, "releases": {"depth": "0.5*(x < 30)", "trigger": 600},
            "time": {"end": 2000, "stop_at_rest": True}}
    result = swme.run(case)
    assert result.summary["status"] == "at_rest" and result.last["h"][0, 1:90].max() < 0.1


def test_grains_that_are_thinner_than_the_flow_depth_are_waited_for(swme):
    case = {**TERRAIN, "grid": {"x": [0, 4], "cells": 100}, "bed": "0.6*max(2 - x, 0)", "output": {},
            "initial": {"depth": "0.008*(x > 0.2 && x < 0.6)"}, "time": {"end": 60, "stop_at_rest": True}}
    result = swme.run(case)
    assert result.summary["status"] == "at_rest" and result.last["h"][0, 45:].sum() > 0.8 * result.last["h"].sum()


def test_rest_needs_no_maps_and_survives_a_restart(swme):
    whole, directory = swme.run(TWO_PATHS, output__maps=False), swme.directory / "pieces"
    assert whole.summary["status"] == "at_rest" and whole.last["h"][:20, 165:].sum() > 6
    early = swme.run(TWO_PATHS, "-ts_max_steps", whole.summary["steps"] // 2, output__maps=False, output=directory)
    assert "a part of it" in early.stderr
    swme.run(TWO_PATHS, "--restart", output__maps=False, output=directory, ranks=2).assert_same_run(whole)


def test_restart_may_switch_stop_at_rest_on(swme):
    directory = swme.run(TWO_PATHS, time={"end": 5}, output__maps=False).directory
    assert swme.run(TWO_PATHS, "--restart", output__maps=False, output=directory).summary["status"] == "at_rest"


def test_films_that_creep_do_not_keep_the_run_going(swme):
    result = swme.run(TWO_PATHS, initial__depth=LARGE)
    film = result.last["u"][result.last["h"] < 0.01]
    assert result.summary["status"] == "at_rest" and result.summary["time"] < 100 and film.max() > 0.5


def test_releases_that_do_not_move_have_their_own_size(swme):
    case = {**TERRAIN, "grid": {"x": [0, 1000], "y": [0, 40], "cell_size": 10}, "bed": "0.01*x", "time": {"end": 10},
            "initial": {"depth": "0.2*(abs(y - 20) < 10 && (abs(x - 40) < 20 || abs(x - 950) < 30))"}}
    summary = swme.run(case).summary
    assert summary["runouts"] == [
        {"origin": "release", "length": np.hypot(30, 5), "start_x": 55, "start_y": 20, "end_x": 25, "end_y": 15},
        {"origin": "release", "length": np.hypot(50, 5), "start_x": 975, "start_y": 20, "end_x": 925, "end_y": 15}]
    assert {"origin": "release", **summary["runout"]} == summary["runouts"][1]


@pytest.mark.parametrize("origin, feed", [
    ("source", {"sources": [{"area": "x < 40 && abs(y - 50) < 20", "discharge": 20}]}),
    ("inflow", {"boundaries": {"west": {"type": "inflow", "discharge": 20, "range": [30, 70]}}})])
def test_runout_of_what_is_let_in(swme, origin, feed):
    case = {**TERRAIN, **feed, "grid": {"x": [0, 400], "y": [0, 100], "cell_size": 10}, "bed": "0.6*max(200 - x, 0)",
            "initial": {"depth": 0}, "time": {"end": 60}, "output": {}}
    result = swme.run(case)
    x, y = result.last.mesh()
    (runout,) = result.summary["runouts"]
    assert (runout["origin"], runout["start_x"], runout["start_y"]) == (origin, 5, 50) and "run-out" in result.stdout
    assert runout["length"] == pytest.approx(np.hypot(x - 5, y - 50)[result.last["h"] >= 0.01].max(), abs=10)


VALLEY = {**TERRAIN, "grid": {"x": [-600, 600], "y": [-100, 100], "cell_size": 10}, "time": {"end": 120},
          "bed": "0.6*max(abs(x) - 100, 0) + 0.004*y^2"}


def patch(x):
    return f"2*(abs(x - ({x})) < 30 && abs(y) < 30)"


def test_flows_that_meet_from_opposite_sides_end_on_the_valley_floor(swme):
    result = swme.run(VALLEY, initial={"depth": f"{patch(-550)} + {patch(450)}"})
    assert [abs(runout["end_x"]) < 150 for runout in result.summary["runouts"]] == [True, True]
    assert result.last["h"][10, 55:65].min() > 0.1
    result.assert_same_run(swme.run(VALLEY, initial={"depth": f"{patch(-550)} + {patch(450)}"}, ranks=5))


def test_flow_that_runs_into_another_shares_its_end(swme):
    result = swme.run(VALLEY, initial={"depth": f"{patch(-550)} + {patch(-350)}"}, ranks=3)
    upper, lower = result.summary["runouts"]
    assert upper["end_x"] == lower["end_x"] > -100 and upper["length"] == pytest.approx(lower["length"] + 200, abs=2)


def test_winding_release_is_one_on_any_ranks(swme):
    case = {**TERRAIN, "grid": {"x": [-20, 20], "y": [-20, 20], "cell_size": 0.5}, "time": {"end": 0},
            "initial": {"depth": "abs(y - 15*sin(x/2)) < 6"}}
    one = swme.run(case)
    assert len(lengths(one)) == 1
    one.assert_same_run(swme.run(case, ranks=6))


def test_release_that_ends_beside_a_rank_of_its_own(swme):
    case = {**TERRAIN, "grid": {"x": [0, 40], "y": [0, 1], "cell_size": 1}, "bed": "-0.01*x", "time": {"end": 0},
            "initial": {"depth": "x > 12 && x < 21"}}
    assert lengths(swme.run(case, ranks=2)) == [8]
