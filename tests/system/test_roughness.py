"""Granular flows over beds that are rough, and beds that the grid does not resolve."""
import shutil

import numpy as np
import pytest
from osgeo import gdal

from support.exact import G
from support.gis import write_ascii_grid
from support.program import ROOT
from support.results import Snapshot

SLOPE = "0.577*10*log(1 + exp((500 - x)/10))"
LAWS = {"voellmy": {"law": "voellmy", "mu": 0.2, "xi": 3000}, "coulomb": {"law": "coulomb", "mu": 0.35},
        "samos-at": {"law": "samos-at", "mu": 0.2}}
SLAB = {"model": {"order": 0, "frame": "terrain"}, "grid": {"x": [0, 1000], "cell_size": 1}, "bed": SLOPE,
        "initial": {"depth": "x > 10 && x < 210 ? 1.5 : 0"}, "friction": LAWS["voellmy"], "time": {"end": 60},
        "output": {"flow_depth": 0.1}}
HILLSIDE = {"model": {"order": 0, "frame": "terrain"}, "grid": {"x": [0, 40], "y": [0, 30], "cells": [40, 24]},
            "bed": "-0.6*x + 0.1*sin(0.8*x + 0.3*y) + 0.05*sin(1.9*y - 1.3*x)", "friction": LAWS["voellmy"],
            "solid": "abs(x - 25) < 2 && abs(y - 10) < 2.5", "initial": {"depth": "x < 12 ? 1 + 0.01*y : 0"},
            "time": {"end": 2}, "output": {"interval": 1}}
PITS = {"model": {"order": 0, "frame": "terrain"}, "grid": {"x": [0, 10], "y": [0, 8], "cells": [20, 16]},
        "bed": "3*sin(1.7*x + 1.1*y) + cos(0.1*x + 0.9*y)", "initial": {"depth": 0.2},
        "friction": {"law": "coulomb", "mu": 0.5}, "time": {"end": 10}}


def runout(result):
    return result.summary["runout"]["length"]


@pytest.mark.sampled(2)
@pytest.mark.parametrize("law, order, size, height, length", [
    ("voellmy", 0, 1, 0.1, 8), ("coulomb", 0, 2, 0.2, 16), ("samos-at", 0, 1, 0.1, 8), ("voellmy", 2, 1, 0.1, 8),
    ("coulomb", 2, 1, 0.1, 8), ("voellmy", 0, 0.25, 0.1, 8), ("voellmy", 0, 0.5, 0.05, 3), ("voellmy", 0, 1, 0.3, 8),
    ("samos-at", 2, 2, 0.4, 30)])
def test_ripples_do_not_shorten_the_runout(swme, figure, law, order, size, height, length):
    """The bound guards against regression."""
    case = {**SLAB, "friction": LAWS[law], "grid": {"x": [0, 1000], "cell_size": size}}
    smooth, rippled = (runout(swme.run(case, model__order=order, bed=bed))
                       for bed in (SLOPE, f"{SLOPE} + {height}*sin(2*pi*x/{length})"))
    assert 550 < smooth < 950
    assert abs(figure(rippled / smooth - 1)) < 0.015


@pytest.mark.sampled(1)
@pytest.mark.parametrize("kind", ["random", "oblique"])
def test_roughness_in_two_dimensions_does_not_shorten_the_runout(swme, figure, kind):
    """The bound guards against regression."""
    x, y = np.meshgrid(np.arange(0.625, 850, 1.25), np.arange(0.625, 10, 1.25))
    slope = 5.77 * np.logaddexp(0, (500 - x) / 10)
    bumps = np.random.default_rng(1).normal(size=x.shape) if kind == "random" else np.sin(np.pi * (x / 4 + y / 5))
    case = {**SLAB, "grid": None, "boundaries": {"all": "wall"}, "time": {"end": 50}}
    bed = write_ascii_grid(swme.directory / "bed.asc", slope + 0.1 * bumps, size=1.25, fmt="%.4f")
    rough = runout(swme.run(case, bed=bed))
    smooth = runout(swme.run(SLAB, grid__cell_size=1.25, time__end=50))
    assert abs(figure(rough / smooth - 1)) < 0.015


