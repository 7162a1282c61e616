"""The side of a barrier on which things lie, and lines as they come from a survey."""
import os
import shutil
from pathlib import Path

import numpy as np
import pytest

from support.exact import G
from support.gis import write_raster
from support.lines import surveyed, write_polygon, write_shapes
from support.program import ROOT
from support.results import late_mean

SEEDS = int(os.environ.get("SWME_TEST_SEEDS", 4))
POLDER = {"model": {"order": 0}, "grid": {"x": [0, 200], "y": [0, 100], "cell_size": 10}, "initial": {"depth": 0},
          "friction": {"law": "manning", "n": 0.03}, "time": {"end": 20},
          "barriers": {"name": "levee", "lines": [[104, -5], [104, 105]], "crest": 5}}
WEIR = {**POLDER, "grid": {"x": [50, 150], "y": [0, 100], "cell_size": 5}, "initial": {"surface": "x < 100 ? 2 : 0"},
        "friction": {"law": "manning", "n": 0.02}, "time": {"end": 150}, "output": {"gauge_interval": 5},
        "boundaries": {"west": {"type": "level", "surface": 2}, "east": "open"},
        "barriers": {"name": "levee", "crest": 1.7}}
CRITICAL = (2 / 3)**1.5 * np.sqrt(G)


def sample(swme, name, function, pixel):
    """Writes a raster of the function over the polder."""
    x, y = np.meshgrid(np.arange(pixel / 2, 200, pixel), np.arange(pixel / 2, 100, pixel))
    return write_raster(swme.directory / name, function(x, y), size=pixel)


def box(west, east, south=-10, north=110):
    return [(west, south), (east, south), (east, north), (west, north)]


def gauge_depths(result):
    rows = result.table("gauges.csv")
    return rows["h"][rows["time"] == 0]


@pytest.mark.sampled(6)
@pytest.mark.parametrize("form", ["formula", "polygons", "pixels of 1 m", "pixels of 5 m", "pixels of 20 m"])
@pytest.mark.parametrize("key", ["surface", "depth"])
@pytest.mark.parametrize("levee", [104, 105, 108])
def test_water_up_to_a_levee_stays_before_it_and_level(swme, form, key, levee):
    if form == "formula":
        water = f"x < {levee} ? 3 : 0"
    elif form == "polygons":
        water = {"polygons": write_polygon(swme, "river.csv", box(-10, levee)), "value": 3}
    else:
        water = sample(swme, "river.tif", lambda x, y: np.where(x < levee, 3, np.nan), int(form.split()[2]))
    result = swme.run(POLDER, initial={key: water}, barriers__lines=[[levee, -5], [levee, 105]])
    x, h = result.last["x"], result.last["h"]
    assert np.all(h[:, x > levee] == 0) and np.all(h[:, x < levee - 10] > 0)
    assert "20" in form or np.all(h[:, x < levee] == 3)


def test_surface_that_lies_on_dry_ground_leaves_it_dry(swme):
    def ground(x, y):
        return 0.2 * np.abs(x - 90) + np.sin(x) * np.cos(y)

    def line(y):
        return 93 + 0.2 * y

    surface = sample(swme, "surface.tif", lambda x, y: np.maximum(ground(x, y), 6 * (x < line(y))), 1)
    levee = {"lines": [[line(y), y] for y in (-5, 105)], "crest": 9}
    first = swme.run(POLDER, bed=sample(swme, "dem.tif", ground, 1), grid={"cell_size": 10}, time__end=0,
                     initial={"surface": surface}, barriers=levee).first
    x, y = first.mesh()
    assert np.all(first["h"][x > line(y)] == 0) and np.all(first["h"][(x < line(y)) & (x > 80)] > 1)


def test_smooth_field_is_not_changed_by_a_barrier(swme):
    case = {**POLDER, "initial": {"depth": "2 + 0.01*x - 0.003*y"}, "time": {"end": 0}}
    crossed = swme.run(case, barriers__lines=[[71, -5], [133, 105]])
    assert np.array_equal(crossed.first["h"], swme.run(case, barriers=None).first["h"])


def test_river_does_not_set_the_polder_moving(swme):
    first = swme.run(POLDER, initial={"depth": 1, "v": "x < 104"}, time__end=0).first
    assert first["v"] == pytest.approx(1.0 * (first.mesh()[0] < 104), abs=1e-12)


