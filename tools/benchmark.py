#!/usr/bin/env -S sh -c 'exec "$(dirname "$(realpath "$0")")/python.sh" "$0" "$@"'
"""Times variants of a case and other programs in turn on one core, and gives each time over that of the first.

    tools/benchmark.py CASE.yaml --run 'plain=--set model.order=0' --run 'AVX2=--simd avx2' --peer 'theirs=./a.out'

The runs of swme write one field, and neither maps nor checkpoints."""
import argparse
import json
import os
import re
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from swme.installation import find_program

LITTLE_OUTPUT = ["output.fields=[h]", "output.maps=false", "output.checkpoints=false", "output.interval="]


@dataclass
class Contender:
    label: str
    words: list[str]
    is_peer: bool = False


@dataclass
class Timing:
    seconds: float
    nanoseconds: float | None = None  # of stepping, for a cell and stage


def variant(text: str) -> Contender:
    label, words = text.split("=", 1)
    return Contender(label, shlex.split(words))


def peer(text: str) -> Contender:
    contender = variant(text)
    if not contender.words:
        raise ValueError(text)
    return Contender(contender.label, contender.words, is_peer=True)


def execute(label: str, command: list[str]) -> tuple[float, str]:
    """Its wall time, and what it printed"""
    start = time.perf_counter()
    try:
        process = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace")
    except OSError as error:
        sys.exit(f"{label}: cannot run {command[0]}: {error.strerror}")
    if process.returncode:
        sys.exit(f"{process.stderr}{label}: ended with status {process.returncode}")
    return time.perf_counter() - start, process.stdout


def time_peer(contender: Contender, clock: str) -> Timing:
    seconds, text = execute(contender.label, contender.words)
    if clock == "process":
        return Timing(seconds)
    reported = re.findall(r"^seconds +(\d+\.?\d*(?:e[-+]?\d+)?) *$", text, re.MULTILINE)
    if not reported:
        sys.exit(f"{contender.label}: with --clock stepping, expected it to print a line such as 'seconds 12.3'")
    return Timing(float(reported[-1]))


def time_swme(contender: Contender, arguments: argparse.Namespace) -> Timing:
    with tempfile.TemporaryDirectory() as directory:
        seconds, _ = execute(contender.label, [
            str(arguments.swme), "run", str(arguments.case), f"--output={directory}",
            *(f"--set={item}" for item in LITTLE_OUTPUT + arguments.set),
            *(["-ts_max_steps", str(arguments.steps)] if arguments.steps else []), *contender.words])
        summary = json.loads(Path(directory, "summary.json").read_text(encoding="utf-8"))
    stepping, work = summary["seconds"]["stepping"], summary["stages"] * summary["cells"]
    return Timing(seconds if arguments.clock == "process" else stepping, 1e9 * stepping / work if work else None)


def row(label: str, timings: list[Timing], firsts: list[Timing]) -> str:
    """Each ratio is of two runs from the same round."""
    ratios = [timing.seconds / first.seconds for timing, first in zip(timings, firsts)]
    rates = [timing.nanoseconds for timing in timings if timing.nanoseconds]
    return (f"| {label} | {statistics.median(timing.seconds for timing in timings):.4g} | "
            f"{statistics.median(ratios):.3g} ({min(ratios):.3g} to {max(ratios):.3g}) | "
            f"{f'{statistics.median(rates):.3g}' if rates else ''} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("case", type=Path)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="for every run of swme")
    parser.add_argument("--steps", type=int, help="of every run of swme; by default to the end")
    parser.add_argument("--run", type=variant, action="append", default=[], metavar="LABEL=OPTIONS",
                        help="swme with these options; by default one run without any")
    parser.add_argument("--peer", type=peer, action="append", default=[], metavar="LABEL=COMMAND")
    parser.add_argument("--clock", choices=["process", "stepping"], default="process",
                        help="the whole process, or the time steps alone, which a peer prints as 'seconds 12.3'")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--swme", type=Path, default=find_program(), help="the program")
    arguments = parser.parse_args()
    if arguments.rounds < 1 or (arguments.steps is not None and arguments.steps < 1):
        parser.error("expected at least one round and one step")

    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    contenders = (arguments.run or [Contender("swme", [])]) + arguments.peer
    rounds = [[time_peer(each, arguments.clock) if each.is_peer else time_swme(each, arguments) for each in contenders]
              for _ in range(arguments.rounds)]
    print(f"Medians of {arguments.rounds} rounds, by the clock of the {arguments.clock}")
    print("| | seconds | over the first (range) | ns a cell and stage |\n|---|---|---|---|")
    for k, contender in enumerate(contenders):
        print(row(contender.label, [timings[k] for timings in rounds], [timings[0] for timings in rounds]))


if __name__ == "__main__":
    main()
