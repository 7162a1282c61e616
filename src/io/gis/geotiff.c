#include "io/gis/geotiff.h"

#include <cpl_conv.h>
#include <gdal.h>
#include <gdal_frmts.h>

#include "io/file.h"
#include "io/gis/crs.h"

static const double NODATA = -9999;
enum { BAND_ROWS = 256 }; /* the height of a tile of the file */

/* What the first rank needs to put a band of rows together */
typedef struct {
  Box         *boxes;
  PetscMPIInt *counts, *offsets, ranks;
  double      *received, *band, *own;
  GDALDatasetH dataset;
  bool         ok;
} Writer;

bool GeoTiffAvailable(void)
{
  return true;
}

/* Every call, failed or not, is paired with one of Close(). */
static GDALDatasetH Create(const Grid *grid, const char *path, const char *metadata)
{
  const bool  tiled     = grid->cells[0] >= BAND_ROWS && grid->cells[1] >= BAND_ROWS;
  const char *options[] = {"COMPRESS=DEFLATE", "ZLEVEL=1", "BIGTIFF=IF_SAFER", tiled ? "TILED=YES" : "TILED=NO", NULL};
  double transform[]    = {GridCoordinate(grid, 0, 0), grid->spacing[0], 0, GridCoordinate(grid, 1, grid->cells[1]), 0,
                           -grid->spacing[1]};

  CPLPushErrorHandler(CPLQuietErrorHandler);
  CPLErrorReset();
  CPLSetThreadLocalConfigOption("GDAL_PAM_ENABLED", "NO"); /* no second file beside it */
  GDALRegister_GTiff();
  GDALDatasetH dataset =
      GDALCreate(GDALGetDriverByName("GTiff"), path, grid->cells[0], grid->cells[1], 1, GDT_Float64, (char **)options);
  if (!dataset) return NULL;
  (void)GDALSetGeoTransform(dataset, transform);
  if (metadata) (void)GDALSetMetadata(dataset, (char *[]){(char *)metadata, NULL}, NULL);
  if (grid->crs) (void)GDALSetProjection(dataset, grid->crs);
  (void)GDALSetRasterNoDataValue(GDALGetRasterBand(dataset, 1), NODATA);
  return dataset;
}

/* Whether GDAL has met no failure */
static bool Close(GDALDatasetH dataset)
{
  if (dataset) GDALClose(dataset);
  CPLSetThreadLocalConfigOption("GDAL_PAM_ENABLED", NULL);
  CPLPopErrorHandler();
  return CPLGetLastErrorType() < CE_Failure;
}

/* Only a trial shows whether GDAL looks a CRS up to write it. */
PetscErrorCode GeoTiffCheck(const Grid *grid, const char *place)
{
  const char *path    = "/vsimem/swme-trial.tif";
  const bool  written = Close(Create(&(Grid){.cells = {1, 1}, .spacing = {1, 1}, .crs = grid->crs}, path, NULL));

  (void)VSIUnlink(path);
  return CrsCheckDatabase(!written, place);
}

/* The part of a box in rows first..last - 1 */
static Box Intersect(Box box, int first, int last)
{
  return BoxOverlap(&box, &(Box){{0, first}, {INT_MAX, last - first}});
}

/* The file's first row is the northern one. */
static void WriteBand(const Grid *grid, Writer *writer, int first, int last)
{
  const int       nx   = grid->cells[0];
  GDALRasterBandH band = GDALGetRasterBand(writer->dataset, 1);

  for (int rank = 0; rank < writer->ranks; rank++) {
    const Box     part   = Intersect(writer->boxes[rank], first, last);
    const double *values = writer->received + writer->offsets[rank];

    for (int j = 0; j < part.count[1]; j++, values += part.count[0]) {
      double *row = writer->band + (ptrdiff_t)(last - 1 - (part.start[1] + j)) * nx + part.start[0];

      for (int i = 0; i < part.count[0]; i++) row[i] = isnan(values[i]) ? NODATA : values[i];
    }
  }
  writer->ok = GDALRasterIO(band, GF_Write, 0, grid->cells[1] - last, nx, last - first, writer->band, nx, last - first,
                            GDT_Float64, 0, 0) == CE_None &&
               GDALFlushRasterCache(band) == CE_None;
}

