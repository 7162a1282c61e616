"""What batch systems, MPI libraries and host programs do to a run."""
import re
import shlex
import signal
import sys

import numpy as np
import pytest

from support.gis import at_start, write_raster
from support.processes import finish, wait_until, with_own_mount
from support.program import ENVIRONMENT
from support.results import Result, contents
from support.rivers import ENDLESS, RIVER

HOLD_SEMAPHORES = """
import ctypes, os
for name in b"checkpoint.h5", b"000002.h5.partial", b"checkpoint.h5.partial":
    ctypes.CDLL(None).sem_open(b"OMPIO_" + name, os.O_CREAT, 0o644, 0)
assert len(os.listdir("/dev/shm")) == 3
"""


def test_late_signals_leave_the_exit_status_alone(swme):
    directory = swme.directory / "result"
    process = swme.start("run", swme.write(ENDLESS), "--output", directory)
    wait_until((directory / "solution.xdmf").exists, process)
    while process.poll() is None:
        process.send_signal(signal.SIGTERM)
    assert finish(process, directory).status == 3


@pytest.mark.sampled(1)
@pytest.mark.parametrize("library, name", [("^ompio", "at 08:30"), ("ompio", "a" * 230), ("ompio", "at 08:30"),
                                           ("^ompio", "a" * 230)], ids=lambda value: value[:8])
def test_paths_that_mpi_cannot_take(swme, monkeypatch, library, name):
    """Without its own library, Open MPI takes ROMIO, whose name changes with the version."""
    whole = swme.run(RIVER, time__end=2)
    monkeypatch.setitem(ENVIRONMENT, "OMPI_MCA_io", library)
    swme.run(RIVER, time__end=1, output=swme.directory / name, ranks=2)
    swme.run(RIVER, "--restart", time__end=2, output=swme.directory / name, ranks=2).assert_same_run(whole)


@pytest.mark.sampled(1)
@pytest.mark.parametrize("ranks", [1, 2])
def test_job_that_was_killed_while_it_opened_a_file_stops_no_other(swme, ranks):
    """It has left Open MPI's semaphore for that name taken, on the whole machine."""
    directory = swme.run(RIVER, time__end=1).directory
    restart = swme.command("run", swme.write(RIVER), "--output", directory, "--restart", ranks=ranks)
    script = f"{shlex.join([sys.executable, '-c', HOLD_SEMAPHORES])} && exec {shlex.join(restart)}"
    result = Result(with_own_mount(swme, "/dev/shm", "rw", script), directory)
    assert result.status == 0, result.stderr
    result.assert_same_run(swme.run(RIVER))


def test_checkpoint_that_will_not_open_is_not_called_damaged(swme):
    directory = swme.run(RIVER, time__end=1).directory
    (directory / "checkpoint.h5").unlink()
    (directory / "checkpoint.h5").symlink_to("on a disk that is not mounted")
    before = contents(directory)
    message = swme.run(RIVER, "--restart", output=directory, status=2).message
    assert "checkpoint.h5: No such file" in message and "damaged" not in message and "overwrite" not in message
    assert contents(directory) == before


def test_host_program_keeps_its_options_its_handler_and_its_network(swme, server):
    case = swme.write(at_start(write_raster(swme.directory / "dem.tif", np.ones((4, 4))), time={"end": 100}))
    directory = swme.directory / "result"
    for steps in (3, 5):
        result = swme.call(case, directory, f"/vsicurl/{server.url}/a.tif", "-ts_type", "beuler", "-ts_max_steps", 1,
                           "-flood_ts_max_steps", steps, program="tests/host", output=directory)
        assert result.status == 0 and result.summary["steps"] == steps, result.stderr
        assert re.search("MPI created [1-9] files and found 0", result.stdout) and "sees 7 bytes" in result.stdout
