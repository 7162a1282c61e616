"""Vertical mixing, lateral stresses and k-epsilon, against exact solutions and the reference model."""
import numpy as np
import pytest

from support.cases import flood
from support.exact import G
from support.measures import observed_orders
from support.models import K_EPSILON, MARGIN, OTHER_MODELS, constant
from support.rivers import RIVER

MODELS = [{"order": order} for order in (0, 1, 2, 3, 6)] + [OTHER_MODELS["reference"]]
COLUMN = {"grid": {"x": [0, 100], "cells": 4}, "boundaries": {"all": "periodic"},
          "friction": {"law": "manning", "n": 0.03}}


@pytest.mark.parametrize("model", [{"order": 2}, {"order": 5}, {"type": "reference", "layers": 40}], ids=str)
def test_shear_without_a_mean_flow_mixes_itself(swme, figure, model):
    """On a smooth bed, a cos(pi zeta) keeps its shape, and da/dt = -pi^2 nu a / h^2 with nu = 0.0313 h a / sqrt(2)."""
    h, end = 2, 15
    last = swme.run(COLUMN, model=model, friction__n=0, initial={"depth": h, "v": "cos(pi*zeta)"}, time__end=end,
                    numerics__dt=0.1).last
    a = 1 / (1 + np.pi**2 * np.sqrt(2.5) * 0.41**2 / 12 * end / h)
    if model == {"order": 2}:  # which has only the straight part, with 12 in place of pi^2
        a = 1 / (1 + 12 * np.sqrt(5 / 3) * 12 / np.pi**2 * 0.41**2 / 12 * end / h)
    assert figure(abs(last["beta1"][0, 0] / (12 / np.pi**2 * a) - 1)) < 1e-3


@pytest.mark.parametrize("model", [{"order": 0}, {"order": 2}, OTHER_MODELS["reference"]], ids=str)
def test_decaying_shear_layer(swme, figure, model):
    errors = []
    for cells in (40, 80, 160):
        last = swme.run({"model": model, "grid": {"x": [-5, 5], "cells": cells}, "turbulence": constant(0.05),
                         "initial": {"depth": 1, "v": "sin(pi*x/10)^3 * (1 + zeta)"}, "time": {"end": 4}}).last
        k, sinc = np.pi / 10, np.sinc(np.array([0.5, 1.5]) / cells)
        exact = (0.75 * sinc[0] * np.sin(k * last["x"]) * np.exp(-0.2 * k**2)
                 - 0.25 * sinc[1] * np.sin(3 * k * last["x"]) * np.exp(-0.2 * 9 * k**2))
        errors.append(np.abs(last["v"] - 1.5 * exact).max())
        if model == {"order": 2}:
            assert last["beta1"] == pytest.approx(-last["v"] / 3, abs=1e-13)
    assert figure(observed_orders(errors)) == pytest.approx(2, abs=0.02)


@pytest.mark.parametrize("slope", [(0, 0), (-0.5, 0.3)], ids=str)
def test_oblique_shear_wave_on_a_plane(swme, figure, slope):
    """It decays at nu k.G k while gravity carries it down the slope."""
    s, k, nu, end = np.array(slope), np.array([1, 2]) * np.pi / 5, 0.3, 1
    metric = np.eye(2) - np.outer(s, s) / (1 + s @ s)
    errors = []
    for cells in (32, 64):
        wave = "0.1*sin(pi/5*(x + 2*y))"
        last = swme.run({"model": {"order": 0, "frame": "terrain"}, "bed": f"{s[0]}*x + {s[1]}*y",
                         "grid": {"x": [0, 10], "y": [0, 10], "cells": [cells, cells]}, "turbulence": constant(nu),
                         "initial": {"depth": 0.5, "u": f"2*{wave}", "v": f"-{wave}"}, "time": {"end": end},
                         "boundaries": {"all": "periodic"}, "numerics": {"reconstruction": "weno5"}}).last
        gain, (x, y) = -G * metric @ s * end, last.mesh()
        exact = 0.2 * np.sin(k[0] * x + k[1] * y - k @ gain * end / 2) * np.exp(-nu * k @ metric @ k * end)
        errors.append(np.abs(last["u"] - gain[0] - exact * np.prod(np.sinc(np.array([1, 2]) / cells))).max() / 0.2)
    assert figure(errors)[1] < 3e-3 and figure(observed_orders(errors)) > 1.9


