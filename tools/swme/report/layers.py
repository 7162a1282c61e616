"""A layer of a map: values in classes of one colour each, as a PNG of a bounded size."""
import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import matplotlib
import numpy as np
from matplotlib.colors import to_hex
from matplotlib.ticker import MaxNLocator
from PIL import Image

from swme.report.markup import data_url, number

MOST_CLASSES = 8


def coarsen(values: Any, block: tuple[int, int], extreme: Any) -> Any:
    """The extreme of each block, so that a narrow flow stays visible. np.fmax and np.fmin pass over NaN."""
    for axis, size in enumerate(block):
        values = extreme.reduceat(values, np.arange(0, values.shape[axis], size), axis) if size > 1 else values
    return values


@dataclass(frozen=True)
class Classes:
    bounds: Sequence[float]
    colour_map: str
    unit: str

    @property
    def colours(self) -> list[str]:
        shades = matplotlib.colormaps[self.colour_map]
        return [to_hex(shades(share)) for share in np.linspace(0.08, 0.97, len(self.bounds) - 1)]

    @property
    def labels(self) -> list[str]:
        return [f"{number(low, 6)} – {number(high, 6)}" for low, high in zip(self.bounds, self.bounds[1:])]


def even_bounds(low: float, high: float) -> list[float]:
    high = max(high, low + 1e-3 * (abs(low) or 1))
    return [float(tick) for tick in MaxNLocator(MOST_CLASSES, steps=[1, 2, 5, 10]).tick_values(low, high)]


def growing_bounds(low: float, high: float, steps: Sequence[int]) -> list[float]:
    """1, 2, 5, 10, … for a quantity whose few largest values would leave all others in one class"""
    ladder = [step * 10.0**power for power in range(-12, 13) for step in steps]
    inner = [bound for bound in ladder if low < bound < high][1 - MOST_CLASSES:]
    if len(inner) < 4:
        return [max(bound, low) for bound in even_bounds(low, high)]
    return [low, *inner, next((bound for bound in ladder if bound >= high), high)]


@dataclass(frozen=True)
class Layer:
    values: Any  # NaN where nothing is shown; the south row comes first
    block: tuple[float, float]  # the rows and columns of cells in a pixel
    classes: Classes
    extreme: Any = np.fmax

    def coarser(self) -> "Layer":
        return replace(self, values=coarsen(self.values, (2, 2), self.extreme),
                       block=(2 * self.block[0], 2 * self.block[1]))

    def png(self) -> str:
        """Colour 0 is transparent."""
        inner = np.asarray(self.classes.bounds[1:-1], self.values.dtype)
        index = np.where(np.isnan(self.values), 0, 1 + np.digitize(self.values, inner))
        image = Image.fromarray(index[::-1].astype(np.uint8))
        image.putpalette(bytes.fromhex("".join(colour[1:] for colour in ("#ffffff", *self.classes.colours))))
        image.save(file := io.BytesIO(), "PNG", transparency=0)
        return data_url("png", file.getvalue())


def within(budget: float, layers: list[Layer], draw: Callable[[Layer], str]) -> tuple[list[Layer], list[Any]]:
    """The layers and their pictures, made coarser until together they take no more than so many bytes"""
    while sum(map(len, pictures := [draw(layer) for layer in layers])) > budget and layers[0].values.size > 1:
        layers = [layer.coarser() for layer in layers]
    return layers, pictures
