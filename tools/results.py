"""What the tools share: running swme, and reading what it leaves."""
import argparse
import json
import shlex
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.polynomial import Legendre
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parents[1]
# In a checkout, or else beside the share/swme in which this is installed
PROGRAM = ROOT / "build/swme" if (ROOT / "CMakeLists.txt").exists() else ROOT.parent.parent / "bin/swme"
FAILED_WHILE_RUNNING = 1

Array = NDArray[np.float64]
Fields = dict[str, Array]


def read(path: Path) -> Fields:
    with h5py.File(path) as file:
        return {name: np.asarray(value) for name, value in (*file.items(), *file.attrs.items())}


def snapshots(result: Path) -> list[Path]:
    return sorted((result / "fields").glob("*.h5"))


def title_of(result: Path) -> str:
    summary = result / "summary.json"
    return str(json.loads(summary.read_text(encoding="utf-8"))["title"]) if summary.exists() else ""


def add_snapshot_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("result", type=Path, help="the output directory of a run")
    parser.add_argument("--snapshot", type=int, default=-1, help="its number; by default the last")


def chosen_snapshot(parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> tuple[Path, Fields]:
    """Its file, and its fields with the bed. A negative number counts from the end."""
    paths = snapshots(arguments.result)
    if not paths:
        parser.error(f"{arguments.result} holds no snapshots")
    path = arguments.result / f"fields/{arguments.snapshot:06d}.h5"
    if -len(paths) <= arguments.snapshot < 0:
        path = paths[arguments.snapshot]
    if path not in paths:
        parser.error(f"--snapshot: there is no {arguments.snapshot}; the last is {int(paths[-1].stem)}")
    fields: Fields = {}
    for source in (arguments.result / "terrain.h5", path):
        try:
            fields |= read(source)
        except OSError as error:
            parser.error(f"cannot read {source}: {error}")
    moments = (f"{name}{j}" for name in ("alpha", "beta") for j in range(1, order_of(fields) + 1))
    for name in ("h", "u", "v", *moments, *["v_layers"] * ("u_layers" in fields)):
        if name not in fields:
            parser.error(f"{path} lacks the field {name}; add it to output.fields")
    return path, fields


def order_of(fields: Fields) -> int:
    return sum(name.startswith("alpha") for name in fields)


def levels(fields: Fields, intervals: int) -> Array:
    """Heights zeta at which to evaluate the profile; those of a reference run are the sides of its layers."""
    return np.linspace(0, 1, (len(fields["u_layers"]) if "u_layers" in fields else intervals) + 1)


def profile(fields: Fields, mean: str, zeta: Array) -> tuple[Array, Array]:
    """The component "u" or "v" at levels(), and its integral from the bed; the first index is the level."""
    if "u_layers" in fields:
        layers = fields[f"{mean}_layers"]
        integral = np.cumsum(np.insert(layers, 0, 0, axis=0), axis=0) / len(layers)
        return np.gradient(integral, zeta, axis=0, edge_order=2 if len(layers) > 1 else 1), integral
    moment = {"u": "alpha", "v": "beta"}[mean]
    moments = np.array([fields[f"{moment}{j}" if j else mean] for j in range(order_of(fields) + 1)])
    phi = [Legendre(unit)(1 - 2 * zeta) for unit in np.eye(len(moments) + 1)]
    integrals = [zeta, *((phi[j - 1] - phi[j + 1]) / (4 * j + 2) for j in range(1, len(moments)))]
    return np.tensordot(phi[:-1], moments, (0, 0)), np.tensordot(integrals, moments, (0, 0))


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
    parser.add_argument("--swme", type=Path, default=PROGRAM, help="the program")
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
        return Run(directory, json.loads(summary.read_text(encoding="utf-8")))

    def compare(self, run: Run, reference: Run, time: float) -> dict[str, dict[str, float]]:
        process = self.call("compare", run.directory.resolve(), reference.directory.resolve(), "--time", time, "--json")
        if process.returncode:
            self.give_up(process)
        return dict(json.loads(process.stdout)["fields"])
