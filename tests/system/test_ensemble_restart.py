"""An ensemble that is stopped or killed is the unbroken one, and repeats no member."""
import os
import random
import re
import shlex
import shutil
import signal

import h5py
import numpy as np
import pytest

from support.ensembles import POND, SLIDE, STUDY, assert_is_made_of, ensemble, members, products
from support.gis import write_raster
from support.processes import KILLED, finish, kill_after, on_small_disk, ranks_of, wait_until
from support.program import ROOT
from support.results import contents

ENDLESS = {**POND, "grid": {"x": [0, 4], "cells": 40}, "ensemble": {"vary": {"time.end": [1e8, 1e9, 1]}}}


def started(result):
    return [int(number) for number in re.findall(r"^started .* member (\d+)", result.stdout, re.M)]


def stored(directory):
    """The members in the checkpoints"""
    numbers = set()
    for path in directory.glob("checkpoints/*.h5"):
        with h5py.File(path) as file:
            numbers |= {int(row.split(b",")[0]) for row in file["rows"][:-1].tobytes().splitlines()}
    return numbers


def steps_in_checkpoint(directory, member):
    with h5py.File(directory / f"members/{member:06d}/checkpoint.h5") as file:
        return file.attrs["steps"]


def test_chain_of_short_jobs(swme):
    """No job has time for more than a step in each group, so each member is made of many pieces."""
    case = swme.write({**SLIDE, "time": {"end": 1.5}, "ensemble": {"vary": {"friction.mu": [0.1, 0.2, 0.3]}}})
    whole, directory, ended = ensemble(swme, case), swme.directory / "chain", set()
    for jobs, (ranks, size) in enumerate([(2, 1), (1, 1), (2, 2)] + [(1, 1)] * 30):
        result = swme.call("ensemble", case, "--output", directory, "--restart", "--walltime", "0:00.01",
                           "--group-size", size, ranks=ranks, output=directory)
        assert started(result) and not ended & set(started(result))
        if result.status == 0:
            break
        assert result.status == 3 and result.summary["status"] == "interrupted" and not list(directory.glob("*.tif"))
        ended = {int(row["member"]) for row in members(result)}
    assert jobs > 3 and result.status == 0 and products(result) == products(whole)
    assert {path.name for path in directory.rglob("*")} == {path.name for path in whole.directory.rglob("*")}


@pytest.mark.sampled(2)
@pytest.mark.parametrize("ranks, size, receiver, number", [(1, 1, 0, signal.SIGTERM), (4, 2, 3, signal.SIGUSR1),
                                                           (3, 1, 2, signal.SIGTERM), (2, 1, 0, signal.SIGTERM)],
                         ids=str)
