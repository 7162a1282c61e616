"""The snapshot that the user of a command chose."""
import argparse
from pathlib import Path

import numpy as np

from swme.drawing import window
from swme.errors import ResultError
from swme.profiles import moment_names, order_of
from swme.results import Fields, open_hdf5, read, snapshots

BAND_ROWS = 256


def add_snapshot_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("result", type=Path, help="the output directory of a run")
    parser.add_argument("--snapshot", type=int, default=-1, help="its number; by default the last")


def shown_cells(path: Path, most_cells: float) -> tuple[slice, ...]:
    with open_hdf5(path) as file:
        if "h" not in file or file["h"].size <= most_cells:
            return slice(None), slice(None)
        return window(np.vstack([file["h"][row:row + BAND_ROWS] > 0 for row in range(0, len(file["h"]), BAND_ROWS)]))


def chosen_snapshot(parser: argparse.ArgumentParser, arguments: argparse.Namespace,
                    most_cells: float = np.inf) -> tuple[Path, Fields]:
    """Its file, and its fields with the bed. A negative number counts from the end. Of a grid with more cells than the
    most, it takes those about the flow."""
    paths = snapshots(arguments.result)
    if not paths:
        parser.error(f"{arguments.result} holds no snapshots")
    path = arguments.result / f"fields/{arguments.snapshot:06d}.h5"
    if -len(paths) <= arguments.snapshot < 0:
        path = paths[arguments.snapshot]
    if path not in paths:
        parser.error(f"--snapshot: there is no {arguments.snapshot}; the last is {int(paths[-1].stem)}")
    try:
        cells = shown_cells(path, most_cells)
        fields = read(arguments.result / "terrain.h5", *cells) | read(path, *cells)
    except ResultError as error:
        parser.error(str(error))
    order = order_of(fields)
    for name in ("h", *moment_names("u", order), *moment_names("v", order), *["v_layers"] * ("u_layers" in fields)):
        if name not in fields:
            parser.error(f"{path} lacks the field {name}; add it to output.fields")
    return path, fields
