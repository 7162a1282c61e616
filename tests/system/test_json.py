"""The text of the JSON that swme writes, on which scripts rely as well as on its values."""
import json
import os

CASE = {"title": 'Köln "am" \\ Rhein\t😀', "grid": {"x": [0, 1], "y": [0, 0.2], "cell_size": 0.1}, "model": {"order": 0},
        "initial": {"depth": 1}, "time": {"end": 0.1}, "output": {"maps": False},
        "barriers": [{"name": name, "lines": [[x, -1], [x, 1]], "crest": 2} for name, x in [("a", 0.3), ("b", 0.7)]]}


def test_lines_and_digits(swme):
    result = swme.run(CASE)
    text = (result.directory / "summary.json").read_text(encoding="utf-8")
    assert text.startswith('{\n  "status": "finished",\n') and result.summary["title"] == CASE["title"]
    assert '\n  "cells": 20,\n  "grid": {"nx": 10, "ny": 2, "dx": 0.1, "dy": 0.1},\n  "time": 0.1,\n' in text
    assert """
  "barriers": [
    {"name": "a", "volume": 0, "peak_depth": null, "peak_pressure": null},
    {"name": "b", "volume": 0, "peak_depth": null, "peak_pressure": null}
  ],
  "notes": [],
""" in text
    compared = swme.call("compare", result.directory, result.directory, "--json").stdout
    assert compared.startswith('{\n  "time": 0.1,\n  "grid": {"nx": 10, "ny": 2},\n  "fields": {\n    "h": {"l1": 0, ')
    assert compared.endswith("}\n  }\n}\n")


def test_text_that_is_not_utf8_is_still_written(swme):
    directory = swme.directory / os.fsdecode(b"caf\xe9 \xed\xa0\x80 " + "ü".encode())
    (directory / "terrain.h5.partial").mkdir(parents=True)
    swme.run(CASE, output=directory, status=1)
    assert "café í\xa0\x80 ü/terrain.h5" in json.loads((directory / "summary.json").read_bytes().decode())["error"]
