"""Draws the maps of a run over a hillshade: by default peak depth, speed and pressure, arrival time and deposit."""
import argparse
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure

from swme.drawing import draw_relief, extent_of, window
from swme.quantities import MAPS
from swme.rasters import FINE_MAP, has_data, read_fine_map, read_map
from swme.results import read, read_summary


def draw(result: Path, names: list[str], summary: dict[str, Any]) -> Figure:
    rows, columns = window(has_data(result / "arrival_time.tif"))
    terrain = read(result / "terrain.h5", rows, columns)
    maps = {name: read_map(result / f"{name}.tif", rows, columns) for name in {"peak_depth", "arrival_time", *names}}
    extent = extent_of(terrain)
    shape = float(np.clip((extent[3] - extent[2]) / (extent[1] - extent[0]), 0.25, 3.5))
    tall = shape > 0.8
    across = len(names) if tall or len(names) < 4 else (len(names) + 1) // 2
    down = -(-len(names) // across)
    width = min(12 / across, 9 / shape)
    figure = Figure(figsize=(across * width + 1, down * (width * shape + 1.1) + 0.4), layout="constrained")
    panels = figure.subplots(down, across, sharex=True, sharey=True, squeeze=False).ravel()
    released = maps["arrival_time"] == 0
    for axes, name in zip(panels, names):
        label, colours, unit = MAPS[name].label, MAPS[name].colours, MAPS[name].scale
        shown = maps["final_depth" if name == "final_depth" else "peak_depth"] >= summary["flow_depth"]
        values = maps[name]
        if name == "peak_depth" and (result / FINE_MAP).exists():
            values = read_fine_map(result, extent, (100 * width * shape, 100 * width))
            shown = values >= summary["flow_depth"]
        draw_relief(axes, terrain)
        image = axes.imshow(np.where(shown, values / unit, np.nan), extent=extent, origin="lower", cmap=colours,
                            interpolation="nearest", norm=PowerNorm(0.5 if name == "peak_unit_discharge" else 1,
                                                                    vmin=None if name == "peak_level" else 0))
        if released.any() and not released.all():
            axes.contour(terrain["x"], terrain["y"], released, [0.5], colors="white", linewidths=0.8)
        figure.colorbar(image, ax=axes, label=label, location="bottom", pad=0.01, aspect=16 if tall else 30)
        axes.ticklabel_format(style="plain", useOffset=False)
        axes.locator_params(axis="x", nbins=2 if shape > 2.5 else 4)
    for axes in panels[len(names):]:
        axes.set_visible(False)
    runout = summary["runout"]["length"] if "peak_pressure" in names else None
    facts = f"t = {summary['time']:.5g} s" + (f", run-out {runout:.4g} m" if runout is not None else "")
    figure.suptitle(f"{summary['title']}{': ' if summary['title'] else ''}{facts}", parse_math=False)
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("result", type=Path, help="the output directory of a run")
    parser.add_argument("--output", type=Path, help="the picture; by default maps.png in the result")
    parser.add_argument("--maps", nargs="+", choices=MAPS, default=list(MAPS)[:5], metavar="NAME",
                        help=f"those to draw, of {', '.join(MAPS)}")
    arguments = parser.parse_args()

    output = arguments.output or arguments.result / "maps.png"
    if (arguments.result / "members.csv").exists():
        parser.error(f"{arguments.result} is an ensemble; draw its maps with swme-report")
    if not (arguments.result / "peak_depth.tif").exists():
        parser.error(f"{arguments.result} holds no maps; a run writes them when it ends, unless output.maps is false")
    try:
        summary = read_summary(arguments.result)
        if min(summary["grid"]["nx"], summary["grid"]["ny"]) < 2:
            parser.error(f"{arguments.result} is a line of cells; draw it with swme-plot")
        draw(arguments.result, arguments.maps, summary).savefig(output, dpi=100)
    except (OSError, ValueError) as error:
        parser.error(str(error))
    except KeyError as error:
        parser.error(f"{arguments.result / 'summary.json'} lacks {error}")
    print(f"picture     {output}")
