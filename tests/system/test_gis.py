"""Rasters and polygons."""
import shutil

import numpy as np
import pytest
from osgeo import gdal, osr

from support.gis import ASCII_GRID, UTM, at_start, crs, rectangle, write_polygons, write_raster
from support.program import ROOT

AWKWARD = ROOT / "tests/data/awkward"
gdal.UseExceptions()


@pytest.mark.parametrize("name", ["clean", "centre", "decimal_comma", "windows", "nan_body", "oblong_cells", "utf-16"])
def test_ascii_grids_as_people_save_them(swme, name):
    if name == "utf-16":
        (swme.directory / "utf-16.asc").write_text((AWKWARD / "clean.asc").read_text(), encoding="utf-16")
    else:
        shutil.copy(AWKWARD / f"{name}.asc", swme.directory)
    result = swme.run(at_start({"file": f"{name}.asc"}))
    expected = 10.5 + np.arange(3)[:, None] - 0.25 * np.arange(4)
    if name == "nan_body":
        expected[1, 1] = np.nan
    assert np.array_equal(result.bed, expected, equal_nan=True)
    assert np.array_equal(result.first["h"], np.isfinite(expected))
    assert list(result.first["x"]) == [1003, 1008, 1013, 1018]
    assert list(result.first["y"]) == list(2000.25 + (4 if name == "oblong_cells" else 5) * np.array([0.5, 1.5, 2.5]))


def test_ascii_grid_keeps_double_precision(swme):
    (swme.directory / "fine.asc").write_text((AWKWARD / "clean.asc").read_text().replace("10.5 ", "1500.123456789 "))
    assert swme.run(at_start({"file": "fine.asc"})).bed[0, 0] == 1500.123456789


@pytest.mark.parametrize("name, cause", [("degrees", "look like degrees"), ("truncated", "row 2 of the 3")])
def test_unusable_ascii_grids(swme, name, cause):
    message = swme.refusal(at_start({"file": str(AWKWARD / f"{name}.asc")}), ranks=2)
    assert f"{name}.asc" in message and cause in message


@pytest.mark.parametrize("nodata, gap", [
    ("-9999", "-9999.0"), ("-9999", "nan"), ("-9999", "NaN"), ("nan", "nan"), ("-9999", "null"),
    ("-3.4028235e+38", "-3.4028235e+38"), ("-3.4028234663852886e+38", "-3.4028234663852886e+38")])
@pytest.mark.parametrize("first", [False, True])
def test_no_data_anywhere_in_an_ascii_grid(swme, nodata, gap, first):
    (swme.directory / "dem.asc").write_text(ASCII_GRID.replace("-9999", nodata).replace("1.5" if first else "6.5", gap))
    expected = [[4, 5, 6.5], [np.nan, 2, 3]] if first else [[4, 5, np.nan], [1.5, 2, 3]]
    assert np.array_equal(swme.run(at_start({"file": "dem.asc"})).bed, expected, equal_nan=True)


@pytest.mark.parametrize("right, wrong, cause", [
    ("4 5", "4 #N/A", "dem.asc:8: expected a number"), ("4 5", "4 5m", "dem.asc:8: expected a number"),
    ("1.5", "NA", "dem.asc:7: expected a number"), ("4 5", "4 \u22125", "dem.asc:8: expected a number"),
    ("6.5", "1,006.5", "dem.asc:8: expected a number"), ("6.5", "6,5", "points from line 7 and commas from line 8"),
    ("2 3", "2 3 7", "holds 7 values, more than the 3 x 2 of its header; line 7"), ("2 3", "3", "line 7 is the first"),
    ("cellsize 5", "cellsize 5ft", "dem.asc:5: expected a number"), ("6.5", "NAN", "or nan for no data, found 'NAN'"),
    ("-9999\n1.5", "-1\n-9999", "-9999 in row 1, column 1, which looks like no data")])
def test_ascii_grid_that_gdal_would_misread(swme, right, wrong, cause):
    (swme.directory / "dem.asc").write_text(ASCII_GRID.replace(right, wrong), encoding="utf-8")
    assert cause in swme.refusal(at_start({"file": "dem.asc"}), ranks=2)


