"""Coulomb, Voellmy and mu(I) friction against exact solutions, and flows that stop."""
import numpy as np
import pytest
from numpy.polynomial import legendre
from scipy.integrate import solve_ivp

from support.avalanches import ASPECT, GRAINS, along_the_bed, slab
from support.cases import ISLANDS
from support.exact import G
from support.measures import observed_orders
from support.models import FEW_MODELS, FRAMES, MODELS


def net_slope(degrees, mu):
    return np.sin(np.radians(degrees)) - mu * np.cos(np.radians(degrees))


@pytest.mark.sampled(6)
@pytest.mark.parametrize("frame", FRAMES)
@pytest.mark.parametrize("model", MODELS)
def test_coulomb_acceleration(swme, frame, model, figure):
    """The acceleration is constant, so only rounding may remain."""
    case = slab(frame, 30, 1.5, MODELS[model], {"law": "coulomb", "mu": 0.4}, cell=50, boundary="open")
    speed = along_the_bed(swme.run(case, time__end=12).last, "u", frame, 30)
    assert figure(np.abs(speed / (12 * G * net_slope(30, 0.4)) - 1).max()) < 1e-12


@pytest.mark.sampled(6)
@pytest.mark.parametrize("frame", FRAMES)
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("depth, xi, cell", [(1, 2000, 10), (0.01, 100, 1000)], ids=["fine", "coarse"])
def test_voellmy_terminal_speed(swme, frame, model, depth, xi, cell, figure):
    """On the coarse cells a step is a hundred times as long as the drag takes to act. The bound leaves room for what
    remains of the start."""
    case = slab(frame, 35, depth, MODELS[model], {"law": "voellmy", "mu": 0.2, "xi": xi}, cell)
    speed = along_the_bed(swme.run(case, time__end=300 if cell == 10 else 3000).last, "u", frame, 35)
    assert figure(np.abs(speed / np.sqrt(xi * depth * net_slope(35, 0.2)) - 1).max()) < 1e-9


@pytest.mark.parametrize("integrator", ["ssp", "rk", "arkimex"])
def test_voellmy_terminal_speed_with_petsc_integrators(swme, integrator):
    case = slab("terrain", 35, 0.5, MODELS["reference"], {"law": "voellmy", "mu": 0.2, "xi": 500}, cell=50)
    speed = along_the_bed(swme.run(case, "-ts_type", integrator, time__end=200).last, "u", "terrain", 35)
    assert speed == pytest.approx(np.sqrt(250 * net_slope(35, 0.2)), rel=1e-6)


def test_voellmy_start_is_third_order_in_time(swme, figure):
    case = slab("terrain", 35, 1, {"order": 0}, {"law": "voellmy", "mu": 0.2, "xi": 1000}, cell=100)
    terminal = np.sqrt(1000 * net_slope(35, 0.2))
    exact = terminal * np.tanh(4 * G * net_slope(35, 0.2) / terminal)
    errors = [np.abs(along_the_bed(swme.run(case, time__end=4, numerics__dt=dt).last, "u", "terrain", 35) - exact).max()
              for dt in (0.2, 0.1)]
    assert figure(observed_orders(figure(errors))) > 2.8


@pytest.mark.sampled(3)
@pytest.mark.parametrize("frame", FRAMES)
@pytest.mark.parametrize("model", FEW_MODELS)
@pytest.mark.parametrize("friction", [
    {"law": "coulomb", "mu": 0.38}, {"law": "voellmy", "mu": 0.38, "xi": 500}, GRAINS], ids=lambda law: law["law"])
def test_slab_below_the_friction_angle_stays_exactly_still(swme, frame, model, friction):
    result = swme.run(slab(frame, 20.7, 1, MODELS[model], friction, boundary="open"), time__end=30)
    assert result.summary["max_speed"] == 0 and np.array_equal(result.first["h"], result.last["h"])


@pytest.mark.parametrize("model", FEW_MODELS)
def test_slab_stops_on_time_and_does_not_turn_back(swme, model):
    case = slab("cartesian", 10, 1, MODELS[model], {"law": "coulomb", "mu": 0.5})
    case["initial"].update(u=f"{np.cos(ASPECT)}*(2 + 2*zeta)", v=f"{np.sin(ASPECT)}*(2 + 2*zeta)")
    for snapshot in swme.run(case, time__end=2.4, output__interval=0.4).snapshots:
        expected = max(3 + G * net_slope(10, 0.5) * snapshot.time, 0)
        speed = along_the_bed(snapshot, "u", "cartesian", 10)
        assert speed == pytest.approx(expected, abs=1e-12)
    assert not any(snapshot[name].any() for name in snapshot.fields() if name != "h")


