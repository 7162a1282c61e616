"""Hydrographs as people save them."""
import re

import pytest

from support.program import ENVIRONMENT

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
    "line breaks in quotes": 'time,"Flow\n(l/s)",note\n0,500,"two\n""lines"""\n1800,2250,6" pipe\n7200,1000,"open\n',
    "stray quotes": 'time,Q,note\n0,0.5,"a\n1800,2.25,b\n7200,1,pipe 6"\n',
    "number in quotes": 't,Q,note\n0,0.5,"gate opened\n2 m, by hand"\n1800,2.25,\n7200,1,\n',
    "narrow spaces": "t;Q (l/s)\n0;500\n1\u202f800;2\u202f250,0\n7\u202f200;1\u202f000\n",
    "ditto marks": 'time,Q,note\n0,0.5,"\n1800,2.25,"\n7200,1,"\n',
    "named among others": "t,stage,flow,sigma\n0,9,0.5,1\n1800,9,2.25,1\n7200,9,1,1\n",
    "seconds beside a named month": "Date,t (s),Q\n3 May 2024,0,0.5\n3 May 2024,1800,2.25\n3 May 2024,7200,1\n",
    "leap day": "date,Q\n2024-02-29 23:00,0.5\n2024-02-29 23:30:00,2.25\n2024-03-01T01:00Z,1\n",
    "summer time": "2024-03-31T01:00+01:00,0.5\n2024-03-31T01:30+01:00,2.25\n2024-03-31T04:00+02:00,1\n",
    "date and clock": "Datum;Uhrzeit;Q\n31.12.2023;23:00;0,5\n31.12.2023;23:30;2,25\n01.01.2024;01:00;1\n",
    "date and clock among blanks": "date Q\n2024/05/31 8:00 0.5\n2024/05/31 8:30 2.25\n2024/05/31 10:00 1\n",
    "stamps": "202405312300 0.5\n202405312330 2.25\n202406010100 1\n",
    "stamps with T": "time,Q\n20240531T230000Z,0.5\n20240531T233000Z,2.25\n20240601T010000Z,1\n",
    "parts of a date": "Year,Month,Day,Hour,Minute,Q\n2024,5,31,23,0,0.5\n2024,5,31,23,30,2.25\n2024,6,1,1,0,1\n",
    "gaps outside the run": "t,Q\n-90,NaN\n-60,1\n-30,-999\n0,0.5\n1800,2.25\n7200,1\n8000,\n9000,-3\n",
    "litres": "t,Q (l/s)\n0,500\n1800,2250\n7200,1000\n", "suffix": "t_min,flow_l_s\n0,500\n30,2250\n120,1000\n",
    "quoted thousands": 't,Q [L s-1]\n0,500.0\n"1,800","2,250.0"\n"7,200","1,000"\n',
    "German thousands": "Zeit;Q in l/s\n0;500\n1.800;2.250,0\n7.200;1.000\n",
    "Swiss thousands": "t;Q (l/s)\n0;500\n1'800;2'250\n7'200;1'000\n",
    "notes": "# time in hours\n# peak of 2.25 m3/s\n# discharge in litres per second\n0,500\n0.5,2250\n2,1000\n",
    "title among blanks": "Discharge of the brook in m3/h\n0 1800\n1800 8100\n7200 3600\n",
    "qualifier": "time (UTC),Q (measured)\n0,0.5\n1800,2.25\n7200,1\n",
    "level beside it": "t,W [cm],Q [m³/s]\n0,9,0.5\n1800,9,2.25\n7200,9,1\n",
    "logger": '"TOA5","CR1000","7"\n"TIMESTAMP","RECORD","Flow"\n"TS","RN","l/s"\n"","","Avg"\n'
              '"2024-05-31 08:00:00",0,500\n"2024-05-31 08:30:00",1,2250\n"2024-05-31 10:00:00",2,1000\n',
    "USGS": "# Discharge, cubic feet per second\n# Gage height, feet\n"
            "agency_cd\tsite_no\tdatetime\ttz_cd\t7_00060\t7_00060_cd\t8_00065\n5s\t15s\t20d\t6s\t14n\t10s\t14n\n"
            + "".join(f"USGS\t00000001\t2024-11-03 {time}\t{q / 0.3048**3!r}\tP\t3.1\n" for time, q in (
                ("01:00\tEDT", 0.5), ("01:30\tEDT", 2.25), ("02:00\tEST", 1)))
            + "USGS\t1\t2024-11-04 02:00\tEST\tIce\n",
    "eHYD": "Messstelle:  ;Ort\nHZB-Nummer:  ;200000\nPegelnullpunkt:\n gültig seit:  ;Höhe [m ü.A.]\n"
            "  01.01.1951 ;565,95\nEinheit:     ;m³/s\nWerte:\n31.12.2023 23:00:00;  0,500\n"
            "31.12.2023 23:30:00;  2,250\n01.01.2024 01:00:00;  1,000\n01.01.2024 02:00:00;  Lücke\n".encode("cp1252"),
    "GRDC": "# Field delimiter: ;\n# missing values are indicated by -999.000\n# Catchment area (km²): 12.0\n"
            "# Unit of measure:  m³/s\n# DATA\nYYYY-MM-DD;hh:mm; Value\n2024-05-31;08:00;  0.500\n"
            "2024-05-31;08:30;  2.250\n2024-05-31;10:00;  1.000\n2024-06-01;--:--; -999.000\n".encode("cp1252"),
    "BAFU": "Stationsname;Stationsnummer;Parameter;Parametereinheit;Zeitstempel;Zeitpunkt_des_Auftretens;Wert;Status\n"
            + "".join(f"Ort;9999;Abfluss;l/s;2024-05-31 {time}:00+01:00;;{q};Freigegeben\n" for time, q in (
                ("08:00", "500.000"), ("08:30", "2250"), ("10:00", "1000"))),
    "NRFA": "file,timestamp,2024-06-01T12:00:00\nstation,id,99999\ndataType,units,m3/s\ndata,first,2024-05-31\n"
            "data,last,2024-05-31\n2024-05-31T08:00,0.5\n2024-05-31T08:30,2.25,E\n2024-05-31T10:00,1\n",
    "TELEMAC": "# liquid boundaries\nT SL(1) Q(2)\ns m m3/s\n0 9 0.5\n1800. 9 2.25\n7200. 9 1\n",
    "clock": "time,Q\n11:30 AM,0.5\n12:00 PM,2.25\n1:30 PM,1\n"}