def test_ascii_grid_with_folded_rows_and_one_from_grass(swme):
    (swme.directory / "folded.asc").write_text(ASCII_GRID.replace("2 3\n", "2\n3 "))
    (swme.directory / "grass.asc").write_text("north: 210\nsouth: 200\neast: 115\nwest: 100\nrows: 2\ncols: 3\n"
                                              "type: double\n1.5 2 3\n4 5 6.5\n")
    for name in ("folded.asc", "grass.asc"):
        assert swme.run(at_start({"file": name})).bed.tolist() == [[4, 5, 6.5], [1.5, 2, 3]]


def test_release_on_no_data(swme):
    bed = write_raster(swme.directory / "dem.tif", np.array([[np.nan, 0, 0, 0]] * 2))
    wholly, partly = ({"polygons": write_polygons(swme.directory / f"{east}.geojson", ([rectangle(0, 0, east, 2)], {})),
                       "value": 1} for east in (1, 4))
    raster = write_raster(swme.directory / "release.tif", np.ones((2, 1)))
    for release in (wholly, raster):
        assert "where the bed has no data" in swme.refusal(at_start(bed), initial__depth=release, ranks=2)
    assert "25% of this lies on cells that are solid or have no data" in swme.run(
        at_start(bed), initial__depth=partly, ranks=2).stdout


def test_grid_with_a_byte_order_mark_keeps_its_crs(swme):
    shutil.copy(AWKWARD / "windows.asc", swme.directory)
    (swme.directory / "windows.prj").write_text(crs(2263).ExportToWkt(["FORMAT=WKT1_ESRI"]))
    assert "Long Island (ftUS)', and is reprojected" in swme.check(at_start({"file": "windows.asc"}))


def test_south_up_scaled_integer_raster(swme):
    values = np.arange(12.0).reshape(3, 4)
    bed = write_raster(swme.directory / "höhe 1.tif", values, kind=gdal.GDT_Int16, south_up=True, scale=0.5)
    assert np.array_equal(swme.run(at_start(bed)).bed, values / 2)


@pytest.mark.parametrize("grid, shape", [
    ({"x": [104.5, 113], "y": [206, 999]}, (5, 5)), ({"cell_size": 6}, (2, 3)),
    ({"x": [102, 118], "y": [202, 214], "cell_size": 0.5}, (24, 32)), ({"cells": [5, 2]}, (2, 5))], ids=str)
def test_cropping_and_resampling_keep_a_plane(swme, grid, shape):
    x, y = np.meshgrid(101 + 2 * np.arange(10), 201 + 2 * np.arange(8))
    bed = write_raster(swme.directory / "dem.tif", 0.3 * x - 0.1 * y, 100, 200, 2)
    result = swme.run(at_start(bed, grid=grid), ranks=2)
    x, y = result.first.mesh()
    assert result.bed.shape == shape and result.bed == pytest.approx(0.3 * x - 0.1 * y, abs=1e-12)


def test_nodata_is_a_wall_or_lets_water_out(swme):
    inner = np.fromfunction(lambda j, i: 0.1 * np.sin(i) - 0.05 * j, (9, 12))
    padded = write_raster(swme.directory / "padded.tif", np.pad(inner, 3, constant_values=np.nan), -3, -3)
    plain = write_raster(swme.directory / "plain.tif", inner)
    case = {"initial": {"depth": "x < 4 ? 1 : 0", "v": "zeta"}, "time": {"end": 3}}

    walled = swme.run({**case, "bed": padded, "boundaries": {"nodata": "wall"}}, ranks=3)
    expected = swme.run({**case, "bed": plain, "boundaries": {"all": "wall"}}).last
    for name in expected.fields():
        assert np.array_equal(walled.last[name], np.pad(expected[name], 3)), name

    drained = swme.run({**case, "bed": padded})
    volume = drained.summary["volume"]
    assert volume["outflow"] > 0.1 * volume["initial"] and volume["inflow"] == 0 and drained.imbalance < 1e-12


def test_rasters_for_depth_and_friction(swme):
    bed = write_raster(swme.directory / "dem.tif", np.zeros((4, 6)))
    patch = write_raster(swme.directory / "patch.tif", np.array([[2, np.nan]]), 2, 0, 2)
    far = write_raster(swme.directory / "far.tif", np.ones((2, 2)), 50, 0)
    expected = np.zeros((4, 6))
    expected[:2, 2:4] = 2
    assert np.array_equal(swme.run(at_start(bed), initial__depth=patch).first["h"], expected)
    assert "misses the grid" in swme.refusal(at_start(bed), initial__depth=far)
    friction = {"law": "newtonian", "viscosity": patch, "slip_length": 0}
    assert "friction.viscosity" in swme.refusal(at_start(bed), friction=friction)


