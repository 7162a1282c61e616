"""The vertically resolved model."""
import numpy as np
import pytest
from scipy.optimize import brentq

from support.cases import SMOOTH_1D, flood
from support.exact import G, film
from support.measures import observed_orders


def reference(layers):
    return {"type": "reference", "layers": layers}


@pytest.mark.parametrize("layers", [1, 2, 7, 40])
def test_uniform_profile_without_friction_is_order_0(swme, layers):
    common = {"friction__law": "none", "initial__u": 0.3, "initial__v": "0.1*x", "grid__cells": [67, 9]}
    plain, layered = (swme.run(flood(), model=model, **common).last for model in ({"order": 0}, reference(layers)))
    for name in layered.fields():
        assert np.all(layered[name] == plain.get(name.removesuffix("_layers"), 0)), name


def test_default_tableau_is_the_explicit_method_without_friction(swme):
    """They differ only in when a cell that has run dry loses its momentum, so the dry depth is tiny here."""
    fused, imex = (swme.run(flood(cells=(67, 9)), "-ts_type", name, model=reference(5), friction__law="none",
                            numerics={"dt": 0.02, "dry_depth": 1e-14}, time__end=0.2) for name in ("fused", "arkimex"))
    assert imex.summary["stages"] == fused.summary["stages"] == 40
    assert imex.last["h"] == pytest.approx(fused.last["h"], abs=1e-12)


def test_default_tableau_has_the_same_step_as_the_explicit_method(swme, cases):
    fused, imex = (swme.run(cases / "paper/R0.1_chi0.1.yaml", "-ts_type", name, "-ts_max_steps", 1, model=reference(5))
                   for name in ("fused", "arkimex"))
    assert imex.summary["time"] == fused.summary["time"]


def test_snapshot_holds_the_layers_and_their_moments(swme):
    case = {"model": reference(70), "grid": {"x": [0, 4], "y": [0, 2], "cells": [8, 4]}, "time": {"end": 0},
            "initial": {"depth": "x < 3 ? 2 : 0", "u": "x*zeta^2", "v": "y*zeta^3"}}
    result = swme.run(case, ranks=4)
    first = result.first
    x, y = np.where(first["h"] > 0, first.mesh(), 0)
    sides = np.linspace(0, 1, 71)[:, None, None]
    assert first["u_layers"] == pytest.approx(x * np.diff(sides**3, axis=0) * 70 / 3, abs=1e-13)
    assert first["v_layers"] == pytest.approx(y * np.diff(sides**4, axis=0) * 70 / 4, abs=1e-13)
    for name, coefficient in (("u", 1 / 3), ("alpha1", -1 / 2), ("alpha2", 1 / 6), ("alpha3", 0)):
        assert first[name] == pytest.approx(coefficient * x, abs=1e-13)
    for name, coefficient in (("v", 1 / 4), ("beta1", -9 / 20), ("beta2", 1 / 4), ("beta3", -1 / 20)):
        assert first[name] == pytest.approx(coefficient * y, abs=1e-6)
    assert "alpha4" not in first and (result.summary["model"], result.summary["layers"]) == ("reference", 70)


@pytest.mark.parametrize("slip_length", [0, 0.002])
@pytest.mark.parametrize("layers, dt, options", [(1, None, ""), (16, None, ""), (5, 2, ""), (16, 2, "-ts_type fused")])
def test_film_reaches_the_parabola_at_any_step(swme, slip_length, layers, dt, options, figure):
    last = swme.run(film(slip_length), *options.split(), model=reference(layers), numerics__dt=dt).last
    zeta = np.linspace(0, 1, layers + 1)
    exact = G * 0.3 * 0.1 * (slip_length / 0.01 + np.diff(zeta**2 / 2 - zeta**3 / 6) * layers)
    assert figure(np.abs(last["u_layers"][:, 0, 0] / exact - 1).max()) < 1e-12


