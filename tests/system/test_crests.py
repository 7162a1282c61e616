"""Weirs, levees and steps in the bed, against Bernoulli's equation."""
import numpy as np
import pytest

from support.exact import G, depth_at_head
from support.models import every
from support.rivers import DYKE_HEIGHT, DYKE_LEVEL, dyke, late_discharges, weir

MODELS = {"order0": {"order": 0}, "order2": {"order": 2}, "reference": {"type": "reference", "layers": 4}}


def critical_discharge(head):
    return (2 / 3)**1.5 * G**0.5 * head**1.5


@pytest.mark.sampled(2)
@every(MODELS)
@pytest.mark.parametrize("spacing, shape", [(5, {}), (5, {"batter": 2.5}), (5, {"batter": 2.5, "offset": 0.3}),
                                            (1, {"batter": 2.5})], ids=str)
def test_free_flow_is_critical_on_the_crest_and_steady(swme, figure, model, spacing, shape):
    """The friction shears the profile, and takes under 1% of the head."""
    errors, swings = [], []
    for width, tailwater in ((1, 1), (2, -1), (2, 1), (3, -1), (20, 1)):
        n = 0.008 / (width * spacing)**0.5
        result = swme.run(weir(spacing, width, tailwater, **shape), model=model, friction={"law": "manning", "n": n})
        share = late_discharges(result) / critical_discharge(DYKE_LEVEL - result.bed.max())
        errors.append(abs(share.mean() - 1))
        swings.append(np.ptp(share))
    assert figure(max(errors)) < 0.1 and figure(max(swings)) < 0.005


@pytest.mark.parametrize("overrides", [{"model__frame": "terrain"}, {"numerics__reconstruction": "weno5"},
                                       {"numerics__reconstruction": "first-order"}], ids=str)
def test_free_flow_with_other_schemes(swme, figure, overrides):
    share = late_discharges(swme.run(weir(5, 2, 1), **overrides)) / critical_discharge(DYKE_LEVEL - DYKE_HEIGHT)
    assert figure(np.abs(share - 1).max()) < 0.1


def test_weir_passes_the_same_flow_in_every_direction(swme):
    def run(along, inlet, outlet):
        axis = "x" if inlet in ("west", "east") else "y"
        grid = {"x": [0, 10], "y": [0, 10], axis: [-70, 70], "cell_size": 5}
        return swme.run({**weir(5, 2, 1), "grid": grid, "bed": dyke(5, 2, x=along), "output": {}, "time": {"end": 200},
                         "initial": {"surface": f"{along} < 30 ? {DYKE_LEVEL} : 1"},
                         "boundaries": {inlet: {"type": "level", "surface": DYKE_LEVEL},
                                        outlet: {"type": "level", "surface": 1}}}).last
    east, west, south = run("x", "west", "east"), run("(-x)", "east", "west"), run("(-y)", "north", "south")
    assert east["u"].max() > 1.5
    assert np.array_equal(east["u"], -west["u"][:, ::-1]) and np.array_equal(east["u"], -south["v"][::-1].T)


@pytest.mark.parametrize("degrees", [15, 27, 45])
def test_levee_across_the_grid(swme, figure, degrees):
    """It is a staircase, two to three cells wide, and passes the discharge of its true length."""
    cosine, sine = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    across = f"({cosine}*(x - 100) + {sine}*(y - 40))"
    case = {**weir(5, 2, 1), "grid": {"x": [0, 200], "y": [0, 80], "cell_size": 5},
            "bed": f"abs({across} - 0.1) < 6 ? {DYKE_HEIGHT} : 0",
            "initial": {"surface": f"{across} < 0 ? {DYKE_LEVEL} : 1"},
            "output": {"gauge_interval": 1, "sections": {"outlet": [[180, 0], [180, 80]]}}}
    share = np.abs(late_discharges(swme.run(case))) / (80 / cosine * critical_discharge(DYKE_LEVEL - DYKE_HEIGHT))
    assert figure(share.mean()) == pytest.approx(1, abs=0.1)


@pytest.mark.sampled(5)
@every(MODELS)
@pytest.mark.parametrize("bed", ["x > 30 && x < 35 ? 1.2 : 0", "x > 30 && x < 50 ? 1.2 : 0", "x > 30 ? 1.2 : 0",
                                 "x < 30 ? 1.2 : 0", dyke(5, 2, batter=2.5) + "*0.6"],
                         ids=["narrow", "broad", "up", "down", "sloping"])
def test_subcritical_flow_keeps_its_head(swme, figure, model, bed):
    """The loss is a share of the largest velocity head, on the crest."""
    q, level = 1.2, 2
    case = {"model": model, "grid": {"x": [0, 80], "cell_size": 5}, "bed": bed, "initial": {"surface": level},
            "boundaries": {"west": {"type": "inflow", "discharge": f"{q}*tanh(t/200)^2"},
                           "east": {"type": "level", "surface": level}}, "time": {"end": 3000}}
    result = swme.run(case)
    bed, h, u = result.bed[0], result.last["h"][0], result.last["u"][0]
    head = level + q * q / (2 * G * (level - bed[-1])**2)
    exact = [depth_at_head(q, head - b, False) for b in bed]
    assert figure(np.abs(bed + h + u * u / (2 * G) - head).max() / (u.max()**2 / (2 * G))) < 0.05
    assert h == pytest.approx(exact, rel=0.01)


@every(MODELS)
def test_levee_above_the_head_stays_dry(swme, model):
    case = {**weir(5, 1, -1), "initial": {"surface": "x < 30 ? 1.9 : -1", "u": "x < 30 ? 0.1 : 0"}, "boundaries": {}}
    result = swme.run(case, model=model)
    assert not result.last["h"][result.last.mesh()[0] > 30].any()


@pytest.mark.sampled(1)
@pytest.mark.parametrize("frame, height, k", [("terrain", 1.3, 0.7), ("cartesian", 0.1, 1.2)])
@pytest.mark.parametrize("speed", [1e-6, 0.3])
def test_stirred_lake_on_a_rough_bed_calms_down(swme, figure, frame, height, k, speed):
    """The bed is a step at most faces, and there is no friction. A mode that feeds itself would not halve."""
    case = {"model": {"order": 0, "frame": frame}, "grid": {"x": [0, 16], "y": [0, 14], "cell_size": 1},
            "bed": f"{height}*sin({k}*x + 1)*cos({1.3 * k}*y)", "time": {"end": 1200}, "output": {"interval": 400},
            "initial": {"surface": 1, "u": f"{speed}*sin(0.4*y + 0.2*x)", "v": f"{0.7 * speed}*sin(0.5*x)"}}
    energies = [np.sum(s["h"] * (s["u"]**2 + s["v"]**2)) for s in swme.run(case).snapshots]
    assert figure(np.divide(energies[1:], energies[:-1])).max() < 0.5
