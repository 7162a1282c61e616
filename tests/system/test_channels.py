"""Channel flow against exact solutions, and against the reference model."""
import numpy as np
import pytest
from numpy.polynomial import legendre
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq

from support.exact import G, depth_at_head
from support.measures import observed_orders
from support.models import every
from support.rivers import CHANNEL, MANNING, Q, SLOPE

MODELS = {**{f"order{n}": {"order": n} for n in range(4)}, "reference": {"type": "reference", "layers": 12}}
NORMAL_DEPTH = (Q * MANNING / SLOPE**0.5)**0.6


@pytest.mark.sampled(3)
@every({**MODELS, "order6": {"order": 6}, "hyperbolic": {"order": 3, "variant": "hyperbolic"}})
def test_dry_channel_fills_to_its_normal_depth(swme, figure, model):
    """Uniform flow is a steady state of the scheme, so only rounding may remain in the depth."""
    last = swme.run(CHANNEL, model=model).last
    assert figure(np.abs(last["h"] / NORMAL_DEPTH - 1).max()) < 1e-12
    assert last["u"] == pytest.approx(Q / NORMAL_DEPTH, rel=1e-6)
    assert last["bed_stress"] == pytest.approx(1000 * G * NORMAL_DEPTH * SLOPE, rel=1e-6)
    assert np.array_equal(last["bed_stress_x"], last["bed_stress"]) and not last["bed_stress_y"].any()
    if model.get("order") != 0:  # the inlet's profile is that of uniform flow, and so is the same all along
        assert last["alpha1"] == pytest.approx(last["alpha1"][0, -1], rel=1e-5)


@pytest.mark.sampled(2)
@pytest.mark.parametrize("friction, depth", [
    ({"law": "chezy", "c": 40}, (Q / 40 / SLOPE**0.5)**(2 / 3)),
    ({"law": "voellmy", "mu": 5e-4, "xi": 2000}, (Q / (2000 * (SLOPE - 5e-4))**0.5)**(2 / 3)),
    ({"law": "newtonian", "viscosity": 0.005, "slip_length": 0}, (3 * 0.005 * Q / G / SLOPE)**(1 / 3)),
    ({"law": "newtonian", "viscosity": 0.005, "slip_length": 0.2},
     brentq(lambda h: G * SLOPE * h * h * (0.2 + h / 3) / 0.005 - Q, 0, 9))],
                         ids=["chezy", "voellmy", "no slip", "slip"])
@every({"moments": {"order": 2}, "reference": MODELS["reference"]})
def test_normal_depth_of_the_other_laws(swme, model, friction, depth):
    last = swme.run(CHANNEL, model=model, friction=friction, time__end=20000).last
    assert last["h"] == pytest.approx(depth, rel=1e-5)
    if friction["law"] != "voellmy":
        assert last["bed_stress"] == pytest.approx(1000 * G * depth * SLOPE, rel=1e-5)


def test_constrained_film_keeps_its_profile_from_inlet_to_outlet(swme):
    depth = brentq(lambda h: G * SLOPE * h * h * (0.2 + h / 3) / 0.005 - Q, 0, 9)
    last = swme.run(CHANNEL, model={"type": "constrained", "order": 3}, time__end=20000,
                    friction={"law": "newtonian", "viscosity": 0.005, "slip_length": 0.2}).last
    assert last["h"] == pytest.approx(depth, rel=1e-6)
    assert last["bed_stress"] == pytest.approx(1000 * G * depth * SLOPE, rel=1e-6)


@pytest.mark.parametrize("frame", ["tilted", "terrain"])
def test_steep_chute_in_both_frames(swme, frame):
    """The inflow is given its normal depth, which is supercritical, and keeps it."""
    slope, depth = 0.5, (Q * MANNING / np.sin(np.arctan(0.5))**0.5)**0.6
    ground = {"bed": 0, "gravity__direction": [slope, 0, 1]} if frame == "tilted" else {
        "bed": f"-{slope}*x", "model__frame": "terrain"}
    last = swme.run(CHANNEL, **ground, grid__x=[0, 50], time__end=60, boundaries__west__depth=depth,
                    boundaries__east__slope=slope).last
    assert last["h"] == pytest.approx(depth, rel=1e-9)


@pytest.mark.sampled(2)
@every(MODELS)
@pytest.mark.parametrize("friction", [{"law": "manning", "n": MANNING}, {"law": "chezy", "c": 1.2**(1 / 6) / MANNING}],
                         ids=["manning", "chezy"])
