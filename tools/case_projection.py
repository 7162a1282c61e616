#!/usr/bin/env -S sh -c 'exec "$(dirname "$(realpath "$0")")/python.sh" "$0" "$@"'
"""A model, not a measurement, of the strong scaling of one case on a machine that is not here.

A run on one core gives the time of a unit of work. Each number of ranks then runs here, however few the cores, and
counts the work of its busiest thread, its messages and its repartitions. Nothing is taken to overlap:

    stepping = work x its time + stages x 2 barriers + messages x latency + bytes / bandwidth
               + steps x 2 log2(ranks) x latency
    moving = repartitions x the most cells that a rank may have x the time to move one"""
import argparse
import json
import math
import os
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py

from swme.commands.study import Program
from swme.installation import find_program

MOST_SHARES = 16  # of the cells, as in src/driver/memory.c


@dataclass
class Counts:
    summary: dict[str, Any]
    work: float  # of the busiest thread, in all stages
    messages: float  # of the mean rank
    bytes: float


def count(arguments: argparse.Namespace, ranks: int, threads: int) -> Counts:
    program = Program(argparse.Namespace(swme=arguments.swme, launcher=f"{arguments.launcher} -n {ranks}"))
    settings = [*arguments.set, "output={maps: false, fields: [h]}"]
    with tempfile.TemporaryDirectory() as directory:
        process = program.call("run", arguments.case, "--output", directory, "--threads", threads, "-log_view",
                               *(f"--set={item}" for item in settings))
        if process.returncode:
            program.give_up(process)
        summary = json.loads((Path(directory) / "summary.json").read_text(encoding="utf-8"))
        with h5py.File(Path(directory) / "checkpoint.h5") as checkpoint:
            work = float(checkpoint.attrs["most_work"]) / threads * summary["stages"] / summary["steps"]
    event = re.findall(r"^SwmeExchange .*", process.stdout, re.MULTILINE)[0].split()
    messages = float(event[7]) / ranks
    return Counts(summary, work, messages, messages * float(event[8]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("case", type=Path)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    parser.add_argument("--ranks", type=int, nargs="+", default=[4, 16, 64])
    parser.add_argument("--threads", type=int, default=64, help="of each rank")
    parser.add_argument("--latency", type=float, default=2e-6, help="of a message, in seconds")
    parser.add_argument("--barrier", type=float, default=3e-6, help="the time for the threads of a rank to meet")
    parser.add_argument("--bandwidth", type=float, default=1e8, help="a core's share of the network, in bytes a second")
    parser.add_argument("--move", type=float, default=7e-8, help="the time of a repartition, for each cell of a rank")
    parser.add_argument("--swme", type=Path, default=find_program(), help="the program")
    parser.add_argument("--launcher", default="mpirun", help="what starts it, before -n RANKS")
    arguments = parser.parse_args()

    os.environ["OMP_THREAD_LIMIT"] = "1"  # the schedule of the threads is counted all the same
    os.environ.setdefault("OMPI_MCA_rmaps_base_oversubscribe", "1")  # Open MPI 4 refuses more ranks than cores
    os.environ.setdefault("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe")  # and so does version 5
    one = count(arguments, 1, 1)
    serial = one.summary["seconds"]["stepping"]
    print(f"A model for {one.summary['cells']:,} cells, whose steps took {serial:.3g} s on one core\n")
    print("| cores | ranks | imbalance | sweeps, s | waits, s | efficiency | repartitions | their time, s "
          "| efficiency with them |")
    print("|---" * 9 + "|", flush=True)
    for ranks in arguments.ranks:
        run, cores = count(arguments, ranks, arguments.threads), ranks * arguments.threads
        summary, sweeps = run.summary, serial * run.work / one.work
        waits = (2 * summary["stages"] * arguments.barrier + run.bytes / (arguments.threads * arguments.bandwidth)
                 + (run.messages + 2 * summary["steps"] * math.log2(ranks)) * arguments.latency)
        moving = summary["repartitions"] * summary["cells"] * min(MOST_SHARES / ranks, 1) * arguments.move
        print(f"| {cores} | {ranks} | {summary['imbalance']:.2f} | {sweeps:.3g} | {waits:.2g} | "
              f"{serial / (cores * (sweeps + waits)):.2f} | {summary['repartitions']} | {moving:.2g} | "
              f"{serial / (cores * (sweeps + waits + moving)):.2f} |", flush=True)


if __name__ == "__main__":
    main()
