"""The batch scripts, under stand-ins for the scheduler's commands, and the tools for scaling."""
import json
import re
import subprocess
import sys
import time

import pytest

from support.pictures import is_drawn
from support.program import BUILD, ENVIRONMENT, ROOT, tool
from support.results import Result, read_rows
from support.rivers import ENDLESS, RIVER

STAND_INS = {
    "srun": 'n=$SLURM_NTASKS; while [[ $1 == --* ]]; do [[ $1 == --ntasks=* ]] && n=${1#*=}; shift; done; '
            'exec mpirun -n "$n" "$@"',
    "sbatch": 'while [[ $1 == --* ]]; do [[ $1 == --ntasks=* ]] && export SLURM_NTASKS=${1#*=}; shift; done; exec "$@"',
    "squeue": '[[ $TIME_LEFT ]] && echo "$TIME_LEFT"', "scontrol": 'echo "$*" >>scontrol.log',
    "qstat": 'echo "Job Id: $2"; echo "    Resource_List.walltime = $TIME_LEFT"'}


@pytest.fixture
def submit(swme):
    (swme.directory / "bin").mkdir()
    for name, script in STAND_INS.items():
        (swme.directory / "bin" / name).write_text(f"#!/bin/bash\n{script}\n")
        (swme.directory / "bin" / name).chmod(0o755)

    def run(*command, **variables):
        environment = {**ENVIRONMENT, "PATH": f"{swme.directory / 'bin'}:{ENVIRONMENT['PATH']}", "SWME": BUILD / "swme",
                       "SLURM_JOB_ID": 7, "SLURM_NTASKS": 2, "SLURM_JOB_NUM_NODES": 1, "TIME_LEFT": "59:58",
                       **variables}
        return subprocess.run(list(map(str, command)), cwd=swme.directory, stdin=subprocess.DEVNULL,
                              env={name: str(value) for name, value in environment.items()}, capture_output=True,
                              text=True)
    return run


@pytest.mark.sampled(1)
@pytest.mark.parametrize("left", ["2-00:00:00", "UNLIMITED", ""], ids=["days", "unlimited", "squeue fails"])
def test_single_run(swme, submit, left):
    process = submit(ROOT / "jobs/run.slurm", swme.write(RIVER), "--output", "a result", TIME_LEFT=left)
    Result(process, swme.directory / "a result").assert_same_run(swme.run(RIVER))


@pytest.mark.study
def test_each_cpu_of_a_task_gets_a_thread(swme, submit):
    process = submit(ROOT / "jobs/run.slurm", swme.write(RIVER), "--output", "result", SLURM_CPUS_PER_TASK=3)
    assert Result(process, swme.directory / "result").summary["threads"] == 3


def test_scaling_over_threads(swme):
    directory = swme.directory / "study"
    process = tool("scaling.py", swme.write(RIVER), "--ranks", 1, 2, "--threads", 1, 2, "--steps", 3, "--output",
                   directory, "--swme", BUILD / "swme")
    assert process.returncode == 0, process.stderr
    rows = read_rows(directory / "scaling.csv")
    assert [row["ranks"] + row["threads"] + row["cores"] for row in rows] == ["111", "122", "212", "224"]
    assert float(rows[3]["speedup"]) == pytest.approx(float(rows[0]["stepping"]) / float(rows[3]["stepping"]))


def test_projection_of_a_case(swme, cases):
    """Without waits, even work on four cores takes a little more than a quarter of the time."""
    process = tool("case_projection.py", cases / "wave.yaml", "--set=numerics={}", "--set=time.end=0.02", "--ranks", 2,
                   "--threads", 2, "--latency", 0, "--barrier", 0, "--bandwidth", "inf", "--swme", BUILD / "swme")
    assert process.returncode == 0, process.stderr
    cores, _, _, _, waits, efficiency, _, _, overall = map(float, process.stdout.splitlines()[-1].strip("|").split("|"))
    assert cores == 4 and waits == 0 and 0.7 < efficiency < 1 and 0 < overall <= efficiency


def test_end_of_the_job_goes_before_the_queue(swme, submit):
    process = submit(ROOT / "jobs/run.slurm", swme.write(ENDLESS), SLURM_JOB_END_TIME=int(time.time()) + 1)
    assert process.returncode == 3


def test_scripts_leave_the_ranks_to_the_user():
    """Their --ntasks would override -N with --ntasks-per-node."""
    scripts = list((ROOT / "jobs").glob("*.slurm"))
    assert scripts and not any("#SBATCH --ntasks" in script.read_text() for script in scripts)


def test_run_is_requeued_only_while_it_has_more_to_do(swme, submit):
    script, log = ROOT / "jobs/resubmit.slurm", swme.directory / "scontrol.log"
    assert submit(script, swme.write(RIVER)).returncode == 0 and submit(script, "missing.yaml").returncode == 2
    endless = swme.write(ENDLESS)
    assert submit(script, endless, TIME_LEFT="0:01", SLURM_RESTART_COUNT=100).returncode == 3 and not log.exists()
    assert submit(script, endless, TIME_LEFT="0:01").returncode == 3 and log.read_text() == "requeue 7\n"


