"""The scheme with one stage a step, numerics.time_order: 2."""
import numpy as np
import pytest

from support.avalanches import AVALANCHE, GRAINS, along_the_bed, slab
from support.cases import SMOOTH_1D, TOWN, flood, lake
from support.exact import G, dam_break_error
from support.gis import read_map
from support.measures import observed_orders, self_convergence
from support.models import K_EPSILON, OTHER_MODELS
from support.reach import PROJECT_VARIANTS, project

ONE_STAGE = {"numerics__time_order": 2}
MANNING = {"law": "manning", "n": 0.15}
WAVE = {**SMOOTH_1D, "grid": {"x": [-1, 1], "y": [-1, 1]}, "bed": "0.1*cos(pi*x + 1)*sin(pi*y)",
        "initial": {"depth": "1 + 0.2*sin(pi*x)*cos(pi*y)", "u": "(0.6 + 0.1*cos(pi*y))*(2*zeta - zeta^2)",
                    "v": "0.3 + 0.2*zeta*sin(pi*x + 2)"}, "numerics": {"limiter_radius": 0.5}}
SMOOTH = {"order 2": {}, "order 0": {"model__order": 0, "friction": MANNING},
          "terrain": {"model": {"order": 2, "frame": "terrain"}, "friction": {"law": "voellmy", "mu": 0.1, "xi": 20}},
          "layers": {"model": {**OTHER_MODELS["reference"], "frame": "terrain"}, "friction": MANNING},
          "sub-grid": {"grid__subgrid": True, "friction": MANNING}, "no slip": {"friction__slip_length": 0},
          "hyperbolic": {"model": {**OTHER_MODELS["hyperbolic"], "frame": "terrain"}},
          "constrained": {"model": OTHER_MODELS["constrained"]}, "weno5": {"numerics__reconstruction": "weno5"},
          "rain and trees": {"rain__mm_per_hour": "1e6*(1 + t)", "forest__drag": 1, "friction": MANNING}}


@pytest.mark.sampled(5)
@pytest.mark.parametrize("name", SMOOTH)
def test_second_order_in_2d(swme, figure, name):
    """The third-order scheme has the same error in space, so it is the reference on each grid."""
    errors = []
    for cells in (24, 48):
        keys = {"grid__cells": [cells, cells], "numerics__dt": 0.3 / cells, **SMOOTH[name]}
        one, third = swme.run(WAVE, **keys, **ONE_STAGE).last, swme.run(WAVE, "-ts_type", "fused", **keys).last
        errors.append(max(np.abs(one[field] - third[field]).mean() for field in one.fields()))
    assert figure(observed_orders(figure(errors))) > 1.8


def test_second_order_in_1d(swme, figure):
    assert figure(self_convergence(swme, (100, 200, 400), **ONE_STAGE).min()) > 1.9


def test_drag_is_second_order(swme, figure):
    """A uniform flow slows as u0 / (1 + k u0 t), with k = g n^2 / h^(4/3)."""
    case = {"grid": {"x": [0, 300], "cells": 3}, "initial": {"depth": 1, "u": 2}, "boundaries": {"all": "periodic"},
            "model": {"order": 0}, "friction": MANNING, "time": {"end": 4}}
    errors = [abs(swme.run(case, numerics__dt=dt, **ONE_STAGE).last["u"][0, 0] - 2 / (1 + G * 0.15**2 * 8))
              for dt in (0.05, 0.025, 0.0125)]
    assert figure(observed_orders(errors)).min() > 1.9


@pytest.mark.sampled(2)
@pytest.mark.parametrize("depth, cell", [(0.05, 2000), (1, 200)])
@pytest.mark.parametrize("order", [0, 2])
def test_terminal_speed_at_any_stiffness(swme, order, depth, cell):
    case = slab("terrain", 20, depth, {"order": order}, {"law": "voellmy", "mu": 0.2, "xi": 100}, cell)
    speed = along_the_bed(swme.run(case, time__end=3000, **ONE_STAGE).last, "u", "terrain", 20)
    angle = np.radians(20)
    assert speed == pytest.approx(np.sqrt(100 * depth * (np.sin(angle) - 0.2 * np.cos(angle))), rel=1e-9)


