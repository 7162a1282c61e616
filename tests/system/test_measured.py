"""Laboratory flows beside what was measured in them. See docs/validation.md."""
import pytest

import measured
from support.models import K_EPSILON


@pytest.mark.sampled(2)
@pytest.mark.parametrize("turbulence", [{}, K_EPSILON], ids=str)
@pytest.mark.parametrize("order", [2, 0, 1, 3, 6])
def test_uniform_profiles(swme, data, figure, order, turbulence):
    for flow in measured.uniform_flows(data / "measured/uniform"):
        last = swme.run(flow.case(), model__order=order, turbulence=turbulence).last
        assert last["u"] == pytest.approx(flow.mean, rel=1e-5)
        assert figure(flow.error(last)) <= 0.035 or order < 2


def obstacle(swme, data, **overrides):
    site = data / "measured/obstacle"
    return measured.Obstacle(site, swme.run(site / "case.yaml", **overrides).directory)


@pytest.mark.study
def test_dam_break_against_an_obstacle(swme, data, figure):
    run = obstacle(swme, data)
    assert figure(run.surface_error) <= 0.63
    assert figure(run.behind_jump)[1] == pytest.approx(run.behind_jump[0], abs=0.3)


@pytest.mark.study
def test_dam_break_against_an_obstacle_with_k_epsilon(swme, data, figure):
    run, averaged = obstacle(swme, data, turbulence=K_EPSILON), obstacle(swme, data, model__order=0)
    assert figure(run.surface_error) < min(0.59, figure(averaged.surface_error))
    assert figure(run.depth_error) <= 0.018


def junction(swme, data, branch, **overrides):
    case = data / f"measured/junction/{branch}-branch.yaml"
    return measured.Junction(swme.run(case, turbulence=K_EPSILON, **overrides).directory)


@pytest.mark.study
@pytest.mark.parametrize("branch", measured.RISES)
def test_junction(swme, data, figure, branch):
    run, fine = junction(swme, data, branch), junction(swme, data, branch, grid__cells=[480, 80])
    assert figure(run.rise) == pytest.approx(sum(measured.RISES[branch]) / 2, abs=2)
    assert figure(run.slow_zones) == pytest.approx(measured.SLOW_ZONES[branch], abs=0.06)
    assert figure(fine.rise) == pytest.approx(run.rise, abs=1)
    figure(fine.slow_zones)
    assert branch == "strong" or min(run.slowest, fine.slowest) > 0
