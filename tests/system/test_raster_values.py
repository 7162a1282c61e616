"""What the numbers in a raster mean, in each format."""
import re

import numpy as np
import pytest
from osgeo import gdal

from support.gis import ASCII_GRID, UTM, at_start, crs, write_raster
from support.results import volume_of

GROUND = 800 + np.arange(12.0).reshape(3, 4)
PLACE = (650000, 5240000, 10)
US_FOOT = 1200 / 3937


def translate(swme, source, name, **options):
    gdal.Translate(str(swme.directory / name), str(swme.directory / source["file"]), **options)
    return {"file": name}


@pytest.mark.parametrize("factor, how, name", [
    (US_FOOT, {"unit": "US survey foot"}, None), (0.01, {"unit": "cm"}, None), (0.3048, {"unit": "ft"}, "dem.vrt"),
    (US_FOOT, {"epsg": "25832+6360"}, None), (-1, {"epsg": "25832+5715"}, None), (1, {"unit": "m a.s.l."}, None)],
    ids=str)
def test_vertical_unit_and_direction(swme, factor, how, name):
    bed = write_raster(swme.directory / "dem.tif", GROUND / factor, *PLACE, **{"epsg": UTM, **how})
    result = swme.run(at_start(translate(swme, bed, name) if name else bed))
    assert result.bed == pytest.approx(GROUND, rel=1e-14) and ("note" in result.stdout) == (factor != 1)


def test_vertical_unit_in_a_prj_file_or_the_case(swme):
    (swme.directory / "dem.asc").write_text(ASCII_GRID)
    assert swme.run(at_start({"file": "dem.asc", "unit": "dm"})).bed[0, 0] == 0.4
    for text in (crs("25832+6360").ExportToWkt(["FORMAT=WKT1_ESRI"]),
                 "Projection UTM\nZone 32\nDatum WGS84\nZunits FEET\nUnits METERS\nParameters\n"):
        (swme.directory / "dem.prj").write_text(text)
        assert swme.run(at_start({"file": "dem.asc"})).bed[0, 0] == pytest.approx(4 * US_FOOT, rel=1e-5)


def test_headers_of_saga_and_a_crs_with_heights_in_the_case(swme):
    plain = write_raster(swme.directory / "dem.tif", GROUND, *PLACE, UTM, gdal.GDT_Float32)
    assert swme.run(at_start({**plain, "crs": "EPSG:25832+5715"})).bed == pytest.approx(-GROUND)
    bed, header = translate(swme, plain, "dem.sdat"), swme.directory / "dem.sgrd"
    header.write_text(re.sub("UNIT.*", "UNIT = ft", re.sub("Z_FACTOR.*", "Z_FACTOR = 0.1", header.read_text())))
    assert swme.run(at_start(bed)).bed == pytest.approx(0.03048 * GROUND)


def test_world_file_in_another_letter_case(swme):
    plain = write_raster(swme.directory / "a.tif", GROUND, *PLACE)
    bed = translate(swme, plain, "Dem.TIF", creationOptions=["PROFILE=BASELINE", "TFW=YES"])
    (swme.directory / "Dem.TIF.aux.xml").unlink()
    next(swme.directory.glob("Dem.[tT][fF][wW]")).rename(swme.directory / "dem.tfw")
    assert "x from 650000 to 650040" in swme.check(at_start(bed))


def test_depths_without_a_crs_on_a_bed_in_feet(swme):
    case = at_start(write_raster(swme.directory / "dem.tif", GROUND, 1e6, 2e5, 10, 2263, unit="ft"))
    depth = write_raster(swme.directory / "depth.tif", np.ones((3, 4)), 1e6, 2e5, 10)
    assert "depth.tif are in feet, but its values are read as metres" in swme.check(case, initial__depth=depth)
    assert "read as metres" not in swme.check(case, initial__depth={**depth, "unit": "m"})


