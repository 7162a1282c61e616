"""What a run writes and prints, when it goes well and when it does not."""
import os
import pty
import re
import subprocess

import numpy as np
import pytest
import yaml

from support.cases import SMALL
from support.program import ENVIRONMENT, ROOT
from support.results import Snapshot


def test_layout_and_times(swme):
    result = swme.run(SMALL, ranks=3)
    names = sorted(str(path.relative_to(result.directory)) for path in result.directory.rglob("*.*"))
    assert names == ["arrival_time.tif", "case.yaml", "checkpoint.h5", "duration.tif",
                     *(f"fields/00000{k}.h5" for k in range(5)), "final_depth.tif", "peak_depth.tif",
                     "peak_level.tif", "peak_pressure.tif", "peak_speed.tif", "peak_unit_discharge.tif",
                     "solution.xdmf", "summary.json", "terrain.h5"]
    assert [snapshot.time for snapshot in result.snapshots] == [0, 0.1, 0.2, 0.3, 0.35]
    first = result.first
    assert first.fields() == ["alpha1", "alpha2", "beta1", "beta2", "h", "u", "v"]
    assert first["h"].dtype == np.float64 and first.attributes["format_version"] == 1
    assert np.array_equal(first["x"], 10.25 + 0.5 * np.arange(8))
    assert np.array_equal(first["y"], np.arange(-7.875, 0, 0.25))
    x, y = first.mesh()
    assert first["h"] == pytest.approx(1 + 0.01 * x + 0.002 * y) and result.bed == pytest.approx(0.01 * x * y)


@pytest.mark.parametrize("model, share", [
    ({"order": 0}, 1), ({"order": 1}, 5 / 29), ({"order": 2}, 6 / 30), ({"order": 3}, 1 / 30), ({"order": 4}, 0),
    ({"type": "reference", "layers": 100}, (60 + 60) / 12 / 100**2 / 30)], ids=str)
def test_share_of_energy_that_is_unresolved(swme, model, share):
    """Where the water moves, its modes 0, 1 and 2 hold energies of 24 : 5 : 1."""
    velocity = {"u": "sqrt(24) + sqrt(15)*(1 - 2*zeta)", "v": "sqrt(5)*(1 - 6*zeta + 6*zeta^2)"}
    initial = {name: f"(x < 12)*({formula})" for name, formula in velocity.items()}
    unresolved = swme.run(SMALL, model=model, initial={"depth": "x < 13", **initial}, time__end=0).first["unresolved"]
    assert unresolved[:, :4] == pytest.approx(share, rel=0.01) and not unresolved[:, 4:].any()


def test_summary(swme):
    result = swme.run(SMALL, ranks=2, numerics__dt=0.01)
    summary = result.summary
    expected = {"status": "finished", "title": SMALL["title"], "time": 0.35, "steps": 35, "stages": 140, "ranks": 2,
                "cells": 256, "snapshots": 5}
    assert {key: summary[key] for key in expected} == expected
    assert set(summary["seconds"]) == {"total", "stepping", "exchange", "output", "balance"}
    assert "nonhyperbolic_fraction" in summary and "\x1b" not in result.stdout
    every_step = swme.run(SMALL, numerics__dt=0.01, output__interval=0.01).snapshots
    assert summary["min_depth"] == pytest.approx(min(s["h"].min() for s in every_step), rel=1e-12)
    assert summary["max_speed"] == pytest.approx(max(np.hypot(s["u"], s["v"]).max() for s in every_step), rel=1e-12)


def test_case_as_run_repeats_the_run(swme):
    (swme.directory / "dem.asc").write_bytes((ROOT / "tests/data/awkward/clean.asc").read_bytes())
    case = {"title": SMALL["title"], "bed": {"file": "dem.asc"}, "initial": {"u": "zeta"}, "time": {"end": 1}}
    result = swme.run(case, model__order=3)
    written = yaml.safe_load((result.directory / "case.yaml").read_text())
    assert (written["title"], written["model"]["order"], written["gravity"]["g"]) == (SMALL["title"], 3, 9.81)
    assert written["boundaries"]["west"] == "open" and written["numerics"]["dry_depth"] == 1e-6
    result.assert_same_bits(swme.run(result.directory / "case.yaml"))


def test_result_is_replaced_only_on_request(swme):
    directory = swme.run(SMALL).directory
    (directory / "fields/notes.txt").write_text("mine")
    before = {path: path.read_bytes() for path in directory.rglob("*.*")}
    assert "--overwrite" in swme.run(SMALL, output=directory, status=2, ranks=2).message
    swme.run(SMALL, "--overwrite", output=directory, status=2, model__order="x")
    assert {path: path.read_bytes() for path in directory.rglob("*.*")} == before
    swme.run(SMALL, "--overwrite", output=directory, output__interval=None)
    assert sorted(os.listdir(directory / "fields")) == ["000000.h5", "000001.h5", "notes.txt"]


