/* The values of a raster in the cells of the grid. */
#include "io/gis/gis.h"
#include "io/gis/losses.h"
#include "io/gis/raster/warp.h"

enum { MOST_SAMPLES = 999, BAND_ROWS = 16 };

typedef struct {
  Raster               raster;
  const Grid          *grid;
  const CellVisitor   *visitor;
  OGRSpatialReferenceH target, assumed;
  Warp                 warp;
  bool                 warped;
  double               side[2], area; /* of a pixel on the grid */
} Sampling;

/* Tells whether the grid's outline, in the raster's columns and rows, has bounds that meet the raster. */
static bool Meets(const Sampling *s)
{
  enum { POINTS = 9 };
  double lower[2] = {INFINITY, INFINITY}, upper[2] = {-INFINITY, -INFINITY};

  for (int k = 0; k < POINTS * POINTS; k++) {
    const int step[2] = {k % POINTS, k / POINTS};
    double    point[2];

    for (int axis = 0; axis < 2; axis++)
      point[axis] = GridCoordinate(s->grid, axis, s->grid->cells[axis] * (step[axis] / (POINTS - 1.0)));
    WarpToRaster(&s->warp, point);
    for (int axis = 0; axis < 2; axis++) {
      lower[axis] = fmin(lower[axis], point[axis]);
      upper[axis] = fmax(upper[axis], point[axis]);
    }
  }
  return upper[0] > 1e-9 && upper[1] > 1e-9 && lower[0] < s->raster.all.count[0] - 1e-9 &&
         lower[1] < s->raster.all.count[1] - 1e-9;
}

