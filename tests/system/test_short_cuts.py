"""What makes the kernel fast must not change its results: still water, level beds, mild friction, high orders."""
import h5py
import numpy as np
import pytest

from support.cases import flood
from support.models import OTHER_MODELS

POND = {"gravity": {"g": 1}, "grid": {"x": [0, 30], "y": [0, 16], "cells": [300, 160]},
        "initial": {"surface": "(x - 14)^2 + (y - 1)^2 < 0.5 ? 2 : 1"}, "time": {"end": 1}, "output": {"interval": 0.5},
        "boundaries": {"west": "wall", "east": "open", "south": "periodic", "north": "periodic"}}


def work(result):
    with h5py.File(result.directory / "checkpoint.h5") as file:
        return file.attrs["mean_work"] * result.summary["ranks"]


@pytest.mark.sampled(1)
@pytest.mark.parametrize("overrides", [
    {"model__order": 0}, {"bed": "x > 25 ? 1.5 : x > 15 ? -2 : 0", "friction": {"law": "manning", "n": 0.05}},
    {"numerics__reconstruction": "weno5", "friction": {"law": "newtonian", "viscosity": 0.01, "slip_length": 0.1}},
    {"model": {**OTHER_MODELS["reference"], "layers": 2}}], ids=str)
def test_still_water_is_skipped_for_the_same_result(swme, overrides):
    every, skipping = (swme.run(POND, "-swme_skip_idle", skip, **overrides) for skip in (0, 1))
    every.assert_same_run(skipping)
    every.assert_same_run(swme.run(POND, "--simd", "baseline", ranks=4, **overrides))
    assert work(skipping) < 0.7 * work(every)


@pytest.mark.sampled(1)
@pytest.mark.parametrize("overrides", [
    {"model__order": 0}, {"numerics__reconstruction": "weno5"}, {"infiltration": {"law": "constant", "rate": 0.003}},
    {"turbulence": {"model": "constant", "viscosity": 0.02}}, {"model": {**OTHER_MODELS["reference"], "layers": 2}}],
    ids=str)
def test_ground_between_puddles_is_skipped_for_the_same_result(swme, overrides):
    """Their shores come and go across the edges of the tiles, and leave films that count as dry."""
    case = {"grid": {"x": [0, 54], "y": [0, 8], "cell_size": 0.2}, "bed": "0.2*sin(x)*cos(1.3*y)", "time": {"end": 4},
            "initial": {"depth": "0.2*(sin(0.9*x + y) > 0.8)*(sin(2*y) > 0)"}, "numerics": {"dry_depth": 0.01},
            "friction": {"law": "manning", "n": 0.02}, "boundaries": {"south": "periodic", "north": "periodic"}}
    every, skipping = (swme.run(case, "-swme_skip_idle", skip, **overrides) for skip in (0, 1))
    every.assert_same_run(skipping)
    every.assert_same_run(swme.run(case, "-swme_balance_patience", 0, ranks=3, **overrides))


def test_the_slowest_flow_that_matters_still_moves(swme):
    case = {"model": {"order": 0}, "grid": {"x": [0, 1], "cells": 4}, "gravity": {"g": 1, "direction": [1e-15, 0, 1]},
            "initial": {"depth": 1}, "boundaries": {"all": "periodic"}, "time": {"end": 1}}
    assert swme.run(case).last["u"] == pytest.approx(1e-15, rel=1e-6, abs=0)


@pytest.mark.sampled(1)
@pytest.mark.parametrize("reconstruction", ["cada-torrilhon", "weno5", "first-order"])
def test_level_bed_agrees_with_one_that_is_nearly_so(swme, reconstruction):
    case = {**flood(cells=(61, 23)), "gravity": {}, "numerics": {"reconstruction": reconstruction, "dt": 0.004}}
    case["initial"]["depth"] = "1 + 0.3*exp(-(x + 1)^2 - y^2)"
    level, nearly = (swme.run(case, bed=bed).last for bed in (0, "1e-13*sin(x)"))
    for name in level.fields():
        assert level[name] == pytest.approx(nearly[name], abs=1e-9), name


@pytest.mark.sampled(1)
@pytest.mark.parametrize("order", [0, 2, 13])
def test_level_bed_on_any_ranks_and_instruction_set(swme, order):
    case = {**flood(cells=(131, 13)), "gravity": {}, "bed": 3, "model": {"order": order}, "time": {"end": 0.3}}
    one = swme.run(case)
    for ranks, simd in ((2, "scalar"), (3, "baseline")):
        one.assert_same_bits(swme.run(case, "--simd", simd, ranks=ranks))


@pytest.mark.parametrize("steps, tolerance", [(400, 1e-6), (40, 1e-3), (8, 0.05), (2, 0.3)])
@pytest.mark.parametrize("friction, exact", [({"law": "chezy", "c": 0.5}, 1 / 5),
                                             ({"law": "newtonian", "viscosity": 2, "slip_length": 1}, np.exp(-2))],
                         ids=["quadratic", "linear"])
def test_decay_on_either_side_of_the_switch_to_implicit_friction(swme, friction, exact, steps, tolerance):
    """du/dt = -4 u^2, and -2 u"""
    case = {"model": {"order": 0}, "gravity": {"g": 1}, "grid": {"x": [0, 40], "cells": 4}, "friction": friction,
            "initial": {"depth": 1, "u": 1}, "boundaries": {"all": "periodic"}, "time": {"end": 1}}
    assert swme.run(case, numerics__dt=1 / steps).last["u"] == pytest.approx(exact, rel=tolerance)