@pytest.mark.parametrize("west, east", [(64, 104), (100.5, 101.2), (103, 103.9)])
def test_source_stays_on_its_side(swme, west, east):
    source = {"polygons": write_polygon(swme, "reach.csv", box(west, east, 30, 70)), "discharge": 30}
    result = swme.run(POLDER, sources=source)
    assert np.all(result.last["h"][:, 10:] == 0) and result.summary["volume"]["final"] == pytest.approx(600)


def test_source_across_a_levee_feeds_each_side_by_its_area(swme):
    h = swme.run(POLDER, sources={"area": "x > 84 && x < 134 ? 1 + x/1000 : 0", "discharge": 30}).last["h"]
    assert h[:, :10].sum() / h.sum() == pytest.approx(20 * 1.094 / (50 * 1.109), abs=0.03)


def test_sink_and_further_release_stay_on_their_side(swme):
    drained = swme.run(POLDER, initial__depth=1, sinks={"area": "x > 90 && x < 104", "discharge": 10}).last["h"]
    released = swme.run(POLDER, releases={"depth": "x > 90 && x < 104", "trigger": 1}).last["h"]
    assert np.all(drained[:, 10:] == 1) and drained[:, :10].mean() == pytest.approx(0.98)
    assert np.all(released[:, 10:] == 0) and released.sum() > 0


def test_gauge_reads_its_own_side(swme):
    gauges = {"a": [102, 25], "b": [103.99, 5], "c": [104.01, 95]}
    result = swme.run(POLDER, initial={"surface": "x < 100 ? 2.8 : 0"}, output__gauges=gauges, ranks=2)
    assert list(gauge_depths(result)) == [2.8, 2.8, 0]
    row = swme.run(POLDER, grid={"x": [0, 200], "cell_size": 10}, barriers__lines=106, output__gauges={"a": 107},
                   initial={"surface": "x < 106 ? 2.8 : 1"})
    assert list(gauge_depths(row)) == [1] and set(row.first["h"].ravel()) == {2.8, 1}


def test_line_through_centres_has_the_same_sides_either_way(swme):
    case = {**POLDER, "grid": {"x": [0, 200], "y": [0, 200], "cell_size": 10}, "time": {"end": 100},
            "initial": {"depth": "x + y < 175 ? 2 : 0"}, "pumps": {"from": [30, 30], "to": [95, 95], "discharge": 2}}
    one, other = (swme.run(case, barriers={"lines": [[0, 200], [200, 0]][::way], "crest": ".inf"}).last
                  for way in (1, -1))
    assert np.all(one["h"][np.add(*one.mesh()) > 200] == 0) and one["h"] == pytest.approx(other["h"], abs=1e-9)


@pytest.mark.parametrize("seed", [pytest.param(seed, marks=[pytest.mark.study] * (seed >= SEEDS))
                                  for seed in range(max(SEEDS, 60))])
def test_nothing_appears_behind_an_endless_wall(swme, seed):
    """Every second wall is tidy, and runs through centres and corners of the cells."""
    random = np.random.default_rng(seed)
    x, y = random.uniform(60, 140, 5), [-10, *np.sort(random.choice(np.arange(10, 95, 15), 3, False)), 110]
    line = np.stack([x, y], 1)
    line = 5 * np.round(line / 5) if seed % 2 else line
    pieces = [line[k:k + 2][::random.choice([-1, 1])] for k in range(4)] if seed % 2 else surveyed(random, line, 10)

    def before(x, y):
        return np.interp(y, line[:, 1], line[:, 0]) - x

    def point(distance):
        y = random.uniform(5, 95)
        return [float(before(distance, y)), y]

    river = {"polygons": write_polygon(swme, "river.csv", [*line, (-10, 110), (-10, -10)])}
    formula = "".join(f"y < {q[1]} ? x < {p[0]} + {(q[0] - p[0]) / (q[1] - p[1])}*(y - {p[1]}) : "
                      for p, q in zip(line, line[1:])) + "0"
    water = [{**river, "value": 1}, formula, sample(swme, "river.tif", lambda x, y: 1.0 * (before(x, y) > 0), 2)]
    case = {**POLDER, "barriers": {"lines": write_shapes(swme, "wall.csv", pieces), "crest": ".inf"},
            "model": {"order": int(random.integers(3))}, "bed": "0.3*sin(x/7)*cos(y/9) - 0.3",
            "initial": {"depth": water[seed % 3]}, "time": {"end": 10},
            "sources": [{**river, "discharge": 20}, {"area": formula, "discharge": 20}],
            "pumps": {"from": [10, 50], "to": point(6), "discharge": 2},
            "culverts": {"from": [20, 20], "to": point(6), "diameter": 1},
            "output": {"gauges": {str(k): point(3) for k in range(5)}}}
    result = swme.run(case, ranks=1 + (seed % 4 == 2))
    again = swme.run(case, initial={"result": str(result.directory)}, grid__cell_size=[4, 5, 20][seed % 3], time__end=5,
                     pumps=None, culverts=None, output__gauges=None)
    for last in (result.last, again.last):
        assert np.all(last["h"][before(*last.mesh()) < -2] == 0) and last["h"].max() > 0.5
    assert np.all(gauge_depths(result) > 0) and "gap of" not in str(result.summary["warnings"])


