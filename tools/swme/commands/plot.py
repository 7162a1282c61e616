"""Draws one snapshot of a result: depth, speed, and the velocity profile where the discharge is largest."""
import argparse
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from swme.commands.snapshot import add_snapshot_arguments, chosen_snapshot
from swme.drawing import draw_relief, extent_of
from swme.profiles import levels, order_of, profile
from swme.results import Array, Fields, title_of

# Water thinner than this share of the greatest depth is not drawn.
FAINT = 5e-3
# On a larger grid, only the ground about the flow is drawn.
MOST_CELLS = 4e6


def draw_map(axes: Axes, fields: Fields, values: Array, label: str, colours: str) -> None:
    depth = fields["h"]
    draw_relief(axes, fields)
    shown = np.where(depth > FAINT * depth.max(), values, np.nan)
    image = axes.imshow(shown, extent=extent_of(fields), origin="lower", cmap=colours, interpolation="nearest")
    axes.figure.colorbar(image, ax=axes, label=label, shrink=0.8)
    axes.set(xlabel="x (m)", ylabel="y (m)")
    axes.locator_params(axis="x", nbins=3)


def draw_profile(axes: Axes, fields: Fields, row: int, column: int) -> None:
    cell = {name: values[..., row, column] for name, values in fields.items() if values.ndim >= 2}
    zeta = levels(cell, 100)
    for mean in "uv":
        line, = axes.plot(profile(cell, mean, zeta)[0], zeta * cell["h"], label=mean)
        axes.axvline(float(cell[mean]), color=line.get_color(), linestyle=":", label=f"mean {mean}")
    model = f"{len(zeta) - 1} layers" if "u_layers" in cell else f"order {order_of(cell)}"
    axes.set(xlabel="velocity (m/s)", ylabel="height above the bed (m)", title=f"{model}, at the ring")
    axes.margins(y=0)
    axes.legend()


def draw(fields: Fields, title: str) -> Figure:
    figure = Figure(figsize=(12, 4.8), layout="constrained")
    depth_axes, speed_axes, profile_axes = figure.subplots(1, 3, width_ratios=[3, 3, 2])
    vertical = fields["u"] * fields.get("slope_x", 0) + fields["v"] * fields.get("slope_y", 0)
    speed = np.hypot(np.hypot(fields["u"], fields["v"]), vertical)
    row, column = (int(index) for index in np.unravel_index(np.argmax(fields["h"] * speed), speed.shape))
    along = "x" if len(fields["y"]) == 1 else "y"
    for axes, values, label, colours in ((depth_axes, fields["h"], "depth (m)", "viridis"),
                                         (speed_axes, speed, "mean speed (m/s)", "plasma")):
        if min(values.shape) > 1:
            draw_map(axes, fields, values, label, colours)
            ring = fields["x"][column], fields["y"][row]
        else:
            axes.plot(fields[along], values.ravel())
            axes.set(xlabel=f"{along} (m)", ylabel=label)
            ring = fields[along][row + column], values[row, column]
        axes.plot(*ring, "o", color="red", fillstyle="none")
    draw_profile(profile_axes, fields, row, column)
    figure.suptitle(f"{title}{', ' if title else ''}t = {float(fields['time']):g} s", parse_math=False)
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_snapshot_arguments(parser)
    parser.add_argument("--output", type=Path, help="the picture; by default picture.png in the result")
    arguments = parser.parse_args()

    fields = chosen_snapshot(parser, arguments, MOST_CELLS)[1]
    output = arguments.output or arguments.result / "picture.png"
    try:
        draw(fields, title_of(arguments.result)).savefig(output, dpi=100)
    except (OSError, ValueError) as error:
        parser.error(str(error))
    print(f"picture     {output}")
