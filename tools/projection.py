#!/usr/bin/env -S sh -c 'exec "$(dirname "$(realpath "$0")")/python.sh" "$0" "$@"'
"""A model, not a measurement, of strong scaling on a machine that is not here.

For each rank count, two ranks step a periodic dam break on patches of the size that it would give. That measures the
kernel with its rim, the packing of the halo, and the messages of a rank that has neighbours all round. The model adds
the network, and takes none of it to be hidden behind the sweep:

    step = measured + messages x latency + bytes / bandwidth + 2 log2(ranks) x latency"""
import argparse
import json
import math
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

from swme.commands.study import Program, add_program_arguments
from swme.installation import ROOT


@dataclass
class Step:
    """Of one rank"""
    seconds: float
    messages: float
    bytes: float


def measure(program: Program, side: int, order: int, cell_steps: float) -> Step:
    """Two patches in a ring have each other on two sides and themselves on the others, so half the halo is sent."""
    steps = max(round(cell_steps / side**2), 4)
    settings = [f"grid.cells=[{2 * side}, {side}]", "grid.x=[-5, 5]", "boundaries.all=periodic", f"model.order={order}",
                "time.end=1e9", "output={maps: false, checkpoints: false, fields: [h]}"]
    with tempfile.TemporaryDirectory() as directory:
        process = program.call("run", ROOT / "cases/dam-break.yaml", "--output", directory, "-log_view",
                               "-ts_max_steps", steps, "-swme_balance_patience", "1e99", "-swme_skip_idle", 0,
                               *(f"--set={item}" for item in settings))
        if process.returncode:
            program.give_up(process)
        summary = json.loads((Path(directory) / "summary.json").read_text(encoding="utf-8"))
    event = re.findall(r"^SwmeExchange .*", process.stdout, re.MULTILINE)[0].split()
    exchanges, messages, length = int(event[1]) / 2, float(event[7]), float(event[8])
    stages, sent = summary["stages"] / steps, messages * length / (summary["ranks"] * exchanges)
    return Step(summary["seconds"]["stepping"] / steps, 4 * stages, 2 * sent * stages)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--cells", type=float, default=1e9)
    parser.add_argument("--ranks", type=int, nargs="+", default=[256, 1024, 4096, 16384])
    parser.add_argument("--order", type=int, default=2)
    parser.add_argument("--latency", type=float, default=2e-6, help="of a message, in seconds")
    parser.add_argument("--bandwidth", type=float, default=1e8, help="a rank's share of the network, in bytes a second")
    parser.add_argument("--repeats", type=int, default=5, help="of each measurement; the median counts")
    parser.add_argument("--cell-steps", type=float, default=1.5e7, help="cells times steps of a rank in each of them")
    add_program_arguments(parser)
    parser.set_defaults(launcher="mpirun -n 2")
    arguments = parser.parse_args()

    program = Program(arguments)
    sides = {ranks: round((arguments.cells / ranks)**0.5) for ranks in sorted(arguments.ranks)}
    rounds = [{ranks: measure(program, side, arguments.order, arguments.cell_steps) for ranks, side in sides.items()}
              for _ in range(arguments.repeats)]
    print(f"A model for {arguments.cells:g} cells, at {1e6 * arguments.latency:g} µs and "
          f"{arguments.bandwidth / 1e6:g} MB/s a rank\n")
    print("| ranks | patch | measured step, ms | messages | kB | network, ms | projected efficiency |")
    print("|---" * 7 + "|")
    costs = []
    for ranks, side in sides.items():
        step = sorted((each[ranks] for each in rounds), key=lambda each: each.seconds)[len(rounds) // 2]
        network = (step.messages + 2 * math.log2(ranks)) * arguments.latency + step.bytes / arguments.bandwidth
        costs.append((step.seconds + network) / side**2)
        print(f"| {ranks} | {side}² | {1e3 * step.seconds:.4g} | {step.messages:g} | {step.bytes / 1e3:.0f} | "
              f"{1e3 * network:.3g} | {costs[0] / costs[-1]:.2f} |")


if __name__ == "__main__":
    main()
