"""The case for an AvaFrame project, and the zoning map at the end of the job."""
import re

import numpy as np
import pytest
import yaml
from osgeo import ogr

from support.gis import read_map, write_ascii_grid
from support.program import tool
from support.results import volume_of


def write_shapes(path, shapes, attribute=None, **names):
    """`names` are further attributes, with a text for each shape."""
    path.parent.mkdir(parents=True, exist_ok=True)
    source = ogr.GetDriverByName("ESRI Shapefile").CreateDataSource(str(path))
    layer = source.CreateLayer("shapes", None, ogr.CreateGeometryFromWkt(shapes[0][0]).GetGeometryType())
    if attribute:
        layer.CreateField(ogr.FieldDefn(attribute, ogr.OFTReal))
    for name in names:
        layer.CreateField(ogr.FieldDefn(name, ogr.OFTString))
    for number, (text, value) in enumerate(shapes):
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometry(ogr.CreateGeometryFromWkt(text))
        if value is not None:
            feature.SetField(attribute, value)
        for name, texts in names.items():
            feature.SetField(name, texts[number])
        layer.CreateFeature(feature)


def box(west, east, south=1050, north=1150):
    return f"POLYGON (({west} {south}, {east} {south}, {east} {north}, {west} {north}, {west} {south}))"


def write_profile(path, of_x):
    path.parent.mkdir(exist_ok=True)
    write_ascii_grid(path, [[of_x(x) for x in np.arange(1005, 1700, 10)]] * 20, 1000, 1000, 10)


def remove(project, pattern):
    for path in project.glob(pattern):
        path.unlink()


def imported(swme, project):
    """What init says, and the first case"""
    made = swme.call("init", "avalanche", "--from", project.name)
    assert made.status == 0, made.stderr
    return made.stdout, yaml.safe_load((swme.directory / "avalanche.yaml").read_text())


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
    write_profile(inputs / "dem.asc", lambda x: 800 + 0.75 * max(1400 - x, 0))
    return inputs.parent


def test_doubtful_dam_is_pointed_out(swme, project):
    lines = [("LINESTRING (1450 1000, 1460 1100)", 30), ("LINESTRING (1460 1100, 1470 1200)", 70)]
    write_shapes(project / "Inputs/DAM/dam.shp", lines, "slope")
    made = swme.call("init", "avalanche", "--from", project.name)
    assert made.status == 0 and "differ in their 'slope'" in made.stdout and "has no z" in made.stdout


def test_whole_project(swme, project):
    made = swme.call("init", "avalanche", "--from", project.name, ranks=2)
    assert made.status == 0, made.stderr
    for words in ("mu = 0.22", "release of 15000 m^3", "REL/b.shp, for REL/a.shp", "all get 0.3 m", "POINTS/split.shp"):
        assert made.stdout.count(words) == 1
    result = swme.run(swme.directory / "avalanche.yaml", time__end=40)
    summary = result.summary
    assert result.stdout.count("warning") == result.stdout.count("cannot resolve its faces") == 1
    assert result.imbalance < 1e-13
    assert summary["volume"]["released"] == pytest.approx(40 * 100 * 1.25) and summary["volume"]["detrained"] > 0
    assert 0.5 < summary["volume"]["entrained"] / (160 * 100 * 1.25 * 0.3 / 2) <= 1
    assert summary["barriers"][0]["peak_depth"] > 1 and summary["path"]["end_y"] == 1100

    second = swme.run(swme.directory / "avalanche.yaml", time__end=40, barriers=None)
    assert tool("zones.py", result.directory, second.directory, "--limits", 3, 30).returncode == 0
    worst = np.maximum(*(read_map(run.directory / "peak_pressure.tif") for run in (result, second)))
    source, areas = ogr.Open(str(result.directory / "zones.gpkg")), {3: 0, 30: 0}
    for zone in source.GetLayer():
        areas[zone["least_kpa"]] += zone.GetGeometryRef().Area()
    assert [sum(areas.values()), areas[30]] == [25 * np.sum(worst >= limit) for limit in (3e3, 3e4)]
    assert min(areas.values()) > 0 and (result.directory / "zones.png").exists()


def test_older_attribute_and_a_case_in_another_folder(swme, project):
    remove(project, "Inputs/REL/a.*")
    (swme.directory / "cases").mkdir()
    assert swme.call("init", "avalanche", "cases/b.yaml", f"--from={project.name}/Inputs/").status == 0
    assert yaml.safe_load((swme.directory / "cases/b.yaml").read_text())["friction"]["mu"] == 0.17
    assert "30000 m^3" in swme.check(swme.directory / "cases/b.yaml")


