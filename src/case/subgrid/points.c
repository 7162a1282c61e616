#include "case/subgrid/points.h"

#include "case/barriers/sides.h"
#include "io/gis/losses.h"

/* Along the side of a cell: the points of a formula or of a solid, and those between pixels that are no finer than it.
   The second number is odd, so that a cell which is a pixel keeps its crest. */
enum { LATTICE = 10, BETWEEN_PIXELS = 5 };

/* A file is opened anew for each band, so their number is bounded too. */
enum { BAND_POINTS = 1 << 20, MOST_BANDS = 32 };

/* Of a point: a cell that overlaps it by less leaves it out. */
static const double SLIVER = 0.01;

static Grid Subdivided(Grid grid, const int parts[2])
{
  for (int axis = 0; axis < 2 && axis < grid.dimensions; axis++) {
    grid.cells[axis] *= parts[axis];
    grid.spacing[axis] /= parts[axis];
  }
  grid.subgrid = false;
  return grid;
}

/* A lattice reaches a cell beyond the grid, so that a formula has its slope on the sides. */
PetscErrorCode SubgridSetGrid(const Grid *grid, const Grid *dem, const char *place, Subgrid *subgrid)
{
  const Field *solid    = subgrid->solid;
  Grid         wider    = *grid;
  double       ratio[2] = {1, 1};
  int          parts[2] = {1, 1};

  PetscFunctionBegin;
  for (int axis = 0; axis < 2 && axis < grid->dimensions; axis++) {
    if (dem) ratio[axis] = grid->spacing[axis] / dem->spacing[axis];
    CheckInput(ratio[axis] <= MOST_POINTS_ALONG_CELL, "%s: expected at most %d pixels along a cell, found %.6g", place,
               MOST_POINTS_ALONG_CELL, ratio[axis]);
    parts[axis] = (int)fmax(ceil(ratio[axis]), dem && solid->kind == FIELD_NUMBER ? BETWEEN_PIXELS : LATTICE + !!dem);
    wider.cells[axis] += 2;
    CheckInput(fmax((double)wider.cells[axis] * parts[axis], dem ? (double)dem->cells[axis] * LATTICE : 0) < INT_MAX,
               "%s: the terrain has too many points along %c; crop it", place, "xy"[axis]);
  }
  const double least = fmin(ratio[0], ratio[1]);
  const bool   finer = dem && least > 1 + SLIVER;
  const int    split = finer && solid->kind != FIELD_NUMBER ? (int)ceil(LATTICE / least - SLIVER) : 1;

  subgrid->grid   = grid;
  subgrid->pixels = finer ? *dem : Subdivided(wider, parts);
  subgrid->split  = split;
  subgrid->points = Subdivided(subgrid->pixels, (int[]){split, split});
  PetscFunctionReturn(PETSC_SUCCESS);
}

int SubgridPointsAlong(const Subgrid *subgrid, int axis)
{
  return (int)(subgrid->grid->spacing[axis] / subgrid->points.spacing[axis]) + 2;
}

double SubgridReachOfLines(const Subgrid *subgrid)
{
  return CLOSED_GAP * GridLeastSide(subgrid->grid) + 2 * GridDiagonal(&subgrid->points);
}

/* A band has the ground, with and without bodies, a solid, a field and a buffer. */
double SubgridBandBytes(const Subgrid *subgrid)
{
  const Box    points = SubgridPointsIn(subgrid, &(Box){.count = {subgrid->grid->cells[0], subgrid->grid->cells[1]}});
  const double rows =
      fmax((double)points.count[1] / MOST_BANDS, SubgridPointsAlong(subgrid, 1)) + 2 * SubgridPointsAlong(subgrid, 1);

  return 5 * sizeof(double) * rows * points.count[0];
}

/* Returns the position among the points of a cell's lower face. */
static double EdgeOfCell(const Subgrid *subgrid, int axis, int cell)
{
  const double position = GridPosition(&subgrid->points, axis, GridCoordinate(subgrid->grid, axis, cell));

  return fabs(position - round(position)) < SLIVER ? round(position) : position;
}

static Box PointsUnder(const Subgrid *subgrid, const Box *cells, double overlap)
{
  Box points;

  for (int axis = 0; axis < 2; axis++) {
    points.start[axis] = (int)floor(EdgeOfCell(subgrid, axis, cells->start[axis]) + overlap);
    points.count[axis] = (int)(overlap > 0 ? floor : ceil)(
                             EdgeOfCell(subgrid, axis, cells->start[axis] + cells->count[axis]) + overlap) -
                         points.start[axis];
  }
  return points;
}

