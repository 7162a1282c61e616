"""Walls that cut cells at any angle, and their friction."""
import shutil
from pathlib import Path

import numpy as np
import pytest

from support.cases import TOWN
from support.exact import G
from support.gis import write_polygons
from support.measures import observed_orders
from support.models import K_EPSILON, MARGIN, OTHER_MODELS, constant
from support.program import ROOT

SLOPE, N, DEPTH = 0.001, 0.03, 2
MANNING = DEPTH**(2 / 3) * SLOPE**0.5 / N


def polygons(swme, *rings):
    name = write_polygons(swme.directory / "solid.geojson", *(([ring + ring[:1]], {}) for ring in rings))
    return {"polygons": name, "value": 1, "crs": "none"}


def oblique_channel(degrees):
    """20 cells wide, from the west side to the east side. Returns it with the distances along it and across it."""
    c, s = float(np.cos(np.radians(degrees))), float(np.sin(np.radians(degrees)))
    half = int(40 * s / c + 10 / c + 2)
    return {"grid": {"x": [-40, 40], "y": [-half, half], "cell_size": 1}, "solid": f"abs({c}*y - {s}*x - 0.03) > 10",
            "bed": f"-{SLOPE}*({c}*x + {s}*y)", "friction": {"law": "manning", "n": N},
            "initial": {"depth": DEPTH}}, c, s


def endless_channel(rise, run, width=20):
    """Periodic: it crosses the grid `rise` times along y for `run` times along x."""
    length = float(np.hypot(rise, run))
    cells = int(np.ceil((width + 4) * length))
    c, s, pitch = run / length, rise / length, cells / length
    return {"grid": {"x": [0, cells], "y": [0, cells], "cell_size": 1}, "boundaries": {"all": "periodic"},
            "solid": f"abs(sin(pi*({c}*y - {s}*x - 0.13)/{pitch})) > sin(pi*{width / 2}/{pitch})",
            "gravity": {"direction": [SLOPE * c, SLOPE * s, 1]}, "friction": {"law": "manning", "n": N},
            "initial": {"depth": DEPTH}}, c, s


@pytest.mark.sampled(2)
@pytest.mark.parametrize("model", [{"order": 0}, {"order": 2}, {"order": 2, "turbulence": K_EPSILON},
                                   {"type": "reference", "layers": 3}], ids=str)
@pytest.mark.parametrize("rise, run", [(1, 1), (1, 2), (0, 1), (3, 2), (1, 5)])
def test_uniform_flow_between_walls_at_any_angle(swme, figure, model, rise, run):
    """The bound on the speed guards against regression."""
    case, c, s = endless_channel(rise, run, 20 if rise + run < 4 else 8)
    model = dict(model)
    if "turbulence" in model:
        case["numerics"] = MARGIN
    result = swme.run(case, turbulence=model.pop("turbulence", {}), model=model, time__end=150,
                      friction__n=3 * N, gravity__direction=[9 * SLOPE * c, 9 * SLOPE * s, 1])
    last = result.last
    wet = last["h"] > 0
    assert figure(np.hypot(last["u"] - MANNING * c, last["v"] - MANNING * s)[wet].max() / MANNING) < 1e-4
    assert result.imbalance < 1e-13 and result.summary["rejected_steps"] == 0
    plain = swme.run(case, solid=0, model=model, time__end=150, friction__n=3 * N, grid={"x": [0, 4], "y": [0, 4],
                     "cell_size": 1}, gravity__direction=[9 * SLOPE * c, 9 * SLOPE * s, 1])
    assert result.summary["steps"] <= 1.01 * plain.summary["steps"]


