"""Sub-grid terrain against exact solutions: lakes, shores, crests and small cells."""
import numpy as np
import pytest

from support.exact import G, dam_break_error, thacker_error
from support.gis import read_map, write_raster
from support.measures import observed_orders
from support.models import FEW_MODELS, MODELS
from support.results import late_mean


def rough_ground(datum=0):
    x, y = np.meshgrid(np.arange(120), np.arange(90))
    return datum + 0.4 * np.random.default_rng(0).standard_normal(x.shape) + np.sin(x / 9) * np.cos(y / 13)


@pytest.mark.sampled(3)
@pytest.mark.parametrize("model", FEW_MODELS)
@pytest.mark.parametrize("size", [10, 3, 2.5])
@pytest.mark.parametrize("level", [1499.2, 1500, 1501.3])
def test_lake_on_rough_pixels_is_still_and_holds_their_volume(swme, figure, level, size, model):
    ground = rough_ground(1500)
    result = swme.run({"model": MODELS[model], "bed": write_raster(swme.directory / "dem.tif", ground),
                       "grid": {"cell_size": size, "subgrid": True}, "initial": {"surface": level},
                       "time": {"end": 20}}, "-swme_skip_idle", 0)
    depth, last = np.maximum(level - ground, 0), result.last
    assert result.summary["max_speed"] == 0 and np.array_equal(last["h"], result.first["h"])
    assert figure(result.summary["volume"]["initial"] / depth.sum()) == pytest.approx(1, abs=0.01)
    assert last["level"][last["h"] > 0] == pytest.approx(level, abs=1e-9)
    drawn = read_map(result.directory / "peak_depth_fine.tif")
    assert drawn[drawn > 0] == pytest.approx(depth[drawn > 0], abs=1e-5)
    assert figure(drawn.sum() / depth.sum()) > 0.95


def test_thacker_bowl_converges_and_beats_plain_cells(swme, figure):
    errors, plain = (figure([thacker_error(swme, cells, model__order=0, grid__subgrid=subgrid) for cells in (25, 50)])
                     for subgrid in (True, False))
    assert observed_orders(errors).min() > 1 and np.all(np.less(errors, plain))


@pytest.mark.parametrize("right", [0.1, 0], ids=["stoker", "ritter"])
def test_dam_break_is_that_of_plain_cells(swme, figure, right):
    errors, plain = (figure([dam_break_error(swme, n, right, grid__subgrid=subgrid) for n in (200, 400)])
                     for subgrid in (True, False))
    assert observed_orders(errors).min() > 0.8 and errors == pytest.approx(plain, rel=0.02)


def test_tide_on_a_beach_converges(swme, figure):
    """The reference has plain cells, sixteen times finer than the finest."""
    def depths(cells, subgrid):
        result = swme.run({"model": {"order": 0}, "grid": {"x": [0, 1000], "cells": cells, "subgrid": subgrid},
                           "bed": "0.005*x - 3", "initial": {"surface": 0}, "friction": {"law": "manning", "n": 0.02},
                           "boundaries": {"west": {"type": "level", "surface": "sin(2*pi*t/1800)"}},
                           "time": {"end": 1800}, "output": {"interval": 225}})
        return np.array([snapshot["h"][0] for snapshot in result.snapshots])

    reference = depths(640, False)
    errors, plain = (figure([np.abs(depths(n, subgrid) - reference.reshape(9, n, -1).mean(axis=2)).mean()
                             for n in (10, 20, 40)]) for subgrid in (True, False))
    assert observed_orders(errors).min() > 1.3 and np.all(np.less(errors, plain))


def levee(swme, degrees, offset, head):
    """It is two pixels wide and 2 m high, in cells of ten pixels. The inflow is that of a broad-crested weir."""
    c, s = float(np.cos(np.radians(degrees))), float(np.sin(np.radians(degrees)))
    x, y = np.meshgrid(np.arange(400) + 0.5, np.arange(100) + 0.5)
    across = (x - 200 - offset) * c + (y - 50) * s
    discharge = (2 / 3 * max(head, 0))**1.5 * G**0.5 * 100 / c
    return across, {
        "model": {"order": 0}, "bed": write_raster(swme.directory / "dem.tif", 2.0 * (abs(across - 1) < 1)),
        "grid": {"cell_size": 10, "subgrid": True}, "friction": {"law": "manning", "n": 0.005},
        "initial": {"surface": f"(x - {200 + offset})*{c} + (y - 50)*{s} < 1 ? {2 + head} : 0"},
        "boundaries": {"all": "wall", "west": {"type": "inflow", "discharge": discharge}, "east": "open"},
        "time": {"end": 2500}, "output": {"gauges": {"pool": [50, 50]}, "gauge_interval": 100}}


LEVEES = [(27, 3), (0, 5), (45, 4), (0, 0), (0, 9), (14, 0), (45, 0), (65, 2)]


@pytest.mark.sampled(3)
@pytest.mark.parametrize("degrees, offset", LEVEES)
def test_nothing_passes_below_a_crest_within_the_cells(swme, degrees, offset):
    across, case = levee(swme, degrees, offset, -0.05)
    result = swme.run(case, initial__u="0.02*sin(y/9)", time__end=200)
    peak = read_map(result.directory / "peak_depth_fine.tif")
    behind = across.reshape(10, 10, 40, 10).min(axis=(1, 3)) > 0
    assert np.array_equal(result.last["h"][behind], result.first["h"][behind]) and result.last["h"][behind].max() < 1e-6
    assert np.count_nonzero(peak[across > 1]) <= 1  # a nick in a face is drawn with its cell
    assert np.mean(peak[across < -1] > 1.9) > 0.99


