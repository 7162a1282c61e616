"""swme compare."""
import json
import shutil

import h5py
import numpy as np
import pytest

from support.cases import SMALL
from support.program import ROOT

PLUG = {"grid": {"x": [0, 4], "y": [0, 3], "cells": [4, 6]}, "initial": {"depth": 2}, "time": {"end": 0}}


def compare(swme, a, b, *options, ranks=1):
    result = swme.call("compare", a.directory, b.directory, "--json", *options, ranks=ranks)
    assert result.status == 0 and "swme:" not in result.stderr and "HDF5" not in result.stderr, result.stderr
    return json.loads(result.stdout)


def norms(a, b):
    difference = np.abs(a - b)
    return {"l1": difference.mean(), "l2": np.sqrt(np.mean(difference**2)), "max": difference.max(),
            "l1_of_b": np.abs(b).mean()}


@pytest.mark.parametrize("ranks", [1, 3])
def test_norms_between_models_and_grids(swme, ranks):
    """Each run is the finer one along one axis, and part of the grid is solid."""
    a = swme.run(SMALL, solid="y > -2", grid__cells=[24, 16], model__order=1)
    b = swme.run(SMALL, solid="y > -2", model={"type": "reference", "layers": 5})
    report = compare(swme, a, b, ranks=ranks)

    def coarse(run, name):
        values = run.last["h"] * (1 if name == "h" else run.last[name])
        return values.reshape(16, values.shape[0] // 16, 8, -1).mean(axis=(1, 3))[:12]

    assert (report["time"], report["grid"]) == (0.35, {"nx": 8, "ny": 16})
    assert list(report["fields"]) == ["h", "u", "v", "hu", "hv", "hu_profile", "hv_profile", "alpha1", "beta1"]
    for name, field in (("h", "h"), ("hu", "u"), ("hv", "v")):
        assert report["fields"][name] == pytest.approx(norms(coarse(a, field), coarse(b, field)), rel=1e-9)
    for name in ("u", "v", "alpha1", "beta1"):
        expected = norms(*(coarse(run, name) / coarse(run, "h") for run in (a, b)))
        assert report["fields"][name] == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("first, second", [
    ({"order": 2}, {"order": 32}), ({"order": 2}, {"type": "reference", "layers": 7}),
    ({"type": "reference", "layers": 10}, {"type": "reference", "layers": 3})], ids=str)
def test_one_profile_is_the_same_in_any_model(swme, first, second):
    a, b = (swme.run(PLUG, model=model, initial__u="1 + zeta^2", initial__v="x*zeta") for model in (first, second))
    fields = compare(swme, a, b)["fields"]
    assert max(field["max"] for field in fields.values()) < 1e-12
    assert fields["hu_profile"]["l1_of_b"] == pytest.approx(8 / 3)


def test_profile_rows_see_what_the_means_hide(swme):
    a, b = (swme.run(PLUG, model__order=order, initial__u="zeta") for order in (0, 1))
    fields = compare(swme, a, b)["fields"]
    assert fields["hu"]["max"] < 1e-15 and "alpha1" not in fields
    assert fields["hu_profile"] == pytest.approx({"l1": 0.5, "l2": 3**-0.5, "max": 63 / 64, "l1_of_b": 1}, rel=2e-4)


def test_table_and_choice_of_time(swme):
    a, b = swme.run(SMALL), swme.run(SMALL, time__end=0.2, model__order=1)
    (a.directory / "fields/000001.h5").unlink()
    report = compare(swme, a, b)
    heading, _, *rows = swme.call("compare", a.directory, b.directory).stdout.splitlines()
    assert report["time"] == 0.2 and "t = 0.2 s" in heading
    for name, *values in map(str.split, rows):
        assert list(map(float, values)) == pytest.approx(list(report["fields"].pop(name).values()), rel=1e-3)
    assert not report["fields"]
    assert compare(swme, a, b, "--time", "0")["fields"]["h"]["max"] == 0


def test_stored_result_of_format_1_is_compared(swme):
    stored = ROOT / "tests/data/format-1"
    result = swme.call("compare", stored, swme.run(stored / "case.yaml").directory, "--time=0", "--json")
    fields = json.loads(result.stdout)["fields"]
    assert fields["h"]["l1_of_b"] > 0 and max(field["max"] for field in fields.values()) < 1e-12


def edit(change):
    def apply(directory):
        with h5py.File(directory / "fields/000004.h5", "r+") as file:
            change(file)
    return apply


DAMAGE = {
    "expected the output directory of a run": shutil.rmtree,
    "holds no snapshots": lambda directory: [path.unlink() for path in directory.glob("fields/*")],
    "000004.h5 is damaged": lambda directory: (directory / "fields/000004.h5").write_text("junk"),
    "terrain.h5: No such file": lambda directory: (directory / "terrain.h5").unlink(),
    "has format version 99": edit(lambda file: file.attrs.modify("format_version", 99)),
    "expected the field 'beta2' on 8 x 32 cells": edit(lambda file: file.pop("beta2")),
    "'v' is not finite": edit(lambda file: file["v"].write_direct(np.full((32, 8), np.nan))),
}


@pytest.mark.sampled(3)
@pytest.mark.parametrize("cause", DAMAGE)
def test_damaged_result_is_refused(swme, cause):
    good = swme.run(SMALL).directory
    bad = shutil.copytree(good, swme.directory / "bad")
    DAMAGE[cause](bad)
    result = swme.call("compare", good, bad, ranks=2)
    assert result.status == 2 and cause in result.message and str(bad) in result.message and not result.stdout


@pytest.mark.parametrize("overrides, options, cause", [
    ({"grid__cells": [12, 32]}, "", "have 8 and 12 cells along x"),
    ({"grid__y": [-8, 8], "grid__cells": [8, 64]}, "", "cover different ground"),
    ({"time__end": 0.17}, "", "no snapshot at t = 0.17 s; its nearest is at 0.2 s"),
    ({}, "--time 9", "its nearest is at 0.35 s"),
    ({}, "--time soon", "--time: expected seconds"),
    ({}, "--csv", "unknown option '--csv'"),
    ({}, "third", "expected two directories"),
])
def test_runs_that_cannot_be_compared(swme, overrides, options, cause):
    result = swme.call("compare", swme.run(SMALL).directory, swme.run(SMALL, **overrides).directory, *options.split())
    assert result.status == 2 and cause in result.message
