"""time.stop_at_rest waits for all that is still to come, and for nothing else."""
import pytest

POND = {"model": {"order": 0}, "grid": {"x": [0, 100], "y": [0, 50], "cell_size": 10}, "initial": {"depth": 2},
        "friction": {"law": "manning", "n": 0.03}, "time": {"end": 12000, "stop_at_rest": True, "rest_fraction": 0.1}}
PULSE = "t > 300 && t < 800 ? 2 : 0"
WALL = {"lines": [[50, -1], [50, 51]], "crest": ".inf"}
ENDS = {"from": [25, 25], "to": [75, 25]}
HALVES = {"initial": {"depth": "x < 50 ? 2 : 1"}}


@pytest.mark.parametrize("keys, west, east", [
    ({"sinks": {"area": "x < 10", "discharge": PULSE}}, 1.8, 1.8),
    ({"sinks": {"area": 1, "discharge": 10}}, 0, 0),
    ({"infiltration": {"law": "constant", "rate": 0.002}}, 0, 0),
    ({"infiltration": {"law": "constant", "rate": "x > 50 ? 0.002 : 0"}, "barriers": WALL}, 2, 0),
    ({"pumps": {**ENDS, "discharge": PULSE}, "barriers": WALL}, 1.6, 2.4),
    ({"pumps": {**ENDS, "discharge": "t < 20 ? 20 : 1"}, "barriers": WALL}, 0, 4),
    ({"pumps": {**ENDS, "discharge": 1, "start": 1.9, "stop": 1.5}, "barriers": WALL}, 1.5, 2.5),
    ({"culverts": {**ENDS, "diameter": 0.6}, "barriers": WALL, "initial": {"depth": "x < 10 ? 6 : 1"}}, 1.5, 1.5),
    ({**HALVES, "barriers": {**WALL, "breach": {"at": [50, 25], "time": 500, "width": 5, "duration": 300}}}, 1.5, 1.5),
    ({"boundaries": {"west": {"type": "level", "surface": "t < 500 ? 2 : max(2.5 - t/1000, 1.5)"}},
      "friction": {"law": "manning", "n": 0.2}}, 1.5, 1.5)],
    ids=["later sink", "even sink", "soil", "soil in a part", "later pump", "throttled pump", "pump", "culvert",
         "breach", "level"])
def test_run_waits(swme, keys, west, east):
    result = swme.run({**POND, **keys}, ranks=2 if (west, east) == (2, 0) else 1)
    h = result.last["h"]
    assert result.summary["status"] == "at_rest"
    assert (h[:, :5].mean(), h[:, 5:].mean()) == pytest.approx((west, east), abs=0.01)


@pytest.mark.parametrize("keys", [
    {"sinks": {"area": "x > 50", "discharge": 1}, "pumps": {"from": [75, 25], "to": [25, 25], "discharge": 1}},
    {"culverts": {**ENDS, "diameter": 1, "invert": 2.5}, "infiltration": {"law": "constant", "rate": "x > 50"}}],
    ids=["sink and pump", "culvert and soil"])
def test_run_does_not_wait_for_what_has_no_water(swme, keys):
    summary = swme.run({**POND, **keys}, barriers=WALL, initial__depth="x < 50 ? 2 : 0").summary
    assert (summary["status"], summary["steps"]) == ("at_rest", 1)


def test_rain_on_still_water_is_not_at_rest(swme):
    result = swme.run(POND, rain__mm_per_hour=36, time__end=100)
    assert result.last["h"] == pytest.approx(2.001) and "not at rest" in result.stderr and "nan" not in result.stderr
