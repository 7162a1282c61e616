"""Rain, infiltration and sinks."""
import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from support.exact import G
from support.models import MODELS, OTHER_MODELS

MM_PER_HOUR = 1e-3 / 3600
BASIN = {"grid": {"x": [0, 40], "y": [0, 30], "cell_size": 10}, "initial": {"depth": 0}, "time": {"end": 3600}}
LOAM = {"law": "green-ampt", "conductivity": 3e-6, "suction": 0.11, "deficit": 0.3}


@pytest.mark.sampled(2)
@pytest.mark.parametrize("degrees, size, frame", [(20, 10, "terrain"), (20, 10, "cartesian"), (1, 2, "cartesian")])
@pytest.mark.parametrize("model", ["order 0", "order 2", "reference"])
@pytest.mark.parametrize("turned", [False, True])
def test_kinematic_wave_on_a_plane(swme, figure, degrees, size, frame, model, turned):
    """Until water from the top arrives, the depth is the rain so far, and flows uniformly (Henderson and Wooding). The
    bounds on the discharge guard against regression."""
    length, n, rain, slope = 300, 0.03, 100 * MM_PER_HOUR, float(np.tan(np.radians(degrees)))
    cosine = np.cos(np.radians(degrees)) if frame == "terrain" else 1
    alpha = np.sqrt(slope * cosine) / n * cosine**(5 / 3)
    concentration = float((rain * length / alpha)**0.6 / rain)
    along, across = ("y", "x") if turned else ("x", "y")
    case = {"model": {**MODELS[model], "frame": frame}, "bed": f"-{slope}*{along}", "initial": {"depth": 0},
            "grid": {along: [0, length], across: [0, 2 * size], "cell_size": size}, "rain": {"mm_per_hour": 100},
            "friction": {"law": "manning", "n": n}, "boundaries": {"north" if turned else "east": "open"},
            "time": {"end": 3 * concentration},
            "output": {"gauge_interval": concentration / 20,
                       "sections": {"foot": [[2 * size, length], [0, length]] if turned else
                                    [[length, 0], [length, 2 * size]]}}}
    result = swme.run(case)
    time, discharge = result.hydrograph("foot")
    rising = (time > 0.09 * concentration) & (time < 0.91 * concentration)
    assert figure(np.abs(discharge[rising] / (2 * size * alpha * (rain * time[rising])**(5 / 3)) - 1).max()) < 0.02
    assert figure(abs(discharge[-1] / (2 * size * length * rain) - 1)) < 2e-5
    assert figure(result.imbalance) < 1e-12


@pytest.mark.parametrize("model", [*MODELS.values(), OTHER_MODELS["constrained"]], ids=str)
def test_rain_dilutes_the_momentum_of_a_stream(swme, model):
    case = {**BASIN, "model": model, "initial": {"depth": 0.1, "u": 1}, "boundaries": {"all": "periodic"},
            "rain": {"mm_per_hour": 100}}
    last = swme.run(case).last
    assert last["h"] == pytest.approx(0.2, rel=1e-12) and last["u"] == pytest.approx(0.5, rel=1e-12)


def test_rain_lies_on_top_of_the_profile(swme, figure):
    """Without friction the old column keeps its profile, zeta^2 (1 - zeta)^2 here, under a layer at rest."""
    case = {**BASIN, "initial": {"depth": 0.1, "u": "16*(zeta*(1 - zeta))^2"}, "boundaries": {"all": "periodic"},
            "rain": {"mm_per_hour": 25}}
    zeta = (np.arange(4000) + 0.5) / 4000
    profile = np.where(zeta < 0.8, 16 * (zeta / 0.8 * (1 - zeta / 0.8))**2, 0)
    exact = [3 * np.mean(profile * (1 - 2 * zeta)), 5 * np.mean(profile * (1 - 6 * zeta + 6 * zeta**2))]
    for model in ({"order": 8}, {"type": "reference", "layers": 64}):
        last = swme.run(case, model=model).last
        assert figure(np.abs(np.array([last["alpha1"][0, 0], last["alpha2"][0, 0]]) - exact).max()) < 2e-3


@pytest.mark.parametrize("text, keys, mm", [
    ("time (min),rain (mm/h)\n0,0\n10,60\n20,0\n60,0", {}, 10), ("0 0\n600 60\n1200 0\n3600 0", {}, 10),
    ("t [min];i [mm/min]\n0;0,5\n10;2\n15;0\n60;0", {"steps": True}, 15),
    ("0,1\n1,1", {"unit": "in/h", "time_unit": "h"}, 25.4)])
def test_hyetograph_times_a_factor(swme, text, keys, mm):
    (swme.directory / "rain.csv").write_text(text)
    result = swme.run(BASIN, rain={"mm_per_hour": {"file": "rain.csv", **keys}, "factor": "x < 10 ? 2 : 0"})
    assert result.summary["volume"]["rain"] == pytest.approx(mm * 1e-3 * 600, rel=1e-12) and result.imbalance < 1e-13


def test_shower_after_a_long_drought_is_not_overstepped(swme):
    result = swme.run(BASIN, rain__mm_per_hour="t > 40000 && t < 43600 ? 10 : 0", time__end=86400,
                      time__stop_at_rest=True)
    assert result.last["h"] == pytest.approx(0.01, rel=1e-4) and result.summary["status"] == "at_rest"


