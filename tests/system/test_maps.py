"""Hazard maps, the run-out in the summary, and a real avalanche."""
import matplotlib.image
import numpy as np
import pytest
from osgeo import gdal, osr

from support.gis import read_map
from support.program import tool

MAPS = ["peak_depth", "peak_speed", "peak_pressure", "arrival_time", "final_depth", "peak_level",
        "peak_unit_discharge", "duration"]


@pytest.fixture
def slide(swme):
    """A DEM of 260 rows, more than are written at once, with a CRS, oblong cells and a corner of nodata"""
    x, y = np.meshgrid(np.arange(21) - 10.0, np.arange(260)[::-1])
    bed = np.where((x > 5) & (y > 250), -1, 700 + 0.01 * np.maximum(y - 200, 0)**2 + 0.02 * x**2)
    dem = gdal.GetDriverByName("GTiff").Create(str(swme.directory / "dem.tif"), 21, 260, 1, gdal.GDT_Float32)
    dem.SetGeoTransform((255202.0828, 2, 0, 381880.9942, 0, -1))
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(31287)
    dem.SetSpatialRef(crs)
    dem.GetRasterBand(1).SetNoDataValue(-1)
    dem.GetRasterBand(1).WriteArray(bed)
    dem.FlushCache()
    return {"model": {"frame": "terrain"}, "bed": {"file": "dem.tif"}, "density": 250,
            "initial": {"depth": "abs(x - 255222) < 6 && abs(y - 381865) < 5"},
            "friction": {"law": "voellmy", "mu": 0.3, "xi": 800}, "time": {"end": 3}, "output": {"flow_depth": 0.05}}


def test_maps_overlay_the_input(swme, slide):
    result = swme.run(slide, ranks=3)
    dem = gdal.Open(str(swme.directory / "dem.tif"))
    for name in MAPS:
        written = gdal.Open(str(result.directory / f"{name}.tif"))
        assert written.GetGeoTransform() == dem.GetGeoTransform()
        assert written.GetSpatialRef().IsSame(dem.GetSpatialRef())
        assert written.GetMetadata("IMAGE_STRUCTURE")["COMPRESSION"] == "DEFLATE"
        assert written.GetRasterBand(1).GetNoDataValue() == -9999
        values = written.ReadAsArray()
        assert np.isfinite(values).all() and np.all(values[dem.ReadAsArray() == -1] == -9999)
        assert name in ("arrival_time", "peak_level") or values[dem.ReadAsArray() != -1].min() == 0


@pytest.mark.sampled(1)
@pytest.mark.parametrize("model", [{"order": 2}, {"type": "reference", "layers": 4}], ids=["moments", "reference"])
def test_peaks_are_those_of_every_step(swme, slide, model):
    settings = {"model": {**model, "frame": "terrain"}, "numerics__dt": 1 / 64, "time__end": 2}
    result, steps = swme.run(slide, ranks=4, **settings), swme.run(slide, output__interval=1 / 64, **settings).snapshots
    terrain = result.terrain
    h, u, v = (np.array([step[name] for step in steps]) for name in "huv")
    speeds = np.sqrt(u**2 + v**2 + (u * terrain["slope_x"] + v * terrain["slope_y"])**2)
    speed = np.where(h >= 0.01, speeds, 0).max(axis=0)
    arrival = np.where(h.max(axis=0) >= 0.05, np.argmax(h >= 0.05, axis=0) / 64, -9999)
    level = np.where(arrival >= 0, result.bed + h.max(axis=0) / result.gamma, -9999)
    duration = (h[:-1] >= 0.05).sum(axis=0) / 64
    assert np.any((duration > 0) & (h[-1] < 0.05))
    for name, expected in zip(MAPS, (h.max(axis=0), speed, 250 * speed**2, arrival, h[-1], level,
                                     (h * speeds).max(axis=0), duration), strict=True):
        expected = np.where(np.isnan(result.bed), -9999, expected)
        assert read_map(result.directory / f"{name}.tif") == pytest.approx(expected, rel=1e-12), name

    summary, reached, (x, y) = result.summary, arrival >= 0, result.last.mesh()
    top = np.unravel_index(np.argmax(np.where(arrival == 0, result.bed, 0)), x.shape)
    assert (summary["max_speed"], summary["peak_speed"]) == pytest.approx((speeds.max(), speed.max()))
    assert summary["affected_area"] == 2 * reached.sum()
    assert summary["runout"]["length"] == pytest.approx(np.hypot(x - x[top], y - y[top])[reached].max())
    lowest = summary["lowest_point"]
    assert lowest["elevation"] == result.bed[reached].min() == result.bed[(x == lowest["x"]) & (y == lowest["y"])]


