"""What holds for every case, on small ones drawn at random. SWME_TEST_SEEDS asks for more of them."""
import random

import numpy as np

from support.models import RECONSTRUCTIONS
from support.random_cases import seeds, waves


def draw_friction(draw, model):
    laws = [{"law": "none"}, {"law": "newtonian", "viscosity": 10**draw.uniform(-4, 0),
                              "slip_length": draw.choice([0, 0.01, 1, "inf"])}]
    others = [{"law": "manning", "n": draw.uniform(0.01, 0.1)}, {"law": "chezy", "c": draw.uniform(5, 80)},
              {"law": "coulomb", "mu": draw.uniform(0, 0.6)},
              {"law": "voellmy", "mu": draw.uniform(0, 0.4), "xi": draw.uniform(100, 3000)},
              {"law": "mu-i", "mu_s": 0.2, "mu_2": 0.6, "i0": 0.3, "grain_diameter": 0.01, "solid_fraction": 0.6}]
    return draw.choice(laws if model["type"] == "constrained" else laws + others)


def draw_sides(draw, names, depth, length):
    if draw.random() < 0.2:
        return dict.fromkeys(names, "periodic")
    return {name: draw.choice(["wall", "wall", "open", {"type": "level", "surface": depth * draw.uniform(0, 1)},
                               {"type": "inflow", "discharge": f"{0.1 * length * depth**1.5:.5f}*(1 + sin(t))"}])
            for name in names}


def draw_case(draw):
    length, depth = 10**draw.uniform(0, 3), 10**draw.uniform(-2.5, -1)
    depth *= length
    model = {"type": draw.choice(["moments"] * 4 + ["constrained", "reference"]), "order": draw.randrange(7),
             "layers": draw.randrange(1, 9), "frame": draw.choice(["cartesian", "terrain"])}
    if model["type"] == "constrained":
        model["order"] = max(model["order"], 2)
    else:
        model["variant"] = draw.choice(["standard", "hyperbolic", "linearized"])
    speed = 0.5 * (9.81 * depth)**0.5
    return {"model": model, "friction": draw_friction(draw, model),
            "grid": {"x": [0, length], "y": [0, length * draw.uniform(0.5, 1)],
                     "cells": [draw.randrange(6, 40), draw.randrange(6, 25)]},
            "bed": waves(draw, draw.choice([0, 0.01, 0.05, 0.3]) * length, length),
            "solid": f"(x/{length} - 0.5)^2 + (y/{length} - 0.25)^2 < {draw.choice([0, 0.01])}",
            "initial": {"depth": f"x < {0.2 * length} || {waves(draw, 1, length)} > 0.2 ? {depth} : "
                                 f"{draw.choice([0, 1e-4, 0.3]) * depth}",
                        "u": f"{draw.uniform(-speed, speed)}*zeta", "v": waves(draw, 0.5 * speed, length)},
            "boundaries": {**draw_sides(draw, ["west", "east"], depth, length),
                           **draw_sides(draw, ["south", "north"], depth, length)},
            "numerics": {"reconstruction": draw.choice(RECONSTRUCTIONS), "time_order": draw.choice([3, 3, 4])},
            "time": {"end": 0.2 * length / speed}, "output": {"interval": 0.1 * length / speed}}


@seeds(40)
def test_depth_volume_and_rank_count(swme, seed):
    draw = random.Random(seed)
    case = draw_case(draw)
    one = swme.run(case)
    assert one.summary["min_depth"] >= 0 and one.summary["steps"] > 2
    assert all(np.isfinite(one.last[name]).all() for name in one.last.fields())
    volume = one.summary["volume"]
    assert one.imbalance * volume["initial"] < 1e-12 * (volume["initial"] + volume["inflow"])
    one.assert_same_run(swme.run(case, "--simd", draw.choice(["auto", "baseline"]), ranks=draw.randrange(2, 6)))
