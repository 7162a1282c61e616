#include <float.h>

#include "case/ascii_check.h"
#include "case/dataset.h"
#include "case/gis.h"
#include "case/heading.h"

typedef struct {
  const Field    *field;
  GDALDatasetH    dataset;
  GDALRasterBandH band;
  Grid            pixels;
  bool            reversed[2]; /* whether the file runs against the axis, as it does from north to south */
  Arena           scratch;
} Raster;

/* The pixels first..last - 1 that a cell draws on along one axis: those under a window lower..upper */
typedef struct {
  double lower, upper;
  int    first, last, centre;
} Footprint;

static PetscErrorCode CheckUnits(const Raster *raster)
{
  const Field         *field = raster->field;
  const Grid          *grid  = &raster->pixels;
  OGRSpatialReferenceH crs   = GDALGetSpatialRef(raster->dataset);
  /* With no CRS: pixels under a centimetre, far more than the raster's size from the origin, at a possible latitude */
  const bool suspect = grid->spacing[0] < 0.01 && fabs(grid->centre[0]) <= 360 && fabs(grid->centre[1]) <= 90 &&
                       fabs(grid->centre[1]) > fmax(1, 2 * grid->cells[1] * grid->spacing[1]);

  PetscFunctionBegin;
  CheckInput(crs ? !OSRIsGeographic(crs) : !suspect,
             "%s: the coordinates of %s %s degrees; expected metres: reproject it, as in 'gdalwarp %s-t_srs "
             "EPSG:<code of a metric CRS> -r bilinear IN OUT.tif'",
             field->place, field->file, crs ? "are in" : "look like", crs ? "" : "-s_srs EPSG:4326 ");
  CheckInput(
      !crs || fabs(OSRGetLinearUnits(crs, NULL) - 1) < 1e-4,
      "%s: the coordinates of %s are in units of %.6g m; expected metres: reproject it with gdalwarp, and convert "
      "its values too",
      field->place, field->file, OSRGetLinearUnits(crs, NULL));
  const char *unit = GDALGetRasterUnitType(raster->band);
  CheckInput(!HeadingUnitIsNotSI(unit), "%s: the values of %s are in '%.40s'; convert them to metres and seconds",
             field->place, field->file, unit);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RasterOpen(const Field *field, Raster *raster)
{
  double transform[6];

  PetscFunctionBegin;
  *raster = (Raster){.field = field, .pixels.dimensions = 2};
  PetscCall(DatasetOpen(field, &raster->dataset));
  CheckInput(GDALGetRasterCount(raster->dataset) > 0, "%s: %s has no band", field->place, field->file);
  CheckInput(GDALGetGeoTransform(raster->dataset, transform) == CE_None, "%s: %s has no coordinates", field->place,
             field->file);
  CheckInput(transform[2] == 0 && transform[4] == 0, "%s: %s is rotated; turn it north-up with 'gdalwarp IN OUT.tif'",
             field->place, field->file);
  raster->band            = GDALGetRasterBand(raster->dataset, 1);
  raster->pixels.cells[0] = GDALGetRasterXSize(raster->dataset);
  raster->pixels.cells[1] = GDALGetRasterYSize(raster->dataset);
  for (int axis = 0; axis < 2; axis++) {
    const double origin = transform[axis ? 3 : 0], step = transform[axis ? 5 : 1];

    CheckInput(isfinite(origin) && isnormal(step), "%s: %s has no usable corner and cell size", field->place,
               field->file);
    raster->reversed[axis]       = step < 0;
    raster->pixels.spacing[axis] = fabs(step);
    raster->pixels.centre[axis]  = origin + 0.5 * raster->pixels.cells[axis] * step;
  }
  PetscCall(CheckUnits(raster));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RasterClose(Raster *raster)
{
  DatasetClose(raster->dataset);
  return ArenaFree(&raster->scratch);
}

PetscErrorCode RasterGetGrid(const Field *field, Arena *arena, Grid *grid)
{
  Raster raster;

  PetscFunctionBegin;
  PetscErrorCode code = RasterOpen(field, &raster);
  const char    *crs  = code ? NULL : GDALGetProjectionRef(raster.dataset);
  *grid               = raster.pixels;
  if (crs && *crs) code = ArenaPrint(arena, &grid->crs, "%s", crs);
  PetscCall(RasterClose(&raster));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* In pixels along the file's own direction; edges that agree but for rounding are made to agree. */
static double PixelPosition(const Raster *raster, int axis, double coordinate)
{
  const double ascending = GridPosition(&raster->pixels, axis, coordinate);
  const double position  = raster->reversed[axis] ? raster->pixels.cells[axis] - ascending : ascending;

  return fabs(position - round(position)) < 1e-6 ? round(position) : position;
}

/* A window never narrower than a pixel turns the average into linear interpolation. */
static Footprint FootprintOf(const Raster *raster, const Grid *grid, int axis, int cell)
{
  const double centre = GridCoordinate(grid, axis, cell + 0.5), size = raster->pixels.cells[axis];
  const double half = 0.5 * fmax(grid->spacing[axis], raster->pixels.spacing[axis]);
  const double a = PixelPosition(raster, axis, centre - half), b = PixelPosition(raster, axis, centre + half);
  Footprint    print = {.lower = fmin(a, b), .upper = fmax(a, b)};

  print.first  = (int)fmin(fmax(floor(print.lower), 0), size);
  print.last   = (int)fmin(fmax(ceil(print.upper), 0), size);
  print.centre = (int)fmin(fmax(floor(PixelPosition(raster, axis, centre)), -1), size);
  return print;
}

static double Share(Footprint print, int pixel)
{
  return (fmin(print.upper, pixel + 1) - fmax(print.lower, pixel)) / (print.upper - print.lower);
}

/* GDAL would keep all that it has read, up to a twentieth of the node's memory on every rank. */
static void ForgetRowsAbove(const Raster *raster, int row)
{
  int width = 1, height = 1;

  GDALGetBlockSize(raster->band, &width, &height);
  if (row % (height * (1 + 255 / height)) > 0) return;
  (void)GDALFlushRasterCache(raster->band);
  (void)GDALFlushRasterCache(GDALGetMaskBand(raster->band));
}

/* The marks that are in common use; no ground lies at these heights. */
static bool LooksLikeNodata(double value)
{
  return value == -9999 || value == -99999 || value == -32767 || value == -32768 ||
         (isfinite(value) && fabs(value) > 1e30);
}

/* Scaled values, with NaN for no data */
static PetscErrorCode ReadPixels(const Raster *raster, int row, int first, int count, double pixels[], GByte valid[])
{
  const double scale = GDALGetRasterScale(raster->band, NULL), offset = GDALGetRasterOffset(raster->band, NULL);

  PetscFunctionBegin;
  CheckInput(
      GDALRasterIO(raster->band, GF_Read, first, row, count, 1, pixels, count, 1, GDT_Float64, 0, 0) == CE_None &&
          GDALRasterIO(GDALGetMaskBand(raster->band), GF_Read, first, row, count, 1, valid, count, 1, GDT_Byte, 0, 0) ==
              CE_None,
      "%s: cannot read row %d of the %d in %s, which is cut short or damaged", raster->field->place, row + 1,
      raster->pixels.cells[1], raster->field->file);
  for (int i = 0; i < count; i++) {
    if (pixels[i] == -DBL_MAX) valid[i] = 0; /* how GDAL reads the word null */
    CheckInput(
        !valid[i] || !LooksLikeNodata(pixels[i]),
        "%s: %s has %.9g in row %d, column %d, which looks like no data but is not its nodata value; declare it, "
        "as in 'gdal_translate -a_nodata %.17g IN OUT.tif'",
        raster->field->place, raster->field->file, pixels[i], row + 1, first + i + 1, pixels[i]);
    pixels[i] = valid[i] ? offset + scale * pixels[i] : NAN;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A weighted mean, kept as departures from its first term so that a constant comes out exactly */
typedef struct {
  double first, sum, weight;
  bool   has_centre; /* a cell has data if the pixel under its centre has */
} Mean;

static double Conclude(const Mean *mean)
{
  return mean->has_centre ? mean->first + mean->sum / mean->weight : NAN;
}

static void Accumulate(Mean *mean, double value, double weight, bool central)
{
  if (isnan(value)) return;
  mean->has_centre |= central;
  if (mean->weight == 0) mean->first = value;
  if (value != mean->first) mean->sum += weight * (value - mean->first);
  mean->weight += weight;
}

static PetscErrorCode Resample(Raster *raster, const Grid *grid, const Box *box, double values[])
{
  const int  nx    = box->count[0];
  int        first = raster->pixels.cells[0], last = 0;
  Footprint *columns;
  Mean      *means;
  double    *pixels;
  GByte     *valid;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(&raster->scratch, (size_t)nx * sizeof *columns, &columns));
  PetscCall(ArenaAllocate(&raster->scratch, (size_t)nx * sizeof *means, &means));
  for (int i = 0; i < nx; i++) {
    columns[i] = FootprintOf(raster, grid, 0, box->start[0] + i);
    first      = PetscMin(first, columns[i].first);
    last       = PetscMax(last, columns[i].last);
  }
  PetscCall(ArenaAllocate(&raster->scratch, (size_t)(last - first) * sizeof *pixels, &pixels));
  PetscCall(ArenaAllocate(&raster->scratch, (size_t)(last - first), &valid));
  for (int step = 0; step < box->count[1]; step++) {
    const int       j    = raster->reversed[1] ? box->count[1] - 1 - step : step; /* in the order of the file */
    const Footprint rows = FootprintOf(raster, grid, 1, box->start[1] + j);

    PetscCall(PetscArrayzero(means, nx));
    for (int row = rows.first; row < rows.last && first < last; row++) {
      ForgetRowsAbove(raster, row);
      PetscCall(ReadPixels(raster, row, first, last - first, pixels, valid));
      for (int i = 0; i < nx; i++) {
        for (int p = columns[i].first; p < columns[i].last; p++)
          Accumulate(&means[i], pixels[p - first], Share(rows, row) * Share(columns[i], p),
                     row == rows.centre && p == columns[i].centre);
      }
    }
    for (int i = 0; i < nx; i++) values[(ptrdiff_t)j * nx + i] = Conclude(&means[i]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckOverlap(const Raster *raster, const Grid *grid)
{
  const Grid *pixels = &raster->pixels;

  PetscFunctionBegin;
  for (int axis = 0; axis < 2; axis++) {
    const double lower = GridCoordinate(pixels, axis, 0), upper = GridCoordinate(pixels, axis, pixels->cells[axis]);

    CheckInput(lower < GridCoordinate(grid, axis, grid->cells[axis]) && upper > GridCoordinate(grid, axis, 0),
               "%s: %s covers %c from %.10g to %.10g, which misses the grid", raster->field->place, raster->field->file,
               "xy"[axis], lower, upper);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One CRS goes by many names, so two are the same if a corner of the grid has the same coordinates in both. */
static PetscErrorCode CheckSameCRS(const Raster *raster, const Grid *grid)
{
  OGRSpatialReferenceH own = GDALGetSpatialRef(raster->dataset);
  const double         x = GridCoordinate(grid, 0, 0), y = GridCoordinate(grid, 1, 0);
  double               moved[2] = {x, y};

  PetscFunctionBegin;
  if (!own || !grid->crs || !strcmp(grid->crs, GDALGetProjectionRef(raster->dataset)))
    PetscFunctionReturn(PETSC_SUCCESS);
  OGRCoordinateTransformationH to_grid = DatasetToGrid(own, grid);
  const bool                   same    = !to_grid || (OCTTransform(to_grid, 1, &moved[0], &moved[1], NULL) &&
                                 hypot(moved[0] - x, moved[1] - y) < 0.1 * grid->spacing[0]);
  if (to_grid) OCTDestroyCoordinateTransformation(to_grid);
  CheckInput(same,
             "%s: %s is in the CRS '%.80s', and the bed in another; reproject it, as in 'gdalwarp -t_srs EPSG:<code of "
             "the bed> -r bilinear IN OUT.tif'",
             raster->field->place, raster->field->file, OSRGetName(own));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RasterSample(const Field *field, const Grid *grid, const Box *box, double values[])
{
  Raster raster;

  PetscFunctionBegin;
  PetscErrorCode code = RasterOpen(field, &raster);
  if (!code) code = CheckSameCRS(&raster, grid);
  if (!code) code = CheckOverlap(&raster, grid);
  if (!code && box->start[0] == 0 && box->start[1] == 0) code = AsciiGridCheck(field, raster.dataset); /* one rank */
  if (!code) code = Resample(&raster, grid, box, values);
  PetscCall(RasterClose(&raster));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