def test_signal_to_one_rank_stops_all_groups(swme, ranks, size, receiver, number):
    """The longest members start first. The third of three ranks has nothing left to do."""
    case, directory = swme.write(ENDLESS), swme.directory / "result"
    process = swme.start("ensemble", case, "--output", directory, "--group-size", size, ranks=ranks)
    running = [1, 0][:ranks // size]
    wait_until(lambda: all((directory / f"members/{member:06d}/case.yaml").exists() for member in running), process)
    os.kill(ranks_of(process)[receiver], number)
    result = finish(process, directory)
    assert result.status == 3 and "--restart" in result.stdout and result.summary["members"]["pending"] >= 2
    steps = steps_in_checkpoint(directory, 1)
    ensemble(swme, case, "--restart", "--walltime", "0:00.01", output=directory, status=3)
    assert steps_in_checkpoint(directory, 1) == steps + 1


@pytest.mark.parametrize("count", [8, pytest.param(100, marks=pytest.mark.study)])
def test_kills(swme, figure, count):
    """Every other kill waits for a checkpoint of a group that is being written. The ensemble is begun again whenever it
    has ended."""
    case = swme.write({**STUDY, "output": {"interval": 7, "checkpoint_interval": 0.01}})
    whole, directory = ensemble(swme, case), swme.directory / "killed"
    chance, kills, torn, finished = random.Random(3), 0, 0, 0
    while kills < count or directory.exists():
        ranks, size = chance.choice([(1, 1), (1, 1), (2, 1), (2, 2), (3, 1)])
        before = stored(directory)
        process = swme.start("ensemble", case, "--output", directory, "--restart", "--group-size", size, ranks=ranks)
        kill_after(process, np.inf if kills == count else chance.uniform(0, 0.25), directory,
                   "checkpoints/*.partial" if kills % 2 else None)
        result = finish(process, directory)
        assert before <= stored(directory) and not before & set(started(result))
        if result.status == 0:
            assert products(result) == products(whole)
            assert {path.name for path in directory.rglob("*")} == {path.name for path in whole.directory.rglob("*")}
            shutil.rmtree(directory)
            finished += 1
            continue
        assert kills < count and result.status in KILLED, result.stderr
        kills += 1
        torn += any(directory.rglob("*.partial"))
    assert figure([torn, finished])[0] >= count / 10 and finished >= 1


def test_checkpoint_that_was_merged_is_not_counted_again(swme):
    result = ensemble(swme, STUDY)
    before = products(result)
    shutil.copy(result.directory / "checkpoints/000000.h5", result.directory / "checkpoints/000005.h5")
    assert products(ensemble(swme, STUDY, "--restart", output=result.directory)) == before


@pytest.mark.parametrize("how", ["--restart", "--overwrite"])
def test_lock_files_of_a_killed_job_are_removed(swme, how):
    """Open MPI keeps them beside a file that it has open."""
    directory = ensemble(swme, STUDY).directory
    before = contents(directory).keys()
    for name in "terrain.h5.partial.locktest.1", "checkpoints/000000.h5.partial-1234-56.lock":
        (directory / name).touch()
    ensemble(swme, STUDY, how, output=directory)
    assert contents(directory).keys() == before


def test_changed_input_is_refused_and_nothing_touched(swme):
    bed = np.zeros((2, 4))
    case = {"bed": write_raster(swme.directory / "bed.tif", bed), "initial": {"depth": 1}, "time": {"end": 0.1},
            "ensemble": {"vary": {"model.order": [0, 1]}}}
    directory = ensemble(swme, case).directory
    before = contents(directory)

    def refusal(*options, **overrides):
        message = ensemble(swme, case, "--restart", *options, output=directory, status=2, **overrides).message
        assert contents(directory) == before
        return message

    assert "'time'" in refusal(time__end=1) and "'density'" in refusal(density=900)
    assert "'ensemble'" in refusal(ensemble__vary__model__order=[0, 2])
    assert "-ts_max_steps" in refusal("-ts_max_steps", 1)
    shutil.copy(swme.directory / "bed.tif", swme.directory / "moved.tif")
    write_raster(swme.directory / "bed.tif", bed + 1e-9)
    assert "'bed', or a file that it names, has changed" in refusal()
    moved = ensemble(swme, case, "--restart", output=directory, bed__file="moved.tif", title="New",
                     output__checkpoint_interval=5)
    assert moved.summary["title"] == "New" and not started(moved)


@pytest.mark.sampled(1)
@pytest.mark.parametrize("name", ["rows", "order", "envelope_duration"])
def test_damaged_checkpoint_is_refused(swme, name):
    directory = ensemble(swme, STUDY).directory
    with h5py.File(directory / "checkpoints/000000.h5", "r+") as file:
        file[name][1] += 1
    before = contents(directory)
    assert f"is damaged: {name}" in ensemble(swme, STUDY, "--restart", output=directory, status=2, ranks=2).message
    assert contents(directory) == before


def test_full_disk_is_no_failure_of_a_member(swme):
    case = swme.write({**STUDY, "ensemble": {**STUDY["ensemble"], "keep": True}})
    result = on_small_disk(swme, "size=900k", shlex.join(swme.command("ensemble", case, "--output", "disk", ranks=2)))
    assert result.status == 1 and "No space left" in result.message
    assert products(ensemble(swme, case, "--restart", output=result.directory)) == products(ensemble(swme, case))


def test_stored_ensemble_continues(swme):
    directory = shutil.copytree(ROOT / "tests/data/ensemble-1", swme.directory / "stored")
    assert stored(directory) == {0, 1}
    case = directory / "case.yaml"
    result = ensemble(swme, case, "--restart", output=directory)
    assert started(result) == [2]
    assert_is_made_of(result, [swme.run(case, "--member", k) for k in range(3)],
                      [("peak_depth", 1.2)])
