#!/usr/bin/env -S sh -c 'exec "$(dirname "$(realpath "$0")")/python.sh" "$0" "$@"'
"""Runs the laboratory flows of the validation page, prints how far each closure is from the measurements, and draws
them. It needs the measured data, which this repository does not hold."""
import argparse
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.polynomial import Legendre

from swme.commands.study import Program, add_program_arguments
from swme.installation import ROOT
from swme.profiles import order_of
from swme.results import Array, Fields, read, snapshots

G = 9.81
CLOSURES = {"order 0": ["model.order=0"], "order 2": ["model.order=2"],
            "order 0, k–ε": ["model.order=0", "turbulence.model=k-epsilon"],
            "order 2, k–ε": ["model.order=2", "turbulence.model=k-epsilon"]}
WIDTH = 0.9144  # of the junction of Weber, Schumate and Mawer (2001)
HEIGHTS = (0.03, 0.29)  # in widths, at which Huang, Weber and Lai (2002) give its slow zone
SLOW_ZONES = {"strong": (0.16, 0.31), "weak": (0.13, 0.18)}
RISES = {"strong": (8.8, 8.8), "weak": (5.0, 5.7)}  # per cent


def velocity(fields: Fields, mean: str, zeta: float | Array) -> Array:
    moment = {"u": "alpha", "v": "beta"}[mean]
    moments = [fields[f"{moment}{j}" if j else mean] for j in range(order_of(fields) + 1)]
    return np.asarray(np.tensordot(moments, [Legendre(unit)(1 - 2 * zeta) for unit in np.eye(len(moments))], (0, 0)))


@dataclass
class UniformFlow:
    name: str
    depth: float
    friction_velocity: float
    zeta: Array
    u: Array

    def at(self, zeta: Array) -> Array:
        order = np.argsort(self.zeta)
        return np.asarray(np.interp(zeta, self.zeta[order], self.u[order]))

    @property
    def mean(self) -> float:
        return float(self.at(np.linspace(0, 1, 1001)).mean())

    def case(self) -> str:
        slope = self.friction_velocity**2 / (G * self.depth)
        return json.dumps({
            "grid": {"x": [0, 400 * self.depth], "cells": 4}, "boundaries": {"all": "periodic"},
            "gravity": {"direction": [slope, 0, (1 - slope**2)**0.5]}, "initial": {"depth": self.depth, "u": self.mean},
            "friction": {"law": "chezy", "c": G**0.5 * self.mean / self.friction_velocity}, "time": {"end": 500}})

    def error(self, fields: Fields) -> float:
        """The root mean square over the heights that were measured, as a share of the mean speed"""
        zeta = np.linspace(self.zeta.min(), self.zeta.max(), 200)
        return float(np.sqrt(np.mean((velocity(fields, "u", zeta)[0, 0] - self.at(zeta))**2)) / self.mean)


def uniform_flows(data: Path) -> list[UniformFlow]:
    rough, smooth = np.loadtxt(data / "v_rough.txt"), np.loadtxt(data / "CW1_Uf.txt", delimiter=",")
    flows = [UniformFlow("Fuhrman et al.", 0.062, 0.021, rough[:, 1] * 0.0099 / 0.062, rough[:, 0] * 0.021),
             UniformFlow("Muste and Yu", 0.021, 0.042, smooth[:, 1], smooth[:, 0])]
    for number, depth, _, friction_velocity, *_ in np.loadtxt(data / "parametersExpLyn.txt", delimiter=";"):
        height, u = np.loadtxt(data / f"Uuf{number:.0f}.txt", delimiter=";").T
        flows.append(UniformFlow(f"Lyn, {number:.0f}", float(depth), float(friction_velocity),
                                 height * 1e-6 / (friction_velocity * depth), u * friction_velocity))
    return flows


