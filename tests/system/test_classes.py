"""Fields from maps of classes, and water levels from polygons."""
import shutil
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal

from support.gis import rectangle, write_polygons, write_raster
from support.program import ROOT

GRID = {"grid": {"x": [0, 4], "y": [0, 2], "cell_size": 1}, "initial": {"depth": 0}, "time": {"end": 0}}
TABLE = {1: 0.03, 2: 0.1, 255: 0.5, 40: 7}


def land_use(swme, **keys):
    codes = np.array([[1, 255, 2, 2], [1, 255, 2, np.nan]])
    return {**write_raster(swme.directory / "use.tif", codes, unit="ft"), "table": TABLE, **keys}


def test_values_are_averaged_and_not_codes(swme):
    assert swme.run(GRID, bed=land_use(swme)).bed[0].tolist() == [0.03, 0.5, 0.1, 0.1]
    coarse = swme.run(GRID, initial__depth=land_use(swme), grid__cell_size=2, ranks=2)
    assert coarse.first["h"][0] == pytest.approx([0.265, 0.075])


def test_reprojected_classes_stay_within_their_values(swme):
    codes = 1 + 39 * (np.indices((60, 60)).sum(axis=0) % 2)
    use = write_raster(swme.directory / "use.tif", codes, 8.997, 46.997, 1e-4, 4326, gdal.GDT_Byte, nodata=None)
    grid = {"x": [499900, 500100], "y": [5205100, 5205300], "cell_size": 50, "crs": "EPSG:32632"}
    first = swme.run(GRID, grid=grid, initial__depth={**use, "table": TABLE}).first
    assert first["h"] == pytest.approx(3.515, rel=0.03)


def test_classes_of_an_attribute_are_names_or_numbers(swme):
    name = write_polygons(swme.directory / "use.geojson", ([rectangle(0, 0, 1.5, 2)], {"use": " Wald", "code": 2}),
                          ([rectangle(1.5, 0, 3, 2)], {"use": "Grünland", "code": 1.0}))
    for attribute, table in [("use", {"wald": 0.1, "Grünland": 0.03}), ("code", TABLE)]:
        field = {"polygons": name, "attribute": attribute, "table": table, "background": 0.2}
        assert swme.run(GRID, bed=field).bed[0] == pytest.approx([0.1, 0.065, 0.03, 0.2])
    field = {"polygons": name, "attribute": "use", "table": {"Wald": 1}}
    assert "the table lacks the class 'Grünland', which feature 2 of" in swme.refusal(GRID, bed=field)
    assert swme.run(GRID, bed={**field, "default": 3}).bed[0] == pytest.approx([1, 2, 3, 0])


@pytest.mark.parametrize("keys, cause", [
    ({"table": {1: 0.03, 2: 0.1}}, "the table lacks the class 255, which"),
    ({"table": [1, 2]}, "a value for each class"),
    ({"table": {"forest": 1}}, "the classes of a raster are numbers"),
    ({"table": {1: -1}}, "table.1: expected a finite"),
    ({"table": {1: 1, "1.0": 2}}, "has this class already"), ({"table": None, "default": 1}, "")], ids=str)
def test_bad_table_is_refused(swme, keys, cause):
    field = {key: value for key, value in land_use(swme, **keys).items() if value is not None}
    message = swme.refusal(GRID, friction={"law": "manning", "n": field}, ranks=2 if "255" in cause else 1)
    assert (cause or "'default' belongs beside a 'table'") in message


def rough_flow(swme, field, grid=GRID["grid"], **how):
    """A flow that depends on Manning's n in every cell"""
    case = {"grid": grid, "model": {"order": 0}, "initial": {"depth": 1, "u": 1}, "time": {"end": 0.5}}
    return swme.run(case, friction={"law": "manning", "n": field}, **how)


