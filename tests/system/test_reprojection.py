"""Rasters in other coordinates than the grid's. The ground is a known function of the UTM coordinates."""
import numpy as np
import pytest
from osgeo import gdal

from support.gis import (DEGREES, SITE, UTM, at_start, convert, rectangle, site_elevation, write_polygons, write_raster,
                         write_site)
from support.results import volume_of

MERCATOR = 3857
FEET = "+proj=tmerc +lat_0=47 +lon_0=12 +datum=WGS84 +units=us-ft"


def inner(values):
    return values[3:-3, 3:-3]


@pytest.mark.sampled(2)
@pytest.mark.parametrize("epsg, size, how", [
    (DEGREES, 1 / 9000, {}), (MERCATOR, 15, {}), (FEET, 30, {"scale": 3937 / 1200, "unit": "ftUS"}), (3034, 10, {})],
    ids=["degrees", "Mercator", "feet", "conic"])
def test_bed_is_the_ground_in_true_metres_on_any_ranks(swme, epsg, size, how):
    case = at_start(write_site(swme.directory / "dem.tif", epsg, size, **how), model={"frame": "terrain"})
    result = swme.run(case)
    # Bilinear interpolation errs by up to an eighth of the curvature times the square of a pixel.
    assert inner(result.bed) == pytest.approx(inner(site_elevation(*result.first.mesh())), abs=1e-3 * 13**2 / 8)
    assert "reprojected to 'WGS 84 / UTM zone 32N'" in result.stdout and "warning" not in result.stdout
    assert 8 < result.summary["grid"]["dx"] == result.summary["grid"]["dy"] < 11
    assert gdal.Open(str(result.directory / "peak_depth.tif")).GetSpatialRef().GetAuthorityCode(None) == str(UTM)
    assert swme.run(result.directory / "case.yaml", ranks=3).bed.tobytes() == result.bed.tobytes()


@pytest.mark.sampled(1)
@pytest.mark.parametrize("cell_size", [35, 2.5])
def test_cropped_grid_in_a_crs_of_the_case(swme, cell_size):
    x, y = convert([SITE], UTM, 32633)[0].round().tolist()
    grid = {"crs": 32633, "x": [x - 140, x + 140], "y": [y - 105, y + 105], "cell_size": cell_size}
    bed = write_site(swme.directory / "dem.tif", DEGREES, 1 / 9000, lambda x, y: 0.3 * x - 0.1 * y)
    case = at_start(bed, grid=grid)
    result = swme.run(case)
    x, y = convert(np.column_stack([values.ravel() for values in result.first.mesh()]), 32633, UTM).T
    assert result.bed.shape == (210 / cell_size, 280 / cell_size)
    assert result.bed.ravel() == pytest.approx(0.3 * x - 0.1 * y, abs=1e-3)
    assert swme.run(case, ranks=4).bed.tobytes() == result.bed.tobytes()


def test_rotated_raster(swme):
    i, j = np.meshgrid(np.arange(30) + 0.5, np.arange(20) + 0.5)
    bed = write_raster(swme.directory / "dem.tif", (2 * (0.8 * i + 0.6 * j) + (0.6 * i - 0.8 * j))[::-1])
    raster = gdal.Open(str(swme.directory / "dem.tif"), gdal.GA_Update)
    raster.SetGeoTransform((0, 0.8, 0.6, 0, 0.6, -0.8))
    del raster
    result = swme.run(at_start(bed), ranks=2)
    x, y = result.first.mesh()
    within = (abs(0.8 * x + 0.6 * y - 15) < 14.5) & (abs(0.6 * x - 0.8 * y - 10) < 9.5)
    assert result.bed[within] == pytest.approx((2 * x + y)[within], abs=1e-9)
    assert np.isfinite(result.bed).sum() == pytest.approx(600, rel=0.02) and "is rotated" in result.stdout


def test_release_in_another_crs_keeps_its_volume(swme):
    case = at_start(write_site(swme.directory / "dem.tif", UTM, 10))
    depth = write_site(swme.directory / "h.tif", DEGREES, 1e-4, lambda x, y: 2 + 0 * x, shape=(6, 9))
    west, south = convert([SITE], UTM, DEGREES)[0] - [4.5e-4, 3e-4]
    x, y = (convert(rectangle(west, south, west + 9e-4, south + 6e-4), DEGREES, UTM) - SITE).T
    exact = abs(np.dot(x[:-1], y[1:]) - np.dot(x[1:], y[:-1]))
    assert volume_of(swme.check(case, initial__depth=depth)) == pytest.approx(exact, rel=0.01)
    assert "50% of this lies off the grid" in swme.check(case, initial__depth=depth, grid={"x": [SITE[0], 1e6]})


