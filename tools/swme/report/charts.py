"""Matplotlib's figures as images in the page."""
import io
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from swme.report.markup import Markup, data_url, printable, tag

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


def along_line(result: xr.Dataset, values: Any, label: str) -> Markup:
    figure, (name, places) = new_figure(2.8), line_of(result)
    axes = figure.subplots()
    axes.plot(places, values.ravel())
    axes.set(xlabel=name, ylabel=label.rsplit("(", 1)[1][:-1], xlim=(places[0] - 1e-9, places[-1] + 1e-9))
    axes.grid(alpha=0.3)
    return image(figure, label)


def surfaces(result: xr.Dataset, frames: Sequence[int]) -> list[Markup]:
    """The bed and the surface of a line of cells, at each of these times"""
    gamma = np.sqrt(1 + sum(result[name].values**2 for name in ("slope_x", "slope_y") if name in result))
    (name, places), bed = line_of(result), result.bed.values.ravel()
    levels = [bed + (result.h[time].values / gamma).ravel() for time in frames]
    figure = new_figure(3)
    axes = figure.subplots()
    axes.plot(places, np.max(levels, axis=0), alpha=0)  # all frames have the same axes
    surface, = axes.plot(places, bed, label="surface")
    axes.plot(places, bed, color="0.25", label="bed")
    axes.set(xlabel=name, ylabel="elevation (m)")
    axes.legend(loc="upper right")
    axes.grid(alpha=0.3)
    pictures = []
    for level in levels:
        surface.set_ydata(level)
        pictures.append(image(figure, "The bed and the surface"))
    return pictures