static PetscErrorCode GatherBand(const Destination *to, Writer *writer, int first, int last)
{
  const Box own = Intersect(*to->box, first, last);

  PetscFunctionBegin;
  for (int rank = 0, offset = 0; rank < writer->ranks; offset += writer->counts[rank++]) {
    const Box part = Intersect(writer->boxes[rank], first, last);

    writer->counts[rank]  = (PetscMPIInt)BoxSize(&part);
    writer->offsets[rank] = offset;
  }
  PetscCallMPI(MPI_Gatherv(writer->own, (PetscMPIInt)BoxSize(&own), MPI_DOUBLE, writer->received, writer->counts,
                           writer->offsets, MPI_DOUBLE, 0, to->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* After a failure to write, the first rank goes on gathering, so that none is left waiting. */
static PetscErrorCode WriteBands(const Destination *to, MapSource source, Writer *writer)
{
  PetscFunctionBegin;
  for (int last = to->grid->cells[1]; last > 0; last -= BAND_ROWS) {
    const int first = PetscMax(last - BAND_ROWS, 0);
    const Box own   = Intersect(*to->box, first, last);

    CallTogether(to->comm, BoxSize(&own) > 0 ? source.fill(source.context, &own, writer->own) : PETSC_SUCCESS);
    PetscCall(GatherBand(to, writer, first, last));
    if (writer->ok) WriteBand(to->grid, writer, first, last);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GeoTiffStream(const Destination *to, const char *name, const char *metadata, MapSource source)
{
  const Grid      *grid = to->grid;
  const OutputPath path = OutputPathOf(to->directory, name);
  const bool       root = IsRoot(to->comm);
  const size_t     rows = (size_t)PetscMin(BAND_ROWS, grid->cells[1]), band = root ? (size_t)grid->cells[0] * rows : 0;
  Writer           writer = {0};

  PetscFunctionBegin;
  if (root) PetscCallMPI(MPI_Comm_size(to->comm, &writer.ranks));
  PetscCall(PetscMalloc6(writer.ranks, &writer.boxes, writer.ranks, &writer.counts, writer.ranks, &writer.offsets, band,
                         &writer.received, band, &writer.band, (size_t)to->box->count[0] * rows, &writer.own));
  PetscCallMPI(MPI_Gather(to->box, sizeof(Box), MPI_BYTE, writer.boxes, sizeof(Box), MPI_BYTE, 0, to->comm));
  if (root) {
    writer.dataset = Create(grid, path.partial, metadata);
    writer.ok      = writer.dataset;
  }
  const PetscErrorCode code = WriteBands(to, source, &writer);
  PetscCall(PetscFree6(writer.boxes, writer.counts, writer.offsets, writer.received, writer.band, writer.own));
  const bool written = root && Close(writer.dataset) && writer.ok;
  if (root && code) (void)VSIUnlink(path.partial);
  PetscCall(code);
  CallOnRoot(to->comm, OutputCommit(&path, written, CPLGetLastErrorMsg()));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  const Box    *box;
  const double *values;
} WholeMap;

static PetscErrorCode CopyPart(void *context, const Box *part, double values[])
{
  const WholeMap *map = context;

  BoxCopy(map->box, map->values, part, values);
  return PETSC_SUCCESS;
}

PetscErrorCode GeoTiffWrite(const Destination *to, const char *name, const char *metadata, const double values[])
{
  return GeoTiffStream(to, name, metadata, (MapSource){CopyPart, &(WholeMap){to->box, values}});
}
