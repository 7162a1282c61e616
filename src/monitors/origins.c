/* A cell belongs to the origin with the cheapest path to it, and a path is cheap if it never goes back in the time of
   arrival. Costs are whole numbers, so the result does not depend on the order of the search, or on the ranks. */
#include "monitors/origins.h"

/* Going back by the whole length of the run costs as much as this many steps from cell to cell. */
static const double WHOLE_RUN = 0x1p20;

/* The lateness is the arrival time as a share of the run. A cell that never saw more than a film comes last. */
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
static bool RelaxCell(void *context, ptrdiff_t cell)
{
  const Origins *origins = context;
  const Patch   *patch   = &origins->domain->patch;
  uint64_t      *key = origins->key, before = key[cell];

  if (!(origins->kept->peak_h[cell] > 0)) return false;
  for (int neighbour = 0; neighbour < 2 * origins->grid->dimensions; neighbour++) {
    const ptrdiff_t from = PatchBeyond(patch, cell, neighbour);

    if (key[from] >= key[cell]) continue;
    const uint64_t offer = key[from] + StepCost(origins, from, cell);
    key[cell]            = PetscMin(key[cell], offer);
  }
  return key[cell] != before;
}

static void Claim(void *context, ptrdiff_t cell, int origin)
{
  const Origins *origins = context;

  if (origins->key[cell] == UNREACHED && origins->kept->peak_h[cell] > 0) origins->key[cell] = (uint64_t)origin;
}

PetscErrorCode OriginsFind(const Forcing *forcing, Arena *arena, Origins *origins)
{
  const Domain *domain = origins->domain;
  const size_t  halo = (size_t)HaloSize(&domain->patch), cells = (size_t)PatchSize(&domain->patch) + halo;
  int           counts[MAX_TERMS] = {0}, releases = 0;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(arena, cells * sizeof *origins->key, &origins->key));
  PetscCall(ArenaAllocate(arena, halo * sizeof *origins->halo_arrival, &origins->halo_arrival));
  PetscCall(DomainBroadcast(domain, MPIU_REAL, origins->kept->arrival_time, origins->halo_arrival));
  for (size_t k = 0; k < cells; k++)
    origins->key[k] = k < cells - halo && origins->kept->arrival_time[k] == 0 ? 0 : UNREACHED;
  PetscCall(DomainNumberGroups(origins->grid, domain, arena, origins->key, &releases));
  origins->count = releases;
  for (int k = forcing->count - 1; k >= 0; k--) { /* summary.json lists sources before inflows */
    if (forcing->type[k]->origin)
      counts[k] = forcing->type[k]->claim_origins(forcing->data[k], origins->count, Claim, origins);
    origins->count += counts[k];
  }
  PetscCall(ArenaAllocate(arena, (size_t)origins->count * sizeof *origins->kind, &origins->kind));
  for (int o = 0; o < releases; o++) origins->kind[o] = "release";
  for (int k = forcing->count - 1, o = releases; k >= 0; k--) {
    while (counts[k]-- > 0) origins->kind[o++] = forcing->type[k]->origin;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OriginsSpread(Origins *origins)
{
  const ptrdiff_t owned = PatchSize(&origins->domain->patch);

  if (origins->count > 1) return DomainRelax(origins->domain, origins->key, RelaxCell, origins);
  for (ptrdiff_t k = 0; origins->count == 1 && k < owned; k++) Claim(origins, k, 0);
  return DomainBroadcast(origins->domain, MPI_UINT64_T, origins->key, origins->key + owned);
}
