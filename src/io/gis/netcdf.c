#include "io/gis/netcdf.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <errno.h>
#include <gdal.h>
#include <sys/stat.h>

#include "io/gis/crs.h"

static const double NODATA = -9999;
enum { TIME, Y, X, DIMENSIONS };

/* Upper bounds, in bytes: on what describes a variable, and a band of it; and on what NetCDF's cache holds back of it
 */
static const double VARIABLE_BYTES = 1 << 13, BAND_BYTES = 1 << 9, CACHE_BYTES = 1 << 25;

struct NetCdf {
  OutputPath            path;
  GDALDatasetH          dataset;
  GDALGroupH            root;
  GDALExtendedDataTypeH type[2], text; /* double and single */
  GDALDimensionH        dimension[DIMENSIONS];
  GDALMDArrayH          axis[DIMENSIONS];
  bool                  ok, own_mapping;
  double                most_bytes; /* of all that has been written, if none of it could be compressed */
  int                   no_room;    /* the cause, or 0 */
  int                   count;
  GDALMDArrayH          variable[];
};

static GDALDriverH Driver(void)
{
  if (!GDALGetDriverByName("netCDF")) GDALAllRegister();
  return GDALGetDriverByName("netCDF");
}

bool NetCdfAvailable(void)
{
  return Driver() && GDALGetMetadataItem(Driver(), GDAL_DCAP_CREATE_MULTIDIMENSIONAL, NULL);
}

/* Of an array, or of the file if that is NULL */
static void SetText(NetCdf *file, GDALMDArrayH array, const char *name, const char *text)
{
  GDALAttributeH attribute = array ? GDALMDArrayCreateAttribute(array, name, 0, NULL, file->text, NULL)
                                   : GDALGroupCreateAttribute(file->root, name, 0, NULL, file->text, NULL);

  file->ok &= attribute && GDALAttributeWriteString(attribute, text);
  if (attribute) GDALAttributeRelease(attribute);
}

static void Write(NetCdf *file, GDALMDArrayH array, const GUInt64 start[], const size_t count[], const double values[])
{
  file->ok = file->ok && GDALMDArrayWrite(array, start, count, NULL, NULL, file->type[0], values, NULL, 0);
}

static void AddAxis(NetCdf *file, int k, int size, const char *unit)
{
  static const char *const texts[DIMENSIONS][4] = {
      {"time", "T", "time", "time"},
      {"y", "Y", "projection_y_coordinate", "northing of the centre of the cell"},
      {"x", "X", "projection_x_coordinate", "easting of the centre of the cell"}};

  file->dimension[k] = GDALGroupCreateDimension(file->root, texts[k][0], NULL, NULL, (GUInt64)size, NULL);
  if (file->dimension[k])
    file->axis[k] = GDALGroupCreateMDArray(file->root, texts[k][0], 1, &file->dimension[k], file->type[0], NULL);
  file->ok &= file->axis[k] != NULL;
  if (!file->ok) return;
  SetText(file, file->axis[k], "axis", texts[k][1]);
  SetText(file, file->axis[k], "standard_name", texts[k][2]);
  SetText(file, file->axis[k], "long_name", texts[k][3]);
  SetText(file, file->axis[k], "units", unit);
  if (k == TIME) SetText(file, file->axis[k], "calendar", "standard");
}

static void WriteCentres(NetCdf *file, const Grid *grid, int axis)
{
  double *centres = CPLMalloc((size_t)grid->cells[axis] * sizeof *centres);

  for (int k = 0; k < grid->cells[axis]; k++) centres[k] = GridCoordinate(grid, axis, k + 0.5);
  Write(file, file->axis[X - axis], (GUInt64[]){0}, (size_t[]){(size_t)grid->cells[axis]}, centres);
  CPLFree(centres);
}

static void SetNumber(NetCdf *file, GDALMDArrayH array, const char *name, double value)
{
  GDALAttributeH attribute = GDALMDArrayCreateAttribute(array, name, 0, NULL, file->type[0], NULL);

  file->ok &= attribute && GDALAttributeWriteDouble(attribute, value);
  if (attribute) GDALAttributeRelease(attribute);
}

/* For a projection that GDAL cannot put in the terms of CF. CF has terms for the Swiss one; any other has only its WKT.
 */
