"""Hydrographs as people save them."""
import re

import pytest

CASE = {"grid": {"x": [0, 1e5], "cells": 2}, "initial": {"depth": 1}, "time": {"end": 7200},
        "boundaries": {"west": {"type": "inflow", "discharge": {"file": "q.csv"}}}}
VOLUME = 1800 * (0.5 + 2.25) / 2 + 5400 * (2.25 + 1) / 2
PLAIN = "time,discharge\n0,0.5\n1800,2.25\n7200,1\n"
SAME = {
    "plain": PLAIN, "no header": PLAIN.partition("\n")[2], "no last newline": PLAIN.strip(),
    "mark": PLAIN.encode("utf-8-sig"), "utf-16": PLAIN.replace(",", "\t").encode("utf-16"),
    "utf-16 be": PLAIN.encode("utf-16-be"),
    "code page": "Pegel Süd\nZeit [s];Abfluß [m³/s]\n0;0,5\n1800;2,25\n7200;1\n".encode("cp1252"),
    "crlf": PLAIN.replace("\n", "\r\n"), "cr": PLAIN.replace("\n", "\r"),
    "title and blank rows": "Flood of 2024, gauge 7\n\ntime,Q,,\n,,,\n0,0.5,,\n\n1800,2.25,,\n# peak\n7200,1,,\n,,,\n",
    "blanks": "# t (h)  Q (m3/s)\n 0    0.5\n 0.5  2.25\n 2.0  1e0\n",
    "quoted commas": '"t","Q"\n"0","0,5"\n"1800","2,25"\n"7200","1"\n',
    "tabs and commas": "t (min)\tQ\n0\t0,5\n30\t2,25\n120\t1\n",
    "hours": "time_hours,flow\n0,0.5\n0.5,2.25\n2,1\n", "row of units": "time,Q\nmin,m3/s\n0,0.5\n30,2.25\n120,1\n",
    "wide brackets": "時間（min）,Q\n0,0.5\n30,2.25\n120,1\n",
    "swapped": "Q,time\n0.5,0\n2.25,1800\n1,7200\n", "row numbers": ",time,Q\n0,0,0.5\n1,1800,2.25\n2,7200,1\n",
    "remarks": "time,Q,note\n0,0.5,start\n1800,2.25,\n7200,1,end\n",
    "leap day": "date,Q\n2024-02-29 23:00,0.5\n2024-02-29 23:30:00,2.25\n2024-03-01T01:00Z,1\n",
    "summer time": "2024-03-31T01:00+01:00,0.5\n2024-03-31T01:30+01:00,2.25\n2024-03-31T04:00+02:00,1\n",
    "date and clock": "Datum;Uhrzeit;Q\n31.12.2023;23:00;0,5\n31.12.2023;23:30;2,25\n01.01.2024;01:00;1\n",
    "date and clock among blanks": "date Q\n2024/05/31 8:00 0.5\n2024/05/31 8:30 2.25\n2024/05/31 10:00 1\n",
    "clock": "time,Q\n11:30 AM,0.5\n12:00 PM,2.25\n1:30 PM,1\n"}


def write(swme, text, name="q.csv"):
    (swme.directory / name).write_bytes(text if isinstance(text, bytes) else text.encode())


@pytest.mark.parametrize("text", SAME.values(), ids=SAME.keys())
def test_same_hydrograph(swme, text):
    write(swme, text)
    assert swme.run(CASE).summary["volume"]["inflow"] == pytest.approx(VOLUME, rel=1e-13)


@pytest.mark.parametrize("column", ["Q", "q (m3/s)", 3])
def test_choice_of_column(swme, column):
    write(swme, "time,Qmin,Q (m3/s)\n0,9,0.5\n1800,9,2.25\n7200,9,1\n")
    assert swme.run(CASE, boundaries__west__discharge__column=column).summary["volume"]["inflow"] == pytest.approx(
        VOLUME, rel=1e-13)


def test_ends_are_held_on_request(swme):
    write(swme, "100,0.5\n1900,2.25\n7300,1\n")
    result = swme.run(CASE, boundaries__west__discharge__hold=True, time__end=8300)
    assert result.summary["volume"]["inflow"] == pytest.approx(50 + VOLUME + 1000, rel=1e-13)
    assert "3 rows from t = 100 to 7300 s" in result.stdout


def test_dated_series_share_one_start(swme):
    write(swme, SAME["leap day"])
    write(swme, "2024-02-29 22:00,0\n2024-03-01 02:00,4\n", "early.csv")
    case = {**CASE, "sources": {"area": 1, "discharge": {"file": "early.csv"}}}
    result = swme.run(case)
    assert result.summary["volume"]["inflow"] == pytest.approx(VOLUME + 2 * 7200, rel=1e-13)
    result.assert_same_bits(swme.run(result.directory / "case.yaml"))
    later = swme.run(case, time={"start": "2024-02-29 23:30", "end": 5400})
    assert later.summary["volume"]["inflow"] == pytest.approx(5400 * (3.25 / 2 + 2.25), rel=1e-13)


@pytest.mark.parametrize("text, pattern", [
    ("", "q.csv: .*found none"), ("time,Q\n", "found none"), (b"PK\x03\x04\x00\x00", "plain text"),
    ("0,1\n1800,2\n900,3\n7200,1\n", "q.csv:3: expected a later time"),
    ("0,1\n0,2\n7200,1\n", "q.csv:2: expected a later time"),
    ("t,Q\n0,1\n\n1800,\n7200,1\n", "q.csv:4: the value is missing"),
    ("t,Q\n0,1\n1800,NaN\n7200,1\n", "q.csv:3: .*'NaN'"),
    ("t,Q\n0,n/a\n0.1,1\n7200,1\n", "q.csv:2: .*'n/a'"), ("0,1\n9,-9999\n7200,1\n", "q.csv:2: -9999 marks a gap"),
    ("t,Q\nNaN,1\n0,1\n7200,1\n", "q.csv:2: .*a time beside"), ("1 Mar 2024 10:00,1\n2 Mar 2024 10:00,1\n", "none"),
    ("0,1\n9,-2\n7200,1\n", "q.csv:2: .*0 or more"), ("0,1\n7200,1\ntotal,2\n", "q.csv:3: .*'total'"),
    ("t,Q\n0,1\n1800,2,25\n7200,1\n", "q.csv:3: .*semicolons"), ("t,Q\n0,0,5\n7200,1,0\n", "q.csv:2: .*semicolons"),
    ("0;0,5\n1.800;2\n7200;1\n", "q.csv:2: .*thousands"), ("0\t1\n7,200\t1\n", "q.csv:2: .*decimals or thousands"),
    ("t,a,b\n0,1,2\n7200,1,2\n", "column: NAME"), ("t (weeks),Q\n0,1\n7200,1\n", "unit of time"),
    ("t,Q (l/s)\n0,1\n7200,1\n", "metres and seconds"), ("t,flow_cfs\n0,1\n7200,1\n", "metres and seconds"),
    ("01/02/2024,1\n02/02/2024,1\n", "q.csv:1: .*more than one way"),
    ("2023-02-28,1\n2023-02-29,1\n", "q.csv:2: expected a date"),
    ("0,1\n7199,1\n", "ends at t = 7199 s, before the run does at 7200 s"), ("5,1\n7200,1\n", "starts at t = 5 s")],
                         ids=str)
def test_refusals(swme, text, pattern):
    write(swme, text)
    message = swme.refusal(CASE)
    assert re.search(pattern, message), message
