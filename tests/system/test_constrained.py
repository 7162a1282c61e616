"""The system whose profile meets its boundary conditions exactly."""
import numpy as np
import pytest
from numpy.polynomial import legendre

from support.cases import flood
from support.exact import film, film_error
from support.measures import self_convergence


@pytest.mark.sampled(2)
@pytest.mark.parametrize("options", ["", "-ts_type arkimex"])
@pytest.mark.parametrize("order, slip_length", [(2, 0), (3, 0.05), (4, np.inf), (7, "0.1*(1 + x/8)"), (32, 0.01)])
def test_written_profile_meets_both_boundary_conditions(swme, order, slip_length, options, figure):
    result = swme.run(flood(cells=(31, 5)), *options.split(), model={"type": "constrained", "order": order},
                      friction__slip_length=slip_length, time__end=0.5)
    worst = 0
    for snapshot in result.snapshots:
        wet = snapshot["h"] > 1e-6
        slip = 0.1 * (1 + snapshot.mesh()[0][wet] / 8) if isinstance(slip_length, str) else slip_length
        grip = snapshot["h"][wet] / (snapshot["h"][wet] + slip)
        for mean, moment in (("u", "alpha"), ("v", "beta")):
            profile = np.array([snapshot[name][wet] for name in (mean, *(f"{moment}{j + 1}" for j in range(order)))])
            shear = -2 * legendre.legder(profile)
            bed = grip * legendre.legval(1, profile) - (1 - grip) * legendre.legval(1, shear)
            scale = np.arange(1, order + 2)**2 @ np.abs(profile).max(axis=1)
            worst = max(worst, np.abs(legendre.legval(-1, shear)).max() / scale, np.abs(bed).max() / scale)
    assert figure(worst) < 1e-14


@pytest.mark.parametrize("slip_length", [0, 0.002])
@pytest.mark.parametrize("order, dt", [(2, None), (3, 2), (4, 0.1), (16, 2)])
def test_constrained_film_reaches_the_parabola_at_any_step(swme, slip_length, order, dt, figure):
    result = swme.run(film(slip_length), model={"type": "constrained", "order": order}, numerics__dt=dt)
    assert figure(film_error(result.last, slip_length)) < 1e-12


@pytest.mark.parametrize("slip_length, least", [(0, 2.8), (0.1, 1.9)])
def test_order_of_the_constrained_scheme(swme, slip_length, least, figure):
    """With slip the eliminated moments are not linear in the state, so those of a cell's mean are of second order."""
    orders = self_convergence(swme, (200, 400, 800), model={"type": "constrained", "order": 3},
                              friction__slip_length=slip_length)
    assert figure(orders.min()) >= least


def test_high_degree_with_slip_agrees_with_the_weak_system(swme, cases, figure):
    def velocity(**model):
        return swme.run(cases / "smooth.yaml", grid__cells=[24, 24], model=model).last["u"]

    weak = velocity(order=14)
    errors = [np.abs(velocity(type="constrained", order=order) - weak).mean() for order in (3, 6, 12)]
    assert figure(errors)[1] < errors[0] / 3 and errors[2] < errors[1] / 3


def test_without_friction_the_bed_is_free_of_stress(swme, cases):
    free = {"law": "newtonian", "viscosity": 0, "slip_length": ".inf"}
    none, newtonian = (swme.run(cases / "paper/kinematic_linear.yaml", model__type="constrained", friction=law).last
                       for law in ({"law": "none"}, free))
    assert np.abs(none["alpha3"]).min() > 0.01 and none["alpha3"] == pytest.approx(newtonian["alpha3"], abs=1e-6)
