"""Still water, wetting and drying, thin layers on steep ground, and boundaries."""
import re

import numpy as np
import pytest

from support.cases import ISLANDS, lake
from support.exact import G
from support.models import OTHER_MODELS, RECONSTRUCTIONS


@pytest.mark.sampled(1)
@pytest.mark.parametrize("reconstruction", RECONSTRUCTIONS)
@pytest.mark.parametrize("datum, boundary", [(1500, "wall"), (1500, "open"), (0, "wall"), (0, "open")])
def test_lake_with_islands_stays_still(swme, datum, boundary, reconstruction, figure):
    result = swme.run(lake(datum), numerics__reconstruction=reconstruction, boundaries__all=boundary)
    islands = result.first["h"] == 0
    assert 0.1 < islands.mean() < 0.6
    assert figure(result.summary["max_speed"]) < 1e-10
    assert np.all(result.last["h"][islands] == 0)


def test_lake_stays_still_under_tilted_gravity(swme, figure):
    result = swme.run(lake(), gravity__direction=[0.02, -0.03, 1], initial__surface="1501 + 0.02*x - 0.03*y",
                      friction={"law": "newtonian", "viscosity": 1e-3, "slip_length": 0})
    assert figure(result.summary["max_speed"]) < 1e-10


def energy(result, snapshot):
    h = snapshot["h"]
    return np.nansum(h * (0.5 * (snapshot["u"]**2 + snapshot["v"]**2) + G * (result.bed + h / 2)))


@pytest.mark.study
@pytest.mark.parametrize("reconstruction", RECONSTRUCTIONS)
def test_ripples_on_a_rough_lake_do_not_grow(swme, reconstruction, figure):
    result = swme.run(lake(0), initial__surface="1.3 + 1e-6*sin(x + y^2)", model__order=0, time__end=1000,
                      numerics__reconstruction=reconstruction, output__interval=100)
    kinetic = [np.sum(s["h"] * (s["u"]**2 + s["v"]**2)) / 2 for s in result.snapshots]
    potential = G / 2 * 1e-12 / 2 * np.count_nonzero(result.first["h"])
    assert figure(kinetic[1] / potential) < 1 and figure(kinetic[-1] / kinetic[1]) < 1


@pytest.mark.sampled(2)
@pytest.mark.parametrize("options", [["--set", f"numerics.reconstruction={name}"] for name in RECONSTRUCTIONS] +
                         [["-ts_type", name] for name in ("ssp", "rk", "arkimex")], ids=lambda options: options[1])
def test_volume_balance_with_wetting_and_drying(swme, options, figure):
    result = swme.run(lake(), *options, initial={"surface": "x < 25 ? 1506 : 1490", "v": "zeta"}, time__end=20,
                      boundaries={"all": "open", "west": "wall"}, ranks=2,
                      friction={"law": "newtonian", "viscosity": 0.01, "slip_length": 0.1})
    volume = result.summary["volume"]
    assert volume["outflow"] > 0.1 * volume["initial"] and volume["inflow"] > 0
    assert result.summary["min_depth"] >= 0
    assert figure(result.imbalance) < 1e-12
    dry = result.last["h"] <= 1e-6
    assert dry.any() and not result.last["u"][dry].any()


def assert_plausible(result, fall, depth, figure):
    """No faster than a dam-break front that then falls freely, in about as few steps as that speed asks for."""
    summary = result.summary
    limit = np.sqrt(2 * G * fall + 4 * G * depth)
    rate = limit / summary["grid"]["dx"] + (limit / summary["grid"]["dy"] if summary["grid"]["ny"] > 1 else 0)
    assert summary["min_depth"] >= 0 and result.imbalance < 1e-12
    figure([summary["max_speed"] / limit, summary["steps"] / (summary["time"] * rate / 0.9), summary["rejected_steps"]])
    assert summary["max_speed"] <= 1.1 * limit
    assert summary["steps"] + summary["rejected_steps"] <= 1.2 * summary["time"] * rate / 0.9