def test_duration_of_a_sloshing_lake_and_of_a_pond_that_is_idle(swme):
    """Thacker's plane surface rocks in a parabola, so each place on its shore is flooded three times."""
    case = {"model": {"order": 0}, "gravity": {"g": 0.5}, "grid": {"x": [-2, 6], "cells": 1600},
            "bed": "x < 2 ? x^2 : x < 3 ? 4 : 0", "initial": {"surface": "x < 2 ? 0.96 + 0.4*x : 1"},
            "time": {"end": 6 * np.pi}, "output": {"flow_depth": 0.2}}
    result = swme.run(case, ranks=2)
    x, duration = result.last["x"], read_map(result.directory / "duration.tif")[0]
    times = np.linspace(0, 6 * np.pi, 6000)[:, None]
    exact = np.mean(1 - (x - 0.2 * np.cos(times))**2 >= 0.2, axis=0) * 6 * np.pi
    shore = (exact > 3) & (exact < 16)
    assert shore.sum() > 100 and duration[shore] == pytest.approx(exact[shore], rel=0.01)
    assert np.all(duration[x > 3] == 6 * np.pi) and not duration[np.abs(x - 2) < 0.8].any()
    assert np.all(read_map(result.directory / "peak_level.tif")[0, x > 3] == 1)


@pytest.mark.parametrize("drain", [{"sinks": {"area": 1, "discharge": 1000}},
                                   {"infiltration": {"law": "constant", "rate": 8}}], ids=str)
def test_duration_ends_where_one_step_takes_all_the_water(swme, drain):
    """The pond is gone after 0.01 s, and the maps see that at the end of the first step."""
    case = {"grid": {"x": [0, 32], "y": [0, 4], "cells": [32, 4]}, "initial": {"depth": 0.05}, "numerics": {"dt": 0.25},
            "time": {"end": 5}, **drain}
    assert np.all(read_map(swme.run(case).directory / "duration.tif") == 0.25)


@pytest.mark.parametrize("order", [0, 2])
def test_zones_of_pressure_do_not_depend_on_the_films(swme, figure, order):
    case = {"model": {"order": order, "frame": "terrain"}, "grid": {"x": [0, 1500], "y": [0, 600], "cell_size": 10},
            "bed": "0.7*max(1000 - x, 0) + 2*sin(x/40)*sin(y/30)", "friction": {"law": "coulomb", "mu": 0.55},
            "initial": {"depth": "abs(x - 100) < 30 && abs(y - 300) < 30"}, "boundaries": {"all": "open"},
            "time": {"end": 200, "stop_at_rest": True}, "output": {"flow_depth": 0.1}}
    zones = []
    for dry_depth in (1e-6, 1e-3):
        directory = swme.run(case, numerics__dry_depth=dry_depth).directory
        pressure, depth = (read_map(directory / f"peak_{name}.tif") for name in ("pressure", "depth"))
        assert not pressure[depth < 0.01].any()
        zones.append([np.sum(pressure > 1e3), np.sum(pressure > 1e4)])
    assert figure(np.array(zones[0]) / 100).min() > 10
    assert figure(np.abs(np.divide(*zones) - 1)).max() < 0.03


def test_laboratory_flow_counts_from_its_own_flow_depth(swme, slide):
    result = swme.run(slide, initial__depth=f"0.005*({slide['initial']['depth']})", output__flow_depth=1e-4)
    assert result.summary["peak_speed"] > 1


def test_volume_that_leaves_gets_a_warning(swme, slide):
    assert "warning" not in swme.run(slide).stderr
    cut = swme.run(slide, grid__y=[381850, 381880], ranks=2)
    share = 100 * cut.summary["volume"]["outflow"] / cut.summary["volume"]["initial"]
    assert share > 10 and cut.stderr.count(f"{share:.3g}% of the released volume left the domain") == 1
    assert cut.imbalance < 1e-12


def test_maps_can_be_switched_off_and_old_ones_go(swme, slide):
    directory = swme.run(slide).directory
    result = swme.run(slide, "--overwrite", output=directory, output__maps=False)
    assert not list(directory.glob("*.tif*")) and "runout" not in result.summary
    process = tool("maps.py", directory)
    assert process.returncode == 2 and "holds no maps" in process.stderr