@pytest.mark.parametrize("lines, others", [
    ([[[100, -5], [100, 52.49]], [[100, 52.51], [100, 105]]], None),
    ([[[100, -5], [100, 52.49]]], [[100, 105], [100.01, 52.51]]),
    ([[[100, -5], [100, 52.49]], [[50, 52.51], [102, 52.51], [102, 105]]], None)], ids=["ends", "entries", "tee"])
def test_gap_far_below_a_cell_is_closed(swme, lines, others):
    barriers = [{"lines": own, "crest": 2} for own in (lines, others) if own]
    result = swme.run(WEIR, barriers=barriers, boundaries={}, initial__surface="x < 95 ? 1.5 : 0", time__end=20)
    assert np.all(result.last["h"][:, result.last["x"] > 100] == 0) and not result.summary["warnings"]
    assert "gaps between the lines are closed; the widest is 0.02" in str(result.summary["notes"])


def test_real_gap_is_named(swme):
    def report(*lines):
        return swme.check(WEIR, barriers__lines=list(lines))

    south = [[100, -5], [100, 46]]
    assert "gap of 8 m at x = 100, y = 50, which stays open" in report(south, [[100, 105], [100, 54]])
    assert "gap of 4 m at x = 100, y = 48" in report(south, [[60, 50], [140, 50]])
    assert "the widest is 2 m, at x = 100, y = 47. Give a real opening" in report(south, [[100, 48], [100, 105]])
    assert "gap of 3.1 m to the edge of the domain at x = 100, y = 98.5" in report([[100, -5], [100, 96.95]])
    assert "gap of 20 m to the edge" in report([[100, -5], [100, 80.05]])
    assert "warning" not in report(south, [[80, 41], [120, 41]]) + report(south, [[115, -5], [115, 46]])


@pytest.mark.sampled(2)
@pytest.mark.parametrize("middle, degrees", [(100, 0), (100, 27), (102.5, 0), (100, 45)])
@pytest.mark.parametrize("pieces", [False, True])
def test_scatter_and_direction_do_not_change_the_overflow(swme, figure, middle, degrees, pieces):
    """The vertices are a fifth of a cell apart, and as far off the line."""
    random, slope = np.random.default_rng(1), np.tan(np.radians(degrees))
    y = np.arange(-5, 56, np.cos(np.radians(degrees)))
    points = np.stack([middle + slope * (y - 25) + random.integers(-1, 2, y.size), y], 1)
    lines = [points[k:k + 4][::1 if k % 2 == 0 else -1] for k in range(0, y.size - 1, 3)] if pieces else [points]
    result = swme.run(WEIR, barriers__lines=write_shapes(swme, "levee.csv", lines), grid__y=[0, 50], grid__x=[50, 150],
                      initial__surface=f"x < {middle} + {slope}*(y - 25) ? 2 : 0", bed="x > 135 ? -1 : 0")
    exact = CRITICAL * 0.3**1.5 * 50 * np.hypot(1, slope)
    assert figure(late_mean(result, "levee") / exact) == pytest.approx(1, abs=0.05)


def test_pieces_drawn_towards_each_other_do_not_cancel(swme):
    result = swme.run(WEIR, barriers__lines=[[[100, -5], [100, 50]], [[100, 105], [100, 50]]])
    assert late_mean(result, "levee") == pytest.approx(CRITICAL * 0.3**1.5 * 100, rel=0.03)