def test_ensemble_is_requeued_until_its_members_have_ended(swme, submit):
    script, log = ROOT / "jobs/ensemble.slurm", swme.directory / "scontrol.log"
    case = swme.write({**RIVER, "ensemble": {"vary": {"model.order": [0, 1, 2]}}})
    first = submit(script, case, "--group-size", 2, "--output", "study", TIME_LEFT="0:00.01")
    assert first.returncode == 3 and log.read_text() == "requeue 7\n"
    result = Result(submit(script, case, "--output", "study"), swme.directory / "study")
    assert result.status == 0 and result.summary["members"]["finished"] == 3 and log.read_text() == "requeue 7\n"


def test_sweep_takes_its_table_as_text(swme, submit):
    title = "$(touch made) `touch made` *"
    (swme.directory / "table").write_bytes(
        f"model.order=0\r\n title={title} ; model.order=3;\r\n\r\n".encode("utf-8-sig"))
    case = swme.write(RIVER)
    statuses = [submit(ROOT / "jobs/sweep.slurm", case, "table", SLURM_ARRAY_JOB_ID=7,
                       SLURM_ARRAY_TASK_ID=task).returncode for task in (1, 2, 3)]
    first, second = (json.loads((swme.directory / f"table.out/{task}/summary.json").read_text()) for task in (1, 2))
    assert statuses == [0, 0, 2] and (first["order"], second["order"], second["title"]) == (0, 3, title)
    assert not (swme.directory / "made").exists()


def test_pbs(swme, submit):
    (swme.directory / "nodes").write_text("localhost\n" * 3)
    process = submit(ROOT / "jobs/run.pbs", PBS_O_WORKDIR=swme.directory, PBS_JOBID="7.server", PBS_NODEFILE="nodes",
                     CASE=swme.write(ENDLESS), OUTPUT="a result", TIME_LEFT="00:00:01")
    assert process.returncode == 3 and Result(process, swme.directory / "a result").summary["ranks"] == 3


def study(directory):
    assert is_drawn(directory / "scaling.png")
    return [{name: float(value) for name, value in row.items()} for row in read_rows(directory / "scaling.csv")]


@pytest.mark.study
def test_series_in_one_allocation(swme, submit):
    assert submit(ROOT / "jobs/scaling.slurm", swme.write(RIVER), "series", "-ts_max_steps", 3,
                  SLURM_NTASKS=4).returncode == 0
    assert tool("scaling.py", "--output", swme.directory / "series").returncode == 0
    rows = study(swme.directory / "series")
    assert [(row["ranks"], row["steps"]) for row in rows] == [(1, 3), (2, 3), (4, 3)]
    assert [row["efficiency"] for row in rows] == pytest.approx(
        [rows[0]["stepping"] / (row["ranks"] * row["stepping"]) for row in rows])


@pytest.mark.study
@pytest.mark.parametrize("options, cells", [(["--weak"], [360, 1440]), (["--slurm"], [360, 360])],
                         ids=["weak", "queue"])
def test_study_in_one_command(swme, submit, options, cells):
    command = [sys.executable, ROOT / "tools/scaling.py", swme.write(RIVER), "--ranks", 1, 4, "--steps", 3, "--swme",
               BUILD / "swme", *options]
    process = submit(*command, "--repeats", 2)
    assert process.returncode == 0, process.stderr
    rows = study(swme.directory / "scaling.out")
    assert [row["cells"] for row in rows] == cells and [row["runs"] for row in rows] == [2, 2]
    assert "--overwrite" in submit(*command).stderr


def test_projection_counts_the_bytes_of_the_halo():
    """Four stages send four sides, two cells deep, of seven doubles."""
    process = tool("projection.py", "--cells", 4e4, "--ranks", 4, "--repeats", 1, "--cell-steps", 1e5, "--swme",
                   BUILD / "swme")
    assert process.returncode == 0 and "A model" in process.stdout, process.stderr
    row = [cell.strip() for cell in process.stdout.splitlines()[-1].split("|")]
    assert row[4] == "16" and float(row[5]) == pytest.approx(4 * 4 * 100 * 2 * 7 * 8 / 1e3, rel=0.05)


def test_runs_without_a_launcher_share_a_machine(swme):
    """They end at different times, and none may remove what Open MPI keeps for another."""
    (temporary := swme.directory / "tmp").mkdir()
    environment = {name: value for name, value in ENVIRONMENT.items() if not re.search("tmpdir|singleton", name)}
    case = swme.write({"grid": {"x": [0, 4], "cells": 4}, "initial": {"depth": 1}, "time": {"end": 1}})
    runs = [subprocess.Popen(swme.command("run", case, f"--output=out{k}", f"--set=output.interval={0.1 / k**2}"),
                             cwd=swme.directory, env=environment | {"TMPDIR": str(temporary)}, text=True,
                             stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) for k in (1, 2, 3, 4)]
    assert [(run.communicate()[1], run.returncode) for run in runs] == [("", 0)] * 4
    assert not list(temporary.glob("swme.*"))