def test_units_that_are_in_doubt(swme):
    bed = write_raster(swme.directory / "dem.tif", GROUND, *PLACE, UTM, unit="cubits")
    assert "'cubits' of" in swme.check(at_start(bed)) and "cubits" not in swme.check(at_start({**bed, "unit": "m"}))
    bed = write_raster(swme.directory / "dem.tif", GROUND, *PLACE, "25832+6360", unit="m")
    assert "say which with 'unit'" in swme.refusal(at_start(bed))
    result = swme.run(at_start(write_raster(swme.directory / "dem.tif", np.full((4, 4), 100), 1e6, 2e5, 10, 2263)))
    assert result.bed[2, 2] == pytest.approx(100 * US_FOOT) and "names no unit" in result.stdout


@pytest.mark.parametrize("unit, size", [("meters x 100", 1), ("ft*100", 0.3048)])
def test_factor_in_the_unit_of_a_band(swme, unit, size):
    bed = write_raster(swme.directory / "dem.tif", 100 * GROUND, *PLACE, UTM, unit=unit)
    assert re.search(f"'{re.escape(unit)}' of .* names a factor; add 'factor: 0.01'", swme.refusal(at_start(bed)))
    scaled = write_raster(swme.directory / "scaled.tif", 100 * GROUND, *PLACE, UTM, unit=unit, scale=0.01)
    for field in {**bed, "factor": 0.01}, {**bed, "unit": f"{size / 100} m"}, scaled:
        assert swme.run(at_start(field)).bed == pytest.approx(size * GROUND, rel=1e-14)


def test_multiplier_of_grass(swme):
    (swme.directory / "dem.txt").write_text("north: 2\nsouth: 0\neast: 2\nwest: 0\nrows: 2\ncols: 2\nmultiplier: 0.5\n"
                                            "1 2\n3 4\n")
    assert swme.run(at_start({"file": "dem.txt"})).bed.tolist() == [[1.5, 2], [0.5, 1]]


@pytest.mark.parametrize("kind", ["alpha", "mask"])
def test_masked_ground_and_nodata_both_count(swme, kind):
    raster = gdal.GetDriverByName("GTiff").Create(str(swme.directory / "dem.tif"), 3, 1, 1 + (kind == "alpha"),
                                                  gdal.GDT_Float32, options=["ALPHA=YES"])
    raster.SetGeoTransform((0, 1, 0, 1, 0, -1))
    raster.GetRasterBand(1).SetNoDataValue(-1)
    raster.GetRasterBand(1).WriteArray(np.array([[0, 700, -1]]))
    if kind == "mask":
        raster.CreateMaskBand(gdal.GMF_PER_DATASET)
    (raster.GetRasterBand(2) if kind == "alpha" else raster.GetRasterBand(1).GetMaskBand()).WriteArray(
        np.array([[0, 255, 255]]))
    del raster
    assert np.array_equal(swme.run(at_start({"file": "dem.tif"})).bed, [[np.nan, 700, np.nan]], equal_nan=True)


@pytest.mark.sampled(2)
@pytest.mark.parametrize("mark, scale", [(32767, 1), (65535, 0.1), (-999, 1), (np.float32(-3.4e38), 1)])
def test_undeclared_mark_and_the_key_that_declares_it(swme, mark, scale):
    values = np.where(GROUND == 800, mark, GROUND / scale)
    bed = write_raster(swme.directory / "dem.tif", values, kind=gdal.GDT_Float32, scale=scale, nodata=None)
    advice = swme.refusal(at_start(bed)).split("'nodata: ")[1].split("'")[0]
    assert volume_of(swme.check(at_start({**bed, "nodata": advice}))) == 11


def test_sea_floor_may_lie_at_a_usual_mark(swme):
    assert swme.run(at_start(write_raster(swme.directory / "dem.tif", GROUND - 1805, *PLACE))).bed[1, 2] == -999


