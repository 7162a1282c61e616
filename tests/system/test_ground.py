"""Faults of the ground, of a release and of the parameters, which `swme check` names."""
import re

import numpy as np
import pytest

from support.gis import DEGREES, at_start, rectangle, write_polygons, write_raster, write_site
from support.program import ROOT
from support.results import volume_of

X, Y = np.meshgrid(np.arange(40) + 0.5, np.arange(24) + 0.5)
PLANE = 1500 - 0.6 * X + 0.1 * Y


@pytest.mark.sampled(1)
@pytest.mark.parametrize("grid", [{}, {"cell_size": 4}])
def test_border_of_zeros(swme, grid):
    bed = write_raster(swme.directory / "dem.tif", np.where(X > 39, 0, PLANE))
    report = swme.check(at_start(bed, grid=grid), ranks=2)
    assert f"in row 1, column 40, and {0 if grid else 24} cells lie at 0 m" in report and "'nodata: 0'" in report
    assert "has zeros" not in swme.check(at_start({**bed, "nodata": 0}, grid=grid))


def test_sea_at_zero_is_no_border(swme):
    shore = np.where(Y > 20, 30, 0.2) * np.maximum(X - 10, 0)
    assert "zeros" not in swme.check(at_start(write_raster(swme.directory / "dem.tif", shore)))


def test_voids_are_named_and_small_ones_filled(swme):
    small, large, bay = (abs(X - 20) < 3) & (abs(Y - 12) < 2), (abs(X - 8) < 4) & (abs(Y - 12) < 4), (X > 36) & (Y < 9)
    bed = write_raster(swme.directory / "dem.tif", np.where(small | large | bay, np.nan, PLANE))
    report = swme.check(at_start(bed), ranks=3)
    assert re.search("2 voids .* swallow .* of 64 m\\^2, is at x = 4.5, y = 8.5.* 'fill: 64'", report)
    result = swme.run(at_start({**bed, "fill": 24}))
    assert result.bed == pytest.approx(np.where(large | bay, np.nan, PLANE), abs=1e-8, nan_ok=True)
    assert "1 void without" in result.stdout
    assert swme.run(at_start({**bed, "fill": 24}), ranks=4).bed.tobytes() == result.bed.tobytes()
    assert "void without" not in swme.check(at_start({**bed, "fill": 24}, solid="abs(x - 8) < 4 && abs(y - 12) < 4"))


def test_loss_into_a_void_is_not_blamed_on_the_grid(swme):
    bed = write_raster(swme.directory / "dem.tif", np.where(np.hypot(X - 12, Y - 12) < 2, np.nan, PLANE))
    case = {"model": {"frame": "terrain"}, "bed": bed, "initial": {"depth": "(x - 7)^2 + (y - 12)^2 < 4"},
            "time": {"end": 2}}
    assert "close that with 'fill'" in swme.run(case).stderr


@pytest.mark.sampled(4)
@pytest.mark.parametrize("ground, lost", [
    (2.0 * (abs(X - 0.7 * Y - 9) < 1), True), (-0.6 * abs(X - 18), False), (2.0 * (abs(X - 18) < 6), False),
    (2.0 * (X > 18), False), (2.0 * (abs(X - 19) < 1), True), (2.0 * (abs(Y - 13) < 0.6) - 0.01 * X, True),
    (PLANE, False), (2.0 * (np.hypot(X - 18, Y - 10) < 1), False)],
    ids=["oblique", "ridge", "wide", "step", "levee", "along x", "plane", "boulder"])
def test_crest_that_coarser_cells_lose(swme, ground, lost):
    case = at_start(write_raster(swme.directory / "dem.tif", ground + 1), grid={"cell_size": 4})
    report = swme.check(case)
    assert ("narrow crest" in report) == lost
    if lost:
        assert re.findall("narrow crest.*", report) == re.findall("narrow crest.*", swme.check(case, ranks=3))


@pytest.mark.sampled(2)
@pytest.mark.parametrize("ring, lost", [
    (rectangle(10.2, -1, 10.7, 30), True), ([[5, 0], [5.8, 0], [25.8, 24], [25, 24], [5, 0]], True),
    (rectangle(9.5, 9.5, 10.5, 10.5), True), (rectangle(10.6, 4.3, 20.5, 14.4), False),
    ([[20, 3], [28.7, 12], [20, 20.7], [11.3, 12], [20, 3]], False)],
    ids=["wall", "oblique", "pile", "house", "corner first"])
