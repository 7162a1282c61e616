"""Runs that are placed in time, and what a hot start tells of that."""
import re

import pytest
import yaml

TANK = {"model": {"order": 0}, "grid": {"x": [0, 400], "y": [0, 40], "cell_size": 10}, "initial": {"depth": 1},
        "time": {"end": 60}}
TABLES = {"seconds.csv": "t,q\n0,0\n7200,72\n", "dates.csv": "t,q\n2024-05-31 08:00,0\n2024-05-31 10:00,72\n"}
RAMPS = {"seconds": {"file": "seconds.csv"}, "dates": {"file": "dates.csv"}, "formula": "t/100"}


@pytest.fixture(autouse=True)
def tables(swme):
    for name, text in TABLES.items():
        (swme.directory / name).write_text(text)


def fed(*ramps):
    return {**TANK, "sources": [{"area": "x < 50", "discharge": RAMPS[ramp]} for ramp in ramps]}


def notes(result):
    return "\n".join(result.summary["notes"])


@pytest.mark.parametrize("ramp, keys", [("seconds", {"start": 3600}), ("formula", {"start": 3600}),
                                        ("dates", {"start": "2024-05-31 09:00"}), ("dates", {"offset": 3600}),
                                        ("seconds", {"start": 202405310830, "offset": 3600})], ids=str)
def test_series_count_from_the_start(swme, ramp, keys):
    result = swme.run(fed(ramp), time={**keys, "end": 60})
    assert result.summary["volume"]["inflow"] == pytest.approx(36.3 * 60) and result.last.time == 60


def test_bad_start_is_refused(swme):
    assert "time.start: expected a time in seconds, a date" in swme.refusal(TANK, time__start="banana")
    assert "time.offset gives the seconds" in swme.refusal(fed("dates"), time__start=3600)
    assert "check time.start" in swme.refusal(fed("seconds"), time__start=7190)


@pytest.mark.parametrize("ramps", [("seconds", "formula"), ("dates", "seconds")], ids=str)
def test_hot_starts_go_on_with_the_line_that_they_give(swme, ramps):
    case, last = fed(*ramps), swme.run(fed(*ramps))
    for begin in (60, 120):
        initial = {"result": last.directory.name}
        line = yaml.safe_load(re.search(r"write (time: \{.*\})", swme.check(case, initial=initial))[1])
        last = swme.run({**case, **line}, initial=initial)
        assert last.summary["volume"]["inflow"] == pytest.approx(2 * (begin + 30) / 100 * 60)
        assert "reset" not in notes(last)


def test_release_is_not_repeated(swme):
    releases = [{"depth": "x < 100", "trigger": time} for time in (30, 60, 100)]
    result = swme.run(TANK, releases=releases, time__start=60)
    assert result.summary["volume"]["released"] == pytest.approx(8000) and "30 s before the run" in notes(result)
    assert [release["time"] for release in result.summary["releases"]] == [None, 0, 40]


def test_breach_goes_on_widening(swme):
    case = {**TANK, "initial": {"depth": "2*(x < 200)"},
            "barriers": {"lines": [[200, -1], [200, 41]], "crest": 3,
                         "breach": {"at": [200, 20], "time": 10, "width": 20, "duration": 80}}}
    whole = swme.run(case, time__end=100, output__interval=50)
    second = swme.run(case, initial={"result": whole.directory.name, "time": 50}, time={"start": 50, "end": 50})
    assert second.last["h"] == pytest.approx(whole.last["h"], abs=1e-3)


def test_hot_start_notes_what_it_resets(swme):
    initial = {"result": swme.run(TANK, time__end=0).directory.name}
    assert "reset" not in swme.check(TANK, initial=initial)
    report = swme.check(
        TANK, initial=initial, infiltration={"law": "green-ampt", "conductivity": 1e-6, "suction": 0.1, "deficit": 0.3},
        barriers={"lines": [[200, -1], [200, 41]], "crest": 3, "breach": {"at": [200, 20], "level": 2, "width": 20}},
        pumps={"from": [50, 20], "to": [350, 20], "discharge": 1, "start": 1.5, "stop": 0.5})
    assert all(part in report for part in ("the soil", "breaches are closed", "pumps are off"))
    assert "the snow cover is whole" in swme.check(
        TANK, initial=initial, friction={"law": "voellmy", "mu": 0.3, "xi": 2000},
        entrainment={"depth": 0.3, "density": 100, "law": "erosion-energy", "energy": 5000})
