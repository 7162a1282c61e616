/* The terrain frame stands its columns normal to the bed. Where they overlap, as in any hollow, they hold more than the
   space that they fill: a surface at the height D above the bed has the volume gamma^2 D, and not D. So each pool,
   which is a connected part of the surface that is level or nearly so, is lowered as a whole, by the fall f that solves

     sum gamma^2 max(D - f, 0) = sum D.

   It then has its true volume, and is still at rest. Where the surface is steeper, each cell is a pool of its own. */
#include "mesh/pools.h"

#include "mesh/groups.h"
#include "scheme/cell.h"

/* The steepest surface of a pool, such as a river or a lake with the noise of a survey */
static const double GENTLE_SLOPE = 0.05;

static const double ROUNDING = 1e-12;

/* The volume over the true one, and its decrease with the fall; and the cells at a boundary that holds a level */
enum { SURPLUS, AREA, HELD, SUMS };

typedef struct {
  const Case   *c;
  const Domain *domain;
  double       *height; /* D, also in the halo */
  uint64_t     *pool;
  int           count;
  double       *fall, (*sum)[SUMS][EXACT_PARTS];
  Arena         scratch;
} Pools;

static bool IsLevelAcross(const void *context, ptrdiff_t a, int face)
{
  const Pools    *p   = context;
  const ptrdiff_t b   = PatchBeyond(&p->domain->patch, a, face);
  const double   *bed = p->domain->patch.bed, *height = p->height;

  return height[a] > 0 && height[b] > 0 &&
         fabs((bed[a] + height[a]) - (bed[b] + height[b])) <= GENTLE_SLOPE * p->c->grid.spacing[face / 2];
}

static PetscErrorCode FindPools(Pools *p, const double state[])
{
  const Patch *patch = &p->domain->patch;
  const size_t room  = (size_t)(PatchSize(patch) + HaloSize(patch));

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(&p->scratch, room * sizeof *p->height, &p->height));
  PetscCall(ArenaAllocate(&p->scratch, room * sizeof *p->pool, &p->pool));
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) p->height[k] = state[k * CaseStateSize(p->c)];
  PetscCall(DomainBroadcast(p->domain, MPI_DOUBLE, p->height, p->height + PatchSize(patch)));
  for (size_t k = 0; k < room; k++) p->pool[k] = UNREACHED;
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) {
    for (int face = 0; face < 2 * p->c->grid.dimensions; face++) {
      if (IsLevelAcross(p, k, face)) p->pool[k] = 0;
    }
  }
  PetscCall(DomainNumberJoined(&p->c->grid, p->domain, (Adjacency){IsLevelAcross, p}, &p->scratch, p->pool, &p->count));
  PetscCall(ArenaAllocate(&p->scratch, (size_t)p->count * sizeof *p->fall, &p->fall));
  PetscCall(ArenaAllocate(&p->scratch, (size_t)p->count * sizeof *p->sum, &p->sum));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A step of Newton's method, which never overshoots, and is exact once the shore has stopped moving. A pool at a
   boundary with a level is a part of the water beyond that, and stays as it is. */
static PetscErrorCode Lower(const Pools *p, bool *lowered)
{
  const Patch *patch = &p->domain->patch;

  PetscFunctionBegin;
  PetscCall(PetscArrayzero(p->sum, p->count));
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) {
    if (p->pool[k] == UNREACHED) continue;
    const double h            = fmax(p->height[k] - p->fall[p->pool[k]], 0);
    double(*sum)[EXACT_PARTS] = p->sum[p->pool[k]];

    ExactAdd(CellVolume(patch, k) * h - VolumeFraction(patch, k) * p->height[k], sum[SURPLUS]);
    if (h > 0) ExactAdd(CellVolume(patch, k), sum[AREA]);
  }
  for (const Segment *segment = p->domain->edge->segments; segment < p->domain->edge->segments + p->c->segment_count;
       segment++) {
    for (int k = 0; segment->type == BOUNDARY_LEVEL && k < segment->last - segment->first; k++) {
      const EdgeFace face = SegmentFace(&p->c->grid, segment, k);

      if (!PatchHolds(patch, face.cell[0], face.cell[1])) continue;
      const uint64_t pool = p->pool[PatchIndex(patch, face.cell[0], face.cell[1])];
      if (pool != UNREACHED) p->sum[pool][HELD][0]++;
    }
  }
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, p->sum, p->count * SUMS * EXACT_PARTS, MPI_DOUBLE, MPI_SUM, p->domain->comm));
  *lowered = false;
  for (int k = 0; k < p->count; k++) {
    const double step = ExactTotal(p->sum[k][SURPLUS]) / ExactTotal(p->sum[k][AREA]);

    if (p->sum[k][HELD][0] > 0 || !(step > ROUNDING * p->fall[k])) continue;
    p->fall[k] += step;
    *lowered = true;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode KeepVolume(Pools *p, double state[])
{
  const Case  *c       = p->c;
  const Patch *patch   = &p->domain->patch;
  double       largest = 0;
  bool         lowered = true;

  PetscFunctionBegin;
  PetscCall(FindPools(p, state));
  for (int round = 0; lowered && round < 100; round++) PetscCall(Lower(p, &lowered));
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++, state += CaseStateSize(c)) {
    if (!(p->height[k] > 0)) continue;
    const double h = p->pool[k] != UNREACHED ? fmax(p->height[k] - p->fall[p->pool[k]], 0)
                                             : p->height[k] * MetricAt(patch, k).inverse_gamma2;

    for (int v = 1; v < CaseStateSize(c); v++) state[v] = h > c->dry_depth ? state[v] * (h / p->height[k]) : 0;
    state[0] = h;
    largest  = fmax(largest, p->height[k] - h);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &largest, 1, MPI_DOUBLE, MPI_MAX, p->domain->comm));
  if (largest > 0)
    PetscCall(NotesAdd(c->tree->notes, NOTE,
                       "%s: the terrain frame keeps the volume under this surface, and so shows its level up to %.3g m "
                       "lower",
                       c->water.place, largest));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PoolsKeepVolume(const Case *c, const Domain *domain, double state[])
{
  Pools                pools = {.c = c, .domain = domain};
  const PetscErrorCode code  = KeepVolume(&pools, state);

  PetscFunctionBegin;
  PetscCall(ArenaFree(&pools.scratch));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
