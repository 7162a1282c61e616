"""Levels and open sides supply no energy of their own. SWME_TEST_SEEDS asks for more of the random cases."""
import random

import numpy as np
import pytest

from support.exact import G
from support.measures import energy_above
from support.random_cases import seeds, waves
from support.rivers import late_discharges, weir

# The distance from each side of a bay 300 m long and 200 m wide, the distance along it, and the inward velocity
SIDES = {"west": ("x", "y", "u", 1), "east": ("(300 - x)", "y", "u", -1),
         "south": ("y", "x", "v", 1), "north": ("(300 - y)", "x", "v", -1)}


def bay(side, boundary, eddy):
    """The bed deepens inward."""
    inward, along, velocity, sign = SIDES[side]
    return {"grid": {along: [0, 200], "xy".replace(along, ""): [0, 300], "cell_size": 20},
            "bed": f"-3 - 0.02*min({inward}, 100)", "friction": {"law": "manning", "n": 0.022},
            "initial": {"surface": 0, velocity: f"{sign * eddy}*cos(pi*{along}/200)*(1 - {inward}/300)"},
            "boundaries": {"all": "wall", side: boundary}, "time": {"end": 7200}, "output": {"interval": 1800}}


def top_speeds(result):
    return np.array([np.hypot(snapshot["u"], snapshot["v"]).max() for snapshot in result.snapshots])


@pytest.mark.sampled(2)
@pytest.mark.parametrize("order", [0, 2])
@pytest.mark.parametrize("side", SIDES)
@pytest.mark.parametrize("boundary", [{"type": "level", "surface": 0}, "open"], ids=["level", "open"])
def test_eddy_beside_a_lake_decays(swme, figure, boundary, side, order):
    speeds = top_speeds(swme.run(bay(side, boundary, 0.1), model__order=order))
    assert np.all(np.diff(speeds) < 0) and figure(speeds[-1]) < 0.03


@pytest.mark.sampled(1)
@pytest.mark.parametrize("order", [0, 2])
@pytest.mark.parametrize("side", SIDES)
def test_slow_tide_fills_a_shelving_bay_gently(swme, figure, side, order):
    """Filling the bay takes 0.03 m/s."""
    result = swme.run(bay(side, {"type": "level", "surface": "sin(2*pi*t/21600)"}, 0.01), model__order=order,
                      time__end=21600, output__interval=5400)
    assert figure(result.summary["max_speed"]) < 0.2
    assert result.snapshots[1]["h"] + result.bed == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("order", [0, 2])
@pytest.mark.parametrize("height", [0.01, 0.3])
def test_forced_wave_enters_at_its_full_height(swme, figure, height, order):
    """The crest of a simple wave keeps its height until the wave breaks."""
    case = {"model": {"order": order}, "grid": {"x": [0, 200], "cells": 400}, "initial": {"depth": 1},
            "boundaries": {"west": {"type": "level", "surface": f"1 + {height}*sin(pi*t/30)^2"}}, "time": {"end": 22}}
    assert figure((swme.run(case).last["h"].max() - 1) / height) == pytest.approx(1, abs=0.005)


@pytest.mark.sampled(3)
@pytest.mark.parametrize("model", [{"order": 2}, {"order": 3}, {"type": "reference", "layers": 8}], ids=str)
@pytest.mark.parametrize("width, batter, n", [(3, 8, 0.002), (1, 2.5, 0.0036)])
def test_roller_of_a_jump_draws_no_energy_from_the_tailwater(swme, figure, model, width, batter, n):
    """It reaches the outlet, where its lowest part flows inward. Fed there, it would grow and drown the weir."""
    result = swme.run(weir(5, width, 1, batter=batter), model=model, friction={"law": "manning", "n": n}, time__end=800)
    discharges = late_discharges(result, 400)
    assert figure(np.ptp(discharges) / discharges.mean()) < 0.01


@pytest.mark.parametrize("order", [0, 2])
def test_pond_at_an_open_side_does_not_dam_a_stream(swme, order):
    """The bed falls outward. The lake beyond takes the discharge q once the pond stands q / sqrt(g h) above it."""
    case = {"model": {"order": order}, "grid": {"x": [0, 50], "cells": 10}, "bed": "6 - x/8", "time": {"end": 600},
            "initial": {"surface": 1.1}, "friction": {"law": "manning", "n": 0.02},
            "boundaries": {"west": {"type": "inflow", "discharge": 0.6}, "east": "open"}}
    result = swme.run(case)
    before, after = result.first["h"][0, -1], result.last["h"][0, -1]
    assert before < after < before + 0.6 / (G * before)**0.5


