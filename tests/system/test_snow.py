"""SamosAT, cohesion, entrainment and the forest, against exact solutions and ordinary differential equations."""
import shutil

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from support.avalanches import EROSION, GRAINS, HILLSIDE_VARIANTS, SNOW_LAWS, along_the_bed, hillside, slab
from support.exact import G
from support.gis import read_map, write_ascii_grid
from support.models import FRAMES, MODELS
from support.program import ROOT

DEGREES, RHO = 35, 200
SIN, COS = np.sin(np.radians(DEGREES)), np.cos(np.radians(DEGREES))
STRENGTH = {"law": "shear-strength", "strength": 400, "density": 120, "depth": 50}


def stress(friction, d, speed, cosine=COS):
    """In Pa"""
    load, mu, c_f = RHO * G * cosine * d, friction["mu"], G / friction.get("xi", np.inf)
    if friction["law"] == "samos-at":
        mu *= 1 + 0.222 / (0.222 + RHO * speed**2 / load)
        c_f = (np.log(max(d / 0.05, 1)) / 0.43 + 4.13)**-2
    return friction.get("cohesion", 0) + mu * load + RHO * c_f * speed**2


def snow_slab(frame, model, friction, depth=1, speed=0, degrees=DEGREES, cell=20, **keys):
    case = slab(frame, degrees, depth, model, friction, cell)
    speed *= np.cos(np.radians(degrees)) if frame == "terrain" else 1
    case["initial"] |= {"u": float(speed * np.cos(np.radians(35))), "v": float(speed * np.sin(np.radians(35)))}
    return {**case, "density": RHO, **keys}


def speed_of(snapshot, frame):
    return along_the_bed(snapshot, "u", frame, DEGREES)


@pytest.mark.sampled(8)
@pytest.mark.parametrize("frame", FRAMES)
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("law", SNOW_LAWS)
@pytest.mark.parametrize("trees", [0, 0.01])
def test_terminal_speed_and_its_stress(swme, figure, frame, model, law, trees):
    """Uniform flow is a steady state of the scheme, so only rounding may remain in the speed."""
    trees += 0.02 * (SNOW_LAWS[law]["law"] == "coulomb")
    weight = RHO * G * SIN * 0.8
    exact = brentq(lambda speed: stress(SNOW_LAWS[law], 0.8, speed) + RHO * trees * speed**2 - weight, 0, 100)
    case = snow_slab(frame, MODELS[model], SNOW_LAWS[law], 0.8, forest={"drag": trees} if trees else None)
    last = swme.run(case, time__end=300).last
    assert figure(np.abs(speed_of(last, frame) / exact - 1).max()) < 1e-12
    assert last["bed_stress"] == pytest.approx(weight - RHO * trees * exact**2, rel=1e-5)


@pytest.mark.parametrize("model", ["order 0", "order 3", "reference"])
def test_stress_of_mu_i_bears_the_weight(swme, model):
    last = swme.run(slab("terrain", 26, 0.05, MODELS[model], GRAINS, cell=5), density=1500, time__end=200).last
    assert last["bed_stress"] == pytest.approx(1500 * G * 0.05 * np.sin(np.radians(26)), rel=1e-3)


@pytest.mark.sampled(6)
@pytest.mark.parametrize("frame", FRAMES)
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("law", list(SNOW_LAWS)[1:])
def test_thickest_layer_at_rest(swme, frame, model, law):
    thickest = brentq(lambda d: stress(SNOW_LAWS[law], d, 0) - RHO * G * SIN * d, 1e-3, 10)
    held, sliding = (swme.run(snow_slab(frame, MODELS[model], SNOW_LAWS[law], share * thickest), time__end=5).last
                     for share in (0.9999, 1.0001))
    assert np.all(held["u"] == 0) and np.all(sliding["u"] > 0)
    assert held["bed_stress"] == pytest.approx(RHO * G * SIN * 0.9999 * thickest)


def test_samos_at_holds_up_to_twice_its_mu(swme):
    for share in (0.999, 1.001):
        case = snow_slab("terrain", {"order": 1}, SNOW_LAWS["samos-at"], degrees=np.degrees(np.arctan(0.34 * share)))
        assert np.all((swme.run(case, time__end=5).last["u"] > 0) == (share > 1))


def test_cohesion_of_a_film_does_not_hold_up_a_spike(swme):
    case = {"grid": {"x": [0, 41], "cell_size": 1}, "friction": SNOW_LAWS["cohesive coulomb"], "time": {"end": 20},
            "initial": {"depth": "abs(x - 20.5) < 0.5 ? 8 : 0.001"}, "model": {"order": 0}}
    assert swme.run(case).last["h"].max() < 2


def slab_equations(friction, cover, detrainment):
    def rates(t, state):
        d, momentum, eroded, left = state
        speed = momentum / d
        tau, q = stress(friction, d, speed), 0
        if cover and eroded < cover["depth"]:
            q = tau * speed / cover["energy"] if "energy" in cover else max(tau - cover["strength"], 0) / speed
            tau = min(tau, cover.get("strength", np.inf))
        lost = detrainment / speed / RHO
        return [q / RHO - lost, G * SIN * d - tau / RHO - lost * speed, q / cover["density"] if cover else 0, lost]
    return rates


