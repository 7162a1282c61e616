"""Each law of a rough bed against its own uniform flow, through the kernel, the inlet, the outlet and the output."""
import numpy as np
import pytest
from scipy.optimize import brentq

from support.cases import flood
from support.exact import G
from support.rivers import CHANNEL, Q, SLOPE

# The keys of each law, and its drag coefficient at the depth h
LAWS = {
    "strickler": ({"k": 35}, lambda h: G / (35**2 * h**(1 / 3))),
    "nikuradse": ({"roughness": 0.035}, lambda h: (0.41 / max(np.log(11 * h / 0.035), 1))**2),
}
every_law = pytest.mark.parametrize("law", LAWS)


@every_law
@pytest.mark.parametrize("model", [{"order": 0}, {"order": 2}, {"type": "reference", "layers": 4}], ids=str)
def test_channel_fills_to_the_normal_depth(swme, law, model):
    keys, drag = LAWS[law]
    depth = brentq(lambda h: drag(h) * (Q / h)**2 - G * h * SLOPE, 0.1, 9)
    last = swme.run(CHANNEL, model=model, friction={"law": law, **keys}).last
    assert last["h"] == pytest.approx(depth, rel=1e-5)
    assert last["bed_stress"] == pytest.approx(1000 * G * depth * SLOPE, rel=1e-5)


@every_law
@pytest.mark.parametrize("depth", [1e-4, 0.02, 30])
def test_speed_on_a_plane_from_a_film_to_a_deep_river(swme, law, depth):
    keys, drag = LAWS[law]
    speed = np.sqrt(0.6 * G * depth / drag(depth))
    case = {"grid": {"x": [0, 1e12], "cells": 2}, "boundaries": {"all": "periodic"}, "initial": {"depth": depth},
            "friction": {"law": law, **keys}, "gravity": {"direction": [0.6, 0, 0.8]},
            "numerics": {"dt": float(speed)}, "time": {"end": float(400 * speed)}}
    assert swme.run(case).last["u"] == pytest.approx(speed, rel=1e-11)


@every_law
def test_varying_parameter_on_any_ranks_and_instruction_set(swme, law):
    friction = {key: f"{value}*(1.5 + sin(x*y))" for key, value in LAWS[law][0].items()}
    case = {**flood(cells=(37, 13)), "friction": {"law": law, **friction}, "time": {"end": 0.5}}
    swme.run(case).assert_same_bits(swme.run(case, "--simd", "scalar", ranks=2))


@pytest.mark.parametrize("friction, words", [
    ({"law": "strickler", "k": 0.03}, "Manning's n"),
    ({"law": "nikuradse", "roughness": 35}, "in millimetres"),
], ids=str)
def test_likely_mix_up_is_named(swme, friction, words):
    assert words in swme.check(CHANNEL, friction=friction)
