"""Against exact solutions, and the order of convergence."""
import numpy as np
import pytest
from scipy.linalg import expm

from support.exact import G, dam_break_error, film, film_error, thacker_error
from support.measures import observed_orders, self_convergence
from support.models import RECONSTRUCTIONS


@pytest.mark.sampled(3)
@pytest.mark.parametrize("reconstruction", RECONSTRUCTIONS)
@pytest.mark.parametrize("right", [0.1, 0], ids=["stoker", "ritter"])
def test_dam_break_converges(swme, right, reconstruction, figure):
    """A jump or a kink allows first order at best, and guarantees a monotone scheme no more than a half."""
    errors = figure([dam_break_error(swme, n, right, numerics__reconstruction=reconstruction) for n in (200, 400, 800)])
    assert observed_orders(errors).mean() > (0.5 if reconstruction == "first-order" else 0.9)


def test_dam_break_on_a_slope_converges(swme, figure):
    errors = figure([dam_break_error(swme, n, 0, slope=0.5) for n in (200, 400, 800)])
    assert observed_orders(errors).mean() > 0.9


def test_thacker_bowl_converges(swme, figure):
    errors = [thacker_error(swme, cells, model__order=1) for cells in (40, 80, 160)]
    assert observed_orders(figure(errors)).min() > 1.3


@pytest.mark.sampled(3)
@pytest.mark.parametrize("slip_length", [0, 0.002])
@pytest.mark.parametrize("order, dt", [(2, None), (2, 0.003), (2, 2), (16, 0.1)])
def test_film_reaches_the_parabolic_profile_at_any_step(swme, slip_length, order, dt, figure):
    result = swme.run(film(slip_length), model__order=order, numerics__dt=dt)
    assert figure(film_error(result.last, slip_length)) < 1e-12


@pytest.mark.parametrize("integrator", ["ssp", "rk", "arkimex"])
def test_stiff_film_with_petsc_integrators(swme, integrator, figure):
    result = swme.run(film(0, depth=1e-3), "-ts_type", integrator)
    assert figure(film_error(result.last, 0, depth=1e-3)) < 1e-10
    assert result.summary["rejected_steps"] == 0


def test_film_in_1d_also_flows_across_the_line(swme):
    assert film_error(swme.run(film(0.002), grid={"x": [0, 1], "cells": 5}).last, 0.002) < 1e-12


def test_no_slip_holds_in_a_moving_wave(swme, cases, figure):
    friction = {"law": "newtonian", "viscosity": 0.001, "slip_length": 0}
    last = swme.run(cases / "paper/R0.1_chi0.1.yaml", friction=friction, initial__u=0.3).last
    assert last["u"].min() > 0.1
    assert figure(np.abs(last["u"] + last["alpha1"] + last["alpha2"] + last["alpha3"]).max()) < 1e-14


def test_stiff_friction_does_not_shorten_the_step(swme, cases):
    steps = [swme.run(cases / "paper/R0.1_chi0.1.yaml", friction__viscosity=viscosity, friction__slip_length=slip)
             .summary["steps"] for viscosity, slip in ((0, 1), (1e4, 1e-9), (0.1, 0))]
    assert max(steps) == steps[0]


@pytest.mark.parametrize("friction", [{"slip_length": ".inf"}, {"viscosity": 0}])
def test_film_without_bed_stress_accelerates_freely(swme, friction):
    case = film(0)
    case["friction"].update(friction)
    last = swme.run(case, time__end=1).last
    assert last["u"] == pytest.approx(0.3 * G, rel=1e-12) and last["v"] == pytest.approx(0.4 * G, rel=1e-12)


@pytest.mark.parametrize("slip_length", [0.1, 0])
def test_friction_is_third_order_in_time(swme, slip_length, figure):
    """A uniform flow obeys dw/dt = -K w, whose solution is a matrix exponential."""
    mass, bed = np.diag([1.0, 3, 5]), np.ones((3, 3))
    rate = 0.1 * mass @ (np.diag([0, 4, 12]) + bed / max(slip_length, 1e-9))
    exact = expm(-rate) @ [0.25, -0.25, 0]
    case = {"grid": {"x": [0, 100], "cells": 3}, "initial": {"u": "0.5*zeta"}, "boundaries": {"all": "periodic"},
            "friction": {"law": "newtonian", "viscosity": 0.1, "slip_length": slip_length}, "time": {"end": 1}}
    runs = [swme.run(case, numerics__dt=dt).last for dt in (0.025, 0.0125)]
    errors = [np.abs([last[name][0, 0] for name in ("u", "alpha1", "alpha2")] - exact).max() for last in runs]
    assert figure(observed_orders(figure(errors))) > 2.8


@pytest.mark.sampled(2)
@pytest.mark.parametrize("overrides", [
    {"model__order": 0}, {"model__order": 2}, {"model__order": 5}, {"friction__slip_length": 0},
    {"friction__viscosity": 0.5}, {"numerics__reconstruction": "weno5"}], ids=str)
def test_third_order_with_friction_and_a_bed(swme, overrides, figure):
    assert figure(self_convergence(swme, (100, 200, 400, 800, 1600), **overrides).min(axis=0)).min() >= 2.8


@pytest.mark.parametrize("integrator", ["rk", "arkimex"])
def test_third_order_with_petsc_integrators(swme, integrator, figure):
    assert figure(self_convergence(swme, (200, 400, 800), "-ts_type", integrator).min()) >= 2.8


def test_weno5_is_fifth_order_on_plain_shallow_water(swme, figure):
    orders = self_convergence(swme, (50, 100, 200), model__order=0, numerics__reconstruction="weno5", bed=0,
                              friction__law="none", numerics__dt=2e-4)
    assert figure(orders.min()) > 4.5


def test_bore_satisfies_the_jump_conditions_at_order_1(swme, figure):
    """Across a weak bore alpha_1 / h is unchanged up to third order in its strength, whatever the path."""
    case = {"model": {"order": 1}, "gravity": {"g": 1}, "grid": {"x": [-1, 1], "cells": 400}, "time": {"end": 0.5},
            "initial": {"depth": "x < 0 ? 1.4 : 1", "u": "(x < 0 ? 1.4 : 1)*0.2*(1 - 2*zeta)"},
            "boundaries": {"all": "open"}}
    last = swme.run(case).last
    behind = (last["x"] > 0.2) & (last["x"] < 0.45)
    assert last["h"][0, behind].min() > 1.15
    assert figure(np.abs(last["alpha1"] / last["h"] / 0.2 - 1)[0, behind].max()) < 0.2**3
