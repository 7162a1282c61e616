"""Matplotlib's figures as images in the page."""
import io
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
import xarray as xr
from markupsafe import Markup
from matplotlib.figure import Figure

from swme.report.markup import data_url, printable, tag

WIDTH = 9  # inches
SVG_BYTES = 100_000


def new_figure(height: float) -> Figure:
    return Figure(figsize=(WIDTH, height), layout="constrained")


def image(figure: Figure, meaning: str) -> Markup:
    """An SVG, whose text is set in the reader's fonts, or else a PNG if it has too many points"""
    settings = {"svg.fonttype": "none", "svg.hashsalt": "swme"}
    with matplotlib.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure.savefig(text := io.StringIO(), format="svg", metadata={"Date": None, "Creator": None, "Type": None})
        url = data_url("svg+xml", printable(text.getvalue()).encode())
        if len(url) > SVG_BYTES:
            figure.savefig(file := io.BytesIO(), format="png", dpi=130)
            url = min(url, data_url("png", file.getvalue()), key=len)
    return tag("img", src=url, alt=meaning, width=round(96 * figure.get_figwidth()))


def line_of(result: xr.Dataset) -> tuple[str, Any]:
    axis = "x" if result.sizes["y"] == 1 else "y"
    return f"{axis} (m)", result[axis].values


def along_line(result: xr.Dataset, values: Any, title: str, unit: str) -> Markup:
    figure, (name, places) = new_figure(2.8), line_of(result)
    axes = figure.subplots()
    axes.plot(places, values.ravel())
    axes.set(xlabel=name, ylabel=unit, xlim=(places[0] - 1e-9, places[-1] + 1e-9))
    axes.grid(alpha=0.3)
    return image(figure, f"{title} ({unit})")


def surfaces(result: xr.Dataset, frames: Sequence[int]) -> list[Markup]:
    """The surface and the depth of a line of cells, at each of these times"""
    gamma = np.ravel(np.sqrt(1 + sum(result[name].values**2 for name in ("slope_x", "slope_y") if name in result)))
    (name, places), bed = line_of(result), result.get("lowest_bed", result.bed).values.ravel()
    depths = [result.level[time].values.ravel() - bed if "level" in result else result.h[time].values.ravel()
              for time in frames]
    deepest = np.max(depths, axis=0)  # it sets the axes of all frames
    figure = new_figure(4.2)
    above, below = figure.subplots(2, sharex=True)
    (surface,), (depth,) = above.plot(places, bed + deepest / gamma, label="surface"), below.plot(places, deepest)
    above.plot(places, bed, color="0.25", label="bed")
    above.set(ylabel="elevation (m)")
    above.legend(loc="upper right")
    below.set(xlabel=name, ylabel="depth (m)", ylim=(0, 1.05 * deepest.max() or 1))
    pictures = []
    for h in depths:
        surface.set_ydata(bed + h / gamma)
        depth.set_ydata(h)
        pictures.append(image(figure, "The surface and the depth"))
        figure.set_layout_engine("none")
    return pictures