@pytest.mark.sampled(6)
@pytest.mark.parametrize("frame", FRAMES)
@pytest.mark.parametrize("law", ["samos-at", "cohesive voellmy", "cohesive coulomb"])
@pytest.mark.parametrize("cover, detrainment", [(EROSION, 0), (STRENGTH, 0), ({**EROSION, "depth": 0.3}, 0),
                                                ({**STRENGTH, "depth": 0.5}, 40), (None, 100)], ids=str)
def test_eroding_and_detraining_slab(swme, figure, frame, law, cover, detrainment):
    case = snow_slab(frame, {"order": 0}, SNOW_LAWS[law], speed=6, cell=5, entrainment=cover,
                     forest={"detrainment": detrainment} if detrainment else None)
    result = swme.run(case, time__end=10, numerics__cfl=0.9)  # the only error here is that in time
    d, momentum, eroded, left = solve_ivp(slab_equations(SNOW_LAWS[law], cover, detrainment), [0, 10], [1, 6, 0, 0],
                                          rtol=1e-9, atol=1e-9).y[:, -1]
    last, volume = result.last, result.summary["volume"]
    assert abs(d - 1) > 0.15
    assert figure([np.abs(last["h"] / d - 1).max(), np.abs(speed_of(last, frame) * d / momentum - 1).max()]) \
        == pytest.approx([0, 0], abs=1e-3)
    assert [volume["entrained"], volume["detrained"]] == \
        pytest.approx(np.array([eroded * 120 / RHO, left]) * volume["initial"], rel=1e-3)
    for name, depth in (("eroded_depth", eroded), ("detrained_depth", left)):
        assert (result.directory / f"{name}.tif").exists() == (name in last) == (depth > 0)
        assert depth == 0 or read_map(result.directory / f"{name}.tif") == pytest.approx(depth, rel=1e-3)
    assert result.imbalance < 1e-13


@pytest.mark.sampled(2)
@pytest.mark.parametrize("cover", [{**EROSION, "energy": 500}, {**STRENGTH, "strength": 1000}],
                         ids=["energy", "strength"])
@pytest.mark.parametrize("friction", [{"law": "voellmy", "mu": 0.2, "xi": 300},
                                      {"law": "newtonian", "viscosity": 0.5, "slip_length": 1}], ids=str)
def test_eroding_moments_converge_to_the_reference_model(swme, figure, friction, cover):
    def column(model):
        last = swme.run(snow_slab("cartesian", model, friction, speed=10, entrainment=cover), time__end=6,
                        numerics__dt=0.01).last
        return np.array([last[name][0, 0] for name in ("h", "u", "alpha1")])
    reference = column({"type": "reference", "layers": 64})
    errors = figure([np.abs(column({"order": order}) / reference - 1).max() for order in (1, 2, 4, 6)])
    assert reference[0] > 1.05 and errors[0] > errors[1] > errors[2] and errors[3] < 1e-3


@pytest.mark.parametrize("model", [{"order": 8}, {"type": "reference", "layers": 64}], ids=str)
def test_snow_enters_at_the_bed(swme, model):
    """Without viscosity the old flow slides as a plug on the new, which has gained speed only since it entered."""
    friction, cover = {"law": "coulomb", "mu": 0.3}, {**EROSION, "energy": 100, "depth": 0.2}
    last = swme.run(snow_slab("cartesian", model, friction, speed=10, entrainment=cover), time__end=2,
                    numerics__dt=0.005, output__gauges={"a": [1, 1]})
    gauge = last.table("gauges.csv")[-1]
    free = 10 + 2 * G * (SIN - 0.3 * COS)
    mean, bed = (np.hypot(gauge["u" + where], gauge["v" + where]) for where in ("", "_bed"))
    assert gauge["h"] == pytest.approx(1.12) and free - 10 < mean < free and bed < 0.5 * free
    assert gauge.dtype.names[-3:] == ("bed_stress_x", "bed_stress_y", "bed_stress")


@pytest.mark.sampled(1)
@pytest.mark.parametrize("name", HILLSIDE_VARIANTS)
def test_hillside_on_any_ranks_and_across_a_restart(swme, figure, name):
    keys = {**HILLSIDE_VARIANTS[name], "output__checkpoint_interval": 1e9}
    whole = swme.run(hillside(), "-swme_skip_idle", "0", **keys)
    part = swme.run(hillside(), "--simd", "scalar", "-ts_max_steps", whole.summary["steps"] // 2,
                    "-swme_balance_patience", "0", ranks=3, **keys)
    assert part.summary["time"] < 15
    whole.assert_same_run(swme.run(hillside(), "--restart", ranks=2, output=part.directory, **keys))
    last, volume, (x, y) = whole.last, whole.summary["volume"], whole.last.mesh()
    assert figure(whole.imbalance) < 1e-13 and min(volume["entrained"], volume["detrained"]) > 20
    assert min(release["released"] for release in whole.summary["releases"]) > 100
    assert whole.summary["barriers"][0]["volume"] > 1 and whole.summary["path"]["runout"] > 150
    assert np.all(last["eroded_depth"] <= 0.3 * (x > 60)) and last["eroded_depth"].min() == 0
    assert np.all(last["detrained_depth"][(x < 120) | (y > 42)] == 0)
    assert np.sum(last["eroded_depth"] * whole.volumes) * 6 * 120 / RHO == pytest.approx(volume["entrained"], rel=1e-12)


