"""Draws the readings of gauges and cross-sections, and velocity profiles."""
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from swme.profiles import profile
from swme.results import Array, Fields

MOST_IN_LEGEND = 10  # as many as there are colours
ZETA = np.linspace(0, 1, 101)

Stations = dict[str, Fields]
Profile = tuple[float, Array, Array]  # the depth, and u and v at ZETA


def add_legend(axes: Axes, names: list[str]) -> None:
    if len(names) <= MOST_IN_LEGEND:
        for text in axes.legend(axes.get_lines()[:len(names)], [f" {name[:60]}" for name in names]).get_texts():
            text.set_parse_math(False)


def draw_hydrographs(axes: Axes, stations: Stations, column: str, label: str) -> None:
    for readings in stations.values():
        axes.plot(readings["time"], readings[column], marker="o" if len(readings["time"]) < 5 else "")
    axes.set(xlabel="time (s)", ylabel=label)
    axes.grid(alpha=0.3)
    add_legend(axes, list(stations))


def profile_at(readings: Fields, row: int) -> Profile:
    cell = {name: values[row] for name, values in readings.items()}
    return float(cell["h"]), profile(cell, "u", ZETA)[0], profile(cell, "v", ZETA)[0]


def draw_profiles(along: Axes, across: Axes, profiles: Sequence[Profile]) -> None:
    """In the direction of the mean flow, and to the left of it"""
    for depth, u, v in profiles:
        velocity = u + 1j * v
        turned = velocity * np.exp(-1j * np.angle(np.sum(velocity[1:] + velocity[:-1])))
        along.plot(turned.real, ZETA * depth)
        across.plot(turned.imag, ZETA * depth)
    for axes, label in ((along, "along the mean flow (m/s)"), (across, "to the left of the mean flow (m/s)")):
        axes.axvline(0, color="black", linewidth=0.5)
        axes.set(xlabel=f"velocity {label}", ylabel="height above the bed (m)")
        axes.set_ylim(bottom=0)
        axes.grid(alpha=0.3)
    across.locator_params(axis="x", nbins=5)
    across.set_xlim(np.array([-1, 1]) * max(*np.abs(across.get_xlim()), 0.05 * along.get_xlim()[1]))
