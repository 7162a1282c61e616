"""Inflow, level, normal depth and sources: volumes, still water, stretches, and what they must not depend on."""
import json

import numpy as np
import pytest
from scipy.integrate import quad

from support.models import OTHER_MODELS, RECONSTRUCTIONS, every
from support.rivers import EVERYTHING, HYDROGRAPH, VALLEY, write_hydrograph

MODELS = {"order0": {"order": 0}, "order2": {"order": 2}, "order5": {"order": 5},
          "reference": OTHER_MODELS["reference"]}


@pytest.fixture(autouse=True)
def flood(swme):
    write_hydrograph(swme)


@pytest.mark.sampled(2)
@every(MODELS)
def test_volume_let_in_is_that_of_the_hydrograph_on_any_rank_count(swme, figure, model):
    one = swme.run(VALLEY, model=model)
    exact = quad(np.interp, 0, 40, tuple(HYDROGRAPH.T), points=HYDROGRAPH[:-1, 0])[0]
    for result in (one, *(swme.run(VALLEY, model=model, ranks=ranks) for ranks in (2, 3, 4))):
        one.assert_same_run(result)
        errors = abs(result.summary["volume"]["inflow"] / exact - 1), result.imbalance
        assert max(errors) < 1e-13 and result.summary["volume"]["outflow"] > 0.1 * exact
    figure(errors)


@pytest.mark.parametrize("options", [["-ts_type", "ssp"], ["-ts_type", "rk"], ["-ts_type", "arkimex"],
                                     ["--set", "model.frame=terrain"], ["--set", "numerics.reconstruction=weno5"]],
                         ids=str)
def test_volume_of_a_formula_with_a_jump(swme, options):
    result = swme.run(VALLEY, *options, boundaries__west__discharge="t < 17.3 ? 9*sin(t/7)^2 : 1")
    exact = 4.5 * 17.3 - 4.5 * 3.5 * np.sin(2 * 17.3 / 7) + 40 - 17.3
    assert result.summary["volume"]["inflow"] == pytest.approx(exact, rel=1e-9) and result.imbalance < 1e-13


@pytest.mark.parametrize("where", ["boundary", "source"])
def test_short_pulse_after_a_long_drought_is_not_stepped_over(swme, where):
    pulse = "exp(-((t - 70000)/200)^2)"
    case = {"grid": {"x": [0, 1000], "cells": 10}, "initial": {"depth": 0}, "time": {"end": 1e5},
            "friction": {"law": "manning", "n": 0.03}}
    case |= {"sources": {"area": "x < 200", "discharge": pulse}} if where == "source" else {
        "boundaries": {"west": {"type": "inflow", "discharge": pulse}}}
    assert swme.run(case).summary["volume"]["final"] == pytest.approx(200 * np.pi**0.5, rel=1e-7)


@pytest.mark.sampled(1)
@pytest.mark.parametrize("overrides", [{}, {"model": MODELS["reference"]}, {"model__frame": "terrain"},
                                       {"numerics__reconstruction": "weno5"}], ids=str)
def test_nothing_depends_on_ranks_instruction_sets_or_idle_cells(swme, overrides):
    one = swme.run(EVERYTHING, "--simd", "scalar", "-swme_skip_idle", "0", **overrides)
    assert one.imbalance < 1e-13
    for other in (swme.run(EVERYTHING, "--simd", "baseline", ranks=4, **overrides),
                  swme.run(EVERYTHING, ranks=13, **overrides)):
        one.assert_same_run(other)


@every({"moments": {"order": 2}, "reference": MODELS["reference"]})
def test_every_side_does_the_same(swme, model):
    """The river is turned to run north, west and south."""
    def run(along, across, inlet, outlet, cells):
        case = {**VALLEY, "bed": f"-0.005*{along} + 0.02*({across} - 1)^2", "solid": 0, "model": model,
                "time": {"end": 25},
                "grid": {"x": [-9, 9], "y": [-9, 9], "cells": cells}, "friction": {"law": "chezy", "c": 30},
                "boundaries": {inlet: VALLEY["boundaries"]["west"],
                               outlet: [{"type": "level", "surface": 0.3, "range": [0, 9]},
                                        VALLEY["boundaries"]["east"]]}}
        return swme.run(case).last
    east = run("x", "y", "west", "east", [12, 18])
    west, north = run("(-x)", "y", "east", "west", [12, 18]), run("y", "x", "south", "north", [18, 12])
    south = run("(-y)", "x", "north", "south", [18, 12])
    for name, swapped, sign in (("h", "h", 1), ("u", "v", -1), ("v", "u", 1), ("alpha1", "beta1", -1),
                                ("beta2", "alpha2", 1)):
        assert np.abs(east[name]).max() > 1e-3
        assert np.array_equal(east[name], sign * west[name][:, ::-1]) and np.array_equal(east[name], north[swapped].T)
        assert np.array_equal(east[name], sign * south[swapped][::-1].T)


