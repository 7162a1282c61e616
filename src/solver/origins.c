/* A cell belongs to the origin with the cheapest path to it, and a path is cheap if it never goes back in the time of
   arrival. Costs are whole numbers, so the result does not depend on the order of the search, or on the ranks. */
#include "solver/origins.h"

/* Going back by the whole length of the run costs as much as this many steps from cell to cell. */
static const double WHOLE_RUN = 0x1p20;

typedef enum { WITHIN_RELEASES, ALONG_THE_FLOW } Search;

static MPI_Comm CommOf(const Origins *origins)
{
  return PetscObjectComm((PetscObject)origins->domain->da);
}

/* As a share of the run. A cell that never saw more than a film comes last. */
static double Lateness(const Origins *origins, ptrdiff_t cell)
{
  const double arrival = ArrivalAt(origins, cell);

  return isnan(arrival) ? 1 : arrival > 0 ? arrival / origins->time : 0;
}

static uint64_t StepCost(const Origins *origins, ptrdiff_t from, ptrdiff_t to)
{
  const bool   is_origin = origins->key[from] >> ORIGIN_BITS == 0;
  const double back      = is_origin ? 0 : fmax(Lateness(origins, from) - Lateness(origins, to), 0);

  return (1 + (uint64_t)(WHOLE_RUN * back)) << ORIGIN_BITS;
}

/* Tells whether a neighbour offered a lower key. */
static bool RelaxCell(Origins *origins, Search search, int i, int j)
{
  const Patch    *patch = &origins->domain->patch;
  const ptrdiff_t cell  = PatchIndex(patch, i, j);
  uint64_t       *key = origins->key, before = key[cell];

  if (search == WITHIN_RELEASES ? before == UNREACHED : !(origins->peaks->h[cell] > 0)) return false;
  for (int neighbour = 0; neighbour < 2 * origins->grid->dimensions; neighbour++) {
    const ptrdiff_t from = PatchNeighbour(patch, i, j, neighbour);

    if (key[from] >= key[cell]) continue;
    const uint64_t offer = key[from] + (search == WITHIN_RELEASES ? 0 : StepCost(origins, from, cell));
    key[cell]            = PetscMin(key[cell], offer);
  }
  return key[cell] != before;
}

static bool SweepFromCorner(Origins *origins, Search search, int corner)
{
  const int nx = origins->domain->patch.nx, ny = origins->domain->patch.ny;
  bool      changed = false;

  for (int j = 0; j < ny; j++) {
    for (int i = 0; i < nx; i++)
      changed |= RelaxCell(origins, search, corner & 1 ? nx - 1 - i : i, corner & 2 ? ny - 1 - j : j);
  }
  return changed;
}

/* The fast sweeping method: from each corner in turn, until no key falls on any rank. */
static PetscErrorCode Relax(Origins *origins, Search search)
{
  const Domain *domain = origins->domain;

  PetscFunctionBegin;
  for (int sweeps = 1; sweeps > 0;) {
    PetscCall(DomainBroadcast(domain, MPI_UINT64_T, origins->key, origins->key + BoxSize(&domain->box)));
    for (sweeps = 0; SweepFromCorner(origins, search, sweeps % 4);) sweeps++;
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &sweeps, 1, MPI_INT, MPI_MAX, CommOf(origins)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int CompareKeys(const void *a, const void *b)
{
  return (*(const uint64_t *)a > *(const uint64_t *)b) - (*(const uint64_t *)a < *(const uint64_t *)b);
}

static bool IsFirstOfRelease(const Origins *origins, ptrdiff_t cell)
{
  return origins->key[cell] != UNREACHED &&
         origins->key[cell] == (uint64_t)GridIndex(origins->grid, &origins->domain->box, cell);
}

/* The cells of a release agree on the least of their indices in the grid. The releases are numbered in that order. */
static PetscErrorCode NumberReleases(Arena *arena, Origins *origins)
{
  const Box *box = &origins->domain->box;
  uint64_t  *key = origins->key, *firsts;
  int        own = 0, end = 0;

  PetscFunctionBegin;
  for (ptrdiff_t k = 0; k < BoxSize(box); k++) {
    if (origins->peaks->arrival[k] == 0) key[k] = (uint64_t)GridIndex(origins->grid, box, k);
  }
  PetscCall(Relax(origins, WITHIN_RELEASES));
  for (ptrdiff_t k = 0; k < BoxSize(box); k++) own += IsFirstOfRelease(origins, k);
  PetscCallMPI(MPI_Scan(&own, &end, 1, MPI_INT, MPI_SUM, CommOf(origins)));
  PetscCallMPI(MPI_Allreduce(&own, &origins->releases, 1, MPI_INT, MPI_SUM, CommOf(origins)));

  const size_t count = (size_t)origins->releases;
  PetscCall(ArenaAllocate(arena, count * sizeof *firsts, &firsts));
  for (ptrdiff_t k = 0; k < BoxSize(box); k++) {
    if (IsFirstOfRelease(origins, k)) firsts[--end] = key[k];
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, firsts, origins->releases, MPI_UINT64_T, MPI_SUM, CommOf(origins)));
  qsort(firsts, count, sizeof *firsts, CompareKeys);
  for (ptrdiff_t k = 0; k < BoxSize(box); k++) {
    if (key[k] != UNREACHED)
      key[k] = (uint64_t)((uint64_t *)bsearch(key + k, firsts, count, sizeof *firsts, CompareKeys) - firsts);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Claim(Origins *origins, ptrdiff_t cell, int origin)
{
  if (origins->key[cell] == UNREACHED && origins->peaks->h[cell] > 0) origins->key[cell] = (uint64_t)origin;
}

PetscErrorCode OriginsFind(const Case *c, const Drive *drive, Arena *arena, Origins *origins)
{
  const Domain  *domain = origins->domain;
  const size_t   halo = (size_t)HaloSize(&domain->patch), cells = (size_t)BoxSize(&domain->box) + halo;
  const Forcing *forcing = &drive->forcing;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(arena, cells * sizeof *origins->key, &origins->key));
  PetscCall(ArenaAllocate(arena, halo * sizeof *origins->halo_arrival, &origins->halo_arrival));
  PetscCall(DomainBroadcast(domain, MPIU_REAL, origins->peaks->arrival, origins->halo_arrival));
  for (size_t k = 0; k < cells; k++) origins->key[k] = UNREACHED;
  PetscCall(NumberReleases(arena, origins));
  for (ptrdiff_t k = 0; k < forcing->source_cell_count; k++)
    Claim(origins, forcing->source_cells[k].cell, origins->releases + forcing->source_cells[k].source);
  origins->sources = c->source_count;
  origins->count   = origins->releases + origins->sources;
  for (const DrivenStretch *driven = drive->stretches; driven < drive->stretches + drive->stretch_count; driven++) {
    if (driven->stretch->type != BOUNDARY_INFLOW) continue;
    for (int k = 0; k < driven->count; k++) Claim(origins, driven->faces[k].cell, origins->count);
    origins->count++;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OriginsSpread(Origins *origins)
{
  const ptrdiff_t owned = BoxSize(&origins->domain->box);

  if (origins->count > 1) return Relax(origins, ALONG_THE_FLOW);
  for (ptrdiff_t k = 0; origins->count == 1 && k < owned; k++) Claim(origins, k, 0);
  return DomainBroadcast(origins->domain, MPI_UINT64_T, origins->key, origins->key + owned);
}