@pytest.mark.parametrize("option", ["--overwrite", "--restart"])
def test_what_a_gis_left_beside_a_map_goes_with_it(swme, slide, option):
    directory = swme.run(slide, time__end=1).directory
    picture = gdal.Open(str(directory / "peak_depth.tif"))
    picture.BuildOverviews("AVERAGE", [2])
    picture.GetRasterBand(1).ComputeStatistics(False)
    del picture
    assert len(list(directory.glob("peak_depth.*"))) >= 3
    swme.run(slide, option, time__end=2, output=directory)
    assert [path.name for path in directory.glob("peak_depth.*")] == ["peak_depth.tif"]


def test_map_that_cannot_be_written(swme, slide):
    directory = swme.directory / "result"
    (directory / "peak_speed.tif.partial").mkdir(parents=True)
    result = swme.run(slide, output=directory, status=1, ranks=2)
    assert "peak_speed.tif" in result.message and result.summary["status"] == "failed" and len(result.snapshots) == 2


@pytest.mark.sampled(1)
@pytest.mark.parametrize("depth", [None, 0], ids=["release", "dry"])
def test_picture_of_the_maps(swme, slide, depth):
    result = swme.run(slide, title="$\\costs$", **({} if depth is None else {"initial__depth": depth}))
    process = tool("maps.py", result.directory)
    assert process.returncode == 0, process.stderr
    assert matplotlib.image.imread(result.directory / "maps.png")[..., :3].std() > 0.05
    assert (result.summary["runout"]["length"] is None) == (depth == 0)


def test_forest_as_polygons_slows_the_flow_to_its_own_terminal_speed(swme, slide):
    (swme.directory / "forest.csv").write_text(
        'WKT,xi\n"POLYGON((255200 381800,255250 381800,255250 381855,255200 381855,255200 381800))",20\n')
    forest = {"polygons": "forest.csv", "attribute": "xi"}
    assert "as 'background'" in swme.refusal(slide, friction__xi=forest)
    wooded = swme.run(slide, friction__xi={**forest, "background": 800})
    wooded.assert_same_bits(swme.run(slide, friction__xi={**forest, "background": 800}, ranks=4))
    in_forest = wooded.last.mesh()[1] < 381853
    speeds = [read_map(run.directory / "peak_speed.tif")[in_forest].max() for run in (wooded, swme.run(slide))]
    assert 0 < speeds[0] < np.sqrt(20 * read_map(wooded.directory / "peak_depth.tif").max()) < speeds[1]
    assert "0 outside the polygons" in swme.run(slide, friction__mu={"polygons": "forest.csv", "value": 0.5}).stdout


def alplehner(data, order):
    return {"model": {"order": order, "frame": "terrain"}, "bed": {"file": str(data / "alr/dem.tif")},
            "initial": {"depth": {"polygons": str(data / "alr/release.shp"), "attribute": "thickness"}},
            "friction": {"law": "voellmy", "mu": 0.155, "xi": 2000}, "time": {"end": 400},
            "output": {"flow_depth": 0.1}}


@pytest.mark.study
def test_real_terrain_beside_mot_voellmy(swme, data, figure):
    """That code is first order and lacks some metric terms, so the bounds are wide."""
    result = swme.run(alplehner(data, 0))
    ours = read_map(result.directory / "peak_depth.tif") > 0.1
    theirs = read_map(data / "alr/mot_peak_depth.tif") > 0.1
    assert result.imbalance < 1e-11
    assert abs(figure(result.summary["max_speed"]) / read_map(data / "alr/mot_peak_speed.tif").max() - 1) < 0.3
    assert figure(result.summary["lowest_point"]["elevation"]) == pytest.approx(np.nanmin(result.bed[theirs]), abs=10)
    assert figure(np.sum(ours & theirs) / np.sum(ours | theirs)) >= 0.75


@pytest.mark.study
@pytest.mark.parametrize("order", [1, 3])
def test_real_terrain_at_higher_orders_on_any_rank_count(swme, data, order, figure):
    one, three = (swme.run(alplehner(data, order), grid__cell_size=15, ranks=ranks) for ranks in (1, 3))
    one.assert_same_bits(three)
    assert figure(max(one.imbalance, three.imbalance)) < 1e-11 and one.summary["lowest_point"]["elevation"] < 950
