"""Starts from the result of another run."""
import shutil

import numpy as np
import pytest

from support.models import MODELS, OTHER_MODELS
from support.program import ROOT

REACH = {"grid": {"x": [0, 400], "y": [0, 20], "cell_size": 10}, "bed": "-0.001*x + 0.1*sin(x/40)^2",
         "initial": {"depth": 1}, "friction": {"law": "manning", "n": 0.03}, "time": {"end": 6000},
         "boundaries": {"west": {"type": "inflow", "discharge": 20}, "east": {"type": "normal-depth", "slope": 0.001}}}
SHEARED = {"grid": {"x": [0, 4], "cells": 4}, "initial": {"u": "1 + zeta^2", "v": "-zeta"}, "time": {"end": 0},
           "boundaries": {"all": "periodic"}}


def start(result, **more):
    return {"result": result.directory.name, **more}


def change(a, b):
    return max(np.abs(a[name] / b[name] - 1).max() for name in ("h", "u"))


@pytest.mark.sampled(1)
@pytest.mark.parametrize("model", ["order 0", "order 2", "reference"])
@pytest.mark.parametrize("keys", [{}, {"model__frame": "terrain", "turbulence__model": "k-epsilon"},
                                  {"boundaries__east": "open", "bed": "-0.001*x - (max(x - 300, 0)/100)^2"}], ids=str)
def test_steady_flow_stays_steady(swme, figure, model, keys):
    """The bound guards against regression."""
    cold = swme.run(REACH, model=MODELS[model], **keys)
    hot = swme.run(REACH, model=MODELS[model], initial=start(cold), time__end=300, output__interval=30, ranks=2, **keys)
    assert all(hot.first[name] == pytest.approx(cold.last[name], rel=1e-14) for name in cold.last.fields())
    assert figure(max(change(snapshot, cold.last) for snapshot in hot.snapshots)) < 1e-4


@pytest.mark.sampled(2)
@pytest.mark.parametrize("old, new, size", [("order 0", "order 2", 10), ("order 2", "order 2", 4),
                                            ("order 0", "reference", 10), ("order 2", "order 0", 20)])
def test_uniform_flow_stays_steady_on_another_grid_or_model(swme, figure, old, new, size):
    """Only rounding may remain."""
    case = {**REACH, "bed": "-0.001*x"}
    cold = swme.run(case, model=MODELS[old])
    hot = swme.run(case, model=MODELS[new], grid__cell_size=size, initial=start(cold), time__end=200,
                   output__interval=20)
    assert figure(max(change(snapshot, hot.last) for snapshot in hot.snapshots)) < 1e-12
    if new != "order 0":
        assert figure(np.abs(hot.first["alpha1"] / hot.last["alpha1"] - 1).max()) < 1e-12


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


@pytest.mark.sampled(1)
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


MANNING = {"model": {"order": 0}, "friction": {"law": "manning", "n": 0.03}}
YARD = {**MANNING, "grid": {"x": [0, 80], "y": [0, 80], "cell_size": 4}, "initial": {"depth": 0},
        "rain": {"mm_per_hour": 70}, "time": {"end": 300}}
BUILDINGS = "abs(x - 40) < 22 && abs(y - 40) < 22 && (x < 40 || x > 42)"
DAM = {"model": {"order": 0, "frame": "terrain"}, "grid": {"x": [0, 300], "y": [0, 100], "cell_size": 10},
       "bed": "0.4*(300 - x)", "initial": {"depth": "x > 20 && x < 60"}, "time": {"end": 100},
       "friction": {"law": "voellmy", "mu": 0.25, "xi": 2000},
       "barriers": {"lines": [[180, -10], [220, 110]], "height": ".inf"}}
FLOWS = {
    "slot": {**YARD, "bed": f"0.01*x + 10*({BUILDINGS})"},
    "flat roofs": {**YARD, "bed": f"10*({BUILDINGS})", "rain": {"mm_per_hour": 600}, "time": {"end": 120}},
    "solid": {**YARD, "bed": "0.01*x", "solid": "abs(x - 40) + abs(y - 37) < 17"},
    "puddles": {**YARD, "bed": "0.005*x + 0.2*sin(x/2.3)*cos(y/3.1) + 0.1*sin(1.7*x + y)", "time": {"end": 600}},
    "dam": DAM,
    "river": {**MANNING, "grid": {"x": [0, 120], "y": [0, 60], "cell_size": 4}, "time": {"end": 150},
              "bed": "-0.004*x + 2*min(((y - 30 - 9*sin(x/15))/9)^2, 1)", "initial": {"depth": 0},
              "boundaries": {"west": {"type": "inflow", "discharge": 10}, "east": "open"}}}
# The new cells in those of the snapshot, and by how many the new grid starts further out
GRIDS = {"finer": ([0.5, 0.5], 0), "much finer": ([0.25, 0.2], 0), "coarser": ([2.5, 2.5], 0), "shifted": ([1, 1], 0.5),
         "oblong": ([0.4, 5 / 3], 0), "other frame": ([0.5, 0.5], 0)}