@pytest.mark.sampled(1)
@pytest.mark.parametrize("order", [0, 2])
@pytest.mark.parametrize("degrees", [17, 0.7, 33.3])
def test_oblique_channel_from_an_inflow_to_a_level(swme, figure, degrees, order):
    case, c, s = oblique_channel(degrees)
    result = swme.run(case, model__order=order, initial__u=MANNING * c, initial__v=MANNING * s, time__end=150,
                      boundaries={"west": {"type": "inflow", "discharge": 20 * DEPTH * MANNING},
                                  "east": {"type": "level", "surface": DEPTH - SLOPE * 40 / c}},
                      output__sections={"middle": [[0, -40], [0, 40]]}, output__gauge_interval=150)
    last, x = result.last, result.last["x"]
    middle = (last["h"] > 0) & (np.abs(x) < 10)
    volumes = (result.volumes * last["h"])[middle]
    assert figure(abs(np.sum(np.hypot(last["u"], last["v"])[middle] * volumes) / volumes.sum() / MANNING - 1)) < 0.02
    assert result.summary["volume"]["inflow"] == pytest.approx(150 * 20 * DEPTH * MANNING, rel=1e-13)
    discharge = result.table("sections.csv")["discharge"][-1]
    assert discharge == pytest.approx(20 * DEPTH * MANNING, rel=0.01) and result.imbalance < 1e-13


@pytest.mark.sampled(1)
@pytest.mark.parametrize("model", [{"order": 0}, {"order": 2, "frame": "terrain"}, OTHER_MODELS["reference"]], ids=str)
def test_still_water_stays_still(swme, figure, model):
    result = swme.run(TOWN, model=model, initial__surface=0.7, time__end=100)
    assert figure(result.summary["max_speed"]) < 1e-12


@pytest.mark.sampled(1)
@pytest.mark.parametrize("reconstruction", ["cada-torrilhon", "weno5", "first-order"])
@pytest.mark.parametrize("bed, amplitude", [(0, 1e-4), (0, 0.5), (TOWN["bed"], 1e-4), (TOWN["bed"], 0.5)])
def test_waves_among_cut_cells_gain_no_energy(swme, figure, reconstruction, bed, amplitude):
    result = swme.run(TOWN, model__order=1, bed=bed, numerics__reconstruction=reconstruction, output__interval=20,
                      initial={"surface": 3, "u": f"{amplitude}*sin(x*y)", "v": f"{amplitude}*zeta*cos(2*x + y)"},
                      time__end=200)
    energies = [np.nansum(result.volumes * (s["h"] * (s["u"]**2 + s["v"]**2 + (s["alpha1"]**2 + s["beta1"]**2) / 3)
                                            + G * (s["h"] + result.bed - 3)**2)) for s in result.snapshots]
    assert figure(np.max(np.diff(energies) / energies[:-1])) < 0


@pytest.mark.sampled(1)
@pytest.mark.parametrize("overrides", [
    {"model__order": 0}, {"turbulence": K_EPSILON, "friction": {"law": "manning", "n": 0.01}, "walls__roughness": 0.01,
                          "numerics": MARGIN},
    {"model": OTHER_MODELS["reference"]}, {"model": OTHER_MODELS["hyperbolic"]},
    {"model__frame": "terrain", "friction": {"law": "voellmy", "mu": 0.1, "xi": 2000}}], ids=str)
def test_dam_break_through_a_town(swme, figure, overrides):
    """The small cells cost no steps, and nothing outruns the tip of the free wave."""
    case = {**TOWN, "initial": {"surface": "x < 10 ? 3 : -9"}, "time": {"end": 15}, "boundaries": {"east": "open"}}
    result, free = swme.run(case, **overrides), swme.run(case, solid=0, **overrides)
    assert figure(result.summary["max_speed"] / (2 * np.sqrt(G * 3.4))) < 1
    assert figure(result.summary["steps"] / free.summary["steps"]) < 1.1
    assert figure(result.summary["rejected_steps"]) == 0 and result.imbalance < 1e-13
    result.assert_same_bits(swme.run(case, "--simd", "baseline", ranks=4, **overrides))


