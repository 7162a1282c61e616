"""Releases at a time, and by the arrival of the flow."""
import re

import numpy as np
import pytest

from support.gis import read_map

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


def polygon(swme, name, west, east, south=90, north=150, degrees=0, value=1.5):
    """A rectangle that is turned about (70, 120)"""
    corners = np.array([west, east, east, west, west]) + 1j * np.array([south, south, north, north, south])
    corners = (corners - (70 + 120j)) * np.exp(1j * np.radians(degrees)) + (70 + 120j)
    (swme.directory / name).write_text(
        'WKT,id\n"POLYGON((' + ",".join(f"{z.real:.9f} {z.imag:.9f}" for z in corners) + '))",1\n')
    return {"polygons": name, "value": value}


HILL = {"model": {"order": 0, "frame": "terrain"}, "grid": {"x": [0, 500], "y": [0, 240], "cell_size": 10},
        "bed": "0.7*max(0, 300 - x)", "friction": {"law": "voellmy", "mu": 0.3, "xi": 1500}, "time": {"end": 6}}
STRIP = 60 * np.hypot(1, 0.7)  # the area on HILL of a metre of those rectangles


@pytest.mark.sampled(6)
@pytest.mark.parametrize("degrees, tolerance", [(0, 1e-12), (27, 0.003)])
@pytest.mark.parametrize("west, value, keys, brought", [
    (50, 1.5, {}, 30 * 1.5), (80, 1.5, {}, 30 * 1.5), (50, 2, {}, 30 * 2.5), (50, 2, {"overlap": "crop"}, 30 * 2),
    (50, 1, {"overlap": "add"}, 60), (50, 1, {"trigger": 2, "overlap": "excess"}, 30)], ids=str)
def test_snow_under_two_releases_goes_once(swme, degrees, tolerance, west, value, keys, brought):
    """Areas that only touch lose nothing, though they share cells."""
    second = {"depth": polygon(swme, "second.csv", west, 110, degrees=degrees, value=value), "trigger": "flow", **keys}
    result = swme.run(HILL, initial__depth=polygon(swme, "first.csv", 20, 80, degrees=degrees), releases=second)
    assert result.summary["volume"]["released"] == pytest.approx(brought * STRIP, rel=tolerance)
    assert result.imbalance < 1e-13 and "warning" not in result.stdout


def test_formulas_that_touch_within_a_cell(swme):
    result = swme.run(HILL, grid={"x": [0, 500], "cell_size": 10}, initial__depth="x > 20 && x < 82.5",
                      releases={"depth": "x > 82.5 && x < 110", "trigger": "flow"})
    assert result.summary["volume"]["released"] == pytest.approx(27.5 * STRIP / 60, rel=1e-3)


def test_timed_release_is_new_snow_and_asks_whether_it_is(swme):
    case = {**HILL, "initial": {"depth": polygon(swme, "first.csv", 20, 80)},
            "releases": {"depth": polygon(swme, "second.csv", 50, 110), "trigger": 3}}
    result = swme.run(case)
    assert result.summary["volume"]["released"] == pytest.approx(90 * STRIP)
    assert f"{45 * STRIP:.5g} of its" in result.summary["warnings"][0]
    assert "warning" not in swme.check(case, releases__overlap="add")
    assert "add, excess or crop" in swme.refusal(case, releases__overlap="once")


def test_shared_snow_goes_with_the_release_that_starts_first(swme):
    """On any ranks, and across a restart between the two"""
    case = {**HILL, "initial": {"depth": polygon(swme, "first.csv", 20, 50, degrees=10)}, "time": {"end": 8},
            "releases": [{"depth": polygon(swme, "late.csv", 100, 160, degrees=10), "trigger": 7, "overlap": "excess"},
                         {"depth": polygon(swme, "early.csv", 60, 120, degrees=10), "trigger": "flow"}],
            "output": {"checkpoint_interval": 1e9}}
    whole = swme.run(case)
    assert [slab["released"] / STRIP for slab in whole.summary["releases"]] == pytest.approx([60, 90], rel=0.003)
    part = swme.run(case, "-ts_max_steps", whole.summary["steps"] // 2, "-swme_balance_patience", 0, ranks=3)
    whole.assert_same_run(swme.run(case, "--restart", ranks=2, output=part.directory))


@pytest.mark.parametrize("whole", [False, True])
def test_snow_cover_ends_at_the_releases(swme, whole):
    cover = {"depth": 0.3 if whole else polygon(swme, "cover.csv", 30, 150, degrees=27, value=0.3),
             "law": "erosion-energy", "energy": 5000, "overlap": "crop"}
    report = swme.check(HILL, ranks=1 + whole, bed=0, entrainment=cover,
                        initial__depth=polygon(swme, "first.csv", 20, 80, degrees=27),
                        releases={"depth": polygon(swme, "second.csv", 50, 110, degrees=27), "trigger": "flow"})
    volume = float(re.search(r"^snow cover +(\S+)", report, re.M)[1])
    assert volume == pytest.approx(0.3 * (500 * 240 - 90 * 60 if whole else 40 * 60), abs=3)


@pytest.mark.sampled(4)
@pytest.mark.parametrize("degrees", [0, 27])
@pytest.mark.parametrize("edge", [121, 124, 128])
@pytest.mark.parametrize("gap", [16, 0])
def test_areas_in_neighbouring_cells_start_together_only_if_they_touch(swme, degrees, edge, gap):
    """The cells are 10 m wide. The flow is deep enough only in the first area, which is the thicker."""
    for name, west, east, value in (("a.csv", 60, edge, 2), ("b.csv", edge + gap, 180, 0.5)):
        polygon(swme, name, west, east, degrees=degrees)
        with open(swme.directory / "both.csv", "a", encoding="utf-8") as file:
            text = (swme.directory / name).read_text().replace('",1', f'",{value}')
            file.write(text.split("\n", 1)[1] if file.tell() else text)
    second = {"depth": {"polygons": "both.csv", "attribute": "id"}, "trigger": "flow", "trigger_depth": 1.2,
              "overlap": "add"}
    result = swme.run(HILL, initial__depth=polygon(swme, "first.csv", 20, 80, degrees=degrees), releases=second,
                      time__end=3, ranks=3 if edge == 124 else 1)
    expected = 2 * (edge - 60) + (0 if gap else 0.5 * (180 - edge))
    assert result.summary["volume"]["released"] == pytest.approx(expected * STRIP, rel=1e-9)
