"""No input makes GDAL open a connection. Each names a server of the test's own, which GDAL alone is shown to call."""
import json
import subprocess
import sys

import numpy as np
import pytest

from support.gis import at_start, rectangle, write_polygons, write_raster
from support.program import ENVIRONMENT

READ = """import sys
from osgeo import gdal
dataset = gdal.OpenEx(sys.argv[1])
if dataset.RasterCount:
    dataset.GetRasterBand(1).GetOverviewCount()
    dataset.GetRasterBand(1).GetMaskBand().ReadRaster()
    dataset.ReadRaster()
else:
    dataset.GetLayer(0).GetSpatialRef()
"""


def virtual(source):
    return ('<VRTDataset rasterXSize="2" rasterYSize="2"><GeoTransform>0,1,0,2,0,-1</GeoTransform>'
            '<Metadata><MDI key="INTERNAL_MASK_FLAGS_1">2</MDI></Metadata>'
            f'<VRTRasterBand dataType="Byte" band="1"><SimpleSource><SourceFilename>{source}</SourceFilename>'
            '</SimpleSource></VRTRasterBand></VRTDataset>')


def overviews(source):
    return f'<PAMDataset><Metadata domain="OVERVIEWS"><MDI key="OVERVIEW_FILE">{source}</MDI></Metadata></PAMDataset>'


def check_silence(swme, server, case, name):
    result = swme.call("check", swme.write(case))
    assert result.status in (0, 2) and server.calls == 0
    subprocess.run([sys.executable, "-c", READ, swme.directory / name], env=ENVIRONMENT, capture_output=True)
    assert server.calls > 0


@pytest.mark.sampled(2)
@pytest.mark.parametrize("name, content, prefix", [
    ("dem.tif", virtual, "/vsicurl/"), ("dem.tif.msk", virtual, "/vsicurl/"), ("dem.tif.aux.xml", overviews, ""),
    ("dem.tif.aux.xml", overviews, "/vsicurl/"), ("dem.tif.aux.xml", overviews, "/vsicurl_streaming/"),
    ("dem.tif.aux.xml", overviews, "/vsicurl?url="), ("dem.tif.aux.xml", overviews, "/vsigzip//vsicurl/")])
def test_raster_that_names_a_url(swme, server, name, content, prefix):
    bed = write_raster(swme.directory / "dem.tif", np.ones((2, 2)))
    (swme.directory / name).write_text(content(f"{prefix}{server.url}/a.tif"))
    check_silence(swme, server, at_start(bed), "dem.tif")


@pytest.mark.sampled(2)
@pytest.mark.parametrize("tile", [
    "/vsis3/bucket/a.tif", "/vsicurl/{url}/a.tif", "{url}/a.tif", "/vsizip//vsicurl/{url}/a.zip/a.tif",
    "/vsicurl_streaming/{url}/a.tif", "/vsis3_streaming/bucket/a.tif", "/vsiwebhdfs/{url}/a.tif",
    "/vsigs/bucket/a.tif", "/vsiaz/bucket/a.tif", "/vsiswift/bucket/a.tif", 'NETCDF:"{url}/a.nc":z'])
def test_mosaic_within_a_mosaic_that_names_a_url(swme, server, monkeypatch, tile):
    for name, value in {
            "AWS_S3_ENDPOINT": server.url[7:], "AWS_HTTPS": "NO", "AWS_VIRTUAL_HOSTING": "FALSE",
            "AWS_NO_SIGN_REQUEST": "YES", "CPL_GS_ENDPOINT": f"{server.url}/", "GS_NO_SIGN_REQUEST": "YES",
            "AZURE_STORAGE_CONNECTION_STRING": f"AccountName=a;AccountKey=AAAA;BlobEndpoint={server.url}/a;",
            "SWIFT_AUTH_V1_URL": server.url, "SWIFT_USER": "a", "SWIFT_KEY": "a"}.items():
        monkeypatch.setitem(ENVIRONMENT, name, value)
    (swme.directory / "inner.vrt").write_text(virtual(tile.format(url=server.url)))
    (swme.directory / "dem.vrt").write_text(virtual(swme.directory / "inner.vrt"))
    check_silence(swme, server, at_start({"file": "dem.vrt"}), "dem.vrt")


def test_polygons_whose_crs_is_a_link(swme, server):
    path = swme.directory / write_polygons(swme.directory / "release.geojson", ([rectangle(0, 0, 1, 1)], {}))
    path.write_text(json.dumps({**json.loads(path.read_text()),
                                "crs": {"type": "link", "properties": {"href": f"{server.url}/crs"}}}))
    case = at_start(0, grid={"x": [0, 2], "y": [0, 2], "cell_size": 1}, solid={"polygons": path.name, "value": 1})
    check_silence(swme, server, case, path.name)
