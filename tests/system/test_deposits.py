"""Grains below the angle of friction stay put, and deposits are smooth."""
import numpy as np
import pytest

from support.measures import odd_even_share
from support.models import FEW_MODELS, FRAMES, MODELS

VOELLMY = {"law": "voellmy", "mu": 0.3, "xi": 2000}
SLOPE = 0.28
SHAPES = {"ridge on a face": "-abs(x - 200)", "ridge in a cell": "-abs(y - 95)", "valley": "abs(x - 203)",
          "oblique ridge": "-abs(0.8*x - 0.6*y - 91)", "oblique valley": "abs(0.35*x + 0.9367*y - 150)",
          "pyramid": "-max(abs(x - 200), abs(y - 100))", "turned pyramid": "-(abs(x - 195) + abs(y - 95))/sqrt(2)",
          "cone": "-sqrt((x - 200)^2 + (y - 100)^2)", "terrace": "max(min(x, 250), 120)", "plane": "0.6*x - 0.8*y"}


@pytest.mark.sampled(10)
@pytest.mark.parametrize("frame", FRAMES)
@pytest.mark.parametrize("shape", SHAPES)
def test_slab_below_the_friction_angle_stays_at_rest_on_any_shape(swme, frame, shape):
    case = {"grid": {"x": [0, 400], "y": [0, 200], "cell_size": 10}, "bed": f"100 + {SLOPE}*({SHAPES[shape]})",
            "friction": VOELLMY, "time": {"end": 100}}
    for model, depth, overrides in zip(FEW_MODELS, (1, 0.05, 2), (
            {"boundaries__all": "open"}, {"solid": "abs(x - 300) < 20 && abs(y - 60) < 30"},
            {"numerics__reconstruction": "weno5"})):
        result = swme.run(case, model={**MODELS[model], "frame": frame}, initial={"depth": depth}, **overrides)
        assert result.summary["max_speed"] == 0 and np.array_equal(result.first["h"], result.last["h"]), model


@pytest.mark.sampled(3)
@pytest.mark.parametrize("frame", FRAMES)
@pytest.mark.parametrize("order", [0, 2])
@pytest.mark.parametrize("bed, depth", [
    ("100 - 0.28*abs(x - 150)", "abs(x - 120) < 30 ? 2.5 : 1"),
    ("max(0, 30 - 0.36*max(abs(x - 150), abs(y - 100)))", 1),
    ("90*exp(-x/90) + 0.002*(y - 100)^2", "(x - 40)^2 + (y - 90)^2 < 900 ? 4 : 0")], ids=["ridge", "pyramid", "fan"])
def test_deposit_is_smooth_and_stays_as_it_is(swme, figure, frame, order, bed, depth):
    case = {"model": {"order": order, "frame": frame}, "grid": {"x": [0, 300], "y": [0, 200], "cell_size": 5},
            "bed": bed, "initial": {"depth": depth}, "friction": {**VOELLMY, "xi": 500}, "time": {"end": 1200},
            "numerics": {"dry_depth": 0.005}, "output": {"interval": 600}}
    first, settled, last = swme.run(case).snapshots
    assert np.abs(first["h"] - last["h"]).max() > 0.5
    assert figure(odd_even_share(last["h"])) < 1e-3
    assert np.array_equal(settled["h"], last["h"]) and not last["u"].any() and not last["v"].any()


@pytest.mark.parametrize("frame", FRAMES)
def test_sawtooth_slumps_to_the_angle_of_repose(swme, frame):
    """A face starts to slump at 8% above it."""
    case = {"model": {"frame": frame}, "grid": {"x": [0, 400], "cells": 40}, "bed": f"-{SLOPE}*x", "friction": VOELLMY,
            "initial": {"depth": "sin(pi*x/10) > 0 ? 1.95 : 0.05"}, "time": {"end": 300}}
    result = swme.run(case)
    surface = (result.bed + result.last["h"] / result.gamma)[0]
    assert np.abs(np.diff(surface)).max() / 10 < 1.1 * VOELLMY["mu"]
