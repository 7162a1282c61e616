#!/usr/bin/python3
"""Draws a run along its path: the terrain with the run-out angle, and the peak depth, speed, pressure and deposit."""
import argparse
import json
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# The column, its label and the unit shown
PANELS = [("peak_depth", "peak depth (m)", 1), ("peak_speed", "peak speed (m/s)", 1),
          ("peak_pressure", "peak pressure (kPa)", 1000), ("deposit", "deposit (m)", 1)]


def read_table(path: Path) -> Any:
    return np.atleast_1d(np.genfromtxt(path, delimiter=",", names=True))


def draw_terrain(axes: Axes, rows: Any, path: dict[str, Any]) -> None:
    axes.fill_between(rows["distance"], rows["bed"], np.nanmin(rows["bed"]), color="0.88", linewidth=0)
    axes.plot(rows["distance"], rows["bed"], color="0.25")
    axes.set_ylabel("elevation (m)")
    if path["angle"] is None:
        return
    ends, known = [path["start"], path["end"]], np.isfinite(rows["bed"])
    axes.plot(ends, np.interp(ends, rows["distance"][known], rows["bed"][known]), "o--", color="C3",
              label=f"run-out {path['runout']:.4g} m, at {path['angle']:.1f}°")
    axes.legend()


def barriers_on_path(rows: Any, faces: Any) -> list[float]:
    """The distances at which a line of a barrier comes within a station's spacing of the path"""
    found = []
    for barrier, line in sorted(set(zip(faces["barrier"], faces["line"]))):
        own = faces[(faces["barrier"] == barrier) & (faces["line"] == line)]
        gaps = np.hypot(rows["x"][:, None] - own["x"], rows["y"][:, None] - own["y"]).min(axis=1)
        if gaps.min() <= rows["distance"][1]:
            found.append(float(rows["distance"][gaps.argmin()]))
    return found


def draw(rows: Any, barriers: list[float], summary: dict[str, Any]) -> Figure:
    figure = Figure(figsize=(10, 10), layout="constrained")
    panels = figure.subplots(1 + len(PANELS), sharex=True, height_ratios=[2.2, *[1] * len(PANELS)])
    draw_terrain(panels[0], rows, summary["path"])
    for axes, (name, label, unit) in zip(panels[1:], PANELS):
        axes.fill_between(rows["distance"], rows[f"{name}_across"] / unit, color="C0", alpha=0.3, linewidth=0,
                          label="largest across the flow")
        axes.plot(rows["distance"], rows[name] / unit, color="C0", linewidth=1, label="on the line")
        axes.set(ylabel=label, ylim=0)
    for axes in panels:
        axes.grid(alpha=0.3)
        for distance in barriers:
            axes.axvline(distance, color="k", linestyle=":")
    panels[1].legend()
    line = "the path" if summary["path"]["line"] == "given" else "the track of the centre of mass"
    panels[-1].set(xlabel=f"horizontal distance along {line} (m)", xlim=(0, rows["distance"][-1]))
    figure.suptitle(summary["title"], parse_math=False)
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("result", type=Path, help="the output directory of a run")
    parser.add_argument("--output", type=Path, help="the picture; by default path.png in the result")
    arguments = parser.parse_args()

    table, faces = (arguments.result / f"{name}_profile.csv" for name in ("path", "barrier"))
    output = arguments.output or arguments.result / "path.png"
    if not table.exists():
        parser.error(f"{arguments.result} holds no {table.name}; a run writes it when it ends, if it has output.path "
                     "or is that of a granular release")
    try:
        rows = read_table(table)
        summary = json.loads((arguments.result / "summary.json").read_text(encoding="utf-8"))
        barriers = barriers_on_path(rows, read_table(faces)) if faces.exists() else []
        draw(rows, barriers, summary).savefig(output, dpi=100)
    except (OSError, ValueError) as error:
        parser.error(str(error))
    print(f"picture     {output}")


if __name__ == "__main__":
    main()