def test_solid_that_marks_no_cell(swme, ring, lost):
    solid = {"polygons": write_polygons(swme.directory / "solid.geojson", ([ring], {})), "value": 1}
    case = at_start(0, grid={"x": [0, 40], "y": [0, 24], "cell_size": 2}, solid=solid)
    assert ("too thin" in swme.check(case, ranks=2 if lost else 1)) == lost


@pytest.mark.parametrize("cell_size", [0.4, 4])
def test_nodata_in_a_release_is_zero(swme, cell_size):
    depth = write_raster(swme.directory / "h.tif", np.where((abs(X - 11.5) < 5) & (abs(Y - 9.5) < 3), 2, np.nan))
    case = at_start(0, grid={"x": [0, 40], "y": [0, 24], "cell_size": cell_size})
    assert volume_of(swme.check(case, initial__depth=depth)) == pytest.approx(2 * 9 * 5)


@pytest.mark.parametrize("kind", ["raster", "polygons"])
def test_release_beyond_a_corner_of_the_grid(swme, kind):
    square = ([rectangle(-2, -6, 6, 2)], {})
    depth = write_raster(swme.directory / "h.tif", np.ones((2, 2)), -2, -6, 4) if kind == "raster" else {
        "polygons": write_polygons(swme.directory / "h.geojson", square, square), "value": 1}
    report = swme.check(at_start(0, grid={"x": [0, 8], "y": [0, 8], "cell_size": 1}), initial__depth=depth, ranks=2)
    assert volume_of(report) == 12 and "81.2% of this lies off the grid" in report


@pytest.mark.sampled(1)
@pytest.mark.parametrize("others, east", [("wall", "open"), ("open", "wall")])
def test_side_behind_a_rim_of_nodata(swme, others, east):
    ground = -0.01 * X[:6, :12]
    case = {"initial": {"depth": "x > 3 && x < 6"}, "time": {"end": 4}, "boundaries": {"all": others, "east": east}}
    rimmed = write_raster(swme.directory / "rim.tif", np.pad(ground, ((0, 0), (0, 2)), constant_values=np.nan))
    result = swme.run({**case, "bed": rimmed}, ranks=2)
    expected = swme.run({**case, "bed": write_raster(swme.directory / "a.tif", ground)})
    assert result.last["h"][:, :12] == pytest.approx(expected.last["h"], abs=1e-3) and "behind a rim" in result.stdout
    assert result.summary["volume"]["outflow"] == pytest.approx(expected.summary["volume"]["outflow"], rel=1e-3)


def test_sides_of_a_reprojected_bed(swme):
    bed = write_site(swme.directory / "dem.tif", DEGREES, 1e-4, lambda x, y: 0 * x + 1, shape=(60, 60))
    sides = {"all": "wall", "east": "open", "west": {"type": "inflow", "discharge": 1}}
    report = swme.check(at_start(bed, boundaries=sides))
    assert re.search("note .*east side lies behind", report) and re.search("warning .* west side .* grid.x", report)


@pytest.mark.sampled(1)
@pytest.mark.parametrize("change, words", [
    ({"friction": {"law": "manning", "n": "x < 1 ? 30 : 0.03"}}, "n: 30 is far above .* Strickler"),
    ({"friction": {"law": "chezy", "c": 0.03}}, "Manning's n"),
    ({"friction": {"law": "voellmy", "mu": 25, "xi": 0.005}, "density": 0.3}, "degrees.*g/xi.*g/cm"),
    ({"friction": {"law": "manning", "n": 0.03}, "boundaries": {"east": {"type": "normal-depth", "slope": 2}},
      "gravity": {"g": 32.2}}, "ft/s.*per mille")], ids=["n", "c", "Voellmy", "slope"])
def test_unusual_parameters(swme, change, words):
    assert re.search(words, swme.check({**at_start(0, grid={"x": [0, 4], "cells": 4}), **change}, ranks=2), re.S)


@pytest.mark.study
@pytest.mark.parametrize("path", sorted((ROOT / "cases").rglob("*.yaml")), ids=lambda path: path.stem)
def test_our_cases_are_usual(swme, path):
    assert not re.search("far above|far below|too thin|narrow crest|zeros|void", swme.check(path))
