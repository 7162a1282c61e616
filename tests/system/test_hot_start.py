"""Starts from the result of another run."""
import shutil

import numpy as np
import pytest

from conftest import OTHER_MODELS, ROOT
from test_granular import MODELS

REACH = {"grid": {"x": [0, 400], "y": [0, 20], "cell_size": 10}, "bed": "-0.001*x + 0.1*sin(x/40)^2",
         "initial": {"depth": 1}, "friction": {"law": "manning", "n": 0.03}, "time": {"end": 6000},
         "boundaries": {"west": {"type": "inflow", "discharge": 20}, "east": {"type": "normal-depth", "slope": 0.001}}}
SHEARED = {"grid": {"x": [0, 4], "cells": 4}, "initial": {"u": "1 + zeta^2", "v": "-zeta"}, "time": {"end": 0},
           "boundaries": {"all": "periodic"}}


def start(result, **more):
    return {"result": result.directory.name, **more}


def change(a, b):
    return max(np.abs(a[name] / b[name] - 1).max() for name in ("h", "u"))


@pytest.mark.sampled(3)
@pytest.mark.parametrize("model", ["order 0", "order 2", "reference"])
@pytest.mark.parametrize("keys", [{}, {"model__frame": "terrain", "turbulence__model": "k-epsilon"},
                                  {"boundaries__east": "open", "bed": "-0.001*x - (max(x - 300, 0)/100)^2"}], ids=str)
def test_steady_flow_stays_steady(swme, figure, model, keys):
    cold = swme.run(REACH, model=MODELS[model], **keys)
    hot = swme.run(REACH, model=MODELS[model], initial=start(cold), time__end=300, output__interval=30, ranks=2, **keys)
    assert all(hot.first[name] == pytest.approx(cold.last[name], rel=1e-14) for name in cold.last.fields())
    assert figure(max(change(snapshot, cold.last) for snapshot in hot.snapshots)) < 1e-3


@pytest.mark.sampled(2)
@pytest.mark.parametrize("old, new, size", [("order 0", "order 2", 10), ("order 2", "order 2", 4),
                                            ("order 0", "reference", 10), ("order 2", "order 0", 20)])
def test_uniform_flow_stays_steady_on_another_grid_or_model(swme, figure, old, new, size):
    case = {**REACH, "bed": "-0.001*x"}
    cold = swme.run(case, model=MODELS[old])
    hot = swme.run(case, model=MODELS[new], grid__cell_size=size, initial=start(cold), time__end=200,
                   output__interval=20)
    assert figure(max(change(snapshot, hot.last) for snapshot in hot.snapshots)) < 1e-3
    if new != "order 0":
        assert figure(np.abs(hot.first["alpha1"] / hot.last["alpha1"] - 1).max()) < 0.02


def test_varied_flow_settles_from_order_0_to_order_2(swme, figure):
    hot = swme.run(REACH, initial=start(swme.run(REACH, model__order=0)), time__end=600, output__interval=60)
    assert figure(max(change(snapshot, hot.last) for snapshot in hot.snapshots[3:])) < 1e-3


@pytest.mark.parametrize("old, new", [("order 2", "order 6"), ("order 3", "reference"), ("reference", "order 3"),
                                      ("reference", "5 layers"), ("order 6", "order 1")])
def test_profile_is_projected(swme, old, new):
    model = MODELS.get(new, {"type": "reference", "layers": 5})
    hot = swme.run(SHEARED, model=model, initial=start(swme.run(SHEARED, model=MODELS[old]))).first
    exact = swme.run(SHEARED, model=model).first
    assert all(hot[name] == pytest.approx(exact[name], abs=1e-12) for name in exact.fields())


def test_constrained_model_takes_its_free_moments(swme):
    case = {**SHEARED, "friction": {"law": "newtonian", "viscosity": 0.1, "slip_length": 0.1}}
    hot = swme.run(case, model=OTHER_MODELS["constrained"], initial=start(swme.run(case))).first
    assert hot["alpha1"] == pytest.approx(-0.5)


@pytest.mark.parametrize("size", [0.7, 2, 3.5])
def test_lakes_keep_their_levels_on_either_side_of_a_levee(swme, size):
    case = {"grid": {"x": [-14, 14], "y": [-7, 7], "cell_size": 1.4}, "bed": "0.3*sin(x)*cos(y) + (x/12)^8",
            "barriers": {"lines": [[-3.1, -8], [5, 8]], "crest": 3}, "time": {"end": 0},
            "initial": {"surface": {"polygons": "lake.csv", "value": 1}}}
    (swme.directory / "lake.csv").write_text('WKT,id\n"POLYGON ((-3.1 -8, 5 8, -20 8, -20 -8, -3.1 -8))",1\n')
    keys = {"grid__cell_size": size, "initial": start(swme.run(case)), "time__end": 5}
    hot = swme.run(case, **keys)
    x, y = hot.first.mesh()
    lake = (x + 3.1) * 16 < (y + 8) * 8.1
    assert hot.first["h"] == pytest.approx(lake * np.maximum(1 - hot.bed, 0), abs=1e-12)
    assert hot.summary["max_speed"] < 1e-12
    hot.assert_same_bits(swme.run(case, ranks=4, **keys))


@pytest.mark.parametrize("size", [1, 6])
def test_sheet_on_a_slope_keeps_its_volume(swme, size):
    case = {"model": {"frame": "terrain"}, "grid": {"x": [0, 60], "y": [0, 30], "cell_size": 3}, "time": {"end": 0},
            "bed": "-0.6*x + 0.5*sin(y/2)", "initial": {"depth": "0.2*(abs(x - 30) < 13 && abs(y - 15) < 7)"}}
    cold = swme.run(case)
    hot = swme.run(case, grid__cell_size=size, initial=start(cold))
    assert hot.summary["volume"]["initial"] == pytest.approx(cold.summary["volume"]["final"], rel=1e-12)
    assert hot.first["h"].max() < 0.21


def test_snapshot_of_a_time_in_the_first_format_and_a_restart(swme):
    stored = shutil.copytree(ROOT / "tests/data/format-1", swme.directory / "stored")
    case = shutil.move(stored / "case.yaml", swme.directory / "old.yaml")
    keys = {"initial": {"result": "stored", "time": 0}}
    whole, part = swme.run(case, **keys), swme.run(case, "-ts_max_steps", 1, **keys)
    assert whole.first["h"] == pytest.approx(swme.run(case).first["h"])
    whole.assert_same_bits(swme.run(case, "--restart", output=part.directory, **keys))


def test_bad_start_is_refused(swme):
    cold = swme.run(REACH, time__end=1)
    lean = swme.run(REACH, time__end=0, output__fields=["h"])
    for keys, cause in [({"initial": start(cold, time=0.7)}, "no snapshot at t = 0.7 s; its nearest is at 1 s"),
                        ({"initial": start(cold, depth=1)}, "initial.depth: a start from a 'result' takes all"),
                        ({"initial": start(lean)}, "lacks the field 'u'"),
                        ({"initial": {"result": "."}}, "cannot read"),
                        ({"initial": {"result": "none"}}, "cannot open"), ({"initial__time": 1}, "of a 'result'"),
                        ({"initial": start(cold), "grid__x": [1000, 1400], "ranks": 2}, "misses the domain")]:
        assert cause in swme.refusal(REACH, **keys)
    assert "18 cells lie outside" in swme.check(REACH, initial=start(cold), grid__x=[0, 500])
    result = swme.run(REACH, "--overwrite", initial=start(cold), output=cold.directory, status=2)
    assert "would replace the result that it starts from" in result.message and len(cold.snapshots) == 2
