/* Between the interleaved state in memory and the lines of the workspace. */
#pragma once

#include "scheme/lines.h"

enum { DOUBLES_IN_CACHE_LINE = 8 };

/* Cells first..last - 1 of a record, from consecutive cells of the given arrays */
static inline void LoadCells(int n, const double *restrict state, const double *restrict bed,
                             const unsigned char *restrict kind, int first, int last, double *restrict record)
{
  const int size = StateSize(n), count = last - first;

  record += first;
  for (int i = 0; i < count; i++) record[CELL_BED * LINE + i] = bed[i];
  for (int i = 0; i < count; i++) record[CELL_KIND * LINE + i] = kind[i];
  for (int i = 0; i < count; i++, state += size) {
    record[CELL_DEPTH * LINE + i] = state[0];
    UNROLL
    for (int v = 1; v < size; v++) record[(CellMomentum(n) + v - 1) * LINE + i] = state[v];
  }
}

/* The same, for cells of row j that lie together in the patch or in its halo; the record starts at column `origin`. */
static inline void LoadRun(int n, const Patch *patch, const Stage *stage, int origin, int j, int first, int last,
                           double *record)
{
  if (first >= last) return;
  const StoredCell cell = PatchCell(patch, n, stage->in, stage->halo, origin + first, j);

  LoadCells(n, cell.state, cell.bed, cell.kind, first, last, record);
}

/* Row j of the tile of `count` columns from `origin`, with its neighbours to the west and east if it is an owned row.
   Tells whether any of these cells is wet. */
static inline bool LoadRow(const Scheme *restrict scheme, const Patch *patch, const Stage *stage, int origin, int count,
                           int j, double *record)
{
  const int n     = ORDER(&scheme->basis);
  const int reach = j >= 0 && j < patch->ny ? patch->width : 0, first = -reach, last = count + reach;
  const int west = first > -origin ? first : -origin, east = last < patch->nx - origin ? last : patch->nx - origin;

  LoadRun(n, patch, stage, origin, j, first, west, record);
  LoadRun(n, patch, stage, origin, j, west, east, record);
  LoadRun(n, patch, stage, origin, j, east, last, record);
  Mask any_wet = FirstLanes(0);
  for (int i = reach ? -LANES * ((reach + LANES - 1) / LANES) : 0; i < last; i += LANES) {
    const Real h         = Get(record + i, CELL_DEPTH);
    const Mask wet       = IsWet(scheme, h);
    const Real inverse_h = Where(wet, 1 / h);

    any_wet |= wet & FirstLanes(last - i);
    UNROLL
    for (int v = 0; v < 2 * (n + 1); v++)
      Put(record + i, CELL_VELOCITY + v, Get(record + i, CellMomentum(n) + v) * inverse_h);
  }
  return Any(any_wet);
}

/* The rows of a tile lie too far apart for the processor to foresee. This asks, one vector of cells at a time, for what
   row j is about to write and for the next row to be loaded. */
INLINE void PrefetchCells(int n, const Patch *patch, const Stage *stage, int column, int j)
{
  const int       ahead = j + patch->width + 1 < patch->ny ? patch->width + 1 : 0;
  const ptrdiff_t here = (ptrdiff_t)j * patch->nx + column, next = here + (ptrdiff_t)ahead * patch->nx;

  __builtin_prefetch(patch->bed + next, 0, 2);
  UNROLL
  for (int k = 0; k < LANES * StateSize(n); k += DOUBLES_IN_CACHE_LINE) {
    __builtin_prefetch(stage->in + next * StateSize(n) + k, 0, 2);
    if (stage->out) __builtin_prefetch(stage->out + here * StateSize(n) + k, 0, 2);
    if (stage->base) __builtin_prefetch(stage->base + here * StateSize(n) + k, 0, 2);
  }
}

/* In place of transport: the state as it was, but for any momentum in dry cells */
static inline void CopyRow(const Scheme *restrict scheme, const double *restrict cells, int count,
                           double *restrict next)
{
  const int n = ORDER(&scheme->basis);

  for (int i = 0; i < count; i += LANES) {
    const Real h = Get(cells + i, CELL_DEPTH);

    Put(next + i, NEXT_DEPTH, h);
    UNROLL
    for (int v = 0; v < 2 * (n + 1); v++)
      Put(next + i, NEXT_MOMENTUM + v, Where(IsWet(scheme, h), Get(cells + i, CellMomentum(n) + v)));
  }
}

/* `first` is the position in the patch of the row's first cell. */
static inline void StoreRow(int n, const Stage *stage, const double *restrict next, ptrdiff_t first, int count)
{
  const int size       = StateSize(n);
  double *restrict out = stage->out + first * size;

  for (int i = 0; i < count; i++) {
    UNROLL
    for (int v = 0; v < size; v++) out[i * size + v] = next[v * LINE + i];
  }
  if (!stage->base) return;

  const double *restrict base = stage->base + first * size;
  const double keep = stage->keep, weight = stage->weight;
  for (int k = 0; k < count * size; k++) out[k] = keep * base[k] + weight * (out[k] - base[k]);
}
