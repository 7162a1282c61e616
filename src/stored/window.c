#include "stored/window.h"

#include "diagnostics/quantity.h"
#include "scheme/limiters.h"

/* A cell of sub-grid terrain is taken for a column on its lowest ground, as wide as its volume needs. A level in single
   precision may lie too low for that. */
static PetscErrorCode ReadPools(const Stored *stored, double values[], const StoredWindow *w)
{
  double *level = values + BoxSize(&w->box);

  PetscFunctionBegin;
  PetscCall(StoredRead(stored, "lowest_bed", false, &w->box, values));
  PetscCall(StoredRead(stored, "level", false, &w->box, level));
  for (ptrdiff_t k = 0; k < BoxSize(&w->box); k++) {
    StoredColumn *own = &w->column[k];

    own->bed = values[k];
    if (own->mean_h == 0) continue;
    CheckInput(isfinite(level[k]), "%s is damaged: it has values that are not finite", stored->path);
    own->h               = fmax(level[k] - own->bed, own->mean_h);
    own->volume_fraction = own->mean_h / own->h;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `values` is room for two fields. */
static PetscErrorCode ReadColumns(const Stored *stored, double values[], const StoredWindow *w)
{
  const ptrdiff_t size   = BoxSize(&w->box);
  double         *gamma2 = values + size;

  PetscFunctionBegin;
  PetscCall(StoredReadGamma2(stored, &w->box, values, gamma2));
  PetscCall(StoredRead(stored, "bed", false, &w->box, values));
  for (ptrdiff_t k = 0; k < size; k++)
    w->column[k] = (StoredColumn){.bed = values[k], .gamma2 = gamma2[k], .volume_fraction = 1};
  if (StoredHas(stored, "open_share")) {
    PetscCall(StoredRead(stored, "open_share", false, &w->box, values));
    for (ptrdiff_t k = 0; k < size; k++) w->column[k].volume_fraction = values[k];
  }
  PetscCall(StoredRead(stored, "h", false, &w->box, values));
  for (ptrdiff_t k = 0; k < size; k++) {
    CheckInput(RangeHolds(NON_NEGATIVE, values[k]), "%s is damaged: it has a depth of %.6g", stored->path, values[k]);
    w->column[k].h      = isnan(w->column[k].bed) ? 0 : values[k] / sqrt(w->column[k].gamma2);
    w->column[k].mean_h = w->column[k].h;
  }
  if (StoredHas(stored, "lowest_bed")) PetscCall(ReadPools(stored, values, w));
  PetscFunctionReturn(PETSC_SUCCESS);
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

/* Of the face to the next column */
static double SillBetween(const StoredWindow *w, int i, int j, const int step[2])
{
  return OverlayAt(w->basins, i + PetscMin(step[0], 0), j + PetscMin(step[1], 0))->sill[step[1] != 0];
}

/* Tells whether that face stands above the higher water, which would otherwise cover both grounds. */
static bool HasCrestBetween(const StoredWindow *w, int i, int j, const int step[2])
{
  const StoredColumn *own   = &w->column[BoxIndex(&w->box, i, j)],
                     *other = &w->column[BoxIndex(&w->box, i + step[0], j + step[1])];
  const double level        = fmax(own->bed + own->h, other->bed + other->h);

  return step[0] * step[1] == 0 && SillBetween(w, i, j, step) > level && level > fmax(own->bed, other->bed);
}

/* The column that lies `step` cells from the k-th, or NULL if that is outside the domain or behind a crest */
static const StoredColumn *Beside(const Case *c, const Stored *stored, const StoredWindow *w, ptrdiff_t k,
                                  const int step[2])
{
  const int i = BoxCell(&w->box, k, 0), j = BoxCell(&w->box, k, 1);

  if (!BoxHolds(&w->box, i + step[0], j + step[1])) return NULL;
  const StoredColumn *other   = &w->column[BoxIndex(&w->box, i + step[0], j + step[1])];
  const double        here[2] = {stored->centres[0][i], stored->centres[1][j]},
               there[2]       = {stored->centres[0][i + step[0]], stored->centres[1][j + step[1]]};
  return isnan(other->bed) || (w->basins ? HasCrestBetween(w, i, j, step) : NetworkSeparates(&c->network, here, there))
             ? NULL
             : other;
}

/* The gentler of the rises to the wet neighbours, so that a step at a weir or a bore is not taken for a slope */
static double SurfaceRise(const Case *c, const Stored *stored, const StoredWindow *w, ptrdiff_t k, int axis)
{
  const StoredColumn *own  = &w->column[k];
  double              rise = NAN;

  for (int step = -1; step <= 1; step += 2) {
    const StoredColumn *other = Beside(c, stored, w, k, (int[]){(axis == 0) * step, (axis == 1) * step});

    if (!other || other->h <= c->dry_depth) continue;
    const double next = step * ((other->h - own->h) + (other->bed - own->bed));
    rise              = isnan(rise) ? next : Minmod(rise, next);
  }
  return isnan(rise) ? 0 : rise;
}

static void FindShore(const Case *c, const Stored *stored, const StoredWindow *w, ptrdiff_t k)
{
  StoredColumn *own = &w->column[k];

  for (int n = 0; n < 9; n++) {
    const int           step[2] = {n % 3 - 1, n / 3 - 1};
    const StoredColumn *other   = n == 4 ? NULL : Beside(c, stored, w, k, step);

    if (!other) continue;
    own->shore |= !other->deep;
    if (step[0] == 0 || step[1] == 0)
      own->spills |= other->h + (other->bed - own->bed) < (other->deep ? 0 : own->h - c->dry_depth);
  }
}

/* A dry face is a shore too. A puddle that has no deep neighbour does not count as dammed. */
static void FindCrests(const StoredWindow *w, int i, int j)
{
  StoredColumn *own   = &w->column[BoxIndex(&w->box, i, j)];
  bool          crest = false, joined = false;

  for (int face = 0; w->basins && face < 4; face++) {
    const int sign = face % 2 ? 1 : -1, step[2] = {(face < 2) * sign, (face >= 2) * sign};

    if (!BoxHolds(&w->box, i + step[0], j + step[1])) continue;
    own->shore |= SillBetween(w, i, j, step) > own->bed + own->h;
    if (HasCrestBetween(w, i, j, step)) crest = true;
    else joined |= w->column[BoxIndex(&w->box, i + step[0], j + step[1])].deep;
  }
  own->dammed = crest && joined;
}

void StoredWindowSurvey(const Case *c, const Stored *stored, const StoredWindow *window)
{
  for (ptrdiff_t k = 0; k < BoxSize(&window->box); k++) {
    StoredColumn *own = &window->column[k];

    if (own->h <= c->dry_depth) continue;
    for (int axis = 0; axis < 2; axis++) own->rise[axis] = SurfaceRise(c, stored, window, k, axis);
    own->deep = fabs(own->rise[0]) + fabs(own->rise[1]) <= own->h;
  }
  for (ptrdiff_t k = 0; k < BoxSize(&window->box); k++) {
    if (!window->column[k].deep) continue;
    FindShore(c, stored, window, k);
    FindCrests(window, BoxCell(&window->box, k, 0), BoxCell(&window->box, k, 1));
  }
}

PetscErrorCode StoredWindowRead(const Stored *stored, const ProfileMap *map, Arena *arena, StoredWindow *window)
{
  const size_t size = (size_t)BoxSize(&window->box);

  PetscFunctionBegin;
  if (size == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ArenaAllocate(arena, size * sizeof *window->column, &window->column));
  PetscCall(
      ArenaAllocate(arena, size * (size_t)PetscMax(window->carried, 2) * sizeof *window->values, &window->values));
  PetscCall(ReadColumns(stored, window->values, window));
  PetscCall(ReadCarried(stored, map, window));
  PetscFunctionReturn(PETSC_SUCCESS);
}
