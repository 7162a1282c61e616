"""A run that is stopped, killed or extended is the unbroken one."""
import os
import random
import shlex
import shutil
import signal
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
from osgeo import gdal

from support.avalanches import AVALANCHE
from support.models import OTHER_MODELS
from support.processes import KILLED, finish, kill_after, on_small_disk, ranks_of, wait_until
from support.program import ENVIRONMENT, ROOT
from support.results import Result, contents
from support.rivers import ENDLESS, RIVER


@pytest.mark.sampled(1)
@pytest.mark.parametrize("case, options", [
    *((RIVER, ["--set", f"model={model}"]) for model in ({"order": 0}, {"order": 5}, *OTHER_MODELS.values())),
    (RIVER, ["--set", "friction.slip_length=0", "-ts_type", "rk"]),
    (RIVER, ["--set", "friction={law: manning, n: 0.03}", "--set", "output.gauge_interval=0", "--set",
             "output.compression=1"]),
    (AVALANCHE, [])], ids=lambda value: " ".join(value) if isinstance(value, list) else "")
def test_run_in_pieces_on_changing_ranks(swme, case, options):
    whole, directory = swme.run(case, *options), swme.directory / "pieces"
    for ranks, share in ((2, 0.2), (3, 0.55), (1, 0.97)):
        swme.run(case, *options, "--restart", "-ts_max_steps", int(share * whole.summary["steps"]), ranks=ranks,
                 output=directory)
    pieces = swme.run(case, *options, "--restart", ranks=4, output=directory)
    pieces.assert_same_run(whole)
    assert pieces.summary["restarts"] == 3 and pieces.summary["volume"]["outflow"] + (case is AVALANCHE) > 0
    swme.run(case, *options, "--restart", output=directory).assert_same_run(whole)


def test_finished_run_is_extended(swme):
    directory = swme.run(RIVER, time__end=2, ranks=2).directory
    swme.run(RIVER, "--restart", output=directory).assert_same_run(swme.run(RIVER))
    swme.run(RIVER, "--restart", output=directory, time__end=6.5)
    later = swme.run(RIVER, "--restart", output=directory, time__end=9, output__interval=2)
    assert [snapshot.time for snapshot in later.snapshots] == [0, 1, 2, 3, 4, 5, 6, 6.5, 8, 9]
    assert "already at t = 9" in swme.run(RIVER, "--restart", output=directory, status=2).message


def assert_continues_unbroken(swme, stopped):
    assert stopped.status == 3, stopped.stderr
    summary = stopped.summary
    assert summary["status"] == "interrupted" and "--restart" in stopped.stdout
    limit = ["-ts_max_steps", summary["steps"] + 20]
    swme.run(ENDLESS, "--restart", *limit, output=stopped.directory, ranks=2).assert_same_run(swme.run(ENDLESS, *limit))


@pytest.mark.sampled(1)
@pytest.mark.parametrize("ranks, receivers, number",
                         [(1, "all", signal.SIGTERM), (3, "all", signal.SIGTERM), (3, "last", signal.SIGTERM),
                                                      (2, "last", signal.SIGUSR1), (2, "mpirun", signal.SIGUSR1)],
                         ids=str)
def test_signal_stops_the_run_at_a_checkpoint(swme, ranks, receivers, number):
    directory = swme.directory / "result"
    process = swme.start("run", swme.write(ENDLESS), "--output", directory, ranks=ranks)
    wait_until((directory / "solution.xdmf").exists, process)
    for pid in {"all": ranks_of(process), "last": ranks_of(process)[-1:], "mpirun": [process.pid]}[receivers]:
        os.kill(pid, number)
    assert_continues_unbroken(swme, finish(process, directory))


def test_signal_during_the_start_is_not_lost(swme):
    directory = swme.directory / "result"
    process = swme.start("run", swme.write(ENDLESS), "--output", directory)

    def is_caught():
        status = dict(line.split(":", 1) for line in Path(f"/proc/{process.pid}/status").read_text().splitlines())
        return status["Name"].strip() == "swme" and int(status["SigCgt"], 16) >> (signal.SIGUSR1 - 1) & 1
    wait_until(is_caught, process)
    process.terminate()
    assert_continues_unbroken(swme, finish(process, directory))