def test_oblique_uniform_flow_has_the_speed_of_one_along_the_grid(swme, figure, model, friction):
    case = {"grid": {"x": [0, 400], "y": [0, 400], "cells": [4, 4]}, "boundaries": {"all": "periodic"}, "model": model,
            "initial": {"depth": 1.2}, "friction": friction, "time": {"end": 4000}}
    exact, errors = 1.2**(2 / 3) * (SLOPE / np.hypot(1, SLOPE))**0.5 / MANNING, []
    for angle in np.radians([0, 30, 45, 200]):
        last = swme.run(case, gravity__direction=[float(SLOPE * f(angle)) for f in (np.cos, np.sin)] + [1]).last
        errors.append(np.abs((last["u"] + 1j * last["v"]) / (exact * np.exp(1j * angle)) - 1).max())
    assert figure(max(errors)) < 1e-12


@pytest.mark.parametrize("order", [0, 2])
def test_manning_friction_at_depths_from_a_tenth_of_a_millimetre_to_a_kilometre(swme, order):
    """The steps are twenty times as long as friction takes to act."""
    for depth in (1e-4, 0.037, 8.0, 1e3):
        speed = depth**(2 / 3) * 0.6**0.5 / MANNING
        case = {"grid": {"x": [0, 1e12], "cells": 2}, "boundaries": {"all": "periodic"}, "initial": {"depth": depth},
                "friction": {"law": "manning", "n": MANNING}, "gravity": {"direction": [0.6, 0, 0.8]},
                "numerics": {"dt": 4 * speed}, "time": {"end": 400 * speed}, "model": {"order": order}}
        assert swme.run(case).last["u"] == pytest.approx(speed, rel=1e-12)


def bump(x):
    return np.maximum(0.2 - 0.05 * (x - 10)**2, 0)


def exact_over_bump(q, level):
    """Bernoulli's equation; if the crest is a control, a jump stands where the two branches have equal momentum."""
    outlet, crest = level + q * q / (2 * G * level**2), 0.2 + 1.5 * (q * q / G)**(1 / 3)

    def excess(x):
        depths = depth_at_head(q, crest - bump(x), True), depth_at_head(q, outlet - bump(x), False)
        return np.subtract(*(q * q / h + G * h * h / 2 for h in depths))
    if outlet > crest:
        return lambda x: depth_at_head(q, outlet - bump(x), False)
    jump = brentq(excess, 11, 12) if excess(12) < 0 else np.inf
    return lambda x: depth_at_head(q, (crest if x < jump else outlet) - bump(x), 10 < x < jump)


def mean_error(last, exact):
    nodes, weights = legendre.leggauss(8)
    half = (last["x"][1] - last["x"][0]) / 2
    return np.abs(last["h"][0] - np.vectorize(exact)(last["x"][:, None] + half * nodes) @ weights / 2).mean()


def over_a_bump(test):
    """The cases of Goutal and Maurel. Behind the transcritical crest the level is too low to hold a jump. The bed has
    two kinks, and a jump allows first order only. The bounds, for 400 cells, guard against regression."""
    return pytest.mark.parametrize("q, level, order, bound", [
        (4.42, 2, 2, 2e-5), (1.53, 0.66, 1.5, 1.2e-5), (0.18, 0.33, 0.9, 2e-4)],
        ids=["subcritical", "transcritical", "shocked"])(test)


def bump_errors(swme, q, level, grids):
    case = {"grid": {"x": [0, 25]}, "bed": "max(0.2 - 0.05*(x - 10)^2, 0)", "initial": {"surface": level},
            "boundaries": {"west": {"type": "inflow", "discharge": q}, "east": {"type": "level", "surface": level}},
            "model": {"order": 0}, "time": {"end": 400}}
    return [mean_error(swme.run(case, grid__cells=n).last, exact_over_bump(q, level)) for n in grids]


@over_a_bump
def test_flow_over_a_bump_on_coarse_cells(swme, figure, q, level, order, bound):
    """The cells are four times as wide, and the bound grows as the order says."""
    errors = bump_errors(swme, q, level, (50, 100))
    assert figure(errors)[-1] < bound * 4**order and figure(observed_orders(errors)) > order


@pytest.mark.study
@over_a_bump
def test_flow_over_a_bump(swme, figure, q, level, order, bound):
    errors = bump_errors(swme, q, level, (50, 100, 200, 400))
    assert figure(errors)[-1] < bound and figure(observed_orders(errors).mean()) > order


