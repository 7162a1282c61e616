"""Detrainment in a flow that stops, and com1DFA's rule of when a forest acts."""
import numpy as np
import pytest
from scipy.integrate import solve_ivp

from support.exact import G

SLAB = {"model": {"order": 0}, "grid": {"x": [0, 40], "y": [0, 40], "cell_size": 5}, "initial": {"depth": 1},
        "friction": {"law": "coulomb", "mu": 0.3}, "forest": {"detrainment": 10}, "boundaries": {"all": "periodic"},
        "time": {"end": 5}}
PLANE = {"model": {"order": 0, "frame": "terrain"}, "grid": {"x": [0, 100], "cells": 20}, "bed": "-0.6*x",
         "boundaries": {"all": "periodic"}, "friction": {"law": "voellmy", "mu": 0.2, "xi": 2000}, "density": 200,
         "forest": {"drag": 0.01, "detrainment": 5, "rule": "com1dfa"}}
COS, SIN = np.array([1, 0.6]) / np.hypot(1, 0.6)


def detrained(result):
    return result.summary["volume"]["detrained"]


@pytest.mark.sampled(5)
@pytest.mark.parametrize("speed", [4.4, 4.6, 1.5, 3, 9])
@pytest.mark.parametrize("numerics", [{}, {"cfl": 0.5}, {"time_order": 4}], ids=str)
@pytest.mark.parametrize("model", [{"order": 0}, {"order": 2}, {"type": "reference", "layers": 4}], ids=str)
def test_slab_that_stops(swme, figure, speed, numerics, model):
    """The speed falls by mu g a second whatever the depth, so the loss is the integral of K / (rho mu g max(V, 2))."""
    exact = 1600 * 10 / (300 * 0.3 * G) * (min(speed, 2) / 2 + np.log(max(speed, 2) / 2))
    result = swme.run(SLAB, model=model, numerics=numerics, initial__u=0.8 * speed, initial__v=-0.6 * speed,
                      time__end=10)
    assert abs(figure(detrained(result) / exact - 1)) < 0.03 and np.all(result.last["u"] < 1e-3)


def test_loss_of_an_avalanche_hardly_depends_on_the_step(swme, figure):
    case = {"model": {"order": 0, "frame": "terrain"}, "grid": {"x": [0, 500], "y": [-100, 100], "cell_size": 5},
            "bed": "105*(max(300 - x, 0)/300)^2", "initial": {"depth": "((x - 50)/30)^2 + (y/40)^2 < 1 ? 1.5 : 0"},
            "friction": {"law": "voellmy", "mu": 0.25, "xi": 2000}, "forest": {"detrainment": "x > 200 ? 10 : 0"},
            "time": {"end": 100}}
    assert abs(figure(detrained(swme.run(case, numerics__cfl=0.5)) / detrained(swme.run(case)) - 1)) < 0.03


def under_the_rule(depth, speed, end):
    """The depth and the speed of a slab on PLANE"""
    def rates(t, state, broken):
        d, v = state
        strong = v > 6 and d > 0.6
        drag = G / 2000 + 0.01 * (strong and not broken)
        return [-5 / 200 / max(v, 2) * (not strong and not broken), G * (SIN - 0.2 * COS) - drag * v**2 / d]
    return solve_ivp(rates, [0, end], [depth, speed], args=[speed > 40 or depth > 10], max_step=0.01).y[:, -1]


@pytest.mark.parametrize("depth, speed", [(1, 10), (0.55, 10), (1, 1), (11, 10), (1, 41)],
                         ids=["drag", "thin", "slow at first", "too deep", "too fast at first"])
def test_rule_of_com1dfa(swme, depth, speed):
    """Trees that have broken stay so when the flow slows down."""
    result = swme.run(PLANE, initial={"depth": depth, "u": float(speed * COS)}, time={"end": 8}, output__maps=False,
                      numerics__dt=0.05)
    d, v = under_the_rule(depth, speed, 8)
    assert depth - result.last["h"] == pytest.approx(depth - d, rel=0.02, abs=1e-12)
    assert result.last["u"] / COS == pytest.approx(v, rel=1e-3)


def test_breaking_forest_on_any_ranks_and_across_a_restart(swme):
    case = {**PLANE, "grid": {"x": [0, 300], "y": [0, 100], "cell_size": 5}, "boundaries": {"all": "open"},
            "initial": {"depth": "(x - 40)^2 + (y - 45)^2 < 900 ? 14 : 0"}, "time": {"end": 10},
            "model": {"order": 1, "frame": "terrain"}, "output": {"checkpoint_interval": 1e9}}
    whole = swme.run(case, "-swme_skip_idle", "0")
    part = swme.run(case, "--simd", "scalar", "--threads", 2, "-ts_max_steps", 12, "-swme_balance_patience", 0, ranks=3)
    assert "com1DFA" in swme.run(case, "--restart", output=part.directory, status=2, forest__rule="always").message
    whole.assert_same_run(swme.run(case, "--restart", ranks=2, output=part.directory))
    assert detrained(whole) > 0 and np.all(whole.last["detrained_depth"][whole.first["h"] > 10] == 0)


def test_unknown_rule(swme):
    assert "always or com1dfa" in swme.refusal(SLAB, forest__rule="ramms")
