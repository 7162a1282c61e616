#!/usr/bin/python3
"""Makes a zoning map from the peak pressure of one or more runs on one grid, as polygons and as a picture."""
import argparse
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from osgeo import gdal, ogr

from maps import read_map, window
from plot import draw_relief, extent_of
from results import Array, Fields, read

COLOURS = ["gold", "darkorange", "royalblue", "red"]  # of which the first and the last are always used


def labels_of(limits: list[float]) -> list[str]:
    return [f"{low:g} to {high:g} kPa" for low, high in zip(limits, limits[1:])] + [f"{limits[-1]:g} kPa or more"]


def write_polygons(zones: Array, limits: list[float], like: Any, path: Path) -> None:
    """The file appears whole, or not at all."""
    raster = gdal.GetDriverByName("MEM").Create("", like.RasterXSize, like.RasterYSize)
    raster.SetGeoTransform(like.GetGeoTransform())
    band = raster.GetRasterBand(1)
    band.WriteArray(zones[::-1])
    partial = path.with_suffix(".partial.gpkg")
    partial.unlink(missing_ok=True)
    source = ogr.GetDriverByName("GPKG").CreateDataSource(str(partial))
    layer = source.CreateLayer("zones", like.GetSpatialRef(), ogr.wkbPolygon)
    layer.CreateField(ogr.FieldDefn("zone", ogr.OFTInteger))
    layer.CreateField(ogr.FieldDefn("least_kpa", ogr.OFTReal))
    gdal.Polygonize(band, band, layer, 0)
    for zone, limit in enumerate(limits, 1):
        source.ExecuteSQL(f"UPDATE zones SET least_kpa = {limit!r} WHERE zone = {zone}")
    del layer, source
    partial.replace(path)


def draw(terrain: Fields, zones: Array, limits: list[float]) -> Figure:
    rows, columns = window(zones > 0)
    terrain = {"x": terrain["x"][columns], "y": terrain["y"][rows], "bed": terrain["bed"][rows, columns]}
    extent = extent_of(terrain)
    shape = float(np.clip((extent[3] - extent[2]) / (extent[1] - extent[0]), 0.4, 2))
    figure = Figure(figsize=(8 / shape**0.5, 8 * shape**0.5), layout="constrained")
    axes = figure.subplots()
    colours = [COLOURS[0], *COLOURS[len(COLOURS) + 1 - len(limits):]] if len(limits) > 1 else COLOURS[-1:]
    draw_relief(axes, terrain)
    axes.imshow(np.where(zones > 0, zones, np.nan)[rows, columns], extent=extent, origin="lower", alpha=0.65,
                interpolation="nearest", cmap=ListedColormap(colours), vmin=0.5, vmax=len(limits) + 0.5)
    axes.ticklabel_format(style="plain", useOffset=False)
    axes.locator_params(axis="x", nbins=3)
    axes.legend(handles=[Patch(color=colour, label=label) for colour, label in zip(colours, labels_of(limits))],
                title="peak pressure")
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path, nargs="+", help="output directories; each cell takes the worst of them")
    parser.add_argument("--limits", type=float, nargs="+", default=[1, 10], metavar="KPA",
                        help="the pressures at which the zones begin; by default 1 and 10")
    parser.add_argument("--output", type=Path, help="the polygons; by default zones.gpkg in the first result")
    arguments = parser.parse_args()

    gdal.UseExceptions()
    limits = sorted(set(arguments.limits))
    output = (arguments.output or arguments.results[0] / "zones").with_suffix(".gpkg")
    if len(limits) > len(COLOURS) or not all(0 < limit < np.inf for limit in limits):
        parser.error(f"--limits: expected at most {len(COLOURS)} pressures above 0")
    try:
        paths = [result / "peak_pressure.tif" for result in arguments.results]
        first, *others = (gdal.Open(str(path)) for path in paths)
        pressures = [np.nan_to_num(read_map(path)) for path in paths]
        for path, other, pressure in zip(paths[1:], others, pressures[1:]):
            if other.GetGeoTransform() != first.GetGeoTransform() or pressure.shape != pressures[0].shape:
                parser.error(f"{path} is on another grid than {paths[0]}")
        if min(pressures[0].shape) < 2:
            parser.error(f"{arguments.results[0]} is a line of cells; draw it with path.py")
        zones = np.digitize(np.max(pressures, axis=0) / 1000, limits).astype(float)
        write_polygons(zones, limits, first, output)
        draw(read(arguments.results[0] / "terrain.h5"), zones, limits).savefig(output.with_suffix(".png"), dpi=100)
    except (OSError, RuntimeError) as error:
        parser.error(str(error))
    _, dx, _, _, _, dy = first.GetGeoTransform()
    for zone, label in enumerate(labels_of(limits), 1):
        print(f"zone {zone}      {label}: {np.sum(zones == zone) * abs(dx * dy) / 1e4:.4g} ha")
    print(f"polygons    {output}\npicture     {output.with_suffix('.png')}")


if __name__ == "__main__":
    main()
