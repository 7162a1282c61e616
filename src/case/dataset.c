#include "case/dataset.h"

#include <cpl_conv.h>

#define COPY "/vsimem/swme-grid"

/* Formats that hold their own data; a virtual one could point anywhere, the network included. */
static const char *const raster_drivers[] = {"GTiff",   "AAIGrid", "GRASSASCIIGrid", "EHdr", "ENVI", "HFA",
                                             "GSAG",    "GSBG",    "GS7BG",          "SAGA", "RST",  "XYZ",
                                             "USGSDEM", "SRTMHGT", "GPKG",           NULL};
static const char *const vector_drivers[] = {
    "ESRI Shapefile", "GeoJSON", "GPKG", "FlatGeobuf", "KML",    "MapInfo File", "DXF",
    "OpenFileGDB",    "CSV",     "GML",  "SQLite",     "LIBKML", "GeoJSONSeq",   "TopoJSON",
    "ESRIJSON",       "OGR_GMT", "DGN",  "JML",        "CAD",    "Parquet",      NULL};

static bool HasByteOrderMark(const char *file)
{
  char  start[4] = "";
  FILE *stream   = fopen(file, "rb");

  if (!stream) return false;
  const bool read = fread(start, 1, 3, stream) == 3;
  (void)fclose(stream);
  return read && (!strcmp(start, "\xef\xbb\xbf") || !strncmp(start, "\xff\xfe", 2) || !strncmp(start, "\xfe\xff", 2));
}

/* GDAL refuses a text grid saved with a byte-order mark or as UTF-16. It gets the ASCII bytes, and the CRS beside. */
static const char *ReadableGrid(const char *file)
{
  GByte       *text;
  vsi_l_offset size, kept = 0;

  if (!HasByteOrderMark(file) || !VSIIngestFile(NULL, file, &text, &size, -1)) return file;
  for (vsi_l_offset k = text[0] == 0xef ? 3 : 2; k < size; k++) {
    if (text[k]) text[kept++] = text[k];
  }
  (void)VSIFCloseL(VSIFileFromMemBuffer(COPY ".asc", text, kept, TRUE));
  (void)CPLCopyFile(COPY ".prj", CPLResetExtension(file, "prj"));
  return COPY ".asc";
}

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
  *dataset = GDALOpenEx(raster ? ReadableGrid(field->file) : field->file,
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
  (void)VSIUnlink(COPY ".asc");
  (void)VSIUnlink(COPY ".prj");
  CPLPopErrorHandler();
}
