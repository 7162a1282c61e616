"""The installed product, moved elsewhere and used from outside the checkout."""
import os
import shlex
import shutil
import subprocess
import sys

import pytest

from support.program import BUILD, ENVIRONMENT, ROOT, needs_debian
from support.results import Result

CASE = """\
title: Süd
grid: {x: [0, 4.5], y: [0, 2], cell_size: 0.25}
initial: {depth: 1 + 0.125*x}
friction: {law: manning, n: 0.025}
sources: {area: x < 1.5, discharge: {file: q.csv}}
time: {end: 0.25}
output: {gauges: {a: [1.5, 0.5]}}
"""
SCRIPT = "import swme; print(swme.run('case.yaml', output='own', progress=False).order)"


def call(*command, cwd, **variables):
    process = subprocess.run(list(map(str, command)), cwd=cwd, env={**ENVIRONMENT, **variables}, capture_output=True,
                             text=True)
    assert process.returncode == 0, process.stdout + process.stderr
    return process.stdout


@pytest.fixture
def prefix(tmp_path):
    call("cmake", "--install", BUILD, "--prefix", tmp_path / "first", cwd=tmp_path)
    (tmp_path / "case.yaml").write_text(CASE, encoding="utf-8")
    (tmp_path / "q.csv").write_text("0,0.5\n1.5,2.5\n")
    return (tmp_path / "first").rename(tmp_path / "moved")


def test_program_and_tools(prefix, tmp_path):
    commands = prefix / "bin"
    call("mpirun", "-n", 2, commands / "swme", "run", "case.yaml", cwd=tmp_path)
    for name, product in (("plot", "picture.png"), ("maps", "maps.png"), ("gauges", "gauges.png")):
        call(commands / f"swme-{name}", "case.out", cwd=tmp_path)
        assert (tmp_path / "case.out" / product).exists()
    modules = str(prefix / "lib/python3/dist-packages")
    assert call(sys.executable, "-c", SCRIPT, cwd=tmp_path, PYTHONPATH=modules) == "2\n"
    call(commands / "swme-scaling", prefix / "share/swme/cases/pier.yaml", "--steps", 2, cwd=tmp_path)
    assert (tmp_path / "scaling.out/scaling.csv").exists()
    man = (prefix / "share/man/man1/swme.1").read_text().replace("\\-", "-")
    for path in commands.glob("swme-*"):
        assert path.name in call(path, "--help", cwd=tmp_path) and path.name in man


@pytest.mark.sampled(1)
@pytest.mark.parametrize("source", ["wheel", "checkout", "git"])
def test_package_from_pip(prefix, tmp_path, source):
    """The libraries are the system's, so nothing is downloaded. A checkout has its own program."""
    call(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", "venv", cwd=tmp_path)
    commands, offline = tmp_path / "venv/bin", ["--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir"]
    pip = [commands / "python", "-m", "pip"]
    if source == "wheel":
        call(*pip, "wheel", *offline, ROOT, cwd=tmp_path)
    sources = {"checkout": [ROOT], "git": [f"git+{ROOT.as_uri()}"], "wheel": tmp_path.glob("swme-*-py3-none-any.whl")}
    call(*pip, "install", *offline, *sources[source], cwd=tmp_path)
    path = os.defpath if source == "checkout" else f"{prefix / 'bin'}:{os.defpath}"
    assert call(commands / "python", "-c", SCRIPT, cwd=tmp_path, PATH=path) == "2\n"
    call(commands / "swme-report", "own", cwd=tmp_path)
    assert "Süd" in (tmp_path / "own/report.html").read_text(encoding="utf-8")
    assert {path.name for path in commands.glob("swme*")} == {path.name for path in prefix.glob("bin/swme-*")}
    assert list(tmp_path.glob("venv/**/swme/jobs/run.slurm"))


def build_outside_program(prefix, tmp_path, finder):
    shutil.copytree(ROOT / "tests/outside", tmp_path / "project")
    libraries = next(prefix.rglob("libswme.so")).parent
    if finder == "cmake":
        call("cmake", "-S", "project", "-B", "project", f"-DCMAKE_PREFIX_PATH={prefix}", cwd=tmp_path)
        call("cmake", "--build", "project", cwd=tmp_path)
    else:
        flags = call("pkg-config", "--cflags", "--libs", "swme", cwd=tmp_path,
                     PKG_CONFIG_PATH=f"{libraries}/pkgconfig:{os.environ.get('PKG_CONFIG_PATH', '')}")
        call("cc", "project/outside.c", *shlex.split(flags), f"-Wl,-rpath,{libraries}", "-o", "project/outside",
             cwd=tmp_path)


@pytest.mark.parametrize("finder", ["cmake", "pkg-config"])
def test_outside_program(swme, prefix, tmp_path, finder):
    build_outside_program(prefix, tmp_path, finder)
    call("project/outside", "case.yaml", "theirs", cwd=tmp_path)
    theirs = Result(subprocess.CompletedProcess([], 0), tmp_path / "theirs")
    swme.run(tmp_path / "case.yaml", "--restart").assert_same_run(theirs)


@needs_debian("localedef and its locales")
def test_outside_program_in_a_locale_with_decimal_commas(swme, prefix, tmp_path):
    build_outside_program(prefix, tmp_path, "cmake")
    call("localedef", "-i", "de_DE", "-f", "ISO-8859-1", tmp_path / "commas", cwd=tmp_path)
    plain = swme.run(tmp_path / "case.yaml", "--restart")
    for _ in ("afresh", "from its checkpoint"):
        text = call("project/outside", "case.yaml", "theirs", cwd=tmp_path, LOCPATH=str(tmp_path), LC_ALL="commas")
        assert "cells of 0.25 x 0.25 m" in text and "reached 0,25" in text
        plain.assert_same_run(Result(subprocess.CompletedProcess([], 0), tmp_path / "theirs"))


@pytest.mark.study
@needs_debian("dpkg")
def test_debian_package_names_what_it_needs(tmp_path):
    call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path, cwd=tmp_path)
    package, = tmp_path.glob("swme_*.deb")
    needs = call("dpkg-deb", "--field", package, "Depends", cwd=tmp_path)
    for name in ("libpetsc-real3 libhdf5-openmpi libgdal libyaml libmuparser openmpi-bin python3-h5py "
                 "python3-markupsafe").split():
        assert name in needs
    call("dpkg-deb", "--extract", package, "root", cwd=tmp_path)
    call("root/usr/bin/swme", "check", "root/usr/share/swme/cases/pier.yaml", cwd=tmp_path)
    assert "usage" in call("root/usr/bin/swme-plot", "--help", cwd=tmp_path)
