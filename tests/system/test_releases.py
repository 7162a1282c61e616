"""Releases at a time, and by the arrival of the flow."""
import numpy as np
import pytest

from test_maps import read_map

SLOPE = {"model": {"order": 1, "frame": "terrain"}, "grid": {"x": [0, 300], "y": [0, 120], "cell_size": 5},
         "bed": "0.6*max(200 - x, 0)", "friction": {"law": "voellmy", "mu": 0.35, "xi": 1000},
         "initial": {"depth": "x > 10 && x < 40 && y > 10 && y < 30"}, "time": {"end": 100, "stop_at_rest": True}}
GAMMA = np.hypot(1, 0.6)
TWO_AREAS = "0.5*(x > 100 && x < 120 && (y < 70 || y > 100))"


def test_flow_sets_off_only_the_area_that_it_reaches(swme):
    result = swme.run(SLOPE, releases=[{"depth": TWO_AREAS, "trigger": "flow"}])
    about, = result.summary["releases"]
    assert about["volume"] == pytest.approx(10 * 90 * GAMMA) and about["released"] == pytest.approx(10 * 70 * GAMMA)
    assert result.summary["volume"]["released"] == about["released"] and result.imbalance < 1e-13
    alone = read_map(swme.run(SLOPE).directory / "arrival_time.tif")
    assert about["time"] == pytest.approx(alone[:, 20:24][alone[:, 20:24] >= 0].min())
    depth = read_map(result.directory / "peak_depth.tif")
    assert np.all(depth[:14, 20:24] > 0.4999) and np.all(depth[20:, 20:24] == 0)
    assert [runout["origin"] for runout in result.summary["runouts"]] == ["release", "release"]


def test_flow_that_is_too_thin_or_at_rest_sets_off_nothing(swme):
    thin = swme.run(SLOPE, releases={"depth": TWO_AREAS, "trigger": "flow", "trigger_depth": 2})
    resting = swme.run(SLOPE, friction__mu=5, releases={"depth": 1, "trigger": "flow"})
    for result in (thin, resting):
        assert result.summary["releases"][0]["time"] is None and result.summary["volume"]["released"] == 0


def test_release_at_a_time_runs_as_an_initial_one_does(swme):
    """The run waits for it, though nothing moves before."""
    first = swme.run(SLOPE, time={"end": 12})
    releases = [{"depth": SLOPE["initial"]["depth"], "trigger": 30.25}]
    later = swme.run(SLOPE, initial__depth=0, releases=releases, time__end=42.25)
    assert later.summary["releases"][0]["time"] == 30.25 and "warning" not in later.stdout
    assert later.last["h"] == pytest.approx(first.last["h"], abs=1e-6)
    at_once = swme.run(SLOPE, initial__depth=0, releases=[{**releases[0], "trigger": 0}], time={"end": 12})
    assert at_once.last["h"] == pytest.approx(first.last["h"], abs=1e-12)


def test_restart_at_the_instant_of_a_release(swme):
    """The slab falls on the flow while that still gains speed."""
    case = {**SLOPE, "releases": {"depth": "5*(x < 100)", "trigger": 3}, "time": {"end": 3.5},
            "output": {"interval": 3}}
    first = swme.run(case, time__end=3)
    swme.run(case).assert_same_bits(swme.run(case, "--restart", output=first.directory, ranks=2))


def test_small_release_after_a_large_one_runs_out(swme):
    result = swme.run(SLOPE, time__end=1000, releases={"depth": "0.3*(x < 10 && y > 110)", "trigger": 400})
    assert result.summary["status"] == "at_rest" and result.summary["runouts"][1]["length"] > 30
    assert result.summary["time"] > 440


@pytest.mark.parametrize("release, words", [
    ({"depth": 1}, "trigger"), ({"depth": 1, "trigger": "flood"}, "'flow', or a time"), ({"trigger": 1}, "depth"),
    ({"depth": 1, "trigger": -1}, "0 or more"), ({"depth": "x > 900", "trigger": 1}, "no depth in any cell"),
    ({"depth": 1, "trigger": 1, "trigger_depth": 1}, "belongs to"),
    ({"depth": "-x", "trigger": 1}, "0 or more")], ids=str)
def test_bad_release(swme, release, words):
    assert words in swme.refusal(SLOPE, releases=[release])


def test_release_after_the_end_gets_a_warning(swme):
    assert "ends before this release" in swme.check(SLOPE, releases={"depth": 1, "trigger": 100})