@pytest.mark.sampled(6)
@pytest.mark.parametrize("reconstruction", RECONSTRUCTIONS)
@pytest.mark.parametrize("bed", ["x < 50 ? 20 : 0", "x < 50.5 ? 20 : 0", "x + 0.6*y < 56 ? 20 : 0",
                                 "10 - 10*tanh((x - 50)/2)"])
@pytest.mark.parametrize("depth", ["x < 40 ? 0.05 : 0", "0.01"])
def test_thin_layer_over_a_cliff(swme, bed, depth, reconstruction, figure):
    case = {"grid": {"x": [0, 100], "y": [0, 20], "cells": [100, 20]}, "bed": bed, "initial": {"depth": depth},
            "time": {"end": 40}, "numerics": {"reconstruction": reconstruction}}
    result = swme.run(case)
    assert result.last["h"][:, 62:].sum() > result.first["h"][:, 62:].sum()
    assert_plausible(result, 20, 0.05, figure)


@pytest.mark.parametrize("reconstruction", RECONSTRUCTIONS)
def test_film_on_a_steep_slope_accelerates_as_it_should(swme, reconstruction, figure):
    slope = np.tan(np.radians(40))
    case = {"grid": {"x": [0, 200], "cells": 200}, "bed": f"1500 - {slope}*x", "initial": {"depth": 1e-4},
            "boundaries": {"east": "open"}, "time": {"end": 10}, "output": {"interval": 2},
            "numerics": {"reconstruction": reconstruction}}
    result = swme.run(case)
    assert result.snapshots[1]["u"][0, 100:] == pytest.approx(2 * G * slope, rel=1e-6)
    assert result.last["h"].sum() < 0.05 * result.first["h"].sum()
    assert_plausible(result, 200 * slope, 1e-4, figure)


@pytest.mark.sampled(1)
@pytest.mark.parametrize("reconstruction", RECONSTRUCTIONS)
@pytest.mark.parametrize("depth", [1e-4, 0.3])
def test_layer_on_rough_steep_ground(swme, depth, reconstruction, figure):
    case = {"grid": {"x": [0, 90], "y": [0, 50], "cells": [61, 37]}, "bed": f"{ISLANDS} - 0.84*x",
            "initial": {"depth": depth}, "time": {"end": 120}, "numerics": {"reconstruction": reconstruction}}
    result = swme.run(case)
    assert energy(result, result.last) < energy(result, result.first)
    assert_plausible(result, np.ptp(result.bed), depth, figure)


@pytest.mark.sampled(2)
@pytest.mark.parametrize("name", OTHER_MODELS)
def test_other_models_keep_a_lake_still(swme, name, figure):
    result = swme.run(lake(), model=OTHER_MODELS[name], time__end=40, boundaries__west="open",
                      friction={"law": "newtonian", "viscosity": 1e-3, "slip_length": 0})
    assert figure(result.summary["max_speed"]) < 1e-10


@pytest.mark.sampled(1)
@pytest.mark.parametrize("name", OTHER_MODELS)
@pytest.mark.parametrize("friction", [{"law": "none"}, {"law": "newtonian", "viscosity": 1e-3, "slip_length": 0.01}],
                         ids=["frictionless", "newtonian"])
def test_other_models_drain_a_sheared_layer_off_rough_ground(swme, name, friction, figure):
    case = {"grid": {"x": [0, 90], "y": [0, 50], "cells": [61, 37]}, "bed": f"{ISLANDS} - 0.84*x", "friction": friction,
            "initial": {"depth": "x < 40 ? 0.3 : 0", "u": "zeta^2"}, "boundaries": {"north": "open"},
            "time": {"end": 20}}
    result = swme.run(case, model=OTHER_MODELS[name])
    assert result.summary["volume"]["outflow"] > 0
    assert_plausible(result, np.ptp(result.bed), 0.3, figure)


def test_flow_from_rest_on_a_slope_takes_small_first_steps(swme, figure):
    """The waves of so thin a patch would allow a step of 9 s; its centre must follow the free fall."""
    case = {"gravity": {"direction": [0.5, 0, 0.75**0.5]}, "grid": {"x": [0, 100], "cells": 200},
            "initial": {"depth": "abs(x - 15) < 5 ? 3e-4 : 0"}, "time": {"end": 5}, "numerics": {"dry_depth": 1e-10}}
    result = swme.run(case)
    h = result.last["h"][0]
    assert figure(h @ result.last["x"] / h.sum()) == pytest.approx(15 + 0.25 * G * 25, rel=1e-3)
    first_step = float(re.search(r"time step +(\S+)", swme.call("check", swme.write(case)).stdout)[1])
    assert 0.25 * G * first_step**2 < 0.5 * result.summary["grid"]["dx"]


