"""Runs a strong- or weak-scaling study, here or through Slurm, and gives scaling.csv and scaling.png.

Without a case, it only gathers the runs that are already in the directory."""
import argparse
import csv
import itertools
import os
import re
import shlex
import shutil
import statistics
import subprocess
import sys
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from swme.installation import JOBS, find_program
from swme.results import read_summary

Row = dict[str, float]
RUNS = "[0-9]*-ranks-[0-9]*"
WEAK_STEPS = 50


def checked(command: list[str], environment: dict[str, str] | None = None) -> str:
    process = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace",
                             env=environment)
    if process.returncode:
        sys.stderr.write(process.stderr)
        sys.exit(process.returncode)
    return process.stdout


def base_cells(arguments: argparse.Namespace, settings: list[str]) -> list[int]:
    text = checked([str(arguments.swme), "check", str(arguments.case), *settings])
    return [int(count) for count in re.findall(r"^grid +([\dx ]+) cells", text, re.MULTILINE)[0].split("x")]


def plan(arguments: argparse.Namespace) -> list[tuple[int, int, Path, list[str]]]:
    """The ranks, threads, directory and arguments of each run. Sizes alternate, so that a drift hits them all alike."""
    settings = [f"--set={item}" for item in arguments.set]
    steps = arguments.steps or (WEAK_STEPS if arguments.weak else None)
    cells = base_cells(arguments, settings) if arguments.weak else []
    runs = []
    for repeat in range(1, arguments.repeats + 1):
        for ranks, threads in itertools.product(arguments.ranks, arguments.threads):
            directory = arguments.output / f"{ranks}-ranks-{f'{threads}-threads-' if threads > 1 else ''}{repeat}"
            options = [str(arguments.case), f"--output={directory}", f"--threads={threads}", *settings]
            if arguments.weak:
                growth = ranks * threads / (min(arguments.ranks) * min(arguments.threads))
                refined = [round(count * growth**(1 / len(cells))) for count in cells]
                options += ["--set=grid.cell_size=", f"--set=grid.cells={refined if len(cells) > 1 else refined[0]}"]
            runs.append((ranks, threads, directory, options + (["-ts_max_steps", str(steps)] if steps else [])))
    return runs


def binding(ranks: int, threads: int) -> dict[str, str]:
    """Open MPI would give a rank one core, whatever its threads. If there are too few, it is to bind nothing."""
    if threads == 1:
        return {}
    if ranks * threads > len(os.sched_getaffinity(0)):
        return {"OMPI_MCA_hwloc_base_binding_policy": "none", "PRTE_MCA_hwloc_default_binding_policy": "none"}
    return {"OMPI_MCA_rmaps_base_mapping_policy": f"slot:PE={threads}", "OMP_PROC_BIND": "close",
            "PRTE_MCA_rmaps_default_mapping_policy": f"slot:PE={threads}"}


def run_here(arguments: argparse.Namespace) -> None:
    for ranks, threads, directory, options in plan(arguments):
        print(f"running     {directory}", flush=True)
        checked([*shlex.split(arguments.launcher), "-n", str(ranks), str(arguments.swme), "run", *options],
                {**binding(ranks, threads), **os.environ})


def run_in_queue(arguments: argparse.Namespace) -> None:
    jobs = []
    for ranks, threads, directory, options in plan(arguments):
        log = str(directory).replace("%", "%%") + ".log"
        jobs.append(subprocess.Popen(["sbatch", "--wait", "--exclusive", f"--ntasks={ranks}", f"--output={log}",
                                      *([f"--cpus-per-task={threads}"] if threads > 1 else []),
                                      *shlex.split(arguments.slurm), str(JOBS / "run.slurm"), *options],
                                     env={**os.environ, "SWME": str(arguments.swme)}))
    print(f"waiting     if you leave, gather the runs later with: {sys.argv[0]} --output {arguments.output}",
          flush=True)
    if any([job.wait() for job in jobs]):
        print(f"warning: not every job finished; see the logs in {arguments.output}", file=sys.stderr)


def layout(summary: dict[str, Any]) -> tuple[int, int, int]:
    """The cores, ranks and threads of a run"""
    threads = summary.get("threads", 1)
    return summary["ranks"] * threads, summary["ranks"], threads


def cost(summary: dict[str, Any]) -> float:
    """Nanoseconds of one core for a cell and stage, which perfect scaling of either kind keeps constant"""
    return float(1e9 * summary["seconds"]["stepping"] * layout(summary)[0] / (summary["cells"] * summary["stages"]))