@pytest.mark.parametrize("frame, slope", [("cartesian", 0.1), ("terrain", 0.7)])
def test_film_does_not_run_into_a_wall_for_ever(swme, figure, frame, slope):
    """It drains into the corner of two walls, and comes to rest there."""
    last = swme.run({"model": {"order": 0, "frame": frame}, "grid": {"x": [0, 20], "y": [0, 20], "cell_size": 2},
                     "bed": f"{slope}*(y + 0.2*x)", "solid": "y < 3.3 + 0.3*abs(x - 9)", "initial": {"depth": 1e-3},
                     "friction": {"law": "manning", "n": 0.02}, "time": {"end": 2000}}).last
    assert figure(np.hypot(last["u"], last["v"])[last["h"] > 1e-5].max()) < 0.05


@pytest.mark.parametrize("kind", ["formula", "polygons"])
def test_volume_is_the_true_one(swme, figure, kind):
    """Round a circle or a regular dodecagon, each with the area 75"""
    angles = np.arange(12) * np.pi / 6 + 0.1
    solid = "x^2 + y^2 < 75/pi" if kind == "formula" else polygons(
        swme, (5 * np.c_[np.cos(angles), np.sin(angles)]).tolist())
    result = swme.run({"grid": {"x": [-10.3, 9.7], "y": [-9.9, 10.1], "cells": [20, 16]}, "solid": solid,
                       "initial": {"depth": 1}, "time": {"end": 0}}, ranks=2)
    assert figure(abs(result.summary["volume"]["initial"] - 325)) < 40 * 1.25e-3  # its slivers are closed


def test_polygons_and_a_formula_give_the_same_walls(swme):
    case = {"grid": {"x": [0, 20], "y": [0, 12], "cell_size": 1}, "initial": {"depth": "x < 5 ? 2 : 1"},
            "time": {"end": 5}}
    drawn = swme.run(case, solid=polygons(swme, [[-1, -1], [21, -1], [21, 6.5], [-1, -0.1]])).last
    assert drawn["u"] == pytest.approx(swme.run(case, solid="y < 0.2 + 0.3*x").last["u"], abs=0.01)


@pytest.mark.parametrize("initial", [{"depth": "sqrt(25 - y^2)"}, {"depth": "5.2 - abs(y)"},
                                     {"surface": "sqrt(25 - y^2)"}, {"u": "sqrt(25 - y^2)"},
                                     {"v": "zeta*sqrt(25 - y^2)"}], ids=str)
def test_initial_formula_may_end_at_a_wall(swme, initial):
    case = {"grid": {"x": [0, 4], "y": [-8, 8], "cell_size": 1}, "initial": initial, "time": {"end": 0.1}}
    assert swme.run(case, solid="abs(y) > 5.2").imbalance < 1e-13
    assert "initial." in swme.refusal(case, solid="abs(y) > 7.2")


@pytest.mark.parametrize("thickness", [0.1, 0.5, 0.9, 1.3])
@pytest.mark.parametrize("degrees", [0, 20, 45])
@pytest.mark.parametrize("drawn", [False, True])
def test_thin_wall_is_watertight(swme, drawn, degrees, thickness):
    c, s = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    across = f"({c}*x + {s}*y - 0.02)"
    ring = [[c * n - s * t, s * n + c * t] for n, t in ((0.02 - thickness / 2, -30), (0.02 + thickness / 2, -30),
                                                        (0.02 + thickness / 2, 30), (0.02 - thickness / 2, 30))]
    last = swme.run({"grid": {"x": [-12, 12], "y": [-8, 8], "cell_size": 1}, "turbulence": constant(0.1),
                     "solid": polygons(swme, ring) if drawn else f"abs({across}) < {thickness / 2}", "time": {"end": 5},
                     "initial": {"depth": f"{across} < -2 ? 3 : 0"}}).last
    x, y = last.mesh()
    assert np.all(last["h"][c * x + s * y > 0.75] == 0) and last["h"][c * x + s * y > -2].max() > 1


