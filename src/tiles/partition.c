#include "tiles/partition.h"

/* The search for the work of the busiest rank ends within this share of it. */
static const double PRECISION = 1e-3;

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

/* Each rank takes tiles while it stays within the bound. Tells whether they have sufficed. */
static bool DealUpTo(const Workload *w, double bound, int owner[])
{
  double work = 0, cells = 0;
  int    rank = 0;

  for (int k = 0; k < w->count; k++) {
    const double size = (double)TileSize(w->tiling, w->tile[k]);

    if (cells > 0 && (work + w->work[k] > bound || cells + size > w->most_cells)) {
      rank++;
      work = cells = 0;
    }
    work += w->work[k];
    cells += size;
    owner[w->tile[k]] = PetscMin(rank, w->tiling->ranks - 1);
  }
  return rank < w->tiling->ranks;
}

/* The least bound is found by bisection (Iqbal 1991). */
void PartitionAlongCurve(const Workload *workload, int owner[])
{
  double all = 0, largest = 0;

  for (int k = 0; k < workload->count; k++) {
    all += workload->work[k];
    largest = fmax(largest, workload->work[k]);
  }
  double lower = fmax(all / workload->tiling->ranks, largest), upper = lower + largest;
  if (!DealUpTo(workload, upper, owner)) upper = all;
  while (upper - lower > PRECISION * upper) {
    const double middle = 0.5 * (lower + upper);

    *(DealUpTo(workload, middle, owner) ? &upper : &lower) = middle;
  }
  (void)DealUpTo(workload, upper, owner);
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
