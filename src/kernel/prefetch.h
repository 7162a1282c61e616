/* The rows of a panel lie too far apart for the processor to foresee. So the loops over faces, which wait for roots
   anyway, ask for them a vector at a time: along row j for the next row to be loaded, and across it for what it is to
   write. */
#pragma once

#include "kernel/access.h"

enum { CACHE_LINE = 64, DOUBLES_IN_CACHE_LINE = CACHE_LINE / sizeof(double) };

typedef struct {
  const double *state[2]; /* the second only across the rows */
  ptrdiff_t     size;     /* of a cell's state */
  ptrdiff_t     first;    /* the position of that row in the patch */
  const char   *terraces; /* of the next row to be loaded, or NULL */
} Prefetch;

/* The position that the column `origin` would have in row j, were it stored with the cell that lies so many columns on.
   It is 0 if that cell is not owned. */
INLINE ptrdiff_t StartOfRow(const Patch *patch, int origin, int columns, int j)
{
  const ptrdiff_t k = PatchHolds(patch, origin + columns, j) ? PatchIndex(patch, origin + columns, j) - columns : 0;

  return k > 0 ? k : 0;
}

/* The loop counts its cells from the column `origin`, and starts at `first`. */
INLINE Prefetch PlanPrefetch(const Patch *patch, const Stage *stage, int size, int axis, int origin, int first, int j)
{
  const int       ahead = j + patch->layout.width + 1;
  const ptrdiff_t k     = StartOfRow(patch, origin, first, axis == 0 ? ahead : j);
  const double   *own   = axis == 1 && stage->out ? stage->out : stage->in;

  return (Prefetch){{own + k * size, (stage->base ? stage->base : own) + k * size},
                    size,
                    k,
                    patch->terraces ? (const char *)(patch->terraces + StartOfRow(patch, origin, first, ahead)) : NULL};
}

INLINE void PrefetchCells(const Scheme *scheme, int axis, const Prefetch *ahead, ptrdiff_t i)
{
  const Patch *patch = scheme->patch;

  for (int array = 0; array <= axis; array++) {
    UNROLL
    for (int k = 0; k < LANES * FlowSize(HighestMode(scheme) + 1); k += DOUBLES_IN_CACHE_LINE)
      __builtin_prefetch(ahead->state[array] + i * ahead->size + k, 0, 2);
  }
  for (int k = axis; IsSubgrid(scheme) && k * CACHE_LINE < LANES * (int)sizeof(Terraces); k += 2)
    __builtin_prefetch(ahead->terraces + i * (ptrdiff_t)sizeof(Terraces) + (ptrdiff_t)k * CACHE_LINE, 0, 2);
  if (axis == 1) return;
  __builtin_prefetch(patch->kind + ahead->first + i, 0, 2);
  if (!IsFlatBed(scheme)) __builtin_prefetch(patch->bed + ahead->first + i, 0, 2);
  for (int k = 0; IsTerrain(scheme) && k < 2; k++) __builtin_prefetch(patch->slope[k] + ahead->first + i, 0, 2);
}