def change_of_the_alplehner_runout(swme, data, figure, size):
    """The r.m.s. height of the roughness is 8% of the size of a cell."""
    site, bounds = data / "alr", (255562.0828, 378880.9942, 256202.0828, 381770.9942)
    dem = gdal.Warp("", str(site / "dem.tif"), format="MEM", xRes=size, yRes=size, resampleAlg="cubic",
                    outputBounds=bounds).ReadAsArray()
    case = {"model": {"order": 0, "frame": "terrain"}, "friction": {"law": "voellmy", "mu": 0.155, "xi": 2000},
            "initial": {"depth": {"polygons": str(site / "release.shp"), "attribute": "thickness"}},
            "numerics": {"dry_depth": 0.005}, "time": {"end": 140}, "output": {"flow_depth": 0.1}}
    noise = np.random.default_rng(1).normal(size=dem.shape)
    beds = (write_ascii_grid(swme.directory / "bed.asc", np.where(dem > 0, dem + height * noise, np.nan), *bounds[:2],
                             size=size, fmt="%.4f") for height in (0, 0.08 * size))
    smooth, rough = figure([runout(swme.run(case, bed=bed)) for bed in beds])
    return figure(rough / smooth - 1)


def test_roughness_does_not_shorten_the_alplehner_avalanche_on_coarse_cells(swme, data, figure):
    """The bumps are as steep as in the study, and the bound is the same."""
    assert abs(change_of_the_alplehner_runout(swme, data, figure, 5)) < 0.03


@pytest.mark.study
def test_roughness_does_not_shorten_the_alplehner_avalanche(swme, data, figure):
    assert abs(change_of_the_alplehner_runout(swme, data, figure, 1.25)) < 0.03


@pytest.mark.parametrize("scale", [1, 0.01])
def test_frame_leaves_out_low_ripples_and_follows_a_dam_at_any_scale(swme, scale):
    """The dam is eight times as high as the flow is deep. Its faces have a slope of pi / 5."""
    bed = "-0.5*X + 0.1*sin(2*pi*X/8) + (abs(X - 300) < 30 ? 12*cos(pi*(X - 300)/60)^2 : 0)"
    result = swme.run(SLAB, grid={"x": [0, 400 * scale], "cells": 400}, initial__depth=1.5 * scale, time__end=0,
                      bed=f"{scale}*({bed.replace('X', f'(x/{scale})')})")
    slope = result.terrain["slope_x"].ravel() + 0.5
    assert np.abs(slope[50:200]).max() < 0.05 * (0.1 * 2 * np.pi / 8)
    assert (slope.min(), slope.max()) == pytest.approx((-np.pi / 5, np.pi / 5), rel=0.15)
    assert result.first["h"] == pytest.approx(1.5 * scale, rel=1e-12)


def test_frame_of_a_hollow_is_that_of_water(swme):
    case = {**HILLSIDE, "bed": "0.02*(x - 20)^2 + 0.03*(y - 10)^2 + abs(x - 30)", "solid": 0, "time": {"end": 0}}
    grains, water = swme.run(case).terrain, swme.run(case, friction={}).terrain
    assert all(np.array_equal(grains[name], water[name]) for name in ("slope_x", "slope_y"))


def test_level_fill_stays_at_rest_on_a_rough_bed(swme):
    result = swme.run(HILLSIDE, initial={"surface": -20}, friction={"law": "coulomb", "mu": 1e-3})
    assert result.first["h"].max() > 3 and result.summary["max_speed"] == 0


def test_smoothed_frame_has_the_same_bits_on_any_ranks_and_across_a_restart(swme):
    whole, begun = swme.run(HILLSIDE), swme.run(HILLSIDE, ranks=3, time__end=1)
    swme.run(HILLSIDE, "--restart", output=begun.directory, ranks=2).assert_same_bits(whole)
    assert whole.imbalance < 1e-13