def test_lateral_poiseuille_flow(swme, figure):
    errors, nu = [], 0.5
    for cells in (8, 16, 32):
        last = swme.run({"model": {"order": 1}, "grid": {"x": [-2, 2], "cells": cells}, "turbulence": constant(nu),
                         "walls": {"slip": False}, "gravity": {"g": 1, "direction": [0, 0.75, 1]},
                         "initial": {"depth": 1}, "time": {"end": 80}}).last
        errors.append(np.abs(last["v"] - 0.6 / (2 * nu) * (4 - last["x"]**2)).max() / (1.2 / nu))
    assert figure(errors)[-1] < 1e-3 and figure(observed_orders(errors)) == pytest.approx(2, abs=0.01)


def test_poiseuille_flow_between_oblique_walls(swme, figure):
    case, c, s = endless_channel(1, 2)
    result = swme.run(case, model__order=0, friction={}, turbulence=constant(2), walls__slip=False, time__end=200)
    last = result.last
    mean = np.sum(result.volumes * (c * last["u"] + s * last["v"])) / np.sum(result.volumes)
    assert figure(abs(mean / (G * SLOPE * 20**2 / (12 * 2)) - 1)) < 0.05


@pytest.mark.sampled(1)
@pytest.mark.parametrize("order", [0, 2])
def test_rough_walls_slow_a_flume_as_the_hydraulic_radius_says(swme, figure, order):
    """Keulegan's law with the radius in place of the depth, for a flume five times as wide as it is deep"""
    errors = []
    for cells in (10, 20, 40):
        last = swme.run({"model": {"order": order}, "grid": {"x": [0, 5], "cells": cells}, "turbulence": K_EPSILON,
                         "friction": {"law": "nikuradse", "roughness": 0.02}, "walls": {"roughness": 0.02},
                         "gravity": {"direction": [0, 0.004, 1]}, "initial": {"depth": 1}, "time": {"end": 500}}).last
        radius = 5 / 7
        errors.append(last["v"].mean() / (np.sqrt(G * radius * 0.004) * np.log(11 * radius / 0.02) / 0.41) - 1)
    assert np.abs(figure(errors)).max() < 0.1


@pytest.mark.sampled(1)
@pytest.mark.parametrize("wall", [5.02, 5.3, 5.8])
def test_wall_along_the_grid_but_within_a_cell(swme, figure, wall):
    """A flow over a bump and a bore stay those of one dimension, also in the row that the wall cuts."""
    flows = [{"bed": "0.2*exp(-(x - 50)^2/100)", "initial": {"surface": 1, "u": 1}, "time": {"end": 200},
              "boundaries": {"west": {"type": "level", "surface": 1.05}, "east": {"type": "level", "surface": 1}}},
             {"initial": {"depth": "x < 50 ? 1 : 0.3"}, "time": {"end": 10}}]
    for flow, bound in zip(flows, (0.002, 0.04)):
        line = swme.run(flow, grid={"x": [0, 100], "cell_size": 1}).last["u"]
        cut = swme.run(flow, grid={"x": [0, 100], "y": [0, 6], "cell_size": 1}, solid=f"y > {wall}").last["u"]
        assert figure(np.abs(cut - line).mean(axis=1).max() / line.max()) < bound


def fall_round_a_bend(swme, cases, order, closure, size):
    """It starts near its steady state, and the fall is the mean of the last 200 s."""
    radius = "sqrt(x^2 + y^2)"
    result = swme.run(cases / "bend.yaml", bed="-0.0004*(x < 0 ? sign(y)*(25*pi - x) : 50*atan2(y, x))",
                      solid=f"abs((x < 0 ? abs(y) : {radius}) - 50) > 10", model__order=order, grid__cell_size=size,
                      initial={"depth": 1.83, "u": f"x < 0 ? -sign(y) : -y/{radius}", "v": f"max(x, 0)/{radius}"},
                      turbulence__model=closure, time__end=400)
    late = [row for row in result.rows("gauges.csv") if float(row["time"]) > 200]
    return np.subtract(*(np.mean([float(row["level"]) for row in late if row["gauge"] == name])
                         for name in ("approach", "exit")))