def incline(frame, degrees, extent, cells, depth):
    """A 1D case whose `depth` is a formula in s, the distance along the slope; and the cosine that scales x."""
    cosine = float(np.cos(np.radians(degrees))) if frame == "terrain" else 1
    slope = float(np.tan(np.radians(degrees)))
    plane = {"bed": f"-{slope}*x"} if frame == "terrain" else {"gravity": {"direction": [slope, 0, 1]}}
    return {**plane, "model": {"frame": frame}, "grid": {"x": [end * cosine for end in extent], "cells": cells},
            "initial": {"depth": depth.replace("$s", f"(x/{cosine})")}, "boundaries": {"all": "open"}}


def cell_means(function, extent, cells):
    return function(extent[0] + np.ptp(extent) * (np.arange(32 * cells) + 0.5) / (32 * cells)).reshape(-1, 32).mean(1)


@pytest.mark.parametrize("frame", FRAMES)
@pytest.mark.parametrize("model", FEW_MODELS)
def test_coulomb_dam_break_on_an_incline(swme, frame, model, figure):
    """The fan reaches from -25 to 108 m, and the error is taken from -120 to 160 m."""
    mu, pressing = float(np.tan(np.radians(21))), G * np.cos(np.radians(22))
    case = incline(frame, 22, (-120, 160), 140, "$s < 0 ? 1 : 0")
    case["model"].update(MODELS[model])
    h = swme.run(case, friction={"law": "coulomb", "mu": mu}, time__end=15).last["h"][0]
    c = np.sqrt(pressing)
    exact = cell_means(lambda s: np.clip(2 * c - s / 15 + 7.5 * G * net_slope(22, mu), 0, 3 * c)**2 / (9 * pressing),
                       (-120, 160), 140)
    assert figure(np.linalg.norm(h - exact) / np.linalg.norm(exact)) <= 0.005


@pytest.mark.parametrize("frame", FRAMES)
def test_parabolic_cap_of_savage_and_hutter(swme, frame, figure):
    """The cap slides as a block would, and its half length obeys L'' = 2 g_n h_0 L_0 / L^2."""
    pressing = G * np.cos(np.radians(35))
    length = solve_ivp(lambda _, y: [y[1], 2 * pressing * 10 / y[0]**2], (0, 5), [10, 0], rtol=1e-10).y[0, -1]
    centre = G * net_slope(35, 0.3) * 25 / 2
    errors = []
    for cells in (100, 200, 400):
        case = incline(frame, 35, (-20, 80), cells, "max(0, 1 - ($s/10)^2)")
        h = swme.run(case, friction={"law": "coulomb", "mu": 0.3}, time__end=5).last["h"][0]
        exact = cell_means(lambda s: 10 / length * np.maximum(0, 1 - ((s - centre) / length)**2), (-20, 80), cells)
        errors.append(np.abs(h - exact).sum() / exact.sum())
    assert figure(observed_orders(figure(errors))).min() > 1


def bagnold(swme, frame, model, cell=1.0):
    """The relative errors of the mean speed and, in L2, of the profile"""
    inertial = 0.279 * (np.tan(np.radians(26)) - 0.38) / (0.64 - np.tan(np.radians(26)))
    mean = 0.4 * inertial / 0.002 * np.sqrt(0.6 * G * np.cos(np.radians(26))) * 0.04**1.5
    last = swme.run(slab(frame, 26, 0.04, model, GRAINS, cell), time__end=40 * cell).last
    zeta = (np.arange(3200) + 0.5) / 3200
    exact = 5 / 3 * (1 - (1 - zeta)**1.5)
    if "u_layers" in last:
        ours = along_the_bed(last, "u_layers", frame, 26)[:, 0, 0]
        exact = exact.reshape(len(ours), -1).mean(axis=1)
    else:
        names = ["u", *(f"alpha{j + 1}" for j in range(model["order"]))]
        ours = legendre.legval(1 - 2 * zeta, [along_the_bed(last, name, frame, 26)[0, 0] for name in names])
    return abs(ours.mean() / mean - 1), np.sqrt(np.mean((ours / mean - exact)**2))


@pytest.mark.sampled(1)
@pytest.mark.parametrize("frame", FRAMES)
def test_uniform_flow_of_grains_tends_to_bagnold(swme, frame, figure):
    means, profiles = np.transpose([bagnold(swme, frame, {"order": order}) for order in (0, 1, 2, 3, 5, 8)])
    assert figure(means)[0] < 1e-6 and means[3] < 0.02 and np.all(np.diff(figure(profiles)) < 0)
    assert bagnold(swme, frame, {"order": 3}, cell=100)[0] == pytest.approx(means[3], abs=1e-6)
    errors = [bagnold(swme, frame, {"type": "reference", "layers": layers})[1] for layers in (8, 32)]
    assert figure(errors)[1] < errors[0] / 8


