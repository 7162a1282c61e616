"""Over sub-grid terrain, water keeps to its side of a barrier or of a crest in the ground."""
import numpy as np
import pytest

from support.exact import G
from support.gis import read_map, write_raster
from support.lines import surveyed, write_polygon, write_shapes
from support.results import late_mean

CRITICAL = (2 / 3)**1.5 * np.sqrt(G)
FIELD = {"model": {"order": 0}, "grid": {"cell_size": 10, "subgrid": True}, "friction": {"law": "manning", "n": 0.03}}
X, Y = np.meshgrid(np.arange(200) + 0.5, np.arange(100) + 0.5)


def seeds(count, quick=3):
    return [pytest.param(seed, marks=[pytest.mark.study] * (seed >= quick)) for seed in range(count)]


def write_ground(swme, height):
    return write_raster(swme.directory / "dem.tif", height)


def flood_map(result):
    """On the pixels. A plain cell counts at its centre."""
    if "level" in result.last:
        return read_map(result.directory / "peak_depth_fine.tif")
    depth, (x, y) = np.zeros(X.shape), result.last.mesh()
    depth[y.astype(int), x.astype(int)] = result.last["h"]
    return depth


def zigzag(seed):
    """Returns a line from south to north, and the distance along x by which each pixel lies behind it."""
    random = np.random.default_rng(seed)
    x, y = random.uniform(60, 140, 5), [-10, *np.sort(random.choice(np.arange(10, 95, 15), 3, False)), 110]
    line = np.stack([x, y], 1)
    line = 5 * np.round(line / 5) if seed % 2 else line
    return random, line, X - np.interp(Y, line[:, 1], line[:, 0])