@pytest.mark.sampled(2)
@pytest.mark.parametrize("overrides", [{"solid": TOWN["solid"]}, {"grid__subgrid": True}, {"model__frame": "terrain"},
                                       {"model": OTHER_MODELS["reference"]}], ids=str)
def test_lake_stays_at_rest(swme, figure, overrides):
    result = swme.run(lake(), "-swme_skip_idle", 0, time__end=30, friction=MANNING, **overrides, **ONE_STAGE)
    assert figure(result.summary["max_speed"]) < 1e-11


@pytest.mark.sampled(1)
@pytest.mark.parametrize("friction", [{"law": "coulomb", "mu": 0.5}, GRAINS], ids=str)
def test_deposit_stays_to_the_bit(swme, friction):
    heap = {"grid": {"x": [-20, 20], "y": [-20, 20], "cell_size": 1}, "bed": "0.1*x + 0.2*sin(x)*cos(y)",
            "initial": {"depth": "2*(x^2 + y^2 < 16)"}, "friction": friction, "model": {"frame": "terrain"},
            "time": {"end": 60}, "output": {"interval": 30}}
    first, middle, last = swme.run(heap, "-swme_skip_idle", 0, **ONE_STAGE).snapshots
    assert np.count_nonzero(last["h"]) > 1.5 * np.count_nonzero(first["h"])
    assert np.array_equal(middle["h"], last["h"]) and not last["u"].any()


@pytest.mark.parametrize("right", [0, 0.1])
def test_dam_break_converges(swme, figure, right):
    errors = figure([dam_break_error(swme, cells, right, **ONE_STAGE) for cells in (200, 400)])
    assert observed_orders(errors) > 0.85


@pytest.mark.sampled(1)
@pytest.mark.parametrize("overrides", [{}, {"grid__subgrid": True}, {"model__order": 2}], ids=str)
def test_sections_of_a_steady_river_carry_its_inflow(swme, figure, overrides):
    case = {"model": {"order": 0}, "grid": {"x": [0, 400], "y": [0, 30], "cell_size": 10}, "initial": {"depth": 1},
            "bed": "-0.002*x + 0.5*exp(-((x - 200)/20)^2)", "friction": {"law": "manning", "n": 0.03},
            "boundaries": {"west": {"type": "inflow", "discharge": 45},
                           "east": {"type": "normal-depth", "slope": 0.002}},
            "time": {"end": 5000},
            "output": {"gauge_interval": 2000, "sections": {f"x{x}": [[x, 0], [x, 30]] for x in (100, 190, 210)}}}
    result = swme.run(case, **overrides, **ONE_STAGE)
    assert figure(max(abs(result.hydrograph(name)[1][2] / 45 - 1) for name in case["output"]["sections"])) < 1e-6


def test_rain_runs_off_dry_ground_from_the_start(swme, figure):
    """Until water from the top arrives, the depth is the rain so far, and flows uniformly (Henderson and Wooding)."""
    case = {"model": {"order": 0}, "grid": {"x": [0, 300], "y": [0, 20], "cell_size": 10}, "bed": "-0.16*x",
            "initial": {"depth": 0}, "rain": {"mm_per_hour": 36}, "friction": MANNING, "boundaries": {"east": "open"},
            "time": {"end": 100}, "output": {"gauge_interval": 25, "sections": {"foot": [[300, 0], [300, 20]]}}}
    time, discharge = swme.run(case, **ONE_STAGE).hydrograph("foot")
    assert figure(np.abs(discharge[1:] / (20 * 0.4 / 0.15 * (1e-5 * time[1:])**(5 / 3)) - 1).max()) < 0.05


