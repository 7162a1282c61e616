"""The case for an AvaFrame project, and the zoning map at the end of the job."""
import numpy as np
import pytest
import yaml
from osgeo import ogr

from conftest import tool
from test_maps import read_map


def write_shapes(path, shapes, attribute=None):
    path.parent.mkdir(parents=True, exist_ok=True)
    source = ogr.GetDriverByName("ESRI Shapefile").CreateDataSource(str(path))
    layer = source.CreateLayer("shapes", None, ogr.CreateGeometryFromWkt(shapes[0][0]).GetGeometryType())
    if attribute:
        layer.CreateField(ogr.FieldDefn(attribute, ogr.OFTReal))
    for text, value in shapes:
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometry(ogr.CreateGeometryFromWkt(text))
        if value is not None:
            feature.SetField(attribute, value)
        layer.CreateFeature(feature)


def box(west, east, south=1050, north=1150):
    return f"POLYGON (({west} {south}, {east} {south}, {east} {north}, {west} {north}, {west} {south}))"


@pytest.fixture
def project(swme):
    """A slope of 3 in 4 that ends at x = 1400"""
    inputs = swme.directory / "my 'site': #1/Inputs"
    write_shapes(inputs / "REL/a.shp", [(box(1020, 1100), 1.5)], "thickness")
    write_shapes(inputs / "REL/b.shp", [(box(1020, 1100), 3)], "d0")
    write_shapes(inputs / "ENT/ent.shp", [(box(1100, 1200), 0.5), (box(1200, 1300), None)], "thickness")
    write_shapes(inputs / "RES/res.shp", [(box(1300, 1380), None)])
    write_shapes(inputs / "SECREL/sec.shp", [(box(1150, 1190), 1)], "thickness")
    write_shapes(inputs / "DAM/dam.shp", [("LINESTRING Z (1450 1000 806, 1470 1200 806)", 60)], "slope")
    write_shapes(inputs / "LINES/pathAB.shp", [("LINESTRING (1000 1010, 1700 1010)", None)])
    write_shapes(inputs / "LINES/path_aimec.shp", [("LINESTRING (1000 1100, 1700 1100)", None)])
    write_shapes(inputs / "POINTS/split.shp", [("POINT (1400 1100)", None)])
    row = " ".join(str(800 + 0.75 * max(1400 - x, 0)) for x in np.arange(1005, 1700, 10))
    header = "ncols 70\nnrows 20\nxllcorner 1000\nyllcorner 1000\ncellsize 10\n"
    (inputs / "dem.asc").write_text(header + f"{row}\n" * 20)
    return inputs.parent


def test_whole_project(swme, project):
    made = swme.call("init", "avalanche", "--from", project.name, ranks=2)
    assert made.status == 0, made.stderr
    for words in ("mu = 0.22", "release of 15000 m^3", "REL/b.shp, for REL/a.shp", "all get 0.3 m", "POINTS/split.shp"):
        assert made.stdout.count(words) == 1
    result = swme.run(swme.directory / "avalanche.yaml", time__end=40)
    summary = result.summary
    assert "warning" not in result.stdout and result.imbalance < 1e-13
    assert summary["volume"]["released"] == pytest.approx(40 * 100 * 1.25) and summary["volume"]["detrained"] > 0
    assert 0.5 < summary["volume"]["entrained"] / (200 * 100 * 1.25 * 0.3 / 2) <= 1
    assert summary["barriers"][0]["peak_depth"] > 1 and summary["path"]["end_y"] == 1100

    second = swme.run(swme.directory / "avalanche.yaml", time__end=40, barriers=None)
    assert tool("zones.py", result.directory, second.directory, "--limits", 3, 30).returncode == 0
    worst = np.maximum(*(read_map(run.directory / "peak_pressure.tif") for run in (result, second)))
    source, areas = ogr.Open(str(result.directory / "zones.gpkg")), {3: 0, 30: 0}
    for zone in source.GetLayer():
        areas[zone["least_kpa"]] += zone.GetGeometryRef().Area()
    assert [sum(areas.values()), areas[30]] == [100 * np.sum(worst >= limit) for limit in (3e3, 3e4)]
    assert min(areas.values()) > 0 and (result.directory / "zones.png").exists()


def test_older_attribute_and_a_case_in_another_folder(swme, project):
    for path in project.glob("Inputs/REL/a.*"):
        path.unlink()
    (swme.directory / "cases").mkdir()
    assert swme.call("init", "avalanche", "cases/b.yaml", f"--from={project.name}/Inputs/").status == 0
    assert yaml.safe_load((swme.directory / "cases/b.yaml").read_text())["friction"]["mu"] == 0.17
    assert "30000 m^3" in swme.check(swme.directory / "cases/b.yaml")


@pytest.mark.parametrize("pattern, words", [("Inputs/REL/*", "release area"), ("Inputs/dem.asc", "elevation model"),
                                            ("Inputs/REL/a.shx", "a.shp")])
def test_project_that_lacks_a_part(swme, project, pattern, words):
    for path in project.glob(pattern):
        path.unlink()
    refused = swme.call("init", "avalanche", "--from", project)
    assert refused.status == 2 and words in refused.message and not (swme.directory / "avalanche.yaml").exists()


@pytest.mark.parametrize("arguments, words", [(["avalanche", "--from", "none"], "cannot open none"),
                                              (["avalanche", "--from", "."], "a folder Inputs"),
                                              (["channel", "--from", "."], "expected avalanche"),
                                              (["avalanche", "--from"], "folder of a project")], ids=str)
def test_bad_command(swme, arguments, words):
    refused = swme.call("init", *arguments)
    assert refused.status == 2 and words in refused.message
