#include "io/gis/geotiff.h"

#include <cpl_conv.h>
#include <gdal.h>
#include <gdal_frmts.h>

#include "io/file.h"
#include "io/gis/crs.h"

static const double NODATA = -9999;

/* Each overview has half the pixels of the last along each axis, down to one for a tile of the map. A picture that
   has at most so many pixels along each needs none. */
enum { MOST_OVERVIEWS = 8, TILE_SIDE = 1 << MOST_OVERVIEWS, SMALL_SIDE = 2 * TILE_SIDE };

static const char BACKGROUND[] = "/vsimem/swme-background.tif";

typedef struct {
  const Grid  *grid;
  GDALDatasetH dataset;
  int          overviews;
  bool         covers; /* whether it starts from the background */
  double      *spare;  /* room for a tile */
  bool         ok;
} Writer;

bool GeoTiffAvailable(void)
{
  return true;
}

/* Every call, failed or not, of the two functions that follow is paired with one of Close(). */
static void Begin(int threads)
{
  char workers[16];

  (void)snprintf(workers, sizeof workers, "%d", threads);
  CPLPushErrorHandler(CPLQuietErrorHandler);
  CPLErrorReset();
  CPLSetThreadLocalConfigOption("GDAL_PAM_ENABLED", "NO"); /* no second file beside it */
  CPLSetThreadLocalConfigOption("GDAL_NUM_THREADS", workers);
  GDALRegister_GTiff();
}

static GDALDatasetH OpenCopyOfBackground(const char *path, int threads)
{
  Begin(threads);
  if (CPLCopyFile(path, BACKGROUND) != 0) return NULL;
  return GDALOpenEx(path, GDAL_OF_RASTER | GDAL_OF_UPDATE, (const char *[]){"GTiff", NULL}, NULL,
                    (const char *[]){NULL});
}

static GDALDatasetH Create(const Grid *grid, const char *path, int threads)
{
  char        side[2][32];
  const char *options[] = {
      "COMPRESS=DEFLATE", "ZLEVEL=1", "BIGTIFF=IF_SAFER", "TILED=YES", "SPARSE_OK=YES", side[0], side[1], NULL};
  double transform[] = {GridCoordinate(grid, 0, 0), grid->spacing[0], 0, GridCoordinate(grid, 1, grid->cells[1]), 0,
                        -grid->spacing[1]};

  for (int axis = 0; axis < 2; axis++) /* TIFF asks for a multiple of 16. */
    (void)snprintf(side[axis], sizeof side[axis], "BLOCK%cSIZE=%d", "XY"[axis],
                   (PetscMin(grid->cells[axis], TILE_SIDE) + 15) / 16 * 16);
  Begin(threads);
  GDALDatasetH dataset =
      GDALCreate(GDALGetDriverByName("GTiff"), path, grid->cells[0], grid->cells[1], 1, GDT_Float64, (char **)options);
  if (!dataset) return NULL;
  (void)GDALSetGeoTransform(dataset, transform);
  if (grid->crs) (void)GDALSetProjection(dataset, grid->crs);
  (void)GDALSetRasterNoDataValue(GDALGetRasterBand(dataset, 1), NODATA);
  return dataset;
}

/* Whether GDAL has met no failure */
static bool Close(GDALDatasetH dataset)
{
  if (dataset) GDALClose(dataset);
  CPLSetThreadLocalConfigOption("GDAL_PAM_ENABLED", NULL);
  CPLSetThreadLocalConfigOption("GDAL_NUM_THREADS", NULL);
  CPLPopErrorHandler();
  return CPLGetLastErrorType() < CE_Failure;
}

/* Only a trial shows whether GDAL looks a CRS up to write it. */
PetscErrorCode GeoTiffCheck(const Grid *grid, const char *place)
{
  const char *path    = "/vsimem/swme-trial.tif";
  const bool  written = Close(Create(&(Grid){.cells = {1, 1}, .spacing = {1, 1}, .crs = grid->crs}, path, 1));

  (void)VSIUnlink(path);
  return CrsCheckDatabase(!written, place);
}

/* They start empty, as GDAL would read the whole map again to fill them. The background has them already. */
static bool AddOverviews(Writer *writer)
{
  const int longer = PetscMax(writer->grid->cells[0], writer->grid->cells[1]);
  int       factor[MOST_OVERVIEWS];

  for (; writer->overviews < MOST_OVERVIEWS && (longer - 1) >> writer->overviews >= SMALL_SIDE; writer->overviews++)
    factor[writer->overviews] = 2 << writer->overviews;
  return writer->overviews == 0 || writer->covers ||
         GDALBuildOverviews(writer->dataset, "NONE", writer->overviews, factor, 0, NULL, NULL, NULL) == CE_None;
}

static GDALRasterBandH BandOfLevel(const Writer *writer, int level)
{
  GDALRasterBandH band = GDALGetRasterBand(writer->dataset, 1);

  return level == 0 ? band : GDALGetOverview(band, level - 1);
}

static inline void AddPixel(double value, double *sum, double *count)
{
  *sum += value == NODATA ? 0 : value;
  *count += value != NODATA;
}

