/* A loop over every cell and its neighbours need not look each of them up. It takes the cells in stretches, along which
   the neighbours lie at the same distances in the arrays. */
#pragma once

#include "tiles/layout.h"

typedef struct {
  ptrdiff_t first, last; /* the positions first..last - 1 */
  ptrdiff_t beyond[4];   /* from each to the cell beyond its west, east, south and north face */
} Stretch;

/* Takes the stretch of a run that starts at the position k. */
static inline Stretch StretchFrom(const Layout *layout, const CellRun *run, ptrdiff_t k)
{
  const int i = run->i + (int)(k - run->first), j = run->j, south = LayoutPlace(layout, i, j - 1)->end,
            north = LayoutPlace(layout, i, j + 1)->end;
  int end         = run->i + run->count - 1; /* the first and the last cell stand alone */

  end = south < end ? south : end;
  end = north < end ? north : end;
  return (Stretch){k,
                   k + (i > run->i && end > i ? end - i : 1),
                   {LayoutIndex(layout, i - 1, j) - k, LayoutIndex(layout, i + 1, j) - k,
                    LayoutIndex(layout, i, j - 1) - k, LayoutIndex(layout, i, j + 1) - k}};
}
