#include "case/subgrid/water.h"

#include "case/barriers/sides.h"
#include "case/subgrid/basins.h"
#include "scheme/cell.h"

typedef struct {
  const Subgrid *subgrid;
  const Field   *water;
  const Network *network;
  const Box     *box;
  const Patch   *patch;
  double        *values;
} Filling;

/* Beside a barrier, only the points on the side of the cell's centre tell of its water. This closes the others. */
static void KeepOwnSide(const Filling *f, const CellPoints *w, double given[])
{
  const Grid  *grid = f->subgrid->grid, *points = &f->subgrid->points;
  const double centre[2] = {GridCoordinate(grid, 0, w->cell[0] + 0.5), GridCoordinate(grid, 1, w->cell[1] + 0.5)};

  if (!NetworkIsNear(f->network, centre, GridDiagonal(grid))) return;
  for (int k = 0; k < BoxSize(&w->box); k++) {
    const double point[2] = {BoxCentre(points, &w->box, k, 0), BoxCentre(points, &w->box, k, 1)};

    if (!IsOnOwnSide(f->network, centre, point, 0.5 * GridDiagonal(points) / GridLeastSide(grid))) given[k] = NAN;
  }
}

/* Gives each point its value, which is -infinity where it has none, and NaN where it does not count. The second field
   is the share of a point that polygons cover. */
static double *GivenValues(const Filling *f, const CellPoints *w)
{
  double *given = w->scratch;

  for (int k = 0; k < BoxSize(&w->box); k++) {
    const ptrdiff_t p     = PointInBand(w, k);
    double          value = w->field[0][p];

    if (w->field[1])
      value = !(w->field[1][p] > 0.5) ? NAN : f->water->attribute ? value / w->field[1][p] : f->water->value;
    given[k] = isnan(w->z[k]) ? NAN : isnan(value) ? -INFINITY : value;
  }
  KeepOwnSide(f, w, given);
  return given;
}

static void SpreadDepth(void *context, CellPoints *w)
{
  const Filling  *f    = context;
  const ptrdiff_t k    = BoxIndex(f->box, w->cell[0], w->cell[1]);
  const double    open = OpenShare(f->patch, k);
  double          sum = 0, share = 0;

  if (open == 1) return;
  const double *given = GivenValues(f, w);
  for (int p = 0; p < BoxSize(&w->box); p++) {
    if (isnan(given[p])) continue;
    sum += PointShare(w, p) * fmax(given[p], 0);
    share += PointShare(w, p);
  }
  f->values[k] = open * (share > 0 ? sum / share : fmax(f->values[k], 0));
}

/* This is the volume on the points that count, under a level or under the given surface if that is NaN. */
static double VolumeOnPoints(const CellPoints *w, const double given[], double level, double *wet_share)
{
  double volume = 0;

  *wet_share = 0;
  for (const int *p = w->order; p < w->order + w->open; p++) {
    const double surface = isnan(level) && given ? given[*p] : level;

    if ((given && isnan(given[*p])) || !(surface > w->z[*p])) continue;
    volume += PointShare(w, *p) * (surface - w->z[*p]);
    *wet_share += PointShare(w, *p);
  }
  return volume;
}

/* The cell takes the level that holds the water of its own basin. So a surface may end at a crest within it, and a lake
   is level to the bit. Newton's method comes down to that level in a few steps, as the volume is convex. */
static void FillToSurface(void *context, CellPoints *w)
{
  const Filling  *f      = context;
  const ptrdiff_t k      = BoxIndex(f->box, w->cell[0], w->cell[1]);
  double          lowest = INFINITY, highest = -INFINITY, level = -INFINITY, wet;

  if (f->patch->kind[k] != CELL_INSIDE) return;
  FindSpillLevels(w);
  double *given = GivenValues(f, w);
  for (int p = 0; p < BoxSize(&w->box); p++) {
    lowest  = fmin(lowest, given[p]);
    highest = fmax(highest, given[p]);
    if (IsBehindCrest(w, p) && !(given[p] > w->spill[p])) given[p] = NAN;
    if (given[p] > w->z[p]) level = fmax(level, given[p]);
  }
  if (lowest >= highest) {
    f->values[k] = DepthAtLevel(f->patch, k, lowest == highest ? lowest : f->values[k]);
    return;
  }
  const double volume = VolumeOnPoints(w, given, NAN, &wet), top = level;
  for (double excess;
       (excess = VolumeOnPoints(w, given, level, &wet) - volume) > 1e-12 * volume && level - excess / wet < level;)
    level -= excess / wet;
  f->values[k] = level == top ? DepthAtLevel(f->patch, k, level) : VolumeOnPoints(w, NULL, level, &wet);
}

/* The mean of a depth over an open cell is its volume already. */
static bool AnyIsPartlyClosed(const Patch *patch)
{
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) {
    if (patch->kind[k] == CELL_INSIDE && OpenShare(patch, k) != 1) return true;
  }
  return false;
}

PetscErrorCode SubgridWater(const Subgrid *subgrid, const Field *water, bool is_surface, const Network *network,
                            const Box *box, const Patch *patch, double values[])
{
  Filling      filling = {subgrid, water, network, box, patch, values};
  Field        outline = *water;
  PointVisitor visitor = {.field = {water}, .visit = is_surface ? FillToSurface : SpreadDepth, .context = &filling};

  PetscFunctionBegin;
  for (ptrdiff_t k = 0; water->kind == FIELD_NUMBER && k < BoxSize(box); k++) {
    if (patch->kind[k] != CELL_INSIDE) continue;
    values[k] = is_surface ? DepthAtLevel(patch, k, water->value) : water->value * OpenShare(patch, k);
  }
  outline.value     = 1;
  outline.attribute = NULL;
  if (is_surface && water->kind == FIELD_POLYGONS && !water->background_given) visitor.field[1] = &outline;
  if (water->kind != FIELD_NUMBER && (is_surface || AnyIsPartlyClosed(patch)))
    PetscCall(SubgridVisit(subgrid, box, &visitor));
  PetscFunctionReturn(PETSC_SUCCESS);
}
