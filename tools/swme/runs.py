"""Drives the program for swme.run() and swme.ensemble()."""
import os
import re
import selectors
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import warnings
import weakref
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import xarray as xr
import yaml

from swme.dataset import open_result
from swme.errors import InputError, Interrupted, RunError, RunWarning
from swme.installation import find_program
from swme.results import read_summary

Case = Mapping[str, Any] | str | os.PathLike[str]
Place = str | os.PathLike[str] | None

BAD_INPUT, STOPPED_EARLY = 2, 3  # exit statuses
ERROR, WARNING = "swme: error: ", re.compile("(?:swme: warning:|warning) +(.*)")
SOME_FAILED = re.compile(r"\d+ of \d+ members failed")
MOST_FORWARDED = 1 << 14  # bytes of standard input; MPICH's launcher gives up on more than a pipe holds
REDIRECTION = '[ ! -e "$0" ] || exec <"$0"; exec "$@"'  # only the first rank reads it, so the others need not see it


def shared_place() -> Path | None:
    """The current directory, which a cluster's nodes share, or None for the system's temporary one"""
    return Path.cwd() if os.access(".", os.W_OK) else None


class Scratch:
    """A directory that lasts as long as this object."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="swme-", suffix=".out", dir=shared_place()))
        self.remove = weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy in another process owns nothing."""
        return str, (str(self.path),)