def regrid(case, name):
    (scales, margin), old = GRIDS[name], case["grid"]
    size = old["cell_size"]
    ranges = {axis: [old[axis][0] - margin * size, old[axis][1] + margin * size] for axis in "xy"}
    cells = [round(np.ptp(ranges[axis]) / (scale * size)) for axis, scale in zip("xy", scales)]
    keys = {"grid": {**ranges, "cells": cells}}
    if name == "other frame":
        keys["model__frame"] = "cartesian" if "frame" in case["model"] else "terrain"
    return keys


@pytest.mark.sampled(2)
@pytest.mark.parametrize("grid", GRIDS)
@pytest.mark.parametrize("flow", FLOWS)
def test_volume_is_kept_and_not_piled_up(swme, figure, flow, grid):
    """The volume may change by rounding only."""
    cold = swme.run(FLOWS[flow])
    hot = swme.run(FLOWS[flow], initial=start(cold), time__end=0, **regrid(FLOWS[flow], grid))
    assert abs(figure(hot.summary["volume"]["initial"] / cold.summary["volume"]["final"] - 1)) < 1e-13
    assert figure(np.nanmax(hot.first["h"] * hot.gamma) / np.nanmax(cold.last["h"] * cold.gamma)) < 2.01
    assert "volume" not in " ".join(hot.summary["warnings"])
    if flow == "dam":
        x, y = hot.first.mesh()
        assert not hot.first["h"][3 * (x - 180) > y + 10 + 1e-6].any()


@pytest.mark.sampled(1)
@pytest.mark.parametrize("flow, grid", [("dam", "finer"), ("puddles", "oblong"), ("solid", "coarser"),
                                        ("river", "shifted"), ("slot", "much finer")])
def test_remap_does_not_depend_on_the_ranks_and_leaves_the_same_grid_alone(swme, flow, grid):
    cold = swme.run(FLOWS[flow])
    keys = {"initial": start(cold), "time__end": 0}
    assert swme.run(FLOWS[flow], **keys).first["h"] == pytest.approx(cold.last["h"], rel=1e-14, abs=0)
    keys.update(regrid(FLOWS[flow], grid))
    swme.run(FLOWS[flow], **keys).assert_same_run(swme.run(FLOWS[flow], ranks=6, **keys))


BOWL = "((x - 40)^2 + (y - 40)^2)/500"
LAKE = {**MANNING, "grid": {"x": [0, 80], "y": [0, 80], "cell_size": 2}, "initial": {"surface": 1.5},
        "bed": f"{BOWL} + 0.3*sin(x/1.3)*cos(y/1.7)", "time": {"end": 0}}


@pytest.mark.sampled(2)
@pytest.mark.parametrize("grid", [name for name in GRIDS if name != "other frame"])
def test_lake_on_rough_ground_stays_level_and_at_rest(swme, grid):
    hot = swme.run(LAKE, initial=start(swme.run(LAKE)), time__end=2, **regrid(LAKE, grid))
    assert (hot.first["h"] + hot.bed)[hot.first["h"] > 0] == pytest.approx(1.5, abs=1e-12)
    assert hot.summary["max_speed"] < 1e-10


def test_lake_fills_a_creek_that_was_too_narrow_for_its_grid(swme):
    case = {**LAKE, "bed": f"x > 40 && x < 78 && y > 40 && y < 40.5 ? min({BOWL}, 1.3) : {BOWL}"}
    keys = {"initial": start(swme.run(case)), "grid__cell_size": 0.5, "time__end": 0.2}
    hot = swme.run(case, ranks=3, **keys)
    assert hot.first["h"] == pytest.approx(np.maximum(1.5 - hot.bed, 0), abs=1e-12)


def test_dredged_lake_keeps_its_level_and_says_what_it_holds(swme):
    cold = swme.run(LAKE)
    hot = swme.run(LAKE, initial=start(cold), bed=LAKE["bed"] + " - 3*(abs(x - 40) < 10 && abs(y - 40) < 10)")
    old, new = cold.summary["volume"]["final"], hot.summary["volume"]["initial"]
    assert new == pytest.approx(old + 3 * 20 * 20)
    assert f"a volume of {new:.6g} m^3, where the snapshot has {old:.6g} m^3" in str(hot.summary["warnings"])


def test_lake_whose_dam_is_gone_does_not_fill_the_valley(swme):
    case = {**MANNING, "grid": {"x": [0, 100], "cells": 50}, "bed": "3*(abs(x - 41) < 1)", "time": {"end": 0},
            "initial": {"depth": "2*(x < 40)"}}
    hot = swme.run(case, initial=start(swme.run(case)), bed=0, grid__cells=125)
    assert hot.summary["volume"]["initial"] == pytest.approx(80) and not hot.first["h"][0, 53:].any()


def test_part_of_the_domain_takes_its_part_of_the_volume(swme):
    cold = swme.run(FLOWS["puddles"])
    hot = swme.run(FLOWS["puddles"], initial=start(cold), time__end=0,
                   grid={"x": [10, 60], "y": [20, 80], "cell_size": 2.5})
    part = cold.last["h"][5:, 2:15]
    assert hot.summary["volume"]["initial"] == pytest.approx(16 * (part.sum() - part[:, 0].sum() / 2), rel=0.02)
    built = swme.check(FLOWS["puddles"], initial=start(cold), solid="x < 40")
    assert f"{16 * cold.last['h'][:, :10].sum():.6g} m^3 lie outside the domain" in built