def write_sea(path):
    file = gdal.GetDriverByName("netCDF").CreateMultiDimensional(str(path))
    group, number = file.GetRootGroup(), gdal.ExtendedDataType.Create(gdal.GDT_Float64)

    def add(name, dimensions, values, **attributes):
        variable = group.CreateMDArray(name, dimensions, number)
        variable.WriteArray(values)
        for key, text in attributes.items():
            variable.CreateAttribute(key, [], gdal.ExtendedDataType.CreateString()).Write(text)
    lat, lon = (group.CreateDimension(name, None, None, 8) for name in ("lat", "lon"))
    add("lat", [lat], 54 + 0.01 * np.arange(8), units="degrees_north")
    add("lon", [lon], 8 + 0.01 * np.arange(8), units="degrees_east")
    add("depth", [lat, lon], np.full((8, 8), 10.0), units="fathoms", positive="down")
    add("error", [lat, lon], np.zeros((8, 8)))


def test_netcdf_with_several_variables_in_degrees(swme):
    write_sea(swme.directory / "sea.nc")
    assert "holds the rasters depth, error" in swme.refusal(at_start({"file": "sea.nc"}))
    result = swme.run(at_start({"file": "sea.nc", "layer": "depth"}), ranks=2)
    assert result.bed[3, 3] == pytest.approx(-18.288) and "WGS 84 is assumed" in result.stdout


def test_mosaic_with_a_gap_and_its_faults(swme):
    tiles = [swme.directory / name for name in ("a.asc", "b.asc")]
    text = ASCII_GRID.replace("NODATA_value -9999\n", "")
    tiles[0].write_text(text)
    tiles[1].write_text(text.replace("xllcorner 100", "xllcorner 120"))
    gdal.BuildVRT(str(swme.directory / "dem.vrt"), list(map(str, tiles))).FlushCache()
    case = at_start({"file": "dem.vrt"})
    assert np.array_equal(swme.run(case, ranks=2).bed[0], [4, 5, 6.5, np.nan, 4, 5, 6.5], equal_nan=True)
    tiles[1].write_text(tiles[1].read_text().replace("4 5", "4 n/a"))
    assert "b.asc:7: expected a number" in swme.refusal(case, ranks=2)
    tiles[0].unlink()
    assert "a.asc" in swme.refusal(case, grid={"x": [100, 110]})


def test_geopackage_with_jpeg_tiles(swme):
    picture = write_raster(swme.directory / "a.tif", np.full((256, 256), 100), *PLACE, UTM, gdal.GDT_Byte, nodata=None)
    bed = translate(swme, picture, "dem.gpkg", creationOptions=["TILE_FORMAT=JPEG"])
    assert swme.run(at_start(bed, grid={"cells": [2, 2]})).bed == pytest.approx(100, abs=1)


@pytest.mark.sampled(3)
@pytest.mark.parametrize("name, driver, options", [
    ("dem.dat", "ENVI", []), ("dem.nc", "netCDF", ["FORMAT=NC"]), ("jpeg.tif", "COG", ["COMPRESS=JPEG"]),
    ("dem.tif", "COG", []), ("dem.nc", "netCDF", ["FORMAT=NC4"]), ("dem.bil", "EHdr", []), ("dem.img", "HFA", []),
    ("dem.sdat", "SAGA", []), ("dem.rst", "RST", []), ("dem.grd", "GSBG", []), ("dem.grd", "GS7BG", []),
    ("dem.gpkg", "GPKG", [])], ids=str)
def test_file_that_is_cut_short(swme, name, driver, options):
    values = np.random.default_rng(1).integers(100, 200, (300, 300))
    kind = gdal.GDT_Byte if "jpeg" in name else gdal.GDT_Float32
    whole = write_raster(swme.directory / "whole.tif", values, *PLACE, UTM, kind, nodata=None)
    case = at_start(translate(swme, whole, name, format=driver, creationOptions=options))
    assert volume_of(swme.check(case)) == 9e6
    content = (swme.directory / name).read_bytes()
    for share in (0.7, 0.98):
        (swme.directory / name).write_bytes(content[:int(share * len(content))])
        assert name in swme.refusal(case)