def plain(value: Any) -> Any:
    """NumPy's values, tuples and paths, as what YAML has"""
    if isinstance(value, Mapping):
        return {plain(name): plain(item) for name, item in value.items()}
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    if isinstance(value, (list, tuple, range)):
        return [plain(item) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value


def as_yaml(value: Any, key: str = "") -> str:
    """A case has a key on each line, and the value of a setting stands on one."""
    try:
        text = yaml.safe_dump(plain(value), allow_unicode=True, sort_keys=False, default_flow_style=bool(key),
                              width=sys.maxsize)
    except yaml.representer.RepresenterError as error:
        raise InputError(f"{key or 'the case'}: expected numbers, text, lists or dicts, and not "
                         f"{error.args[-1]!r}") from None
    return str(text).removesuffix("...\n").rstrip("\n")


def progress_mode(shown: bool) -> str:
    return "none" if not shown else "live" if sys.stdout.isatty() or "ipykernel" in sys.modules else "plain"


def pieces(process: subprocess.Popen[bytes]) -> Iterator[tuple[bool, str]]:
    """The program's lines as they come, and whether each is of its standard error. A live line needs no end."""
    with selectors.DefaultSelector() as streams:
        for stream in filter(None, (process.stdout, process.stderr)):
            streams.register(stream, selectors.EVENT_READ, bytearray())
        while streams.get_map():
            for ready, _ in streams.select():
                pending, chunk = ready.data, os.read(ready.fd, 1 << 16)
                pending += chunk
                end = len(pending) if not chunk or pending.endswith(b"\033[K") else pending.rfind(b"\n") + 1
                for line in pending[:end].splitlines(keepends=True):
                    yield ready.fileobj is process.stderr, line.decode(errors="replace")
                del pending[:end]
                if not chunk:
                    streams.unregister(ready.fd)


def relay(process: subprocess.Popen[bytes], shown: bool) -> list[str]:
    """Passes the program's output and warnings on, and returns the other lines of its standard error."""
    lines = []
    for is_error, line in pieces(process):
        if warning := WARNING.match(line):
            warnings.warn(warning[1], RunWarning, stacklevel=5)
        elif is_error:
            lines.append(line.strip())
        elif shown:
            print(line, end="", flush=True)
    return [line for line in lines if line.strip("-")]  # without the rules that Open MPI draws


@contextmanager
def with_input(launcher: list[str], text: bytes) -> Iterator[tuple[list[str], IO[bytes]]]:
    """What to put before the program, and what to give that as its standard input, so that the program reads the text.
    A long text bypasses the launcher, in a file."""
    with tempfile.TemporaryFile() as source:
        if launcher and len(text) > MOST_FORWARDED:
            with tempfile.NamedTemporaryFile(prefix=".swme-", suffix=".yaml", dir=shared_place()) as file:
                file.write(text)
                file.flush()
                yield [*launcher, "/bin/sh", "-c", REDIRECTION, file.name], source
        else:
            source.write(text)
            source.seek(0)
            yield launcher, source


def execute(command: list[str], source: IO[bytes], shown: bool) -> None:
    try:
        process = subprocess.Popen(command, stdin=source, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    except OSError as error:
        raise RunError(f"cannot run {command[0]}: {error.strerror}") from None
    with process:
        try:
            lines = relay(process, shown)
        except BaseException:
            process.send_signal(signal.SIGTERM)
            process.communicate()
            raise
    messages = [line.removeprefix(ERROR) for line in lines if line.startswith(ERROR)]
    if messages and process.returncode:
        raise (InputError if process.returncode == BAD_INPUT else RunError)(messages[0])
    if process.returncode == STOPPED_EARLY:
        raise Interrupted("the run stopped early, and left a checkpoint; go on with restart=True")
    if process.returncode:
        raise RunError("\n".join([f"{shlex.join(command)} ended with status {process.returncode}", *lines[-20:]]))


def drive(verb: str, case: Case, ranks: int, threads: int, output: Place, settings: Mapping[str, Any] | None,
          progress: bool, launcher: str | None, options: Sequence[str]) -> xr.Dataset:
    if int(ranks) != ranks or ranks < 1:
        raise InputError(f"ranks: expected a whole number of 1 or more, and not {ranks!r}")
    program = find_program()
    if not shutil.which(program):
        raise RunError(f"cannot find the program {program}; put it on the PATH, or name it in the variable SWME")
    start = [*shlex.split(launcher or "mpirun"), "-n", str(int(ranks))] if launcher or ranks > 1 else []
    overrides = [f"--set={key}={'' if value is None else as_yaml(value, key)}"
                 for key, value in (settings or {}).items()]
    scratch = None
    with with_input(start, as_yaml(case).encode() + b"\n" if isinstance(case, Mapping) else b"") as (start, source):
        if isinstance(case, Mapping):
            name = "-"
            scratch = Scratch() if output is None else None
            directory = scratch.path if scratch else Path(output or "")
        else:
            path = Path(case).expanduser()
            name = f"./{path}" if str(path).startswith("-") else str(path)
            directory = Path(output or f"{path.stem}.{'out' if verb == 'run' else verb}")
        directory = directory.expanduser()
        try:
            execute([*start, str(program), verb, name, f"--output={directory}", f"--threads={threads}",
                     f"--progress={progress_mode(progress)}", *overrides, *map(str, options)], source, progress)
        except BaseException as error:
            if SOME_FAILED.match(str(error)) and read_summary(directory)["members"]["finished"]:
                warnings.warn(str(error), RunWarning, stacklevel=3)
            else:
                if scratch:
                    scratch.remove()
                raise
    return open_result(directory, scratch)


def flags(overwrite: bool, restart: bool, options: str | Sequence[str]) -> list[str]:
    return [*["--overwrite"] * overwrite, *["--restart"] * restart,
            *(shlex.split(options) if isinstance(options, str) else options)]


def run(case: Case, ranks: int = 1, *, threads: int = 1, output: Place = None, overwrite: bool = False,
        restart: bool = False, settings: Mapping[str, Any] | None = None, progress: bool = True,
        launcher: str | None = None, options: str | Sequence[str] = ()) -> xr.Dataset:
    """Runs a case, and opens its result as swme.open() does.

    case      a case file, or a dict with its keys, whose paths are relative to the current directory
    output    by default CASE.out for a file; for a dict, a directory that goes when the result is no longer used
    settings  overrides, such as {"friction.mu": 0.2}; None restores a default
    launcher  what starts the ranks, before -n RANKS; by default mpirun if there are several
    options   further arguments of the program, such as "--walltime 1:00:00"

    Raises InputError or RunError with the program's message, and passes its warnings on as RunWarning.
    """
    return drive("run", case, ranks, threads, output, settings, progress, launcher, flags(overwrite, restart, options))


def ensemble(case: Case, ranks: int = 1, *, group_size: int = 1, threads: int = 1, output: Place = None,
             overwrite: bool = False, restart: bool = False, settings: Mapping[str, Any] | None = None,
             progress: bool = True, launcher: str | None = None, options: str | Sequence[str] = ()) -> xr.Dataset:
    """Runs the members of a case's ensemble, and opens the result. The arguments and errors are those of run().

    Members that fail give only a RunWarning, unless all of them do.
    """
    return drive("ensemble", case, ranks, threads, output, settings, progress, launcher,
                 [f"--group-size={group_size}", *flags(overwrite, restart, options)])
