#include "io/gis/dataset.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <strings.h>

#include "io/gis/ascii_view.h"
#include "io/gis/offline.h"

enum { MOST_WARNINGS = 3, MOST_SIBLINGS = 1000 };

static const char *const full_precision[] = {"@DATATYPE=Float64", NULL}; /* text grids default to single */

/* Once there is no more room, a failure takes the last place. */
static void CPL_STDCALL Hold(CPLErr level, PETSC_UNUSED CPLErrorNum number, const char *text)
{
  Dataset *dataset = CPLGetErrorHandlerUserData();

  dataset->lost_crs |= !dataset->field->crs && strstr(text, "proj_create");
  if (level < CE_Warning || (dataset->held == HELD_MESSAGES && level == CE_Warning)) return;
  const int k                 = dataset->held < HELD_MESSAGES ? dataset->held++ : HELD_MESSAGES - 1;
  dataset->message[k].failure = level > CE_Warning;
  (void)snprintf(dataset->message[k].text, MESSAGE_SIZE, "%s", text);
  for (char *c = dataset->message[k].text; (c = strchr(c, '\n'));) *c = ' ';
}

const char *DatasetCause(const Dataset *dataset)
{
  for (int k = 0; k < dataset->held; k++) {
    if (dataset->message[k].failure) return dataset->message[k].text;
  }
  return dataset->held ? dataset->message[0].text : "";
}

static bool Mentions(const char *text, const char *const phrases[])
{
  while (*phrases && !strstr(text, *phrases)) phrases++;
  return *phrases;
}

/* The codecs only warn when they make up the pixels that a file lacks. A CRS that cannot be read loses no data. */
static bool MeansLoss(const Dataset *dataset, bool failure, const char *text, const char *what)
{
  const bool raster = dataset->field->kind == FIELD_RASTER;

  if (!what) return failure && !raster && !Mentions(text, NAMES("PROJ", "SRS", "local files", "Fetch"));
  return failure || Mentions(text, NAMES("Premature", "Corrupt", "corrupt", "Not enough data", "truncated"));
}

