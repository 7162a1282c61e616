"""Reads the GeoTIFF maps of a result. Their rows are given from the south, as in the snapshots."""
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import rasterio.vrt

from swme.results import Array, reading

FINE_MAP = "peak_depth_fine.tif"
CACHE_BYTES = 2**26
FEWEST_PIXELS = 4  # GDAL takes a pixel that spans half of its source for one across the date line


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


def has_data(path: Path) -> Any:
    """Of each pixel, at one byte for it"""
    with rasterio.Env(GDAL_CACHEMAX=CACHE_BYTES), open_map(path) as raster:
        return raster.read_masks(1)[::-1].astype(bool)


def read_fine_map(result: Path, extent: Sequence[float], most: Sequence[float]) -> Array:
    """The peak depth on the DEM's pixels, from west to east and from south to north of the extent. Where that takes
    more than the `most` rows and columns, each shows the deepest pixel in it."""
    west, east, south, north = extent
    with open_map(result / FINE_MAP) as raster:
        rows, columns = (max(round(min(length / pixel, limit)), FEWEST_PIXELS)
                         for length, pixel, limit in zip((north - south, east - west), raster.res[::-1], most))
        plane = raster.crs or "EPSG:3857"  # both ends share it, so any will do
        with rasterio.vrt.WarpedVRT(raster, src_crs=plane, crs=plane, width=columns, height=rows, nodata=np.nan,
                                    transform=rasterio.transform.from_bounds(west, south, east, north, columns, rows),
                                    resampling=rasterio.enums.Resampling.max) as view:
            return np.asarray(view.read(1)[::-1])
