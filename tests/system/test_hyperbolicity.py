"""The search for complex wave speeds, and the variants that have none."""
import numpy as np
import pytest
from numpy.polynomial import legendre
from scipy.integrate import solve_ivp

from support.measures import observed_orders


def quadratic(s, kappa):
    return f"({s})*(1 - 2*zeta) + ({kappa})*(1 - 6*zeta + 6*zeta^2)"


def imaginary_part(s, k):
    """Of the speeds at order 2, from their characteristic polynomial; all in units of sqrt(g h)."""
    return np.roots([1, -10 * k / 7, -(1 + 6 * k**2 / 35 + 6 * s**2 / 5),
                     22 * k**3 / 35 - 6 * k * s**2 / 35 + 10 * k / 7,
                     -k**4 / 35 - 6 * k**2 * s**2 / 35 - 3 * k**2 / 7 + s**4 / 5 + s**2 / 5]).imag.max()


def warnings(result):
    lines = (result.stdout + result.stderr).splitlines()
    return [line for line in lines if line.startswith(("warning", "swme: warning"))]


@pytest.mark.sampled(1)
@pytest.mark.parametrize("angle", [0, 0.4, 2])
def test_flags_follow_the_characteristic_polynomial(swme, angle):
    """The plane is that of (alpha_1, alpha_2), with a dry strip, and the shear points along the angle."""
    shear = quadratic("x", "y")
    case = {"gravity": {"g": 2}, "grid": {"x": [-4, 4], "y": [-4, 4], "cells": [40, 44]}, "time": {"end": 0},
            "initial": {"depth": "x < 3 ? 0.5 : 0", "u": f"7 + cos({angle})*({shear})", "v": f"sin({angle})*({shear})"}}
    result = swme.run(case, ranks=2)
    x, y = result.first.mesh()
    worst = np.max([np.vectorize(imaginary_part)(x * np.cos(angle - to), y * np.cos(angle - to))
                    for to in (angle, *np.pi / 4 * np.arange(4))], axis=0)
    expected = (worst > 1e-4) & (x < 3)
    assert 0.02 < expected.mean() < 0.5 and np.array_equal(result.first["nonhyperbolic"], expected)
    assert result.summary["nonhyperbolic_fraction"] == expected.sum() / np.count_nonzero(x < 3)
    assert result.first.attributes["nonhyperbolic_fraction"] == result.summary["nonhyperbolic_fraction"]


@pytest.mark.parametrize("order", [2, 3, 4, 7, 16, 32])
def test_rounding_at_repeated_speeds_raises_no_warning(swme, order):
    """Plug flows, and linear profiles of any strength, which are seen end on from some directions"""
    case = {"model": {"order": order}, "grid": {"x": [-20, 2], "y": [0, 1], "cells": [22, 4]}, "time": {"end": 0},
            "initial": {"u": "30 + 10^x*zeta*(y > 0.25)", "v": "-3 + 10^x*zeta*(y > 0.5)*(y > 0.75 ? -1 : 1)"}}
    result = swme.run(case)
    assert result.summary["nonhyperbolic_fraction"] == 0 and not warnings(result)


UNSTABLE = {"gravity": {"g": 1}, "grid": {"x": [-1, 1], "cells": 50}, "boundaries": {"all": "periodic"},
            "initial": {"depth": "1 + 0.01*sin(pi*x)", "u": quadratic(2, 2.5)}, "time": {"end": 2}}


def test_warning_comes_once_and_the_summary_keeps_the_worst_share(swme):
    friction = {"law": "newtonian", "viscosity": 0.004, "slip_length": ".inf"}
    result = swme.run(UNSTABLE, friction=friction, output__interval=0.25, ranks=3)
    shares = [snapshot["nonhyperbolic"].mean() for snapshot in result.snapshots]
    assert shares[0] == shares[1] == result.summary["nonhyperbolic_fraction"] == 1 and shares[-1] == 0
    warning, = warnings(result)
    assert "100% of the wet cells" in warning and "--set model.variant=hyperbolic" in warning


@pytest.mark.parametrize("damping", [{"friction": {"law": "newtonian", "viscosity": 1, "slip_length": ".inf"}},
                                     {"turbulence": {"model": "constant", "viscosity": 1}}, {"time__end": 0.01}],
                         ids=str)
def test_no_warning_where_waves_are_damped_faster_than_they_grow(swme, damping):
    result = swme.run(UNSTABLE, **damping)
    assert result.summary["nonhyperbolic_fraction"] == 1 and not warnings(result)


@pytest.mark.study
@pytest.mark.parametrize("turbulence", ["none", "k-epsilon"])
def test_no_warning_in_the_bend(swme, cases, figure, turbulence):
    result = swme.run(cases / "bend.yaml", model__order=4, grid__cell_size=2, time__end=200, output__interval=20,
                      turbulence__model=turbulence)
    assert figure(result.summary["nonhyperbolic_fraction"]) > 0.1 and not warnings(result)


def assert_only_the_remedy_converges(swme, figure, grids):
    def refine(variant):
        runs = [swme.run(UNSTABLE, model__variant=variant, grid__cells=cells) for cells in grids]
        depths = [run.last["h"][0] for run in runs]
        changes = [np.abs(coarse - fine.reshape(-1, 2).mean(axis=1)).mean() for coarse, fine in zip(depths, depths[1:])]
        return runs[-1], figure(changes)

    result, changes = refine("standard")
    assert changes[-1] > 1000 * changes[0] and result.summary["nonhyperbolic_fraction"] == 1 and warnings(result)
    result, changes = refine("hyperbolic")
    assert observed_orders(changes).min() > 2.8
    assert result.summary["nonhyperbolic_fraction"] == 0 and not warnings(result)


