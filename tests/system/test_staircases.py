"""Flow along oblique barriers, and along the oblique walls of rasters."""
import numpy as np
import pytest

from support.exact import G
from support.gis import write_raster
from support.models import MODELS
from support.reach import Reach


@pytest.mark.sampled(4)
@pytest.mark.parametrize("rise, run, rows", [(1, 2, 12), (1, 1, 14), (3, 5, 12), (1, 8, 10)])
@pytest.mark.parametrize("model", ["order 0", "order 2", "reference"])
@pytest.mark.parametrize("slope", [0.001, 0.05])
def test_uniform_flow_between_levees_at_any_angle(swme, figure, rise, run, rows, model, slope):
    """The grid is periodic, so that one line is both banks."""
    c, s = (float(part / np.hypot(rise, run)) for part in (run, rise))
    speed = slope**0.5 / 0.03
    lines = [[[-10 * run, -10 * rise + y], [50 * run, 50 * rise + y]] for y in (0.37 - 2 * rows, 0.37)]
    case = {"grid": {"x": [0, 2 * rows * run // rise], "y": [0, 2 * rows], "cell_size": 2}, "model": MODELS[model],
            "gravity": {"direction": [slope * c, slope * s, 1]}, "initial": {"u": speed * c, "v": speed * s},
            "friction": {"law": "manning", "n": 0.03}, "barriers": {"lines": lines, "height": 3},
            "boundaries": {"all": "periodic"}, "time": {"end": 300 / speed}}
    result = swme.run(case)
    last = result.last
    assert figure(abs(np.mean(last["h"] * (c * last["u"] + s * last["v"])) / speed - 1)) < 0.015
    assert result.imbalance < 1e-13


@pytest.mark.sampled(1)
@pytest.mark.parametrize("degrees", [30, 12, 127])
@pytest.mark.parametrize("model, turbulence", [("order 0", "none"), ("order 2", "k-epsilon")])
def test_flume_in_a_dem_with_nodata_as_its_walls(swme, figure, degrees, model, turbulence):
    reach = Reach(swme, degrees, banks=False)
    result = swme.run(reach.case, model=MODELS[model], turbulence__model=turbulence, time__end=700)
    assert np.all(figure(reach.errors(result)) < np.array([0.01, 0.15, 0.05])) and result.imbalance < 1e-12


def round_pool(swme, wall, size=1):
    """The sides of the barrier shrink with the cells, which would otherwise resolve its corners."""
    case = {"grid": {"x": [-16, 16], "y": [-16, 16], "cell_size": size}, "boundaries": {"all": "wall"}}
    if wall == "barrier":
        angles = np.linspace(0, 2 * np.pi, round(60 / size) + 1)
        return {**case, "barriers": {"lines": (14.3 * np.c_[np.cos(angles), np.sin(angles)]).tolist(), "crest": 9}}
    x, y = np.meshgrid(*2 * [np.arange(size / 2 - 16, 16, size)])
    return {**case, "solid": write_raster(swme.directory / "solid.tif", 1.0 * (np.hypot(x, y) > 14.3), -16, -16, size)}


@pytest.mark.sampled(2)
@pytest.mark.parametrize("wall", ["raster", "barrier"])
@pytest.mark.parametrize("height, reconstruction", [(1e-4, "cada-torrilhon"), (0.5, "weno5"), (1e-4, "first-order")])
def test_waves_and_a_slow_circulation_gain_no_energy(swme, figure, wall, height, reconstruction):
    initial = {"depth": f"1 + {height}*sin(x/2)*cos(y/3 + 1)", "u": "-y/1e5", "v": "x/1e5"}
    result = swme.run(round_pool(swme, wall), initial=initial, model__order=0,
                      numerics__reconstruction=reconstruction, time__end=240, output__interval=20)
    inside = np.isfinite(result.bed)
    energy = [np.sum((s["h"] * (s["u"]**2 + s["v"]**2) + G * (s["h"] - 1)**2)[inside]) for s in result.snapshots]
    assert figure(np.diff(energy).max() / energy[0]) < 0 and result.imbalance < 1e-13


@pytest.mark.parametrize("wall", ["barrier", "raster"])
def test_vortex_in_a_round_pool_loses_less_on_finer_cells(swme, figure, wall):
    turning = {"depth": f"1 + (x^2 + y^2)/{800 * G}", "u": "-y/20*(x^2 + y^2 < 225)", "v": "x/20*(x^2 + y^2 < 225)"}
    losses = []
    for size in (1, 0.5):
        result = swme.run(round_pool(swme, wall, size), initial=turning, time__end=125, model__order=0)
        x, y = result.last.mesh()
        before, after = (np.sum((s["h"] * (x * s["v"] - y * s["u"]))[np.hypot(x, y) < 14.3]) for s in result.snapshots)
        losses.append(figure(1 - after / before))
    assert 0 < losses[1] < losses[0] / np.sqrt(2)


def test_raster_walls_keep_symmetry_and_still_water(swme):
    case = round_pool(swme, "raster")
    last = swme.run(case, initial={"depth": "x^2 + y^2 < 30"}, time__end=10, ranks=3).last
    assert np.array_equal(last["h"], last["h"].T) and np.array_equal(last["u"], -last["u"][:, ::-1])
    assert swme.run(case, bed="sin(x)*cos(y)", initial={"surface": 0.7}, time__end=10).summary["max_speed"] < 1e-12


@pytest.mark.sampled(2)
@pytest.mark.parametrize("wall", ["barrier", "raster"])
@pytest.mark.parametrize("frame", ["cartesian", "terrain"])
def test_film_on_a_slope_comes_to_rest_at_the_wall(swme, figure, wall, frame):
    result = swme.run(round_pool(swme, wall), bed="0.3*x + 0.1*y", initial={"depth": "0.02*(x^2 + y^2 < 170)"},
                      friction={"law": "manning", "n": 0.03}, model={"order": 0, "frame": frame}, time__end=300)
    last = result.last
    assert figure(np.hypot(last["u"], last["v"])[last["h"] > 0.002].max()) < 0.02
