"""Culverts and pumps."""
import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from support.exact import G
from support.models import MODELS

PIPE = {"diameter": 0.8, "length": 20}
BOX = {"width": 1.2, "height": 0.8, "length": 20}


def ponds(levels, size=5, **culvert):
    """Each is 20 cells long and 10 wide, and a wall stands between them."""
    case = {"grid": {"x": [-20 * size, 20 * size], "y": [-5 * size, 5 * size], "cell_size": size},
            "barriers": {"lines": [[0, -6 * size], [0, 6 * size]], "crest": ".inf"}, "model": {"order": 0},
            "initial": {"surface": f"x < 0 ? {levels[0]} : {levels[1]}"}, "friction": {"law": "manning", "n": 0.03}}
    return {**case, "culverts": {"name": "it", "from": [-0.6 * size, 0.1], "to": [0.6 * size, 0.1], **culvert}}


def levels_of(snapshot):
    return snapshot["h"][:, :20].mean(), snapshot["h"][:, 20:].mean()


def conveyance(barrel):
    """Q over the root of the head, of a barrel that flows full"""
    if "diameter" in barrel:
        area, radius = np.pi / 4 * barrel["diameter"]**2, barrel["diameter"] / 4
    else:
        area = barrel["width"] * barrel["height"]
        radius = area / (2 * (barrel["width"] + barrel["height"]))
    return area * np.sqrt(2 * G / (1.5 + 2 * G * 0.013**2 * barrel["length"] / radius**(4 / 3)))


@pytest.mark.sampled(1)
@pytest.mark.parametrize("size, barrel", [(5, PIPE), (4, BOX), (1, {"diameter": 0.5, "length": 10})], ids=str)
@pytest.mark.parametrize("model", ["order 0", "order 2", "reference"])
@pytest.mark.parametrize("levels", [(3, 2), (2, 3)], ids=str)
def test_ponds_level_out_without_oscillation(swme, figure, size, barrel, model, levels):
    """The root of the head falls linearly in time."""
    area, sign = 200 * size**2, levels[0] - levels[1]
    end = float(area / conveyance(barrel))
    result = swme.run(ponds(levels, size, **barrel), model=MODELS[model], time__end=1.5 * end,
                      output__interval=end / 20, output__gauge_interval=0)
    heads = np.array([sign * np.subtract(*levels_of(snapshot)) for snapshot in result.snapshots])
    time, discharge = result.hydrograph("it")
    discharge *= sign
    mean = np.diff(heads) * -area / 2 / (end / 20)
    formula = conveyance(barrel) * (np.sqrt(np.abs(heads[1:])) + np.sqrt(np.abs(heads[:-1]))) / 2
    assert figure(np.abs(mean / formula - 1)[:15].max()) < 0.02
    assert figure(-discharge.min() / discharge.max()) < 0.01 and figure(-heads.min()) < 1e-4 and abs(heads[-1]) < 1e-4
    assert result.summary["culverts"][0]["volume"] == pytest.approx(sign * area / 2, rel=1e-3)
    assert np.sum(np.diff(time) * discharge[1:]) == pytest.approx(sign * result.summary["culverts"][0]["volume"])
    assert result.imbalance < 1e-13


def critical_pipe(head, D=0.8):
    def flow(y):
        angle = 2 * np.arccos(1 - 2 * y / D)
        return D**2 / 8 * (angle - np.sin(angle)) * np.sqrt(2 * G * (head - y))
    return -minimize_scalar(lambda y: -flow(y), bounds=(0, head), method="bounded").fun


@pytest.mark.parametrize("barrel, head, exact", [
    (BOX, 0.6, 0.9 * 1.2 * (2 / 3 * 0.6)**1.5 * np.sqrt(G)), (BOX, 2, 0.6 * 0.96 * np.sqrt(2 * G * (2 - 0.48))),
    (PIPE, 0.5, 0.9 * critical_pipe(0.5)), ({**PIPE, "barrels": 2}, 2, 1.2 * 0.16 * np.pi * np.sqrt(2 * G * 1.52)),
    ({"table": [[0.5, 1], [1.5, 2]]}, 1, 1.5), ({"table": [[0.5, 1], [1.5, 2]]}, 0.2, 0.4)], ids=str)
def test_inlet_control_onto_dry_ground(swme, figure, barrel, head, exact):
    case = ponds((1 + head, -9), invert=[1, -1], **barrel)
    result = swme.run(case, bed="x < 0 ? 0 : -2 - 0.02*x", time__end=200, output__interval=100,
                      boundaries={"west": {"type": "level", "surface": 1 + head}, "east": "open"})
    assert figure(abs(result.hydrograph("it")[1][-1] / exact - 1)) < 0.02 and result.imbalance < 1e-13