def test_users_own_case_file_is_never_replaced(swme):
    path = swme.directory / "case.yaml"
    path.write_text(yaml.safe_dump(SMALL))
    assert "not written by swme" in swme.run(path, "--overwrite", output=swme.directory, status=2).message
    assert yaml.safe_load(path.read_text()) == SMALL


@pytest.mark.parametrize("name", ["gauges.csv", "summary.json", "final_depth.tif", "terrain.h5", "fields/000000.h5"])
@pytest.mark.parametrize("how", ["--overwrite", "--restart"])
def test_users_files_with_our_names_are_never_removed(swme, name, how):
    path = swme.directory / "mine" / name
    path.parent.mkdir(parents=True)
    path.write_text("time,level\n0,1\n")
    assert "choose another --output" in swme.run(SMALL, how, output=swme.directory / "mine", status=2).message
    assert [file.read_text() for file in (swme.directory / "mine").rglob("*.*")] == ["time,level\n0,1\n"]


def test_users_readings_beside_a_result_are_never_removed(swme):
    first = swme.run(SMALL)
    (first.directory / "gauges.csv").write_text("date,level\n")
    assert "gauges.csv was not written" in swme.run(SMALL, "--overwrite", output=first.directory, status=2).message
    assert (first.directory / "gauges.csv").read_text() == "date,level\n" and first.summary["status"] == "finished"


def test_default_output_directory(swme):
    path = swme.write(SMALL)
    assert swme.call("run", "-ts_monitor", path).status == 0
    assert path.with_suffix(".out").joinpath("summary.json").exists()


def test_output_path_that_cannot_be_made(swme):
    path = swme.write(SMALL)
    assert "not a directory" in swme.run(path, output=path / "result", status=2, ranks=2).message


def test_colon_in_the_output_path(swme):
    """MPI-IO would take what precedes a colon for the name of a file system."""
    assert len(swme.run(SMALL, output=swme.directory / "at 12:30 ü", ranks=2).snapshots) == 5


def test_snapshot_that_cannot_be_written(swme):
    directory = swme.directory / "result"
    (directory / "terrain.h5.partial").mkdir(parents=True)
    result = swme.run(SMALL, output=directory, status=1, ranks=2)
    assert "cannot write" in result.message and result.summary["status"] == "failed"


@pytest.mark.sampled(2)
@pytest.mark.parametrize("options, cause", [
    ("--set numerics.dt=0.2 --set time.end=9 --set output=", "numerics.dt is above the stable step"),
    ("--set numerics.dt=0.2 --set time.end=9 --set output= -ts_type rk", "the depth is negative"),
    ("--set numerics.dt=0.01 --set initial.u=(x>13)*(y>-1)*1e150", "a value is not finite in cell ("),
    ("--set initial.u=(x>13.5)*(y>-0.25)*1e13", "collapsed to dt = 6.5e-14 s: waves reach 1e+13 m/s in cell (7, 31)"),
])
def test_failed_run_names_the_cell_and_keeps_the_last_good_state(swme, options, cause):
    result, serial = (swme.run(SMALL, *options.split(), status=1, ranks=ranks) for ranks in (3, 1))
    assert cause in result.message and result.summary["status"] == "failed"
    assert f"at t = {result.last.time:.10g} s" in result.message and result.last.time == result.summary["time"]
    assert all(np.isfinite(values).all() for values in result.last.values()) and result.last["h"].min() >= 0
    assert (result.directory / "solution.xdmf").read_text().count("<Time ") == len(result.snapshots)
    result.assert_same_bits(serial)
    assert re.search(r"cell \(.*?\)", result.message)[0] in serial.message


def test_a_distant_end_is_no_collapse(swme):
    assert swme.run(SMALL, "-ts_max_steps", "3", time__end=1e15, output__interval=None).summary["steps"] == 3


def test_dry_domain_reaches_its_end(swme):
    result = swme.run(SMALL, initial__depth=0)
    assert "no water" in result.stdout and result.summary["steps"] == 4 and result.last.time == 0.35


@pytest.mark.sampled(1)
@pytest.mark.parametrize("ranks", [1, 2])
def test_progress_is_plain_in_a_log_and_live_on_a_terminal(swme, ranks):
    command = swme.command("run", swme.write(SMALL), "--overwrite", ranks=ranks)
    how = {"cwd": swme.directory, "env": ENVIRONMENT, "stdin": subprocess.DEVNULL, "check": True}
    log = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, **how).stdout
    assert b"\r" not in log and b"\x1b" not in log
    assert len(re.findall(rb"100% +t = 0.35 +step \d+ .* Mcells/s +0:00:00 remaining\n", log)) == 1
    screen, terminal = pty.openpty()
    subprocess.run(command, stdout=terminal, stderr=terminal, **how)
    assert b"\r100%" in os.read(screen, 1 << 16)