@pytest.mark.parametrize("gap", ["nodata", "key", "mask", "mosaic"])
@pytest.mark.parametrize("size", [1, 2])
def test_nodata_takes_the_default(swme, gap, size):
    codes = np.array([[1, 2, 7, 2], [1, 1, 7, 2]])
    field = write_raster(swme.directory / "use.tif", codes, kind=gdal.GDT_Byte, nodata=7 if gap == "nodata" else None)
    if gap == "mask":
        raster = gdal.Open(str(swme.directory / "use.tif"), gdal.GA_Update)
        raster.CreateMaskBand(gdal.GMF_PER_DATASET)
        raster.GetRasterBand(1).GetMaskBand().WriteArray(255 * (codes != 7))
        del raster
    if gap == "mosaic":
        write_raster(swme.directory / "a.tif", codes[:, :2], nodata=None)
        write_raster(swme.directory / "b.tif", codes[:, 3:], west=3, nodata=None)
        gdal.BuildVRT(str(swme.directory / "use.vrt"), [str(swme.directory / name) for name in ("a.tif", "b.tif")])
        field = {"file": "use.vrt"}
    field |= {"table": {0: 9, 1: 0.25, 2: 0.5, 7: 9}, **({"nodata": 7} if gap == "key" else {})}
    values = np.array([[0.25, 0.5, 0.125, 0.5], [0.25, 0.25, 0.125, 0.5]])
    grid = {**GRID["grid"], "cell_size": size}
    result = rough_flow(swme, {**field, "default": 0.125}, grid, ranks=size)
    result.assert_same_bits(rough_flow(swme, write_raster(swme.directory / "n.tif", values), grid))
    assert "that have no data take the" in str(result.summary["notes"])
    depth = swme.run(GRID, grid=grid, initial__depth={**field, "default": 0.125}).first["h"]
    assert depth == pytest.approx(values if size == 1 else np.array([[0.3125, 0.3125]]))
    if size == 1:
        message = swme.refusal(GRID, friction={"law": "manning", "n": field})
        assert "has no class in the cell at x = 2.5, y = 0.5; give a 'default'" in message


def test_reprojected_nodata_is_a_class_that_the_table_lacks(swme):
    codes = np.random.default_rng(1).choice([1, 2, 7], (60, 60))
    grid = {"x": [499900, 500100], "y": [5205100, 5205300], "cell_size": 50, "crs": "EPSG:32632"}
    results = []
    for nodata in (7, None):
        use = write_raster(swme.directory / "use.tif", codes, 8.997, 46.997, 1e-4, 4326, gdal.GDT_Byte, nodata=nodata)
        results.append(rough_flow(swme, {**use, "table": TABLE, "default": 0.5}, grid, ranks=2 if nodata else 1))
    results[0].assert_same_bits(results[1])


def test_beyond_a_map_only_what_is_needed_takes_the_default(swme):
    field = {**write_raster(swme.directory / "use.tif", np.ones((2, 2))), "table": TABLE, "default": 0.5}
    result = rough_flow(swme, field)
    expected = write_raster(swme.directory / "n.tif", np.array([[0.03, 0.03, 0.5, 0.5]] * 2))
    result.assert_same_bits(rough_flow(swme, expected))
    assert "the cells beyond" in str(result.summary["notes"])
    assert swme.run(GRID, initial__depth=field).first["h"][0].tolist() == [0.03, 0.03, 0, 0]
    assert np.isnan(swme.run(GRID, bed=field).bed[:, 2:]).all()


def test_empty_attribute_takes_the_default(swme):
    name = write_polygons(swme.directory / "use.geojson", ([rectangle(0, 0, 2, 2)], {"code": 1}),
                          ([rectangle(2, 0, 3, 2)], {"code": None}))
    field = {"polygons": name, "attribute": "code", "table": {0: 9, 1: 2}}
    assert swme.run(GRID, bed={**field, "default": 3}).bed[0].tolist() == [2, 2, 3, 0]
    assert "give a 'default'" in swme.refusal(GRID, bed=field)


def test_run_that_began_without_the_default_in_gaps_goes_on(swme):
    directory = Path(shutil.copytree(ROOT / "tests/data/checkpoint-2-classes", swme.directory / "stored"))
    for name in ("case.yaml", "use.asc", "levee.geojson"):
        shutil.move(directory / name, swme.directory)
    case = swme.directory / "case.yaml"
    assert swme.run(case).summary["volume"]["initial"] == 31.5
    for end in (0.2, 0.3):
        continued = swme.run(case, "--restart", output=directory, time__end=end)
        assert continued.summary["volume"]["initial"] == 31 and continued.imbalance < 1e-14


def test_surface_from_polygons_is_dry_outside_them(swme):
    name = write_polygons(swme.directory / "lakes.geojson", ([rectangle(0, 0, 1.25, 2)], {"level": -1}),
                          ([rectangle(3, 0, 4, 2)], {"level": 0}))

    def depths(**keys):
        return swme.run(GRID, bed=-5, initial={"surface": {"polygons": name, **keys}}).first["h"][0].tolist()
    assert depths(value=-2) == [3, 0.75, 0, 3] and depths(attribute="level") == [4, 1, 0, 5]
    assert depths(value=-2, background=-4) == [3, 1.5, 1, 3]