@pytest.mark.sampled(1)
@pytest.mark.parametrize("ranks", [1, 3])
def test_fine_survey_on_a_vast_grid(swme, ranks):
    """Sampled over the whole grid, it would need 1e11 points."""
    case = at_start(write_site(swme.directory / "dem.tif", UTM, 100, shape=(400, 400)))
    depth = write_site(swme.directory / "h.tif", 32633, 0.1, lambda x, y: 2 + 0 * x, shape=(200, 300))
    result = swme.run(case, initial__depth=depth, ranks=ranks)
    assert result.first["h"].sum() * 100**2 == pytest.approx(2 * 20 * 30, rel=0.005)


def test_second_raster_whose_crs_only_has_another_name_is_not_moved(swme):
    place, values = (650000, 5240000, 10), np.arange(16.0).reshape(4, 4)
    bed = write_raster(swme.directory / "dem.tif", np.zeros((4, 4)), *place, UTM)
    result = swme.run(at_start(bed), initial__depth=write_raster(swme.directory / "h.tif", values, *place, 25832))
    assert np.array_equal(result.first["h"], values) and "warning" not in result.stdout


@pytest.mark.parametrize("epsg", [UTM, MERCATOR])
def test_polygons_without_a_crs_beside_a_reprojected_bed(swme, epsg):
    case = at_start(write_site(swme.directory / "dem.tif", MERCATOR, 15))
    ring = convert(SITE + rectangle(0, 0, 50, 40), UTM, epsg).tolist()
    depth = {"polygons": write_polygons(swme.directory / "release.geojson", ([ring], {})), "value": 1}
    assert volume_of(swme.check(case, initial__depth=depth)) == pytest.approx(2000)


def test_crs_from_the_case(swme):
    bed = write_raster(swme.directory / "dem.tif", np.zeros((9, 9)), -78.44, -0.68, 1 / 3600)
    assert "look like degrees" in swme.refusal(at_start(bed))
    assert "zone 17S" in swme.check(at_start({**bed, "crs": "EPSG:4326"}))
    assert "cells of 0.000277778" in swme.check(at_start({**bed, "crs": "none"}))
    assert "expected a CRS" in swme.refusal(at_start({**bed, "crs": "EPSG:0"}))


@pytest.mark.parametrize("target, cause", [(DEGREES, "a projected CRS in metres"), (MERCATOR, "such as EPSG:32632")])
def test_grid_must_be_in_true_metres(swme, target, cause):
    assert cause in swme.refusal(at_start(write_site(swme.directory / "dem.tif", UTM, 10), grid={"crs": target}))


def test_longitudes_beyond_180(swme):
    bed = write_raster(swme.directory / "dem.tif", np.ones((20, 20)), 359.9, 51.5, 1e-4, DEGREES)
    assert inner(swme.run(at_start(bed)).bed) == pytest.approx(1)


@pytest.mark.parametrize("epsg, words", [
    ("+proj=tmerc +lon_0=12 +ellps=bessel", "no datum shift is known"), (25833, None)])
def test_rough_datum_shift(swme, epsg, words):
    depth = write_site(swme.directory / "h.tif", epsg, 10, lambda x, y: 1 + 0 * x, shape=(4, 4))
    report = swme.check(at_start(write_site(swme.directory / "dem.tif", UTM, 10)), initial__depth=depth, ranks=2)
    assert words in report if words else "datum shift" not in report


def test_datum_whose_shift_is_rough_at_the_site(swme):
    """EPSG has no shift for Arc 1960 that is better than 6 m."""
    bed = write_raster(swme.directory / "dem.tif", np.ones((4, 4)), 36.8, -1.3, 1e-4, 4210)
    assert "only approximate" in swme.check(at_start(bed))


def test_maps_have_no_vertical_datum(swme):
    bed = write_raster(swme.directory / "dem.tif", np.zeros((4, 4)), *SITE, 10, "25832+5783", gdal.GDT_Float32)
    gdal.Translate(str(swme.directory / "dem.bil"), str(swme.directory / "dem.tif"), outputSRS="EPSG:25832+5783")
    for name in (bed["file"], "dem.bil"):
        with_heights = gdal.Open(str(swme.run(at_start({"file": name})).directory / "peak_depth.tif"))
        gdal.SetConfigOption("GTIFF_REPORT_COMPD_CS", "YES")
        system = with_heights.GetSpatialRef()
        gdal.SetConfigOption("GTIFF_REPORT_COMPD_CS", None)
        assert system.IsProjected() and not system.IsCompound()


@pytest.mark.parametrize("west", [-180, 0])
def test_global_raster_without_a_crs_beside_a_bed_in_degrees(swme, west):
    case = at_start(write_site(swme.directory / "dem.tif", DEGREES, 1 / 9000))
    depth = write_raster(swme.directory / "h.tif", np.ones((180, 360)), west, -90)
    assert volume_of(swme.check(case, initial__depth=depth)) == volume_of(swme.check(case)) > 0
