"""Reads the GeoTIFF maps of a result. Their rows are given from the south, as in the snapshots."""
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import rasterio

from swme.results import Array, reading


@contextmanager
def open_map(path: Path) -> Iterator[Any]:
    with reading(path), warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)  # of cells of 1 m at the origin
        with rasterio.open(path.absolute(), driver="GTiff") as raster:
            yield raster


def read_map(path: Path, rows: slice = slice(None), columns: slice = slice(None)) -> Array:
    """NaN stands for no data. The slices have no step."""
    with open_map(path) as raster:
        (south, north, _), (west, east, _) = rows.indices(raster.height), columns.indices(raster.width)
        values = raster.read(1, window=((raster.height - north, raster.height - south), (west, east)))[::-1]
        return np.where(values == raster.nodata, np.nan, values)