Box SubgridPointsIn(const Subgrid *subgrid, const Box *cells)
{
  return PointsUnder(subgrid, cells, 0.5);
}

double PointCoordinate(const CellPoints *w, int axis, int position)
{
  const double point = w->box.start[axis] + position;

  if (position < 0 || position >= w->box.count[axis])
    return GridCoordinate(w->subgrid->grid, axis, w->cell[axis] + (position >= 0));
  return GridCoordinate(&w->subgrid->points, axis,
                        0.5 * (fmax(w->edge[axis][0], point) + fmin(w->edge[axis][1], point + 1)));
}

int NearestPoint(const CellPoints *w, const double place[2])
{
  int point[2];

  for (int axis = 0; axis < 2; axis++) {
    const double position = floor(GridPosition(&w->subgrid->points, axis, place[axis]) + 1e-9) - w->box.start[axis];

    point[axis] = (int)fmin(fmax(position, 0), w->box.count[axis] - 1);
  }
  return point[1] * w->box.count[0] + point[0];
}

static void SampleFormula(const Field *field, const Grid *points, const Box *box, double values[])
{
  for (int j = 0; j < box->count[1]; j++) {
    const double y = GridCoordinate(points, 1, box->start[1] + j + 0.5);

    for (int i = 0; i < box->count[0]; i++, values++) {
      if (j > 0 && !field->formula.uses[FORMULA_Y]) *values = values[-box->count[0]];
      else *values = FieldAt(field, GridCoordinate(points, 0, box->start[0] + i + 0.5), y, 0);
    }
  }
}

