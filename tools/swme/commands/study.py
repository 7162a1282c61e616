"""Runs the program for a study, such as that of the orders, in which a run may fail."""
import argparse
import json
import shlex
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from swme.installation import find_program
from swme.results import Fields, read, read_summary, snapshots

FAILED_WHILE_RUNNING = 1


@dataclass
class Run:
    directory: Path
    summary: dict[str, Any]

    @property
    def finished(self) -> bool:
        return bool(self.summary["status"] != "failed")

    @property
    def seconds(self) -> float:
        return float(self.summary["seconds"]["stepping"])

    def last(self) -> Fields:
        return read(snapshots(self.directory)[-1])


def add_program_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--swme", type=Path, default=find_program(), help="the program")
    parser.add_argument("--launcher", default="", help="what starts it, such as 'mpirun -n 8' or 'srun'")


class Program:
    """Bad input ends the tool, with the message and exit status of swme."""

    def __init__(self, arguments: argparse.Namespace) -> None:
        self.command = [*shlex.split(arguments.launcher), str(arguments.swme.resolve())]

    def call(self, *arguments: object) -> subprocess.CompletedProcess[str]:
        try:
            return subprocess.run([*self.command, *map(str, arguments)], stdin=subprocess.DEVNULL,
                                  capture_output=True, text=True, errors="replace")
        except OSError as error:
            print(f"cannot run {self.command[0]}: {error.strerror}", file=sys.stderr)
            sys.exit(2)

    @staticmethod
    def give_up(process: subprocess.CompletedProcess[str]) -> None:
        sys.stderr.write(process.stderr)
        sys.exit(process.returncode)

    def run(self, case: Path, directory: Path, settings: Sequence[str], overwrite: bool = True) -> Run:
        summary = directory / "summary.json"
        process = self.call("run", case.resolve(), f"--output={directory}", *(f"--set={item}" for item in settings),
                            *["--overwrite"] * overwrite)
        if process.returncode and not (process.returncode == FAILED_WHILE_RUNNING and "swme: error" in process.stderr
                                       and summary.exists()):
            self.give_up(process)
        return Run(directory, read_summary(directory))

    def compare(self, run: Run, reference: Run, time: float) -> dict[str, dict[str, float]]:
        process = self.call("compare", run.directory.resolve(), reference.directory.resolve(), "--time", time, "--json")
        if process.returncode:
            self.give_up(process)
        return dict(json.loads(process.stdout)["fields"])
