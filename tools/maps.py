#!/usr/bin/python3
"""Draws the maps of a run over a hillshade: peak depth, peak speed, peak pressure, arrival time and deposit."""
import argparse
import json
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from osgeo import gdal

from plot import draw_relief, extent_of
from results import Array, Fields, read

# The file, its label, its colours and the unit shown
MAPS = [("peak_depth", "peak depth (m)", "viridis", 1), ("peak_speed", "peak speed (m/s)", "plasma", 1),
        ("peak_pressure", "peak pressure (kPa)", "YlOrRd", 1000), ("arrival_time", "arrival (s)", "cividis_r", 1),
        ("final_depth", "final depth (m)", "viridis", 1)]


def read_map(path: Path) -> Array:
    """South row first, as the snapshots are, and NaN for no data."""
    dataset = gdal.Open(str(path))
    values = np.asarray(dataset.ReadAsArray())[::-1]
    return np.where(values == dataset.GetRasterBand(1).GetNoDataValue(), np.nan, values)


def window(reached: Any) -> tuple[slice, ...]:
    """Rows and columns of the flow, with a margin."""
    indices = np.nonzero(reached if reached.any() else ~reached)
    margin = 2 + max(int(np.ptp(index)) for index in indices) // 12
    return tuple(slice(max(index.min() - margin, 0), index.max() + margin + 1) for index in indices)


def draw(terrain: Fields, maps: Fields, summary: dict[str, Any]) -> Figure:
    rows, columns = window(np.isfinite(maps["arrival_time"]))
    terrain = {"x": terrain["x"][columns], "y": terrain["y"][rows], "bed": terrain["bed"][rows, columns]}
    maps = {name: values[rows, columns] for name, values in maps.items()}
    extent = extent_of(terrain)
    shape = float(np.clip((extent[3] - extent[2]) / (extent[1] - extent[0]), 0.25, 3.5))
    tall = shape > 0.8
    figure = Figure(figsize=(13, 2.3 * shape + 1.5) if tall else (13, 8 * shape + 2.6), layout="constrained")
    panels = figure.subplots(*((1, 5) if tall else (2, 3)), sharex=True, sharey=True).ravel()
    for axes, (name, label, colours, unit) in zip(panels, MAPS):
        shown = maps["final_depth" if name == "final_depth" else "peak_depth"] >= summary["flow_depth"]
        draw_relief(axes, terrain)
        image = axes.imshow(np.where(shown, maps[name] / unit, np.nan), extent=extent, origin="lower", cmap=colours,
                            interpolation="nearest", vmin=0)
        axes.contour(terrain["x"], terrain["y"], maps["arrival_time"] == 0, [0.5], colors="white", linewidths=0.8)
        figure.colorbar(image, ax=axes, label=label, location="bottom", pad=0.01, aspect=16 if tall else 30)
        axes.ticklabel_format(style="plain", useOffset=False)
        axes.locator_params(axis="x", nbins=2 if shape > 2.5 else 4)
    for axes in panels[len(MAPS):]:
        axes.set_visible(False)
    runout = summary["runout"]["length"]
    facts = f"t = {summary['time']:.4g} s" + (f", run-out {runout:.4g} m" if runout is not None else "")
    figure.suptitle(f"{summary['title']}{': ' if summary['title'] else ''}{facts}", parse_math=False)
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("result", type=Path, help="the output directory of a run")
    parser.add_argument("--output", type=Path, help="the picture; by default maps.png in the result")
    arguments = parser.parse_args()

    gdal.UseExceptions()
    output = arguments.output or arguments.result / "maps.png"
    if not (arguments.result / "peak_depth.tif").exists():
        parser.error(f"{arguments.result} holds no maps; a run writes them when it ends, unless output.maps is false")
    try:
        maps = {name: read_map(arguments.result / f"{name}.tif") for name, *_ in MAPS}
        if min(maps["peak_depth"].shape) < 2:
            parser.error(f"{arguments.result} is a line of cells; draw it with plot.py")
        summary = json.loads((arguments.result / "summary.json").read_text(encoding="utf-8"))
        draw(read(arguments.result / "terrain.h5"), maps, summary).savefig(output, dpi=100)
    except (OSError, RuntimeError) as error:
        parser.error(str(error))
    print(f"picture     {output}")


if __name__ == "__main__":
    main()
