"""Culverts on any cells, and structures that draw on the same water."""
import numpy as np
import pytest

from support.exact import G
from support.models import OTHER_MODELS

FLOW = {"model": {"order": 0}, "friction": {"law": "manning", "n": 0.03}}
TABLE = [[0.03, 4.69], [0.12, 9.37], [0.24, 13.26], [0.36, 16.23], [0.48, 18.75], [0.6, 20.96], [0.9, 25.67]]
BOX = {"width": 2, "height": 1.5, "length": 20}


def box_discharge(head):
    """Of BOX, when it flows full"""
    return 3 * np.sqrt(2 * G * head / (1.5 + 2 * G * 0.013**2 * 20 / (3 / 7)**(4 / 3)))


def embankment(size, head, culverts):
    """It is 20 m wide, and stands between two held levels."""
    return {**FLOW, "grid": {"x": [0, 100], "y": [0, 36], "cells": [round(100 / size), round(36 / size)]},
            "bed": "abs(x - 50) < 10 ? 6 : 0", "initial": {"surface": f"x < 50 ? 2.2 : {2.2 - head}"},
            "boundaries": {"west": {"type": "level", "surface": 2.2}, "east": {"type": "level", "surface": 2.2 - head}},
            "culverts": [{"name": str(k), "from": [39, 18], "to": [61, 18], **keys} for k, keys in enumerate(culverts)],
            "time": {"end": 200}, "output": {"gauge_interval": 2}}


def late_discharges(result, count):
    return np.array([result.hydrograph(str(k))[1][-40:].mean() for k in range(count)])


@pytest.mark.sampled(4)
@pytest.mark.parametrize("size", [2, 4, 7, 12, 1])
@pytest.mark.parametrize("head, keys, exact", [(0.6, {"table": TABLE}, 20.96), (0.12, {"table": TABLE}, 9.37),
                                               (0.3, BOX, box_discharge(0.3))], ids=["table", "low head", "box"])
def test_culvert_passes_its_rating_on_any_cells(swme, figure, size, head, keys, exact):
    """Cells of 7 and 12 m take in a part of the embankment at the culvert's ends."""
    result = swme.run(embankment(size, head, [keys]))
    assert figure(abs(late_discharges(result, 1)[0] / exact - 1)) < 0.04 and result.imbalance < 1e-12


@pytest.mark.sampled(2)
@pytest.mark.parametrize("size", [2, 1, 4])
@pytest.mark.parametrize("model", [{"order": 0}, {"order": 2}, OTHER_MODELS["reference"]], ids=str)
def test_culvert_in_a_ditch_passes_its_rating(swme, figure, size, model):
    """The ditch has three times the area Q / sqrt(2 g H), and its water a tenth of the head as its velocity head."""
    case = {**embankment(size, 0.6, [{"table": TABLE}]), "bed": "abs(x - 50) < 10 || abs(y - 18) > 6 ? 6 : 0"}
    result = swme.run(case, model=model, friction__n=0.005, output__gauges={"a": [10, 18], "b": [90, 18]})
    levels = result.table("gauges.csv")["level"][-80:]
    head = levels[::2].mean() - levels[1::2].mean()
    assert figure(abs(late_discharges(result, 1)[0] / (20.96 * np.sqrt(head / 0.6)) - 1)) < 0.04


@pytest.mark.sampled(1)
@pytest.mark.parametrize("size", [4, 2, 1])
def test_culverts_in_a_row_each_pass_their_formula(swme, figure, size):
    """Their mouths overlap in part, and every other one is drawn against the flow."""
    ends = [([39, y], [61, y])[::(-1)**k] for k, y in enumerate([13, 16, 19, 24])]
    result = swme.run(embankment(size, 0.3, [{**BOX, "from": a, "to": b} for a, b in ends]))
    assert figure(np.abs(late_discharges(result, 4) * [1, -1, 1, -1] / box_discharge(0.3) - 1).max()) < 0.04


def test_culverts_in_a_chain_each_pass_their_formula(swme, figure):
    """The pit between them is two cells long, so the outlet of one is the inlet of the next."""
    case = embankment(4, 0.6, [{**BOX, "to": [46, 18]}, {**BOX, "from": [50, 18]}])
    result = swme.run(case, bed="abs(x - 50) < 10 && (abs(x - 48) > 4 || abs(y - 18) > 2) ? 6 : 0")
    assert figure(np.abs(late_discharges(result, 2) / box_discharge(0.3) - 1).max()) < 0.04


def test_mouth_does_not_reach_through_a_thin_solid(swme):
    case = {**embankment(4, 1, [{**BOX, "from": [20, 14], "to": [70, 14]}]), "solid": "abs(y - 20) < 1.5", "bed": 0,
            "barriers": {"lines": [[48, -1], [48, 37]], "crest": ".inf"}, "boundaries": {}, "time": {"end": 20},
            "initial": {"depth": "x < 48 ? 2 : 1"}}
    result = swme.run(case)
    assert result.last["h"][5:] == pytest.approx(result.first["h"][5:]) and result.summary["culverts"][0]["volume"] > 50