def test_fall_round_a_bend_without_a_helix_is_that_of_the_bed(swme, cases, figure):
    """Only friction takes head from the flow, which has its normal depth. The bound is that of the study."""
    assert abs(figure(fall_round_a_bend(swme, cases, 0, "none", 2) / (0.0004 * (60 + 50 * np.pi)) - 1)) < 0.05


def test_fall_round_a_bend_on_coarse_cells(swme, cases, figure):
    """The helix adds a loss that has no closed form, so two grids are compared, within the bound of the study."""
    falls = figure([fall_round_a_bend(swme, cases, 2, "k-epsilon", size) for size in (4, 2)])
    assert abs(figure(falls[0] / falls[1] - 1)) < 0.05


@pytest.mark.study
@pytest.mark.parametrize("order, closure", [(0, "none"), (2, "none"), (2, "k-epsilon")])
def test_fall_round_a_bend_between_walls(swme, cases, figure, order, closure):
    falls = figure([fall_round_a_bend(swme, cases, order, closure, size) for size in (2, 0.5)])
    assert abs(figure(falls[0] / falls[1] - 1)) < 0.05


@pytest.mark.sampled(1)
@pytest.mark.parametrize("model", [{"order": 4}, {"type": "reference", "layers": 16}], ids=str)
def test_fully_developed_helix_of_a_wide_bend(swme, figure, model):
    """In a weak helix nu v'' / h^2 = g d(level)/dr - u^2 / r, with slip at the bed and no net flow across. The bound
    guards against regression."""
    nu, slip, radius, mean = 0.05, 0.2, 60, 0.5
    slope = nu * mean / (G * (slip + 1 / 3))
    last = swme.run({"model": model, "grid": {"x": [0, 72], "y": [-72, 72], "cell_size": 2}, "time": {"end": 150},
                     "solid": f"abs(sqrt(x^2 + y^2) - {radius}) > 11", "bed": f"-{slope * radius}*atan2(y, x)",
                     "friction": {"law": "newtonian", "viscosity": nu, "slip_length": slip}, "initial": {"depth": 1},
                     "boundaries": {"west": [{"type": "inflow", "discharge": 22 * mean, "range": [-72, 0]},
                                             {"type": "normal-depth", "slope": slope, "range": [0, 72]}]}}).last
    zeta = np.polynomial.Polynomial([0, 1])
    shape = (slip + zeta - zeta**2 / 2) / (slip + 1 / 3)

    def response(force):
        gradient = force.integ(lbnd=1)
        return gradient.integ() + slip * gradient(0)
    driven, levelled = response(-shape**2), response(zeta**0)
    across = driven - levelled * driven.integ()(1) / levelled.integ()(1)
    j, i = len(last["y"]) // 2, np.abs(last["x"] - radius) < 4
    scale = (last["v"]**2 * last["h"]**2 / (nu * last["x"]))[j - 1:j + 1, i].mean()
    for order in (1, 2, 3):
        phi = np.polynomial.Legendre.basis(order)(1 - 2 * zeta)
        exact = (2 * order + 1) * (across * phi).integ()(1)
        error = last[f"alpha{order}"][j - 1:j + 1, i].mean() / scale - exact
        assert figure(abs(error) / (across(1) - across(0)) * 2) < 0.015


def test_roughness_may_end_at_the_wall(swme):
    case = {"grid": {"x": [0, 4], "y": [0, 4], "cell_size": 1}, "solid": "y > 3.1", "initial": {"depth": 1, "u": 1},
            "friction": {"law": "chezy", "c": "y < 3.1 ? 30 : -30"}, "boundaries": {"all": "periodic"},
            "time": {"end": 1}}
    swme.run(case, ranks=4).assert_same_bits(swme.run(case, friction__c=30))