static void AddOwnMapping(NetCdf *file, OGRSpatialReferenceH crs, const char *wkt)
{
  static const char *const terms[][2] = {{"azimuth_of_central_line", SRS_PP_AZIMUTH},
                                         {"latitude_of_projection_origin", SRS_PP_LATITUDE_OF_CENTER},
                                         {"longitude_of_projection_origin", SRS_PP_LONGITUDE_OF_CENTER},
                                         {"scale_factor_at_projection_origin", SRS_PP_SCALE_FACTOR},
                                         {"false_easting", SRS_PP_FALSE_EASTING},
                                         {"false_northing", SRS_PP_FALSE_NORTHING}};
  const char              *projection = OSRGetAttrValue(crs, "PROJECTION", 0);
  const bool               oblique = projection && !strcmp(projection, SRS_PT_HOTINE_OBLIQUE_MERCATOR_AZIMUTH_CENTER);
  GDALMDArrayH             mapping = GDALGroupCreateMDArray(file->root, "crs", 0, NULL, file->type[1], NULL);

  file->own_mapping = true;
  file->ok &= mapping != NULL;
  if (!mapping) return;
  SetText(file, mapping, "crs_wkt", wkt);
  SetText(file, mapping, "spatial_ref", wkt);
  if (oblique) SetText(file, mapping, "grid_mapping_name", "oblique_mercator");
  for (size_t k = 0; oblique && k < PETSC_STATIC_ARRAY_LENGTH(terms); k++)
    SetNumber(file, mapping, terms[k][0], OSRGetNormProjParm(crs, terms[k][1], 0, NULL));
  GDALMDArrayRelease(mapping);
}

/* Earlier versions of GDAL refuse a projection that CF has no name for, but 3.10 aborts on it. */
static bool IsSafeForGdal(PETSC_UNUSED OGRSpatialReferenceH crs)
{
#if GDAL_VERSION_NUM >= GDAL_COMPUTE_VERSION(3, 9, 0)
  char      *name  = NULL;
  const bool named = OSRExportToCF1(crs, &name, NULL, NULL, NULL) == OGRERR_NONE && name;

  CPLFree(name);
  return named;
#else
  return true;
#endif
}

/* The CRS is a variable to which the others refer. */
static void SetCrs(NetCdf *file, GDALMDArrayH array, const char *wkt)
{
  OGRSpatialReferenceH crs = CrsFromText(wkt);

  if (CrsIsLocated(crs) && !file->own_mapping && !(IsSafeForGdal(crs) && GDALMDArraySetSpatialRef(array, crs)))
    AddOwnMapping(file, crs, wkt);
  if (file->own_mapping) SetText(file, array, "grid_mapping", "crs");
  CrsRelease(crs);
}

static void AddVariable(NetCdf *file, const NetCdfHeader *header, const NetCdfVariable *variable)
{
  const int *cells   = header->grid->cells;
  char     **options = CSLAddString(NULL, "COMPRESS=DEFLATE");

  options = CSLSetNameValue(options, "ZLEVEL", CPLSPrintf("%d", PetscMax(header->compression, 1)));
  options = CSLSetNameValue(options, "BLOCKSIZE",
                            CPLSPrintf("%s%d,%d", variable->timed ? "1," : "", PetscMin(cells[1], NETCDF_BAND),
                                       PetscMin(cells[0], NETCDF_BAND)));
  GDALMDArrayH array =
      GDALGroupCreateMDArray(file->root, variable->name, 2 + variable->timed, file->dimension + !variable->timed,
                             file->type[variable->single], options);
  CSLDestroy(options);
  file->ok &= array && GDALMDArraySetNoDataValueAsDouble(array, NODATA);
  if (!array) return;
  file->variable[file->count++] = array;
  SetText(file, array, "long_name", variable->meaning);
  SetText(file, array, "units", variable->unit);
  if (header->grid->crs) SetCrs(file, array, header->grid->crs);
}