def write(swme, text, name="q.csv"):
    (swme.directory / name).write_bytes(text if isinstance(text, bytes) else text.encode())


@pytest.mark.parametrize("text", SAME.values(), ids=SAME.keys())
def test_same_hydrograph(swme, text):
    write(swme, text)
    assert swme.run(CASE).summary["volume"]["inflow"] == pytest.approx(VOLUME, rel=1e-13)


def test_row_within_quotes_is_named(swme):
    write(swme, SAME["stray quotes"])
    assert re.search("^warning.*q.csv:3 is read as a row", swme.check(CASE), re.M)


@pytest.mark.parametrize("column", ["Q", "q (m3/s)", 3])
def test_choice_of_column(swme, column):
    write(swme, "time,Qmin,Q (m3/s)\n0,9,0.5\n1800,9,2.25\n7200,9,1\n")
    assert swme.run(CASE, boundaries__west__discharge__column=column).summary["volume"]["inflow"] == pytest.approx(
        VOLUME, rel=1e-13)


def test_a_missing_column_is_blamed_on_the_case(swme):
    write(swme, PLAIN)
    message = swme.refusal(CASE, boundaries__west__discharge__column="S")
    assert re.search(r"case\d+\.yaml.*discharge.*q\.csv.*'S', found 0", message), message


