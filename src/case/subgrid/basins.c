#include "case/subgrid/basins.h"

#include "case/barriers/sides.h"

/* For ChiefBasin(): the depth of a shallow flow and the width of a sliver, in cells; and a ratio of importances */
static const double SHALLOW = 0.03, NARROW_BASIN = 0.35, MUCH_MORE = 2;

typedef struct {
  double z;
  int    point;
} Ranked;

/* The points below the level so far that join on to each other. It has the sums of 1, z and z^2 over those along each
   face, and over all of them. */
typedef struct {
  int    parent, seed;
  int    lane; /* its points along a line that lie in a lane, less the others */
  double sum[5][3];
} Basin;

/* These lie in the cell's scratch. */
typedef struct {
  Basin  *basins;
  Ranked *ranked[2];
  int    *basin; /* of each point; -1 above the level so far */
} Flood;
_Static_assert(sizeof(Basin) + 2 * sizeof(Ranked) + sizeof(int) <= POINT_SCRATCH, "it fits");

static Flood FloodIn(const CellPoints *w)
{
  const ptrdiff_t size = BoxSize(&w->box);
  Flood           f    = {.basins = w->scratch};

  f.ranked[0] = (Ranked *)(f.basins + size);
  f.ranked[1] = f.ranked[0] + size;
  f.basin     = (int *)(f.ranked[1] + size);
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
  for (int k = 0; k < count; k++) w->order[k] = from[k].point;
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

static void AddToBasin(const CellPoints *w, const int beside[4], double z, Basin *basin)
{
  for (int part = 0; part < 5; part++) {
    if (part < 4 && (beside[part] >= 0 || part / 2 >= w->dimensions)) continue;
    basin->sum[part][0] += 1;
    basin->sum[part][1] += z;
    basin->sum[part][2] += z * z;
  }
}

/* Gives the basins the sums of a face anew, with heights that count from the chord between its ends. */
static void SumUnderChord(const CellPoints *w, const Flood *f, int face)
{
  int first = 0, last = w->box.count[1 - face / 2] - 1;

  while (first < last && isnan(w->z[PointAtFace(w, face / 2, face % 2, first, 0)])) first++;
  while (first < last && isnan(w->z[PointAtFace(w, face / 2, face % 2, last, 0)])) last--;
  const double end[2] = {w->z[PointAtFace(w, face / 2, face % 2, first, 0)],
                         w->z[PointAtFace(w, face / 2, face % 2, last, 0)]};
  for (int along = first; along <= last; along++) {
    const int k = PointAtFace(w, face / 2, face % 2, along, 0);

    if (isnan(w->z[k])) continue;
    const double z     = fmin(w->z[k] - AtShare(end, (double)(along - first) / PetscMax(last - first, 1)), 0);
    const double share = w->share[1 - face / 2][along];
    double      *sum   = f->basins[Root(f->basins, f->basin[k])].sum[face];
    sum[0] += share;
    sum[1] += share * z;
    sum[2] += share * z * z;
  }
}

static void CountLanes(const CellPoints *w, const Flood *f)
{
  for (const int *k = w->order; w->has_lines && k < w->order + w->open; k++) {
    for (int side = 0; side < 4; side++) {
      if (HasLine(w, *k, side)) f->basins[Root(f->basins, f->basin[*k])].lane += IsInLane(w, *k, side) ? 1 : -1;
    }
  }
}

/* A lane must cross the cell. */
static bool IsLane(const CellPoints *w, const Basin *basin)
{
  return basin->lane > 0 && Importance(basin, SHALLOW * GridLeastSide(w->subgrid->grid)) > 0;
}

/* Basins that a line or a solid parts never merge. A narrow lane takes every cell that it crosses, or it would be cut.
   Any other cell goes with its centre, unless another basin would carry much more under a shallow flow that fills its
   hollows. So a ditch stays open, and a mere slope decides nothing. A sliver between two lines has no such claim. */
static int ChiefBasin(const CellPoints *w, const Flood *f, int count)
{
  const double depth  = SHALLOW * GridLeastSide(w->subgrid->grid);
  const int    middle = (int)BoxIndex(&w->box, (int)(0.5 * (w->edge[0][0] + w->edge[0][1])),
                                      (int)(0.5 * (w->edge[1][0] + w->edge[1][1])));
  int          best   = Root(f->basins, 0);

  for (int b = 0; b < count; b++) memset(f->basins[b].sum, 0, sizeof f->basins[b].sum);
  for (int face = 0; face < 2 * w->dimensions; face++) SumUnderChord(w, f, face);
  CountLanes(w, f);
  for (int b = 0; b < count; b++) {
    if (IsLane(w, &f->basins[b]) != IsLane(w, &f->basins[best])
            ? IsLane(w, &f->basins[b])
            : Importance(&f->basins[b], depth) > Importance(&f->basins[best], depth))
      best = b;
  }
  if (isnan(w->z[middle]) || IsLane(w, &f->basins[best])) return best;
  const int    central = Root(f->basins, f->basin[middle]);
  const double own = Importance(&f->basins[central], depth), most = Importance(&f->basins[best], depth);
  return own >= (own < NARROW_BASIN * depth * depth ? most : most / MUCH_MORE) ? central : best;
}

/* Raises the level point by point, and returns the lowest point of the cell's own basin; or -1 if nothing parts the
   cell. */
static int FindSeed(CellPoints *w, const Flood *f)
{
  const double lowest = w->z[w->order[0]];
  int          count = 0, apart = 0, beside[4];

  for (int k = 0; k < BoxSize(&w->box); k++) f->basin[k] = -1;
  for (const int *k = w->order; k < w->order + w->open; k++) {
    const double z   = w->z[*k] - lowest;
    int          own = -1;

    PointNeighbours(w, *k, beside);
    for (int side = 0; side < 4; side++) {
      if (beside[side] < 0 || f->basin[beside[side]] < 0 || HasLine(w, *k, side)) continue;
      const int other = Root(f->basins, f->basin[beside[side]]);

      apart -= own >= 0 && own != other;
      own = own < 0 ? other : Merge(f->basins, own, other, z);
    }
    if (own < 0) own = count++, apart++, f->basins[own] = (Basin){.parent = own, .seed = *k};
    f->basin[*k] = own;
    AddToBasin(w, beside, z, &f->basins[own]);
  }
  if (count == 1 && !w->has_lines) return -1;
  const Basin *chief = &f->basins[apart > 1 ? ChiefBasin(w, f, count) : Root(f->basins, 0)];
  w->is_lane         = IsLane(w, chief);
  return chief->seed;
}

/* A point that the water reaches from a level */
typedef struct {
  double level;
  int    point, over;
} Arrival;

/* Of two that are level, one that has crossed no line comes first. */
static bool IsBefore(const Arrival *a, const Arrival *b)
{
  return a->level < b->level || (a->level == b->level && a->over < b->over);
}

static void Push(Arrival heap[], int *count, Arrival arrival)
{
  int k = (*count)++;

  for (; k > 0 && IsBefore(&arrival, &heap[(k - 1) / 2]); k = (k - 1) / 2) heap[k] = heap[(k - 1) / 2];
  heap[k] = arrival;
}

static Arrival Pop(Arrival heap[], int *count)
{
  const Arrival first = heap[0], last = heap[--*count];
  int           k = 0;

  for (int child; (child = 2 * k + 1) < *count; k = child) {
    child += child + 1 < *count && IsBefore(&heap[child + 1], &heap[child]);
    if (!IsBefore(&heap[child], &last)) break;
    heap[k] = heap[child];
  }
  heap[k] = last;
  return first;
}

/* The priority flood. Without lines, the first way to a point is the lowest. */
static void Spill(CellPoints *w, int seed, bool with_lines, double spill[])
{
  Arrival *heap  = w->scratch;
  int      count = 0, beside[4];

  for (int k = 0; k < BoxSize(&w->box); k++) spill[k] = NAN;
  for (Push(heap, &count, (Arrival){spill[seed] = w->z[seed], seed, w->over[seed] = -1}); count > 0;) {
    const Arrival from = Pop(heap, &count);

    if (from.level != spill[from.point] || from.over != w->over[from.point]) continue;
    PointNeighbours(w, from.point, beside);
    for (int side = 0; side < 4; side++) {
      const int k = beside[side];

      if (k < 0 || isnan(w->z[k]) || (!with_lines && !isnan(spill[k]))) continue;
      Arrival next = {PetscMax(from.level, w->z[k]), k, from.over};
      if (with_lines && HasLine(w, from.point, side)) {
        const double crest = CrossingFrom(w, from.point, side).crest;

        if (from.over < 0 || crest > from.level) next.over = 4 * from.point + side;
        next.level = fmax(next.level, crest);
      }
      if (!isnan(spill[k]) && !(next.level < spill[k] || (next.level == spill[k] && next.over < 0 && w->over[k] >= 0)))
        continue;
      spill[k]   = next.level;
      w->over[k] = next.over;
      Push(heap, &count, next);
    }
  }
}
_Static_assert(8 * sizeof(Arrival) <= POINT_SCRATCH, "each side of a point may bring two");

void FindSpillLevels(CellPoints *w)
{
  const Flood f       = FloodIn(w);
  int         reached = 0;

  w->is_lane = false;
  FindLines(w);
  Sort(w, &f);
  const int seed = w->open > 0 ? FindSeed(w, &f) : -1;
  if (seed < 0) {
    memcpy(w->spill, w->z, (size_t)BoxSize(&w->box) * sizeof *w->z);
    return;
  }
  if (w->has_lines) Spill(w, seed, false, w->bare_spill);
  Spill(w, seed, w->has_lines, w->spill);
  for (const int *k = w->order; k < w->order + w->open; k++) {
    if (isnan(w->spill[*k])) w->z[*k] = NAN;
    else w->order[reached++] = *k;
  }
  w->open = reached;
}

int LowestClearPoint(const CellPoints *w)
{
  for (const int *k = w->order; k < w->order + w->open; k++) {
    if (!IsBehindCrest(w, *k) && !IsNearLine(w, *k)) return *k;
  }
  return -1;
}

void BasinCentroid(const CellPoints *w, double centroid[2])
{
  double sum[2] = {0, 0}, count = 0, middle[2];

  for (const int *k = w->order; k < w->order + w->open; k++) {
    if (IsBehindCrest(w, *k) || IsBehindLine(w, *k)) continue;
    PointMiddle(w, *k, middle);
    for (int axis = 0; axis < 2; axis++) sum[axis] += middle[axis];
    count++;
  }
  for (int axis = 0; axis < 2; axis++)
    centroid[axis] =
        count > 0 && count < w->open ? sum[axis] / count : GridCoordinate(w->subgrid->grid, axis, w->cell[axis] + 0.5);
}

/* Behind a crest the height is that of the crest in the same row, so a notch opens no more than its own width. */
static double SillOfRow(const CellPoints *w, const double spill[], int axis, int side, int along, double height)
{
  const int first = PointAtFace(w, axis, side, along, 0);
  int       k     = first;

  if (!(spill[k] > w->z[k])) return height;
  for (int inward = 1; inward < w->box.count[axis] && spill[k] > w->z[k]; inward++) {
    if (spill == w->spill) height = fmax(height, CrossingFrom(w, k, 2 * axis + !side).crest);
    k = PointAtFace(w, axis, side, along, inward);
  }
  return fmax(fmax(height, spill[first]), w->z[k]);
}

void FaceProfile(const CellPoints *w, int axis, int side, FacePoint profile[])
{
  const int       split  = w->subgrid->split;
  const ptrdiff_t step   = split * StepInBand(w, 2 * axis + 1);
  const int       pixel  = (w->box.start[axis] + side * (w->box.count[axis] - 1)) / split;
  const double    offset = w->edge[axis][side] / split - (pixel + 0.5);

  for (int along = 0; along < w->box.count[1 - axis]; along++) {
    const int     k      = PointAtFace(w, axis, side, along, 0);
    const double *ground = w->ground + PointInBand(w, k);
    const double  height = w->z[k] + offset * LimitedSlope(ground[0] - ground[-step], ground[step] - ground[0]);
    const double  sill   = SillOfRow(w, w->spill, axis, side, along, height);
    FacePoint    *own    = &profile[along];

    *own = (FacePoint){height, sill, .bare_sill = sill};
    if (!w->has_lines || isnan(height)) continue;
    own->bare_sill = SillOfRow(w, w->bare_spill, axis, side, along, height);
    own->line      = CrossingFrom(w, k, 2 * axis + side);
    own->sill      = fmax(sill, own->line.crest);
    if (IsBehindLine(w, k) && !(own->line.crest > sill)) own->line = CrossingFrom(w, w->over[k] / 4, w->over[k] % 4);
  }
}
