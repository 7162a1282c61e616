"""The sheet on which all maps of a page are drawn: a hillshade, a scale, a north arrow, and lines and points."""
import io
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import rasterio.warp
import xarray as xr
from markupsafe import Markup
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from swme.drawing import extent_of, hillshade
from swme.rasters import read_fine_map
from swme.report.layers import Classes, Layer, coarsen
from swme.report.markup import data_url, join, number, shortened, tag
from swme.results import Array

WIDTH, HEIGHT = 720, 860  # the most that a map takes, in CSS pixels
MARGIN, PANEL, LINE = 22, 170, 20  # for the coordinates; for the legend; of the legend
BAND_CELLS = 4_000_000  # that are read at a time
MOST_POINTS = 20_000  # of one kind of line

Block = tuple[int, int]


@dataclass
class Lines:
    meaning: str
    points: Sequence[Array]  # of each line, as [point][x, y]; a line of one point is a mark
    colour: str
    dashes: str | None = None
    names: Sequence[str] = ()


def bands(result: xr.Dataset, rows: int) -> Iterator[xr.Dataset]:
    """Each has a multiple of so many rows."""
    height = rows * max(BAND_CELLS // (rows * result.sizes["x"]), 1)
    return (result.isel(y=slice(row, row + height)) for row in range(0, result.sizes["y"], height))


def flow_window(result: xr.Dataset, arrival: str) -> xr.Dataset:
    """The cells that the flow reached, with enough ground around them to tell where they lie"""
    if arrival not in result:
        return result
    probabilities = [name for name in result if name.startswith("probability_")]
    rows, columns = [], np.zeros(result.sizes["x"], bool)
    for band in bands(result, 1):
        reached = np.isfinite(band[arrival].values)
        for name in probabilities:
            reached |= band[name].values > 0
        rows.append(reached.any(axis=1))
        columns |= reached.any(axis=0)
    if not columns.any():
        return result
    spans = {axis: result[axis].values[hit][[0, -1]] for axis, hit in (("x", columns), ("y", np.concatenate(rows)))}
    longest = max(high - low for low, high in spans.values())
    for axis, (low, high) in spans.items():
        margin = max(0.08 * longest, (0.55 * longest - high + low) / 2, 8 * float(np.diff(result[axis][:2])[0]))
        result = result.sel({axis: slice(low - margin, high + margin)})
    return result


def north_of(crs: str | None, x: float, y: float) -> float:
    """The angle from the y-axis to true north, clockwise in degrees; 0 unless the CRS is a projection"""
    if not crs or not rasterio.crs.CRS.from_wkt(crs).is_projected:
        return 0
    try:
        (longitude,), (latitude,) = rasterio.warp.transform(crs, "EPSG:4326", [x], [y])
        east, north = rasterio.warp.transform("EPSG:4326", crs, [longitude] * 2, [latitude - 1e-4, latitude])
    except Exception:  # GDAL's errors have no public class; here the place lies outside the projection
        return 0
    return float(np.nan_to_num(math.degrees(math.atan2(east[1] - east[0], north[1] - north[0]))))


class Sheet:
    def __init__(self, result: xr.Dataset, arrival: str) -> None:
        self.result = flow_window(result, arrival)
        x, y = self.result.x.values, self.result.y.values
        self.dx, self.dy = float(x[1] - x[0]), float(y[1] - y[0])
        self.west, self.south = float(x[0]) - self.dx / 2, float(y[0]) - self.dy / 2
        self.scale = min(WIDTH / (len(x) * self.dx), HEIGHT / (len(y) * self.dy))  # pixels for a metre
        self.width, self.height = len(x) * self.dx * self.scale, len(y) * self.dy * self.scale
        self.lines: list[Lines] = []

    def block(self, density: int = 1) -> Block:
        """The rows and columns of cells in a pixel. A browser would drop pixels that are smaller than its own."""
        rows, columns = (math.ceil(1 / (density * size * self.scale)) for size in (self.dy, self.dx))
        return min(rows, self.result.sizes["y"] // 2), min(columns, self.result.sizes["x"] // 2)

    def read(self, values_of: Callable[[xr.Dataset], Any], block: Block, extreme: Any = np.fmax) -> Any:
        return np.concatenate([coarsen(np.asarray(values_of(band)), block, extreme).astype(np.float32)
                               for band in bands(self.result, block[0])])

    def read_fine(self) -> tuple[Array, tuple[float, float]]:
        """The peak depth over sub-grid terrain, and the cells in one of its pixels"""
        rows, columns = self.result.sizes["y"], self.result.sizes["x"]
        extent = self.west, self.west + columns * self.dx, self.south, self.south + rows * self.dy
        values = read_fine_map(self.result.swme.directory, extent, (self.height, self.width))
        return values, (rows / values.shape[0], columns / values.shape[1])

    def centres(self, shape: tuple[int, ...], block: Block) -> tuple[Array, Array]:
        """x and y of the pixels"""
        return (self.west + (np.arange(shape[1]) + 0.5) * block[1] * self.dx,
                self.south + (np.arange(shape[0]) + 0.5) * block[0] * self.dy)

    def place(self, x: Any, y: Any) -> tuple[Any, Any]:
        return (x - self.west) * self.scale, self.height - (y - self.south) * self.scale

    def definitions(self) -> Markup:
        """What the maps share. The page needs it once."""
        ground = tag("image", id="ground", href=self.ground(), width=self.width, height=self.height,
                     preserveAspectRatio="none")
        return tag("svg", tag("defs", ground, tag("g", map(self.draw_lines, self.lines), id="lines"),
                              tag("g", self.coordinates(), self.scale_bar(), self.north_arrow(), id="frame")),
                   class_="definitions", aria_hidden="true")

    def draw(self, layer: Layer) -> Markup:
        rows, columns = (count * size for count, size in zip(layer.values.shape, layer.block))
        width, height = columns * self.dx * self.scale, rows * self.dy * self.scale
        cells = tag("image", href=layer.png(), y=self.height - height, width=width, height=height, opacity=0.85,
                    preserveAspectRatio="none", class_="cells")
        inside = tag("svg", tag("use", href="#ground"), cells, tag("use", href="#lines"), width=self.width,
                     height=self.height)
        entries = len(layer.classes.labels) + len(self.lines)
        size = round(MARGIN + self.width + PANEL), round(max(self.height + 62, 100 + LINE * entries))
        return tag("svg", inside, tag("use", href="#frame"), self.legend(layer.classes), width=size[0], height=size[1],
                   viewBox=f"{-MARGIN} -1 {size[0]} {size[1]}", role="img",
                   class_="tall" if size[1] > 1.2 * size[0] else None)

    def ground(self) -> str:
        block = self.block(2)
        bed = self.read(lambda band: band.bed, block).astype(float)
        x, y = self.centres(bed.shape, block)
        figure = Figure(figsize=(max(self.width, 1) / 100, max(self.height, 1) / 100))
        axes = figure.add_axes((0, 0, 1, 1))
        axes.set_axis_off()
        light = np.nan_to_num(hillshade(x, y, bed), nan=0.5**0.5)  # beside a solid, as on level ground
        axes.imshow(np.where(np.isnan(bed), np.nan, light), origin="lower", cmap="gray", vmin=-1.1, vmax=1,
                    aspect="auto", extent=extent_of({"x": x, "y": y}))
        known = bed[np.isfinite(bed)]
        if known.size and np.ptp(known) > 0:
            rows, columns = (slice(None, None, math.ceil(size / 300)) for size in bed.shape)
            contours = axes.contour(x[columns], y[rows], bed[rows, columns], 14, colors="0.3", linewidths=0.35,
                                    linestyles="solid")
            axes.clabel(contours, contours.levels[::2], fontsize=7, fmt="%g")
        axes.set(xlim=(self.west, self.west + self.width / self.scale),
                 ylim=(self.south, self.south + self.height / self.scale))
        figure.savefig(file := io.BytesIO(), format="jpeg", dpi=200, pil_kwargs={"quality": 80})
        return data_url("jpeg", file.getvalue())

    def draw_lines(self, lines: Lines) -> Markup:
        stride = math.ceil(sum(map(len, lines.points)) / MOST_POINTS)
        placed = [np.column_stack(self.place(*points.T)) for points in lines.points[:MOST_POINTS]]
        path = "".join("M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in (*points[:-1:stride], points[-1], points[-1]))
                       for points in placed)
        ends = (np.clip(points[0], [0, 22], [self.width, self.height]) for points in placed)
        return join([self.stroke(lines, path), (
            tag("text", shortened(name, 40), x=x + (8 if x < self.width / 2 else -8), y=y - 7, class_="name",
                text_anchor="start" if x < self.width / 2 else "end") for name, (x, y) in zip(lines.names[:40], ends))])

    @staticmethod
    def stroke(lines: Lines, path: str) -> Markup:
        width = 8.0 if len(lines.points[0]) == 1 else 1.2
        return tag("g", tag("path", d=path, stroke="#fff", stroke_width=width + 1.2, stroke_opacity=0.5),
                   tag("path", d=path, stroke=lines.colour, stroke_width=width, stroke_dasharray=lines.dashes),
                   fill="none", stroke_linecap="round", stroke_linejoin="round")

    def coordinates(self) -> Markup:
        parts = [tag("rect", width=self.width, height=self.height, fill="none", stroke="#1d232a")]
        for axis, start, length in (("x", self.west, self.width), ("y", self.south, self.height)):
            ticks = MaxNLocator(max(int(length / 90), 1), steps=[1, 2, 5, 10]).tick_values(
                start, start + length / self.scale)
            for tick in (tick for tick in ticks if 20 < (tick - start) * self.scale < length - 20):
                x, y = self.place(tick, tick)
                turn = f"translate({x:.1f} {self.height:.1f})" if axis == "x" else f"translate(0 {y:.1f}) rotate(-90)"
                parts.append(tag("g", tag("path", d="M0,0v4" if axis == "x" else "M0,0v-4", stroke="#1d232a"),
                                 tag("text", f"{tick:.10g}", y=17 if axis == "x" else -8, text_anchor="middle"),
                                 transform=turn))
        return join(parts)

    def scale_bar(self) -> Markup:
        most = 160 / self.scale
        power = 10 ** math.floor(math.log10(most))
        metres = max(step * power for step in (1, 2, 5) if step * power <= most)
        length = metres * self.scale
        return tag("g", tag("rect", width=length, height=7, fill="#fff", stroke="#1d232a"),
                   tag("rect", width=length / 2, height=7, fill="#1d232a"),
                   tag("text", f"{number(metres / 1000)} km" if metres >= 1000 else f"{number(metres)} m",
                       x=length + 6, y=9), id="scale", transform=f"translate(0 {self.height + 34:.1f})")

    def north_arrow(self) -> Markup:
        angle = north_of(self.result.attrs.get("crs"), float(self.result.x.mean()), float(self.result.y.mean()))
        return tag("g", tag("path", d="M0,-10l8,32l-8,-8l-8,8z", fill="#1d232a"),
                   tag("text", "N", y=-14, text_anchor="middle"), id="north",
                   transform=f"translate({self.width + 38:.1f} 27) rotate({angle:.1f})")

    def legend(self, classes: Classes) -> Markup:
        rows = [(tag("rect", y=-15, width=24, height=LINE, fill=colour, opacity=0.85), label)
                for colour, label in zip(classes.colours[::-1], classes.labels[::-1])]
        rows += [(self.stroke(lines, "M12,-5h0" if len(lines.points[0]) == 1 else "M0,-5h24"), lines.meaning)
                 for lines in self.lines]
        return tag("g", tag("text", classes.unit, font_weight="bold"),
                   (tag("g", sample, tag("text", label, x=32),
                        transform=f"translate(0 {LINE * (k + 1) + 4 + 8 * (k >= len(classes.labels))})")
                    for k, (sample, label) in enumerate(rows)), transform=f"translate({self.width + 16:.1f} 78)")
