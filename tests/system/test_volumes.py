"""Volumes on steep ground: a given surface, and vertical thicknesses."""
import numpy as np
import pytest

from support.results import volume_of

VALLEY = {"model": {"order": 0, "frame": "terrain"}, "grid": {"x": [0, 20], "y": [-40, 40], "cell_size": 1},
          "bed": "0.7*abs(y)", "initial": {"surface": 20}, "time": {"end": 1}}
SLOPE = {"model": {"order": 0, "frame": "terrain"}, "grid": {"x": [0, 300], "y": [0, 200], "cell_size": 10},
         "bed": "-0.8*x - 0.6*y", "friction": {"law": "coulomb", "mu": 0.4}, "time": {"end": 1}}
PILE = "x > 50 && x < 150 && abs(y - 100) < 50 ? 10 : 0"


def vertical(value):
    return {"value": value, "measured": "vertical"}


def test_pond_has_its_true_volume_and_rests(swme):
    result = swme.run(VALLEY)
    assert result.summary["volume"]["initial"] == pytest.approx(20**2 / 0.7 * 20, rel=1e-3)
    assert result.summary["max_speed"] < 1e-12 and "keeps the volume under this surface" in str(result.summary["notes"])
    result.assert_same_bits(swme.run(VALLEY, ranks=3))


def test_each_pond_has_its_own_volume(swme):
    """The valley in the south is steep, and that in the north gentle."""
    result = swme.run(VALLEY, bed="y < 0 ? abs(y + 20) : 0.25*abs(y - 20)", initial={"surface": 4, "u": 1},
                      time__end=0)
    volumes, first = result.first["h"] * result.volumes / 20, result.first
    assert (volumes[:40].sum(), volumes[40:].sum()) == pytest.approx((16, 64), rel=1e-12)
    assert first["u"][first["h"] > 0] == pytest.approx(1)


def test_surface_that_is_nearly_level_is_lowered_as_a_whole(swme):
    result = swme.run(VALLEY, initial__surface="20 + 1e-6*(x + y)")
    assert result.summary["volume"]["initial"] == pytest.approx(20**2 / 0.7 * 20, rel=1e-3)
    assert result.summary["max_speed"] < 1e-3


def test_level_boundary_that_a_pond_does_not_reach_leaves_it_its_volume(swme):
    boundaries = {"west": {"type": "inflow", "discharge": 1}, "north": {"type": "level", "surface": 20}}
    assert volume_of(swme.check(VALLEY, boundaries=boundaries)) == pytest.approx(20**2 / 0.7 * 20, rel=1e-3)


def test_pond_at_a_level_boundary_keeps_that_level(swme):
    assert swme.run(VALLEY, boundaries__west={"type": "level", "surface": 20}).summary["max_speed"] < 1e-12


@pytest.mark.parametrize("initial", [{"depth": vertical(PILE)}, {"surface": f"{SLOPE['bed']} + ({PILE})"}], ids=str)
def test_pile_on_a_slope_of_45_degrees(swme, initial):
    result = swme.run(SLOPE, initial=initial)
    assert result.summary["volume"]["initial"] == pytest.approx(1e5, rel=1e-9)
    assert result.first["h"].max() == pytest.approx(10 / np.sqrt(2))


def test_every_thickness_may_be_vertical(swme):
    (swme.directory / "slab.csv").write_text('WKT,id\n"POLYGON ((205 20,265 20,265 70,205 70,205 20))",1\n')
    case = {**SLOPE, "initial": {"depth": {"value": PILE, "measured": "normal"}}, "density": 100,
            "releases": {"depth": {"polygons": "slab.csv", **vertical(2)}, "trigger": 0.5},
            "entrainment": {"depth": vertical(0.1), "law": "erosion-energy", "energy": 1}}
    result = swme.run(case)
    assert result.summary["volume"]["released"] == pytest.approx(60 * 50 * 2, rel=1e-12)
    assert result.summary["volume"]["initial"] == pytest.approx(1e5 * np.sqrt(2), rel=1e-9)
    endless = swme.run(case, initial__depth=1, boundaries__all="periodic", releases=None)
    assert endless.summary["volume"]["entrained"] == pytest.approx(0.1 * 300 * 200, rel=1e-3)


def test_vertical_follows_gravity_in_the_cartesian_frame(swme):
    case = {"grid": {"x": [0, 10], "cells": 10}, "initial": {"depth": vertical(2)}, "time": {"end": 1}}
    assert volume_of(swme.check(case)) == 20 and volume_of(swme.check(case, gravity__direction=[3, 0, 4])) == 16


@pytest.mark.parametrize("keys, cause", [
    ({"initial": {"surface": vertical(1)}}, "only a depth is measured"),
    ({"initial": {"depth": {"value": 1, "measured": "plumb"}}}, "normal or vertical"),
    ({"initial": {"depth": vertical(-1)}}, "initial.depth.value")], ids=str)
def test_bad_measure(swme, keys, cause):
    assert cause in swme.refusal({**SLOPE, **keys})


def test_frank_slide_has_its_surveyed_volume(swme, data):
    assert volume_of(swme.check(data / "slides/frank/case.yaml")) == pytest.approx(36.0e6, abs=0.05e6)