class Obstacle:
    """A run of the dam break of Soares-Frazão and Zech (2007), at the points and gauges of their measurements"""

    def __init__(self, data: Path, result: Path) -> None:
        at_time = {round(float(fields["time"])): fields for fields in map(read, snapshots(result))}
        points = [self.compare(data, time, at_time[time]) for time in (5, 10, 15)]
        self.time, self.x, self.y, self.measured, self.computed, squared_error = np.hstack(points)
        self.surface_error = float(np.sqrt(squared_error.mean()))
        behind = (self.time > 5) & (np.abs(self.x - 10.875) < 0.125) & (np.abs(self.y - 2.1) < 0.5)
        self.behind_jump = (float(self.measured[behind].mean()), float(self.computed[behind].mean()))

        self.depths = np.loadtxt(data / "building_gauges_h.txt", skiprows=2).T
        rows: Any = np.genfromtxt(result / "gauges.csv", delimiter=",", names=True, dtype=None, encoding="utf-8")
        self.gauges = np.array([np.interp(self.depths[0], *(rows[name][rows["gauge"] == f"G{k}"]
                                                            for name in ("time", "h"))) for k in range(1, 7)])
        self.depth_error = float(np.sqrt(np.mean((self.gauges - self.depths[1:])**2, axis=1)).mean())

    @staticmethod
    def compare(data: Path, time: int, fields: Fields) -> Array:
        x, y, u, v = np.loadtxt(data / f"building_vel_t{time:02d}.txt", skiprows=2).T
        x, y, u, v = (values[np.abs(y) < 1.46] for values in (x + 7.55, y + 1.8, u, v))
        # A fifth of the points lie on a face. They take the cell upstream, which gives the larger errors.
        cells = tuple((position / (2 * fields["x"][0]) - 1e-6).astype(int) for position in (y, x))
        ours = [velocity(fields, mean, 1)[cells] for mean in "uv"]
        table = np.array([np.full_like(x, time), x, y, u, ours[0], (ours[0] - u)**2 + (ours[1] - v)**2])
        return np.asarray(table[:, fields["h"][cells] > 1e-3])


class Junction:
    """The mean over the last 30 s of a run, in the main channel"""

    def __init__(self, result: Path) -> None:
        late = list(map(read, snapshots(result)))
        late = [fields for fields in late if fields["time"] > late[-1]["time"] - 30]
        self.x, main = late[0]["x"] / WIDTH, late[0]["y"] > 0
        self.y = late[0]["y"][main] / WIDTH
        self.fields = {name: np.mean([fields[name][main] for fields in late], axis=0)
                       for name, values in late[0].items() if values.ndim == 2}
        self.rise = 100 * float(self.across(self.fields["h"], -1).mean() / self.across(self.fields["h"], 4).mean() - 1)
        depth = self.across(self.fields["h"], 2)[self.y < 0.3].mean()
        self.profiles = [self.across(velocity(self.fields, "u", min(height * WIDTH / depth, 1)), 2)
                         for height in HEIGHTS]
        self.slow_zones = [self.reach(u, 0.314) for u in self.profiles]
        self.slowest = float(self.across(self.fields["u"], 2).min())
        self.reversed_length = float(np.max(self.x[self.fields["u"].min(axis=0) < 0], initial=1) - 1)

    def across(self, values: Array, x: float) -> Array:
        return np.array([np.interp(x, self.x, row) for row in values])

    def reach(self, u: Array, speed: float) -> float:
        """The distance from the bank at which u first exceeds the speed"""
        k = int(np.argmax(u > speed))
        return float(np.interp(speed, u[k - 1:k + 1], self.y[k - 1:k + 1])) if k else 0


def draw_uniform(flows: list[UniformFlow], runs: dict[str, list[Fields]]) -> Figure:
    figure, zeta = Figure(figsize=(12, 3), layout="constrained"), np.linspace(0, 1, 50)
    for k, (axes, flow) in enumerate(zip(figure.subplots(1, len(flows), sharey=True), flows)):
        axes.plot(flow.u, flow.zeta, "k.", markersize=3, label="measured")
        for label, fields in runs.items():
            axes.plot(velocity(fields[k], "u", zeta)[0, 0], zeta, label=label)
        axes.set(title=flow.name, xlabel="u, m/s", ylim=(0, 1))
    figure.axes[0].set_ylabel("height over depth")
    figure.axes[0].legend()
    return figure


