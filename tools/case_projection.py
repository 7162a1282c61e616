#!/usr/bin/env -S sh -c 'exec "$(dirname "$(realpath "$0")")/python.sh" "$0" "$@"'
"""A model, not a measurement, of the strong scaling of one case on a machine that is not here.

A run on one core gives the time of a unit of work, and of a cell in a change of the tiles. Each number of ranks then
runs here, however few the cores, and counts the work of its busiest thread, its messages and its changes of the tiles.
Nothing is taken to overlap:

    sweeps  = the work of the busiest thread x its time + the rest of the steps on one core / ranks
    waits   = stages x 3 barriers + (messages + steps x 2 log2(ranks)) x latency + the largest halo / bandwidth
    changes = the cells of the largest patch x their time x (the serial share + the rest / threads)
              + the most cells that a rank receives / bandwidth + changes x (tables + reductions)

The time of the repartitions is that of all changes, also of those that only add tiles.

For a window of a long run, start the case from a snapshot of that, and give --steps."""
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

REDUCTIONS_IN_CHANGE = 60  # with the exchanges of the halos of the parameters
KEPT_CELL = 1.3e-7  # s, which a change takes for a cell, if the run on one core has none to measure
TILE_OF_GRID = 3e-8  # s, which a change takes on every rank for each entry in the table of the tiles


@dataclass
class Counts:
    summary: dict[str, Any]
    work: float  # of the busiest thread, in all stages
    sweeps: float  # their seconds in the steps, on one core
    messages: float  # of the mean rank, on several
    state: int  # the bytes of a cell's state
    cell: int  # and of all that moves with it


def count(arguments: argparse.Namespace, ranks: int, threads: int) -> Counts:
    program = Program(argparse.Namespace(swme=arguments.swme, launcher=f"{arguments.launcher} -n {ranks}"))
    settings = [*arguments.set, "output={fields: [h]}"]
    steps = ["-ts_max_steps", arguments.steps] if arguments.steps else []
    log = ["-log_view", "::ascii_flamegraph"] if ranks * threads == 1 else ["-log_view"]
    with tempfile.TemporaryDirectory() as directory:
        process = program.call("run", arguments.case, "--output", directory, "--threads", threads, *log, *steps,
                               *(f"--set={item}" for item in settings))
        if process.returncode:
            program.give_up(process)
        summary = json.loads((Path(directory) / "summary.json").read_text(encoding="utf-8"))
        with h5py.File(Path(directory) / "checkpoint.h5") as checkpoint, h5py.File(f"{directory}/terrain.h5") as ground:
            work = float(checkpoint.attrs["most_work"]) / threads * summary["stages"] / summary["steps"]
            fields = [name for name in checkpoint if checkpoint[name].ndim == 2]
            state = sum(f"counted_from_{name}" not in checkpoint.attrs for name in fields)
            cell = len(fields) + sum(ground[name].ndim == 2 for name in ground)
    sweeps = sum(map(float, re.findall(r"^TSStep;SwmeKernel (\d+)", process.stdout, re.MULTILINE))) / 1e6
    exchanges = re.findall(r"^SwmeExchange +\d+ .*", process.stdout, re.MULTILINE)
    messages = sum(float(line.split()[7]) for line in exchanges)
    return Counts(summary, work, sweeps, messages / ranks, 8 * state, 8 * cell)


def project(arguments: argparse.Namespace, one: Counts, run: Counts, ranks: int) -> tuple[float, float, float]:
    """The seconds of the sweeps, the waits and the changes"""
    summary, tiles, seconds = run.summary, run.summary["tiles"], one.summary["seconds"]
    bandwidth, reduction = arguments.threads * arguments.bandwidth, 2 * math.log2(ranks) * arguments.latency
    measured = seconds["balance"] / one.summary["tiles"]["kept_cells"] if one.summary["tiles"]["changes"] else KEPT_CELL
    kept = measured if arguments.move is None else arguments.move
    table = TILE_OF_GRID * summary["cells"] / tiles["side"] ** 2
    beside_sweeps = max(seconds["stepping"] - seconds["balance"] - one.sweeps, 0)
    return (one.sweeps * run.work / one.work + beside_sweeps / ranks,
            summary["stages"] * (3 * arguments.barrier + tiles["halo_cells"] * run.state / bandwidth)
            + run.messages * arguments.latency + summary["steps"] * reduction,
            (tiles["kept_cells"] + tiles["received_cells"]) * kept
            * (arguments.serial + (1 - arguments.serial) / arguments.threads)
            + tiles["received_cells"] * run.cell / bandwidth
            + tiles["changes"] * (table + REDUCTIONS_IN_CHANGE * reduction))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("case", type=Path)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    parser.add_argument("--ranks", type=int, nargs="+", default=[4, 16, 64])
    parser.add_argument("--threads", type=int, default=64, help="of each rank")
    parser.add_argument("--steps", type=int, help="the most that each run takes")
    parser.add_argument("--latency", type=float, default=2e-6, help="of a message, in seconds")
    parser.add_argument("--barrier", type=float, default=3e-6, help="the time for the threads of a rank to meet")
    parser.add_argument("--bandwidth", type=float, default=1e8, help="a core's share of the network, in bytes a second")
    parser.add_argument("--move", type=float, help="the time of a cell in a change; by default as measured")
    parser.add_argument("--serial", type=float, default=0.2, help="the share of a change that threads do not share")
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
        sweeps, waits, changes = project(arguments, one, run, ranks)
        print(f"| {cores} | {ranks} | {run.summary['imbalance']:.2f} | {sweeps:.3g} | {waits:.2g} | "
              f"{serial / (cores * (sweeps + waits)):.2f} | {run.summary['repartitions']} | {changes:.2g} | "
              f"{serial / (cores * (sweeps + waits + changes)):.2f} |", flush=True)


if __name__ == "__main__":
    main()