def test_normal_stress_damps_a_standing_wave_between_walls(swme, figure):
    k, nu, end = np.pi / 10, 2, 5
    last = swme.run({"model": {"order": 0}, "grid": {"x": [0, 10], "y": [0, 1], "cells": [40, 4]}, "time": {"end": end},
                     "initial": {"depth": "1 + 1e-6*cos(pi*x/10)"}, "turbulence": constant(nu)}).last
    decay, omega = nu * k**2, np.sqrt(G * k**2 - (nu * k**2)**2)
    exact = 1e-6 * G * k / omega * np.exp(-decay * end) * np.sin(omega * end) * np.sin(k * last["x"])
    assert figure(np.abs(last["u"] - exact).max() / np.abs(exact).max()) < 2e-3
    assert np.all(last["u"] == last["u"][0])


def test_rigid_rotation_has_no_stress(swme):
    case = {"grid": {"x": [-1, 1], "y": [-1, 1], "cells": [20, 20]}, "time": {"end": 1e-6},
            "initial": {"depth": 1, "u": "-y", "v": "x"}}
    plain, viscous = (swme.run(case, turbulence=constant(nu)).last["u"] for nu in (0, "2 + x + y"))
    assert np.abs(viscous - plain)[3:-3, 3:-3].max() < 1e-11  # a Laplacian would give 1e-6


def energy(snapshot):
    return np.sum(snapshot["h"] * sum(snapshot[name]**2 / weight for name, weight in (
        ("u", 1), ("v", 1), ("alpha1", 3), ("beta1", 3))))


@pytest.mark.parametrize("viscosity", [0.5, "x > 0 ? 50 : 0.001"], ids=str)
def test_stress_keeps_momentum_and_takes_energy_where_the_depth_jumps(swme, viscosity):
    """A lake between dry banks, with a flow along them: nothing but the stress acts."""
    result = swme.run({"model": {"order": 1}, "grid": {"x": [-10, 10], "cells": 40}, "turbulence": constant(viscosity),
                       "bed": "abs(x) > 8 ? 5 : sin(5*x) > 0 ? 0.9999 : -9", "time": {"end": 3},
                       "initial": {"surface": 1, "v": "(1 + zeta)*sin(3*x + 1)"}, "output": {"interval": 0.1}})
    energies = np.array([energy(snapshot) for snapshot in result.snapshots])
    assert np.all(np.diff(energies) < 0) and result.summary["rejected_steps"] == 0
    assert np.abs(result.last["v"]).max() < np.abs(result.first["v"]).max()
    for name in ("v", "beta1"):
        before, after = (np.sum(snapshot["h"] * snapshot[name]) for snapshot in (result.first, result.last))
        assert after == pytest.approx(before, abs=1e-10)


@pytest.mark.parametrize("model", [{"order": 0}, {"order": 2}, OTHER_MODELS["reference"]], ids=str)
def test_decay_of_k_and_epsilon(swme, figure, model):
    errors = []
    for dt in (0.1, 0.05):
        last = swme.run(COLUMN, model=model, initial={"depth": 2, "k": 0.02, "epsilon": 0.01}, turbulence=K_EPSILON,
                        time__end=20, numerics__dt=dt).last
        age = 1 + 0.92 * 0.5 * 20
        k, epsilon = 0.02 * age**(-1 / 0.92), 0.01 * age**(-1.92 / 0.92)
        errors.append(max(abs(last[name][0, 0] / exact - 1) for name, exact in (
            ("k", k), ("epsilon", epsilon), ("eddy_viscosity", 0.09 * k**2 / epsilon))))
    assert figure(errors)[0] < 1e-4 and figure(observed_orders(errors)) > 2.8


@pytest.mark.sampled(6)
@pytest.mark.parametrize("n, length", [(0.02, 200), (0.06, 1e5)], ids=["smooth", "rough and stiff"])
@pytest.mark.parametrize("model", MODELS, ids=str)
def test_dry_channel_fills_to_uniform_flow_with_its_turbulence(swme, figure, model, n, length):
    """From the inlet on, k, epsilon and the speed are those of Rastogi and Rodi's uniform flow."""
    h, slope = 0.5, 0.002
    u, c_f = h**(2 / 3) * slope**0.5 / n, G * n**2 / h**(1 / 3)
    last = swme.run({"model": model, "grid": {"x": [0, length], "cells": 10}, "gravity": {"direction": [slope, 0, 1]},
                     "initial": {"depth": 0}, "friction": {"law": "manning", "n": n}, "turbulence": K_EPSILON,
                     "boundaries": {"west": {"type": "inflow", "discharge": u * h},
                                    "east": {"type": "normal-depth", "slope": slope}},
                     "time": {"end": 30 * length}}).last
    S = {0: 0, 1: 1 / 4}.get(model.get("order"), 1 / 3)
    nu, epsilon = max(0.41 * np.sqrt(c_f) / 6, 1.5 * S * c_f) * u * h, c_f * u**3 / h
    assert figure(np.abs(last["u"] / u - 1).max()) < 1e-5
    for name, exact in (("eddy_viscosity", nu), ("epsilon", epsilon), ("k", np.sqrt(nu * epsilon / 0.09))):
        assert last[name] == pytest.approx(exact, rel=0.01 if "layers" in model else 1e-4)