def test_row_starts_a_channel_and_a_channel_a_row(swme):
    row = {**MANNING, "grid": {"x": [0, 40], "cells": 20}, "initial": {"depth": "1 + x/100"}, "time": {"end": 0}}
    cold = swme.run(row)
    channel = swme.run(row, initial=start(cold), grid={"x": [0, 40], "y": [0, 12], "cell_size": 2}, solid="y > 8")
    assert channel.first["h"][:4] == pytest.approx(np.tile(cold.last["h"], (4, 1)))
    assert swme.run(row, initial=start(channel)).first["h"] == pytest.approx(cold.last["h"])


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
    assert "20 cells lie outside" in swme.check(REACH, initial=start(cold), grid__x=[0, 500])
    result = swme.run(REACH, "--overwrite", initial=start(cold), output=cold.directory, status=2)
    assert "would replace the result that it starts from" in result.message and len(cold.snapshots) == 2


@pytest.mark.parametrize("change", [
    {"grid__cell_size": 25}, {"bed": "x < 300 ? 0.001*sin(x) : (x < 310 && abs(y - 25) > 10 ? 6 : 3.5)"}], ids=str)
def test_lake_does_not_flood_a_polder_that_was_dry(swme, change):
    """The levee in the bed is lost in the means of the cells, or cut."""
    case = {"model": {"order": 0}, "grid": {"x": [-1200, 400], "y": [0, 50], "cell_size": 10}, "time": {"end": 0},
            "bed": "x < 300 ? 0.001*sin(x) : (x < 310 ? 6 : 3.5)", "initial": {"surface": "x < 300 ? 5 : 0"}}
    first = swme.run(case, initial={"result": str(swme.run(case).directory)}, **change).first
    assert np.all(first["h"][:, first["x"] > 325] == 0)


@pytest.mark.parametrize("frames, size", [(("terrain", "terrain"), 2), (("cartesian", "terrain"), 5),
                                          (("terrain", "cartesian"), 5)], ids=str)
def test_pond_between_steep_banks_keeps_its_volume_in_the_terrain_frame(swme, frames, size):
    case = {"model": {"order": 0, "frame": frames[0]}, "grid": {"x": [0, 20], "y": [0, 60], "cell_size": 5},
            "bed": "0.5*abs(y - 30)", "initial": {"surface": 10}, "time": {"end": 1}}
    stored = swme.run(case)
    summary = swme.run(case, initial={"result": str(stored.directory)}, model__frame=frames[1],
                       grid__cell_size=size).summary
    assert summary["volume"]["initial"] == pytest.approx(stored.summary["volume"]["final"], rel=0.02)


@pytest.mark.sampled(1)
@pytest.mark.parametrize("slope", [0, 0.3])
@pytest.mark.parametrize("size, body", [(10, {"side_slope": 2}), (2, {"side_slope": None})], ids=["finer", "new body"])
def test_river_does_not_climb_a_levee_that_the_snapshot_lacks(swme, slope, size, body):
    """The water that stood where the levee now is stays in the river."""
    levee = {"lines": [[x, 50 + slope * (x - 50)] for x in (-50, 150)], "crest": 3.5, "side_slope": 3}
    river = f"y < 50 + {slope}*(x - 50)"
    case = {"model": {"order": 0}, "grid": {"x": [0, 100], "y": [0, 100], "cell_size": 2}, "barriers": levee,
            "initial": {"surface": f"{river} ? 2 - 0.002*x : 0"}, "time": {"end": 0}}
    stored = swme.run(case, grid__cell_size=size, barriers={**levee, **body})
    alone, divided = (swme.run(case, initial=start(stored), time__end=5, ranks=ranks) for ranks in (1, 3))
    x, y = alone.last.mesh()
    assert (alone.first["h"] + alone.bed)[alone.first["h"] > 0].max() < 2.4  # the body displaces 15% of the river
    assert np.all(alone.last["h"][y > 50 + slope * (x - 50)] == 0)
    assert alone.summary["volume"]["initial"] == pytest.approx(stored.summary["volume"]["initial"])
    alone.assert_same_bits(divided)


def test_hollow_in_a_new_fill_does_not_take_the_water_that_the_fill_displaces(swme):
    case = {"model": {"order": 0}, "grid": {"x": [0, 100], "y": [0, 100], "cell_size": 10}, "time": {"end": 0},
            "initial": {"surface": "2 - 0.002*x"}}
    first = swme.run(case, initial=start(swme.run(case)), grid__cell_size=2,
                     bed="y < 80 ? 0 : abs(x - 51) < 3 && abs(y - 91) < 1 ? 1.5 : 3")
    assert np.all(first.first["h"][first.bed == 3] == 0) and first.summary["volume"]["initial"] == pytest.approx(19000)