@pytest.mark.sampled(1)
@pytest.mark.parametrize("contraction", [1, 0.9, 0.2])
def test_contraction_does_not_matter_to_an_open_inlet(swme, figure, contraction):
    case = {**FLOW, "grid": {"x": [0, 80], "y": [0, 40], "cell_size": 4}, "bed": "x < 40 ? 0 : -2",
            "initial": {"surface": "x < 40 ? 1.2 : -1.5"}, "time": {"end": 200}, "output": {"gauge_interval": 2},
            "boundaries": {"west": {"type": "level", "surface": 1.2}, "east": {"type": "level", "surface": -1.5}},
            "barriers": {"lines": [[40, -5], [40, 45]], "crest": ".inf"},
            "culverts": {"name": "0", "from": [35, 21], "to": [45, 21], "width": 2, "height": 2, "invert": [0, -1],
                         "contraction": contraction}}
    assert figure(abs(late_discharges(swme.run(case), 1)[0] / (0.9 * 1.705 * 2 * 1.2**1.5) - 1)) < 0.02


def ponds(difference, culverts):
    return {**FLOW, "grid": {"x": [0, 100], "y": [0, 50], "cell_size": 5}, "time": {"end": 600},
            "initial": {"depth": f"x < 50 ? {2 + difference} : 2"}, "output": {"gauge_interval": 0},
            "barriers": {"lines": [[50, -1], [50, 51]], "crest": 5},
            "culverts": [{"name": str(k), "from": [42.5, y], "to": [57.5, y], "width": 2, "height": 2, "barrels": n}
                         for k, (y, n) in enumerate(culverts)]}


@pytest.mark.sampled(1)
@pytest.mark.parametrize("difference", [0.001, 0.5])
@pytest.mark.parametrize("places", [[21.5, 23.8, 26.1], [23.8] * 3, [23.8] * 12], ids=str)
def test_culverts_side_by_side_are_one_with_several_barrels(swme, figure, difference, places):
    """The bounds guard against regression."""
    several = swme.run(ponds(difference, [(y, 1) for y in places]))
    one = swme.run(ponds(difference, [(23.8, len(places))]))
    time, expected = one.hydrograph("0")
    each = np.array([np.interp(time, *several.hydrograph(str(k))) for k in range(len(places))])
    assert figure(np.abs(each.sum(axis=0) - expected).max() / expected.max()) < 0.01
    assert figure(np.abs(each[:, -100:]).max() / each.max()) < 0.01
    assert several.last["h"] == pytest.approx(2 + difference / 2, abs=0.01 * difference)


SUMP = {**FLOW, "grid": {"x": [0, 40], "y": [0, 20], "cell_size": 2}, "initial": {"surface": 0.3}, "time": {"end": 300},
        "bed": "x > 30 ? 3 : 0.01*abs(x - 11) + 0.01*abs(y - 11)"}
PUMP, SINK = {"from": [11, 11], "to": [35, 11], "discharge": 1}, {"area": "(x - 11)^2 + (y - 11)^2 < 9", "discharge": 1}
DRAINS = {"pump and sink": {"pumps": [PUMP], "sinks": [SINK]},
          "many": {"pumps": [{**PUMP, "from": [11 + k % 3, 11 - k % 2]} for k in range(8)], "sinks": [SINK] * 3},
          "soil": {"pumps": [PUMP] * 2, "infiltration": {"law": "constant", "rate": 0.002}},
          "dry soil": {"pumps": [PUMP], "sinks": [SINK],
                       "infiltration": {"law": "green-ampt", "conductivity": 1e-4, "suction": 0.2, "deficit": 0.3}},
          "chain": {"pumps": [{**PUMP, "from": [5, 5], "to": [11, 11]}, PUMP, {**PUMP, "discharge": 5}],
                    "sinks": [SINK]}}


@pytest.mark.sampled(4)
@pytest.mark.parametrize("drains", DRAINS)
@pytest.mark.parametrize("keys", [{"numerics__dt": 0.2}, {}, {"numerics__time_order": 4}, {"model__frame": "terrain"},
                                  {"model": OTHER_MODELS["reference"]}], ids=str)
def test_pumps_beside_other_drains_reject_no_step(swme, drains, keys):
    result = swme.run({**SUMP, **DRAINS[drains]}, **keys)
    assert result.summary["rejected_steps"] == 0 and result.summary["min_depth"] >= 0 and result.imbalance < 1e-12
    assert result.last["h"][:, :15].sum() < 0.05 * result.first["h"].sum()


def test_pumps_on_the_same_cells_share_in_proportion(swme):
    """There is enough for both at first, and later for neither."""
    result = swme.run(SUMP, pumps=[{**PUMP, "discharge": 0.25}, {**PUMP, "discharge": 0.75}], numerics__dt=0.5,
                      output__gauge_interval=5, barriers={"lines": [[30, -1], [30, 21]], "crest": ".inf"})
    small, large = (result.hydrograph(f"pump {k}")[1] for k in (1, 2))
    assert small[1] == 0.25 and small[-1] < 0.05 and large == pytest.approx(3 * small, rel=1e-9)


def test_shared_cells_give_the_same_bits_on_any_ranks_and_across_a_restart(swme):
    case = {**SUMP, **DRAINS["dry soil"], "time": {"end": 60},
            "culverts": [{"from": [35, y], "to": [13, y], "diameter": 0.3} for y in (10, 12)]}
    whole, part = swme.run(case), swme.run(case, "-ts_max_steps", 50, ranks=3)
    whole.assert_same_run(swme.run(case, "--restart", output=part.directory))