@pytest.mark.sampled(2)
@pytest.mark.parametrize("overrides", [*({"numerics__reconstruction": name} for name in RECONSTRUCTIONS),
                                       {"model": MODELS["reference"]}, {"model__frame": "terrain"}], ids=str)
@pytest.mark.parametrize("level", [0.3, 1500.3])
def test_still_water_stays_still_beside_levels_and_round_obstacles(swme, figure, overrides, level):
    case = {"grid": {"x": [0, 30], "y": [-9, 9], "cells": [20, 12]},
            "bed": f"{level} - 0.4 + 0.9*sin(0.7*x)*cos(0.9*y)",
            "solid": "(x - 14)^2 + (y - 2)^2 < 9 || (x > 27 && y > 3)", "initial": {"surface": level},
            "time": {"end": 300},
            "boundaries": {"all": {"type": "level", "surface": level}, "south": {"type": "inflow", "discharge": 0}}}
    assert figure(swme.run(case, **overrides).summary["max_speed"]) < 1e-11


@pytest.mark.sampled(7)
@every({**MODELS, **OTHER_MODELS})
@pytest.mark.parametrize("speed", [0, 1.2])
def test_small_pulse_leaves_through_open_sides(swme, figure, model, speed):
    """The bound guards against regression."""
    case = {"grid": {"x": [-10, 10], "y": [0, 1], "cells": [200, 2]}, "model": model, "time": {"end": 8},
            "initial": {"depth": "1 + 0.002*exp(-x^2)", "u": speed}, "boundaries": {"west": "open", "east": "open"}}
    assert figure(np.abs(swme.run(case).last["h"] - 1).max() / 0.001) < 1e-4


COMPOUND = {"grid": {"x": [0, 40], "y": [0, 12], "cells": [8, 12]},
            "bed": "-0.001*x + (y < 4 ? 0 : y < 8 ? 0.6 : y < 10 ? 3 : -1)",
            "friction": {"law": "manning", "n": "y < 4 ? 0.025 : 0.06"}, "model": {"order": 2}, "time": {"end": 1500},
            "initial": {"surface": "y < 8 ? 0.2 : -9"},
            "boundaries": {"east": {"type": "normal-depth", "slope": 0.001}}}


def test_inflow_is_spread_by_conveyance_and_not_behind_a_dyke(swme):
    """A channel, a rougher flood plain, a dyke and a dry polder. The flow is uniform from the very first cell."""
    depth = np.repeat([1.0, 0.4, 0], 4)
    q = depth**(5 / 3) * 0.001**0.5 / np.repeat([0.025, 0.06, 1], 4)
    last = swme.run(COMPOUND, boundaries__west={"type": "inflow", "discharge": float(q.sum())}, ranks=2).last
    assert last["h"] == pytest.approx(np.tile(depth, (8, 1)).T, abs=1e-6)
    assert last["h"] * last["u"] == pytest.approx(np.tile(q, (8, 1)).T, abs=1e-6) and np.abs(last["v"]).max() < 1e-6


def test_each_stretch_takes_its_own_part_of_the_side(swme):
    case = {"grid": {"x": [0, 10], "y": [100, 110], "cells": [10, 10]}, "initial": {"depth": 1}, "time": {"end": 1},
            "boundaries": {"all": "open", "west": [{"type": "inflow", "discharge": 2, "range": [101, 103]}, "wall",
                                                   {"type": "inflow", "discharge": "3*t", "range": [106.4, 200]}]},
            "output": {"sections": {f"{y}": [[0, y], [0, y + 1]] for y in range(100, 110)}}}
    rows = [float(row["discharge"]) for row in swme.run(case).rows("sections.csv")[-10:]]
    assert rows == pytest.approx([0, 1, 1, 0, 0, 0, 0.75, 0.75, 0.75, 0.75], abs=1e-14)