def draw_obstacle(runs: dict[str, Obstacle]) -> Figure:
    figure = Figure(figsize=(12, 6), layout="constrained")
    panels, first = figure.subplots(2, 3), next(iter(runs.values()))
    edges = np.arange(9, 13.5, 0.1)
    for axes, time in zip(panels[0], (5, 10, 15)):
        for label, run in (("measured", first), *runs.items()):
            strip = (run.time == time) & (np.abs(run.y - 2.1) < 0.3)
            u = (run.measured if label == "measured" else run.computed)[strip]
            count, total = (np.histogram(run.x[strip], edges, weights=weights)[0] for weights in (None, u))
            axes.plot(edges[1:] - 0.05, total / np.where(count > 0, count, np.nan),
                      "k." if label == "measured" else "-", label=label)
        axes.set(title=f"jump and wake, t = {time} s", xlabel="x, m", ylabel="u at the surface, m/s")
    for axes, gauge in zip(panels[1], (1, 2, 5)):
        axes.plot(first.depths[0], first.depths[gauge], color="0.6", linewidth=0.7)
        for run in runs.values():
            axes.plot(run.depths[0], run.gauges[gauge - 1], linewidth=1.2)
        axes.set(title=f"gauge G{gauge}", xlabel="t, s", ylabel="depth, m")
    panels[0, 0].legend(fontsize="small", loc="center left")
    return figure


def draw_junction(runs: dict[str, dict[str, Junction]]) -> Figure:
    figure = Figure(figsize=(12, 6), layout="constrained")
    for row, (branch, closures) in zip(figure.subplots(2, 3), runs.items()):
        for label, run in closures.items():
            depth = run.fields["h"].mean(axis=0)
            row[0].plot(run.x, 100 * (depth / np.interp(4, run.x, depth) - 1), label=label)
            for axes, u in zip(row[1:], run.profiles):
                axes.plot(run.y, u)
        row[0].plot([-1, -1], RISES[branch], "ko-", label="measured")
        row[0].set(title=f"{branch} branch", xlabel="x / W", ylabel="depth above that at 4 W, %", xlim=(-3, 8))
        for axes, where, zone in zip(row[1:], ("near the bed", "near the surface"), SLOW_ZONES[branch]):
            axes.plot(zone, 0.314, "ko")
            axes.set(title=f"at x = 2 W, {where}", xlabel="distance from the branch's bank / W", ylabel="u, m/s")
    figure.axes[0].legend(fontsize="small")
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the directory with uniform/, obstacle/ and junction/")
    parser.add_argument("--output", type=Path, default=ROOT / "build/measured", help="by default build/measured")
    add_program_arguments(parser)
    arguments = parser.parse_args()
    data, output, swme = arguments.data, arguments.output, Program(arguments)
    for name in ("uniform/v_rough.txt", "obstacle/case.yaml", "junction/weak-branch.yaml"):
        if not (data / name).exists():
            parser.error(f"{data} lacks {name}")
    output.mkdir(parents=True, exist_ok=True)

    def run(case: Path, closure: str) -> Path:
        return swme.run(case, output / "run", CLOSURES[closure]).directory

    flows = uniform_flows(data / "uniform")
    profiles: dict[str, list[Fields]] = {"order 0": [], "order 2": []}
    for label, fields in profiles.items():
        for flow in flows:
            (output / "uniform.yaml").write_text(flow.case(), encoding="utf-8")
            fields.append(read(snapshots(run(output / "uniform.yaml", label))[-1]))
        print(f"uniform, {label}:", *(f"{100 * flow.error(last):.1f}%" for flow, last in zip(flows, fields)))
    draw_uniform(flows, profiles).savefig(output / "uniform.png", dpi=85)

    obstacles = {label: Obstacle(data / "obstacle", run(data / "obstacle/case.yaml", label)) for label in CLOSURES}
    for label, obstacle in obstacles.items():
        print(f"obstacle, {label}: surface {obstacle.surface_error:.3f} m/s, behind the jump "
              f"{obstacle.behind_jump[1]:.2f} m/s, depths {1000 * obstacle.depth_error:.1f} mm", flush=True)
    draw_obstacle(obstacles).savefig(output / "obstacle.png", dpi=85)

    junctions = {branch: {label: Junction(run(data / f"junction/{branch}-branch.yaml", label)) for label in CLOSURES}
                 for branch in RISES}
    for branch, closures in junctions.items():
        for label, junction in closures.items():
            print(f"{branch} branch, {label}: rise {junction.rise:.1f}%, slow zones {junction.slow_zones[0]:.3f} and "
                  f"{junction.slow_zones[1]:.3f} W, reversed flow {junction.reversed_length:.1f} W")
    draw_junction(junctions).savefig(output / "junction.png", dpi=85)


if __name__ == "__main__":
    main()