def test_polygons_with_holes_overlaps_and_attributes(swme):
    name = write_polygons(swme.directory / "release.geojson",
                          ([rectangle(0.5, 0, 4, 3), rectangle(1, 1, 2, 1.75)], {"thickness": 2}),
                          ([rectangle(3.5, 2, 9, 3)], {"thickness": 4}))
    case = at_start(0, grid={"x": [0, 5], "y": [0, 3], "cells": [5, 3]})
    first = swme.run(case, initial__depth={"polygons": name, "attribute": "thickness"}, ranks=2).first
    assert first["h"].tolist() == [[1, 2, 2, 2, 0], [1, 0.5, 2, 2, 0], [1, 2, 2, 3, 4]]
    first = swme.run(case, initial__depth={"polygons": name, "value": 1, "background": 3}).first
    assert first["h"].tolist() == [[2, 1, 1, 1, 3], [2, 2.5, 1, 1, 3], [2, 1, 1, 1, 1]]


@pytest.mark.parametrize("driver, suffix", [("ESRI Shapefile", "shp"), ("ESRI Shapefile", "shp.zip"), ("GPKG", "gpkg"),
                                            ("GML", "gml"), ("SQLite", "sqlite"), ("OGR_GMT", "gmt")])
def test_release_in_other_vector_formats(swme, driver, suffix):
    name = write_polygons(swme.directory / "release.geojson", ([rectangle(0.5, 1, 3, 2.5)], {"d": 2}))
    gdal.VectorTranslate(str(swme.directory / f"release.{suffix}"), str(swme.directory / name), format=driver)
    case = {"grid": {"x": [0, 4], "y": [0, 4], "cells": [4, 4]}, "time": {"end": 0},
            "initial": {"depth": {"polygons": f"release.{suffix}", "attribute": "d"}}}
    (swme.directory / "release.xsd").unlink(missing_ok=True)
    inputs = set(swme.directory.glob("release.*"))
    assert swme.run(case).summary["volume"]["initial"] == pytest.approx(7.5)
    assert set(swme.directory.glob("release.*")) == inputs


def test_polygons_move_into_the_crs_of_the_bed(swme):
    bed = write_raster(swme.directory / "dem.tif", np.zeros((6, 6)), 650000, 5240000, 10, UTM)
    to_degrees = osr.CoordinateTransformation(crs(UTM), crs(4326))
    ring = [to_degrees.TransformPoint(*corner)[:2] for corner in rectangle(650010, 5240020, 650035, 5240030)]
    name = write_polygons(swme.directory / "release.geojson", ([ring], {}))
    depth = swme.run(at_start(bed), initial__depth={"polygons": name, "value": 1}).first["h"]
    assert depth[2] == pytest.approx([0, 1, 1, 0.5, 0, 0], abs=1e-6) and depth.sum() == pytest.approx(2.5)


@pytest.mark.parametrize("feature, kind, cause", [
    (([rectangle(0, 0, 1, 1)], {"depth": 1}), "Polygon", "no attribute 'thickness'; it has depth"),
    (([rectangle(0, 0, 1, 1)], {"thickness": None}), "Polygon", "feature 1"),
    (([rectangle(0, 0, 1, 1)], {"thickness": "1,500"}), "Polygon", "decimals or thousands"),
    (([rectangle(70, 0, 71, 1)], {"thickness": 1}), "Polygon", "miss the grid"),
    (([[[1.5, 3], [3, 3], [3, 1.5], [1.5, 3]]], {"thickness": 1}), "Polygon", "miss the grid"),
    (([[[0, 0], [1, 1], [1, 0], [0, 1], [0, 0]]], {"thickness": 1}), "Polygon", "not a valid polygon"),
    (([1, 1], {"thickness": 1}), "Point", "expected a polygon"),
    ((rectangle(0, 0, 1, 1)[:4], {"thickness": 1}), "LineString", "found an open LINESTRING"),
], ids=["missing", "empty", "comma", "elsewhere", "past a corner", "crossed", "point", "open"])
def test_unusable_polygons(swme, feature, kind, cause):
    name = write_polygons(swme.directory / "release.geojson", feature, kind=kind)
    message = swme.refusal(at_start(0, grid={"x": [0, 2], "y": [0, 2], "cells": [2, 2]}),
                           initial__depth={"polygons": name, "attribute": "thickness"})
    assert name in message and cause in message