@pytest.mark.sampled(2)
@pytest.mark.parametrize("unit, factor", [
    ("cfs", 0.3048**3), ("ft^3/s", 0.3048**3), ("cubic feet per second", 0.3048**3), ("m³ s⁻¹", 1), ("mÂ³/s", 1),
    ("cumecs", 1), ("m3/day", 1 / 86400), ("ML/d", 1e3 / 86400), ("gpm", 231 * 0.0254**3 / 60), ("L/min", 1e-3 / 60),
    ("1000 m3/d", 1e3 / 86400), ("thousand acre-ft/day", 43560e3 * 0.3048**3 / 86400),
    ("imperial gallons/min", 4.54609e-3 / 60), ("MGD", 231e6 * 0.0254**3 / 86400)])
def test_unit_of_a_discharge_in_any_place(swme, unit, factor):
    rows = "0,2\n7200,2\n"
    files = [f"t,Q ({unit})\n{rows}", f"t,Q\ns,{unit}\n{rows}", f"Units: {unit}\nt,Q\n{rows}", rows]
    for number, text in enumerate(files):
        write(swme, text, f"{number}.csv")
    sources = [{"area": 1, "discharge": {"file": f"{number}.csv"}} for number in range(len(files))]
    sources[-1]["discharge"]["unit"] = unit
    report = swme.check({**CASE, "boundaries": {}, "sources": sources})
    assert list(map(float, re.findall(r"^source .*: (\S+) m", report, re.M))) == pytest.approx([2 * factor] * 4)
    assert report.count("are converted to") == (4 if factor != 1 else 0)


@pytest.mark.sampled(4)
@pytest.mark.parametrize("top, warned", [
    ("# at the foot of the weir\n# data of the Lake Yard gauge\nt,v", True), ("t,Ft Collins stage", True),
    ("# Station elevation (ft): 400\nt,v", False), ("# level 12 km upstream\nt,Level (NAVD88)", False),
    ("# level converted from feet to m\nt,v", False), ("Business unit: Hydrology\nt,W km 12", False),
    ("t,Level (Rhine)", True)], ids=str)
def test_words_that_only_look_like_a_unit(swme, top, warned):
    write(swme, f"{top}\n0,2\n7200,2\n")
    report = swme.check({**CASE, "boundaries": {"west": {"type": "level", "surface": {"file": "q.csv"}}}})
    assert "west: 2 m;" in report and ("is not taken for a unit" in report) == warned


def test_level_from_a_gauge(swme):
    write(swme, "# Höhe des Nullpunkts [m ü.A.]\n# Wasserstand in cm\nt;W\n0;150\n7200;150\n")
    case = {**CASE, "bed": 400, "boundaries": {"west": {"type": "level", "surface": {"file": "q.csv"}}}}
    assert re.search("west: 1.5 m;.*never reaches the bed", swme.check(case), re.S)
    report = swme.check(case, boundaries__west__surface__offset=399.5)
    assert "west: 401 m;" in report and "warning" not in report
    assert "found 'cfs'" in swme.refusal(case, boundaries__west__surface__unit="cfs")


def test_keys_settle_what_a_file_leaves_open(swme):
    write(swme, "t;Q (cfs)\n0;1.500\n2;1.500\n")
    keys = {"file": "q.csv", "time_unit": "h", "unit": "l/s"}
    for decimal, expected in (("point", 0.0015), ("comma", 1.5)):
        report = swme.check(CASE, boundaries__west__discharge={**keys, "decimal": decimal})
        assert f"west: {expected} m" in report and "to 7200 s" in report and "names the unit 'cfs'" in report


