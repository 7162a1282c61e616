"""What the drawings of maps share: the hillshade, and the part of the grid to show."""
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LightSource

from swme.results import Array, Fields


def extent_of(fields: Fields) -> tuple[float, float, float, float]:
    x, y = fields["x"], fields["y"]
    dx, dy = x[1] - x[0], y[1] - y[0]
    return x[0] - dx / 2, x[-1] + dx / 2, y[0] - dy / 2, y[-1] + dy / 2


def hillshade(x: Array, y: Array, bed: Array) -> Array:
    """The cosine between the normal of the bed and a light in the north-west"""
    slope_y, slope_x = np.gradient(bed, y, x)
    normal = np.dstack([-slope_x, -slope_y, np.ones_like(bed)]) / np.sqrt(1 + slope_x**2 + slope_y**2)[..., None]
    return np.asarray(normal @ LightSource(315, 45).direction)


def draw_relief(axes: Axes, fields: Fields) -> None:
    x, y, bed = fields["x"], fields["y"], fields["bed"]
    if np.nanmax(bed) > np.nanmin(bed):
        axes.imshow(hillshade(x, y, bed), extent=extent_of(fields), origin="lower", cmap="gray", vmin=-0.6, vmax=1)
        axes.contour(x, y, bed, 15, colors="black", linewidths=0.3, alpha=0.5, linestyles="solid")


def window(reached: Any) -> tuple[slice, ...]:
    """Rows and columns of the flow, with a margin."""
    indices = [np.flatnonzero(reached.any(axis=axis) | ~reached.any()) for axis in (1, 0)]
    margin = 2 + max(int(np.ptp(index)) for index in indices) // 12
    return tuple(slice(max(index.min() - margin, 0), index.max() + margin + 1) for index in indices)
