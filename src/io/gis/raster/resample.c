#include "io/gis/raster/resample.h"

#include "base/arena.h"

enum { BAND_ROWS = 64, BAND_PIXELS = 1 << 19 };

/* The pixels first..last - 1 that a cell draws on along one axis: those under a window lower..upper */
typedef struct {
  double lower, upper;
  double own[2]; /* the cell's edges, which may lie within the window */
  int    first, last, centre;
} Footprint;

/* A weighted mean, kept as departures from its first term so that a constant comes out exactly */
typedef struct {
  double first, sum, weight;
  double covered; /* the share of the cell that has data */
  bool   has_centre;
} Mean;

typedef struct {
  const PixelSource *source;
  Box                needed, band; /* of pixels */
  double            *pixels;       /* of the band */
  double            *highest;      /* in each column, within the row of cells */
  Footprint         *columns;
  Mean              *means;
  const CellVisitor *visitor;
  double            *kept; /* for that: the pixels of the row of cells */
} Sampler;

/* In the source's own direction; edges that agree but for rounding are made to agree. */
static double PixelPosition(const PixelSource *source, int axis, double coordinate)
{
  const double ascending = GridPosition(&source->pixels, axis, coordinate);
  const double position  = source->reversed[axis] ? source->pixels.cells[axis] - ascending : ascending;

  return fabs(position - round(position)) < 1e-6 ? round(position) : position;
}

/* A window never narrower than a pixel turns the average into linear interpolation. */
static Footprint FootprintOf(const PixelSource *source, const Grid *grid, int axis, int cell)
{
  const double centre = GridCoordinate(grid, axis, cell + 0.5), size = source->pixels.cells[axis];
  const double start = source->extent.start[axis], end = start + source->extent.count[axis];
  const double half = 0.5 * fmax(grid->spacing[axis], source->pixels.spacing[axis]);
  const double a = PixelPosition(source, axis, centre - half), b = PixelPosition(source, axis, centre + half);
  Footprint    print = {.lower = fmin(a, b), .upper = fmax(a, b)};

  for (int side = 0; side < 2; side++)
    print.own[side != source->reversed[axis]] = PixelPosition(source, axis, GridCoordinate(grid, axis, cell + side));
  print.first  = (int)fmin(fmax(floor(print.lower), start), end);
  print.last   = (int)fmin(fmax(ceil(print.upper), start), end);
  print.centre = (int)fmin(fmax(floor(PixelPosition(source, axis, centre)), -1), size);
  return print;
}

static double Share(double lower, double upper, int pixel)
{
  return PetscMax(PetscMin(upper, pixel + 1) - PetscMax(lower, pixel), 0) / (upper - lower);
}

static double Conclude(const Mean *mean, bool absent_is_zero, bool subgrid)
{
  if (absent_is_zero || subgrid ? !(mean->covered > 1e-9) : !mean->has_centre) return NAN;
  return (mean->first + mean->sum / mean->weight) * (absent_is_zero && mean->covered < 1 - 1e-9 ? mean->covered : 1);
}