def test_held_series_that_misses_the_run(swme):
    write(swme, "1588334400,1\n1588341600,2\n")
    assert "hardly anything but a held value" in swme.check(CASE, boundaries__west__discharge__hold=True)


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
    ("t,Q\nNaN,1\n0,1\n7200,1\n", "q.csv:2: .*a time beside"),
    ("8h30,1\n9h00,1\n", "found none up to '9h00,1'.*time_format"),
    ('t,Q,note\n0,1,"a\nb"\n7200,x\n', "q.csv:4: .*'x'"),
    ("t,Rhine,Q error\n0,1,2\n7200,1,2\n", "column: NAME"), ("t,Q (1000s of cfs)\n0,1\n7200,1\n", "'unit: 1000 cfs'"),
    ("t,Discharge_m3s,Value\n0,1,2\n7200,1,2\n", "column: NAME"),
    ("t,Q (m3/s x 2)\n0,1\n7200,1\n", "'unit: 0.5 m3/s'"),
    ("0,1\n9,-2\n7200,1\n", "q.csv:2: .*0 or more"), ("0,1\n7200,1\ntotal,2\n", "q.csv:3: .*'total'"),
    ("t,Q\n0,1\n1800,2,25\n7200,1\n", "q.csv:3: .*semicolons"), ("t,Q\n0,0,5\n7200,1,0\n", "q.csv:2: .*semicolons"),
    ("0;0,5\n1.800;2\n7200;1\n", "q.csv:2: .*thousands"), ("0\t1\n7,200\t1\n", "q.csv:2: .*decimals or thousands"),
    ("t,a,b\n0,1,2\n7200,1,2\n", "column: NAME"), ("t (months),Q\n0,1\n7200,1\n", "unit of time"),
    ("t,Q (bbl/d)\n0,1\n7200,1\n", "found 'bbl/d'"), ("t,Q_kg/s\n0,1\n7200,1\n", "unit of discharge"),
    ("t,Q [TCM]\n0,1\n7200,1\n", "found 'TCM'"), ("t,Q (Mm3/d)\n0,1\n7200,1\n", "found 'Mm3/d'"),
    ("Einheit: Eimer\nt,Q\n0,1\n7200,1\n", "q.csv:1: .*'Eimer'"), ("t,W (cm)\n0,1\n7200,1\n", "another quantity"),
    ("# flow in bbl/d\n0,1\n7200,1\n", "q.csv:1: .*'bbl/d'"),
    ("t,q (l/s/km2)\n0,1\n7200,1\n", "another quantity"), ("t,Q\ns,slugs\n0,1\n7200,1\n", "found 'slugs'"),
    ("# flow in cfs\n# formerly in l/s\n0,1\n7200,1\n", "q.csv:2: .*line 1 names 'cfs'"),
    ("t,Q,unit\n0,1,l/s\n7200,1,cfs\n", "q.csv:3: the unit changes"),
    ("1588334400,1\n1588341600,1\n", "after the run does; check that its times"),
    ("0,1\n2,1\n", "before the run does at 7200 s; check that its times"),
    ("date,Q\n2024-05-31 08:00,\n2024-05-31 09:00,1\n2024-06-01 09:00,1\n", "q.csv:2: the value is missing"),
    ("t,Q\n-9,1\n-5,\n1,1\n7200,1\n", "q.csv:3: the value is missing"),
    ("01/02/2024,1\n02/02/2024,1\n", "q.csv:1: .*more than one way"),
    ("2023-02-28,1\n2023-02-29,1\n", "q.csv:2: expected a date"),
    ("0,1\n7199,1\n", "ends at t = 7199 s, before the run does at 7200 s"), ("5,1\n7200,1\n", "starts at t = 5 s")],
                         ids=str)
def test_refusals(swme, text, pattern):
    write(swme, text)
    message = swme.refusal(CASE)
    assert re.search(pattern, message), message


@pytest.mark.parametrize("error", ["#DIV/0!", "#N/A", "#NAME?"])
@pytest.mark.parametrize("time, line", [("0", 2), ("1800", 3)])
def test_error_of_a_spreadsheet_is_no_comment(swme, error, time, line):
    write(swme, PLAIN.replace(f"\n{time},", f"\n{error},"))
    assert f"q.csv:{line}:" in swme.refusal(CASE)


def level(swme, top, **keys):
    write(swme, f"{top}\n0,200\n7200,200\n")
    return {**CASE, "boundaries": {"west": {"type": "level", "surface": {"file": "q.csv", **keys}}}}


@pytest.mark.parametrize("top", ["t,stage (ft x 100)", "t,stage*100 (ft)", "t,stage (0.01 ft)", "t,stage\ns,ft × 100",
                                 "t,stage (hundredths of a ft)", "Units: ft x 100\nt,v", "# stage in ft x 100\nt,v"])