@pytest.mark.parametrize("seed", seeds(40))
def test_nothing_appears_behind_an_endless_wall(swme, seed):
    """Every second wall is tidy, and runs through centres and corners of the cells."""
    random, line, behind = zigzag(seed)
    pieces = [line[k:k + 2][::random.choice([-1, 1])] for k in range(4)] if seed % 2 else surveyed(random, line, 10)

    def point(distance):
        y = random.uniform(5, 95)
        return [float(np.interp(y, line[:, 1], line[:, 0]) - distance), y]

    river = {"polygons": write_polygon(swme, "river.csv", [*line, (-10, 110), (-10, -10)])}
    water = [{**river, "value": 1}, write_raster(swme.directory / "river.tif", 1.0 * (behind < 0))]
    case = {**FIELD, "barriers": {"lines": write_shapes(swme, "wall.csv", pieces), "crest": ".inf"},
            "bed": write_ground(swme, 0.3 * np.sin(X / 7) * np.cos(Y / 9) - 0.3), "time": {"end": 10},
            "initial": {["depth", "surface"][seed % 3 == 1]: water[seed // 2 % 2]},
            "sources": {**river, "discharge": 20}}
    if seed % 3 == 1 and seed // 2 % 2:
        case["initial"]["surface"] = write_raster(swme.directory / "river.tif", np.where(behind < 0, 1, np.nan))
    result = swme.run(case, ranks=1 + (seed % 4 == 2), pumps={"from": [10, 50], "to": point(6), "discharge": 2},
                      culverts={"from": [20, 20], "to": point(6), "diameter": 1})
    again = swme.run(case, initial={"result": str(result.directory)}, time__end=5,
                     grid={"cell_size": [4, 5, 20][seed % 3], "subgrid": seed % 5 > 0})
    for run in (result, again):
        far = np.interp(run.last["y"], line[:, 1], line[:, 0]).max() + 10
        assert not run.last["h"][:, run.last["x"] > far].any() and run.imbalance < 1e-11
        assert not flood_map(run)[behind > 3].any()
    assert np.mean(flood_map(result)[behind < -3] > 0.5) > 0.99


@pytest.mark.sampled(3)
@pytest.mark.parametrize("kind", ["line", "ground"])
@pytest.mark.parametrize("degrees", [0, 27, 45])
@pytest.mark.parametrize("old, new", [((10, True), (4, True)), ((10, True), (20, True)), ((10, True), (1, False)),
                                      ((1, False), (10, True)), ((12.5, True), (10, True))], ids=str)
def test_hot_start_keeps_both_levels_beside_a_levee(swme, figure, kind, degrees, old, new):
    """The river is higher than the water in the polder, whose northern half is dry."""
    rise = float(np.tan(np.radians(degrees)))
    across = (X - 103.3 - rise * (Y - 50)) * np.cos(np.radians(degrees))
    ground = 0.1 * np.sin(X / 3) * np.cos(Y / 4) + 0.01 * Y + 4 * (abs(across) < 1.5) * (kind == "ground")
    level = np.where(across < 0, 2.5, 0.5)
    case = {**FIELD, "bed": write_ground(swme, ground), "time": {"end": 0},
            "initial": {"surface": write_raster(swme.directory / "surface.tif", level)}}
    if kind == "line":
        case["barriers"] = {"lines": [[103.3 + rise * (y - 50), y] for y in (-5, 105)], "crest": 4}
    cold = swme.run(case, grid={"cell_size": old[0], "subgrid": old[1]})
    keys = {"grid": {"cell_size": new[0], "subgrid": new[1]}, "initial": {"result": str(cold.directory)},
            "time__end": 1}
    hot = swme.run(case, **keys)
    assert figure(np.abs(flood_map(hot) - np.maximum(level - ground, 0))[abs(across) > 2].max()) < 0.01
    hot.assert_same_bits(swme.run(case, ranks=4, **keys))


@pytest.mark.sampled(1)
@pytest.mark.parametrize("new", [(2, True), (5, True), (1, False)], ids=str)
def test_hot_start_on_finer_cells_does_not_raise_a_river_between_levees(swme, figure, new):
    """The cells that the levees cross store half as much again as the river holds."""
    ground = -0.001 * X + 4 * (abs(abs(Y - 50) - 14) < 1)
    case = {**FIELD, "bed": write_ground(swme, ground), "initial": {"surface": "abs(y - 50) < 14 ? 2 - 0.001*x : -9"},
            "time": {"end": 0}}
    cold = swme.run(case, grid__cell_size=20, grid__y=[10, 90])
    hot = swme.run(case, grid={"cell_size": new[0], "subgrid": new[1]}, initial={"result": str(cold.directory)})
    assert figure(np.abs(flood_map(hot) - 2 * (abs(Y - 50) < 13)).max()) < 0.02


@pytest.mark.sampled(1)
@pytest.mark.parametrize("size", [10, 4, 2])
def test_hot_start_keeps_the_volume_of_puddles(swme, figure, size):
    case = {**FIELD, "bed": "0.005*x + 0.2*sin(x/2.3)*cos(y/3.1) + 0.1*sin(1.7*x + y)", "initial": {"depth": 0},
            "grid": {"x": [0, 80], "y": [0, 80], "cell_size": 4, "subgrid": True}, "rain": {"mm_per_hour": 70}}
    cold = swme.run(case, time__end=600)
    hot = swme.run(case, time__end=0, grid__cell_size=size, initial={"result": str(cold.directory)})
    assert figure(hot.summary["volume"]["initial"] / cold.summary["volume"]["final"]) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("key", ["initial", "releases"])
def test_depth_that_ends_at_a_crest_stays_before_it(swme, key):
    across = 0.8 * (X - 100) + 0.6 * (Y - 50)
    water = {"depth": "0.8*(x - 100) + 0.6*(y - 50) < -1 ? 1.5 : 0"}
    keys = {"initial": water} if key == "initial" else {"initial": {"depth": 0}, "releases": {**water, "trigger": 1}}
    depth = flood_map(swme.run({**FIELD, "bed": write_ground(swme, 3.0 * (abs(across) < 1))}, time__end=30, **keys))
    assert np.count_nonzero(depth[across > 1]) <= 1 and depth[across < -1] == pytest.approx(1.5, rel=0.05)


DITCH = {**FIELD, "initial": {"depth": 0}, "time": {"end": 1500},
         "boundaries": {"west": {"type": "inflow", "discharge": 1}, "east": {"type": "normal-depth", "slope": 0.001}}}


def write_ditch(swme, middle):
    return write_ground(swme, -0.001 * X + np.clip(abs(Y - middle) - 1.5, 0, 1.5))


@pytest.mark.sampled(1)
@pytest.mark.parametrize("lines", [
    [[-5, 24.7], [205, 24.7]], [[-5, 40], [50, 40], [70, 24.7], [110, 24.7], [130, 40], [205, 40]]],
    ids=["straight", "bent"])
def test_levee_between_a_ditch_and_the_centres_of_its_cells_leaves_it_open(swme, figure, lines):
    case = {**DITCH, "bed": write_ditch(swme, 22), "output": {"gauges": {"ditch": [85, 22], "polder": [85, 27]}}}
    free, leveed = (swme.run(case, **keys).table("gauges.csv")[-2:]
                    for keys in ({}, {"barriers": {"lines": lines, "crest": 4}}))
    assert figure(leveed["level"][0] - free["level"][0]) == pytest.approx(0, abs=0.03) and leveed["h"][1] == 0


@pytest.mark.sampled(2)
@pytest.mark.parametrize("width", [10, 5])
@pytest.mark.parametrize("body", [{}, {"side_slope": 2}], ids=str)
def test_breach_goes_down_to_the_floor_of_a_ditch(swme, figure, body, width):
    """The ditch is less than a metre deep without the dam, and the mean bed of its cells lies above that."""
    case = {**DITCH, "bed": write_ditch(swme, 25), "output": {"gauges": {"above": [75, 25]}}}
    dam = {"lines": [[100, -5], [100, 105]], "crest": 3, **body,
           "breach": {"at": [100, 25], "time": 0, "width": width, "bottom": -0.1}}
    free, breached = (swme.run(case, **keys).table("gauges.csv")["level"][-1] for keys in ({}, {"barriers": dam}))
    assert figure(breached - free) == pytest.approx(0, abs=0.05)


@pytest.mark.sampled(3)
@pytest.mark.parametrize("rough", [0, 0.4])
@pytest.mark.parametrize("breach", [False, True])
@pytest.mark.parametrize("degrees, middle", [(0, 100), (0, 103), (14, 101), (27, 100), (45, 100), (45, 103)])
def test_barrier_is_a_weir_of_its_own_length(swme, figure, degrees, middle, breach, rough):
    rise = float(np.tan(np.radians(degrees)))
    ground = rough * np.sin(X / 1.7) * np.cos(Y / 2.3) - 1 - (X > 170)
    levee = {"name": "weir", "lines": [[middle + rise * (y - 50), y] for y in (-5, 105)], "crest": 1.7}
    if breach:
        levee.update(crest=3, breach={"at": [middle, 50], "time": 0, "width": 40, "bottom": 1.7})
    result = swme.run({**FIELD, "bed": write_ground(swme, ground), "barriers": levee, "time": {"end": 300},
                       "initial": {"surface": f"x < {middle} + {rise}*(y - 50) ? 2 : -9"},
                       "boundaries": {"west": {"type": "level", "surface": 2}, "east": "open"}},
                      output__gauge_interval=5)
    exact = CRITICAL * 0.3**1.5 * (40 if breach else 100 * np.hypot(1, rise))
    assert figure(late_mean(result) / exact) == pytest.approx(1, abs=0.05)


@pytest.mark.sampled(2)
@pytest.mark.parametrize("degrees, offset", [(45, 1.3), (45, 3.5), (27, 1.3), (14, 1.3), (0, 1.3)])
def test_flume_between_two_barriers_carries_its_discharge(swme, figure, degrees, offset):
    """It is four cells wide. At 45 degrees and the first offset, a wall passes just beside the corners of cells."""
    c, s = float(np.cos(np.radians(degrees))), float(np.sin(np.radians(degrees)))
    along, within = f"({c}*x + {s}*y)", f"abs({c}*y - {s}*x - {offset}) < 20"

    def place(distance, aside=0):
        return [distance * c - (aside + offset) * s, distance * s + (aside + offset) * c]

    discharge = 40 * 2**(5 / 3) * 0.001**0.5 / 0.03
    result = swme.run({**FIELD, "bed": f"-0.001*{along}", "initial": {"surface": f"{within} ? 2 - 0.001*{along} : -9"},
                       "barriers": {"lines": [[place(-500, side), place(500, side)] for side in (-20, 20)], "crest": 5},
                       "sources": {"area": f"{within} && abs(x + 180) < 10", "discharge": discharge},
                       "sinks": {"area": f"{within} && abs(x - 170) < 20", "discharge": discharge},
                       "time": {"end": 1000}}, grid__x=[-200, 200], grid__y=[-260, 260])
    x, y = result.last.mesh()
    middle = (result.last["h"] > 1) & (abs(c * x + s * y) < 100)
    slope, depth = np.polyfit((c * x + s * y)[middle], result.last["level"][middle], 1)
    assert figure(discharge / (40 * depth**(5 / 3) * (-slope)**0.5 / 0.03)) == pytest.approx(1, abs=0.1)


@pytest.mark.sampled(1)
@pytest.mark.parametrize("copies, scatter", [(1, 1), (2, 0.3)])
def test_scattered_line_counts_all_its_overflow_one_way(swme, figure, copies, scatter):
    """The vertices are a tenth of a cell apart, and the copies cross each other."""
    random, y = np.random.default_rng(1), np.arange(-5.0, 106)
    lines = [np.stack([100 + 0.5 * (y - 50) + random.uniform(-scatter, scatter, y.size), y], 1) for _ in range(copies)]
    result = swme.run({**FIELD, "bed": write_ground(swme, -1.0 * (X > 170)), "time": {"end": 300},
                       "barriers": {"name": "weir", "lines": write_shapes(swme, "levee.csv", lines), "crest": 1.7},
                       "initial": {"surface": "x < 100 + 0.5*(y - 50) ? 2 : -9"},
                       "boundaries": {"west": {"type": "level", "surface": 2}, "east": "open"},
                       "output": {"gauge_interval": 5, "sections": {"river": [[30, 0], [30, 100]]}}})
    assert figure(late_mean(result) / late_mean(result, "river")) == pytest.approx(1, abs=0.03)


def test_barrier_that_holds_no_face_is_named(swme):
    case = {**FIELD, "bed": write_ground(swme, 0 * X), "initial": {"depth": 1}, "time": {"end": 1}}
    assert "gets round these lines" in swme.check(case, barriers={"lines": [[104, 52], [104, 57]], "crest": 2})
    assert "gets round" not in swme.check(case, barriers={"lines": [[104, 32], [104, 57]], "crest": 2})


@pytest.mark.sampled(2)
@pytest.mark.parametrize("size", [20, 12.5, 10])
@pytest.mark.parametrize("width", [10, 16])
def test_winding_river_between_close_levees_has_its_depth(swme, figure, width, size):
    """The reference has no levees, which the water does not reach."""
    x = np.arange(-20, 221, 0.5)
    middle, slope = 45 + 0.05 * x + 22 * np.sin(x / 30), 0.05 + 22 / 30 * np.cos(x / 30)
    distance = np.min([np.hypot(X - a, Y - b) for a, b in zip(x, middle)], 0)
    banks = [np.stack([x - side * slope / np.hypot(1, slope), middle + side / np.hypot(1, slope)], 1)[::10].tolist()
             for side in (-width / 2, width / 2)]
    case = {**FIELD, "bed": write_ground(swme, -0.002 * X - np.clip(4 - distance, 0, 1.5)), "initial": {"depth": 0},
            "sources": {"area": "(x - 4)^2 + (y - 48)^2 < 14", "discharge": 5}, "time": {"end": 900},
            "boundaries": {"east": {"type": "normal-depth", "slope": 0.002}}}
    free = swme.run(case, grid__cell_size=4)
    leveed = swme.run(case, grid__cell_size=size, barriers=[{"lines": bank, "height": 2.5} for bank in banks])
    river = (distance < 2) & (abs(X - 90) < 60)
    assert figure(flood_map(leveed)[river].mean() / flood_map(free)[river].mean()) == pytest.approx(1, abs=0.1)
    assert not flood_map(leveed)[distance > width / 2 + 1].any()


@pytest.mark.parametrize("ends, wet", [([24.7, 45], "polder"), ([10, 24.7], "ditch")], ids=str)
def test_range_that_ends_at_a_levee_feeds_its_own_side(swme, ends, wet):
    depth = flood_map(swme.run({**DITCH, "bed": write_ditch(swme, 22)}, boundaries__west__range=ends, time__end=30,
                               barriers={"lines": [[-5, 24.7], [205, 24.7]], "crest": 4}))
    assert depth[Y > 24.7].any() == (wet == "polder") and depth[Y < 24.7].any() == (wet == "ditch")


def test_height_follows_the_ground_along_a_face(swme, figure):
    """The wall is overtopped only where it dips into a ditch 1 m wide."""
    result = swme.run({**FIELD, "bed": write_ground(swme, -1.0 * (abs(Y - 54.5) < 0.5) - 2 * (X > 110)),
                       "barriers": {"name": "weir", "lines": [[103, -5], [103, 105]], "height": 1.2},
                       "initial": {"surface": "x < 103 ? 0.8 : -9"}, "time": {"end": 100},
                       "boundaries": {"west": {"type": "level", "surface": 0.8}}, "output": {"gauge_interval": 1}})
    assert figure(late_mean(result) / (CRITICAL * 0.6**1.5)) == pytest.approx(1, abs=0.05)


WALL = {"lines": [[60, -5], [110, 105]], "crest": 2}
BEHIND = "(x - 60 - (y + 5)*50/110)"
LAKE = {**FIELD, "initial": {"surface": f"{BEHIND} < 0 ? 1.5 : -9"}, "time": {"end": 60}}
FAR_SIDE = X - 60 - (Y + 5) * 50 / 110


def test_sink_behind_a_wall_does_not_drain_the_lake(swme):
    volume = swme.run(LAKE, bed=write_ground(swme, 0 * X), barriers=WALL,
                      sinks={"area": f"{BEHIND} > 3 && {BEHIND} < 6", "discharge": 5}).summary["volume"]
    assert volume["final"] == pytest.approx(volume["initial"], rel=1e-12)


def test_walls_that_end_just_short_of_a_building_are_joined_to_it(swme):
    result = swme.run(LAKE, bed=write_ground(swme, 0 * X), solid=f"y > 45.2 && y < 60 && abs({BEHIND}) < 11",
                      barriers=[{**WALL, "lines": [[60 + (y + 5) * 50 / 110, y] for y in ends]}
                                for ends in ((-5, 44), (58, 105))])
    assert not np.any(flood_map(result)[FAR_SIDE > 2] > 0)


def test_map_behind_a_weir_has_the_lower_level(swme):
    depth = flood_map(swme.run(LAKE, bed=write_ground(swme, 0 * X), barriers={**WALL, "crest": 1.3}))
    assert 0.05 < depth[FAR_SIDE > 1].max() < 1


def test_depth_that_ends_on_a_ridge_stays_before_it(swme):
    depth = flood_map(swme.run(LAKE, bed=write_ground(swme, np.maximum(2.5 - 0.5 * abs(FAR_SIDE), 0)),
                               initial={"depth": f"0.5*({BEHIND} < 0)"}, grid__cell_size=20))
    assert depth[FAR_SIDE > 2].sum() < 1e-3 * depth.sum()


def test_depth_that_lies_wholly_behind_a_crest_is_named(swme):
    report = swme.check(LAKE, bed=write_ground(swme, 2.0 * (abs(X - 103.5) < 0.5)),
                        initial={"depth": "(x > 100 && x < 103) || x < 10"})
    assert "23.1% of this lies behind crests" in report


def test_basin_goes_on_across_a_periodic_side(swme):
    result = swme.run(LAKE, bed=write_ground(swme, 2.0 * (abs(X % 100 - 3.5) < 0.5)), initial={"depth": 0},
                      boundaries={"all": "periodic"}, sources={"area": "x < 2", "discharge": 10}, ranks=2)
    depth = flood_map(result)
    assert not depth[(X > 4) & (X < 103)].any() and depth[X < 3].min() > 0


def test_depth_fills_a_void_that_has_a_solid(swme):
    bed = {**write_ground(swme, np.where((abs(X - 55) < 5) & (abs(Y - 55) < 5), np.nan, 0)), "fill": 200}
    first = swme.run(LAKE, bed=bed, solid="abs(x - 55) < 2 && abs(y - 55) < 2", initial={"depth": "1 + 1e-9*x"},
                     time__end=0).first
    assert first["h"][5, 5] == pytest.approx(0.84)


@pytest.mark.sampled(2)
@pytest.mark.parametrize("outlet", [{"type": "rating", "table": [[-1, 0], [1, 10]]},
                                    {"type": "normal-depth", "slope": 0.004}, {"type": "level", "surface": 0.3},
                                    {"type": "inflow", "discharge": 1}, "open"], ids=str)
def test_films_at_an_outlet_have_the_same_bits_in_any_vector(swme, outlet):
    """The last column begins a vector of its own, and its films get wet from the side."""
    case = {"grid": {"x": [0, 80], "y": [0, 60], "cell_size": 5, "subgrid": True}, "model": {"order": 0},
            "bed": "0.02*y + 0.05*sin(x/3.1 + y/7)*cos(y/2.3)", "friction": {"law": "manning", "n": 0.03},
            "initial": {"depth": "y < 10 ? 1 : x > 75 ? 5e-4 : x < 68 ? 0.02 : 0"}, "numerics": {"dry_depth": 1e-3},
            "boundaries": {"east": outlet}, "time": {"end": 10}}
    whole = swme.run(case)
    whole.assert_same_bits(swme.run(case, "--simd", "scalar"))
    whole.assert_same_bits(swme.run(case, ranks=3))
