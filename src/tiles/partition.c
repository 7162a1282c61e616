#include "tiles/partition.h"

/* The search for the least work of the busiest rank ends within the first share of it. That rank may then have the
   second share more, so that cuts can stay where they are. */
static const double PRECISION = 1e-3, SLACK = 0.04;

/* The position of (x, y) on the curve through a square whose side is a power of two. Each quadrant holds the same
   curve, but the first and the last hold it mirrored in a diagonal. */
static int64_t PositionOnCurve(int side, int x, int y)
{
  int64_t position = 0;

  for (int half = side / 2; half > 0; half /= 2) {
    const bool east = x >= half, north = y >= half;
    const int  within[2] = {x % half, y % half};

    position = 4 * position + (east ? 3 - north : north);
    x        = north ? within[0] : east ? half - 1 - within[1] : within[1];
    y        = north ? within[1] : east ? half - 1 - within[0] : within[0];
  }
  return position;
}

typedef struct {
  int64_t position;
  int     tile;
} Stop;

static int ByPosition(const void *first, const void *second)
{
  const Stop *a = first, *b = second;

  return (a->position > b->position) - (a->position < b->position);
}

PetscErrorCode CurveCreate(const Tiling *tiling, Arena *arena, int *curve[])
{
  const int count = TileCount(tiling), columns = tiling->count[0];
  int       side = 1;
  Stop     *stop;

  PetscFunctionBegin;
  while (side < PetscMax(columns, tiling->count[1])) side *= 2;
  PetscCall(ArenaAllocate(arena, (size_t)count * sizeof **curve, curve));
  PetscCall(PetscMalloc1(count, &stop));
  for (int t = 0; t < count; t++) stop[t] = (Stop){PositionOnCurve(side, t % columns, t / columns), t};
  qsort(stop, (size_t)count, sizeof *stop, ByPosition);
  for (int k = 0; k < count; k++) (*curve)[k] = stop[k].tile;
  PetscCall(PetscFree(stop));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The sums of the work and of the cells before each tile */
typedef struct {
  const Workload *workload;
  double (*before)[2];
  double bound; /* on the work of a stretch */
} Sums;

static bool Fits(const Sums *s, int first, int last)
{
  return last - first <= 1 || (s->before[last][0] - s->before[first][0] <= s->bound &&
                               s->before[last][1] - s->before[first][1] <= s->workload->most_cells);
}

/* The farthest cut that a stretch can reach from this one, towards the start or the end of the curve */
static int Reach(const Sums *s, int cut, bool forwards)
{
  int near = cut, far = forwards ? s->workload->count + 1 : -1;

  while (abs(far - near) > 1) {
    const int middle = (near + far) / 2;

    *(Fits(s, PetscMin(cut, middle), PetscMax(cut, middle)) ? &near : &far) = middle;
  }
  return near;
}

/* The least bound is found by bisection. */
static void FindBound(Sums *s)
{
  const int ranks = s->workload->tiling->ranks, count = s->workload->count;
  double    lower = s->before[count][0] / ranks, upper = s->before[count][0];

  while (upper - lower > PRECISION * upper) {
    int cut = 0;

    s->bound = 0.5 * (lower + upper);
    for (int rank = 0; rank < ranks; rank++) cut = Reach(s, cut, true);
    *(cut == count ? &upper : &lower) = s->bound;
  }
  s->bound = (1 + SLACK) * upper;
}

/* Each cut must leave no more than the later stretches can take. It is the last of the old ones that it can be. */
static void FindCuts(const Sums *s, const int present[], int cut[])
{
  const Workload *w     = s->workload;
  const int       ranks = w->tiling->ranks;

  cut[ranks] = w->count;
  for (int k = ranks - 1; k > 0; k--) cut[k] = Reach(s, cut[k + 1], false);
  cut[0] = 0;
  for (int k = 1; k < ranks; k++) {
    const int last = Reach(s, cut[k - 1], true), first = PetscMin(PetscMax(cut[k], cut[k - 1] + 1), last);
    int       old = last;

    while (old >= first && old < w->count && present[w->tile[old]] == present[w->tile[old - 1]]) old--;
    cut[k] = old >= first ? old : (first + last + 1) / 2;
  }
}

/* Some consecutive tiles of a stretch that one rank has at present */
typedef struct {
  int tiles, stretch, rank;
} Overlap;

static int BySize(const void *first, const void *second)
{
  const Overlap *a = first, *b = second;

  return a->tiles != b->tiles       ? b->tiles - a->tiles
         : a->stretch != b->stretch ? a->stretch - b->stretch
                                    : a->rank - b->rank;
}

/* The stretches go to the ranks that have most of them already, the largest overlap first (Oliker and Biswas 1998). */
static PetscErrorCode MatchRanks(const Workload *w, const int present[], const int cut[], int rank_of[])
{
  const int ranks = w->tiling->ranks;
  Overlap  *overlap;
  bool     *taken;
  int       count = 0;

  PetscFunctionBegin;
  PetscCall(PetscCalloc2(w->count, &overlap, ranks, &taken));
  for (int stretch = 0; stretch < ranks; stretch++) {
    rank_of[stretch] = NO_OWNER;
    for (int k = cut[stretch]; k < cut[stretch + 1]; k++) {
      if (k == cut[stretch] || present[w->tile[k]] != overlap[count - 1].rank)
        overlap[count++] = (Overlap){0, stretch, present[w->tile[k]]};
      overlap[count - 1].tiles++;
    }
  }
  if (count > 0) qsort(overlap, (size_t)count, sizeof *overlap, BySize);
  for (const Overlap *o = overlap; o < overlap + count; o++) {
    if (rank_of[o->stretch] != NO_OWNER || taken[o->rank]) continue;
    rank_of[o->stretch] = o->rank;
    taken[o->rank]      = true;
  }
  for (int stretch = 0, spare = 0; stretch < ranks; stretch++) {
    if (rank_of[stretch] != NO_OWNER) continue;
    while (taken[spare]) spare++;
    rank_of[stretch] = spare++;
  }
  PetscCall(PetscFree2(overlap, taken));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PartitionAlongCurve(const Workload *workload, const int present[], int owner[])
{
  const int ranks = workload->tiling->ranks;
  Sums      sums  = {.workload = workload};
  int      *cut, *rank_of;

  PetscFunctionBegin;
  PetscCall(PetscCalloc3(workload->count + 1, &sums.before, ranks + 1, &cut, ranks, &rank_of));
  for (int k = 0; k < workload->count; k++) {
    sums.before[k + 1][0] = sums.before[k][0] + workload->work[k];
    sums.before[k + 1][1] = sums.before[k][1] + (double)TileSize(workload->tiling, workload->tile[k]);
  }
  FindBound(&sums);
  FindCuts(&sums, present, cut);
  PetscCall(MatchRanks(workload, present, cut, rank_of));
  for (int stretch = 0; stretch < ranks; stretch++) {
    for (int k = cut[stretch]; k < cut[stretch + 1]; k++) owner[workload->tile[k]] = rank_of[stretch];
  }
  PetscCall(PetscFree3(sums.before, cut, rank_of));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PartitionMostWork(const Workload *workload, const int owner[], double *most)
{
  double *work, *cells;

  PetscFunctionBegin;
  PetscCall(PetscCalloc2(workload->tiling->ranks, &work, workload->tiling->ranks, &cells));
  *most = 0;
  for (int k = 0; k < workload->count; k++) {
    const int rank = owner[workload->tile[k]];

    work[rank] += workload->work[k];
    cells[rank] += (double)TileSize(workload->tiling, workload->tile[k]);
    *most = fmax(*most, cells[rank] > workload->most_cells ? INFINITY : work[rank]);
  }
  PetscCall(PetscFree2(work, cells));
  PetscFunctionReturn(PETSC_SUCCESS);
}
