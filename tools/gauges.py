#!/usr/bin/python3
"""Draws the hydrographs of a result's gauges and cross-sections, and the velocity profile at each gauge."""
import argparse
import csv
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from results import Fields, profile, title_of

Stations = dict[str, Fields]
MOST_IN_LEGEND = 12


def read_stations(path: Path, key: str) -> Stations:
    """The columns of each station; none if there is no such file."""
    rows: dict[str, list[dict[str, str]]] = {}
    if path.exists():
        with open(path, newline="", encoding="utf-8-sig") as file:
            for row in csv.DictReader(file):
                name = row.pop(key)
                rows.setdefault(name[1:] if name[:1] == "'" and name[1:2] in "=+-@" else name, []).append(row)
    return {name: {column: np.array([float(row[column]) for row in own]) for column in own[0]}
            for name, own in rows.items()}


def add_legend(axes: Axes, names: list[str]) -> None:
    if len(names) <= MOST_IN_LEGEND:
        for text in axes.legend(axes.get_lines()[:len(names)], [f" {name}" for name in names]).get_texts():
            text.set_parse_math(False)


def draw_hydrographs(axes: Axes, stations: Stations, column: str, label: str) -> None:
    for readings in stations.values():
        axes.plot(readings["time"], readings[column], marker="o" if len(readings["time"]) < 5 else "")
    axes.set(xlabel="time (s)", ylabel=label)
    axes.grid(alpha=0.3)
    add_legend(axes, list(stations))


def draw_profiles(along: Axes, across: Axes, gauges: Stations, time: float) -> None:
    """In the direction of the mean flow, and to the left of it"""
    zeta = np.linspace(0, 1, 101)
    for readings in gauges.values():
        row = np.argmin(np.abs(readings["time"] - time))
        cell = {name: values[row] for name, values in readings.items()}
        velocity = profile(cell, "u", zeta)[0] + 1j * profile(cell, "v", zeta)[0]
        turned = velocity * np.exp(-1j * np.arctan2(cell["v"], cell["u"]))
        along.plot(turned.real, zeta * cell["h"])
        across.plot(turned.imag, zeta * cell["h"])
    for axes, label in ((along, "along the mean flow (m/s)"), (across, "to the left of the mean flow (m/s)")):
        axes.axvline(0, color="black", linewidth=0.5)
        axes.set(xlabel=f"velocity {label}", ylabel="height above the bed (m)", title=f"t = {cell['time']:g} s")
        axes.set_ylim(bottom=0)
        axes.grid(alpha=0.3)
    across.set_xlim(np.array([-1, 1]) * max(*np.abs(across.get_xlim()), 0.05 * along.get_xlim()[1]))


def draw(gauges: Stations, sections: Stations, time: float | None, title: str) -> Figure:
    for readings in gauges.values():
        readings["speed"] = np.hypot(readings["u"], readings["v"])
    panels = [(gauges, "level", "water level (m)"), (gauges, "speed", "mean speed (m/s)"),
              (sections, "discharge", "discharge (m³/s; in 1D, m²/s)"),
              (gauges, "bed_stress", "stress on the bed (Pa)")]
    panels = [panel for panel in panels if any(panel[1] in readings for readings in panel[0].values())]
    rows, columns = (2, max(len(panels) // 2 + len(panels) % 2, 1) + 1) if gauges else (1, 1)
    figure = Figure(figsize=(4.6 * max(columns, 1.5), 3.6 * rows), layout="constrained")
    grid = figure.add_gridspec(rows, columns)
    for k, panel in enumerate(panels):
        draw_hydrographs(figure.add_subplot(grid[k % 2, k // 2]), *panel)
    if gauges:
        last = next(iter(gauges.values()))["time"][-1]
        draw_profiles(figure.add_subplot(grid[0, -1]), figure.add_subplot(grid[1, -1]), gauges,
                      last if time is None else time)
    figure.suptitle(title, parse_math=False)
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("result", type=Path, help="the output directory of a run, which may still be going")
    parser.add_argument("--time", type=float, help="of the profiles; by default the last")
    parser.add_argument("--output", type=Path, help="the picture; by default gauges.png in the result")
    arguments = parser.parse_args()

    output = arguments.output or arguments.result / "gauges.png"
    try:
        gauges = read_stations(arguments.result / "gauges.csv", "gauge")
        sections = read_stations(arguments.result / "sections.csv", "section")
        if not gauges and not sections:
            parser.error(f"{arguments.result} holds no readings; its case needs output.gauges or output.sections")
        draw(gauges, sections, arguments.time, title_of(arguments.result)).savefig(output, dpi=100)
    except OSError as error:
        parser.error(str(error))
    except (KeyError, TypeError, ValueError) as error:
        parser.error(f"the tables in {arguments.result} are not as swme wrote them: {error}")
    print(f"picture     {output}")


if __name__ == "__main__":
    main()
