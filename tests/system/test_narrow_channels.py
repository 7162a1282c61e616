"""What a channel carries that is only a few cells wide, with and without sub-grid terrain."""
import numpy as np
import pytest
from scipy.spatial import KDTree

from support.gis import read_map, write_raster
from support.rivers import carried_share, oblique_channel, trapezoid_discharge

RISES = [0.5, 0.25, 1, 0]
WARNING = "the channels are too narrow for the cells"


@pytest.mark.sampled(5)
@pytest.mark.parametrize("slope", [0.002, 0.0002])
@pytest.mark.parametrize("order", [0, 2])
@pytest.mark.parametrize("size", [20, 10, 5, 4, 2])
@pytest.mark.parametrize("rise", RISES)
def test_subgrid_channel_carries_its_discharge(swme, figure, rise, size, order, slope):
    result = swme.run(oblique_channel(rise, size, slope), grid__subgrid=True, model__order=order)
    assert figure(carried_share(result, slope)) == pytest.approx(1, abs=0.05)
    assert result.imbalance < 1e-11 and WARNING not in result.stderr


@pytest.mark.sampled(2)
@pytest.mark.parametrize("size", [10, 5, 20])
@pytest.mark.parametrize("rise", RISES)
def test_subgrid_channel_off_the_middle_of_its_cells(swme, figure, rise, size):
    result = swme.run(oblique_channel(rise, size, offset=0.37 * size), grid__subgrid=True)
    assert figure(carried_share(result)) == pytest.approx(1, abs=0.05)


@pytest.mark.sampled(2)
@pytest.mark.parametrize("rise, size, least", [(rise, *cells) for rise in RISES for cells in ((2, 0.8), (1, 0.95))])
def test_plain_channel_of_seven_and_fourteen_cells(swme, figure, rise, size, least):
    result = swme.run(oblique_channel(rise, size), time__end=300)
    assert least <= figure(carried_share(result)) < 1.02
    assert result.stderr.count(WARNING) == (size == 2) and ("grid.subgrid: true" in result.stderr) == (size == 2)


def test_warning_comes_once_on_any_ranks_and_across_a_restart(swme):
    case = {**oblique_channel(0.5, 4), "time": {"end": 90}}
    whole = swme.run(case, output__interval=30)
    part = swme.run(case, "-ts_max_steps", whole.summary["steps"] // 2, ranks=2, output__interval=30)
    whole.assert_same_run(swme.run(case, "--restart", output=part.directory, output__interval=30))
    assert whole.stderr.count(WARNING) == 1


@pytest.mark.sampled(2)
@pytest.mark.parametrize("size", [20, 10, 5])
def test_winding_river_stays_within_its_banks(swme, figure, size):
    """The bed falls by 0.002 along the line y = 70 + 0.3 x + 15 sin(x / 70), and is given on pixels of 1 m."""
    along = np.arange(-50, 650, 0.5)
    middle = 70 + 0.3 * along + 15 * np.sin(along / 70)
    length = np.cumsum(np.hypot(0.5, np.gradient(middle)))
    x, y = np.meshgrid(np.arange(600) + 0.5, np.arange(320) + 0.5)
    distance, nearest = KDTree(np.column_stack([along, middle])).query(np.dstack([x, y]))
    floor = -0.002 * length[nearest]
    bed = floor + np.clip((distance - 4) / 1.5, 0, 2)
    result = swme.run({
        "model": {"order": 0}, "bed": write_raster(swme.directory / "dem.tif", bed),
        "grid": {"cell_size": size, "subgrid": True}, "initial": {"depth": 0}, "time": {"end": 1800},
        "friction": {"law": "manning", "n": 0.035},
        "boundaries": {"all": "wall", "west": {"type": "inflow", "discharge": trapezoid_discharge(0.002)},
                       "east": {"type": "normal-depth", "slope": 0.002}}})
    peak = read_map(result.directory / "peak_depth_fine.tif")
    assert figure(peak[(distance < 3) & (abs(x - 300) < 200)].mean()) == pytest.approx(1.5, rel=0.05)
    assert not peak[distance > 7].any() and result.imbalance < 1e-11


def test_river_gets_through_data_that_hold_no_centre_of_a_cell(swme):
    x, y = np.meshgrid(np.arange(2.5, 400, 5), np.arange(2.5, 80, 5))
    bed = np.where((abs(x - 200) > 60) | (abs(y - 40) < 5), -0.002 * x, np.nan)
    result = swme.run({"model": {"order": 0}, "bed": write_raster(swme.directory / "dem.tif", bed, size=5),
                       "grid": {"cell_size": 20, "subgrid": True}, "initial": {"depth": 0}, "time": {"end": 9000},
                       "friction": {"law": "manning", "n": 0.03},
                       "output": {"sections": {"out": [[380, 0], [380, 80]]}},
                       "boundaries": {"all": "wall", "west": {"type": "inflow", "discharge": 10},
                                      "east": {"type": "normal-depth", "slope": 0.002}}})
    assert result.hydrograph("out")[1][-1] == pytest.approx(10, rel=0.01) and not result.stderr


@pytest.mark.sampled(1)
@pytest.mark.parametrize("friction", ["manning", "chezy"])
def test_roughness_counts_pixel_by_pixel(swme, figure, friction):
    """Both a smooth strip 1.5 m deep and a rough one 0.5 m deep lie within one cell."""
    rough = {"manning": {"n": "y < 3 ? 0.02 : 0.1"}, "chezy": {"c": "y < 3 ? 50 : 10"}}[friction]
    power = {"manning": 5 / 3, "chezy": 1.5}[friction]
    result = swme.run(oblique_channel(0, 10), grid={"x": [0, 40], "y": [0, 10], "cell_size": 10, "subgrid": True},
                      bed="y < 3 ? 0 : 1", friction={"law": friction, **rough}, time__end=1200)
    exact = (3 * 50 * 1.5**power + 7 * 10 * 0.5**power) * 0.002**0.5
    assert figure(result.hydrograph("across")[1][-1] / exact) == pytest.approx(1, abs=0.05)