/* Each pixel of the next overview is the mean of up to four that have data. The pairs of rows count from the north. */
static void Halve(const int size[2], const double *restrict from, double *restrict to)
{
  const int columns = (size[0] + 1) / 2, rows = (size[1] + 1) / 2;

  for (int row = 0; row < rows; row++) {
    const double *north = from + (ptrdiff_t)(size[1] - 1 - 2 * row) * size[0],
                 *south = 2 * row + 1 < size[1] ? north - size[0] : north;
    double *mean        = to + (ptrdiff_t)(rows - 1 - row) * columns;

    for (int west = 0; west < size[0]; west += 2) {
      const int east = PetscMin(west + 1, size[0] - 1);
      double    sum = 0, count = 0;

      AddPixel(north[west], &sum, &count);
      AddPixel(north[east], &sum, &count);
      AddPixel(south[west], &sum, &count);
      AddPixel(south[east], &sum, &count);
      *mean++ = count == 4 ? 0.25 * sum : count > 0 ? sum / count : NODATA;
    }
  }
}

/* The file's first row is the northern one. */
static bool Transfer(const Writer *writer, GDALRWFlag direction, const Box *tile, int level, const int size[2],
                     double values[])
{
  const int top = writer->grid->cells[1] - tile->start[1] - tile->count[1];

  return GDALRasterIOEx(BandOfLevel(writer, level), direction, tile->start[0] >> level, top >> level, size[0], size[1],
                        values + (ptrdiff_t)(size[1] - 1) * size[0], size[0], size[1], GDT_Float64, sizeof *values,
                        -size[0] * (GSpacing)sizeof *values, NULL) == CE_None;
}

/* A tile is written only if it differs from the background, so the file does not depend on which cells were given. */
static bool DiffersFromBackground(Writer *writer, const Box *tile, double values[])
{
  writer->ok = Transfer(writer, GF_Read, tile, 0, tile->count, writer->spare);
  for (ptrdiff_t k = 0; k < BoxSize(tile); k++)
    values[k] = values[k] == GEOTIFF_BACKGROUND ? writer->spare[k] : values[k];
  return memcmp(values, writer->spare, (size_t)BoxSize(tile) * sizeof *values) != 0;
}

static void WriteTile(Writer *writer, const Box *tile, double values[])
{
  int     size[2] = {tile->count[0], tile->count[1]};
  double *other   = writer->spare;

  for (ptrdiff_t k = 0; k < BoxSize(tile); k++) values[k] = isnan(values[k]) ? NODATA : values[k];
  if (writer->ok && writer->covers && !DiffersFromBackground(writer, tile, values)) return;
  for (int level = 0; writer->ok; level++) {
    writer->ok = Transfer(writer, GF_Write, tile, level, size, values);
    if (level == writer->overviews) break;
    double *finer = values;
    Halve(size, finer, values = other);
    other = finer;
    for (int axis = 0; axis < 2; axis++) size[axis] = (size[axis] + 1) / 2;
  }
}

/* An overview is flushed only when a row of its tiles is whole, or they would be written twice. */
static void TakeTile(void *context, const Box *tile, double values[])
{
  Writer   *writer = context;
  const int done   = writer->grid->cells[1] - tile->start[1];

  if (values) WriteTile(writer, tile, values);
  for (int level = 0; !values && writer->ok && level <= writer->overviews && done % (TILE_SIDE << level) == 0; level++)
    writer->ok = GDALFlushRasterCache(BandOfLevel(writer, level)) == CE_None;
}

/* After a failure to write, the first rank goes on gathering, so that none is left waiting. */
static PetscErrorCode Write(const Destination *to, const char *path, const char *metadata, int threads,
                            BandSource source, bool *written)
{
  const bool root   = IsRoot(to->comm);
  Writer     writer = {.grid = to->grid, .covers = source.fill == GEOTIFF_BACKGROUND};

  PetscFunctionBegin;
  if (root) {
    PetscCall(PetscMalloc1(TILE_SIDE * TILE_SIDE, &writer.spare));
    writer.dataset = writer.covers ? OpenCopyOfBackground(path, threads) : Create(to->grid, path, threads);
    if (writer.dataset && metadata) (void)GDALSetMetadata(writer.dataset, (char *[]){(char *)metadata, NULL}, NULL);
    writer.ok = writer.dataset && AddOverviews(&writer);
  }
  const PetscErrorCode code = BandsGather(to, source, (int[]){TILE_SIDE, TILE_SIDE}, true, TakeTile, &writer);
  PetscCall(PetscFree(writer.spare));
  *written = root && Close(writer.dataset) && writer.ok;
  if (root && code) (void)VSIUnlink(path);
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GeoTiffWrite(const Destination *to, const char *name, const char *metadata, int threads,
                            BandSource source)
{
  const OutputPath path = OutputPathOf(to->directory, name);
  bool             written;

  PetscFunctionBegin;
  PetscCall(Write(to, path.partial, metadata, threads, source, &written));
  CallOnRoot(to->comm, OutputCommit(&path, written, CPLGetLastErrorMsg()));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* If this fails, so does each map that starts from it. */
PetscErrorCode GeoTiffSetBackground(const Destination *to, int threads, BandSource source)
{
  bool written;

  PetscFunctionBegin;
  PetscCall(Write(to, BACKGROUND, NULL, threads, source, &written));
  if (!written) GeoTiffDropBackground();
  PetscFunctionReturn(PETSC_SUCCESS);
}

void GeoTiffDropBackground(void)
{
  (void)VSIUnlink(BACKGROUND);
}
