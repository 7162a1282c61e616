"""Laboratory flows beside what was measured in them. See docs/validation.md."""
import pytest

import measured
from support.models import K_EPSILON


@pytest.mark.sampled(3)
@pytest.mark.parametrize("turbulence", [{}, K_EPSILON], ids=str)
@pytest.mark.parametrize("order", [2, 0, 1, 3, 6])
def test_uniform_profiles(swme, data, figure, order, turbulence):
    """The logarithmic law misses these profiles by up to 4%, and a parabola must do better. The bounds on a constant
    and on a straight line guard against regression."""
    for flow in measured.uniform_flows(data / "measured/uniform"):
        last = swme.run(flow.case(), model__order=order, turbulence=turbulence).last
        assert last["u"] == pytest.approx(flow.mean, rel=1e-5)
        assert figure(flow.error(last)) <= {0: 0.21, 1: 0.075}.get(order, 0.035)


def obstacle(swme, data, **overrides):
    site = data / "measured/obstacle"
    return measured.Obstacle(site, swme.run(site / "case.yaml", **overrides).directory)


@pytest.mark.study
def test_dam_break_against_an_obstacle(swme, data, figure):
    """The bounds guard against regression: all closures share an error that the measurements do not explain."""
    run = obstacle(swme, data)
    assert figure(run.surface_error) <= 0.63
    assert figure(run.behind_jump)[1] == pytest.approx(run.behind_jump[0], abs=0.22)


@pytest.mark.study
def test_dam_break_against_an_obstacle_with_k_epsilon(swme, data, figure):
    """It must beat order 0. The two fixed bounds guard against regression."""
    run, averaged = obstacle(swme, data, turbulence=K_EPSILON), obstacle(swme, data, model__order=0)
    assert figure(run.surface_error) < min(0.59, figure(averaged.surface_error))
    assert figure(run.depth_error) <= 0.018


def test_dam_break_against_an_obstacle_on_coarse_cells(swme, data, figure):
    """The profile must beat order 0 at the surface. The fixed bounds guard against regression: they are those of the
    studies on cells half as wide, and for the depths the worst figure of the validation page."""
    averaged, *profiled = (obstacle(swme, data, grid__cell_size=0.2, **closure)
                           for closure in ({"model__order": 0}, {}, {"turbulence": K_EPSILON}))
    for run in (averaged, *profiled):
        assert figure(run.surface_error) <= 0.59 and figure(run.depth_error) <= 0.0223
        assert figure(run.behind_jump)[1] == pytest.approx(run.behind_jump[0], abs=0.22)
    assert max(run.surface_error for run in profiled) < averaged.surface_error


def junction(swme, data, branch, **overrides):
    case = data / f"measured/junction/{branch}-branch.yaml"
    return measured.Junction(swme.run(case, turbulence=K_EPSILON, **overrides).directory)


def assert_junction_is_as_measured(run, branch, figure):
    """REEF3D's solution in 3D misses the rise by up to 2.2 points, and the slow zones by 0.04 widths. A cell of the
    study is 0.06 widths wide. No flow was seen to run backwards behind the weak branch."""
    assert figure(run.rise) == pytest.approx(sum(measured.RISES[branch]) / 2, abs=2)
    assert figure(run.slow_zones) == pytest.approx(measured.SLOW_ZONES[branch], abs=0.06)
    if branch == "weak":
        assert run.slowest > 0


@pytest.mark.parametrize("branch", measured.RISES)
def test_junction_on_coarse_cells(swme, data, figure, branch):
    """Eight cells span the channel."""
    assert_junction_is_as_measured(junction(swme, data, branch, grid__cells=[120, 20]), branch, figure)


@pytest.mark.study
@pytest.mark.parametrize("branch", measured.RISES)
def test_junction(swme, data, figure, branch):
    run, fine = junction(swme, data, branch), junction(swme, data, branch, grid__cells=[480, 80])
    assert_junction_is_as_measured(run, branch, figure)
    assert figure(fine.rise) == pytest.approx(run.rise, abs=1)
    figure(fine.slow_zones)
    if branch == "weak":
        assert fine.slowest > 0
