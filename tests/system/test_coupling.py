"""A program that gets and sets fields through swme.h has the results of a case that was written so."""
import re
import shutil
import subprocess

import numpy as np
import pytest
import yaml

from support.gis import read_map
from support.models import OTHER_MODELS
from support.program import ENVIRONMENT, ROOT
from support.results import Result, Snapshot

CHANNEL = {"grid": {"x": [0, 32], "y": [0, 8], "cells": [32, 8]}, "bed": "-x/64", "solid": "abs(x - 9) < 1 && y < 2",
           "initial": {"depth": 1, "u": 0.5}, "friction": {"law": "chezy", "c": 30}, "time": {"end": 2},
           "boundaries": {"west": "open", "east": "open", "south": {"type": "inflow", "discharge": 1}}}
SLIDE = {"grid": {"x": [0, 400], "y": [0, 80], "cells": [100, 20]}, "model": {"order": 1, "frame": "terrain"},
         "bed": "0.5*max(300 - x, 0)", "initial": {"depth": "x < 40 && abs(y - 40) < 12"},
         "friction": {"law": "voellmy", "mu": 0.2, "xi": 1000}, "time": {"end": 12}, "output": {"interval": 6}}


def steer(swme, case, commands, ranks=2, directory="."):
    """The result is that of the directory `steered`. PETSc reports what is left allocated."""
    command = swme.command("case", yaml.safe_dump(case), directory, *commands.split(), program="tests/coupled",
                           ranks=ranks)
    process = subprocess.run(command, cwd=swme.directory, capture_output=True, text=True,
                             env={**ENVIRONMENT, "PETSC_OPTIONS": "-malloc_dump -swme_balance_patience 0"})
    assert process.returncode == 0 and not re.search(r"\[ *\d\] *\d+ bytes", process.stdout + process.stderr), process
    return Result(process, swme.directory / "steered")


def refusals(result):
    return re.findall(r"^refused (.*)", result.stdout, re.MULTILINE)


def listed(result):
    return {name: (int(components), settable == "1", float(total))
            for name, components, settable, total in re.findall(r"^field (.+) (.+) (.+) (.+)", result.stdout, re.M)}


def test_case_from_a_string_finds_its_files_and_names_its_lines(swme):
    (swme.directory / "inputs").mkdir()
    (swme.directory / "inputs/q.csv").write_text("0,1\n5,3\n")
    case = {**CHANNEL, "sources": {"area": "x < 3", "discharge": {"file": "q.csv"}}}
    file = swme.directory / "inputs/case.yaml"
    file.write_text(yaml.safe_dump(case))
    steer(swme, case, "run steered", directory="inputs").assert_same_run(swme.run(file))
    message, = refusals(steer(swme, {"time": {"end": 1}, "grid": CHANNEL["grid"], "initial": {"depth": -1}}, ""))
    assert re.match(r"<string>:\d+: initial.depth: expected", message)


def test_listed_fields_are_those_of_the_result(swme):
    fields, result = listed(steer(swme, SLIDE, "advance 6 advance 12 list")), swme.run(SLIDE)
    expected = {name: values for name, values in {**result.last, **result.terrain}.items() if name not in "xy"}
    expected |= {path.stem: read_map(path) for path in result.directory.glob("*.tif")}
    assert set(fields) == {*expected, "state", "friction.mu", "friction.xi"}
    for name, values in expected.items():
        total = np.where(values == -9999, np.nan, values).sum()
        assert fields[name][2] == pytest.approx(total, rel=1e-12, abs=1e-10, nan_ok=True), name
    assert fields["state"][0] == 5 and fields["friction.xi"] == (1, True, 2000 * 1000)
    settable = {name for name in fields if fields[name][1]}
    assert settable == {*result.last.fields(), "state", "friction.mu", "friction.xi"}


@pytest.mark.parametrize("name, own, size", [("checkpoint-2-eroded", ["eroded_depth"], 5 + 4),
                                             ("checkpoint-2-ground", ["k", "epsilon", "detrained_depth"], 5 + 2 + 4),
                                             ("checkpoint-3", ["k", "epsilon", "detrained_depth"], 5 + 2 + 4)])
def test_stored_checkpoint_gives_every_component_back(swme, name, own, size):
    """The witness is the snapshot that the stored run wrote at the same time. The state keeps its released layout, with
    a pair of values for the snow and another for the soil, of which this case uses one each."""
    directory = shutil.copytree(ROOT / "tests/data" / name, swme.directory / "stored")
    case, stored = yaml.safe_load((directory / "case.yaml").read_text()), Snapshot(directory / "fields/000001.h5")
    fields = listed(steer(swme, case, "restart stored keep state set state 1 0 0 list"))
    for field in ("h", "u", "v", "alpha1", "beta1", "infiltrated_depth", *own):
        assert stored[field].any() and fields[field][2] == pytest.approx(stored[field].sum(), rel=1e-12), field
    assert fields["state"][0] == size


@pytest.mark.sampled(1)
@pytest.mark.parametrize("model", [{"order": 2}, {"order": 1, "frame": "terrain"}, OTHER_MODELS["reference"]], ids=str)
def test_fields_that_are_set_at_the_start_are_the_initial_ones(swme, model):
    """The inlet, the far field, the maps and the volume must all forget the state of the case."""
    given = {**CHANNEL, "model": model, "initial": {"depth": 3, "u": -2}, "friction": {"law": "chezy", "c": 5}}
    steered = steer(swme, given, "keep h set h 0 1 0 set u 0 0.5 0 set friction.c 0 20 0.5 run steered", ranks=3)
    plain = swme.run(CHANNEL, model=model, friction__c="20 + 0.5*x")
    assert not refusals(steered) and steered.summary["volume"] == pytest.approx(plain.summary["volume"], rel=1e-11)
    for name in plain.last:
        assert steered.last[name] == pytest.approx(plain.last[name], rel=1e-9, abs=1e-11), name
    for path in plain.directory.glob("*.tif"):
        assert read_map(steered.directory / path.name) == pytest.approx(read_map(path), rel=1e-9), path.name


