#!/usr/bin/env -S sh -c 'exec "$(dirname "$(realpath "$0")")/python.sh" "$0" "$@"'
"""Runs the cases of Kowalski and Torrilhon in cases/paper, draws their figures, and prints relative run times."""
import argparse
import statistics
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from swme.commands.study import Program, Run, add_program_arguments
from swme.installation import ROOT
from swme.profiles import levels, profile
from swme.results import Array, Fields

KINEMATIC = {"kinematic_constant": "constant", "kinematic_linear": "linear", "kinematic_quadratic": "quadratic"}
FRICTION = {"R0.01_free_slip": "ν = 0.01, free slip", "R0.1_free_slip": "ν = 0.1, free slip",
            "R0.01_chi0.01": "ν = λ = 0.01", "R0.1_chi0.1": "ν = λ = 0.1"}
LABELS = {"h": "depth h", "u": "mean velocity u", "alpha1": "α₁", "alpha2": "α₂"}
REFERENCE = "model.type=reference"
BROAD = {"color": "0.75", "linewidth": 4}

Curves = dict[str, Fields]


class Study:
    def __init__(self, arguments: argparse.Namespace) -> None:
        self.swme, self.directory = Program(arguments), arguments.output / "runs"
        self.known: dict[tuple[str, ...], Fields] = {}

    def run(self, name: str, case: str, *settings: str) -> Run:
        result = self.swme.run(ROOT / f"cases/paper/{case}.yaml", self.directory / name, settings)
        if not result.finished:
            sys.exit(result.summary["error"])
        return result

    def solution(self, case: str, *settings: str) -> Fields:
        if (case, *settings) not in self.known:
            name = "-".join([case, *(setting.split(".", 1)[1] for setting in settings)])
            self.known[(case, *settings)] = self.run(name, case, *settings).last()
        return self.known[(case, *settings)]


def draw_fields(row: Any, names: list[str], curves: Curves) -> None:
    for axes, name in zip(row, names):
        for k, (label, fields) in enumerate(curves.items()):
            style = BROAD if label == "reference" else {"color": f"C{k}", "linewidth": 1.2}
            if name in fields:
                values = fields[name][0].round(12)  # a moment that symmetry makes zero is drawn so
                axes.plot(fields["x"], values, label=label, zorder=1 + (label != "reference"), **style)
        axes.set(xlabel="x", ylabel=LABELS[name], xlim=(-1, 1))


def draw_solutions(title: str, curves: Curves) -> Figure:
    """Depth and mean velocity, and the profiles on the faces at x = -0.4 and 0.4."""
    figure = Figure(figsize=(12, 3.3), layout="constrained")
    row = figure.subplots(1, 4, width_ratios=[3, 3, 2, 2])
    draw_fields(row, ["h", "u"], curves)
    for axes, x in zip(row[2:], (-0.4, 0.4)):
        for line, fields in zip(row[0].lines, curves.values()):
            zeta = levels(fields, 80)
            velocity = [np.interp(x, fields["x"], level[0]) for level in profile(fields, "u", zeta)[0]]
            axes.plot(velocity, zeta, color=line.get_color(), linewidth=line.get_linewidth(), zorder=line.get_zorder())
        axes.set(xlabel=f"u at x = {x}", ylabel="ζ", ylim=(0, 1))
    for axes in row[:2]:
        for x in (-0.4, 0.4):
            axes.axvline(x, color="0.5", linewidth=0.5, linestyle=":")
    row[1].legend(fontsize=8, loc="upper left")
    figure.suptitle(f"{title}, t = 2")
    return figure


def draw_references(study: Study, title: str, cases: dict[str, str]) -> Figure:
    return draw_solutions(title, {label: study.solution(case, REFERENCE) for case, label in cases.items()})


def draw_cascade(study: Study, title: str, cases: list[str]) -> Figure:
    figure = Figure(figsize=(12, 2.9 * len(cases)), layout="constrained")
    rows = figure.subplots(len(cases), 4)
    for row, case in zip(rows, cases):
        orders = {f"N = {n}": study.solution(case, f"model.order={n}") for n in range(4)}
        draw_fields(row, list(LABELS), {**orders, "reference": study.solution(case, REFERENCE)})
        row[0].set_title((KINEMATIC | FRICTION)[case], loc="left")
    rows[0, 1].legend(fontsize=8, loc="upper left")
    figure.suptitle(f"{title}, t = 2")
    return figure


def draw_constrained(study: Study) -> Figure:
    case = "R0.01_chi0.01"
    return draw_solutions(f"Weak and strong boundary conditions, {FRICTION[case]}", {
        "linear": study.solution(case, "model.order=1"), "cubic": study.solution(case, "model.order=3"),
        "constrained, λ = 0": study.solution(case, "model.type=constrained", "friction.slip_length=0"),
        "reference": study.solution(case, REFERENCE)})


def complex_region(study: Study, order: int, alpha3: float, reach: float, n: int) -> Array:
    """[alpha_2][alpha_1] for g h = 1. The solver judges each state, as one cell of a 1D case that takes no step."""
    alpha1, alpha2 = (f"{reach}*((2*({index}) + 1)/{n} - 1)" for index in (f"floor(x) - {n}*floor(x/{n})",
                                                                           f"floor(x/{n})"))
    velocity = (f"{alpha1}*(1 - 2*zeta) + {alpha2}*(1 - 6*zeta + 6*zeta^2)"
                f" + {alpha3}*(1 - 12*zeta + 30*zeta^2 - 20*zeta^3)")
    run = study.run("states", "kinematic_constant", f"model.order={order}", f"grid={{x: [0, {n * n}], cells: {n * n}}}",
                    "initial.depth=1", f"initial.u={velocity}", "time.end=0")
    return run.last()["nonhyperbolic"].reshape(n, n)


