"""The dates, clocks and zones of series."""
import re

import pytest
import yaml

CASE = {"grid": {"x": [0, 1e5], "cells": 2}, "initial": {"depth": 1}, "time": {"end": 1}}
NOON = {"start": "2024-05-31 12:00Z", "end": 1}


def table(head, *times, separator=","):
    return "".join([f"{head}\n"] * bool(head) + [f"{time}{separator}1.5\n" for time in times])


def case(swme, text, time=CASE["time"], **keys):
    """With a source for each text"""
    texts = [text] if isinstance(text, str) else text
    for number, own in enumerate(texts):
        (swme.directory / f"q{number}.csv").write_text(own, encoding="utf-8")
    sources = [{"area": 1, "discharge": {"file": f"q{k}.csv", "hold": True, **keys}} for k in range(len(texts))]
    return {**CASE, "time": {key: value for key, value in time.items() if value}, "sources": sources}


def spans(report):
    return [(float(first), float(last)) for first, last in re.findall(r"rows from t = (\S+) to (\S+) s", report)]


# Each runs from 23:00 on 14 March 2023 to 01:30 on the next day.
DATED = {
    "hhmm": (table("Date,Time,Q", "14Mar2023,2300", "14Mar2023,2400", "15Mar2023,0130"), {}),
    "hhmm without zeros": (table("Date,Time,Q", "2023-03-14,2300", "2023-03-15,0", "2023-03-15,130"), {}),
    "hour and minute": (table("Date,Hour,Minute,Q", "2023-03-14,23,0", "2023-03-15,1,30"), {}),
    "seconds": (table("Year,Month,Day,Hour,Minute,Second,Q", "2023,3,14,23,0,0", "2023,3,14,23,0,30",
                      "2023,3,15,1,30,0"), {}),
    "short year in parts": (table("YY,MM,DD,hh,mm,Q", "23,3,14,23,0", "23,3,15,1,30"), {}),
    "clock first": (table("Time,Date,Q", "23:00,2023-03-14", "01:30,2023-03-15"), {}),
    "clock first without a heading": (table("", "23:00,2023-03-14", "01:30,2023-03-15"), {}),
    "midnight in the date": (table("Date,Time,Q", "3/14/2023 0:00,23:00", "3/15/2023 0:00,1:30"), {}),
    "p. m.": (table("t;Q", "14/03/2023 11:00:00 p. m.", "15/03/2023 01:30:00 a.m.", separator=";"), {}),
    "name in a comment": (table("# STN,YYYYMMDD,HHMM,RH", "260,20230314,2300", "260,20230315,130"), {"column": "RH"}),
    "table above": (table("lat,lon\n47.1,8.2\n\nt,Rhine", "2023-03-14T23:00", "2023-03-15T01:30"), {"column": "rhine"}),
    "clock apart": (table("Date,Site,Time,Q", "2023-03-14,Weir,23:00", "2023-03-15,Weir,01:30"), {}),
    "month first": (table("t,Q", "3/14/2023 11:00 PM", "3/15/2023", "3/15/2023 1:30 AM"), {}),
    "day first": (table("t,Q", "14/03/2023 23:00", "15/03/2023 01:30"), {}),
    "newest first": (table("t,Q", "15/03/2023 01:30", "15/03/2023 00:00", "14/03/2023 23:00"), {}),
    "short year": (table("t,Q", "3/14/23 23:00", "3/15/23 1:30"), {}),
    "spelt in the heading": (table("Date (dd.mm.yy),Q", "14.03.23 23:00", "15.03.23 01:30"), {}),
    "name": (table("Exported,1 April 2023\nt,Q", "14 March 2023 23:00", "15 March 2023 01:30"), {}),
    "name first": (table("t,Q", '"Mar 14, 2023 11:00 PM"', '"Mar 15, 2023 1:30 AM"'), {}),
    "German name": (table("t;Q", "14. März 2023 23:00", "15. Mrz. 2023 01:30", separator=";"), {}),
    "name among blanks": (table("Date Time Q", "14 Mar 2023 11:00 PM", "15 Mar 2023 01:30 AM", separator=" "), {}),
    "numbered rows": (table("Cycle Date Time Flow Residual\nNumber yyyy mm dd hh mi ssf f f",
                            "1) 2023/03/14 23:00:00 2", "2) 2023/03/15 01:30:00 2", separator=" "), {"column": "Flow"}),
    "format of two columns": (table("Date;Time;Q", "14Mar2023;2300", "14Mar2023;2400", "15Mar2023;130", separator=";"),
                              {"time_format": "%d%b%Y,%H%M"}),
    "format of the date": (table("t,Q", "14.03.23 23:00", "15.03.23 01:30"), {"time_format": "%d.%m.%y"}),
    "day of the year": (table("id,year,doy,hhmm,Q", "7,2023,73,2300", "7,2023,74,130"), {"time_format": "%Y %j %H%M"}),
    "weekday": (table("t,Q", '"Tue, 14 Mar 2023 23:00:00.0 GMT"', '"Wed, 15 Mar 2023 00:00:00.0 Z"',
                      '"Wed, 15 Mar 2023 03:30:00.0 +0200"'),
                {"time_format": "%a, %d %b %Y %H:%M:%S.%f %z"}),
    "seconds since 1970": (table("t,Q", 1678834800, 1678843800), {"time_format": "%s"})}


