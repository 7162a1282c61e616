"""Writes rasters and polygons, and reads maps."""
import json

import numpy as np
from osgeo import gdal, osr

UTM = 32632
DEGREES = 4326
SITE = np.array([690000.0, 5240000.0])
ASCII_GRID = "ncols 3\nnrows 2\nxllcorner 100\nyllcorner 200\ncellsize 5\nNODATA_value -9999\n1.5 2 3\n4 5 6.5\n"


def crs(epsg):
    system = osr.SpatialReference()
    system.SetFromUserInput(epsg if str(epsg).startswith("+") else f"EPSG:{epsg}")
    system.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return system


def write_raster(path, values, west=0, south=0, size=1, epsg=None, kind=gdal.GDT_Float64, south_up=False, scale=1,
                 nodata=-9999, unit=""):
    """Row 0 of the values is the southernmost."""
    rows, columns = values.shape
    raster = gdal.GetDriverByName("GTiff").Create(str(path), columns, rows, 1, kind)
    raster.SetGeoTransform((west, size, 0, *((south, 0, size) if south_up else (south + rows * size, 0, -size))))
    if epsg:
        raster.SetProjection(crs(epsg).ExportToWkt())
    band = raster.GetRasterBand(1)
    if nodata:
        band.SetNoDataValue(nodata)
    band.SetUnitType(unit)
    band.SetScale(scale)
    band.WriteArray(np.nan_to_num(values if south_up else values[::-1], nan=-9999))
    return {"file": path.name}


def write_ascii_grid(path, values, west=0, south=0, size=1, fmt="%s", nodata=None):
    """Row 0 of the values is the northernmost, as in the file."""
    header = f"ncols {len(values[0])}\nnrows {len(values)}\nxllcorner {west}\nyllcorner {south}\ncellsize {size}"
    np.savetxt(path, values, fmt=fmt, header=header + (f"\nNODATA_value {nodata}" if nodata else ""), comments="")
    return {"file": path.name}


def write_polygons(path, *features, kind="Polygon"):
    """Each feature is its rings and its properties."""
    path.write_text(json.dumps({"type": "FeatureCollection", "features": [
        {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": rings}}
        for rings, properties in features]}))
    return path.name


def rectangle(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def at_start(bed, **more):
    return {"bed": bed, "initial": {"depth": 1}, "time": {"end": 0}, **more}


def site_elevation(x, y):
    return 1500 - 0.5 * (x - SITE[0]) + 0.2 * (y - SITE[1]) + 10 * np.sin((y - SITE[1]) / 100)


def convert(points, source, target):
    return np.array(osr.CoordinateTransformation(crs(source), crs(target)).TransformPoints(points))[:, :2]


def write_site(path, epsg, size, function=site_elevation, shape=(40, 50), **how):
    corner = convert([SITE], UTM, epsg)[0] - size * np.array(shape[::-1]) / 2
    i, j = np.meshgrid(np.arange(shape[1]) + 0.5, np.arange(shape[0]) + 0.5)
    x, y = convert(corner + size * np.column_stack([i.ravel(), j.ravel()]), epsg, UTM).T
    return write_raster(path, function(x, y).reshape(shape), *corner, size, epsg, **how)


def read_map(path):
    """South row first"""
    return gdal.Open(str(path)).ReadAsArray()[::-1]
