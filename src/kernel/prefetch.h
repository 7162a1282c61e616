/* The rows of a tile lie too far apart for the processor to foresee. So the loops over faces, which wait for roots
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

INLINE Prefetch PlanPrefetch(const Patch *patch, const Stage *stage, int size, int axis, int origin, int j)
{
  const int       row   = axis == 0 ? j + patch->width + 1 : j;
  const ptrdiff_t first = (ptrdiff_t)(row < 0 ? 0 : row < patch->ny ? row : patch->ny - 1) * patch->nx + origin;
  const double   *own   = axis == 1 && stage->out ? stage->out : stage->in;

  const int ahead = j + patch->width + 1 < patch->ny ? j + patch->width + 1 : patch->ny - 1;

  return (Prefetch){{own + first * size, (stage->base ? stage->base : own) + first * size},
                    size,
                    first,
                    patch->terraces ? (const char *)(patch->terraces + (ptrdiff_t)ahead * patch->nx + origin) : NULL};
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
