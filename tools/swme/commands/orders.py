"""Runs a case at orders 0 to N and with the reference model, and names the cheapest order that meets a tolerance."""
import argparse
import csv
import math
import sys
from dataclasses import dataclass
from pathlib import Path

from matplotlib.figure import Figure

from swme.commands.study import Program, Run, add_program_arguments
from swme.results import snapshot_time, snapshots

# Each error is the L1 difference in these rows of `swme compare`, as a share of the reference's own L1 norm.
MEASURES = {"depth": ["h"], "discharge": ["hu", "hv"], "profile": ["hu_profile", "hv_profile"]}

# m/s. Slower water counts as still, so that rounding is not measured against rounding.
STILL = 1e-6


@dataclass
class Row:
    name: str
    run: Run
    errors: dict[str, float]  # NaN if the run failed

    def worst(self, measures: list[str]) -> float:
        return max(self.errors[measure] for measure in measures)

    def remark(self) -> str:
        if not self.run.finished:
            return f"failed at t = {self.run.summary['time']:.4g} s"
        share = self.run.summary["nonhyperbolic_fraction"]
        return f"ill-posed in {100 * share:.2g}% of the wet cells" if share else ""


def measure(swme: Program, run: Run, reference: Run, times: list[float]) -> dict[str, float]:
    errors = dict.fromkeys(MEASURES, 0.0 if run.finished else math.nan)
    for time in times if run.finished else []:
        fields = swme.compare(run, reference, time)
        for name, rows in MEASURES.items():
            size = max(sum(fields[row]["l1_of_b"] for row in rows), STILL * fields["h"]["l1_of_b"], sys.float_info.min)
            errors[name] = max(errors[name], sum(fields[row]["l1"] for row in rows) / size)
    return errors


def print_row(row: Row, reference: Run) -> None:
    errors = "".join(f"{error:11.2e}" for error in row.errors.values())
    cost = f"{row.run.seconds:10.3g}{row.run.seconds / reference.seconds:8.1%}"
    print(f"{row.name:12}{errors}{cost}  {row.remark()}".rstrip(), flush=True)


def study(arguments: argparse.Namespace) -> tuple[list[Row], Row, Run]:
    """The orders, the reference on half its layers, and the reference, whose end is that of all."""
    swme = Program(arguments)

    def run(name: str, *settings: str) -> Run:
        settings = (*arguments.set, *settings, *([] if arguments.every_snapshot else ["output.interval="]))
        return swme.run(arguments.case, arguments.output / name.replace(" ", "-"), settings, arguments.overwrite)

    def row(name: str, *settings: str) -> Row:
        result = run(name, *settings, "time.stop_at_rest=false", f"time.end={reference.summary['time']!r}")
        done = Row(name, result, measure(swme, result, reference, times))
        print_row(done, reference)
        return done

    reference = run("reference", "model.type=reference")
    if not reference.finished:
        sys.exit(f"the reference run failed: {reference.summary['error']}")
    times = [snapshot_time(path) for path in snapshots(reference.directory)[1:]]
    layers = reference.summary["layers"]
    if not times or layers < 2:
        print(f"{arguments.case}: expected time.end above 0 and model.layers of 2 or more", file=sys.stderr)
        sys.exit(2)
    print(f"relative L1 errors {'at the worst snapshot' if len(times) > 1 else f'at t = {times[0]:g} s'}, "
          f"against {layers} layers, which took {reference.seconds:.3g} s")
    print(f"{'':12}{''.join(f'{name:>11}' for name in MEASURES)}{'seconds':>10}{'cost':>8}", flush=True)
    orders = [row(f"order {n}", "model.type=moments", f"model.order={n}") for n in range(arguments.max_order + 1)]
    return orders, row(f"{layers // 2} layers", "model.type=reference", f"model.layers={layers // 2}"), reference


