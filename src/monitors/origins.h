/* Which release, source or inflow the flow in each cell came from. */
#pragma once

#include "forcing/forcing.h"
#include "mesh/groups.h"

/* A cell's key is the cost of the best path to it, followed by the number of the origin at which that path starts. */
enum { ORIGIN_BITS = 28 };

typedef struct {
  const Grid         *grid;
  const Domain       *domain;
  const Accumulators *kept;
  double              time; /* of the end of the run */
  int                 count;
  const char        **kind; /* of each: "release", or as its term names it */
  uint64_t           *key;  /* of the patch and its halo */
  double             *halo_arrival;
} Origins;

/* A cell that no origin has reached gives -1. */
static inline int OriginOf(const Origins *origins, ptrdiff_t cell)
{
  return origins->key[cell] == UNREACHED ? -1 : (int)(origins->key[cell] & ((1U << ORIGIN_BITS) - 1));
}

static inline double ArrivalAt(const Origins *origins, ptrdiff_t cell)
{
  const ptrdiff_t owned = PatchSize(&origins->domain->patch);

  return cell < owned ? origins->kept->arrival_time[cell] : origins->halo_arrival[cell - owned];
}

/* Both are collective. The first marks the cells of the origins themselves, once the first four members are set. A
   release is a connected group of cells in which the flow had arrived at the start. The second marks all others that
   were ever wet. */
PetscErrorCode OriginsFind(const Forcing *forcing, Arena *arena, Origins *origins);
PetscErrorCode OriginsSpread(Origins *origins);