@pytest.mark.sampled(1)
@pytest.mark.parametrize("integrator", ["ssp", "rk", "arkimex"])
def test_balance_with_petsc_integrators(swme, integrator):
    assert swme.run(hillside(), "-ts_type", integrator, time__end=10).imbalance < 1e-13


def write_grid(swme, name, rows):
    return write_ascii_grid(swme.directory / name, rows, size=10, nodata=-9999)


def test_nodata_is_no_forest_and_no_snow(swme):
    def case(none, strength):
        field = write_grid(swme, f"field{none}.asc", [[none, 0.1, none, 0.2]] * 2)
        cover = {**STRENGTH, "depth": field, "strength": write_grid(swme, "strength.asc", [strength] * 2)}
        return {"grid": {"x": [0, 40], "y": [0, 20], "cell_size": 10}, "initial": {"u": 15}, "time": {"end": 1},
                "friction": SNOW_LAWS["samos-at"], "forest": {"drag": field, "detrainment": field},
                "entrainment": cover}
    zeros = swme.run(case(0, [300] * 4))
    assert zeros.summary["volume"]["entrained"] > 0
    zeros.assert_same_bits(swme.run(case(-9999, [-9999, 300] * 2)))
    assert "entrainment.strength" in swme.refusal(case(0, [300, -9999] * 2))


@pytest.mark.parametrize("keys, words", [
    ({"friction": {"law": "manning", "n": 0.03, "cohesion": 70}}, "no meaning for manning"),
    ({"friction": {**GRAINS, "cohesion": 70}}, "no meaning for mu-i"),
    ({"friction": {"cohesion": 70}}, "'law' beside 'cohesion'"), ({"friction": {}}, "needs a friction law"),
    ({"friction__cohesion": -1}, "friction.cohesion"), ({"friction__kappa": 0}, "friction.kappa"),
    ({"entrainment": {"depth": 1}}, "expected the key 'law'"), ({"entrainment": 3}, "entrainment"),
    ({"entrainment__law": "shear-strength"}, "strength"), ({"entrainment__energy": 0}, "entrainment.energy"),
    ({"entrainment__depth": "1 - x"}, "entrainment.depth"), ({"forest__darg": 1}, "drag"),
    ({"model__type": "constrained", "friction": {"law": "newtonian", "viscosity": 1, "slip_length": 1}},
     "constrained")])
def test_bad_input(swme, keys, words):
    assert words in swme.refusal(hillside(), **keys)


@pytest.mark.sampled(2)
@pytest.mark.parametrize("key, value, words", [("friction__cohesion", 0.07, "kPa"), ("entrainment__energy", 5, "kJ/kg"),
                                               ("entrainment__depth", 30, "centimetres"), ("forest__drag", 400, "xi"),
                                               ("entrainment__density", 0.1, "g/cm")])
def test_likely_mix_up_is_named(swme, key, value, words):
    assert words in swme.check(hillside(), **{key: value}) and "warning" not in swme.check(hillside())


def test_normal_depth_lets_uniform_flow_pass(swme):
    friction = SNOW_LAWS["cohesive samos-at"]
    speed = brentq(lambda speed: stress(friction, 2, speed, 1) - RHO * G * 2 * 0.35, 6, 100)
    case = {"model": {"order": 0}, "grid": {"x": [0, 200], "cell_size": 2}, "bed": "-0.35*x", "friction": friction,
            "initial": {"depth": 2, "u": speed}, "time": {"end": 30},
            "boundaries": {"west": {"type": "inflow", "discharge": 2 * speed, "depth": 2},
                           "east": {"type": "normal-depth", "slope": 0.35}}}
    assert swme.run(case).last["h"] == pytest.approx(2, rel=5e-3)


def test_run_that_began_without_the_stress_goes_on_without(swme):
    stored = shutil.copytree(ROOT / "tests/data/checkpoint-2-granular", swme.directory / "stored")
    header = (stored / "gauges.csv").read_text().splitlines()[0]
    result = swme.run(stored / "case.yaml", "--restart", output=stored, time__end=4)
    rows = (stored / "gauges.csv").read_text().splitlines()
    assert "bed_stress" not in result.last and {row.count(",") for row in rows} == {header.count(",")}
    swme.run(stored / "case.yaml", "--restart", output=stored, time__end=5)
