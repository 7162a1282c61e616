#include "case/subgrid/basins.h"

typedef struct {
  double z;
  int    point;
} Ranked;

/* The points below the level so far that join on to each other. It has the sums of 1, z and z^2 over those along each
   face, and over all of them. */
typedef struct {
  int    parent, seed;
  double sum[5][3];
} Basin;

/* These lie in the cell's scratch. */
typedef struct {
  Basin  *basins;
  Ranked *ranked[2];
  int    *basin, *rank; /* of each point; the first is -1 above the level so far */
} Flood;
_Static_assert(sizeof(Basin) / 2 + 2 * sizeof(Ranked) + 2 * sizeof(int) + sizeof(Basin) / 4 <= POINT_SCRATCH,
               "it fits");

/* No two points beside each other both start a basin. */
static Flood FloodIn(const CellPoints *w)
{
  const ptrdiff_t size = BoxSize(&w->box);
  Flood           f    = {.basins = w->scratch};

  f.ranked[0] = (Ranked *)(f.basins + (size + 1) / 2);
  f.ranked[1] = f.ranked[0] + size;
  f.basin     = (int *)(f.ranked[1] + size);
  f.rank      = f.basin + size;
  return f;
}

/* A merge sort keeps equal heights in their order, and is three times as fast here as qsort(). */
static void Sort(CellPoints *w, const Flood *f)
{
  Ranked *from = f->ranked[0], *to = f->ranked[1];
  int     count = 0;

  for (int k = 0; k < BoxSize(&w->box); k++) {
    if (!isnan(w->z[k])) from[count++] = (Ranked){w->z[k], k};
  }
  for (int width = 1; width < count; width *= 2) {
    Ranked *merged = to;

    for (int first = 0; first < count; first += 2 * width) {
      const int middle = PetscMin(first + width, count), last = PetscMin(middle + width, count);
      int       a = first, b = middle;

      while (a < middle && b < last) {
        const int second = from[b].z < from[a].z;

        *to++ = from[second ? b : a];
        a += 1 - second;
        b += second;
      }
      while (a < middle) *to++ = from[a++];
      while (b < last) *to++ = from[b++];
    }
    to   = from;
    from = merged;
  }
  w->open = count;
  for (int k = 0; k < count; k++) f->rank[w->order[k] = from[k].point] = k;
}

static int Root(Basin basins[], int b)
{
  while (basins[b].parent != b) b = basins[b].parent = basins[basins[b].parent].parent;
  return b;
}

/* Water that crosses a cell needs two faces, so the second largest sum of d^2 along a face counts. That over the whole
   basin decides between those that have no two. */
static double Importance(const Basin *basin, double level)
{
  double squares[5], most = 0, second = 0;

  for (int k = 0; k < 5; k++) squares[k] = (basin->sum[k][0] * level - 2 * basin->sum[k][1]) * level + basin->sum[k][2];
  for (int face = 0; face < 4; face++) {
    second = PetscMax(second, PetscMin(most, squares[face]));
    most   = PetscMax(most, squares[face]);
  }
  return second + 1e-6 * squares[4];
}

/* Returns the one that takes in the other, and keeps its seed. */
static int Merge(Basin basins[], int a, int b, double level)
{
  if (a == b) return a;
  const int kept = Importance(&basins[b], level) > Importance(&basins[a], level) ? b : a, lost = a + b - kept;

  for (int k = 0; k < 15; k++) basins[kept].sum[k / 3][k % 3] += basins[lost].sum[k / 3][k % 3];
  basins[lost].parent = kept;
  return kept;
}

/* Raises the level point by point, and returns the lowest point of the cell's own basin; or -1 if it has no other. */
static int FindSeed(const CellPoints *w, const Flood *f)
{
  const double lowest = w->z[w->order[0]];
  int          count  = 0, beside[4];

  for (int k = 0; k < BoxSize(&w->box); k++) f->basin[k] = -1;
  for (const int *k = w->order; k < w->order + w->open; k++) {
    const double z   = w->z[*k] - lowest;
    int          own = -1;

    PointNeighbours(w, *k, beside);
    for (int side = 0; side < 4; side++) {
      if (beside[side] < 0 || f->basin[beside[side]] < 0) continue;
      const int other = Root(f->basins, f->basin[beside[side]]);

      own = own < 0 ? other : Merge(f->basins, own, other, z);
    }
    if (own < 0) own = count++, f->basins[own] = (Basin){.parent = own, .seed = *k};
    f->basin[*k] = own;
    for (int part = 0; part < 5; part++) {
      double *sum = f->basins[own].sum[part];

      if (part < 4 && (beside[part] >= 0 || part / 2 >= w->dimensions)) continue;
      sum[0] += 1;
      sum[1] += z;
      sum[2] += z * z;
    }
  }
  const double above_all = 2 * (w->z[w->order[w->open - 1]] - lowest) + 1;
  int          best      = Root(f->basins, 0);
  for (int b = 0; b < count; b++) {
    if (f->basins[b].parent == b && Importance(&f->basins[b], above_all) > Importance(&f->basins[best], above_all))
      best = b;
  }
  return count > 1 ? f->basins[best].seed : -1;
}

/* The water that has reached a point goes on to all that is no higher and joins on to it. */
static void Spill(CellPoints *w, const Flood *f, int from)
{
  int *stack = f->basin, count = 0, beside[4];

  w->spill[stack[count++] = from] = w->z[from];
  while (count > 0) {
    PointNeighbours(w, stack[--count], beside);
    for (int side = 0; side < 4; side++) {
      const int k = beside[side];

      if (k >= 0 && !isnan(w->z[k]) && isnan(w->spill[k]) && f->rank[k] < f->rank[from])
        w->spill[stack[count++] = k] = w->z[from];
    }
  }
}