@pytest.mark.sampled(1)
@pytest.mark.parametrize("ranks", [1, 2])
def test_wall_time_stops_the_run_at_a_checkpoint(swme, ranks):
    assert_continues_unbroken(swme, swme.run(ENDLESS, "--walltime", "00:00:02", status=3, ranks=ranks))
    assert swme.run(RIVER, "--walltime=1-00:00:00").summary["status"] == "finished"


@pytest.mark.parametrize("options", ["--walltime 90", "--walltime 1:75:00", "--walltime 0:00:00", "--walltime 1:00:",
                                     "--restart --overwrite"])
def test_bad_options(swme, options):
    assert options.split()[0] in swme.refusal(RIVER, *options.split())


@pytest.mark.parametrize("count", [10, pytest.param(50, marks=pytest.mark.study)])
def test_kills(swme, figure, count):
    """Each is followed by a restart, and the run is begun again whenever it has finished. Every other kill waits for a
    file that is being written; all that bears its own name must then be whole."""
    case = swme.write({**RIVER, "output": {**RIVER["output"], "interval": 0.25, "checkpoint_interval": 0.01}})
    whole, directory = swme.run(case), swme.directory / "killed"
    chance, kills, torn, finished = random.Random(6), 0, 0, 0
    while kills < count or directory.exists():
        process = swme.start("run", case, "--output", directory, "--restart", ranks=chance.choice([1, 1, 2, 3]))
        kill_after(process, np.inf if kills == count else chance.uniform(0, 0.12), directory,
                   "**/*.partial" if kills % 2 else None)
        result = finish(process, directory)
        if result.status == 0:
            result.assert_same_run(whole)
            shutil.rmtree(directory)
            finished += 1
            continue
        assert kills < count and result.status in KILLED, result.stderr
        kills += 1
        torn += any(directory.rglob("*.partial"))
        for path in (directory / "fields").glob("*.h5"):
            assert path.read_bytes() == (whole.directory / "fields" / path.name).read_bytes()
    assert figure([torn, finished])[0] >= count / 10 and finished >= 1


def test_failure_of_one_rank_ends_the_job(swme):
    directory = swme.directory / "result"
    process = swme.start("run", swme.write(ENDLESS), "--output", directory, "--set", "output.checkpoint_interval=0.1",
                         ranks=3)
    wait_until((directory / "checkpoint.h5").exists, process)
    os.kill(ranks_of(process)[1], signal.SIGSEGV)
    assert finish(process, directory).status not in (0, 3)
    assert swme.run(ENDLESS, "--restart", "--walltime", "0:01", output=directory, status=3).summary["restarts"] == 1


def test_directory_that_one_rank_cannot_see(swme):
    (swme.directory / "elsewhere").mkdir()
    command = swme.command("run", swme.write(RIVER), "--output", "local")
    script = '[ "${OMPI_COMM_WORLD_RANK:-$PMI_RANK}" = 0 ] || cd elsewhere; exec "$@"'
    process = subprocess.run(["mpirun", "-n", "2", "sh", "-c", script, "sh", *command],
                             cwd=swme.directory, env=ENVIRONMENT, capture_output=True, text=True)
    assert process.returncode == 2 and "all the nodes share" in Result(process, None).message


def test_second_job_is_kept_out(swme):
    directory = swme.directory / "result"
    process = swme.start("run", swme.write(ENDLESS), "--output", directory)
    wait_until((directory / "solution.xdmf").exists, process)
    process.send_signal(signal.SIGSTOP)
    before = contents(directory)
    messages = [swme.run(ENDLESS, how, output=directory, status=2, ranks=2).message
                for how in ("--restart", "--overwrite")]
    after = contents(directory)
    process.kill()
    process.communicate()
    assert after == before and all(f"another job is writing to {directory} (process {process.pid}" in m
                                   for m in messages)


