"""The NetCDF file, as xarray and GDAL read it."""
import numpy as np
import pytest
import xarray
from osgeo import gdal

from support.gis import crs

CASE = {"title": 'Fluß "A"', "grid": {"x": [500000, 500030], "y": [5200000, 5203000], "cell_size": 10},
        "bed": "(y - 5200000)/1000", "solid": "x > 500020 && y < 5200100", "initial": {"surface": "2 + (x < 500010)"},
        "friction": {"law": "manning", "n": 0.03}, "turbulence": {"model": "k-epsilon"},
        "time": {"end": 3, "start": "2024-05-31 10:30+02:00"}, "output": {"interval": 1.5, "netcdf": True}}


def test_xarray_reads_the_snapshots(swme):
    result = swme.run(CASE, grid__crs="EPSG:32632", model__frame="terrain", ranks=2)
    with xarray.open_dataset(result.directory / "solution.nc") as file:
        assert file.title == CASE["title"] and file.Conventions == "CF-1.8"
        assert str(file.time.values[1]).startswith("2024-05-31T08:30:01.5")
        assert np.array_equal(file.bed, result.bed, equal_nan=True) and np.array_equal(file.y, result.last["y"])
        for k, snapshot in enumerate(result.snapshots):
            for name in set(snapshot) - {"x", "y"}:
                assert np.array_equal(file[name][k], snapshot[name] + 0 * result.bed, equal_nan=True), name
                assert file[name].units and file[name].long_name
        level = file.level[0].values
        assert level[:199, 1] == pytest.approx(2) and np.isnan(level[200:, 1]).all() and file.u.units == "m s-1"


@pytest.mark.parametrize("epsg, west, south", [(32632, 500000, 5200000), (2056, 2600000, 1200000), (None, 0, 0)])
def test_gdal_places_it(swme, epsg, west, south):
    grid = {"x": [west, west + 30], "y": [south, south + 20], "cell_size": 10, **({"crs": epsg} if epsg else {})}
    result = swme.run(CASE, grid=grid, bed=0, solid=0, initial={"depth": f"1 + (y > {south + 10})"},
                      model={"type": "reference", "layers": 3}, output__precision="single", time__start=None)
    raster = gdal.Open(f'NETCDF:"{result.directory}/solution.nc":h')
    assert raster.GetGeoTransform() == (west, 10, 0, south + 20, 0, -10) and raster.RasterCount == 3
    assert raster.ReadAsArray()[0].tolist() == [[2] * 3, [1] * 3]
    assert raster.GetSpatialRef().IsSame(crs(epsg), ["IGNORE_DATA_AXIS_TO_SRS_AXIS_MAPPING=YES"]) if epsg else \
        not raster.GetProjection()


def test_finished_run_gets_its_file_from_a_restart(swme):
    result = swme.run(CASE, output__netcdf=False, output__fields=["h"])
    path = result.directory / "solution.nc"
    assert not path.exists()
    (result.directory / "fields/000001.h5").unlink()
    swme.run(CASE, "--restart", output=result.directory, output__fields=["h"])
    with xarray.open_dataset(path, decode_times=False) as file:
        assert file.time.values.tolist() == [0, 3] and set(file) == {"bed", "level", "h"}
    swme.run(CASE, "--overwrite", output=result.directory, output__netcdf=False)
    assert not path.exists()