def test_a_bore_turns_its_loss_of_energy_into_turbulence(swme, figure):
    """Behind a standing jump on a smooth bed, all that is made is dissipated, or carried away."""
    h1, u1 = 0.1, 3.0
    h2 = h1 / 2 * ((1 + 8 * u1**2 / (G * h1))**0.5 - 1)
    last = swme.run({"model": {"order": 0}, "grid": {"x": [-10, 10], "cells": 40}, "turbulence": K_EPSILON,
                     "initial": {"depth": f"x < 0 ? {h1} : {h2}", "u": f"x < 0 ? {u1} : {u1 * h1 / h2}"},
                     "friction": {"law": "chezy", "c": 1e4}, "time": {"end": 30},
                     "boundaries": {"west": {"type": "inflow", "discharge": u1 * h1, "depth": h1},
                                    "east": {"type": "level", "surface": h2}}}).last
    made = np.sum(last["h"] * last["epsilon"]) * 0.5 + u1 * h1 * last["k"][0, -1]
    assert 0.7 < figure(made / (G * u1 * h1 * (h2 - h1)**3 / (4 * h1 * h2))) < 2


@pytest.mark.parametrize("model", [{"order": 2}, OTHER_MODELS["reference"]], ids=str)
def test_only_a_bore_that_breaks_mixes_the_profile(swme, figure, model):
    """A bore that does not break stretches a weak shear with the depth."""
    def shear_kept(depth):
        last = swme.run({"model": model, "grid": {"x": [-20, 20], "cells": 80}, "friction": {"law": "manning", "n": 0},
                         "initial": {"depth": f"x < 0 ? {depth} : 1", "u": "1e-3*(1 - 2*zeta)"},
                         "time": {"end": 4}}).last
        return (last["alpha1"] / last["h"])[0, (last["x"] > 10) & (last["x"] < 11)].mean() / 1e-3
    assert figure(shear_kept(1.4)) > 0.9 and figure(abs(shear_kept(3))) < 0.3


@pytest.mark.study
def test_k_epsilon_hardly_shortens_the_step_of_a_flood_on_dry_ground(swme, figure):
    case = {**flood(), "friction": {"law": "manning", "n": 0.02}, "time": {"end": 5}, "numerics": MARGIN}
    plain, turbulent = (swme.run(case, turbulence=model) for model in ({}, K_EPSILON))
    assert figure(turbulent.summary["steps"] / plain.summary["steps"]) < 1.3
    assert turbulent.imbalance < 1e-13
    last = turbulent.last
    assert min(last["k"].min(), last["epsilon"].min()) >= 0 and np.all(last["k"][last["h"] <= 1e-6] == 0)


def test_an_absurd_turbulence_at_most_halves_the_step(swme):
    case = {**COLUMN, "grid": {"x": [0, 4], "y": [0, 4], "cell_size": 0.5}, "time": {"end": 20},
            "initial": {"depth": 1, "k": 1000, "epsilon": 1e-9}, "numerics": MARGIN}
    plain, turbulent = (swme.run(case, turbulence=model).summary["steps"] for model in ({}, K_EPSILON))
    assert plain < turbulent < 2.2 * plain


def test_orders_converge_to_the_reference_model_with_k_epsilon(swme, figure):
    case = {"grid": {"x": [0, 20], "y": [0, 20], "cells": [32, 32]}, "boundaries": {"all": "periodic"},
            "initial": {"depth": "1 + 0.1*sin(pi*x/10)*cos(pi*y/10)", "u": "(1 + 0.5*sin(pi*y/10))*(0.6 + 0.8*zeta)",
                        "v": "0.4*cos(pi*x/10)*zeta^2"},
            "friction": {"law": "manning", "n": 0.03}, "turbulence": K_EPSILON, "time": {"end": 10}}
    reference = swme.run(case, model={"type": "reference", "layers": 64}).last
    runs = [swme.run(case, model__order=order).last for order in range(1, 7)]
    for name in ("u", "alpha1", "k"):
        errors = figure([np.abs(run[name] - reference[name]).mean() / np.abs(reference[name]).mean() for run in runs])
        assert np.all(np.diff(errors) < 0) and errors[-1] < 0.05 * errors[0]