@pytest.mark.parametrize("levels, keys", [((2, 2), {}), ((1, 2), {"flap": True}), ((2, 1), {"invert": [0, 2.1]})])
def test_nothing_flows(swme, levels, keys):
    result = swme.run(ponds(levels, **PIPE, **keys), bed="0.3*sin(x)*cos(y)", time__end=100)
    assert result.summary["max_speed"] < 1e-12 and abs(result.summary["culverts"][0]["volume"]) < 1e-9


def test_culvert_under_an_embankment_in_1d(swme):
    case = {"grid": {"x": [-50, 50], "cell_size": 2}, "bed": "abs(x) < 2 ? 5 : 0", "time": {"end": 3000},
            "initial": {"surface": "x < 0 ? 2 : 0"}, "friction": {"law": "manning", "n": 0.05},
            "culverts": [{"from": -3, "to": 3, "diameter": 0.3}]}
    h = swme.run(case).last["h"][0]
    assert h[24:26].max() == 0 and np.delete(h, [24, 25]) == pytest.approx(1, abs=1e-3)


def pumped(**pump):
    case = ponds((1, 2), 2)
    ends = case.pop("culverts")
    return {**case, "pumps": [{**ends, **pump}]}


def test_pump_empties_a_pond_and_no_more(swme):
    result = swme.run(pumped(discharge="t < 100 ? 0 : 1"), time__end=2500, output__interval=500)
    assert levels_of(result.snapshots[1]) == pytest.approx((0.5, 2.5), rel=1e-5)
    assert levels_of(result.last)[0] < 0.01 and result.summary["min_depth"] >= 0 and result.imbalance < 1e-13


def test_pump_follows_its_curve_until_it_stalls(swme, figure):
    """The lift grows as 3 - 2 exp(-t / 600)."""
    result = swme.run(pumped(table=[[0, 2], [3, 0]]), time__end=600)
    assert figure(abs(-np.subtract(*levels_of(result.last)) / (3 - 2 / np.e) - 1)) < 0.005


def test_pump_keeps_a_sump_between_two_levels(swme):
    case = {**pumped(discharge=1, start=1.1, stop=0.9), "sources": {"area": "x < 0", "discharge": 0.4},
            "time": {"end": 1000}, "output": {"gauge_interval": 5}}
    result = swme.run(case)
    time, discharge = result.hydrograph("it")
    assert time[1:][np.diff(discharge > 0.5)] == pytest.approx([200, 467, 867], abs=45)
    part = swme.run(case, "-ts_max_steps", result.summary["steps"] * 3 // 10, ranks=2)
    result.assert_same_run(swme.run(case, "--restart", output=part.directory))


@pytest.mark.parametrize("case, cause", [
    (ponds((1, 1)), "expected either a 'diameter', or a 'width' and a 'height', or a 'table'"),
    (ponds((1, 1), width=1), "height"),
    (ponds((1, 1), **PIPE, to=[500, 0]), "culverts.to: x = 500 lies outside the grid"),
    ({**ponds((1, 1), **PIPE), "solid": "x > 0 && x < 20", "barriers": []}, "no cell of the domain lies at 'to'"),
    (ponds((1, 1), **PIPE, to=[-3, 0.1]), "the two ends are too close"),
    (ponds((1, 1), table=[[0, 1], [1, 2]]), "expected no discharge without a head"),
    (ponds((1, 1), table=[[0, 0], [1, 2]], diameter=1), "diameter: unknown key"),
    (pumped(table=[[0, 1], [1, 2]]), "the discharge must not rise as the lift rises"),
    (pumped(discharge=1, start=1, stop=2), "expected a level below that of 'start'"),
    (pumped(), "either a 'discharge'")],
    ids=lambda value: value if isinstance(value, str) else "")
def test_bad_culvert_is_refused(swme, case, cause):
    assert cause in swme.refusal(case, time__end=1, ranks=2 if "solid" in case else 1)


def test_doubtful_culvert_is_pointed_out(swme):
    assert "lies buried, 100 m below the bed" in swme.check(ponds((101, 101), **PIPE, invert=0), bed=100, time__end=1)
    assert "in millimetres" in swme.check(ponds((1, 1), diameter=800), time__end=1)
    assert "'to' lies on a bank" in swme.check(ponds((1, 1), **PIPE), bed="x > 0 && x < 5 ? 2 : 0", time__end=1)
