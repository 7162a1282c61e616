"""Other libraries and interpreters than Debian's, and a PROJ without its database."""
import os
import re
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal, osr

from support.gis import UTM, crs, rectangle, write_polygons, write_raster
from support.program import BUILD, ENVIRONMENT, ROOT
from support.results import Result

GRID = {"x": [500000, 500040], "y": [5200000, 5200040], "cell_size": 10}
POND = {"grid": GRID, "initial": {"depth": 1}, "time": {"end": 0.1}}
ZONE = "+proj=utm +zone=32 +datum=WGS84"
NO_MAPS = {"output": {"maps": False}}


def attempt(*command, **variables):
    return subprocess.run(list(map(str, command)), env={**ENVIRONMENT, **variables}, capture_output=True, text=True)


def write_script(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)


@pytest.fixture
def conda(tmp_path):
    """The variables of an active environment, in which every program only says that it was called"""
    def activate(name, *headers):
        for program in ("python3", "cmake", "sudo", "apt-get"):
            write_script(tmp_path / name / "bin" / program, f"echo {program} of {name}")
        write_script(tmp_path / name / "bin/dpkg-query", "echo installed nothing")
        (tmp_path / name / "include").mkdir()
        for header in headers:
            (tmp_path / name / "include" / header).touch()
        return {"CONDA_PREFIX": str(tmp_path / name), "PATH": f"{tmp_path / name}/bin:{os.environ['PATH']}"}
    return {"base": activate("base"), "swme": activate("swme", "petsc.h", "udunits2.h")}


def test_scripts_take_the_interpreter_of_an_environment_only_if_it_is_swmes(conda):
    for script in ROOT.glob("tools/*.py"):
        assert attempt(script, **conda["swme"]).stdout == "python3 of swme\n", script
    traced = attempt("sh", "-x", ROOT / "tools/python.sh", "--version", **conda["base"])
    assert "exec /usr/bin/python3 --version" in traced.stderr


@pytest.mark.parametrize("active, other", [("swme", "base"), ("base", "swme")])
def test_setup_keeps_to_one_stack(conda, tmp_path, active, other):
    setup = shutil.copytree(ROOT / "tools", tmp_path / "checkout/tools") / "setup.sh"
    (tmp_path / "checkout/build").mkdir()
    stack = tmp_path / "swme" if active == "swme" else "/usr"
    (tmp_path / "checkout/build/CMakeCache.txt").write_text(f"SWME_STACK:PATH={stack}\n")
    built, refused = attempt(setup, "test", **conda[active]), attempt(setup, "test", **conda[other])
    assert f"cmake of {active}" in built.stdout and bool(re.search("sudo|apt-get", built.stdout)) == (active == "base")
    assert refused.returncode == 1 and "remove build/" in refused.stderr and not refused.stdout


def test_iconv_beside_another_library_is_linked(tmp_path):
    """GNU libiconv's header renames the functions, so that the C library's no longer serve."""
    prefix = tmp_path / "prefix"
    for folder in ("include", "lib/pkgconfig"):
        (prefix / folder).mkdir(parents=True)
    (prefix / "include/iconv.h").write_text(
        "#define iconv_open libiconv_open\n#define iconv_close libiconv_close\n"
        "void *iconv_open(const char *, const char *);\nint iconv_close(void *);\n")
    (prefix / "lib/libiconv.so").touch()
    (prefix / "lib/pkgconfig/yaml-0.1.pc").write_text(
        f"Name: yaml\nDescription:\nVersion: 0.2.5\nCflags: -I{prefix}/include\nLibs: -lyaml\n")
    process = attempt("cmake", "-S", ROOT, "-B", tmp_path / "build", "-G", "Unix Makefiles", "-DSWME_SPECIALISE=OFF",
                      "-DSWME_BUILD_TESTS=OFF", PKG_CONFIG_PATH=f"{prefix}/lib/pkgconfig")
    assert process.returncode == 0, process.stderr
    for target in ("swme", "swme_library"):
        assert "iconv" in (tmp_path / f"build/CMakeFiles/{target}.dir/link.txt").read_text().replace(str(tmp_path), "")


def test_only_the_zones_need_fiona(swme, tmp_path):
    result = swme.run(POND)
    (tmp_path / "fiona.py").write_text("raise ModuleNotFoundError")
    report, zones = (attempt(sys.executable, ROOT / "tools" / name, result.directory, PYTHONPATH=str(tmp_path))
                     for name in ("report.py", "zones.py"))
    assert report.returncode == 0 and zones.returncode == 2
    assert "needs the Python package Fiona" in zones.stderr and zones.stderr.count("\n") == 1