def test_ill_posed_case_degrades_already_on_800_cells(swme, figure):
    assert_only_the_remedy_converges(swme, figure, (200, 400, 800))


@pytest.mark.study
def test_ill_posed_case_degrades_and_its_remedy_converges(swme, figure):
    assert_only_the_remedy_converges(swme, figure, (200, 400, 800, 1600))


def tensors(order):
    """A and B by quadrature, with the mean as mode 0"""
    x, weights = legendre.leggauss(2 * order)
    modes = np.eye(order + 1)
    phi, slope = legendre.legval(x, modes), legendre.legval(x, legendre.legder(modes))
    integral = legendre.legval(x, legendre.legint(modes, lbnd=1))
    scale = np.arange(order + 1) + 0.5
    return (np.einsum("i,iq,jq,kq,q->ijk", scale, first, second, phi, weights)
            for first, second in ((phi, phi), (slope, integral)))


def spectral_solution(variant, h, profiles, end):
    """Fourier collocation of the quasi-linear form on a period of 2, for g = 1; profiles is [component, mode, x]."""
    A, B = tensors(profiles.shape[1] - 1)
    B[:, 0] = 0
    if variant == "linearized":
        A[1:, 1:, 1:] = B[:, :, 1:] = 0

    def rate(_, state):
        state = state.reshape(-1, h.size)
        slope = np.fft.irfft(1j * np.pi * np.arange(h.size // 2 + 1) * np.fft.rfft(state))
        p, dq = (state[1:] / state[0]).reshape(profiles.shape), slope[1:].reshape(profiles.shape)
        if variant == "hyperbolic":
            p[:, 2:] = 0
        change = -np.einsum("ijk,jx,ckx->cix", A, p[0], dq - p * slope[0])
        change -= np.einsum("ijk,jx,ckx->cix", A + B, dq[0], p)
        change[0, 0] -= state[0] * slope[0]
        return np.concatenate([-dq[0, 0], change.ravel()])

    start = np.concatenate([h, (h * profiles).ravel()])
    return solve_ivp(rate, (0, end), start, method="DOP853", rtol=1e-10, atol=1e-12).y[:, -1].reshape(-1, h.size)


@pytest.mark.sampled(1)
@pytest.mark.parametrize("order", [3, 5])
@pytest.mark.parametrize("variant", ["standard", "hyperbolic", "linearized"])
@pytest.mark.parametrize("direction", [(1, 0), (1, 2)], ids=["along x", "oblique"])
def test_plane_wave_converges_to_a_spectral_solution_in_any_direction(swme, variant, order, direction, figure):
    normal = np.array(direction) / np.hypot(*direction)
    rotation = np.array([normal, [-normal[1], normal[0]]])
    size = np.array([[0.2, 0.3, -0.15, 0.1], [0.1, -0.2, 0.1, 0.15]])
    phase = np.arange(8.0).reshape(2, 4)
    xi = np.arange(64) / 32
    profiles = np.zeros((2, order + 1, 64))
    profiles[:, :4] = size[..., None] * (1 + 0.3 * np.sin(np.pi * xi + phase[..., None]))
    spectrum = np.fft.rfft(spectral_solution(variant, 1 + 0.1 * np.cos(np.pi * xi), profiles, 0.3))[:, :32] / 32
    spectrum[:, 0] /= 2

    along = f"pi*({normal[0]}*x + {normal[1]}*y)"
    phi = ["1", "(1 - 2*zeta)", "(1 - 6*zeta + 6*zeta^2)", "(1 - 12*zeta + 30*zeta^2 - 20*zeta^3)"]
    u, v = (" + ".join(f"({rotation[c, axis] * size[c, m]})*(1 + 0.3*sin({along} + {phase[c, m]}))*{phi[m]}"
                       for c in range(2) for m in range(4)) for axis in range(2))
    case = {"model": {"order": order, "variant": variant}, "gravity": {"g": 1}, "boundaries": {"all": "periodic"},
            "initial": {"depth": f"1 + 0.1*cos({along})", "u": u, "v": v}, "time": {"end": 0.3},
            "numerics": {"limiter_radius": 0.5}}
    errors = []
    for cells in (24, 48):
        extent = {name: [0, 2 / float(part or 1)] for name, part in zip("xy", normal)}
        last = swme.run(case, grid={**extent, "cells": [cells, cells if normal[1] else 1]}).last
        x, y = last.mesh()
        k = np.arange(32)
        cell_mean = np.sinc(k / cells) ** np.count_nonzero(direction)
        exact = ((spectrum * cell_mean) @ np.exp(1j * np.pi * np.outer(k, normal[0] * x + normal[1] * y))).real
        ours = [[last["h"] * last[name] for name in (mean, *(f"{moment}{j + 1}" for j in range(order)))]
                for mean, moment in (("u", "alpha"), ("v", "beta"))]
        turned = np.einsum("ca,am...->cm...", rotation, ours).reshape(-1, x.size)
        errors.append(np.abs(np.vstack([last["h"].ravel(), turned]) - exact).mean(axis=1).max())
    assert figure(observed_orders(figure(errors))) > (2 if normal[1] else 2.8)


@pytest.mark.parametrize("variant", ["hyperbolic", "linearized"])
def test_variants_are_the_standard_system_at_order_1(swme, cases, variant):
    standard, other = (swme.run(cases / "smooth.yaml", grid__cells=[12, 12], model={"order": 1, "variant": name})
                       for name in ("standard", variant))
    standard.assert_same_bits(other)