PetscErrorCode DatasetHeed(Dataset *dataset, const char *what)
{
  const Field *field = dataset->field;

  PetscFunctionBegin;
  for (int k = 0; k < dataset->held; k++) {
    const char *text = dataset->message[k].text;

    CheckInput(!MeansLoss(dataset, dataset->message[k].failure, text, what),
               "%s: cannot read %s%s%s, which is cut short or damaged: %s", field->place, what ? what : "",
               what ? " in " : "", field->file, text);
    if (*text && dataset->passed_on++ < MOST_WARNINGS)
      PetscCall(NotesAdd(field->notes, WARNING, "%s: GDAL says of %s: %s", field->place, field->file, text));
  }
  dataset->held = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void ReadStart(const char *file, char start[], size_t size)
{
  VSILFILE *stream = VSIFOpenL(file, "rb");

  start[stream ? VSIFReadL(start, 1, size - 1, stream) : 0] = '\0';
  if (stream) (void)VSIFCloseL(stream);
}

void AddName(char list[NAMES_SIZE], const char *name)
{
  if (*list) (void)CPLStrlcat(list, ", ", NAMES_SIZE);
  (void)CPLStrlcat(list, name, NAMES_SIZE);
}

/* A mosaic opens other files, and the netCDF library has its own way to the network. So each driver is there only for a
   file of its own format, and neither can lead to the other. */
static const char *FurtherDriver(const char *file)
{
  char start[1024];

  ReadStart(file, start, sizeof start);
  if (STARTS_WITH(start, "CDF") || STARTS_WITH(start, "\x89HDF")) return "netCDF";
  return strstr(start, "<VRTDataset") ? "VRT" : NULL;
}

bool DatasetIs(GDALDatasetH handle, const char *driver)
{
  return !strcmp(GDALGetDriverShortName(GDALGetDatasetDriver(handle)), driver);
}

GDALDatasetH DatasetOpenTile(const char *file)
{
  return GDALOpenEx(file, GDAL_OF_VERBOSE_ERROR | GDAL_OF_RASTER, NULL, full_precision, NULL);
}

/* The variables of a NetCDF file, and the rasters of a GeoPackage, have names that end with ":name". */
static PetscErrorCode ChooseSubdataset(Dataset *dataset)
{
  const Field *field             = dataset->field;
  char       **entries           = GDALGetMetadata(dataset->handle, "SUBDATASETS");
  char         names[NAMES_SIZE] = "", chosen[2 * PETSC_MAX_PATH_LEN] = "";
  int          found = 0;

  PetscFunctionBegin;
  for (; entries && *entries; entries++) {
    const char *path = strstr(*entries, "_NAME="), *name = strrchr(*entries, ':');

    if (!path || !name || path > strchr(*entries, '=') || Mentions(name, NAMES("_bnds", "_bounds"))) continue;
    AddName(names, name + 1);
    if (field->layer && strcasecmp(field->layer, name + 1) != 0) continue;
    PetscCall(PetscStrncpy(chosen, path + 6, sizeof chosen));
    found++;
  }
  if (!*names) PetscFunctionReturn(PETSC_SUCCESS);
  CheckInput(found == 1, "%s: %s holds the rasters %s; choose one of them with 'layer'", field->place, field->file,
             names);
  GDALClose(dataset->handle);
  dataset->handle = DatasetOpenTile(chosen);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* GDAL may not list a directory while it is offline, but needs the list to find a dem.tfw beside a DEM.TIF. */
static char **ListSiblings(const char *file)
{
  char **names = VSIReadDirEx(CPLGetPath(file), MOST_SIBLINGS);

  if (CSLCount(names) <= MOST_SIBLINGS) return names;
  CSLDestroy(names);
  return NULL;
}

PetscErrorCode DatasetOpen(const Field *field, Dataset *dataset)
{
  static const char *const of_vectors[] = {"@WRITE_GFS=NO", /* GML would leave a schema beside the input */
                                           "@GEOM_POSSIBLE_NAMES=geometry,geom,the_geom,wkt_geom", NULL};
  const bool               raster       = field->kind == FIELD_RASTER;
  const char *further = raster ? FurtherDriver(field->file) : NULL, *const only[] = {further, NULL};

  PetscFunctionBegin;
  *dataset = (Dataset){.field = field};
  CPLPushErrorHandlerEx(Hold, dataset);
  OfflineBegin(further);
  dataset->held = 0;
  CPLSetThreadLocalConfigOption("GTIFF_REPORT_COMPD_CS", "YES");
  CPLSetThreadLocalConfigOption("OGR_SETFIELD_NUMERIC_WARNING", "YES");

  const bool alone = further && !strcmp(further, "netCDF");
  if (alone) {
    CPLSetThreadLocalConfigOption("GDAL_DISABLE_READDIR_ON_OPEN", "EMPTY_DIR");
    CPLSetThreadLocalConfigOption("GDAL_PAM_ENABLED", "NO");
  }
  char             **siblings = alone ? NULL : ListSiblings(field->file);
  const char *const *drivers  = further ? only : raster ? LocalRasterDrivers : LocalVectorDrivers;
  dataset->handle =
      GDALOpenEx(AsciiViewOf(field->file, raster), GDAL_OF_VERBOSE_ERROR | (raster ? GDAL_OF_RASTER : GDAL_OF_VECTOR),
                 drivers, raster ? full_precision : of_vectors, (const char *const *)siblings);
  CSLDestroy(siblings);
  if (raster && dataset->handle && GDALGetRasterCount(dataset->handle) == 0) PetscCall(ChooseSubdataset(dataset));
  CheckInput(dataset->handle, "%s: cannot read %s as %s: %s", field->place, field->file,
             raster ? "a raster, such as a GeoTIFF or an ESRI ASCII grid" : "polygons, such as a shapefile or GeoJSON",
             DatasetCause(dataset));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void DatasetClose(Dataset *dataset)
{
  if (dataset->handle) GDALClose(dataset->handle);
  OfflineEnd();
  CPLPopErrorHandler();
}