/* A raster without a CRS is in the grid's, unless it meets the grid only if it is in the bed's own. */
static PetscErrorCode Place(Sampling *s, bool first_rank)
{
  Raster              *raster    = &s->raster;
  const Field         *field     = raster->field;
  const Grid          *grid      = s->grid;
  OGRSpatialReferenceH from      = raster->crs;
  double               centre[2] = {0.5 * raster->all.count[0], 0.5 * raster->all.count[1]};

  PetscFunctionBegin;
  PetscCall(CrsCheckDatabase(raster->dataset.lost_crs && grid->crs, field->place));
  s->target = grid->crs ? CrsFromText(grid->crs) : NULL;
  CheckInput(CrsIsLocated(s->target) || isfinite(CrsScaleError(from, grid->centre)),
             "%s: %s is in '%.80s', which is not in metres, and the grid has no CRS to convert it to; give grid.crs",
             field->place, field->file, CrsName(from));
  if (!CrsIsLocated(s->target)) PetscCall(CrsCheckUnconverted(field, from, grid->centre));
  if (!CrsIsLocated(s->target) || !CrsIsLocated(from) ||
      (field->is_bed ? !grid->bed_crs : CrsAgree(s->target, from, grid->centre, 0.1 * grid->spacing[0])))
    from = NULL;
  PetscCall(WarpCreate(raster, from, s->target, &s->warp));
  if (!raster->crs && !field->crs_is_none && grid->bed_crs && !Meets(s)) {
    from = s->assumed = CrsFromText(grid->bed_crs);
    PetscCall(WarpCreate(raster, from, s->target, &s->warp));
  }
  WarpToGrid(&s->warp, centre);
  CheckInput(Meets(s), "%s: %s lies around x = %.10g, y = %.10g, and misses the grid around x = %.10g, y = %.10g",
             field->place, field->file, centre[0], centre[1], grid->centre[0], grid->centre[1]);
  s->warped = from || !RasterIsUpright(raster);
  WarpPixelSize(&s->warp, grid->centre, s->side, &s->area);
  if (from)
    PetscCall(NotesAdd(field->notes, NOTE, "%s: %s is %s '%.80s', and is reprojected to '%.80s'%s", field->place,
                       field->file, s->assumed ? "taken to be in the bed's" : "in", CrsName(from), CrsName(s->target),
                       field->is_bed ? ", in which all coordinates of the case and its results are" : ""));
  else if (s->warped)
    PetscCall(
        NotesAdd(field->notes, NOTE, "%s: %s is rotated, and is resampled with north up", field->place, field->file));
  if (!raster->has_unit && GuessUnit(field, s->assumed).factor != 1)
    PetscCall(NotesAdd(field->notes, WARNING,
                       "%s: the coordinates of %s are in feet, but its values are read as metres; give 'unit: ft', or "
                       "confirm 'unit: m'",
                       field->place, field->file));
  if (s->raster.crs && s->target && CrsIsLocated(raster->crs) && first_rank && !OSRIsSame(raster->crs, s->target))
    PetscCall(CrsCheckDatum(field, raster->crs, s->target, grid->centre));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadPixels(void *raster, const Box *window, double values[])
{
  RasterForget(raster);
  return RasterRead(raster, window, true, values);
}

/* A warped raster is sampled about once a pixel, and at least `least` times along the side of a cell. An odd number
 * puts a sample at the centre, so that rasters with one outline have data in the same cells. */
static PixelSource SourceOf(Sampling *s, int least)
{
  const Raster *raster = &s->raster;
  int           samples[2];

  if (!s->warped)
    return (PixelSource){RasterPixels(raster),
                         raster->all,
                         {raster->transform[1] < 0, raster->transform[5] < 0},
                         ReadPixels,
                         &s->raster};
  for (int axis = 0; axis < 2; axis++) {
    const double wanted =
        fmax(2 * floor(0.5 * s->grid->spacing[axis] / fmin(s->side[0], s->side[1]) + 0.25) + 1, least);

    samples[axis] = (int)fmin(fmin(wanted, MOST_SAMPLES), fmax(floor(1e9 / s->grid->cells[axis]), 1));
  }
  return WarpSource(&s->warp, s->grid, samples);
}

static bool CellsArePixels(const Sampling *s)
{
  const Grid pixels = RasterPixels(&s->raster);
  bool       same   = !s->warped;

  for (int axis = 0; axis < 2; axis++) {
    const double edge = GridPosition(&pixels, axis, GridCoordinate(s->grid, axis, 0));

    same &= fabs(s->grid->spacing[axis] / pixels.spacing[axis] - 1) < 1e-9 && fabs(edge - round(edge)) < 1e-6;
  }
  return same;
}

static PetscErrorCode SampleWithCrests(Sampling *s, const Box *box, double values[])
{
  const Box wide = BoxGrow(box, LOSS_MARGIN, &(Box){.count = {s->grid->cells[0], s->grid->cells[1]}});
  double   *bed, (*sill)[2];

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(&s->raster.scratch, (size_t)BoxSize(&wide) * sizeof *bed, &bed));
  PetscCall(ArenaAllocate(&s->raster.scratch, (size_t)BoxSize(&wide) * sizeof *sill, &sill));
  const PixelSource fine = SourceOf(s, 2);
  PetscCall(Resample(&fine, s->grid, &wide, false, NULL, bed, sill));
  const PixelSource source = SourceOf(s, 1);
  if (source.pixels.cells[0] != fine.pixels.cells[0] || source.pixels.cells[1] != fine.pixels.cells[1])
    PetscCall(Resample(&source, s->grid, &wide, false, NULL, bed, NULL));
  FindLostCrests(s->grid, box, &wide, bed, (const double(*)[2])sill, &s->raster.found->lost);
  BoxCopy(&wide, bed, box, values);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The share of a pixel that lies off the grid */
static double ShareOff(const Sampling *s, int column, int row)
{
  double centre[2] = {column + 0.5, row + 0.5}, on = 1;

  WarpToGrid(&s->warp, centre);
  for (int axis = 0; axis < 2; axis++) {
    const double inside = 0.5 * s->grid->cells[axis] * s->grid->spacing[axis];
    const double side = s->warped ? sqrt(s->area) : s->side[axis], off = centre[axis] - s->grid->centre[axis];

    on *= fmax(fmin(off + 0.5 * side, inside) - fmax(off - 0.5 * side, -inside), 0) / side;
  }
  return isnan(centre[0]) ? 1 : on > 1 - 1e-6 ? 0 : 1 - on;
}

/* Each rank looks at the part of the raster that its box is of the grid. */
static PetscErrorCode MeasureOffGrid(Sampling *s, const Box *box)
{
  Raster   *raster = &s->raster;
  const int nx = raster->all.count[0], ny = raster->all.count[1];
  Box       part;
  double   *pixels;

  PetscFunctionBegin;
  if (ShareOff(s, 0, 0) + ShareOff(s, nx - 1, 0) + ShareOff(s, 0, ny - 1) + ShareOff(s, nx - 1, ny - 1) == 0)
    PetscFunctionReturn(PETSC_SUCCESS);
  for (int axis = 0; axis < 2; axis++) {
    const int64_t size = raster->all.count[axis], cells = s->grid->cells[axis];

    part.start[axis] = (int)(box->start[axis] * size / cells);
    part.count[axis] = (int)((box->start[axis] + box->count[axis]) * size / cells) - part.start[axis];
  }
  PetscCall(ArenaAllocate(&raster->scratch, (size_t)part.count[0] * BAND_ROWS * sizeof *pixels, &pixels));
  for (int row = part.start[1]; part.count[0] > 0 && row < part.start[1] + part.count[1]; row += BAND_ROWS) {
    const Box band = BoxOverlap(&part, &(Box){{0, row}, {nx, BAND_ROWS}});

    RasterForget(raster);
    PetscCall(RasterRead(raster, &band, false, pixels));
    for (ptrdiff_t k = 0; k < BoxSize(&band); k++) {
      if (pixels[k] > 0)
        raster->found->off_grid += pixels[k] * s->area * ShareOff(s, BoxCell(&band, k, 0), BoxCell(&band, k, 1));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Sample(Sampling *s, const Box *box, double values[])
{
  const Field *field      = s->raster.field;
  const bool   first_rank = box->start[0] == 0 && box->start[1] == 0;
  const bool   summed     = field->nodata_is_zero;

  PetscFunctionBegin;
  PetscCall(Place(s, first_rank));
  if (first_rank) PetscCall(AsciiGridCheck(field, s->raster.dataset.handle));
  s->raster.found->resampled = !CellsArePixels(s);
  if (field->is_bed && s->raster.found->resampled && !s->visitor && !s->grid->subgrid &&
      s->grid->spacing[0] * s->grid->spacing[1] > 0.5 * s->area) /* finer cells lose nothing */
    PetscFunctionReturn(SampleWithCrests(s, box, values));

  const PixelSource source = SourceOf(s, summed ? 4 : 1); /* so that the edge of a release keeps its volume */
  PetscCall(Resample(&source, s->grid, box, summed, s->visitor, values, NULL));
  if (field->measure == MEASURE_DEPTH && summed && s->grid->dimensions == 2) PetscCall(MeasureOffGrid(s, box));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RasterSample(const Field *field, const Grid *grid, const Box *box, const CellVisitor *visitor,
                            double values[], Findings *found)
{
  Sampling s = {.grid = grid, .visitor = visitor};

  PetscFunctionBegin;
  PetscErrorCode code = RasterOpen(field, &s.raster);
  s.raster.found      = found;
  if (!code) code = Sample(&s, box, values);
  WarpDestroy(&s.warp);
  CrsRelease(s.target);
  CrsRelease(s.assumed);
  PetscCall(RasterClose(&s.raster));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
