"""Barriers in water: drowned flow, the weir coefficient, breaches, and their discharges."""
import numpy as np
import pytest

from support.exact import G
from support.models import MODELS
from support.results import late_mean, passed

CRITICAL = (2 / 3)**1.5 * np.sqrt(G)


def weir(degrees, tailwater, head=0.5, **barrier):
    """Between two deep pools, with a crest at 4 m. Also gives the length of the line on the grid."""
    c, s = float(np.cos(np.radians(degrees))), float(np.sin(np.radians(degrees)))
    return {"grid": {"x": [-16, 16], "y": [-8, 8], "cell_size": 1}, "time": {"end": 80}, "model": {"order": 0},
            "barriers": {"lines": [[20 * s, -20 * c], [-20 * s, 20 * c]], "crest": 4, "name": "weir", **barrier},
            "initial": {"surface": f"{c}*x + {s}*y < 0 ? {4 + head} : {4 + tailwater}"},
            "friction": {"law": "manning", "n": 0.02}, "output": {"sections": {"below": [[12, -8], [12, 8]]}},
            "boundaries": {"west": {"type": "level", "surface": 4 + head},
                           "east": {"type": "level", "surface": 4 + tailwater}}}, 16 / c


@pytest.mark.sampled(2)
@pytest.mark.parametrize("degrees", [0, 27, 45])
@pytest.mark.parametrize("tailwater", [0.4, 0.47, 0.2])
@pytest.mark.parametrize("model", ["order 0", "order 2", "reference"])
def test_drowned_flow_follows_the_true_length(swme, figure, degrees, tailwater, model):
    case, length = weir(degrees, tailwater)
    result = swme.run(case, model=MODELS[model])
    depth = max(tailwater, 1 / 3)
    assert figure(abs(late_mean(result) / (length * depth * np.sqrt(2 * G * (0.5 - depth))) - 1)) < 0.05
    assert late_mean(result) == pytest.approx(late_mean(result, "below"), rel=0.02)


@pytest.mark.parametrize("degrees, coefficient", [(0, 1.4), (27, 2.1)])
def test_weir_coefficient(swme, figure, degrees, coefficient):
    """The bound guards against regression."""
    case, length = weir(degrees, -2, coefficient=coefficient)
    result = swme.run(case)
    assert figure(abs(late_mean(result) / (length * coefficient * 0.5**1.5) - 1)) < 0.01
    time, discharge = result.hydrograph("weir")
    assert np.sum(np.diff(time) * discharge[1:]) == pytest.approx(passed(result), rel=1e-12)


@pytest.mark.sampled(1)
@pytest.mark.parametrize("degrees", [0, 27, 45])
@pytest.mark.parametrize("width", [6.3, 0.4])
def test_breach_widens_evenly(swme, figure, degrees, width):
    breach = {"at": [0.1, 0.2], "time": 20, "width": width, "duration": 100, "bottom": 3.5}
    case, _ = weir(degrees, -2, head=0, crest=".inf", breach=breach)
    result = swme.run(case, time__end=160)
    time, discharge = result.hydrograph("weir")
    exact = CRITICAL * 0.5**1.5 * width * np.clip((time - 20) / 100, 0, 1)
    assert np.all(discharge[time <= 20] == 0) and result.summary["breaches"] == [{"barrier": "weir", "time": 20}]
    volumes = [np.cumsum(np.diff(time) * q[1:])[time[1:] > 40] for q in (discharge, exact)]
    assert figure(np.abs(volumes[0] / volumes[1] - 1).max()) < 0.05


def test_breach_at_a_level_runs_on_through_short_lines_but_not_across_the_river(swme):
    bank = [[[x, 10], [x + 2, 10]][::1 if x % 4 else -1] for x in range(0, 60, 2)]
    case = {"grid": {"x": [0, 60], "y": [0, 30], "cell_size": 1}, "initial": {"depth": "y > 6 && y < 10"},
            "sources": {"area": "y > 6 && y < 10", "discharge": 2.4}, "time": {"end": 60},
            "barriers": {"lines": [*bank, [[0, 6], [60, 6]]], "height": 3,
                         "breach": {"at": [31, 11], "level": 1.5, "width": 14}}}
    result = swme.run(case)
    assert result.summary["breaches"][0]["time"] == pytest.approx(50, abs=0.2)
    faces = result.table("barrier_profile.csv")
    assert sorted(faces["x"][faces["volume"] != 0].round(3)) == list(np.arange(24.5, 38))
    assert np.all(result.last["h"][:6] == 0)
    assert swme.run(case, time__end=40).summary["breaches"][0]["time"] is None


@pytest.mark.parametrize("keys, cause", [
    ({"breach": {"at": [0, 0], "width": 5}}, "expected either the 'time' or the 'level'"),
    ({"breach": {"at": [12, 0], "width": 5, "time": 1}}, "this breach lies 12.01 m from"),
    ({"breach": {"at": [0, 0], "time": 1}}, "width"),
    ({"coefficient": 0}, "coefficient: expected a finite number above"),
    ({"name": "below"}, "another section or structure has the name 'below'")], ids=str)
def test_bad_levee_is_refused(swme, keys, cause):
    assert cause in swme.refusal(weir(0, 0, **keys)[0])


@pytest.mark.parametrize("keys, hint", [
    ({"coefficient": 3.1}, "in feet"), ({"coefficient": 0.6}, "a pure number?"),
    ({"breach": {"at": [0, 0], "width": 5, "time": 1, "bottom": 5}}, "no lower than its barrier")], ids=str)
def test_doubtful_levee_is_pointed_out(swme, keys, hint):
    assert hint in swme.check(weir(0, 0, **keys)[0])