def test_setting_what_is_there_changes_no_bit(swme):
    again = " ".join(f"keep {name} set {name} 1 0 0" for name in ("h", "u", "alpha1", "state", "friction.mu"))
    steered, plain = steer(swme, SLIDE, f"advance 6 {again} run steered"), swme.run(SLIDE)
    assert not refusals(steered) and all(np.array_equal(steered.last[name], plain.last[name]) for name in plain.last)


def test_state_from_before_a_repartition_starts_the_same_slide_again(swme):
    """Also where the cells had been idle. The two slides choose their steps alike."""
    case = {**SLIDE, "grid": {"x": [0, 400], "y": [0, 80], "cells": [400, 40]}}
    steered, plain = steer(swme, case, "keep state advance 6 set state 1 0 0 run steered", ranks=3), swme.run(case)
    assert steered.summary["repartitions"] > 0
    for name in plain.last.fields():
        assert steered.last[name] == pytest.approx(plain.snapshots[1][name], rel=1e-6, abs=1e-9), name


def test_water_that_is_set_far_from_the_flow_gets_its_tiles(swme):
    case = {**SLIDE, "grid": {"x": [0, 400], "y": [0, 80], "cells": [200, 20]}, "time": {"end": 3}}
    steered = steer(swme, case, "advance 1 keep h set h 1 0.125 0 run steered")
    assert steered.summary["volume"]["inflow"] == pytest.approx(0.125 * steered.gamma.sum() * 8, rel=1e-12)
    assert steered.last["h"][:, -1] == pytest.approx(0.125) and swme.run(case).summary["tiles"]["stored_cells"] < 2500


def test_water_that_is_taken_away_is_outflow_and_has_left_its_peak(swme):
    pond = {"grid": {"x": [0, 20], "y": [0, 10], "cell_size": 1}, "initial": {"depth": 2}, "time": {"end": 5}}
    steered = steer(swme, pond, "keep h advance 1 set h 0 3 0 advance 3 set h 0 0 0 run steered")
    assert steered.summary["volume"] == {"initial": 400, "inflow": 200, "outflow": 600, "final": 0,
                                         "released": 0, "entrained": 0, "detrained": 0, "rain": 0, "infiltrated": 0}
    assert np.all(read_map(steered.directory / "peak_depth.tif") == 3)
    assert np.all(read_map(steered.directory / "duration.tif") == 3)


def test_slab_at_rest_slides_once_its_friction_is_lowered(swme):
    slab = {"grid": {"x": [0, 64], "y": [0, 32], "cell_size": 1}, "boundaries": {"all": "periodic"},
            "gravity": {"direction": [0.28, 0, 0.96]}, "initial": {"depth": 1}, "time": {"end": 3},
            "friction": {"law": "coulomb", "mu": 0.5}}
    steered = steer(swme, slab, "advance 2 keep friction.mu set friction.mu 0 0.1 0 run steered")
    assert steered.last["u"] == pytest.approx(9.81 * (0.28 - 0.1 * 0.96), rel=1e-12)
    message = swme.run(slab, "--restart", output=steered.directory, status=2, time__end=4).message
    assert "friction.mu: the values differ" in message
    assert steer(swme, {**slab, "time": {"end": 4}}, "keep friction.mu set friction.mu 0 0.1 0 restart steered"
                 ).last["u"] == pytest.approx(2 * 9.81 * (0.28 - 0.1 * 0.96), rel=1e-12)


def test_bad_fields_are_refused_on_all_ranks_and_change_nothing(swme):
    case = {**SLIDE, "time": {"end": 1}, "friction": {"law": "mu-i", "mu_s": 0.2, "mu_2": 0.6, "i0": 0.3,
                                                      "grain_diameter": 0.1, "solid_fraction": 0.6}}
    tries = {"set h 0 397 -1": "h: expected a finite number, 0 or more, found -1 in the cell at x = 398",
             "set u 0 nan 0": "u: expected a finite number", "set bed 1 0 0": "no field 'bed' that can be set",
             "set friction.solid_fraction 0 2 0": "at most 1", "set friction.mu_s 0 0 0.002": "at least mu_s",
             "set state 1 0 0": "100 x 20 cells of 5 components", "plain h": "a global vector of a DMDA",
             "keep alpha2": "no field 'alpha2': expected one of h, u, alpha1, v"}
    steered = steer(swme, case, f"keep h {' '.join(tries)} run steered", ranks=3)
    assert len(refusals(steered)) == len(tries)
    for message, words in zip(refusals(steered), tries.values()):
        assert words in message
    steered.assert_same_run(swme.run(case))


def test_release_that_the_host_widens_is_one_area(swme):
    """The case gives two areas, whose edges lie within cells."""
    case = {**SLIDE, "time": {"end": 6},
            "releases": {"depth": "0.5*(abs(x - 50) < 3 || abs(x - 302) < 3)", "trigger": "flow"}}
    commands = "keep releases.1.depth set releases.1.depth 0 0.1 0 run steered"
    about, = steer(swme, case, commands).summary["releases"]
    assert about["released"] == about["volume"] > 0.1 * 400 * 80