def macdonald(kind):
    """His long channels: a depth is chosen, and the bed follows from the steady equation."""
    q, n, critical = (2.0, 0.033, (4 / G)**(1 / 3)) if kind == "subcritical" else (2.5, 0.04, (4 / G)**(1 / 3))
    rise, width = (0.5, 16) if kind == "subcritical" else (-0.2, 36)

    def depth(x):
        return critical * (1 + rise * np.exp(-width * (x / 1000 - 0.5)**2))

    def bed(x):
        return quad(lambda s: n * n * q * q / depth(s)**(10 / 3), x, 1000)[0] - depth(x) - q * q / (2 * G * depth(x)**2)
    series = np.polynomial.Chebyshev.interpolate(np.vectorize(bed), 60, [0, 1000])
    formula = " + ".join(f"({c:.17g})*cos({k}*acos(x/500 - 1))" for k, c in enumerate(series.coef))
    inflow = {"type": "inflow", "discharge": q, **({} if kind == "subcritical" else {"depth": float(depth(0))})}
    return depth, {"grid": {"x": [0, 1000]}, "bed": formula, "initial": {"depth": 0}, "time": {"end": 5000},
                   "friction": {"law": "manning", "n": n}, "model": {"order": 0},
                   "boundaries": {"west": inflow, "east": {"type": "level", "surface": float(bed(1000) + depth(1000))}}}


@pytest.mark.parametrize("kind", ["subcritical", "supercritical"])
def test_macdonald_channel(swme, figure, kind):
    """The boundaries are of second order. The bound on the error guards against regression."""
    depth, case = macdonald(kind)
    errors = [mean_error(swme.run(case, grid__cells=n).last, depth) for n in (100, 200, 400)]
    assert figure(errors)[-1] < 2e-6 and figure(observed_orders(errors)).min() > 1.8


def test_backwater_curve_behind_a_raised_level(swme, figure):
    """Here the depth changes right up to both ends, so this shows the order of the boundaries. The bound on the error
    guards against regression."""
    def gradient(x, h):
        return (SLOPE - (MANNING * Q)**2 / h**(10 / 3)) / (1 - Q * Q / (G * h**3))
    exact = solve_ivp(gradient, [1000, 0], [2.5], rtol=1e-12, atol=1e-14, dense_output=True).sol
    errors = [mean_error(swme.run(CHANNEL, model__order=0, grid__cells=n, time__end=30000,
                                  boundaries__east={"type": "level", "surface": 1.5}).last, lambda x: exact(x)[0])
              for n in (10, 20, 40, 80)]
    assert figure(errors)[-1] < 1.2e-6 and figure(observed_orders(errors)).min() > 1.9


def relaxation_errors(swme, figure, length):
    """Of N = 0 to 6 against 48 layers, behind a profile that is forced at the inlet"""
    case = {**CHANNEL, "grid": {"x": [0, length], "cell_size": 2}, "time": {"end": 7.5 * length},
            "initial": {"depth": NORMAL_DEPTH, "u": Q / NORMAL_DEPTH}}

    def run(**model):
        return swme.run(case, model=model, boundaries__west__profile="1 + 0.5*exp(-3*zeta)").last
    reference = run(type="reference", layers=48)
    assert reference["alpha1"][0, 0] > 0.1 and reference["alpha1"][0, -1] < -0.1
    errors = []
    for order in (0, 1, 2, 3, 4, 6):
        last = run(order=order)
        moments = np.array([last[f"alpha{j}" if j else "u"][0] for j in range(order + 1)])
        layers = np.diff(legendre.legval(np.linspace(1, -1, 49), legendre.legint(moments))).T * -24
        errors.append(np.abs(layers - reference["u_layers"][:, 0]).mean() / reference["u"].mean())
    assert figure(np.abs(last["bed_stress"] / reference["bed_stress"] - 1).mean()) < 1e-3
    return figure(errors)


def test_profile_forced_at_the_inlet_relaxes_in_a_short_channel(swme, figure):
    """The error lies near the inlet, so its mean over a quarter of the length may be four times that of the study."""
    errors = relaxation_errors(swme, figure, 50)
    assert np.all(np.diff(errors) < 0) and errors[-1] < 4e-4


@pytest.mark.study
def test_profile_forced_at_the_inlet_relaxes_as_in_the_reference_model(swme, figure):
    errors = relaxation_errors(swme, figure, 200)
    assert np.all(np.diff(errors) < 0) and errors[-1] < 1e-4


def test_jump_on_a_bump_comes_to_rest(swme, figure):
    case = {"grid": {"x": [0, 25], "cells": 200}, "bed": "max(0.2 - 0.05*(x - 10)^2, 0)", "initial": {"surface": 0.33},
            "boundaries": {"west": {"type": "inflow", "discharge": 0.18}, "east": {"type": "level", "surface": 0.33}},
            "model": {"order": 0}, "time": {"end": 700}, "output": {"interval": 699}}
    before, last = swme.run(case).snapshots[-2:]
    assert figure(np.abs(last["h"] - before["h"]).max()) < 1e-8