@pytest.mark.parametrize("model", FEW_MODELS)
def test_stress_of_grains_never_exceeds_its_limit(swme, model, figure):
    """A thin plug far faster than its uniform flow slides as on a Coulomb bed of mu_2."""
    case = slab("cartesian", 0, 0.002, MODELS[model], GRAINS, cell=0.1)
    last = swme.run(case, initial__u=30, time__end=1).last
    assert figure((30 - last["u"][0, 0]) / (0.64 * G)) == pytest.approx(0.9995, abs=0.0005)


PILE = {"grid": {"x": [-8, 10], "y": [-8, 8], "cells": [54, 48]}, "bed": "-0.15*x + 0.1*sin(x)*cos(1.3*y)",
        "initial": {"depth": "x^2 + y^2 < 4 ? 2 : 0"}, "time": {"end": 1020}, "output": {"interval": 20}}
LAWS = {"coulomb": {"law": "coulomb", "mu": 0.5}, "voellmy": {"law": "voellmy", "mu": 0.5, "xi": 500},
        "mu-i": {**GRAINS, "grain_diameter": 0.1}}


@pytest.mark.sampled(1)
@pytest.mark.parametrize("frame", FRAMES)
@pytest.mark.parametrize("model", FEW_MODELS)
@pytest.mark.parametrize("law", LAWS)
def test_pile_once_stopped_is_unchanged(swme, frame, model, law):
    result = swme.run(PILE, model={**MODELS[model], "frame": frame}, friction=LAWS[law])
    first, stopped, *_, last = result.snapshots
    assert first["h"].max() > 1.5 * last["h"].max() > 0.4 and result.imbalance < 1e-12
    assert all(np.array_equal(stopped[name], last[name]) for name in last) and not last["u"].any()


def test_deposit_is_no_steeper_than_friction_allows(swme, figure):
    """A slow collapse, from a cone a little too steep, ends just under the angle of friction."""
    case = {"grid": {"x": [-10, 10], "cells": 200}, "initial": {"depth": "max(0, 3 - 0.6*abs(x))"},
            "friction": {"law": "voellmy", "mu": 0.5, "xi": 1}, "time": {"end": 400}, "model": {"order": 0}}
    last = swme.run(case).last
    assert figure(np.abs(np.gradient(last["h"][0], 0.1)).max()) == pytest.approx(0.5, rel=0.05)


def test_spike_one_cell_wide_slumps(swme):
    case = {"grid": {"x": [0, 41], "cells": 41}, "initial": {"depth": "abs(x - 20.5) < 0.5 ? 6 : 0.1"},
            "friction": LAWS["coulomb"], "time": {"end": 30}}
    assert np.abs(np.diff(swme.run(case).last["h"])).max() < 1


@pytest.mark.sampled(2)
@pytest.mark.parametrize("frame", FRAMES)
@pytest.mark.parametrize("model", FEW_MODELS)
def test_grains_on_rough_steep_ground_come_to_rest_in_its_hollows(swme, frame, model):
    case = {"model": {**MODELS[model], "frame": frame}, "grid": {"x": [0, 90], "y": [0, 50], "cells": [61, 37]},
            "bed": ISLANDS, "initial": {"depth": "x < 50 ? 0.5 : 0"}, "friction": {"law": "coulomb", "mu": 0.3},
            "time": {"end": 200}, "output": {"interval": 100}}
    first, settled, last = swme.run(case).snapshots
    assert np.abs(first["h"] - settled["h"]).sum() > 0.3 * first["h"].sum()
    assert np.abs(last["h"] - settled["h"]).sum() < 1e-4 * first["h"].sum()
    assert np.abs(last["h"] * last["u"]).max() < 1e-3


def test_run_ends_at_rest(swme):
    settings = {"friction": LAWS["coulomb"], "output__interval": None, "time__end": 100}
    whole, short = swme.run(PILE, **settings), swme.run(PILE, time__stop_at_rest=True, ranks=3, **settings)
    assert (whole.summary["status"], short.summary["status"]) == ("finished", "at_rest")
    assert 1 < short.summary["time"] == short.last.time < 5 and "warning: the" not in short.stderr
    assert short.last["h"] == pytest.approx(whole.last["h"], abs=0.01)
    early = swme.run(PILE, friction=LAWS["coulomb"], time={"end": 0.5, "stop_at_rest": True})
    assert early.summary["status"] == "finished" and "not at rest at t = 0.5 s" in early.stderr
    assert early.summary["warnings"] == [early.stderr.strip().removeprefix("swme: warning: ")]


def test_a_turning_point_is_not_rest(swme):
    case = {"grid": {"x": [-2, 2], "cells": 100}, "bed": "0.1*x^2", "time": {"end": 12, "stop_at_rest": True},
            "initial": {"depth": "max(0, 0.1*(1 - (x - 0.5)^2))"}}
    assert swme.run(case).summary["status"] == "finished"
    assert swme.run(case, initial={"surface": 0.1}).summary["steps"] == 1
