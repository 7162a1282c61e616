"""Files of polygons as GIS and CAD programs save them, whole and damaged."""
import numpy as np
import pytest
from osgeo import gdal, ogr

from support.gis import at_start, crs, rectangle, write_polygons
from support.results import volume_of

CASE = at_start(0, grid={"x": [0, 40], "y": [0, 40], "cells": [8, 8]})
SQUARES = [([rectangle(i, j, i + 1, j + 1)], {"d": 1.5, "name": "x" * 40})
           for i in range(0, 40, 4) for j in range(0, 40, 4)]


def save(swme, name, features, **options):
    source = write_polygons(swme.directory / "source.json", *features)
    gdal.VectorTranslate(str(swme.directory / name), str(swme.directory / source), **options)
    return {"polygons": name, "attribute": "d"}


@pytest.mark.sampled(4)
@pytest.mark.parametrize("name, cut, options", [
    ("a.shp", "a.shp", {}), ("a.shp", "a.dbf", {}), ("a.shp", "a.shx", {}),
    ("a.csv", "a.csv", {"layerCreationOptions": ["GEOMETRY=AS_WKT"]}), ("a.gpkg", "a.gpkg", {}), ("a.fgb", "a.fgb", {}),
    ("a.geojson", "a.geojson", {}), ("a.geojsonl", "a.geojsonl", {}), ("a.gml", "a.gml", {}), ("a.kml", "a.kml", {}),
    ("a.dxf", "a.dxf", {"selectFields": []}), ("a.sqlite", "a.sqlite", {}), ("a.tab", "a.map", {}),
    ("a.tab", "a.dat", {}), ("a.mif", "a.mif", {}), ("a.mif", "a.mid", {}), ("a.jml", "a.jml", {}),
    ("a.gmt", "a.gmt", {})], ids=str)
def test_file_that_is_cut_short(swme, name, cut, options):
    depth = save(swme, name, SQUARES, **options)
    if name == "a.dxf":
        depth = {"polygons": name, "value": 1.5}
    assert volume_of(swme.check(CASE, initial__depth=depth)) == pytest.approx(150, rel=1e-2)
    content = (swme.directory / cut).read_bytes()
    for share in (0.55, 0.9):
        (swme.directory / cut).write_bytes(content[:int(share * len(content))])
        result = swme.call("check", swme.write({**CASE, "initial": {"depth": depth}}))
        assert "/a." in result.message if result.status else "if it was cut short" in result.stdout
        assert result.status == 2 or name in ("a.csv", "a.gmt")


def test_deleted_and_empty_features_of_a_shapefile(swme):
    depth = save(swme, "a.shp", SQUARES)
    file = gdal.OpenEx(str(swme.directory / "a.shp"), gdal.OF_UPDATE, open_options=["AUTO_REPACK=NO"])
    file.GetLayer().DeleteFeature(99)
    file.GetLayer().CreateFeature(ogr.Feature(file.GetLayer().GetLayerDefn()))
    del file
    report = swme.check(CASE, initial__depth=depth)
    assert volume_of(report) == 148.5 and "1 of the features" in report


def test_layers_and_styles_of_a_geopackage(swme):
    depth = save(swme, "a.gpkg", SQUARES[:2], layerName="release")
    save(swme, "a.gpkg", SQUARES[:1], layerName="layer_styles", geometryType="NONE", accessMode="update")
    assert volume_of(swme.check(CASE, initial__depth=depth)) == 3
    save(swme, "a.gpkg", SQUARES[:4], layerName="forest", accessMode="update")
    assert "holds the layers release, forest" in swme.refusal(CASE, initial__depth=depth)
    source = {"polygons": "a.gpkg", "layer": "release", "discharge": 1}
    report = swme.check({**CASE, "sources": source, "grid": {**CASE["grid"], "cells": [40, 40]}},
                        initial__depth={**depth, "layer": "Forest"})
    assert volume_of(report) == 6 and "over 2 m^2" in report


def test_closed_polylines_of_a_drawing(swme):
    def polyline(layer, closed, points):
        vertices = "".join(f"10\n{x}\n20\n{y}\n" for x, y in points)
        return f"0\nLWPOLYLINE\n8\n{layer}\n90\n{len(points)}\n70\n{closed}\n{vertices}"
    (swme.directory / "a.dxf").write_text(
        "0\nSECTION\n2\nENTITIES\n" + polyline("release", 1, rectangle(1, 2, 11, 7)[:4])
        + polyline("path", 0, [(0, 0), (9, 9)]) + "0\nTEXT\n8\nrelease\n10\n5\n20\n5\n40\n1\n1\nA1\n"
        "0\nENDSEC\n0\nEOF\n")
    depth = {"polygons": "a.dxf", "value": 2}
    assert "choose a 'layer'" in swme.refusal(CASE, initial__depth=depth)
    assert "it has release, path" in swme.refusal(CASE, initial__depth={**depth, "layer": "forest"})
    assert volume_of(swme.check(CASE, initial__depth={**depth, "layer": "release"})) == 100