@pytest.mark.parametrize("text, keys", DATED.values(), ids=DATED.keys())
def test_same_dates(swme, text, keys):
    report = swme.check(case(swme, text, {"start": "2023-03-15 00:00", "end": 1}, **keys))
    assert spans(report) == [(-3600, 5400)] and "warning" not in report


@pytest.mark.sampled(3)
@pytest.mark.parametrize("text, keys", DATED.values(), ids=DATED.keys())
def test_the_result_records_a_start_that_it_can_read(swme, text, keys):
    recorded = swme.run(case(swme, text, **keys)).directory / "case.yaml"
    assert spans(swme.check(recorded)) == [(0, 9000)]


@pytest.mark.parametrize("times, start, expected", [
    (["23:30", "00:00", "00:30"], None, (0, 3600)), (["23:30", "00:00", "00:30"], "00:15", (-2700, 900)),
    (["11:00 PM", "12:00 AM", "12:00 PM", "24:00", "06:00"], None, (0, 31 * 3600))], ids=str)
def test_clock_passes_midnight(swme, times, start, expected):
    assert spans(swme.check(case(swme, table("t,Q", *times), {"start": start, "end": 1}))) == [expected]


@pytest.mark.parametrize("head, keys, hours", [
    ("Time (GMT),Q", {}, 0), ("Zeit (MESZ),Q", {}, 2), ('"Date Time, GMT-04:00",Q', {}, -4), ("time_utc+1,Q", {}, 1),
    ("# Time zone: EDT\nt,Q", {}, -4), ("#TZUTC+10|*|\nt,Q", {}, 10), ("# date: 2024-06-01 10:00 CEST\nt,Q", {}, 0),
    ("time_est,Q", {}, -5), ("t,Q", {"time_zone": "+05:30"}, 5.5), ("Time (IST),Q", {"time_zone": "+1"}, 1),
    ("Time (local),Q", {"time_zone": "America/Chicago"}, -5), ("From (UTC),Q", {}, 0),
    ("# Data from NOAA, times in UTC\nt,Q", {}, 0)], ids=str)
def test_zone(swme, head, keys, hours):
    report = swme.check(case(swme, table(head, "2024-05-31 00:00", "2024-06-01 00:00"), NOON, **keys))
    assert spans(report) == [(3600 * (-12 - hours), 3600 * (12 - hours))] and "warning" not in report


@pytest.mark.parametrize("head, quoted", [
    ("Time (IST),Q", "IST"), ("Time (LST/LDT),Q", "LST/LDT"), ("Zeit (MEZ/MESZ),Q", "MEZ/MESZ"),
    ("Time (UTC+5.5),Q", "UTC+5.5"), ("# time zone: Berlin\nt,Q", "zone: Berlin"),
    ("# UTC offset: -07:00\nt,Q", "offset: -07:00"), ("Date (Eastern Time),Q", "Eastern"),
    ("# Times converted from UTC to local time\nt,Q", "to local")], ids=str)
def test_zone_that_is_not_understood_is_quoted(swme, head, quoted):
    report = swme.check(case(swme, table(head, "2024-05-31 00:00", "2024-06-01 00:00"), NOON))
    assert re.search(f"^warning.*{re.escape(quoted)}.*time_zone: ", report, re.M)


@pytest.mark.parametrize("times, quoted", [(("2023-03-14,23", "2023-03-15,1"), "'23' is not read as the clock"),
                                           (("14Mar2023,0", "14Mar2023,100"), "'0' beside the date '14Mar2023'")])
def test_part_of_a_time_that_is_not_read_is_quoted(swme, times, quoted):
    assert re.search(f"^warning.*{quoted}.*time_format", swme.check(case(swme, table("Date,Time,Q", *times))), re.M)


def test_zone_that_is_written_into_the_format_counts(swme):
    text = table("t,Q", "2024-05-31T00:00 EDT", "2024-06-01T00:00 EDT")
    assert spans(swme.check(case(swme, text, NOON, time_format="%Y-%m-%dT%H:%M EDT"))) == [(-8 * 3600, 16 * 3600)]


