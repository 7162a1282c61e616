"""Fields from maps of classes, and water levels from polygons."""
import numpy as np
import pytest
from osgeo import gdal

from test_gis import rectangle, write_polygons, write_raster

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


def test_surface_from_polygons_is_dry_outside_them(swme):
    name = write_polygons(swme.directory / "lakes.geojson", ([rectangle(0, 0, 1.25, 2)], {"level": -1}),
                          ([rectangle(3, 0, 4, 2)], {"level": 0}))

    def depths(**keys):
        return swme.run(GRID, bed=-5, initial={"surface": {"polygons": name, **keys}}).first["h"][0].tolist()
    assert depths(value=-2) == [3, 0.75, 0, 3] and depths(attribute="level") == [4, 1, 0, 5]
    assert depths(value=-2, background=-4) == [3, 1.5, 1, 3]