def gather(directory: Path) -> list[Row]:
    """Each row is the median run of its ranks and threads."""
    summaries = [read_summary(path.parent) for path in directory.glob(f"{RUNS}/summary.json")]
    summaries = [each for each in summaries if each["status"] in ("finished", "at_rest") and each["stages"]]
    rows: list[Row] = []
    for cores, ranks, threads in sorted(set(map(layout, summaries))):
        runs = sorted((summary for summary in summaries if layout(summary) == (cores, ranks, threads)), key=cost)
        median = next(run for run in runs if cost(run) == statistics.median_low(map(cost, runs)))
        seconds, first = median["seconds"], rows[0] if rows else {"ns": cost(median), "cores": cores}
        efficiency, tiles, balance = first["ns"] / cost(median), median.get("tiles", {}), seconds.get("balance", 0.0)
        rows.append({"ranks": ranks, "cells": median["cells"], "steps": median["steps"], "runs": len(runs),
                     "stepping": seconds["stepping"], "compute": seconds["stepping"] - seconds["exchange"],
                     "exchange": seconds["exchange"], "output": seconds["output"], "ns": cost(median),
                     "speedup": efficiency * cores / first["cores"], "efficiency": efficiency,
                     "worst": first["ns"] / cost(runs[-1]), "best": first["ns"] / cost(runs[0]),
                     "imbalance": median["imbalance"], "threads": threads, "cores": cores, "balance": balance,
                     "changes": tiles.get("changes", 0), "moved": tiles.get("moved_share", 0.0)})
    return rows


def draw(rows: list[Row]) -> Figure:
    figure = Figure(figsize=(12, 4), layout="constrained")
    speedup, efficiency, split = figure.subplots(1, 3)
    column = {name: [row[name] for row in rows] for name in rows[0]}
    cores, threaded = column["cores"], max(column["threads"]) > 1
    labels = [f"{row['ranks']} × {row['threads']}" if threaded else f"{row['ranks']}" for row in rows]
    speedup.loglog(cores, [count / cores[0] for count in cores], "k:", label="ideal")
    speedup.loglog(cores, column["speedup"], "o-", label="measured")
    speedup.set_yticks([count / cores[0] for count in cores], [f"{count / cores[0]:g}" for count in cores])
    speedup.set_ylabel(f"speed-up of the stepping over {labels[0]}")
    speedup.legend()
    efficiency.semilogx(cores, column["efficiency"], "o-")
    efficiency.vlines(cores, column["worst"], column["best"])
    efficiency.axhline(1, color="black", linestyle=":")
    efficiency.set(ylabel="efficiency, and its range", ylim=(0, 1.1 * max(column["best"])))
    for axes in (speedup, efficiency):
        axes.set_xticks(cores, [f"{count}" for count in cores])
        axes.set_xlabel("cores")
        axes.minorticks_off()
    below = [0.0] * len(rows)
    for part in ("compute", "exchange", "balance", "output"):
        seconds = [max(row[part] - (row["balance"] if part == "compute" else 0), 0) for row in rows]
        shares = [own / (row["stepping"] + row["output"]) for own, row in zip(seconds, rows)]
        split.bar(labels, shares, bottom=below, label=part)
        below = [a + b for a, b in zip(below, shares)]
    split.set_ylabel("share of the time")
    split.legend(loc="lower left")
    split.set_xlabel("ranks × threads" if threaded else "ranks")
    weak = len(set(column["cells"])) > 1
    figure.suptitle(f"{'Weak' if weak else 'Strong'} scaling{' from' if weak else ','} {column['cells'][0]:,.0f} cells")
    return figure


def report(rows: list[Row], directory: Path) -> None:
    with open(directory / "scaling.csv", "w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    draw(rows).savefig(directory / "scaling.png", dpi=100)
    print(" ".join(f"{name:>10}" for name in rows[0]))
    for row in rows:
        print(" ".join(f"{value:>10}" if isinstance(value, int) else f"{value:10.3f}" for value in row.values()))
    print(f"result      {directory / 'scaling.csv'} and scaling.png")


def positive(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("case", type=Path, nargs="?")
    parser.add_argument("--ranks", type=positive, nargs="+", default=[1, 2])
    parser.add_argument("--threads", type=positive, nargs="+", default=[1], help="of a rank; each with all the ranks")
    parser.add_argument("--weak", action="store_true",
                        help="refine the case's grid, that of the fewest cores, with them")
    parser.add_argument("--steps", type=positive, help=f"of each run; by default to its end, or {WEAK_STEPS} if weak")
    parser.add_argument("--repeats", type=positive, default=1)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    parser.add_argument("--output", type=Path, default=Path("scaling.out"))
    parser.add_argument("--overwrite", action="store_true", help="remove the runs of an earlier study there")
    parser.add_argument("--swme", type=Path, default=find_program(), help="the program")
    parser.add_argument("--launcher", default="mpirun", help="what starts it here, before -n RANKS")
    parser.add_argument("--slurm", nargs="?", const="", metavar="OPTIONS",
                        help="submit a job for each run, as in --slurm='--time=10 --partition=short'")
    arguments = parser.parse_args()
    arguments.swme, arguments.ranks = arguments.swme.resolve(), sorted(set(arguments.ranks))
    arguments.threads = sorted(set(arguments.threads))

    try:
        if arguments.case:
            earlier = [path for path in arguments.output.glob(RUNS) if (path / "case.yaml").exists()]
            if earlier and not arguments.overwrite:
                parser.error(
                    f"{arguments.output} holds a study; replace it with --overwrite, or choose another --output")
            for path in earlier:
                shutil.rmtree(path)
            arguments.output.mkdir(parents=True, exist_ok=True)
            (run_here if arguments.slurm is None else run_in_queue)(arguments)
        rows = gather(arguments.output)
        if not rows:
            parser.error(f"{arguments.output} holds no finished runs that took a step")
        report(rows, arguments.output)
    except OSError as error:
        parser.error(str(error))