void FindSpillLevels(CellPoints *w)
{
  const Flood f = FloodIn(w);
  int         beside[4], reached = 0;

  Sort(w, &f);
  const int seed = w->open > 0 ? FindSeed(w, &f) : -1;
  for (int k = 0; k < BoxSize(&w->box); k++) w->spill[k] = seed < 0 ? w->z[k] : NAN;
  if (seed < 0) return;
  for (const int *k = w->order; k < w->order + w->open; k++) {
    bool joins = *k == seed;

    PointNeighbours(w, *k, beside);
    for (int side = 0; side < 4; side++) joins |= beside[side] >= 0 && !isnan(w->spill[beside[side]]);
    if (joins) Spill(w, &f, *k);
  }
  for (const int *k = w->order; k < w->order + w->open; k++) {
    if (isnan(w->spill[*k])) w->z[*k] = NAN;
    else w->order[reached++] = *k;
  }
  w->open = reached;
}

/* The monotonised central slope of van Leer (1977) is exact on a plane, and keeps a crest or a wall at its height. */
static double LimitedSlope(double lower, double upper)
{
  if (isnan(lower) || isnan(upper)) return isnan(lower) ? (isnan(upper) ? 0 : upper) : lower;
  return lower * upper > 0 ? copysign(fmin(2 * fmin(fabs(lower), fabs(upper)), 0.5 * fabs(lower + upper)), lower) : 0;
}

/* Behind a crest the height is that of the crest in the same row, so a notch opens no more than its own width. */
void FaceProfile(const CellPoints *w, int split, int axis, int side, FacePoint profile[])
{
  const ptrdiff_t step   = (ptrdiff_t)split * (axis ? w->band.count[0] : 1);
  const int       pixel  = (w->box.start[axis] + side * (w->box.count[axis] - 1)) / split;
  const double    offset = w->edge[axis][side] / split - (pixel + 0.5);

  for (int along = 0; along < w->box.count[1 - axis]; along++) {
    const int     k      = PointAtFace(w, axis, side, along, 0);
    const double *ground = w->ground + PointInBand(w, k);
    int           inward = 0;

    const double height = w->z[k] + offset * LimitedSlope(ground[0] - ground[-step], ground[step] - ground[0]);
    profile[along]      = (FacePoint){height, height};
    if (!IsBehindCrest(w, k)) continue;
    while (inward + 1 < w->box.count[axis] && IsBehindCrest(w, PointAtFace(w, axis, side, along, inward))) inward++;
    profile[along].sill = fmax(fmax(height, w->spill[k]), w->z[PointAtFace(w, axis, side, along, inward)]);
  }
}

/* Lists the basin about a point, marks it in `face`, and returns the face that it belongs to. */
static int FaceOfBasin(const CellPoints *w, int from, int face[], int list[], int *count)
{
  double along[4] = {0}, most = 0;
  int    beside[4], best = -1, touched = 0;

  *count               = 1;
  face[list[0] = from] = -1;
  for (int next = 0; next < *count; next++) {
    PointNeighbours(w, list[next], beside);
    for (int side = 0; side < 4; side++) {
      const int k = beside[side], axis = side / 2;

      if (k < 0 && axis < w->dimensions) along[side] += 1.0 / w->box.count[1 - axis];
      if (k >= 0 && IsBehindCrest(w, k) && face[k] < -1) face[list[(*count)++] = k] = -1;
    }
  }
  for (int side = 0; side < 4; side++) {
    touched += along[side] > 0;
    if (along[side] > most) most = along[best = side];
  }
  return touched > 1 || most >= 0.5 ? best : -1;
}

const int *FindFacesBeyond(const CellPoints *w)
{
  const Flood f = FloodIn(w);
  int         count;

  for (int k = 0; k < BoxSize(&w->box); k++) f.rank[k] = IsBehindCrest(w, k) ? -2 : -1;
  for (int k = 0; k < BoxSize(&w->box); k++) {
    if (f.rank[k] >= -1) continue;
    const int face = FaceOfBasin(w, k, f.rank, f.basin, &count);
    while (count > 0) f.rank[f.basin[--count]] = face;
  }
  return f.rank;
}

typedef struct {
  int point[2], face;
} Place;

static void FindPlace(void *context, CellPoints *w)
{
  Place *place = context;

  FindSpillLevels(w);
  if (BoxHolds(&w->box, place->point[0], place->point[1]))
    place->face = FindFacesBeyond(w)[BoxIndex(&w->box, place->point[0], place->point[1])];
}

PetscErrorCode SubgridCellAt(const Subgrid *subgrid, const double point[2], int cell[2])
{
  Place place = {.face = -1};

  PetscFunctionBegin;
  for (int axis = 0; axis < subgrid->grid->dimensions; axis++)
    place.point[axis] = (int)floor(GridPosition(&subgrid->points, axis, point[axis]) + 1e-9);
  PetscCall(SubgridVisit(subgrid, &(Box){{cell[0], cell[1]}, {1, 1}},
                         &(PointVisitor){.visit = FindPlace, .context = &place}));
  if (place.face < 0) PetscFunctionReturn(PETSC_SUCCESS);
  const int axis = place.face / 2, beyond = cell[axis] + (place.face % 2 ? 1 : -1);
  if (beyond >= 0 && beyond < subgrid->grid->cells[axis]) cell[axis] = beyond;
  PetscFunctionReturn(PETSC_SUCCESS);
}
