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
    line = np.stack([random.uniform(60, 140, 5), [-10, *np.sort(random.choice(np.arange(10, 95, 15), 3, False)), 110]], 1)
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
            "initial": {["depth", "surface"][seed % 3 == 1]: water[seed // 2 % 2]}, "sources": {**river, "discharge": 20}}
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
    keys = {"grid": {"cell_size": new[0], "subgrid": new[1]}, "initial": {"result": str(cold.directory)}, "time__end": 1}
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
    depth = flood_map(swme.run({**FIELD, "bed": write_ground(swme, 3.0 * (abs(across) < 1)), "time": {"end": 30}}, **keys))
    assert np.count_nonzero(depth[across > 1]) <= 1 and depth[across < -1] == pytest.approx(1.5, abs=0.05)


DITCH = {**FIELD, "initial": {"depth": 0}, "time": {"end": 1500},
         "boundaries": {"west": {"type": "inflow", "discharge": 1}, "east": {"type": "normal-depth", "slope": 0.001}}}


def write_ditch(swme, middle):
    return write_ground(swme, -0.001 * X + np.clip(abs(Y - middle) - 1.5, 0, 1.5))


@pytest.mark.sampled(1)
@pytest.mark.parametrize("lines", [[[-5, 24.7], [205, 24.7]], [[-5, 40], [50, 40], [70, 24.7], [110, 24.7], [130, 40], [205, 40]]],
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
                       "initial": {"surface": f"x < {middle} + {rise}*(y - 50) ? 2 : -9"}, "output": {"gauge_interval": 5},
                       "boundaries": {"west": {"type": "level", "surface": 2}, "east": "open"}})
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