@every(MODELS)
def test_source_over_a_polygon(swme, model):
    """Half of the triangle lies beyond the grid, and the discharge goes to the rest by the area in each cell."""
    (swme.directory / "spring.geojson").write_text(
        json.dumps({"type": "Polygon", "coordinates": [[[-2, 1], [2, 1], [0, 3], [-2, 1]]]}))
    case = {"grid": {"x": [0, 8], "y": [0, 6], "cells": [8, 6]}, "initial": {"depth": 0}, "model": model,
            "time": {"end": 1e-4},
            "sources": [{"polygons": "spring.geojson", "discharge": 0.01}]}
    expected = np.zeros((6, 8))
    expected[1, 0], expected[1, 1], expected[2, 0] = 0.5e-6, 0.25e-6, 0.25e-6
    assert swme.run(case, ranks=2).last["h"] == pytest.approx(expected, rel=1e-12)
    result = swme.run(case, time__end=40, sources=[{"polygons": "spring.geojson", "discharge": {"file": "flood.csv"}}])
    exact = quad(np.interp, 0, 40, tuple(HYDROGRAPH.T), points=HYDROGRAPH[:-1, 0])[0]
    assert result.summary["volume"]["final"] == pytest.approx(exact, rel=1e-13) and result.imbalance < 1e-13


def test_run_does_not_stop_at_rest_before_the_flood_has_come(swme):
    result = swme.run(VALLEY, time={"end": 2000, "stop_at_rest": True, "rest_fraction": 0.1},
                      boundaries__west__discharge="t > 300 && t < 330 ? 2 : 0")
    assert result.summary["status"] == "at_rest" and result.summary["volume"]["inflow"] == pytest.approx(60, rel=1e-8)


def test_formula_that_goes_wrong_between_its_samples_fails_the_run(swme):
    result = swme.run(VALLEY, boundaries__west__discharge="abs(t - 10.01) < 0.005 ? sqrt(-1) : 1", numerics__dt=0.005,
                      status=1, ranks=2)
    assert "boundaries.west.discharge" in result.message and result.last.time == pytest.approx(10.005, abs=0.006)


INFLOW = {"type": "inflow", "discharge": 1}


@pytest.mark.parametrize("overrides, words", [
    ({"boundaries__west": "inflow"}, ["boundaries.west", "discharge"]),
    ({"boundaries__west": {"type": "level"}}, ["boundaries.west.surface", "required"]),
    ({"boundaries__west__surface": 1}, ["boundaries.west.surface", "unknown key"]),
    ({"boundaries__west__discharge": -1}, ["boundaries.west.discharge", "0 or more"]),
    ({"boundaries__west__discharge": "20 - t"}, ["boundaries.west.discharge", "at t = 20.02"]),
    ({"boundaries__west__discharge": "x"}, ["formula in t"]),
    ({"boundaries__west__profile": "t"}, ["formula in zeta"]),
    ({"boundaries__west__profile": "1 - 2*zeta"}, ["boundaries.west", "mean above 0"]),
    ({"boundaries__west__range": [0.6, 1.4]}, ["boundaries.west.range", "centre of a cell"]),
    ({"boundaries__west__range": [20, 30]}, ["y = -9 to 9"]),
    ({"boundaries__west": [{**INFLOW, "range": [0, 3]}, {**INFLOW, "range": [2, 5]}]}, ["overlaps"]),
    ({"boundaries__west": [INFLOW, "open"]}, ["overlaps"]),
    ({"boundaries__west": ["periodic"]}, ["whole side"]),
    ({"boundaries__all": "periodic", "boundaries__west__range": [0, 3]}, ["rest of this side"]),
    ({"boundaries__all": INFLOW}, ["boundaries.all", "named side"]),
    ({"boundaries__nodata": INFLOW}, ["wall or open"]),
    ({"solid": "x < 2"}, ["boundaries.west", "solid", "sources"]),
    ({"friction": {"law": "none"}}, ["boundaries.east", "friction law"]),
    ({"boundaries__east__slope": 0}, ["boundaries.east.slope", "above 0"]),
    ({"grid": {"x": [0, 1], "cells": 4}, "boundaries__south": INFLOW}, ["boundaries.south", "1D"]),
    ({"model": {"type": "constrained"}}, ["constrained", "manning"]),
    ({"time__end": 61}, ["flood.csv ends at t = 60 s", "hold"]),
    ({"sources": [{"area": "x > 99", "discharge": 1}]}, ["sources.area", "no cell"]),
    ({"sources": [{"discharge": 1}]}, ["sources", "polygons"])], ids=lambda value: " ".join(value))
def test_refusals(swme, overrides, words):
    message = swme.refusal(VALLEY, **overrides, ranks=2 if "solid" in overrides or "sources" in overrides else 1)
    assert all(word in message for word in words), message