@pytest.mark.parametrize("change, words", [
    ("grid.cells=[20,19]", "20 x 18 cells"), ("grid.x=[1,31]", "the grid"), ("model.order=3", "order 2"),
    ("model.variant=hyperbolic", "the model"), ("model.frame=terrain", "cartesian"), ("gravity.g=9.8", "gravity"),
    (f"bed={RIVER['bed']} + 1e-6*(x < 1)*(y < -8)", "bed: the values differ"), ("solid=0", "solid: the values differ"),
    ("initial.u=0.1", "initial state"), ("friction.slip_length=0.06", "friction.slip_length: the values differ"),
    ("friction.law=none", "friction"), ("output.gauges.c=[1,1]", "2 gauges"), ("output.precision=single", "snapshots"),
    ("output.maps=false", "maps")])
def test_changed_case_is_refused_and_nothing_touched(swme, change, words):
    directory = swme.run(RIVER, time__end=1).directory
    before = contents(directory)
    assert words in swme.run(RIVER, "--restart", "--set", change, output=directory, status=2, ranks=2).message
    assert contents(directory) == before


def test_summary_keeps_the_warnings_of_every_job(swme):
    """Of the input, of the first job and of the restart; each once, and without the case file"""
    case = {"grid": {"x": [0, 40], "cells": 20}, "initial": {"depth": "x > 30 ? 2 : 0.5"}, "gravity": {"g": 32},
            "boundaries": {"east": {"type": "rating", "table": [[0, 0], [1.5, 8]]}}, "time": {"end": 20}}
    first = swme.run(case, "-ts_max_steps", 30, ranks=2)
    second = swme.run(case, "--restart", output=first.directory, numerics__cfl=0.5)
    assert "rating" in first.stderr and "rating" in second.stderr
    starts = ["boundaries.east: at t = 0 s the level is above the last row", "gravity.g: ", "the run goes on from t = "]
    warnings = second.summary["warnings"]
    assert len(warnings) == len(starts) and all(map(str.startswith, warnings, starts)), warnings


def area(x):
    return f'WKT,id\n"POLYGON (({x} 2, 12 2, 12 8, {x} 8, {x} 2))",1\n'


def line(x):
    return f'WKT,id\n"LINESTRING ({x} -1, {x} 21)",1\n'


# Each file, before and after a change
INPUT_FILES = {"q.csv": ("0,1\n9,1\n", "0,1\n9,2\n"), "well.csv": ("0,1\n9,1\n", "0,1\n9,3\n"),
               "rating.csv": ("0,0\n5,9\n", "0,0\n5,8\n"), "area.csv": (area(4), area(6)),
               "levee.csv": (line(20), line(24)), "outlet.csv": (line(40), line(39.9))}
FROM_FILES = {"model": {"order": 0}, "grid": {"x": [0, 40], "y": [0, 20], "cell_size": 2}, "initial": {"depth": 1},
              "time": {"end": 1}, "barriers": {"lines": "levee.csv", "crest": 0.5},
              "boundaries": {"west": {"type": "inflow", "discharge": {"file": "q.csv"}},
                             "lines": {"lines": "outlet.csv", "type": "rating", "file": "rating.csv"}},
              "sources": [{"polygons": "area.csv", "discharge": {"file": name}} for name in ("q.csv", "well.csv")]}


@pytest.mark.sampled(1)
@pytest.mark.parametrize("changed", [["well.csv", "rating.csv", "levee.csv"], ["q.csv", "area.csv", "outlet.csv"]])
def test_changed_files_are_named_and_moved_ones_are_not(swme, changed):
    for name, (before, _) in INPUT_FILES.items():
        (swme.directory / name).write_text(before)
    directory = swme.run(FROM_FILES).directory
    moved = swme.directory / "moved"
    moved.mkdir()
    for name in INPUT_FILES:
        shutil.move(swme.directory / name, moved)
    case = Path(shutil.move(swme.write(FROM_FILES), moved))
    assert "goes on" not in swme.run(case, "--restart", output=directory, time__end=2).stderr
    for name in changed:
        (moved / name).write_text(INPUT_FILES[name][1])
    warnings = swme.run(case, "--restart", output=directory, time__end=3, ranks=2).summary["warnings"]
    (warning,) = [text for text in warnings if "goes on from t = 2 s" in text]
    assert {name for name in INPUT_FILES if f"/{name}" in warning} == set(changed)