@pytest.mark.parametrize("pieces", [1000, pytest.param(200000, marks=pytest.mark.study)])
def test_breach_has_its_width_in_very_many_pieces(swme, pieces):
    y = np.linspace(0, 100, pieces + 1)
    points = np.stack([100 + np.random.default_rng(2).uniform(-0.2, 0.2, y.size), y], 1)
    breach = {"at": [100, 50], "time": 0, "width": 30, "bottom": 1.7}
    lines = write_shapes(swme, "levee.csv", [points[k:k + 2] for k in range(pieces)])
    result = swme.run(WEIR, barriers={"name": "levee", "lines": lines, "crest": 3, "breach": breach})
    assert late_mean(result, "levee") == pytest.approx(CRITICAL * 0.3**1.5 * 30, rel=0.05)


def test_breach_widens_round_the_start_of_a_ring(swme):
    ring = [[80, 50], [80, 20], [130, 20], [130, 80], [80, 80], [80, 50]]
    result = swme.run(WEIR, boundaries={}, initial__surface="x < 80 ? 2 : 0", time__end=2,
                      barriers={"lines": ring, "crest": 3, "breach": {"at": [80, 50], "time": 0, "width": 20}})
    faces = result.table("barrier_profile.csv")
    assert sorted(faces["y"][faces["volume"] != 0].round(3)) == [42.5, 47.5, 52.5, 57.5]


def test_stored_checkpoint_whose_water_lay_behind_its_levee(swme):
    """A cell behind the levee began with 1.2 m of water then. The run keeps that, and its balance closes."""
    directory = Path(shutil.copytree(ROOT / "tests/data/checkpoint-2-levee", swme.directory / "stored"))
    case = Path(shutil.move(directory / "case.yaml", swme.directory))
    assert swme.run(case).summary["volume"]["initial"] == 60
    for end in (2, 3):
        continued = swme.run(case, "--restart", output=directory, time__end=end)
        assert continued.summary["volume"]["initial"] == pytest.approx(72) and continued.imbalance < 1e-14
    changed = swme.run(case, "--restart", output=directory, status=2, time__end=4, initial__surface="x < 24 ? 2 : 0")
    assert "differ from the initial state" in changed.message


@pytest.mark.parametrize("overlap", [3, 30])
def test_pieces_that_overlap_are_one_levee(swme, overlap):
    lines = [[[101, -5], [101, 20 + overlap]], [[101.2, 105], [101.2, 50]], [[100.9, 50 + overlap], [100.9, 20]]]
    breach = {"at": [101, 50], "time": 0, "width": 70, "bottom": 1.7}
    result = swme.run(WEIR, barriers={"name": "levee", "lines": lines, "crest": 3, "breach": breach})
    assert late_mean(result, "levee") == pytest.approx(CRITICAL * 0.3**1.5 * 70, rel=0.03)
    assert not result.summary["warnings"]


@pytest.mark.sampled(3)
@pytest.mark.parametrize("degrees, scatter", [(0, 0), (0, 0.2), (45, 0.2), (27, 0.3)])
@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize("breach", [False, True])
def test_line_given_twice_about_the_centres_is_one_levee(swme, figure, degrees, scatter, way, breach):
    """The two lie 4 cm apart, on either side of centres of cells."""
    random, slope = np.random.default_rng(1), np.tan(np.radians(degrees))
    y = np.arange(-5.0, 56)
    lines = [np.stack([102.5 + aside + slope * (y - 27.5) + scatter * random.uniform(-1, 1, y.size), y], 1)[::sense]
             for aside, sense in ((-0.02, 1), (0.02, way))]
    keys = {"crest": 3, "breach": {"at": [102.6, 27.5], "level": 1.9, "width": 30, "bottom": 1.7}} if breach else {}
    result = swme.run(WEIR, barriers={**WEIR["barriers"], "lines": write_shapes(swme, "levee.csv", lines), **keys},
                      grid__y=[0, 50], initial__surface=f"x < 102.5 + {slope}*(y - 27.5) ? 2 : 0",
                      bed="x > 135 ? -1 : 0")
    exact = CRITICAL * 0.3**1.5 * (30 if breach else 50 * np.hypot(1, slope))
    assert figure(late_mean(result, "levee") / exact) == pytest.approx(1, abs=0.05)