PetscErrorCode NetCdfCreate(const char *directory, const char *name, const NetCdfHeader *header, int count,
                            const NetCdfVariable variables[], NetCdf **created)
{
  NetCdf          *file;
  const OutputPath path  = OutputPathOf(directory, name);
  const double     bytes = VARIABLE_BYTES * (count + 2 * DIMENSIONS) +
                       sizeof(double) * ((double)header->times + header->grid->cells[0] + header->grid->cells[1]);

  PetscFunctionBegin;
  PetscCall(OutputCheckRoom(&path, bytes));
  PetscCall(PetscCalloc(sizeof *file + (size_t)count * sizeof(GDALMDArrayH), &file));
  *created         = file;
  file->path       = path;
  file->most_bytes = bytes;
  CPLPushErrorHandler(CPLQuietErrorHandler);
  CPLErrorReset();
  file->type[0] = GDALExtendedDataTypeCreate(GDT_Float64);
  file->type[1] = GDALExtendedDataTypeCreate(GDT_Float32);
  file->text    = GDALExtendedDataTypeCreateString(0);
  file->dataset =
      GDALCreateMultiDimensional(Driver(), file->path.partial, NULL, (char *[]){"CONVENTIONS=CF-1.8", NULL});
  file->root = file->dataset ? GDALDatasetGetRootGroup(file->dataset) : NULL;
  file->ok   = file->root;
  if (file->ok) SetText(file, NULL, "title", header->title);
  if (file->ok) SetText(file, NULL, "source", header->source);
  if (file->ok) SetText(file, NULL, "history", "written from the snapshots of the run");
  for (int k = 0; file->ok && k < DIMENSIONS; k++)
    AddAxis(file, k, k == TIME ? header->times : header->grid->cells[X - k], k == TIME ? header->time_unit : "m");
  for (int k = 0; file->ok && k < count; k++) AddVariable(file, header, &variables[k]);
  for (int axis = 0; axis < 2; axis++) WriteCentres(file, header->grid, axis);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void NetCdfWriteTime(NetCdf *file, int k, double time)
{
  Write(file, file->axis[TIME], (GUInt64[]){(GUInt64)k}, (size_t[]){1}, &time);
}

/* HDF5 cannot close a file on a full disk, and then crashes as the program ends. So it is given no more than there is
   room for, as far as the file system tells. */
static bool Reserve(NetCdf *file, double bytes)
{
  struct stat  status;
  const double written = stat(file->path.partial, &status) == 0 ? (double)status.st_size : 0;

  file->most_bytes += 1.01 * bytes + BAND_BYTES;
  file->no_room = OutputTryToReserve(&file->path, fmin(file->most_bytes, written + bytes + file->count * CACHE_BYTES));
  return !file->no_room;
}

void NetCdfWriteRows(NetCdf *file, int variable, int k, const Box *band, double values[])
{
  const GUInt64 start[] = {(GUInt64)k, (GUInt64)band->start[1], 0};
  const size_t  count[] = {1, (size_t)band->count[1], (size_t)band->count[0]};

  file->ok = file->ok && Reserve(file, (double)BoxSize(band) * sizeof *values);
  if (!file->ok) return;
  const size_t skip = DIMENSIONS - GDALMDArrayGetDimensionCount(file->variable[variable]);
  for (ptrdiff_t cell = 0; cell < BoxSize(band); cell++) values[cell] = isnan(values[cell]) ? NODATA : values[cell];
  /* GDAL would convert the values with one call of NetCDF for each. */
  GDALExtendedDataTypeH type      = GDALMDArrayGetDataType(file->variable[variable]);
  const GDALDataType    stored    = GDALExtendedDataTypeGetNumericDataType(type);
  void                 *converted = CPLMalloc((size_t)BoxSize(band) * sizeof *values);
  GDALCopyWords64(values, GDT_Float64, sizeof *values, converted, stored, GDALGetDataTypeSizeBytes(stored),
                  BoxSize(band));
  file->ok =
      GDALMDArrayWrite(file->variable[variable], start + skip, count + skip, NULL, NULL, type, converted, NULL, 0);
  CPLFree(converted);
  GDALExtendedDataTypeRelease(type);
}

PetscErrorCode NetCdfClose(NetCdf *file, bool keep)
{
  NetCdf all = *file;

  PetscFunctionBegin;
  errno = 0;
  for (int k = 0; k < all.count; k++) GDALMDArrayRelease(file->variable[k]);
  for (int k = 0; k < DIMENSIONS; k++) {
    GDALMDArrayRelease(all.axis[k]);
    GDALDimensionRelease(all.dimension[k]);
  }
  GDALGroupRelease(all.root);
  if (all.dataset) GDALClose(all.dataset);
  /* NetCDF itself says only "HDF error". */
  if (!all.no_room && (errno == ENOSPC || errno == EDQUOT || errno == EFBIG)) all.no_room = errno;
  for (int k = 0; k < 3; k++) GDALExtendedDataTypeRelease(k < 2 ? all.type[k] : all.text);
  CPLPopErrorHandler();
  PetscCall(PetscFree(file));
  if (!keep) (void)remove(all.path.partial);
  else if (all.ok && CPLGetLastErrorType() < CE_Failure) PetscCall(OutputCommitReserved(&all.path, false));
  else PetscCall(OutputCommit(&all.path, false, all.no_room ? strerror(all.no_room) : CPLGetLastErrorMsg()));
  PetscFunctionReturn(PETSC_SUCCESS);
}