TURBULENT = {
    "k-epsilon": {"turbulence": K_EPSILON, "friction": {"law": "manning", "n": "0.02 + 0.01*sin(x)"}},
    "layers": {"turbulence": K_EPSILON, "friction": {"law": "chezy", "c": 30}, "model": OTHER_MODELS["reference"]},
    "snow": {"turbulence": K_EPSILON, "friction": {"law": "voellmy", "mu": 0.2, "xi": 500}, "gravity": {},
             "model": {"frame": "terrain", "order": 5}},
    "constrained": {"turbulence": constant("0.02*(1 + sin(x + y))"), "model": OTHER_MODELS["constrained"]},
    "viscous layers": {"turbulence": constant(0.02), "model": OTHER_MODELS["reference"]},
}


@pytest.mark.sampled(1)
@pytest.mark.parametrize("name", TURBULENT)
def test_any_ranks_and_instruction_set_with_or_without_skipping(swme, name):
    case = {**flood(cells=(131, 35)), **TURBULENT[name], "time": {"end": 0.5}}
    every = swme.run(case, "-swme_skip_idle", "0")
    for ranks, simd in ((1, "scalar"), (4, "auto"), (6, "baseline")):
        every.assert_same_bits(swme.run(case, "--simd", simd, ranks=ranks))


def test_a_wave_that_reaches_a_rank_through_its_corner(swme):
    case = {"grid": {"x": [0, 64], "y": [0, 64], "cell_size": 1}, "turbulence": constant(0.5), "time": {"end": 1},
            "initial": {"depth": 1, "u": "abs(x - 31.5) + abs(y - 31.5) < 0.4"}}
    swme.run(case, "-swme_skip_idle", "0").assert_same_bits(swme.run(case, ranks=4))


@pytest.mark.parametrize("frame", ["cartesian", "terrain"])
def test_swapped_axes_and_mirror_image(swme, frame):
    def run(x, y, u, v, sign):
        return swme.run({"model": {"frame": frame}, "grid": {"x": [-3, 3], "y": [-3, 3], "cells": [24, 24]},
                         "bed": f"0.2*sin({x})*cos(2*{y} + 1)", "friction": {"law": "manning", "n": 0.03},
                         "initial": {"depth": f"{x} < 1 ? 0.5 : 0", u: f"{sign}*zeta*cos({y})", v: f"0.3*{x}"},
                         "turbulence": K_EPSILON, "boundaries": {"all": "open"}, "time": {"end": 1}}).last["k"]
    plain = run("x", "y", "u", "v", 1)
    assert np.array_equal(plain, run("y", "x", "v", "u", 1).T)
    assert np.array_equal(plain, run("(-x)", "y", "u", "v", -1)[:, ::-1])


def test_restart_keeps_the_turbulence_and_refuses_another_model(swme):
    case = {**RIVER, **TURBULENT["k-epsilon"], "output": {"interval": 1, "fields": ["h", "k", "epsilon"]}}
    whole, directory = swme.run(case), swme.directory / "pieces"
    swme.run(case, "--restart", "-ts_max_steps", whole.summary["steps"] // 2, ranks=4, output=directory)
    refused = swme.run(case, "--restart", output=directory, status=2, turbulence={}, output__fields=["h"])
    assert "turbulence k-epsilon" in refused.message
    whole.assert_same_bits(swme.run(case, "--restart", ranks=3, output=directory))


@pytest.mark.parametrize("options", [["-ts_type", "rk"], ["-ts_type", "arkimex"], ["--set", "numerics.time_order=4"]],
                         ids=" ".join)
def test_other_integrators(swme, options):
    case = {**COLUMN, "grid": {"x": [0, 20], "cells": 40}, "turbulence": K_EPSILON, "time": {"end": 5},
            "initial": {"depth": "1 + 0.05*sin(pi*x/10)", "u": 1, "v": "sin(pi*x/10)"}}
    assert swme.run(case, *options).last["k"] == pytest.approx(swme.run(case).last["k"], rel=2e-3)


@pytest.mark.parametrize("overrides, words", [
    ({"turbulence": "k-epsilon"}, "a mapping such as"), ({"turbulence": {"model": "k-omega"}}, "k-epsilon"),
    ({"turbulence": {"model": "constant"}}, "viscosity"), ({"turbulence": {"viscosity": 1}}, "model: constant"),
    ({"turbulence": constant(-1)}, "0 or more"), ({"turbulence": constant("x - 50")}, "in the cell at"),
    ({"turbulence": {**K_EPSILON, "viscosity": 1}}, "computes the viscosity"),
    ({"turbulence": K_EPSILON, "friction": {}}, "quadratic drag"),
    ({"turbulence": K_EPSILON, "initial__k": 1}, "both 'k' and 'epsilon'")], ids=str)
def test_refusals(swme, overrides, words):
    assert words in swme.refusal({**COLUMN, "initial": {"depth": 1}, "time": {"end": 1}}, **overrides)