/* `grid` is that of the points, or is coarser by `split`. `buffer` has room for the band too. */
static PetscErrorCode Sample(const Field *field, const Grid *grid, int split, const Box *band, double buffer[],
                             double values[])
{
  Box box;

  PetscFunctionBegin;
  for (int axis = 0; axis < 2; axis++) {
    box.start[axis] = PetscMax(band->start[axis], 0) / split;
    box.count[axis] = (band->start[axis] + band->count[axis] + split - 1) / split - box.start[axis];
  }
  box = BoxOverlap(&box, &(Box){.count = {grid->cells[0], grid->cells[1]}});
  if (FieldIsPointwise(field)) SampleFormula(field, grid, &box, buffer);
  else if (BoxSize(&box) > 0) PetscCall(FieldSampleUnchecked(field, grid, &box, NULL, buffer, NULL));
  for (int j = band->start[1]; j < band->start[1] + band->count[1]; j++) {
    for (int i = band->start[0]; i < band->start[0] + band->count[0]; i++) {
      double value =
          i >= 0 && j >= 0 && BoxHolds(&box, i / split, j / split) ? buffer[BoxIndex(&box, i / split, j / split)] : NAN;

      if (isnan(value) && field->classes.fills_gaps && !field->is_bed) value = field->classes.fallback;
      *values++ = RangeHolds(field->range, value) ? value : NAN;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  const Subgrid      *subgrid;
  const PointVisitor *visitor;
  double             *buffer, *ground, *natural, *solid, *field[MAX_FRICTION_PARAMETERS];
  CellPoints          points, next;
} Band;

/* A band has the cells about it too. */
static Box WithMargin(const Subgrid *subgrid, const Box *cells)
{
  const Box    about  = {{cells->start[0] - 1, cells->start[1] - (subgrid->grid->dimensions - 1)},
                         {cells->count[0] + 2, cells->count[1] + 2 * (subgrid->grid->dimensions - 1)}};
  const double lines  = subgrid->network->legs > 0 ? SubgridReachOfLines(subgrid) / GridLeastSide(&subgrid->points) : 0;
  const int    margin = PetscMax(PetscMax(subgrid->split, LOSS_MARGIN), (int)ceil(lines));
  Box          box    = PointsUnder(subgrid, &about, 0);

  for (int axis = 0; axis < subgrid->grid->dimensions; axis++) {
    box.start[axis] -= margin;
    box.count[axis] += 2 * margin;
  }
  return box;
}

static PetscErrorCode AllocateCell(Arena *arena, CellPoints *w)
{
  const size_t side[2] = {(size_t)SubgridPointsAlong(w->subgrid, 0), (size_t)SubgridPointsAlong(w->subgrid, 1)};

  PetscFunctionBegin;
  for (int axis = 0; axis < 2; axis++) PetscCall(ArenaAllocate(arena, side[axis] * sizeof(double), &w->share[axis]));
  PetscCall(ArenaAllocate(arena, side[0] * side[1] * sizeof *w->z, &w->z));
  PetscCall(ArenaAllocate(arena, side[0] * side[1] * sizeof *w->spill, &w->spill));
  PetscCall(ArenaAllocate(arena, side[0] * side[1] * sizeof *w->order, &w->order));
  PetscCall(ArenaAllocate(arena, side[0] * side[1] * sizeof *w->bare_spill, &w->bare_spill));
  PetscCall(ArenaAllocate(arena, side[0] * side[1] * sizeof *w->over, &w->over));
  PetscCall(ArenaAllocate(arena, side[0] * side[1] * sizeof *w->leg, (void *)&w->leg));
  PetscCall(ArenaAllocate(arena, side[0] * side[1] * POINT_SCRATCH, &w->scratch));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Allocate(const Box *cells, Arena *arena, Band *b)
{
  const Box    most  = WithMargin(b->subgrid, cells);
  const size_t bytes = (size_t)most.count[0] * (size_t)(most.count[1] + 2) * sizeof(double);
  CellPoints  *w     = &b->points;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(arena, bytes, &b->buffer));
  PetscCall(ArenaAllocate(arena, bytes, &b->ground));
  b->natural = b->ground;
  if (b->subgrid->embankments.stations > 0) PetscCall(ArenaAllocate(arena, bytes, &b->natural));
  if (b->subgrid->solid->kind != FIELD_NUMBER) PetscCall(ArenaAllocate(arena, bytes, &b->solid));
  for (int f = 0; f < MAX_FRICTION_PARAMETERS; f++) {
    if (b->visitor->field[f]) PetscCall(ArenaAllocate(arena, bytes, &b->field[f]));
    w->field[f] = b->field[f];
  }
  w->subgrid    = b->subgrid;
  w->natural    = b->natural;
  w->dimensions = b->subgrid->grid->dimensions;
  w->ground     = b->ground;
  w->solid      = b->solid;
  b->next       = *w;
  w->next       = &b->next;
  PetscCall(AllocateCell(arena, w));
  PetscCall(AllocateCell(arena, w->next));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Read(Band *b, const Box *cells)
{
  const Subgrid *subgrid = b->subgrid;
  const Box     *band    = &b->points.band;

  PetscFunctionBegin;
  b->points.band = b->next.band = WithMargin(subgrid, cells);
  PetscCall(Sample(subgrid->bed, &subgrid->pixels, subgrid->split, band, b->buffer, b->natural));
  if (b->natural != b->ground) {
    PetscCall(PetscArraycpy(b->ground, b->natural, BoxSize(band)));
    EmbankmentsRaise(&subgrid->embankments, &subgrid->points, band, b->ground);
  }
  for (int f = 0; f < MAX_FRICTION_PARAMETERS; f++) {
    if (b->field[f]) PetscCall(Sample(b->visitor->field[f], &subgrid->points, 1, band, b->buffer, b->field[f]));
  }
  if (!b->solid) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Sample(subgrid->solid, &subgrid->points, 1, band, b->buffer, b->solid));
  for (ptrdiff_t k = 0; k < BoxSize(band); k++) b->solid[k] = fmax(b->solid[k], 0);
  const Box counted = BoxOverlap(cells, &b->visitor->counted), own = SubgridPointsIn(subgrid, &counted);
  if (b->visitor->of_solid && BoxSize(&counted) > 0)
    FindLostSolids(&subgrid->points, &own, band, b->solid, band, b->natural, &b->visitor->of_solid->lost);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An open edge of the data must be no wall within a cell, so the ground goes on to the cell's faces. It spreads ring by
   ring, and the lowest prevails, so that no bank closes a channel. */
static void ExtendGround(const CellPoints *w)
{
  const int size  = (int)BoxSize(&w->box);
  int      *queue = w->order, *ring = w->scratch, count = 0;

  for (int k = 0; k < size; k++) {
    ring[k] = isnan(w->z[k]) ? INT_MAX : 0;
    if (ring[k] == 0) queue[count++] = k;
  }
  for (int next = 0, known = count; known < size && next < count; next++) {
    const int k = queue[next];
    int       beside[4];

    PointNeighbours(w, k, beside);
    for (const int *p = beside; p < beside + 4; p++) {
      if (*p < 0 || ring[*p] <= ring[k]) continue;
      if (ring[*p] == INT_MAX) queue[count++] = *p;
      ring[*p] = ring[k] + 1;
      w->z[*p] = fmin(w->z[*p], w->z[k]);
    }
  }
}

static void TakeCell(const int cell[2], double fill, CellPoints *w)
{
  memcpy(w->cell, cell, sizeof w->cell);
  w->fill = fill;
  w->box  = PointsUnder(w->subgrid, &(Box){{cell[0], cell[1]}, {1, 1}}, 0);
  for (int axis = 0; axis < 2; axis++) {
    double *edge = w->edge[axis];

    for (int side = 0; side < 2; side++) edge[side] = EdgeOfCell(w->subgrid, axis, w->cell[axis] + side);
    for (int k = 0, p = w->box.start[axis]; k < w->box.count[axis]; k++, p++)
      w->share[axis][k] = (PetscMin(edge[1], p + 1) - PetscMax(edge[0], p)) / (edge[1] - edge[0]);
  }
  for (int row = 0, k = 0; row < w->box.count[1]; row++) {
    const ptrdiff_t first = BoxIndex(&w->band, w->box.start[0], w->box.start[1] + row);

    for (ptrdiff_t p = first; p < first + w->box.count[0]; p++)
      w->z[k++] = isnan(w->ground[p]) ? w->fill : w->ground[p];
  }
  if (w->subgrid->open_edge) ExtendGround(w);
  for (int k = 0; w->solid && k < BoxSize(&w->box); k++) {
    if (w->solid[PointInBand(w, k)] > 0.5) w->z[k] = NAN;
  }
}

CellPoints *PointsOfNeighbour(const CellPoints *w, const int step[2])
{
  const int *cells = w->subgrid->grid->cells, cell[2] = {w->cell[0] + step[0], w->cell[1] + step[1]};

  if (!BoxHolds(&(Box){.count = {cells[0], cells[1]}}, cell[0], cell[1])) return NULL;
  TakeCell(cell, w->fill, w->next);
  return w->next;
}

static PetscErrorCode VisitBands(const Box *cells, Arena *arena, Band *b)
{
  const Box    row  = WithMargin(b->subgrid, &(Box){{cells->start[0], cells->start[1]}, {cells->count[0], 1}});
  const double each = (double)row.count[0] * SubgridPointsAlong(b->subgrid, 1);
  const int    rows = (int)fmin(ceil(fmax(BAND_POINTS / each, (double)cells->count[1] / MOST_BANDS)), cells->count[1]);

  PetscFunctionBegin;
  PetscCall(Allocate(&(Box){{cells->start[0], cells->start[1]}, {cells->count[0], rows}}, arena, b));
  for (int first = 0; first < cells->count[1]; first += rows) {
    const Box band = BoxOverlap(cells, &(Box){{cells->start[0], cells->start[1] + first}, {cells->count[0], rows}});

    PetscCall(Read(b, &band));
    for (ptrdiff_t k = 0; k < BoxSize(&band); k++) {
      const int cell[2] = {BoxCell(&band, k, 0), BoxCell(&band, k, 1)};

      if (b->visitor->only && !LayoutHolds(b->visitor->only, cell[0], cell[1])) continue;
      TakeCell(cell, b->visitor->fill ? b->visitor->fill(b->visitor->context, cell) : NAN, &b->points);
      b->visitor->visit(b->visitor->context, &b->points);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SubgridVisit(const Subgrid *subgrid, const Box *cells, const PointVisitor *visitor)
{
  Arena arena = NULL;

  PetscFunctionBegin;
  if (BoxSize(cells) == 0) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscErrorCode code = VisitBands(cells, &arena, &(Band){.subgrid = subgrid, .visitor = visitor});
  PetscCall(ArenaFree(&arena));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode VisitWindow(void *band, const Box *window)
{
  return SubgridVisit(((Band *)band)->subgrid, window, ((Band *)band)->visitor);
}

PetscErrorCode SubgridVisitTiles(const Subgrid *subgrid, const Layout *layout, const PointVisitor *visitor)
{
  PointVisitor own = *visitor;

  own.only = layout;
  return LayoutVisit(layout, COVER_BLOCKS, VisitWindow, &(Band){.subgrid = subgrid, .visitor = &own});
}