def test_swapped_axes_and_mirror_image(swme):
    def run(x, y):
        return swme.run({"grid": {"x": [-6, 6], "y": [-6, 6], "cells": [24, 24]}, "bed": f"0.1*{x}*{y}",
                         "solid": f"({x} - 1)^2 + 2*({y} - 0.3*{x})^2 < 5", "initial": {"depth": f"{x} < -3 ? 2 : 0.1"},
                         "friction": {"law": "manning", "n": 0.03}, "turbulence": K_EPSILON,
                         "walls": {"roughness": 0.01}, "time": {"end": 2}}).last["h"]
    plain = run("x", "y")
    assert np.array_equal(plain, run("y", "x").T) and np.array_equal(plain, run("(-x)", "y")[:, ::-1])


def test_restart_with_repartitions_and_no_other_walls(swme):
    case = {**TOWN, "initial": {"surface": "x < 6 && y < 9 ? 3 : -9"}, "turbulence": K_EPSILON, "time": {"end": 6},
            "friction": {"law": "manning", "n": 0.02}, "walls": {"roughness": "0.01 + 0.001*x"}}
    whole, directory = swme.run(case), swme.directory / "pieces"
    first = swme.run(case, "--restart", "-ts_max_steps", whole.summary["steps"] // 2, "-swme_balance_patience", 0,
                     ranks=4, output=directory)
    assert first.summary["repartitions"] > 0
    for change in ({"walls": {}}, {"solid": TOWN["solid"].replace("0.45", "0.450001")}):
        swme.run(case, "--restart", output=directory, status=2, **change)
    assert swme.run(case, "--restart", ranks=2, output=directory).last["k"].tobytes() == whole.last["k"].tobytes()


def test_stored_checkpoint_keeps_its_staircase(swme):
    directory = Path(shutil.copytree(ROOT / "tests/data/checkpoint-1-staircase", swme.directory / "stored"))
    case = Path(shutil.move(directory / "case.yaml", swme.directory))
    assert swme.run(case).summary["volume"]["final"] == pytest.approx(16 - 0.5 * 2.6**2, rel=1e-3)
    for end, ranks in ((2, 2), (3, 1)):
        continued = swme.run(case, "--restart", output=directory, time__end=end, ranks=ranks)
        assert continued.summary["volume"]["final"] == pytest.approx(13) and "keeps them" in continued.stdout


def test_default_step_is_lengthened_once_at_such_a_restart(swme):
    """On cells of 2 : 1 the default Courant number is 0.9 (1 + 1/2), rounded down."""
    directory = Path(shutil.copytree(ROOT / "tests/data/checkpoint-1-oblong", swme.directory / "stored"))
    case = Path(shutil.move(directory / "case.yaml", swme.directory))
    assert "keeps them" in swme.run(case, "--restart", output=directory, time__end=2).stdout
    assert "cfl: 1.30" in (directory / "case.yaml").read_text()


POND = {"grid": {"x": [0, 4], "cells": 4}, "initial": {"depth": 1}, "time": {"end": 1}}


@pytest.mark.parametrize("overrides, words", [
    ({"walls": {"roughness": 0}}, "above 0"), ({"walls": {"slip": False}}, "turbulence.model: constant"),
    ({"walls": {"slip": False, "roughness": 0.1}, "turbulence": constant(1)}, "one of the two")], ids=str)
def test_refusals(swme, overrides, words):
    assert words in swme.refusal(POND, **overrides)


def test_warnings(swme):
    assert "only the cells beside it" in swme.check(POND, walls__roughness=0.01)
    assert "millimetres" in swme.check(POND, walls__roughness=3, turbulence=constant(1))