def test_decimal_commas_and_a_unit(swme):
    depth = save(swme, "a.shp", SQUARES[:2])
    (swme.directory / "a.dbf").write_bytes((swme.directory / "a.dbf").read_bytes().replace(b"1.5", b"1,5"))
    assert volume_of(swme.check(CASE, initial__depth=depth)) == 3
    (swme.directory / "a.csv").write_text('WKT;d\n"POLYGON((0 0,2 0,2 1,0 1,0 0))";150,5\n')
    assert volume_of(swme.check(CASE, initial__depth={**depth, "polygons": "a.csv", "unit": "cm"})) == 3.01


@pytest.mark.parametrize("text", [
    'WKT,d\n"{0}",1\n   \n\t\n,\n"{1}",1\n \n', 'd;WKT\r\n1;{0}\r\n  \r\n1;{1}\r\n', ' \n\nWKT,d\n"{0}",1\n"{1}",1\n',
    'WKT\n"{0}"\n  \n"{1}"\n', 'wkt \n{0}\n{1}\n', '\ufeff"WKT"\r\n"{0}"\r\n"{1}"\r\n', '{0}\n\n{1}\n',
    '\n"{0}"\n"{1}"\n', 'WKT\n' + '{0}\n' * 500 + '{1}\n', 'polygon,WKT\n1,"{0}"\n2,"{1}"\n',
    ',geometry\n0,"{0}"\n1,"{1}"\n', 'wkt_geom\tid\n{0}\t1\n{1}\t2\n'], ids=lambda text: text[:30])
def test_csv_with_blank_lines_or_one_column(swme, text):
    shapes = "POLYGON ((0 0, 5 0, 5 5, 0 5, 0 0))", "MULTIPOLYGON Z (((10 0 1, 20 0 1, 20 5 1, 10 5 1, 10 0 1)))"
    (swme.directory / "a.csv").write_bytes(text.format(*shapes).encode())
    report = swme.check(CASE, initial__depth={"polygons": "a.csv", "value": 1})
    assert volume_of(report) == 25 + 50 and "warning" not in report and "note" not in report


def test_csv_of_one_column_keeps_its_prj_and_its_faults(swme):
    (swme.directory / "a.csv").write_text("WKT\nPOLYGON ((0 0, 50 0, 50 50, 0 50, 0 0))\n")
    (swme.directory / "a.prj").write_text(crs("+proj=utm +zone=32 +datum=WGS84 +units=ft").ExportToWkt())
    depth = {"polygons": "a.csv", "value": 1}
    assert volume_of(swme.check(CASE, initial__depth=depth, grid__crs=32632)) == pytest.approx(15.24**2, rel=1e-5)
    (swme.directory / "a.csv").write_text("WKT\nPOLYGON ((0 0, 50 0, 50 50, 0 50, 0 0))\nPOLYGON ((0 0, 5")
    message = swme.refusal(CASE, initial__depth=depth)
    assert f"feature 2 of {swme.directory}/a.csv is cut short" in message and "'POLYGON ((0 0, 5'" in message


def test_ring_that_touches_itself_and_a_collection(swme):
    (swme.directory / "a.csv").write_text(
        'WKT,d\n"POLYGON((0 0,9 0,9 9,0 9,0 5,4 7,4 3,0 5,0 0))",1\n'
        '"GEOMETRYCOLLECTION(POLYGON((20 0,22 0,22 1,20 1,20 0)),LINESTRING(22 1,30 1))",1\n')
    report = swme.check(CASE, initial__depth={"polygons": "a.csv", "attribute": "d"})
    assert volume_of(report) == pytest.approx(81 - 8 + 2)


def test_many_overlapping_polygons_against_geos_on_any_ranks(swme):
    random = np.random.default_rng(2)
    triangles = random.uniform(0, 34, (200, 1, 2)) + random.uniform(0, 6, (200, 3, 2))
    rings = [[*corners, corners[0]] for corners in triangles.tolist()]
    depths = random.uniform(1, 2, 200)
    covered, exact = ogr.Geometry(ogr.wkbPolygon), 0
    for ring, depth in zip(rings[::-1], depths[::-1]):
        shape = ogr.CreateGeometryFromJson(f'{{"type": "Polygon", "coordinates": [{ring}]}}')
        exact += depth * shape.Difference(covered).GetArea()
        covered = covered.Union(shape)
    name = write_polygons(swme.directory / "a.geojson", *(([ring], {"d": depth}) for ring, depth in zip(rings, depths)))
    one, three = (swme.run(CASE, initial__depth={"polygons": name, "attribute": "d"}, ranks=ranks) for ranks in (1, 3))
    assert one.summary["volume"]["initial"] == pytest.approx(exact, rel=1e-12)
    one.assert_same_bits(three)