def verdict(orders: list[Row], halved: Row, measures: list[str], tolerance: float) -> list[str]:
    """Cost rises with the order, so the lowest is the cheapest, whatever the noise of one timing."""
    target = f"{100 * tolerance:g}% in {' and '.join(measures)}"
    errors = [row.worst(measures) for row in orders]
    good = [row for row, error in zip(orders, errors) if error <= tolerance]
    lines = [f"{good[0].name} is the cheapest within {target}" if good else
             f"no order up to {len(orders) - 1} is within {target}"]
    if good and good[0].remark():
        lines.append(f"it is {good[0].remark()}; on a finer grid consider --set model.variant=hyperbolic")
    if not good and len(errors) > 3 and errors[-1] > 0.8 * errors[-3]:
        lines.append("the error has stopped falling: what is left may be that of the grid, so try a finer one")
    if not halved.worst(measures) / 3 <= tolerance / 2:  # the layers converge at second order
        lines.append("the reference is too coarse for this tolerance; raise it with --set model.layers=...")
    return lines


def draw(orders: list[Row], reference: Run, tolerance: float, title: str) -> Figure:
    figure = Figure(figsize=(7, 4.8), layout="constrained")
    axes = figure.subplots()
    for name in MEASURES:
        points = [(row.run.seconds, row.errors[name], n) for n, row in enumerate(orders) if row.errors[name] > 0]
        line, = axes.plot([point[0] for point in points], [point[1] for point in points], "o-", markersize=12,
                          markerfacecolor="white", label=name)
        for seconds, error, order in points:
            axes.text(seconds, error, str(order), color=line.get_color(), fontsize=8, ha="center", va="center",
                      zorder=line.get_zorder())
    axes.axhline(tolerance, color="gray", linestyle="--", label="tolerance")
    axes.axvline(reference.seconds, color="black", linestyle=":", label=f"{reference.summary['layers']} layers")
    axes.set(xscale="log", yscale="log", xlabel="stepping time (s)", ylabel="relative L1 error, by order")
    axes.set_title(title, parse_math=False)
    axes.legend()
    return figure


def write_table(path: Path, rows: list[Row]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        table = csv.writer(file)
        table.writerow(["model", *MEASURES, "seconds", "steps", "nonhyperbolic_fraction", "status"])
        for row in rows:
            table.writerow([row.name, *row.errors.values(), row.run.seconds,
                            *(row.run.summary[key] for key in ("steps", "nonhyperbolic_fraction", "status"))])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", type=Path, help="any case file")
    parser.add_argument("--max-order", type=int, default=4, metavar="N", help="by default 4")
    parser.add_argument("--tolerance", type=float, default=0.01, help="relative L1 error; by default 0.01")
    parser.add_argument("--measures", nargs="+", choices=MEASURES, default=["depth", "discharge"],
                        help="which must meet it; by default depth and discharge")
    parser.add_argument("--every-snapshot", action="store_true", help="judge by the worst output time, not the end")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="passed on to swme")
    parser.add_argument("--output", type=Path, help="for the runs, table and plot; by default CASE.orders")
    parser.add_argument("--overwrite", action="store_true", help="replace an earlier study there")
    add_program_arguments(parser)
    arguments = parser.parse_args()
    if not 0 <= arguments.max_order <= 32:
        parser.error("--max-order: expected 0 to 32")
    if not 0 < arguments.tolerance < math.inf:
        parser.error("--tolerance: expected a number above 0")
    arguments.output = arguments.output or Path(f"{arguments.case.stem}.orders")

    orders, halved, reference = study(arguments)
    lines = verdict(orders, halved, arguments.measures, arguments.tolerance)
    print(*lines, sep="\n")
    table, picture = arguments.output / "orders.csv", arguments.output / "orders.png"
    try:
        write_table(table, [*orders, halved, Row("reference", reference, dict.fromkeys(MEASURES, 0.0))])
        draw(orders, reference, arguments.tolerance, f"{arguments.case.name}\n{lines[0]}").savefig(picture, dpi=100)
    except OSError as error:
        sys.exit(str(error))
    print(f"wrote {table} and {picture}")