@pytest.mark.parametrize("head, clock, hours", [("Elapsed", "5:00", 5), ("Run", "48:00", 48), ("Clock", "5:00", 53)])
def test_clock_before_a_date_may_count_the_whole_record(swme, head, clock, hours):
    text = table(f"{head},Date,Q", "0:00,2024-05-30", f"{clock},2024-06-01")
    assert spans(swme.check(case(swme, text))) == [(0, hours * 3600)]


@pytest.mark.parametrize("note, hours", [("Times for 2024 (UTC)", 2), ("Retrieved 2 June 2024 UTC", 0)])
def test_zone_of_a_note_counts_unless_it_dates_the_file(swme, note, hours):
    text = table(f"# {note}\nt,Q", "2024-05-31 00:00", "2024-06-01 00:00")
    assert spans(swme.check(case(swme, text, {"start": "2024-05-31 00:00 CEST", "end": 1})))[0][0] == 3600 * hours


def test_summer_time_of_a_place_ends(swme):
    clocks = [f"2024-10-27 {clock}" for clock in ("01:30", "02:30", "02:00", "02:30", "03:00")]
    assert spans(swme.check(case(swme, table("t,Q", *clocks), time_zone="Europe/Zurich"))) == [(0, 9000)]


RIVER = table("t,tz_cd,Q", "2022-01-09 06:00,EST", "2022-08-09 06:00,EDT", "2022-08-09 09:00,EDT")
TIDE = table('"Date","Time (GMT)","Q"', '"2022/08/09","00:00"', '"2022/08/09","17:00"')


@pytest.mark.parametrize("start", [None, "2022-08-09 06:00", "2022-08-09 10:00Z"])
@pytest.mark.parametrize("order", [1, -1])
def test_records_in_two_zones_keep_together(swme, start, order):
    report = swme.check(case(swme, [RIVER, TIDE][::order], {"start": start, "end": 1}))
    river, tide = spans(report)[::order]
    assert tide[1] - river[1] == 4 * 3600
    assert ("the one without a zone is taken as" in report) == (start == "2022-08-09 06:00")
    if start and order == 1:
        assert river[1] == 3 * 3600


@pytest.mark.parametrize("text, keys, pattern", [
    (table("Date,Time,Q", "14Xyz2023,0000", "14Xyz2023,0100"), {}, "q0.csv:2: .*'0000' beside the date '14Xyz2023'"),
    (table("Date,Time,Q", "2023-03-14,0", "2023-03-14,30"), {}, "q0.csv:3: expected a later time.*time_format"),
    (table("t,Q", "12/03/2024", "13/03/2024", "03/14/2024"), {}, "q0.csv:4: expected a date, as in the first row"),
    (table("t,Q", "2024-05-31 08:00", "2024-05-31 09:00 x"), {}, "q0.csv:3: .*'2024-05-31 09:00 x'"),
    (table("Time (mm:ss),Q", "00:00", "00:30"), {}, "q0.csv:2: .*'time_format: \"%M:%S\"'"),
    (table("t,Q", "14Mar2023 2300", "14Mar2023 2330", "15Mar2023 130"), {"time_format": "%d%b%Y %H%M"}, "q0.csv:4: "),
    (table("t,Q", "2023 364", "2023 365", "2023 366"), {"time_format": "%Y %j"}, "q0.csv:4: "),
    (table("t,Q", "01/04/24", "31/03/24"), {}, "more than one way"),
    (table("t,Q", "12:30", "1:00"), {}, "q0.csv:3: expected a later time"),
    (table("t,Q", "30 Feb 2024", "1 Mar 2024"), {}, "q0.csv:2: "),
    (table("t,Q", "2024-05-31"), {"time_format": "%d.%m.%Y"}, "'%d.%m.%Y, 2.5', and found none up to '2024-05-31,1.5'"),
    (table("t,Q", 0), {"time_format": "dd.mm.yyyy"}, "time_format: expected a format"),
    (table("t,Q", 0, 1), {"time_zone": "UTC"}, "q0.csv:2: 'time_zone' needs dates"),
    (table("t,Q", "2024-05-31"), {"time_zone": "Europe/Atlantis"}, "time_zone: .*'Europe/Atlantis'")], ids=str)
def test_refusals(swme, text, keys, pattern):
    message = swme.refusal(case(swme, text, **keys))
    assert re.search(pattern, message), message


def test_the_lines_that_a_message_offers_settle_an_ambiguous_date(swme):
    text = table("t,Q", "05/06/2024 08:00", "06/06/2024 08:00")
    lines = re.findall("'(time_format: .*?)'", swme.refusal(case(swme, text)))
    assert [spans(swme.check(case(swme, text, **yaml.safe_load(line)))) for line in lines] == [
        [(0, 86400)], [(0, 31 * 86400)]]
