"""Draws the hydrographs of a result's gauges and cross-sections, and the velocity profile at each gauge."""
import argparse
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from swme.errors import ResultError
from swme.hydrographs import Stations, draw_hydrographs, draw_profiles, profile_at
from swme.results import title_of
from swme.tables import read_stations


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
        times = next(iter(gauges.values()))["time"]
        row = len(times) - 1 if time is None else int(np.argmin(np.abs(times - time)))
        along, across = (figure.add_subplot(grid[k, -1], title=f"t = {times[row]:g} s") for k in (0, 1))
        draw_profiles(along, across, [profile_at(readings, row) for readings in gauges.values()])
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
    except (OSError, ResultError) as error:
        parser.error(str(error))
    except (LookupError, TypeError, ValueError) as error:
        parser.error(f"the tables in {arguments.result} are not as swme wrote them: {error}")
    print(f"picture     {output}")
