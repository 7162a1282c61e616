#include "stored/window.h"

#include "diagnostics/quantity.h"
#include "scheme/limiters.h"

/* `values` is room for one field. */
static PetscErrorCode ReadColumns(const Stored *stored, double values[], const StoredWindow *w)
{
  const ptrdiff_t size = BoxSize(&w->box);

  PetscFunctionBegin;
  PetscCall(StoredRead(stored, "bed", false, &w->box, values));
  for (ptrdiff_t k = 0; k < size; k++) w->column[k] = (StoredColumn){.bed = values[k], .gamma2 = 1};
  for (int axis = 0; StoredHas(stored, "slope_x") && axis < 2; axis++) {
    PetscCall(StoredRead(stored, axis ? "slope_y" : "slope_x", false, &w->box, values));
    for (ptrdiff_t k = 0; k < size; k++) w->column[k].gamma2 += values[k] * values[k];
  }
  PetscCall(StoredRead(stored, "h", false, &w->box, values));
  for (ptrdiff_t k = 0; k < size; k++) {
    CheckInput(RangeHolds(NON_NEGATIVE, values[k]), "%s is damaged: it has a depth of %.6g", stored->path, values[k]);
    w->column[k].h = isnan(w->column[k].bed) ? 0 : values[k] / sqrt(w->column[k].gamma2);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The gentler of the rises to the wet neighbours, so that a step at a weir or a bore is not taken for a slope */
static double SurfaceRise(const StoredWindow *w, double dry_depth, ptrdiff_t k, int axis)
{
  const StoredColumn *own  = &w->column[k];
  double              rise = NAN;

  for (int step = -1; step <= 1; step += 2) {
    const int i = BoxCell(&w->box, k, 0) + (axis == 0) * step, j = BoxCell(&w->box, k, 1) + (axis == 1) * step;
    const StoredColumn *other = BoxHolds(&w->box, i, j) ? &w->column[BoxIndex(&w->box, i, j)] : NULL;

    if (!other || other->h <= dry_depth) continue;
    const double next = step * ((other->h - own->h) + (other->bed - own->bed));
    rise              = isnan(rise) ? next : Minmod(rise, next);
  }
  return isnan(rise) ? 0 : rise;
}

static PetscErrorCode ReadCarried(const Stored *stored, const ProfileMap *map, const StoredWindow *w)
{
  const ptrdiff_t size = BoxSize(&w->box);

  PetscFunctionBegin;
  for (int v = 0; v < w->carried; v++) {
    const int      axis = v / map->from, mode = v % map->from;
    const Quantity what = axis >= 2 ? (Quantity){QUANTITY_TURBULENCE, v - 2 * map->from, 0}
                                    : (Quantity){map->layered ? QUANTITY_LAYER : QUANTITY_MOMENT, axis, mode};

    if (what.kind != QUANTITY_LAYER || mode == 0)
      PetscCall(StoredRead(stored, NameOf(what).text, what.kind == QUANTITY_LAYER, &w->box, w->values + v * size));
  }
  for (ptrdiff_t k = 0; k < w->carried * size; k++)
    CheckInput(isfinite(w->values[k]), "%s is damaged: it has values that are not finite", stored->path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StoredWindowRead(const Stored *stored, const ProfileMap *map, double dry_depth, Arena *arena,
                                StoredWindow *window)
{
  const size_t size = (size_t)BoxSize(&window->box);

  PetscFunctionBegin;
  if (size == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ArenaAllocate(arena, size * sizeof *window->column, &window->column));
  PetscCall(ArenaAllocate(arena, size * (size_t)window->carried * sizeof *window->values, &window->values));
  PetscCall(ReadColumns(stored, window->values, window));
  PetscCall(ReadCarried(stored, map, window));
  for (ptrdiff_t k = 0; k < (ptrdiff_t)size; k++) {
    StoredColumn *own = &window->column[k];

    for (int axis = 0; own->h > dry_depth && axis < 2; axis++)
      own->rise[axis] = SurfaceRise(window, dry_depth, k, axis);
    own->sheet = own->h <= dry_depth || fabs(own->rise[0]) + fabs(own->rise[1]) > own->h;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
