"""numerics.time_order: 4"""
import numpy as np
import pytest

from support import spectral
from support.cases import SMOOTH_1D, flood
from support.measures import observed_orders
from support.models import OTHER_MODELS
from support.rivers import EVERYTHING, write_hydrograph


def test_wave_against_a_spectral_solution(swme, cases, figure):
    exact = spectral.depth_averages(lambda x, y: 1 + 0.1 * np.exp(-20 * (x * x + y * y)), 0.5, 200, steps=200)
    assert figure(np.abs(swme.run(cases / "wave.yaml").last["h"] - exact).mean()) < 5e-8


def test_order_in_time(swme, figure):
    runs = [swme.run(SMOOTH_1D, grid__cells=32, numerics={"time_order": 4, "dt": 0.3 / steps, "limiter_radius": 0.5}
                     ).last for steps in (10, 20, 40, 80)]
    differences = [max(np.abs(a[name] - b[name]).max() for name in a.fields()) for a, b in zip(runs, runs[1:])]
    assert figure(observed_orders(differences)).min() > 3.8


@pytest.mark.sampled(1)
@pytest.mark.parametrize("model", [{"order": 2}, OTHER_MODELS["reference"]], ids=str)
def test_river_balances_on_any_ranks_and_across_a_restart(swme, model):
    write_hydrograph(swme)
    settings = {"numerics__time_order": 4, "model": model}
    one = swme.run(EVERYTHING, **settings)
    assert one.imbalance < 1e-13
    first = swme.run(EVERYTHING, "-ts_max_steps", 3, ranks=3, **settings)
    one.assert_same_run(swme.run(EVERYTHING, "--restart", "--simd", "scalar", ranks=2, output=first.directory,
                                 **settings))


def test_wetting_keeps_depth_and_volume_and_a_lake_stays_still(swme):
    wetting = swme.run(flood(), numerics__time_order=4)
    assert wetting.summary["min_depth"] >= 0 and wetting.imbalance < 1e-13
    lake = swme.run({"grid": {"x": [0, 50], "cells": 50}, "bed": "1500 + sin(x)", "initial": {"surface": 1500.5},
                     "numerics": {"time_order": 4}, "time": {"end": 20}})
    assert lake.summary["max_speed"] == 0


def test_refusals(swme):
    assert "numerics.time_order" in swme.refusal(flood(), "-ts_type", "rk", numerics__time_order=4)
    assert "numerics.time_order" in swme.refusal(flood(), numerics__time_order=5)
    assert "numerics.cfl" in swme.refusal(flood(), numerics={"time_order": 4, "cfl": 1.7})