@pytest.fixture(params=["missing", "outdated"])
def without_database(request, tmp_path, monkeypatch):
    """Writes files in several coordinate systems, and then takes PROJ's database from the program."""
    flat = np.zeros((4, 4))
    for name, epsg in (("plain", None), ("utm", UTM)):
        write_raster(tmp_path / f"{name}.tif", flat + 1, 500000, 5200000, 10, epsg)
    write_raster(tmp_path / "degrees.tif", flat, 9, 47, 1e-4, 4326)
    gdal.Translate(str(tmp_path / "degrees.asc"), str(tmp_path / "degrees.tif"))
    write_polygons(tmp_path / "plain.json", ([rectangle(500000, 5200000, 500020, 5200020)], {}))
    for name, epsg in (("utm.shp", UTM), ("ed50.geojson", 23032), ("ed50.shp", 23032)):
        gdal.VectorTranslate(str(tmp_path / name), str(tmp_path / "plain.json"), dstSRS=f"EPSG:{epsg}", reproject=False)
    (tmp_path / "proj").mkdir()
    if request.param == "outdated":
        whole = next(path for folder in osr.GetPROJSearchPaths() for path in Path(folder).glob("proj.db"))
        with closing(sqlite3.connect(shutil.copyfile(whole, tmp_path / "proj/proj.db"))) as database, database:
            database.execute("UPDATE metadata SET value = 0 WHERE key = 'DATABASE.LAYOUT.VERSION.MINOR'")
    for name in ("PROJ_DATA", "PROJ_LIB"):
        monkeypatch.setitem(ENVIRONMENT, name, str(tmp_path / "proj"))


def water(file):
    return {"initial": {"depth": {"file": file} if file.endswith(".tif") else {"polygons": file, "value": 1}}}


def test_case_that_needs_the_database_is_refused_at_the_start(swme, without_database):
    placed = {"grid": {**GRID, "crs": ZONE}, **NO_MAPS}
    for keys in ({"grid": {**GRID, "crs": UTM}}, {"grid": {**GRID, "crs": crs(UTM).ExportToWkt()}},
                 {"bed": {"file": "utm.tif"}}, {"bed": {"file": "plain.tif", "crs": UTM}},
                 {"grid": {}, "bed": {"file": "degrees.asc"}}, {**placed, **water("utm.tif")},
                 {**placed, **water("ed50.geojson")}, {**placed, **water("ed50.shp")}):
        message = swme.refusal({**POND, **keys})
        assert re.search(r"needs PROJ's database, .*\(PROJ: .*\); set PROJ_DATA", message), keys


@pytest.mark.sampled(2)
@pytest.mark.parametrize("command, ranks", [("check", 3), ("ensemble", 2), ("run", 2)])
def test_every_command_names_the_database(swme, without_database, command, ranks):
    members = {"ensemble": {"vary": {"initial.depth": [1, 2]}}} if command == "ensemble" else {}
    for keys in ({"grid": {**GRID, "crs": crs(UTM).ExportToWkt()}}, {"bed": {"file": "utm.tif"}}):
        assert "needs PROJ's database" in swme.refusal({**POND, **keys, **members}, command=command, ranks=ranks)


def test_case_that_does_not_need_the_database_runs(swme, without_database):
    wkt = {"grid": {**GRID, "crs": crs(UTM).ExportToWkt()}}
    for keys in ({"bed": {"file": "plain.tif"}, **water("utm.shp")}, {"bed": {"file": "utm.tif", "crs": "none"}},
                 water("utm.tif"), {**wkt, **water("plain.json"), "output": {"maps": False, "netcdf": True}}):
        assert swme.run({**POND, **keys}).summary["status"] == "finished"


@pytest.mark.parametrize("integrator", ["ssp", "rk", "arkimex"])
def test_blas_with_fused_multiply_adds_changes_no_bit(swme, cases, integrator):
    arguments = cases / "smooth.yaml", "-ts_type", integrator, "--set", "grid.cells=[19, 23]"
    output = swme.directory / "fused"
    process = attempt(*swme.command("run", *arguments, "--output", output, ranks=2),
                      LD_PRELOAD=f"{ENVIRONMENT['LD_PRELOAD']} {BUILD}/tests/libfused_axpy.so")
    assert process.returncode == 0 and "LD_PRELOAD" not in process.stderr, process.stderr
    swme.run(*arguments).assert_same_bits(Result(process, output))