def test_secondary_release_counts_for_mu_and_is_cropped(swme, project):
    remove(project, "Inputs/SECREL/*")
    write_shapes(project / "Inputs/SECREL/sec.shp", [(box(1080, 1130), 2)], "thickness")
    _, case = imported(swme, project)
    assert case["friction"]["mu"] == 0.17  # for 15,000 and 12,500 m^3
    report = swme.check(case)
    assert float(re.search(r"^release +(\S+)", report, re.M)[1]) == pytest.approx(30 * 100 * 1.25 * 2)
    assert float(re.search(r"^snow cover +(\S+)", report, re.M)[1]) == pytest.approx(170 * 100 * 1.25 * 0.3)


def test_rasters_of_forest_and_friction_and_the_slope_of_a_dam(swme, project):
    remove(project, "Inputs/RES/*")
    write_profile(project / "Inputs/RES/trees.asc", lambda x: (1300 < x < 1380) * (x - 1299) / 7)
    write_profile(project / "Inputs/RASTERS/site_mu.asc", lambda x: 0.3)
    write_profile(project / "Inputs/RASTERS/site_xi.asc", lambda x: 900)
    said, case = imported(swme, project)
    assert "spatialVoellmy" in said and case["grid"] == {"cell_size": 5, "x": [1005, 1695], "y": [1005, 1195]}
    assert case["barriers"][0]["side_slope"] == pytest.approx(3**-0.5, rel=1e-3)
    ours = swme.run(case, grid=None, barriers=None, time__end=30)
    trees = "(x > 1300 && x < 1380)*"
    plain = swme.run(case, grid=None, barriers=None, time__end=30, friction={"law": "voellmy", "mu": 0.3, "xi": 900},
                     forest={"drag": trees + "0.01", "detrainment": trees + "5", "rule": "com1dfa"})
    assert ours.summary["volume"]["detrained"] > 0 and ours.last["h"] == pytest.approx(plain.last["h"], abs=1e-3)


def test_each_scenario_gets_a_case(swme, project):
    remove(project, "Inputs/REL/a.*")
    write_shapes(project / "Inputs/REL/a.shp", [(box(1020, 1060), 1), (box(1060, 1100), 2), (box(1020, 1100), 3),
                                                (box(1020, 1040), 1)], "thickness",
                 Group=["east", "east", "east", "west/1"], scenario=["small,all", "all", "all 2", ""])
    (swme.directory / "avalanche-b.yaml").write_text("mine")
    said, _ = imported(swme, project)
    assert "avalanche-b.yaml exists" in said and (swme.directory / "avalanche-b.yaml").read_text() == "mine"
    for name, volume, mu in [("", 5000, 0.22), ("-east_all", 15000, 0.22), ("-east_all_2", 30000, 0.17),
                             ("-west_1_NULL", 2500, 0.22)]:
        case = yaml.safe_load((swme.directory / f"avalanche{name}.yaml").read_text())
        assert volume_of(swme.check(case)) == pytest.approx(volume) and case["friction"]["mu"] == mu
    assert volume_of(swme.check(case, initial__depth__where={"thickness": 2})) == pytest.approx(10000)
    for where, words in [({"group": "north"}, "no polygon"), ({"grup": 1}, "Group"), ("east", "attributes")]:
        assert words in swme.refusal(case, initial__depth__where=where)


@pytest.mark.parametrize("pattern, words", [("Inputs/REL/*", "release area"), ("Inputs/dem.asc", "elevation model"),
                                            ("Inputs/REL/a.shx", "a.shp")])
def test_project_that_lacks_a_part(swme, project, pattern, words):
    remove(project, pattern)
    refused = swme.call("init", "avalanche", "--from", project)
    assert refused.status == 2 and words in refused.message and not (swme.directory / "avalanche.yaml").exists()


@pytest.mark.parametrize("arguments, words", [(["avalanche", "--from", "none"], "cannot open none"),
                                              (["avalanche", "--from", "."], "a folder Inputs"),
                                              (["channel", "--from", "."], "expected avalanche"),
                                              (["avalanche", "--from"], "folder of a project")], ids=str)
def test_bad_command(swme, arguments, words):
    refused = swme.call("init", *arguments)
    assert refused.status == 2 and words in refused.message