@pytest.mark.parametrize("slip_length", [0, 0.3, np.inf])
def test_mode_of_diffusion_decays_at_its_rate(swme, slip_length, figure):
    """cos(k (1 - zeta)) with k tan k = h / lambda decays as exp(-nu k^2 t / h^2)."""
    k = {0: np.pi / 2, np.inf: np.pi}.get(slip_length) or brentq(lambda k: k * np.tan(k) - 2 / slip_length, 0, 1.57)
    case = {"grid": {"x": [0, 100], "cells": 3}, "initial": {"depth": 2, "u": f"cos({k}*(1 - zeta))"},
            "friction": {"law": "newtonian", "viscosity": 0.4, "slip_length": slip_length},
            "boundaries": {"all": "periodic"}, "time": {"end": 1}, "numerics": {"dt": 0.02}}
    errors = []
    for layers in (16, 32, 64):
        exact = np.exp(-0.1 * k**2) * np.diff(-np.sin(k * np.linspace(1, 0, layers + 1))) * layers / k
        errors.append(np.abs(swme.run(case, model=reference(layers)).last["u_layers"][:, 0, 0] - exact).max())
    assert figure(observed_orders(figure(errors))).min() > 1.9


@pytest.mark.sampled(2)
@pytest.mark.parametrize("options, order", [("", 3), ("-ts_arkimex_type ars443", 3), ("-ts_arkimex_type 2e", 2),
                                            ("-ts_type fused", 3)])
def test_order_in_time(swme, options, order, figure):
    """On one grid, which is fine enough for the limiter not to switch."""
    runs = [swme.run(SMOOTH_1D, *options.split(), model=reference(16), grid__cells=128, numerics__dt=dt)
            for dt in (0.004, 0.002, 0.001)]
    states = [np.vstack([run.last["h"], run.last["u_layers"][:, 0], run.last["v_layers"][:, 0]]) for run in runs]
    errors = [np.abs(coarse - fine).mean() for coarse, fine in zip(states, states[1:])]
    assert figure(observed_orders(errors)) == pytest.approx(order, abs=0.2)


def test_diffusion_is_implicit_through_arkimex_by_default(swme, cases):
    def run(*options, **overrides):
        return swme.run(cases / "paper/R0.1_chi0.1.yaml", *options, model=reference(20), **overrides)

    plain, stiff = (run("-ts_max_steps", "1", "-ts_view", friction__viscosity=nu) for nu in (0.1, 100))
    assert (plain.summary["integrator"], plain.summary["tableau"]) == ("arkimex", "ssp543")
    assert "type: shell" in plain.stdout and plain.summary["time"] == stiff.summary["time"]
    plain, stiff = (run(friction__viscosity=nu).summary for nu in (0.1, 100))
    assert stiff["steps"] <= plain["steps"] and stiff["rejected_steps"] == 0
    assert run("-ts_arkimex_type", "4", time__end=0.1).summary["tableau"] == "4"


def test_vertical_speed_enters_the_step(swme):
    """Here h omega = -0.25 pi cos(pi x) (zeta^2 - zeta), at most pi / 16, and the fastest layer moves at 0.25."""
    case = {"model": reference(400), "gravity": {"g": 1}, "grid": {"x": [-1, 1], "cells": 100}, "time": {"end": 1},
            "initial": {"u": "0.25*sin(pi*x)*(2*zeta - 1)"}, "boundaries": {"all": "periodic"}}
    x = np.linspace(0, 0.5, 1000)
    rate = (1 + 0.25 * np.sin(np.pi * x)) / 0.02 + 400 * np.pi / 16 * np.cos(np.pi * x)
    assert swme.run(case, "-ts_max_steps", "1").summary["time"] == pytest.approx(0.9 / rate.max(), rel=0.01)


@pytest.mark.parametrize("depth", ["x < 0 ? 1 : 0.3", "x < 0 ? 1 : 0"], ids=["bore", "dry bed"])
def test_vertical_transport_is_limited(swme, depth, figure):
    """In 1D v is only carried along, so a jump in it keeps its bounds, and its total is conserved."""
    case = {"model": reference(48), "gravity": {"g": 1}, "grid": {"x": [-3, 3], "cells": 120}, "time": {"end": 1},
            "initial": {"depth": depth, "u": "zeta", "v": "zeta > 0.5"}}
    result = swme.run(case)
    v = result.last["v_layers"]
    assert figure(max(-v.min(), v.max() - 1)) < 0.02 and np.abs(result.last["v"] - 0.5)[0, 40:80].max() > 0.02
    assert np.sum(result.last["h"] * result.last["v"]) == pytest.approx(result.first["h"].sum() / 2, rel=1e-5)
