#include "case/dataset.h"

/* Formats that hold their own data; a virtual one could point anywhere, the network included. */
static const char *const raster_drivers[] = {"GTiff",   "AAIGrid", "GRASSASCIIGrid", "EHdr", "ENVI", "HFA",
                                             "GSAG",    "GSBG",    "GS7BG",          "SAGA", "RST",  "XYZ",
                                             "USGSDEM", "SRTMHGT", "GPKG",           NULL};
static const char *const vector_drivers[] = {"ESRI Shapefile", "GeoJSON", "GPKG",        "FlatGeobuf", "KML",
                                             "MapInfo File",   "DXF",     "OpenFileGDB", "CSV",        NULL};

PetscErrorCode DatasetOpen(const Field *field, GDALDatasetH *dataset)
{
  static const char *const full_precision[] = {"@DATATYPE=Float64", NULL}; /* text grids default to single */
  const bool               raster           = field->kind == FIELD_RASTER;

  PetscFunctionBegin;
  CPLPushErrorHandler(CPLQuietErrorHandler);
  if (GDALGetDriverCount() == 0) GDALAllRegister();
  CPLErrorReset();
  *dataset = GDALOpenEx(field->file, GDAL_OF_VERBOSE_ERROR | (raster ? GDAL_OF_RASTER : GDAL_OF_VECTOR),
                        raster ? raster_drivers : vector_drivers, raster ? full_precision : NULL, NULL);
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
