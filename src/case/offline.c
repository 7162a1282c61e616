#include "case/offline.h"

#include <cpl_http.h>
#include <cpl_string.h>
#include <cpl_vsi.h>
#include <errno.h>
#include <gdal.h>
#include <ogr_srs_api.h>

#include "case/ascii_view.h"

const char *const LocalRasterDrivers[] = {"GTiff",   "AAIGrid", "GRASSASCIIGrid", "EHdr", "ENVI", "HFA",
                                          "GSAG",    "GSBG",    "GS7BG",          "SAGA", "RST",  "XYZ",
                                          "USGSDEM", "SRTMHGT", "GPKG",           NULL};
const char *const LocalVectorDrivers[] = {
    "ESRI Shapefile", "GeoJSON", "GPKG", "FlatGeobuf", "KML",    "MapInfo File", "DXF",
    "OpenFileGDB",    "CSV",     "GML",  "SQLite",     "LIBKML", "GeoJSONSeq",   "TopoJSON",
    "ESRIJSON",       "OGR_GMT", "DGN",  "JML",        "CAD",    "Parquet",      NULL};

/* What those build on: tiles of a GeoPackage, and copies in memory */
static const char *const helper_drivers[]     = {"MEM", "Memory", "PNG", NULL};
static const char *const local_file_systems[] = {"/vsimem/",     "/vsizip/",    "/vsigzip/",       "/vsitar/",
                                                 "/vsisubfile/", "/vsistdout/", ASCII_VIEW_PREFIX, NULL};

/* As they were before */
static GDALDriverH *drivers;
static int          driver_count, proj_was_online;

static void *OpenNothing(void *unused, const char *path, const char *access)
{
  (void)unused, (void)path, (void)access;
  errno = ENOENT;
  return NULL;
}

static void CloseFileSystems(void)
{
  static char **prefixes; /* GDAL keeps pointers to them */

  if (prefixes) return;
  prefixes = CSLAddString(VSIGetFileSystemsPrefixes(), "/vsicurl?");

  VSIFilesystemPluginCallbacksStruct *calls = VSIAllocFilesystemPluginCallbacksStruct();
  calls->open                               = OpenNothing;
  for (char **prefix = prefixes; *prefix; prefix++) {
    if (CSLFindString((char **)local_file_systems, *prefix) < 0) (void)VSIInstallPluginHandler(*prefix, calls);
  }
  VSIFreeFilesystemPluginCallbacksStruct(calls);
}

static CPLHTTPResult *FetchNothing(const char *url, CSLConstList options, GDALProgressFunc progress,
                                   void *progress_data, CPLHTTPFetchWriteFunc write, void *write_data, void *unused)
{
  CPLHTTPResult *result = CPLCalloc(1, sizeof *result);

  (void)url, (void)options, (void)progress, (void)progress_data, (void)write, (void)write_data, (void)unused;
  result->nStatus   = 1;
  result->pszErrBuf = CPLStrdup("inputs must be local files");
  return result;
}

static int IsLocal(GDALDriverH driver)
{
  const char *name = GDALGetDriverShortName(driver);

  return CSLFindString((char **)LocalRasterDrivers, name) >= 0 ||
         CSLFindString((char **)LocalVectorDrivers, name) >= 0 || CSLFindString((char **)helper_drivers, name) >= 0;
}

void OfflineBegin(void)
{
  if (!GDALGetDriverByName("AAIGrid")) GDALAllRegister();
  CloseFileSystems();
  (void)CPLHTTPPushFetchCallback(FetchNothing, NULL);
  proj_was_online = OSRGetPROJEnableNetwork();
  OSRSetPROJEnableNetwork(0);
  driver_count = GDALGetDriverCount();
  drivers      = CPLCalloc((size_t)driver_count, sizeof *drivers);
  for (int k = driver_count - 1; k >= 0; k--) {
    drivers[k] = GDALGetDriver(k);
    if (!IsLocal(drivers[k])) GDALDeregisterDriver(drivers[k]);
  }
}

/* GDAL tries its drivers in order, so they all go back in the one that they had. */
void OfflineEnd(void)
{
  for (int k = 0; k < driver_count; k++) {
    GDALDeregisterDriver(drivers[k]);
    (void)GDALRegisterDriver(drivers[k]);
  }
  CPLFree(drivers);
  OSRSetPROJEnableNetwork(proj_was_online);
  (void)CPLHTTPPopFetchCallback();
}