def test_a_factor_is_settled_by_the_line_that_the_message_offers(swme, top):
    assert re.search("names a factor; .*'unit: 0.01 ft'", swme.refusal(level(swme, top)))
    report = swme.check(level(swme, top, unit="0.01 ft"))
    assert "west: 0.6096 m;" in report and "warning" not in report


@pytest.mark.parametrize("top, warning", [
    ("# scale factor: 0.01\nt,stage (m)", "'# scale factor: 0.01' .* names a factor.*'unit: 0.01 m'"),
    ("t,flow", "'flow' in .* names another quantity"), ("t,Gauge 7 cm", "'cm' in .* is not taken for a unit"),
    ("Parameter: water temperature\nt,v", "temperature' in .* names another quantity"),
    ("# 1/100 year flood on 10 x 10 m\n# flow and stage\nt,v", None)], ids=str)
def test_what_is_not_heeded_is_quoted_until_the_case_gives_the_unit(swme, top, warning):
    warnings = re.findall("^warning.*q.csv.*", swme.check(level(swme, top)), re.M)
    assert len(warnings) == bool(warning) and all(re.search(warning, text) for text in warnings)
    assert not re.search("^warning.*q.csv", swme.check(level(swme, top, unit="m")), re.M)


@pytest.mark.parametrize("unit, factor", [("bbl/d", 42 * 231 * 0.0254**3 / 86400), ("hm3/yr", 1e6 / 365.2422 / 86400),
                                          ("2.5 l/(10 s)", 2.5e-4), ("1/100 cfs", 0.01 * 0.3048**3)])
def test_the_case_may_give_any_unit(swme, unit, factor):
    write(swme, "t,Q (TCM)\n0,1\n7200,1\n")
    report = swme.check(CASE, boundaries__west__discharge__unit=unit)
    assert float(re.search(r"west: (\S+) m", report)[1]) == pytest.approx(factor, rel=1e-5)


@pytest.mark.parametrize("header, column", [("t,Q (cfs),Q", "Q"), ("t,q,Q", "Q"), ("time,3,2", "2"), ("t,Q,v", "v")])
def test_a_column_goes_by_its_own_name(swme, header, column):
    write(swme, f"{header}\n0,9,0.5\n1800,9,2.25\n7200,9,1\n")
    assert "west: 0.5 m" in swme.check(CASE, boundaries__west__discharge__column=column)


def test_the_named_column_may_come_before_an_unnamed_time(swme):
    write(swme, "Rhine,elapsed\n0.5,0\n2.25,1800\n1,7200\n")
    result = swme.run(CASE, boundaries__west__discharge__column="Rhine")
    assert result.summary["volume"]["inflow"] == pytest.approx(VOLUME, rel=1e-13)


def test_rating_of_the_usgs(swme):
    write(swme, '# //RATING_INDEP PARAMETER="Gage height (ft)"\n# //RATING_DEP PARAMETER="Discharge (ft^3/s)"\n'
                "INDEP\tSHIFT\tDEP\tSTOR\n16N\t16N\t16N\t1S\n1.00\t0.00\t10.00\t*\n4.00\t0.00\t600.00\n")
    tables = [[[0.3048, 10 * 0.3048**3], [1.2192, 600 * 0.3048**3]], {"file": "q.csv"},
              {"file": "q.csv", "column": "DEP"}]
    outflows = [swme.run(CASE, boundaries={"east": {"type": "rating", "table": table}}).summary["volume"]["outflow"]
                for table in tables]
    assert outflows[0] > 0 and outflows == pytest.approx([outflows[0]] * 3, rel=1e-12)


def test_missing_database_of_units_is_named(swme, monkeypatch):
    write(swme, PLAIN)
    monkeypatch.setitem(ENVIRONMENT, "UDUNITS2_XML_PATH", "nowhere.xml")
    process = swme.start("check", swme.write(CASE))
    assert re.search("UDUNITS-2 from nowhere.xml.*UDUNITS2_XML_PATH", process.communicate()[1])
    assert process.returncode == 2
