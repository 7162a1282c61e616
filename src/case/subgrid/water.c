#include "case/subgrid/water.h"

#include "case/barriers/sample.h"
#include "case/subgrid/neighbours.h"
#include "scheme/cell.h"

typedef struct {
  const Field *field;
  const Patch *patch;
  double      *values;
} Filling;

/* Gives each point its value, which is -infinity where it has none, and NaN where it does not count. The second field
   is the share of a point that polygons cover. */
static double *GivenValues(const Filling *f, const CellPoints *w)
{
  double *given = w->scratch;

  for (int k = 0; k < BoxSize(&w->box); k++) {
    const ptrdiff_t p     = PointInBand(w, k);
    double          value = w->field[0][p];

    if (w->field[1])
      value = !(w->field[1][p] > 0.5) ? NAN : f->field->attribute ? value / w->field[1][p] : f->field->value;
    given[k] = isnan(w->z[k]) ? NAN : isnan(value) ? -INFINITY : value;
  }
  return given;
}

/* This leaves out the points near a line, unless the cell's own basin has no others. */
static void LeaveLines(const CellPoints *w, double given[])
{
  if (LowestClearPoint(w) < 0) return;
  for (int p = 0; p < BoxSize(&w->box); p++) {
    if (IsNearLine(w, p)) given[p] = NAN;
  }
}

/* The values on a part of a cell */
typedef struct {
  double share, sum, least, most;
} Part;

static void AddToPart(double share, double value, Part *part)
{
  part->least = part->share > 0 ? fmin(part->least, value) : value;
  part->most  = part->share > 0 ? fmax(part->most, value) : value;
  part->share += share;
  part->sum += share * value;
}

static double MeanOf(const Part *part)
{
  return part->least == part->most ? part->least : part->sum / part->share;
}

static double ValueAt(const CellPoints *w, int k)
{
  return fmax(w->field[0][PointInBand(w, k)], 0);
}

static bool IsOnCrest(const CellPoints *w, const int cell[], int k)
{
  int beside[4];

  PointNeighbours(w, k, beside);
  for (const int *p = beside; p < beside + 4; p++) {
    if (*p >= 0 && cell[*p] != OWN_CELL) return true;
  }
  return IsNearLine(w, k);
}

/* A field ends at a crest if it is 0 behind that, or leaves the range that a smooth one would keep to. */
static void AverageOwnBasin(void *context, CellPoints *w)
{
  const Filling  *f   = context;
  const ptrdiff_t k   = PatchIndex(f->patch, w->cell[0], w->cell[1]);
  Part            all = {0}, beyond = {0}, own[2] = {all, all}; /* away from any crest, and on one */

  if (f->patch->kind[k] != CELL_INSIDE || isnan(f->values[k])) return;
  for (int p = 0; p < BoxSize(&w->box); p++) {
    if (!isnan(w->z[p])) AddToPart(PointShare(w, p), ValueAt(w, p), &all);
  }
  if (OpenShare(f->patch, k) != 1 && all.share > 0) f->values[k] = MeanOf(&all);
  if (all.least == all.most) return;
  FindSpillLevels(w);
  const int *cell = FindCellsOfPoints(w, -INFINITY);
  for (const int *p = w->order; p < w->order + w->open; p++)
    AddToPart(PointShare(w, *p), ValueAt(w, *p), cell[*p] != OWN_CELL ? &beyond : &own[IsOnCrest(w, cell, *p)]);
  const Part  *kept  = &own[own[0].share == 0];
  const double slack = SMOOTH_RANGES * (kept->most - kept->least);
  if ((beyond.share > 0 && beyond.most == 0) || all.least < kept->least - slack || all.most > kept->most + slack)
    f->values[k] = MeanOf(kept) * (w->is_lane ? 1 - beyond.share / all.share : 1);
}

/* This is the volume on the points that count, under a level or under the given surface if that is NaN. */
static double VolumeOnPoints(const CellPoints *w, const double given[], double level, double *wet_share)
{
  double volume = 0;

  *wet_share = 0;
  for (const int *p = w->order; p < w->order + w->open; p++) {
    const double surface = isnan(level) && given ? given[*p] : level;

    if ((given && isnan(given[*p])) || !(surface > StoringGround(w, *p))) continue;
    volume += PointShare(w, *p) * (surface - StoringGround(w, *p));
    *wet_share += PointShare(w, *p);
  }
  return volume;
}

/* The cell takes the level that holds the water of its own basin. So a surface may end at a crest within it, and a lake
   is level to the bit. Newton's method comes down to that level in a few steps, as the volume is convex. */
static void FillToSurface(void *context, CellPoints *w)
{
  const Filling  *f      = context;
  const ptrdiff_t k      = PatchIndex(f->patch, w->cell[0], w->cell[1]);
  double          lowest = INFINITY, highest = -INFINITY, level = -INFINITY, wet;

  if (f->patch->kind[k] != CELL_INSIDE) return;
  FindSpillLevels(w);
  double *given = GivenValues(f, w);
  LeaveLines(w, given);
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

PetscErrorCode SubgridOwnBasins(const Subgrid *subgrid, const Field *field, const Patch *patch, double values[])
{
  Filling filling = {field, patch, values};

  if (field->kind == FIELD_NUMBER) return PETSC_SUCCESS;
  return SubgridVisitTiles(subgrid, &patch->layout,
                           &(PointVisitor){.field = {field}, .visit = AverageOwnBasin, .context = &filling});
}

PetscErrorCode SubgridWater(const Subgrid *subgrid, const Field *water, bool is_surface, const Patch *patch,
                            double values[])
{
  Filling      filling = {water, patch, values};
  Field        outline = *water;
  PointVisitor visitor = {.field = {water}, .visit = FillToSurface, .context = &filling};

  PetscFunctionBegin;
  outline.value     = 1;
  outline.attribute = NULL;
  if (water->kind == FIELD_POLYGONS && !water->background_given) visitor.field[1] = &outline;
  if (is_surface && water->kind != FIELD_NUMBER)
    PetscFunctionReturn(SubgridVisitTiles(subgrid, &patch->layout, &visitor));
  PetscCall(SubgridOwnBasins(subgrid, water, patch, values));
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) {
    if (patch->kind[k] == CELL_INSIDE)
      values[k] = is_surface ? DepthAtLevel(patch, k, water->value) : values[k] * OpenShare(patch, k);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
