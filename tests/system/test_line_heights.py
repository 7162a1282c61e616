"""The unit and the direction of crests that come from files of lines."""
import numpy as np
import pytest
from osgeo import ogr, osr

from support.gis import crs, write_raster

FOOT, US_FOOT = 0.3048, 1200 / 3937
WEST, SOUTH = 590000, 4510000  # in New York
GRID = {"x": [WEST, WEST + 40], "y": [SOUTH, SOUTH + 40], "cell_size": 10, "crs": "EPSG:26918"}
CASE = {"grid": GRID, "bed": -20, "initial": {"depth": f"x < {WEST + 20}"}, "time": {"end": 0.1}}
LEVEE = [(WEST + 20, SOUTH - 200), (WEST + 20, SOUTH + 200)]
DRIVERS = {"gpkg": "GPKG", "shp": "ESRI Shapefile", "fgb": "FlatGeobuf", "geojson": "GeoJSON", "dxf": "DXF",
           **dict.fromkeys(["shp.zip", "shz", "folder"], "ESRI Shapefile")}
UTM_3D = "+proj=utm +zone=18 +datum=NAD83 +vunits=us-ft"
UTM_DOWN = crs(UTM_3D).ExportToWkt(["FORMAT=WKT2_2018", "MULTILINE=NO"]).replace(",up,", ",down,")


def on_map(points, code):
    return [point[:2] for point in osr.CoordinateTransformation(crs(26918), crs(code)).TransformPoints(points)]


def write_levee(swme, ending, horizontal, vertical=None, shape="LINESTRING Z ({})", points=LEVEE):
    """With a z of 14, and a 'top' of 12"""
    name = f"levee{next(swme.numbers)}.{ending}"
    file = ogr.GetDriverByName(DRIVERS[ending]).CreateDataSource(str(swme.directory / name))
    geometry = ogr.CreateGeometryFromWkt(shape.format(",".join(f"{x} {y} 14" for x, y in on_map(points, horizontal))))
    layer = file.CreateLayer("levee", crs(f"{horizontal}+{vertical}" if vertical else horizontal),
                             geometry.GetGeometryType())
    if ending != "dxf":
        layer.CreateField(ogr.FieldDefn("top", ogr.OFTReal))
    feature = ogr.Feature(layer.GetLayerDefn())
    feature.SetGeometry(geometry)
    if ending != "dxf":
        feature["top"] = 12
    layer.CreateFeature(feature)
    return name


def crest_and_warnings(swme, case=CASE, ranks=1, **barrier):
    result = swme.run(case, barriers=barrier, ranks=ranks)
    crest = result.table("barrier_profile.csv")["crest"]
    return crest, " ".join(text for text in result.summary["warnings"] if "unit" in text)


@pytest.mark.parametrize("ending", ["gpkg", "shp", "shp.zip", "shz", "folder", "fgb", "geojson"])
@pytest.mark.parametrize("horizontal, vertical, factor", [
    (26918, 6360, US_FOOT), (2263, 6360, US_FOOT), (4269, 8228, FOOT), (2263, 5703, 1), (26918, 6358, -US_FOOT)])
def test_z_follows_the_vertical_crs(swme, ending, horizontal, vertical, factor):
    crest, warnings = crest_and_warnings(swme, lines=write_levee(swme, ending, horizontal, vertical))
    assert crest == pytest.approx([14 * factor] * 4, rel=1e-12) and not warnings


@pytest.mark.parametrize("ending, horizontal, keys, factor", [
    ("dxf", 2263, {"crs": "EPSG:2263+6360"}, US_FOOT), ("dxf", 26918, {"crs": "EPSG:26918+5715"}, -1),
    ("shp", 2263, {"crs": "EPSG:2263+5703"}, 1), ("dxf", 26918, {"crs": UTM_3D}, US_FOOT),
    ("gpkg", UTM_3D, {}, US_FOOT), ("shp", 26918, {"crs": UTM_DOWN}, -US_FOOT), ("dxf", 26918, {}, 1),
    ("gpkg", 2263, {"unit": "m"}, 1), ("gpkg", 2263, {"unit": "ft"}, FOOT),
    ("gpkg", "26918+6360", {"unit": "cm"}, 0.01)], ids=lambda value: str(value)[:30])
def test_keys_and_a_third_axis(swme, ending, horizontal, keys, factor):
    crest, warnings = crest_and_warnings(swme, lines=write_levee(swme, ending, horizontal), **keys)
    assert crest == pytest.approx([14 * factor] * 4, rel=1e-12) and not warnings


def test_raster_follows_a_third_axis(swme):
    bed = write_raster(swme.directory / "bed.tif", np.full((4, 4), 14.0), WEST, SOUTH, 10)
    assert swme.run(CASE, bed={**bed, "crs": UTM_3D}).bed == pytest.approx(14 * US_FOOT, rel=1e-12)


def test_map_in_feet_warns_only_where_its_heights_count(swme):
    name = write_levee(swme, "shp", 2263)
    crest, warnings = crest_and_warnings(swme, lines=name, ranks=2)
    assert crest == pytest.approx([14 * US_FOOT] * 4, rel=1e-12)
    assert "names no unit for its heights, so they are taken to be in US survey foot" in warnings
    for keys, expected in [({"crest": 3}, 3), ({"height": 3}, -17)]:
        crest, warnings = crest_and_warnings(swme, lines=name, **keys)
        assert list(crest) == [expected] * 4 and not warnings


def test_drawing_in_the_feet_of_the_bed(swme):
    (x, y), = on_map([(WEST, SOUTH)], 2263)
    bed = write_raster(swme.directory / "bed.tif", np.ones((40, 40)), x - 100, y - 100, 10, 2263, unit="ft")
    crest, warnings = crest_and_warnings(swme, {**CASE, "bed": bed}, lines=write_levee(swme, "dxf", 2263))
    assert crest == pytest.approx(14 * US_FOOT, rel=1e-12) and "US survey foot" in warnings
    crest, warnings = crest_and_warnings(swme, {**CASE, "bed": bed}, lines=write_levee(swme, "dxf", 26918))
    assert set(crest) == {14} and not warnings


@pytest.mark.parametrize("horizontal, vertical, keys, factor, warns", [
    (26918, 6360, {}, US_FOOT, True), (2263, None, {}, US_FOOT, True), (2263, 5703, {}, 1, False),
    (2263, 6360, {"unit": "m"}, 1, False), (26918, 6358, {"unit": "ft"}, -FOOT, False)], ids=str)
def test_crest_in_an_attribute(swme, horizontal, vertical, keys, factor, warns):
    name = write_levee(swme, "gpkg", horizontal, vertical)
    crest, warnings = crest_and_warnings(swme, lines=name, attribute="top", **keys)
    assert crest == pytest.approx([12 * factor] * 4, rel=1e-12) and bool(warnings) == warns


def test_attribute_of_polygons_in_feet_asks_for_its_unit(swme):
    ring = [*LEVEE, (WEST - 200, SOUTH), LEVEE[0]]
    lake = {"polygons": write_levee(swme, "gpkg", 26918, 6360, "POLYGON Z (({}))", ring), "attribute": "top"}
    for keys, level in [({}, 12), ({"unit": "ft"}, 12 * FOOT)]:
        result = swme.run(CASE, initial={"surface": {**lake, **keys}})
        assert result.first["h"][0, 0] == pytest.approx(20 + level)
        assert ("though its CRS is in US survey foot" in str(result.summary["warnings"])) == (not keys)