def test_run_that_began_in_the_rough_frame_keeps_it(swme):
    """In another frame, the stored state would hold another volume."""
    stored = shutil.copytree(ROOT / "tests/data/checkpoint-2-rough", swme.directory / "stored")
    slope = Snapshot(stored / "terrain.h5")["slope_x"]
    assert np.abs(swme.run(stored / "case.yaml").terrain["slope_x"] - slope).max() > 0.1
    for end in (2, 3):
        result = swme.run(stored / "case.yaml", "--restart", output=stored, time__end=end)
        assert np.array_equal(result.terrain["slope_x"], slope) and result.imbalance < 1e-13


@pytest.mark.parametrize("order", [0, 2])
def test_flow_that_outruns_free_fall_gets_a_warning(swme, order, figure):
    result = swme.run(PITS, model__order=order, ranks=order or 1)
    ratio = figure(result.summary["peak_speed"] / np.sqrt(2 * G * (np.ptp(result.bed) + 0.2)))
    warnings = [text for text in result.summary["warnings"] if "does not resolve the bed" in text]
    assert len(warnings) == (ratio > 1.2) == result.stderr.count("free fall")


def test_flow_that_outruns_its_own_fall_high_on_a_slope_gets_a_warning(swme):
    """The long slope below the pits would allow their speeds."""
    case = {**PITS, "grid": {"x": [0, 60], "y": [0, 8], "cell_size": 0.5}, "initial": {"depth": "x < 10 ? 0.2 : 0"},
            "bed": f"x < 10 ? {PITS['bed']} : 14 - 2*x", "boundaries": {"all": "wall"}}
    alone, divided = swme.run(case), swme.run(case, ranks=3)
    assert alone.summary["peak_speed"] < np.sqrt(2 * G * np.ptp(alone.bed))
    assert "free fall" in str(alone.summary["warnings"]) and divided.summary["warnings"] == alone.summary["warnings"]


def test_small_release_to_come_hardly_changes_the_frame(swme):
    """It is four times as thick as the first, and has a hundredth of its volume."""
    case = {**SLAB, "bed": "-0.5*x + 0.8*sin(2*pi*x/16)", "initial": {"depth": "x < 400"}, "time": {"end": 0}}
    alone, both = (swme.run(case, releases=later).terrain["slope_x"]
                   for later in (None, {"depth": "x > 999 ? 4 : 0", "trigger": "flow"}))
    assert np.abs(both - alone).max() < 0.1 * (0.8 * 2 * np.pi / 16)


@pytest.mark.parametrize("keys", [
    {}, {"initial": {"depth": "x < 10", "u": 20}},
    {"initial": {"depth": "x < 10 ? 0.1 : 0"}, "releases": [{"depth": "x < 20 ? 5 : 0", "trigger": 0.5}]},
    {"initial": {"depth": 0.05}, "boundaries": {"west": {"type": "inflow", "discharge": 20, "depth": 1}}},
    {"gravity": {"direction": [1, 0, 1]}, "model": {"order": 0}},
    {"bed": "-x", "initial": {"depth": 1}, "boundaries": {"all": "periodic"}, "time": {"end": 5}}],
    ids=["dam break", "initial speed", "release", "inflow", "tilt", "endless slope"])
def test_flow_with_a_reason_for_its_speed_gets_no_warning(swme, keys):
    case = {"model": {"order": 0, "frame": "terrain"}, "grid": {"x": [0, 100], "cells": 200}, "time": {"end": 3},
            "initial": {"depth": "x < 10"}, "friction": {"law": "coulomb", "mu": 1e-3}}
    result = swme.run({**case, **keys})
    assert result.summary["peak_speed"] > 1.2 * np.sqrt(2 * G) and "free fall" not in result.stderr