def test_petsc_options(swme):
    result = swme.run(SMALL, "-ts_monitor", "-ts_view", "-log_view", "-ts_moniter", ranks=2)
    times = [float(time) for time in re.findall(r"^\d+ TS dt \S+ time (\S+)", result.stdout, re.MULTILINE)]
    assert len(times) == result.summary["steps"] + 1 and times[-1] == 0.35
    assert "type: fused" in result.stdout
    for event in ("TSStep", "SwmeSetUp", "SwmeKernel", "SwmeExchange", "SwmeOutput"):
        assert re.search(rf"^{event} +[1-9]", result.stdout, re.MULTILINE), event
    assert re.findall("swme: .*", result.stderr) == ["swme: warning: the option -ts_moniter was not used"]


@pytest.mark.parametrize("options, status", [("", 0), ("--set model.type=reference", 0), ("--set initial.v=sqrt(y)", 2),
                                             ("--set numerics.dt=0.2 --set time.end=9 --set output=", 1)])
def test_nothing_is_left_allocated(swme, options, status):
    result = swme.run(SMALL, "-malloc_debug", "-malloc_dump", *options.split(), status=status)
    assert not re.search(r"\[ *0\] *\d+ bytes", result.stdout + result.stderr)


def test_library_example(swme):
    """Two pairs of ranks run two orders at once, and each must read what the program writes."""
    case = swme.write({**SMALL, "output": {"interval": 0.175}})
    example = swme.call(case, program="ensemble", ranks=4)
    assert example.status == 0, example.stderr
    reported = sorted([float(word) for word in re.findall(r"[\d.]+", line)] for line in example.stdout.splitlines())
    expected = [[order, snapshot.time, snapshot["h"].max(), 10.25, 13.75]
                for order in (0, 1) for snapshot in swme.run(case, model__order=order).snapshots[1:]]
    assert reported == expected


def test_stored_result_of_format_1(swme):
    """Its case still runs, and today's files hold all that the stored ones do, in the same form."""
    stored = ROOT / "tests/data/format-1"
    fresh = swme.run(stored / "case.yaml").directory
    for name in ("terrain.h5", "fields/000000.h5", "fields/000001.h5"):
        old, new = Snapshot(stored / name), Snapshot(fresh / name)
        assert old.time == new.time and old.attributes.keys() <= new.attributes.keys()
        assert all((old[key].shape, old[key].dtype) == (new[key].shape, new[key].dtype) for key in old)
    old, new = Snapshot(stored / "fields/000000.h5"), Snapshot(fresh / "fields/000000.h5")
    assert all(new[key] == pytest.approx(old[key]) for key in old)


@pytest.mark.sampled(1)
@pytest.mark.parametrize("model", [{"order": 2}, {"type": "reference", "layers": 3}], ids=["moments", "layers"])
@pytest.mark.parametrize("ranks", [1, 3, 4])
def test_smaller_snapshots(swme, model, ranks):
    case = {**SMALL, "model": model, "grid": {"x": [10, 14], "y": [-8, 0], "cells": [300, 270]},
            "initial": {"depth": "x < 11 ? 1 + 0.1*sin(y) : 0", "u": "zeta"}, "time": {"end": 0.01}}
    whole = swme.run(case)
    packed = swme.run(case, output__compression=4, ranks=ranks)
    packed.assert_same_bits(whole)
    chosen = ["H", "moments", "u"] + ["v_layers"] * ("layers" in model)
    small = swme.run(case, output__fields=chosen, output__precision="single", ranks=ranks)
    kept = {name for name in whole.last if name[:4] in ("alph", "beta", "v_la")} | {"h", "u"}
    assert set(small.last) == kept | {"x", "y"} and small.last["x"].dtype == small.bed.dtype == np.float64
    assert all(small.last[name].tobytes() == whole.last[name].astype(np.float32).tobytes() for name in kept)
    assert small.summary["nonhyperbolic_fraction"] == whole.summary["nonhyperbolic_fraction"]
    status = [(result.directory / "fields/000001.h5").stat() for result in (whole, packed, small)]
    assert max(status[1].st_size, status[2].st_size) < 0.45 * status[0].st_size
    assert all(512 * each.st_blocks < each.st_size + 65536 for each in status)  # no room stays reserved


def test_unknown_field_is_refused_with_the_known_ones(swme):
    message = swme.refusal(SMALL, output__fields=["h", "alpha3"])
    assert "output.fields" in message and "alpha2" in message and "'alpha3'" in message
