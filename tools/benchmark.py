#!/usr/bin/python3
"""Times the circular dam break on one core, alternating the SIMD kernels with the unvectorised one."""
import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def time_stage(arguments: argparse.Namespace, order: int, kernel: str) -> tuple[str, float]:
    """The kernel that ran, and its nanoseconds a cell and stage."""
    settings = [f"model.order={order}", f"grid.cells=[{arguments.cells}, {arguments.cells}]", *arguments.set]
    with tempfile.TemporaryDirectory() as directory:
        command = [str(arguments.swme), "run", str(ROOT / "cases/dam-break.yaml"), "--output", directory,
                   "--simd", kernel, "-ts_max_steps", str(arguments.steps), *(f"--set={item}" for item in settings)]
        status = subprocess.run(command, stdout=subprocess.DEVNULL).returncode
        if status:
            sys.exit(status)
        summary = json.loads(Path(directory, "summary.json").read_text())
    return summary["simd"], 1e9 * summary["seconds"]["stepping"] / (summary["stages"] * summary["cells"])


def compare(arguments: argparse.Namespace, order: int) -> str:
    """One row of the table. Each ratio is of two runs from the same round."""
    rounds = [dict(time_stage(arguments, order, kernel) for kernel in ("scalar", *arguments.kernels))
              for _ in range(arguments.repeats)]
    columns = []
    for kernel in rounds[0]:
        ratios = [times["scalar"] / times[kernel] for times in rounds]
        column = f"{kernel} {statistics.median(times[kernel] for times in rounds):.1f} ns"
        if kernel != "scalar":
            column += f", {statistics.median(ratios):.2f}x ({min(ratios):.2f} to {max(ratios):.2f})"
        columns.append(column)
    return f"order {order} | " + " | ".join(columns)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    parser.add_argument("--swme", type=Path, default=ROOT / "build/swme", help="the program")
    parser.add_argument("--orders", type=int, nargs="+", default=[0, 1, 2, 3], help="orders to time")
    parser.add_argument("--kernels", nargs="+", default=["auto"], help="values of --simd to set against scalar")
    parser.add_argument("--cells", type=int, default=1000, help="along each side")
    parser.add_argument("--steps", type=int, default=8, help="time steps in each run")
    parser.add_argument("--repeats", type=int, default=5, help="rounds of runs")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="passed on to swme")
    arguments = parser.parse_args()
    if not arguments.swme.is_file():
        parser.error(f"{arguments.swme} is not built")
    if min(arguments.steps, arguments.repeats) < 1:
        parser.error("expected at least one step and one repeat")

    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    print(f"{arguments.cells} x {arguments.cells} cells, {arguments.steps} steps, {arguments.repeats} rounds: "
          "median time a cell and stage, and speed-up over scalar with its range")
    for order in arguments.orders:
        print(compare(arguments, order), flush=True)


if __name__ == "__main__":
    main()