@pytest.mark.sampled(2)
@pytest.mark.parametrize("size", [1, 30])
@pytest.mark.parametrize("depth", [0.06, 1])
def test_green_ampt_under_a_pond(swme, figure, size, depth):
    """With h = h_0 - F, the law is that of a fixed head, with K (1 - deficit) in place of K. The bound on the curve
    guards against regression."""
    K = LOAM["conductivity"] * (1 - LOAM["deficit"])
    S = (LOAM["suction"] + depth) * LOAM["deficit"] / (1 - LOAM["deficit"])
    result = swme.run(BASIN, grid={"x": [0, 2 * size], "cells": 2}, initial__depth=depth, infiltration=LOAM,
                      output__interval=300)
    exact = [brentq(lambda F: F - S * np.log1p(F / S) - K * s.time, 1e-9, 1) for s in result.snapshots[1:]]
    taken = [s["infiltrated_depth"].mean() for s in result.snapshots[1:]]
    assert figure(np.abs(np.array(taken) / exact - 1).max()) < 0.001
    assert result.imbalance < 1e-12


def test_rain_ponds_once_it_exceeds_the_capacity(swme, figure):
    """The bound guards against regression."""
    rain, K, deficit = 40 * MM_PER_HOUR, LOAM["conductivity"], LOAM["deficit"]
    ponding = K * LOAM["suction"] * deficit / (rain - K) / rain  # Mein and Larson
    exact = solve_ivp(lambda t, F: K * (1 + (LOAM["suction"] + rain * t - F) * deficit / F), [ponding, 3600],
                      [rain * ponding], rtol=1e-10, atol=1e-14).y[0, -1]
    result = swme.run(BASIN, rain__mm_per_hour=40, infiltration=LOAM, output__interval=float(0.95 * ponding))
    assert np.all(result.snapshots[1]["h"] == 0)
    assert figure(abs(result.last["infiltrated_depth"].mean() / exact - 1)) < 2e-5


@pytest.mark.parametrize("model", [MODELS["order 2"], MODELS["reference"], OTHER_MODELS["constrained"]], ids=str)
def test_constant_rate_takes_no_more_than_there_is(swme, model):
    case = {**BASIN, "model": model, "initial": {"depth": 0.01, "u": 0.2}, "boundaries": {"all": "periodic"},
            "infiltration": {"law": "constant", "rate": 1e-5}, "numerics": {"dry_depth": 1e-3}}
    result = swme.run(case, output__interval=500)
    assert result.snapshots[1]["h"] == pytest.approx(0.005) and result.snapshots[1]["u"] == pytest.approx(0.2)
    assert result.last["h"].max() < 1e-15 and result.summary["min_depth"] >= 0
    assert result.summary["volume"]["infiltrated"] == pytest.approx(12, rel=1e-13)


def test_soil_on_a_slope_takes_rain_up_to_its_conductivity(swme):
    case = {**BASIN, "model": {"frame": "terrain"}, "bed": "0.5*x", "friction": {"law": "manning", "n": 0.05},
            "infiltration": {"law": "constant", "rate": 10 * MM_PER_HOUR}, "boundaries": {"all": "periodic"}}
    volume = swme.run(case, rain__mm_per_hour=11).summary["volume"]
    assert [volume["rain"], volume["infiltrated"]] == pytest.approx([13.2, 12], rel=1e-12)


def test_sink_takes_its_discharge_until_it_runs_dry(swme):
    case = {"grid": {"x": [-10, 10], "y": [-10, 10], "cell_size": 1}, "bed": "(x^2 + y^2)/50", "time": {"end": 400},
            "initial": {"surface": 0.5}, "friction": {"law": "manning", "n": 0.02}, "output": {"interval": 100},
            "sinks": [{"area": "x^2 + y^2 < 49", "discharge": 0.1}], "turbulence": {"model": "k-epsilon"}}
    result = swme.run(case)
    volumes = [snapshot["h"].sum() for snapshot in result.snapshots]
    assert volumes[0] - volumes[1] == pytest.approx(10, rel=1e-9) and volumes[-1] < 1e-9
    assert result.summary["min_depth"] >= 0 and result.imbalance < 1e-13
    assert result.summary["max_speed"] < np.sqrt(G * 0.5)


@pytest.mark.parametrize("keys, cause", [
    ({"rain": 20}, "rain: expected a mapping such as {mm_per_hour: 20}"),
    ({"rain": {"mm_per_hour": -1}}, "rain.mm_per_hour: expected a finite number, 0 or more"),
    ({"rain": {"mm_per_hour": {"file": "mm.csv"}}}, "expected a unit of intensity, such as mm/h or in/h, found 'mm'"),
    ({"infiltration": {"rate": 1e-6}}, "expected the key 'law'"),
    ({"infiltration": {**LOAM, "deficit": 30}}, "infiltration.deficit: expected a number from 0 to 1"),
    ({"sinks": {"area": "x > 100", "discharge": 1}}, "covers no cell")], ids=str)
def test_bad_rain_is_refused(swme, keys, cause):
    (swme.directory / "mm.csv").write_text("time (h),rain (mm)\n0,1\n1,2")
    assert cause in swme.refusal({**BASIN, **keys})


@pytest.mark.parametrize("keys, hint", [
    ({"rain": {"mm_per_hour": 1e-5}}, "in m/s?"), ({"infiltration": {**LOAM, "conductivity": 11}}, "in mm/h"),
    ({"infiltration": {**LOAM, "suction": 110}}, "millimetres?")], ids=str)
def test_mixed_up_units_are_pointed_out(swme, keys, hint):
    assert hint in swme.check({**BASIN, **keys})


def test_check_totals_a_short_shower(swme):
    case = {"grid": {"x": [0, 4], "cells": 4}, "initial": {"depth": 0}, "time": {"end": 10800},
            "rain": {"mm_per_hour": "t > 1800 && t < 3600 ? 25 : 0"}}
    printed = swme.call("check", swme.write(case)).stdout
    assert float(printed.split(" mm in all")[0].split()[-1]) == pytest.approx(12.5, rel=0.01)