@pytest.mark.parametrize("reconstruction", RECONSTRUCTIONS)
def test_shear_layer_along_the_grid_stays_sharp(swme, reconstruction):
    case = {"model": {"order": 3}, "grid": {"x": [-1, 1], "y": [0, 1], "cells": [20, 6]}, "time": {"end": 3},
            "initial": {"depth": 0.7, "v": "x < 0 ? 1 + zeta^3 : -2*zeta"}, "boundaries": {"all": "periodic"}}
    result = swme.run(case, numerics__reconstruction=reconstruction)
    for name in result.first.fields():
        assert result.last[name] == pytest.approx(result.first[name], abs=1e-14), name


def test_wall_is_a_mirror(swme):
    case = {"grid": {"x": [-4, 4], "y": [0, 2], "cells": [64, 16]}, "bed": "0.05*x^2 + 0.1*y", "time": {"end": 2},
            "initial": {"depth": "abs(abs(x) - 1.5) < 0.5 ? 0.5 : 0", "u": "-x*zeta", "v": "0.3*zeta^2"}}
    whole = swme.run(case).last
    half = swme.run(case, grid={"x": [0, 4], "y": [0, 2], "cells": [32, 16]}).last
    solid = swme.run(case, solid="x < 0").last
    assert half["h"][:, 0].min() > 0.01 and np.all(solid["h"][:, :32] == 0)
    for name in half.fields():
        assert np.array_equal(half[name], whole[name][:, 32:]) and np.array_equal(half[name], solid[name][:, 32:])


def test_pulse_leaves_through_open_sides(swme, figure):
    """The bound guards against regression."""
    case = {"grid": {"x": [-10, 10], "cells": 200}, "initial": {"depth": "1 + 0.01*exp(-x^2)"},
            "boundaries": {"all": "open"}, "time": {"end": 6}}
    assert figure(np.abs(swme.run(case).last["h"] - 1).max() / 0.005) < 1e-4


@pytest.mark.parametrize("bed, depth", [
    ("-0.5*x", {"polygons": "all.csv", "value": 0.5}),
    ("-0.5*x + 0.002*x*(y - 9)^2*cos(x/5)", "abs(x - 20) < 9 && abs(y - 9) < 6 ? 2 : 0")],
    ids=["cut by the edge", "grazing the edge"])
def test_open_sides_do_not_feed_a_release(swme, bed, depth, figure):
    (swme.directory / "all.csv").write_text('WKT,id\n"POLYGON((-9 -9,99 -9,99 99,-9 99,-9 -9))",1\n')
    case = {"grid": {"x": [0, 60], "y": [0, 18], "cells": [40, 12]}, "bed": bed, "initial": {"depth": depth},
            "boundaries": {"all": "open"}, "time": {"end": 30}}
    result = swme.run(case)
    assert result.summary["volume"]["inflow"] == 0 and result.last["h"].sum() < 0.1 * result.first["h"].sum()
    assert_plausible(result, np.ptp(result.bed), 2, figure)


def test_uniform_flow_passes_through_open_sides(swme):
    case = {"grid": {"x": [0, 50], "cells": 25}, "bed": "-0.001*x", "boundaries": {"all": "open"}, "time": {"end": 100},
            "initial": {"depth": 0.5, "u": f"{G}*0.001*0.25/0.01*(zeta - zeta^2/2)"},
            "friction": {"law": "newtonian", "viscosity": 0.01, "slip_length": 0}}
    result = swme.run(case)
    for name in ("h", "u", "alpha2"):
        assert result.last[name] == pytest.approx(result.first[name], rel=1e-9)
    assert result.summary["volume"]["inflow"] == pytest.approx(100 * 0.5 * G * 0.025 / 3, rel=1e-9)