@pytest.mark.sampled(1)
@pytest.mark.parametrize("order", [0, 2])
def test_drowned_inlet_gives_up_its_depth(swme, order):
    """The conjugate of the given depth is 0.67 m. Below it the jump is swept out, and above it pushed back."""
    case = {"grid": {"x": [0, 10], "cells": 50}, "initial": {"depth": 0.3}, "model": {"order": order},
            "time": {"end": 600},
            "boundaries": {"west": {"type": "inflow", "discharge": 0.5, "depth": 0.1}}}
    for level, depth in ((0.6, 0.1), (0.72, 0.72)):
        last = swme.run(case, boundaries__east={"type": "level", "surface": level}).last
        assert last["h"] == pytest.approx(depth, rel=1e-6) and last["u"] == pytest.approx(0.5 / depth, rel=1e-6)


def test_subcritical_inlet_has_no_use_for_a_depth(swme):
    swme.run(CHANNEL, time__end=500).assert_same_bits(swme.run(CHANNEL, time__end=500, boundaries__west__depth=2))


def test_level_below_the_bed_is_a_free_overfall(swme):
    """Still water leaves as in Ritter's dam break, at 8/27 of sqrt(g h^3)."""
    case = {"grid": {"x": [0, 10], "cells": 400}, "initial": {"depth": 1}, "time": {"end": 3},
            "boundaries": {"east": {"type": "level", "surface": -5}}}
    assert swme.run(case).summary["volume"]["outflow"] == pytest.approx(3 * 8 / 27 * G**0.5, rel=2e-3)


def test_tide_raises_the_standing_wave_of_a_closed_basin(swme, figure):
    """A small tide enters a basin that starts with the exact standing wave, and keeps it. The scheme is of third order.
    The bound on the error guards against regression."""
    amplitude, omega = 1e-7, 0.03
    k = omega / G**0.5
    case = {"grid": {"x": [0, 100]}, "initial": {"surface": f"1 + {amplitude}*cos({k}*x)/cos({100 * k})"},
            "boundaries": {"east": {"type": "level", "surface": f"1 + {amplitude}*cos({omega}*t)"}},
            "time": {"end": 300}}
    errors = [mean_error(swme.run(case, grid__cells=n).last,
                         lambda x: 1 + amplitude * np.cos(k * x) / np.cos(100 * k) * np.cos(omega * 300)) / amplitude
              for n in (10, 20, 40)]
    assert figure(errors)[-1] < 2e-5 and figure(observed_orders(errors)).min() > 2.8


def across_the_bend(last):
    """The outward velocity about the apex: at the surface, at the bed, and the mean of its upper half less the lower"""
    x, y = last.mesh()
    apex = (np.abs(np.arctan2(y, x)) < 0.5) & (np.abs(np.hypot(x, y) - 50) < 6)

    def outward(u, v):
        return ((x * last[u] + y * last[v]) / np.hypot(x, y))[..., apex]
    if "u_layers" in last:
        layers, parabola = outward("u_layers", "v_layers"), np.array([11, -7, 2]) / 6
        lower, upper = np.split(layers, 2)
        return parabola @ layers[:-4:-1], parabola @ layers[:3], (upper - lower).mean(axis=0)
    moments = [outward("u", "v"), *(outward(f"alpha{j}", f"beta{j}") for j in range(1, 9) if f"beta{j}" in last)]
    top, middle, bottom = legendre.legval([-1, 0, 1], legendre.legint(moments)).T
    return legendre.legval(-1, moments), legendre.legval(1, moments), 2 * middle - top - bottom


def assert_helix_is_that_of_the_reference(swme, cases, figure, size):
    """Its strength is the difference between surface and bed. That between the halves of the depth is only recorded."""
    strengths = []
    for model in ({"type": "reference", "layers": 16}, {"order": 2}, {"order": 4}):
        last = swme.run(cases / "bend.yaml", model=model, grid__cell_size=size, time__end=400).last
        surface, bed, halves = across_the_bend(last)
        assert surface.min() > 0.05 and bed.max() < -0.05
        strengths.append([np.mean(surface - bed), halves.mean()])
    second, fourth = figure(np.array(strengths[1:]) / figure(strengths[0]) - 1)
    assert abs(second[0]) < 0.15 and abs(fourth[0]) < 0.05


def test_helical_flow_in_a_bend_on_coarse_cells(swme, cases, figure):
    """All models share the grid, so the bounds are those of the study. On fewer cells, the limiter treats the layers
    and the moments differently at the banks."""
    assert_helix_is_that_of_the_reference(swme, cases, figure, [3.1, 3.2])


@pytest.mark.study
def test_helical_flow_in_a_bend(swme, cases, figure):
    assert_helix_is_that_of_the_reference(swme, cases, figure, 2)
