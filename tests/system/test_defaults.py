"""The long step and the dry depth that a case gets by default."""
import numpy as np
import pytest
import yaml

from support.avalanches import AVALANCHE
from support.exact import G
from support.gis import read_map
from support.models import OTHER_MODELS

FLOOD = {**AVALANCHE, "model": {"order": 0}, "friction": {"law": "manning", "n": 0.03}, "time": {"end": 40}}


def numerics(result):
    return yaml.safe_load((result.directory / "case.yaml").read_text())["numerics"]


@pytest.mark.parametrize("overrides, cfl", [({}, 1.65), ({"numerics__time_order": 4}, 0.9),
                                            ({"grid": {"x": [0, 300], "cells": 60}}, 0.9),
                                            ({"grid": {"x": [0, 300], "y": [0, 200], "cells": [60, 20]}}, 1.3),
                                            ({"rain__mm_per_hour": 5}, 0.9),
                                            ({"numerics__cfl": 0.9}, 0.9), ({"numerics__time_order": 2}, 0.9),
                                            ({"numerics__time_order": 2, "rain__mm_per_hour": 5}, 0.45)], ids=str)
def test_courant_number(swme, overrides, cfl):
    assert numerics(swme.run(AVALANCHE, time={"end": 0.1}, **overrides))["cfl"] == cfl


def test_other_integrators_keep_the_short_step(swme):
    assert numerics(swme.run(AVALANCHE, "-ts_type", "ssp", time={"end": 0.1}))["cfl"] == 0.9


@pytest.mark.parametrize("overrides, depth", [
    ({}, 2e-3), ({"initial__depth": "0.1*(x < 50)"}, 2e-4), ({"initial__depth": "1e-5*(x < 50)"}, 1e-6),
    ({"grid": {"x": [0, 1], "y": [0, 1], "cell_size": 0.02}, "initial__depth": 1}, 4e-5),
    ({"initial__depth": 0, "releases": {"depth": "0.5*(x < 50)", "trigger": 0.05}}, 1e-3),
    ({"numerics__dry_depth": 1e-5}, 1e-5), ({"friction": {"law": "coulomb", "mu": 0.3}}, 1e-6),
    ({"rain__mm_per_hour": 5}, 1e-6)], ids=str)
def test_dry_depth_follows_the_scale_of_an_avalanche(swme, overrides, depth):
    assert float(numerics(swme.run(AVALANCHE, time={"end": 0.1}, **overrides))["dry_depth"]) == depth


@pytest.mark.parametrize("overrides, depth", [
    ({}, 4e-4), ({"grid__cells": [10, 10], "initial__depth": 30}, 2e-3), ({"initial__depth": 0}, 1e-6),
    ({"initial__depth": 0, "sources": {"area": "x < 9", "discharge": 5 * G**0.5}}, 2e-4),
    ({"initial__depth": 0, "boundaries__west": {"type": "inflow", "discharge": f"{5 * G**0.5} + 99*t"}}, 2e-4),
    ({"initial__depth": 30, "sources": {"area": "x < 9", "discharge": 5 * G**0.5}}, 2e-4),
    ({"grid__subgrid": True}, 1e-6), ({"rain__mm_per_hour": 5}, 1e-6)], ids=str)
def test_dry_depth_follows_the_scale_of_a_flood(swme, overrides, depth):
    """The inflows have a critical depth of 1 m in one cell."""
    result = swme.run(FLOOD, time={"end": 0.1}, **overrides)
    assert float(numerics(result)["dry_depth"]) == depth and f"dry below {depth:g} m" in result.stdout


def test_case_as_run_continues_a_flood_with_a_moving_film(swme):
    case = {**FLOOD, "initial": {"depth": "x < 50 ? 10 : 5e-4", "u": 1}, "time": {"end": 1}}
    first = swme.run(case)
    stated = {"numerics__dry_depth": numerics(first)["dry_depth"]}
    assert float(stated["numerics__dry_depth"]) > 5e-4
    first.assert_same_bits(swme.run(case, **stated))
    assert not swme.run(first.directory / "case.yaml", "--restart", output=first.directory, time__end=2).stderr


@pytest.mark.parametrize("kind", [AVALANCHE, FLOOD], ids=["avalanche", "flood"])
@pytest.mark.parametrize("thickness", [0.2, 2])
def test_dry_depth_hardly_moves_the_maps(swme, figure, kind, thickness):
    case = {**kind, "initial": {"depth": f"(x - 30)^2 + (y - 70)^2 < 400 ? {thickness} : 0"}, "time": {"end": 40}}
    default, films = swme.run(case), swme.run(case, numerics__dry_depth=1e-6)
    for name in ("peak_depth.tif", "peak_pressure.tif"):
        ours, theirs = (read_map(result.directory / name) for result in (default, films))
        assert figure(np.abs(ours - theirs).sum() / theirs.sum()) < 0.01


@pytest.mark.sampled(2)
@pytest.mark.parametrize("model", [{"order": 0}, {"order": 2}, OTHER_MODELS["reference"]], ids=str)
@pytest.mark.parametrize("across", [0, 0.4])
def test_rear_of_a_fast_slide_repeats_few_steps_and_gains_no_speed(swme, figure, model, across):
    """No grain is faster than the front of a dam break that then slides without friction."""
    case = {"model": {**model, "frame": "terrain"}, "grid": {"x": [0, 500], "y": [0, 350], "cell_size": 5},
            "bed": f"-0.7*x - {across}*y", "friction": {"law": "coulomb", "mu": 0.05}, "time": {"end": 11},
            "initial": {"depth": "(x - 40)^2 + (y - 60)^2 < 500 ? 0.5 : 0"}}
    summary = swme.run(case).summary
    fastest = G * np.sin(np.arctan(np.hypot(0.7, across))) * 11 + 2 * np.sqrt(G * 0.5)
    assert summary["rejected_steps"] < 0.1 * summary["steps"] and figure(summary["max_speed"] / fastest) < 1
