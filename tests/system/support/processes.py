"""Waits for runs in the background, kills them, and gives them file systems of their own."""
import subprocess
import time
from pathlib import Path

import pytest

from support.program import ENVIRONMENT
from support.results import Result

KILLED = (-9, 137, 9)  # the status without a launcher, from Open MPI's, and from MPICH's


def wait_until(condition, process):
    while not condition():
        assert process.poll() is None, process.communicate()
        time.sleep(0.001)


def family_of(pid):
    children = (child for path in Path(f"/proc/{pid}/task").glob("*/children") for child in path.read_text().split())
    return [pid, *(member for child in children for member in family_of(int(child)))]


def ranks_of(process):
    """The processes of a job, which descend from mpirun if there is one"""
    return [pid for pid in family_of(process.pid) if Path(f"/proc/{pid}/comm").read_text() == "swme\n"]


def finish(process, directory):
    stdout, stderr = process.communicate()
    return Result(subprocess.CompletedProcess([], process.returncode, stdout, stderr), directory)


def kill_after(process, seconds, directory, awaited):
    """Kills all ranks so long after their first line, but not before a file matches the pattern, if there is one."""
    process.stdout.readline()
    victims, moment = ranks_of(process), time.monotonic() + seconds
    while process.poll() is None and (time.monotonic() < moment or (awaited and not any(directory.glob(awaited)))):
        time.sleep(0.0005)
    subprocess.run(["kill", "-9", *map(str, victims)] if process.poll() is None else ["true"], capture_output=True)


def with_own_mount(swme, place, options, script):
    """Runs the script in a private namespace, with an empty file system at that place."""
    def attempt(command):
        return subprocess.run(["unshare", "-rm", "sh", "-c", f"mount -t tmpfs -o {options} none {place} && {command}"],
                              cwd=swme.directory, env=ENVIRONMENT, stdin=subprocess.DEVNULL, capture_output=True,
                              text=True)
    if attempt("true").returncode:
        pytest.skip("cannot mount a file system here")
    return attempt(script)


def on_small_disk(swme, options, script):
    """The result is copied out."""
    (swme.directory / "disk").mkdir()
    process = with_own_mount(swme, "disk", options, f"{script}; status=$?; cp -r disk kept; exit $status")
    return Result(process, swme.directory / "kept")