def test_lake_spills_in_at_the_critical_discharge_of_its_head(swme):
    case = {"grid": {"x": [0, 50], "cells": 100}, "initial": {"depth": 0}, "time": {"end": 4},
            "boundaries": {"west": {"type": "level", "surface": 1}}}
    assert swme.run(case).summary["volume"]["inflow"] == pytest.approx(4 * (2 / 3)**1.5 * G**0.5, rel=1e-3)


def draw_ground(draw):
    length = 10**draw.uniform(0, 3)
    depth = length * 10**draw.uniform(-2.5, -1.3)
    model = {"type": draw.choice(["moments"] * 4 + ["reference"]), "order": draw.randrange(4), "layers": 3,
             "frame": draw.choice(["cartesian", "terrain"])}
    return length, depth, {
        "model": model, "grid": {"x": [0, length], "y": [0, length], "cells": [draw.randrange(8, 20) for _ in "xy"]},
        "bed": f"{waves(draw, draw.choice([0.2, 0.5, 1]) * depth, length)} + {draw.uniform(-1, 1) * depth}*x/{length}",
        "friction": draw.choice([{"law": "none"}, {"law": "chezy", "c": draw.uniform(40, 100)}]),
        "time": {"end": 40 * length / (G * depth)**0.5}, "output": {"interval": 2 * length / (G * depth)**0.5}}


def draw_lake(draw):
    length, depth, case = draw_ground(draw)
    speed = draw.choice([0.01, 0.1]) * (G * depth)**0.5
    sides = {side: draw.choice(["wall", "open", {"type": "level", "surface": depth}]) for side in SIDES}
    sides[draw.choice(list(SIDES))] = draw.choice(["open", {"type": "level", "surface": depth}])
    return depth, {**case, "boundaries": sides, "initial": {"surface": depth, "u": waves(draw, speed, length),
                                                            "v": f"{waves(draw, speed, length)}*2*zeta"}}


@seeds(30)
def test_stirred_lake_gains_no_energy(swme, seed):
    level, case = draw_lake(random.Random(seed))
    result = swme.run(case)
    first, *later = (energy_above(level, result, snapshot) for snapshot in result.snapshots)
    assert max(later) < first


@seeds(10)
def test_layer_on_uneven_ground_is_not_fed_through_open_sides(swme, seed):
    draw = random.Random(seed)
    _, depth, case = draw_ground(draw)
    result = swme.run({**case, "initial": {"depth": depth * draw.uniform(0.05, 0.5)}, "boundaries": {"all": "open"}})
    first, *later = (energy_above(np.min(result.bed), result, snapshot) for snapshot in result.snapshots)
    assert max(later) < first and result.summary["volume"]["inflow"] < 0.01 * result.summary["volume"]["initial"]


def test_slope_that_ends_is_not_taken_for_an_endless_one(swme):
    case = {"grid": {"x": [0, 400], "cells": 80}, "bed": "0.5*max(200 - x, 0)", "initial": {"depth": "x < 50"},
            "friction": {"law": "coulomb", "mu": 0.3}, "boundaries": {"all": "open"}, "time": {"end": 60}}
    assert swme.run(case).summary["volume"]["inflow"] == 0


def test_endless_slope_feeds_no_more_than_uniform_flow(swme):
    """The wall backs the water up to the open side."""
    case = {"grid": {"x": [0, 200], "y": [0, 100], "cell_size": 10}, "bed": "-0.01*x", "time": {"end": 2000},
            "initial": {"depth": 1, "v": "0.01*sin(x/30)"}, "friction": {"law": "chezy", "c": 20},
            "boundaries": {"west": "open"}}
    last = swme.run(case).last
    assert np.hypot(last["u"], last["v"]).max() < 20 * 0.01**0.5
    assert last["h"][:, 0].max() < (1 + 20 * 0.01**0.5 / (2 * G**0.5))**2 * 1.05


def test_stream_goes_on_entering_if_it_starts_uniform(swme):
    case = {"grid": {"x": [0, 100], "cells": 100}, "bed": "0.1*max(0, 1 - ((x - 50)/10)^2)", "time": {"end": 300},
            "initial": {"surface": 1, "u": 1}, "boundaries": {"all": "open"}}
    result = swme.run(case)
    assert result.last["h"] * result.last["u"] == pytest.approx(1, rel=0.01) and "warning" not in result.stdout
    assert "use type: inflow" in swme.run(case, initial__u="1 - x/100", time__end=0).stdout