def draw_regions(study: Study, points: int) -> Figure:
    figure, reach = Figure(figsize=(12, 3.1), layout="constrained"), 4.0
    row = figure.subplots(1, 5, sharey=True)
    for axes, (order, alpha3) in zip(row, ((2, 0), (3, 0), (3, 0.25), (3, 1), (3, 2))):
        axes.imshow(complex_region(study, order, alpha3, reach, points), extent=(-reach, reach, -reach, reach),
                    origin="lower", cmap="Reds", vmin=0, vmax=1.4)
        axes.set(xlabel="α₁", title="N = 2" if order == 2 else f"N = 3, α₃ = {alpha3}")
    row[0].set(ylabel="α₂")
    figure.suptitle("Where the wave speeds are complex (red); moments in units of √(g h)")
    return figure


def profile_error(fields: Fields, reference: Fields) -> Array:
    """In each cell, the r.m.s. difference over the layers, as a share of the reference's r.m.s. velocity."""
    exact = reference["u_layers"]
    ours = np.diff(profile(fields, "u", levels(reference, 0))[1], axis=0) * len(exact)
    return np.ravel(np.sqrt(np.sum((ours - exact)**2, axis=0) / np.sum(exact**2, axis=0)))


def rank_correlation(a: Array, b: Array) -> float:
    return float(np.corrcoef(a.argsort().argsort(), b.argsort().argsort())[0, 1])


def draw_indicator(study: Study) -> Figure:
    """Also prints how well the indicator tracks the error. A constant profile has nothing to resolve."""
    cases, orders = [*list(KINEMATIC)[1:], *FRICTION], range(2, 7)
    runs = [[(study.solution(case, f"model.order={n}"), study.solution(case, REFERENCE)) for case in cases]
            for n in orders]
    indicator = np.array([[np.sqrt(fields["unresolved"][0]) for fields, _ in row] for row in runs])
    error = np.array([[profile_error(*pair) for pair in row] for row in runs])
    ratio = error / indicator
    within = [rank_correlation(*pair) for pair in zip(*(v.reshape(-1, v.shape[-1]) for v in (indicator, error)))]
    print(f"sqrt(unresolved) against the profile's error, over {error.size} cells of {len(within)} runs:\n"
          f"  rank correlation {rank_correlation(indicator.ravel(), error.ravel()):.2f} over all cells, "
          f"{statistics.median(within):.2f} within the median run\n"
          f"  it is above the error in {np.mean(ratio < 1):.0%} of the cells; error / indicator has the median "
          f"{np.median(ratio):.2f}, and lies between {np.quantile(ratio, 0.05):.3f} and "
          f"{np.quantile(ratio, 0.95):.1f} in 90% of them")

    figure = Figure(figsize=(6, 4.5), layout="constrained")
    axes = figure.subplots()
    for n, x, y in zip(orders, indicator, error):
        axes.plot(x.ravel(), y.ravel(), ".", markersize=2, label=f"N = {n}")
    axes.axline((0.01, 0.01), (0.1, 0.1), color="black", linewidth=0.8, label="equal")
    axes.set(xscale="log", yscale="log", xlabel="√unresolved", ylabel="relative error of the profile",
             title="The indicator in each cell of six cases")
    axes.legend(fontsize=8, markerscale=4)
    return figure


def print_run_times(study: Study, rounds: int) -> None:
    models = {**{f"N = {n}": f"model.order={n}" for n in range(4)}, "reference": REFERENCE}
    print(f"stepping time relative to N = 0, median and range of {rounds} rounds:")
    for case in ("kinematic_linear", "R0.1_chi0.1"):
        seconds = np.array([[study.run("timed", case, model).seconds for model in models.values()]
                            for _ in range(rounds)])
        ratios = (seconds / seconds[:, :1]).T
        print(f"  {case:17}", " | ".join(f"{name}: {np.median(ratio):.3g} ({ratio.min():.3g} to {ratio.max():.3g})"
                                         for name, ratio in list(zip(models, ratios))[1:]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=Path, default=ROOT / "build/paper", help="by default build/paper")
    parser.add_argument("--rounds", type=int, default=5, help="of timed runs; by default 5")
    parser.add_argument("--points", type=int, default=240, help="along each side of a map of states; by default 240")
    add_program_arguments(parser)
    arguments = parser.parse_args()
    if min(arguments.rounds, arguments.points) < 1:
        parser.error("expected at least one round and one point")

    study = Study(arguments)
    figures: dict[str, Callable[[], Figure]] = {
        "reference-kinematic": lambda: draw_references(study, "Reference solutions without friction", KINEMATIC),
        "reference-friction": lambda: draw_references(study, "Reference solutions with friction", FRICTION),
        "cascade-kinematic": lambda: draw_cascade(study, "The cascade without friction", list(KINEMATIC)[1:]),
        "cascade-friction": lambda: draw_cascade(study, "The cascade with friction", list(FRICTION)[1::2]),
        "constrained": lambda: draw_constrained(study),
        "hyperbolicity": lambda: draw_regions(study, arguments.points),
        "indicator": lambda: draw_indicator(study),
    }
    for name, draw in figures.items():
        draw().savefig(arguments.output / f"{name}.png", dpi=85)
        print(f"picture     {arguments.output / name}.png", flush=True)
    print_run_times(study, arguments.rounds)


if __name__ == "__main__":
    main()