static PetscErrorCode GetRow(Sampler *s, int row, const double **pixels)
{
  PetscFunctionBegin;
  if (row < s->band.start[1] || row >= s->band.start[1] + s->band.count[1]) {
    const int rows = PetscMax(1, PetscMin(BAND_ROWS, BAND_PIXELS / s->needed.count[0]));

    s->band = BoxOverlap(&s->needed, &(Box){{0, row - (rows > 1)}, {INT_MAX, rows}}); /* the next cell may step back */
    PetscCall(s->source->read(s->source->context, &s->band, s->pixels));
  }
  *pixels = s->pixels + BoxIndex(&s->band, s->band.start[0], row);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void AddRow(const Footprint *rows, int row, const Footprint *columns, const double pixels[], Mean *mean)
{
  const double weight = Share(rows->lower, rows->upper, row), own = Share(rows->own[0], rows->own[1], row);

  for (int p = columns->first; p < columns->last; p++) {
    const double value = pixels[p - columns->first], share = weight * Share(columns->lower, columns->upper, p);

    if (isnan(value)) continue;
    mean->has_centre |= row == rows->centre && p == columns->centre;
    mean->covered += own * Share(columns->own[0], columns->own[1], p);
    if (mean->weight == 0) mean->first = value;
    if (value != mean->first) mean->sum += share * (value - mean->first);
    mean->weight += share;
  }
}

static double Extreme(double (*choose)(double, double), const double values[], int count)
{
  double extreme = NAN;

  for (int k = 0; k < count; k++) extreme = choose(extreme, values[k]);
  return extreme;
}

static PetscErrorCode SampleRow(Sampler *s, const Footprint *rows, int nx, double (*sill)[2])
{
  const int     first = s->needed.start[0], width = s->needed.count[0];
  const double *pixels = NULL;

  PetscFunctionBegin;
  PetscCall(PetscArrayzero(s->means, nx));
  for (int i = 0; sill && i < nx; i++) sill[i][0] = NAN;
  for (int p = 0; sill && p < width; p++) s->highest[p] = NAN;
  for (int row = rows->first; row < rows->last && width > 0; row++) {
    PetscCall(GetRow(s, row, &pixels));
    if (s->kept) PetscCall(PetscArraycpy(s->kept + (ptrdiff_t)(row - rows->first) * width, pixels, width));
    for (int i = 0; i < nx; i++) {
      const Footprint *columns = &s->columns[i];
      const double    *under   = pixels + (columns->first - first);

      AddRow(rows, row, columns, under, &s->means[i]);
      if (sill) sill[i][0] = fmin(sill[i][0], Extreme(fmax, under, columns->last - columns->first));
    }
    for (int p = 0; sill && p < width; p++) s->highest[p] = fmax(s->highest[p], pixels[p]);
  }
  for (int i = 0; sill && i < nx; i++)
    sill[i][1] = Extreme(fmin, s->highest + (s->columns[i].first - first), s->columns[i].last - s->columns[i].first);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void VisitRow(const Sampler *s, const Footprint *rows, const Box *box, int j)
{
  const Grid *grid = &s->source->pixels;

  for (int i = 0; i < box->count[0]; i++) {
    const Footprint *print[2] = {&s->columns[i], rows};
    Samples          pixels = {.value = s->kept + (print[0]->first - s->needed.start[0]), .stride = s->needed.count[0]};

    for (int axis = 0; axis < 2; axis++) {
      const bool   reversed = s->source->reversed[axis];
      const double first    = print[axis]->first + 0.5;

      pixels.count[axis] = print[axis]->last - print[axis]->first;
      pixels.first[axis] = GridCoordinate(grid, axis, reversed ? grid->cells[axis] - first : first);
      pixels.step[axis]  = reversed ? -grid->spacing[axis] : grid->spacing[axis];
    }
    if (pixels.count[0] > 0 && pixels.count[1] > 0)
      s->visitor->visit_pixels(s->visitor->context, box->start[0] + i, box->start[1] + j, &pixels);
  }
}

static PetscErrorCode Prepare(Sampler *s, const Grid *grid, const Box *box, Arena *arena)
{
  const size_t nx = (size_t)box->count[0];

  PetscFunctionBegin;
  for (int axis = 0; axis < 2; axis++) {
    const Footprint a = FootprintOf(s->source, grid, axis, box->start[axis]),
                    b = FootprintOf(s->source, grid, axis, box->start[axis] + box->count[axis] - 1);

    s->needed.start[axis] = PetscMin(a.first, b.first);
    s->needed.count[axis] = PetscMax(a.last, b.last) - s->needed.start[axis];
  }
  const size_t width = (size_t)s->needed.count[0];
  PetscCall(ArenaAllocate(arena, nx * sizeof *s->columns, &s->columns));
  PetscCall(ArenaAllocate(arena, nx * sizeof *s->means, &s->means));
  PetscCall(ArenaAllocate(arena, width * sizeof *s->highest, &s->highest));
  PetscCall(
      ArenaAllocate(arena, PetscMax(width, PetscMin(BAND_ROWS * width, BAND_PIXELS)) * sizeof *s->pixels, &s->pixels));
  const size_t rows = (size_t)fmin(grid->spacing[1] / s->source->pixels.spacing[1] + 3, s->needed.count[1]);
  if (s->visitor) PetscCall(ArenaAllocate(arena, rows * width * sizeof *s->kept, &s->kept));
  for (int i = 0; i < box->count[0]; i++) s->columns[i] = FootprintOf(s->source, grid, 0, box->start[0] + i);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode Resample(const PixelSource *source, const Grid *grid, const Box *box, bool absent_is_zero,
                        const CellVisitor *visitor, double values[], double (*sill)[2])
{
  Sampler sampler = {.source = source, .visitor = visitor && visitor->visit_pixels ? visitor : NULL};
  Arena   scratch = NULL;

  PetscFunctionBegin;
  PetscErrorCode code = Prepare(&sampler, grid, box, &scratch);
  for (int step = 0; !code && step < box->count[1]; step++) {
    const int       j     = source->reversed[1] ? box->count[1] - 1 - step : step; /* in the order of the file */
    const ptrdiff_t start = (ptrdiff_t)j * box->count[0];
    const Footprint rows  = FootprintOf(source, grid, 1, box->start[1] + j);

    code = SampleRow(&sampler, &rows, box->count[0], sill ? sill + start : NULL);
    for (int i = 0; i < box->count[0]; i++)
      values[start + i] = Conclude(&sampler.means[i], absent_is_zero, grid->subgrid);
    if (!code && sampler.visitor) VisitRow(&sampler, &rows, box, j);
  }
  PetscCall(ArenaFree(&scratch));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