@pytest.mark.sampled(2)
@pytest.mark.parametrize("head", [0.4, 0.1])
@pytest.mark.parametrize("degrees, offset", LEVEES)
def test_crest_within_the_cells_is_a_weir(swme, figure, degrees, offset, head):
    result = swme.run(levee(swme, degrees, offset, head)[1])
    pool = result.table("gauges.csv")[-5:]
    assert figure((head / np.mean(pool["level"] - 2 + pool["u"]**2 / (2 * G)))**1.5) == pytest.approx(1, abs=0.1)
    assert result.imbalance < 1e-11


@pytest.mark.sampled(2)
@pytest.mark.parametrize("size", [10, 5, 2])
@pytest.mark.parametrize("middle, width, batter", [(100, 8, 2), (101, 4, 2), (103, 12, 2), (104, 20, 1), (102, 6, 5)])
def test_road_that_covers_cells_is_a_weir(swme, figure, size, middle, width, batter):
    result = swme.run({"model": {"order": 0}, "grid": {"x": [60, 140], "cell_size": size, "subgrid": True},
                       "bed": f"max(0, 2 - max(abs(x - {middle}) - {width / 2}, 0)/{batter})", "time": {"end": 200},
                       "initial": {"surface": f"x < {middle} ? 2.5 : 0"}, "friction": {"law": "manning", "n": 0.01},
                       "boundaries": {"west": {"type": "level", "surface": 2.5}, "east": "open"},
                       "output": {"sections": {"weir": 80}, "gauge_interval": 1}})
    assert figure(late_mean(result) / ((2 / 3 * 0.5)**1.5 * G**0.5)) == pytest.approx(1, abs=0.1)


@pytest.mark.sampled(2)
@pytest.mark.parametrize("size, order", [(10, 0), (4, 2), (2.5, 0)])
def test_cells_that_are_wet_in_a_corner_keep_the_step(swme, figure, size, order):
    """No wave is faster than the front of a dam break that is as deep as the deepest water."""
    x, y = np.meshgrid(np.arange(120), np.arange(90))
    ground = rough_ground() - 0.01 * x + 8 * ((np.sin(x / 6) > 0.5) & (np.sin(y / 5 + x / 20) > 0.4))
    result = swme.run({"model": {"order": order}, "bed": write_raster(swme.directory / "dem.tif", ground),
                       "grid": {"cell_size": size, "subgrid": True}, "initial": {"surface": "x < 30 ? 3 : -9"},
                       "friction": {"law": "manning", "n": 0.03}, "time": {"end": 100}})
    summary, celerity = result.summary, np.sqrt(G * (3 - ground.min()))
    assert figure(summary["steps"] / (100 * 2 * 2 * celerity / size / 1.65)) < 1 and summary["rejected_steps"] < 3
    assert summary["max_speed"] < 2 * celerity and summary["min_depth"] >= 0 and result.imbalance < 1e-11


@pytest.mark.sampled(2)
@pytest.mark.parametrize("size", [10, 4])
@pytest.mark.parametrize("kind", ["pixels", "nodata"])
def test_stirred_lake_without_friction_calms_down(swme, figure, kind, size):
    x, y = np.meshgrid(np.arange(120), np.arange(90))
    islands = np.where(np.sin(x / 7 + y / 15) * np.sin(y / 6 - x / 20) > 0.3, np.nan, 0)
    bed = write_raster(swme.directory / "dem.tif", rough_ground() if kind == "pixels" else islands)
    result = swme.run({"model": {"order": 0}, "bed": bed, "grid": {"cell_size": size, "subgrid": True},
                       "initial": {"surface": 0.6, "u": "0.3*sin(y/9)", "v": "0.3*cos(x/13)"},
                       "boundaries": {"all": "wall"}, "time": {"end": 200 * size},
                       "output": {"interval": 100 * size}})
    energy = [np.sum(own["h"] * (own["u"]**2 + own["v"]**2)) for own in result.snapshots]
    assert np.all(np.diff(figure(energy)) < 0)


@pytest.mark.sampled(1)
@pytest.mark.parametrize("slope", [0.05, 0.002])
def test_rain_runs_off_a_plane_as_a_sheet(swme, figure, slope):
    """The kinematic wave stores 5/8 of the depth at the foot, times the length."""
    result = swme.run({"model": {"order": 0}, "grid": {"x": [0, 200], "y": [0, 20], "cell_size": 10, "subgrid": True},
                       "bed": f"-{slope}*x", "initial": {"depth": 0}, "friction": {"law": "manning", "n": 0.03},
                       "rain": {"mm_per_hour": 50}, "boundaries": {"east": {"type": "normal-depth", "slope": slope}},
                       "time": {"end": 4000}})
    foot = (50e-3 / 3600 * 200 * 0.03 / slope**0.5)**0.6
    assert figure(result.last["h"].mean() / (5 / 8 * foot)) == pytest.approx(1, abs=0.05) and result.imbalance < 1e-11


def test_fine_map_follows_a_sloping_surface(swme, figure):
    """Uniform flow is 1 m deep, and its surface falls by 20 cm across a cell."""
    result = swme.run({"model": {"order": 0}, "grid": {"x": [0, 100], "y": [0, 100], "cell_size": 20, "subgrid": True},
                       "bed": "-0.008*x + 0.006*y", "initial": {"depth": 1}, "time": {"end": 0}})
    assert figure(np.abs(read_map(result.directory / "peak_depth_fine.tif") - 1).max()) < 1e-5
