"""Rain as gauges record it."""
import re

import pytest

AREA = 1e4
BASIN = {"model": {"order": 0}, "grid": {"x": [0, 100], "y": [0, 100], "cells": [2, 2]}, "initial": {"depth": 0}}
DEPTHS, SUMS = [0, 2, 5, 8, 1], [3, 5, 10, 18, 19]
USGS = ("# 77001 00045 Precipitation, total, inches\nagency_cd\tsite_no\tdatetime\ttz_cd\t77001_00045\t77001_00045_cd\n"
        "5s\t15s\t20d\t6s\t14n\t10s\n"
        + "".join(f"USGS\t09990001\t2022-08-09 14:{10 * k:02}\tEDT\t{depth / 25.4!r}\tP\n"
                  for k, depth in enumerate(DEPTHS)))


def table(heading, values, scale=1, minutes=10):
    return f"t (min),{heading}\n" + "".join(f"{minutes * k},{value / scale!r}\n" for k, value in enumerate(values))


def case(swme, text, end=1500, **keys):
    (swme.directory / "rain.csv").write_text(text)
    return {**BASIN, "rain": {"mm_per_hour": {"file": "rain.csv", **keys}}, "time": {"end": end}}


def fallen(result):
    return 1e3 * result.summary["volume"]["rain"] / AREA


@pytest.mark.parametrize("text, keys", [
    (USGS, {}), (table("Rainfall [mm/10min]", DEPTHS), {}), (table("Rain (in per 10 minutes)", DEPTHS, 25.4), {}),
    (table("Incremental rain (mm)", DEPTHS), {}), (table("Rain_mm_Tot", DEPTHS), {}),
    (table("Cumulative rain (in)", SUMS, 25.4), {}), (table("P", DEPTHS), {"totals": "interval"}),
    (table("Rain (mm)", SUMS), {"totals": "cumulative", "steps": True}),
    (table("tips", DEPTHS, 0.2), {"totals": "interval", "unit": "0.2 mm"}),
    (table("10-minute rain (mm)", DEPTHS), {}), (table("Total rain since midnight (mm)", SUMS), {}),
    (table("P", DEPTHS).replace("t (", "Time from start ("), {"totals": "interval"}),
    ("t (min),Cumulative rain (mm),Wind (m/s),Period of rain (days)\n0,3,9,1\n10,5,9,1\n20,10,9,1\n30,18,9,1\n", {}),
    ("t (min),P\n0,0\n10,2\n20,5\n35,12\n", {"totals": "interval"})], ids=range(14))
def test_each_total_falls_evenly_since_the_row_before(swme, text, keys):
    result = swme.run(case(swme, text, **keys))
    assert fallen(result) == pytest.approx(2 + 5 + 8 / 2, rel=1e-12) and not result.summary["warnings"]


@pytest.mark.parametrize("text, keys", [
    (USGS, {"steps": True}), (table("P", DEPTHS).replace("t (", "start time ("), {"totals": "interval"}),
    (table("P", DEPTHS).replace("t (", "Time at start ("), {"totals": "interval"})], ids=range(3))
def test_rows_may_begin_their_intervals(swme, text, keys):
    assert fallen(swme.run(case(swme, text, **keys))) == pytest.approx(2 + 5 / 2, rel=1e-12)


@pytest.mark.parametrize("text, keys, hours", [
    (table("0.5 h rain (mm)", [0, 2, 3], minutes=30), {}, 1),
    ("Date,Daily rain (mm)\n2024-03-30,0\n2024-03-31,2\n2024-04-01,3\n", {"time_zone": "Europe/Zurich"}, 47)],
                         ids=["fraction", "summer time"])
def test_period_in_the_heading(swme, text, keys, hours):
    assert fallen(swme.run(case(swme, text, end=3600 * hours, **keys))) == pytest.approx(5, rel=1e-12)


def test_check_shows_where_a_running_sum_starts(swme):
    assert "rows from t = 0 to 2400 s" in swme.check(case(swme, table("P", SUMS), totals="cumulative"))


def test_no_rain_is_held_beyond_the_totals(swme):
    result = swme.run(case(swme, "t (min),P\n30,4\n40,6\n", end=7200, totals="interval", hold=True))
    assert fallen(result) == pytest.approx(10, rel=1e-12)


@pytest.mark.parametrize("text, keys, depth, warning", [
    (table("P", [4, 2, 0, 0]), {"totals": "interval"}, 2, "first total .* fell before the run"),
    (table("P", [1, 4, 0, 6]), {"totals": "cumulative"}, 6, "starts again from zero"),
    ("# rainfall in mm\n" + table("P", [6, 6], minutes=60), {}, 2.5, "is read as mm/h.*totals: interval")],
                         ids=range(3))
def test_warnings(swme, text, keys, depth, warning):
    result = swme.run(case(swme, text, **keys))
    assert fallen(result) == pytest.approx(depth, rel=1e-12) and re.search(warning, result.summary["warnings"][0])


@pytest.mark.parametrize("text, keys, pattern", [
    (table("precip_in", DEPTHS), {}, "'precip_in'.*'totals: interval'.*'totals: cumulative'"),
    ("# rain in inches\n" + table("P", DEPTHS), {}, "rain in inches.*'totals: interval'"),
    (table("Total rain (mm)", SUMS), {}, "'totals: cumulative'"), (table("cum_rain", SUMS), {}, "'cum_rain'.*totals"),
    (table("Rain (10 min)", DEPTHS), {}, "may be depths"), (table("Rain (mm/5min)", DEPTHS), {}, "further apart"),
    (table("Rain (0.1 mm)", DEPTHS), {}, "'unit: 0.1 mm'"),
    (table("P", DEPTHS), {"totals": "cumulative"}, "falls from 8 to 1 mm at t = 2400 s"),
    (table("P (mm/h)", DEPTHS), {"totals": "interval"}, "'mm/h', which is not the depth"),
    (table("Hourly rain (mm)", DEPTHS), {}, "other intervals"),
    (table("Rain last 24 h (in)", SUMS), {}, "other intervals"),
    ("t,P (mm),RH\n0,1,80\n9,1,80\n", {"totals": "interval"}, "2 values in 't,P \\(mm\\),RH'"),
    (table("Total rain since 9am (mm)", [0, 5, 0, 2]), {}, "'totals: cumulative'"),
    (table("Daily rain", SUMS, minutes=60), {}, "may be depths"),
    (table("P", [1]), {"totals": "interval"}, "two rows")], ids=range(15))
def test_refusals(swme, text, keys, pattern):
    message = swme.refusal(case(swme, text, **keys))
    assert re.search(pattern, message), message
