"""Draws the terrain and the peaks along the path of a run."""
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from swme.tables import read_table

# The column, its label and the unit shown
PANELS = [("peak_depth", "peak depth (m)", 1), ("peak_speed", "peak speed (m/s)", 1),
          ("peak_pressure", "peak pressure (kPa)", 1000), ("deposit", "deposit (m)", 1)]


def read_rows(path: Path) -> Any:
    return read_table(path).to_records(index=False)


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


def draw_path(result: Path, summary: dict[str, Any]) -> Figure:
    rows, faces = read_rows(result / "path_profile.csv"), result / "barrier_profile.csv"
    barriers = barriers_on_path(rows, read_rows(faces)) if faces.exists() else []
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
