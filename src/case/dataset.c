#include "case/dataset.h"

#include <cpl_conv.h>

#include "case/ascii_view.h"

/* Formats that hold their own data; a virtual one could point anywhere, the network included. */
static const char *const raster_drivers[] = {"GTiff",   "AAIGrid", "GRASSASCIIGrid", "EHdr", "ENVI", "HFA",
                                             "GSAG",    "GSBG",    "GS7BG",          "SAGA", "RST",  "XYZ",
                                             "USGSDEM", "SRTMHGT", "GPKG",           NULL};
static const char *const vector_drivers[] = {
    "ESRI Shapefile", "GeoJSON", "GPKG", "FlatGeobuf", "KML",    "MapInfo File", "DXF",
    "OpenFileGDB",    "CSV",     "GML",  "SQLite",     "LIBKML", "GeoJSONSeq",   "TopoJSON",
    "ESRIJSON",       "OGR_GMT", "DGN",  "JML",        "CAD",    "Parquet",      NULL};

PetscErrorCode DatasetOpen(const Field *field, GDALDatasetH *dataset)
{
  static const char *const full_precision[] = {"@DATATYPE=Float64", NULL}; /* text grids default to single */
  static const char *const no_schema_file[] = {"@WRITE_GFS=NO", NULL};     /* GML would leave one beside the input */
  const bool               raster           = field->kind == FIELD_RASTER;

  PetscFunctionBegin;
  CPLPushErrorHandler(CPLQuietErrorHandler);
  if (!GDALGetDriverByName("AAIGrid")) GDALAllRegister();
  CPLSetThreadLocalConfigOption("GML_DOWNLOAD_WFS_SCHEMA", "NO");
  CPLErrorReset();
  *dataset = GDALOpenEx(raster ? AsciiViewOf(field->file) : field->file,
                        GDAL_OF_VERBOSE_ERROR | (raster ? GDAL_OF_RASTER : GDAL_OF_VECTOR),
                        raster ? raster_drivers : vector_drivers, raster ? full_precision : no_schema_file, NULL);
  CheckInput(*dataset, "%s: cannot read %s as %s: %s", field->place, field->file,
             raster ? "a raster, such as a GeoTIFF or an ESRI ASCII grid" : "polygons, such as a shapefile or GeoJSON",
             CPLGetLastErrorMsg());
  PetscFunctionReturn(PETSC_SUCCESS);
}

void DatasetClose(GDALDatasetH dataset)
{
  if (dataset) GDALClose(dataset);
  CPLPopErrorHandler();
}