def test_what_may_change(swme):
    directory = swme.run(RIVER, time__end=1).directory
    same_bed = "0.05*cos(y)*sin(x) + (y - 1)^2/50 - x/50"
    assert not swme.run(RIVER, "--restart", output=directory, time__end=2, title="new", bed=same_bed).stderr
    assert "other boundaries" in swme.run(RIVER, "--restart", output=directory, boundaries__west__discharge=1).stderr


def test_damaged_checkpoint_is_refused(swme):
    """A changed byte is either found, or lies in padding and changes nothing."""
    whole, directory = swme.run(RIVER, time__end=2), swme.run(RIVER, time__end=1).directory
    path, chance, found = directory / "checkpoint.h5", random.Random(1), 0
    sound = path.read_bytes()
    with h5py.File(path) as file:
        data = [file[name].id.get_offset() + 8 for name in ("h", "hu_1", "peak_h", "arrival_time", "snapshot_times")]
    for place in [*data, *(chance.randrange(6000) for _ in range(12))]:
        path.write_bytes(sound[:place] + bytes([sound[place] ^ 4]) + sound[place + 1:])
        result = swme.call("run", swme.write(RIVER), "--restart", "--output", directory, "--set", "time.end=2",
                           output=directory, ranks=1 + place % 2)
        if result.status or place in data:
            assert result.status == 2 and "checkpoint.h5 is damaged" in result.message and "HDF5" not in result.stderr
            found += 1
        else:
            result.assert_same_run(whole)
    assert found > len(data)
    for text in (sound[:len(sound) // 2], b"", (directory / "terrain.h5").read_bytes()):
        path.write_bytes(text)
        assert "is damaged" in swme.run(RIVER, "--restart", output=directory, status=2, ranks=2).message


@pytest.mark.parametrize("name, value, words", [("format_version", 5, "format version 5"), ("time", 0.5, "damaged"),
                                                ("format_version", 1, "damaged"), ("steps", 1, "damaged")])
def test_edited_checkpoint_is_refused(swme, name, value, words):
    directory = swme.run(RIVER, time__end=1).directory
    with h5py.File(directory / "checkpoint.h5", "r+") as file:
        file.attrs.modify(name, value)
    assert words in swme.run(RIVER, "--restart", output=directory, status=2).message


def test_finished_result_without_a_checkpoint_is_kept(swme):
    directory = swme.run(RIVER, output__checkpoints=False).directory
    assert "no checkpoint" in swme.run(RIVER, "--restart", output=directory, status=2).message


def test_failed_run_goes_on_with_a_shorter_step(swme):
    failed = swme.run(RIVER, numerics__dt=1, status=1)
    mended = swme.run(RIVER, "--restart", output=failed.directory)
    assert [snapshot.time for snapshot in mended.snapshots] == list(range(7)) and mended.summary["restarts"] == 1


@pytest.mark.sampled(1)
@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("name, options", [("fields/000002.h5", ["--set", "output.checkpoints=false"]),
                                           ("checkpoint.h5", ["--set", "output.checkpoint_interval=0"])])
def test_full_disk(swme, ranks, name, options):
    case = swme.write({**RIVER, "grid": {**RIVER["grid"], "cells": [100, 100]}, "time": {"end": 0.3},
                       "numerics": {"cfl": 0.9}, "output": {"interval": 0.1}})
    command = swme.command("run", case, "--output", "disk", *options, ranks=ranks)
    result = on_small_disk(swme, "size=2400k", shlex.join(command))
    assert result.status == 1 and f"{name}: No space left" in result.message and result.summary["status"] == "failed"
    assert not any(result.directory.rglob("*.partial"))
    resumed = swme.run(case, "--restart", output=result.directory)
    resumed.assert_same_run(swme.run(case))
    assert resumed.summary["restarts"] == (name == "checkpoint.h5")


@pytest.mark.sampled(1)
@pytest.mark.parametrize("ranks, size", [(1, 1150), (2, 1250), (1, 1400)])
def test_full_disk_under_netcdf(swme, ranks, size):
    case = swme.write({"grid": {"x": [0, 60], "y": [0, 60], "cell_size": 2}, "time": {"end": 10},
                       "initial": {"depth": "x^2 + y^2 < 900 ? 2 : 1"}, "output": {"interval": 1, "netcdf": True}})
    command = swme.command("run", case, "--output", "disk", ranks=ranks)
    result = on_small_disk(swme, f"size={size}k", shlex.join(command))
    assert result.status == 1 and "solution.nc: No space left" in result.message
    assert result.summary["status"] == "failed" and not any(result.directory.glob("solution.nc*"))
    assert (swme.run(case, "--restart", output=result.directory).directory / "solution.nc").exists()


@pytest.mark.sampled(2)
@pytest.mark.parametrize("ranks, cells, share", [(1, 30, 0.3), (2, 300, 0.5), (2, 30, 0.05), (1, 300, 0.95)])
def test_disk_that_fills_unforeseen_under_netcdf(swme, ranks, cells, share):
    """As under a quota on a network file system, no room can be reserved, and the free space tells nothing. The disk
    has room for the given share of the file."""
    (swme.directory / "blind.c").write_text("#include <errno.h>\nint fstatvfs(void) { return -1; }\n"
                                            "int fallocate(void) { errno = EOPNOTSUPP; return -1; }\n")
    subprocess.run(["cc", "-shared", "-fPIC", "blind.c", "-o", "blind.so"], cwd=swme.directory, check=True)
    case = swme.write({"grid": {"x": [0, 300], "y": [0, 300], "cells": [cells, cells]}, "model": {"order": 0},
                       "initial": {"depth": "2 + sin(x/70)*cos(y/90)", "u": "sin(x/110 + y/50)"}, "time": {"end": 0.2},
                       "output": {"interval": 0.02, "netcdf": True, "maps": False, "checkpoints": False}})
    sizes = {path.name: path.stat().st_blocks * 512 for path in swme.run(case).directory.rglob("*.*")}
    size = sum(sizes.values()) - (1 - share) * sizes["solution.nc"]
    command = swme.command("run", case, "--output", "disk", ranks=ranks)
    result = on_small_disk(swme, f"size={size:.0f}", f"LD_PRELOAD=$LD_PRELOAD:./blind.so {shlex.join(command)}")
    assert result.status == 1 and "solution.nc: No space left" in result.message
    assert result.summary["status"] == "failed" and not any(result.directory.glob("solution.nc*"))


@pytest.mark.parametrize("ranks", [1, 3])
def test_unwritable_directory(swme, ranks):
    result = on_small_disk(swme, "ro",
                           shlex.join(swme.command("run", swme.write(RIVER), "--output", "disk", ranks=ranks)))
    assert result.status == 2 and "cannot write to disk: Read-only" in result.message


def stored_checkpoint(swme, version):
    directory = Path(shutil.copytree(ROOT / f"tests/data/checkpoint-{version}", swme.directory / "stored"))
    return directory, Path(shutil.copy(directory / "case.yaml", swme.directory))


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("name", ["peak_h", "checksum_arrival_time", "outflow"])
def test_checkpoint_that_has_lost_a_part_is_not_taken_for_an_older_one(swme, version, name):
    directory, case = stored_checkpoint(swme, version)
    with h5py.File(directory / "checkpoint.h5", "r+") as file:
        del (file if name in file else file.attrs)[name]
    assert "is damaged" in swme.run(case, "--restart", output=directory, status=2).message


@pytest.mark.parametrize("version", [1, 2])
def test_stored_checkpoint_knows_its_friction(swme, version):
    directory, case = stored_checkpoint(swme, version)
    assert "friction.n: the values differ" in swme.run(case, "--restart", output=directory, status=2,
                                                       friction__n=0.031).message


@pytest.mark.parametrize("version", [1, 2])
def test_stored_checkpoint(swme, version):
    """It was written at t = 1 by two ranks, and goes on as today's own does."""
    directory, case = stored_checkpoint(swme, version)
    continued, fresh = swme.run(case, "--restart", output=directory, time__end=2), swme.run(case, time__end=2)
    assert continued.summary["restarts"] == 1 and [snapshot.time for snapshot in continued.snapshots] == [0, 1, 2]
    assert continued.summary["volume"] == pytest.approx(fresh.summary["volume"], rel=1e-3)
    assert all(np.abs(continued.last[name] - fresh.last[name]).max() < 1e-2 for name in fresh.last.fields())
    assert len((directory / "gauges.csv").read_text().splitlines()) == 6


def test_stored_flood_keeps_its_dry_depth(swme):
    directory, case = stored_checkpoint(swme, 2)
    flood = {"numerics__dry_depth": None, "boundaries__west__discharge": 1, "time__end": 2}
    continued, fresh = (swme.run(case, *options, **keys, **flood)
                        for options, keys in ((["--restart"], {"output": directory}), ([], {})))
    assert "dry below 1e-06 m" in continued.stdout and "dry below 1e-06 m" not in fresh.stdout


@pytest.mark.parametrize("version", [1, 2])
def test_maps_that_a_checkpoint_lacks_count_from_its_time(swme, version):
    """Also after a second restart. The channel is a metre deep all the time."""
    directory, case = stored_checkpoint(swme, version)
    warning = swme.run(case, "--restart", output=directory, time__end=2, ranks=2).stderr
    assert "count only from t = 1 s: peak_unit_discharge.tif, duration.tif" in warning
    result = swme.run(case, "--restart", output=directory, time__end=3)
    late = {name: about["counted_from"] for name, about in result.summary["maps"].items() if about["counted_from"]}
    assert late == {"peak_unit_discharge": 1, "duration": 1} and not result.stderr
    duration, level = (gdal.Open(str(directory / f"{name}.tif")) for name in ("duration", "peak_level"))
    assert duration.GetMetadataItem("counted_from") == "1" and level.GetMetadataItem("counted_from") is None
    assert set(duration.ReadAsArray().ravel()) == {2, -9999}


def test_stored_checkpoint_whose_lake_had_a_sea_round_it(swme):
    """The level was 0 outside the polygons then, over a bed at -1 m. The run keeps the volume that it had."""
    directory = Path(shutil.copytree(ROOT / "tests/data/checkpoint-2-surface", swme.directory / "stored"))
    case = shutil.move(directory / "case.yaml", swme.directory)
    shutil.move(directory / "lake.csv", swme.directory)
    assert swme.run(Path(case)).summary["volume"]["final"] == pytest.approx(8)
    continued = swme.run(Path(case), "--restart", output=directory, time__end=1)
    assert continued.summary["volume"]["final"] == pytest.approx(12)


def test_stored_checkpoint_whose_release_left_nodata_out(swme):
    """One pixel of 1 m^2 filled its cell of 4 m^2 then. The run keeps the volume that it had."""
    directory = Path(shutil.copytree(ROOT / "tests/data/checkpoint-1-release", swme.directory / "stored"))
    case = shutil.move(directory / "case.yaml", swme.directory)
    shutil.move(directory / "h.asc", swme.directory)
    assert swme.run(Path(case)).summary["volume"]["final"] == pytest.approx(1)
    continued = swme.run(Path(case), "--restart", output=directory, time__end=2)
    assert continued.summary["volume"]["final"] == pytest.approx(4)