@pytest.mark.sampled(4)
@pytest.mark.parametrize("overrides", [
    {}, {"grid__subgrid": True}, {"numerics__reconstruction": "weno5"},
    {"model": {"order": 0, "frame": "terrain"}, "gravity": {},
     "friction": {"law": "voellmy", "mu": "0.1 + 0.01*x", "xi": 500}},
    {"model": OTHER_MODELS["reference"]}, {"model": OTHER_MODELS["constrained"]},
    {"grid__subgrid": True, "numerics__reconstruction": "weno5", "turbulence": K_EPSILON, "friction": MANNING}],
    ids=str)
def test_every_side_on_any_ranks(swme, overrides):
    """An open side meets a periodic one, where the predictor needs the corners of the halo."""
    every = swme.run(flood(), "-swme_skip_idle", 0, **overrides, **ONE_STAGE)
    every.assert_same_bits(swme.run(flood(), "--simd", "baseline", ranks=4, **overrides, **ONE_STAGE))
    assert every.imbalance < 1e-12
    assert every.summary["stages"] == every.summary["steps"] + every.summary["rejected_steps"]


@pytest.mark.sampled(1)
@pytest.mark.parametrize("name", PROJECT_VARIANTS)
def test_whole_project_on_any_threads_and_across_a_restart(swme, name):
    case, keys = project(swme), {**PROJECT_VARIANTS[name], **ONE_STAGE}
    whole = swme.run(case, "-swme_skip_idle", 0, **keys)
    part = swme.run(case, "--simd", "scalar", "-ts_max_steps", whole.summary["steps"] // 2,
                    "-swme_balance_patience", 0, ranks=3, **keys)
    whole.assert_same_run(swme.run(case, "--restart", "--threads", 2, output=part.directory, **keys))
    assert whole.imbalance < 1e-13


def test_mirrored_and_swapped_avalanche_has_the_same_bits(swme):
    def run(x, y):
        return swme.run({**AVALANCHE, "grid": {"x": [-100, 100], "y": [-100, 100], "cell_size": 5}, "time": {"end": 9},
                         "bed": f"-0.6*{x} + 0.002*({y} - 9)*({y} - 9)",
                         "initial": {"depth": f"abs({x} + 70) < 20 && abs({y} + 10) < 30"}}, **ONE_STAGE).last["h"]
    assert np.array_equal(run("x", "y"), run("(-y)", "x")[::-1].T)


@pytest.mark.parametrize("solid", ["sin(pi*(x + y) + 0.1) > 0.2", "sin(3.1*x + 1.3*y) > 0.5", TOWN["solid"]],
                         ids=["diagonal gaps", "oblique gaps", "town"])
def test_ripples_between_walls_die_down(swme, figure, solid):
    """The gaps are narrower than a cell, and as deep as any water."""
    result = swme.run({**TOWN, "bed": 0, "solid": solid, "model": {"order": 0}, "time": {"end": 60},
                       "initial": {"surface": 3, "u": "1e-4*sin(x*y)", "v": "1e-4*cos(2*x + y)"}}, **ONE_STAGE)
    assert figure(np.nansum(result.last["u"]**2) / np.nansum(result.first["u"]**2)) < 0.1


def test_maps_of_an_avalanche_are_those_of_third_order(swme, figure):
    one, third = swme.run(AVALANCHE, **ONE_STAGE), swme.run(AVALANCHE)
    ours, theirs = (read_map(result.directory / "peak_depth.tif") for result in (one, third))
    assert figure(np.abs(ours - theirs).sum() / theirs.sum()) < 0.02
    assert one.summary["status"] == "at_rest" and one.summary["min_depth"] >= 0


def test_refusals(swme):
    assert "from 0.0001 to 1," in swme.refusal(lake(), numerics__cfl=1.65, **ONE_STAGE)
    assert "only -ts_type fused" in swme.refusal(lake(), "-ts_type", "ssp", **ONE_STAGE)