def test_straight_line_that_is_given_twice_closes_one_face_a_row(swme):
    assert "on 10 faces" in swme.check(POLDER, barriers__lines=[[[x, -5], [x, 105]] for x in (104.8, 105.1)])


@pytest.mark.parametrize("ground", ["y > 80", "y > 81", "nodata"])
@pytest.mark.parametrize("end, named", [(80, False), (82, False), (73, True), (20, False)])
def test_gap_to_the_edge_of_the_domain_is_named(swme, ground, end, named):
    keys = {"solid": ground} if ground != "nodata" else {
        "bed": sample(swme, "dem.tif", lambda x, y: np.where(y < 80, 0.0, np.nan), 5)}
    report = swme.check(WEIR, barriers__lines=[[90, -5], [101, end]], ranks=3 if named else 1, **keys)
    assert ("gap of 7.1 m to the edge of the domain at x = 101" in report) == ("a gap" in report) == named


def test_sharp_corner_keeps_its_sides_in_a_hot_start(swme):
    """A centre of the first grid lies just within its tip."""
    case = {**POLDER, "barriers": {"lines": [[210, 10], [83.8, 55], [210, 100]], "crest": ".inf"},
            "initial": {"depth": "abs(y - 55) > (x - 83.8)*45/126.2"}, "time": {"end": 0}}
    first = swme.run(case, initial={"result": str(swme.run(case).directory)}, grid__cell_size=2).first
    x, y = first.mesh()
    assert np.all(first["h"][np.abs(y - 55) < (x - 83.8) * 45 / 126.2] == 0)


@pytest.mark.parametrize("solid, end", [("y > 41", [51, 41]), ("y > 70 + 0.1*x", [104, 80.4])])
def test_levee_that_ends_on_a_solid_is_tight(swme, solid, end):
    case = {**POLDER, "grid": {**POLDER["grid"], "cell_size": 5}, "initial": {"depth": "3*(x < 40)"}, "solid": solid}
    last = swme.run(case, barriers__lines=[[end[0] + 0.3 * (end[1] + 5), -5], end]).last
    x, y = last.mesh()
    assert np.all(last["h"][x > end[0] + 0.3 * (end[1] - y) + 2] == 0)


@pytest.mark.parametrize("boundaries", [
    {"west": {"type": "level", "surface": 1, "range": [10, 33]}},
    {"lines": {"type": "inflow", "discharge": 20, "lines": [*box(-5, 5, 10, 33), (-5, 10)]}}], ids=["range", "box"])
def test_boundary_that_ends_at_a_levee_feeds_its_own_side(swme, boundaries):
    last = swme.run(POLDER, grid__cell_size=5, boundaries=boundaries, barriers__lines=[[-10, 39], [60, -3]]).last
    x, y = last.mesh()
    assert np.all(last["h"][y > 33 - 0.6 * x] == 0) and last["h"].max() > 0.3


def test_narrow_source_along_a_levee_keeps_its_place(swme):
    source = {"polygons": write_polygon(swme, "drain.csv", box(102, 104, 0, 100)), "discharge": 1}
    h = swme.run(POLDER, sources=source, barriers__lines=[[104, -5], [104, 80], [130, 105]], time__end=1).last["h"]
    assert h[:7].sum(1) == pytest.approx(np.full(7, h.sum() / 10), rel=0.01)


def test_source_between_two_walls_with_no_cell_is_refused(swme):
    walls = [[[x, -5], [x, 105]] for x in (100.5, 103.5)]
    assert "barriers part it" in swme.refusal(POLDER, barriers__lines=walls, sources={"area": "abs(x - 102) < 1",
                                                                                      "discharge": 1})


def test_rain_up_to_a_levee_falls_on_its_own_side(swme):
    assert np.all(swme.run(POLDER, rain={"mm_per_hour": 100, "factor": "x < 104"}).last["h"][:, 10:] == 0)


def test_breach_at_a_junction_opens_the_levee_that_runs_through(swme):
    lines = [[[101, 50], [140, 50]], [[101, -5], [101, 105]]]
    breach = {"at": [101, 50], "time": 0, "width": 20, "bottom": 1.7}
    result = swme.run(WEIR, barriers={"name": "levee", "lines": lines, "crest": 3, "breach": breach})
    assert late_mean(result, "levee") == pytest.approx(CRITICAL * 0.3**1.5 * 20, rel=0.05)
