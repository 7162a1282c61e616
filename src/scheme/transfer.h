/* Between the interleaved state in memory and the lines of the workspace. */
#pragma once

#include "physics/constraint.h"
#include "scheme/lines.h"

enum { DOUBLES_IN_CACHE_LINE = 8 };

/* ModelModes(), as one of two constants where the order is one */
INLINE int StoredModes(const Scheme *scheme)
{
  return IsConstrained(scheme) ? LastLine(scheme) - 1 : LastLine(scheme) + 1;
}

INLINE void Deinterleave(int n, int modes, const double *restrict state, int count, double *restrict record)
{
  for (int i = 0; i < count; i++, state += StateSize(modes)) {
    record[CELL_DEPTH * LINE + i] = state[0];
    UNROLL
    for (int axis = 0; axis < 2; axis++) {
      UNROLL
      for (int m = 0; m < modes; m++)
        record[ModeLine(CellMomentum(n), n, axis, NORMAL, m) * LINE + i] = state[StateIndex(modes, axis, m)];
    }
  }
}

INLINE void Interleave(int n, int modes, const double *restrict next, int count, double *restrict state)
{
  for (int i = 0; i < count; i++, state += StateSize(modes)) {
    state[0] = next[NEXT_DEPTH * LINE + i];
    UNROLL
    for (int axis = 0; axis < 2; axis++) {
      UNROLL
      for (int m = 0; m < modes; m++)
        state[StateIndex(modes, axis, m)] = next[ModeLine(NEXT_MOMENTUM, n, axis, NORMAL, m) * LINE + i];
    }
  }
}

/* Cells first..last - 1 of row j, which lie together in the patch or in its halo. The record starts at column
   `origin`. */
static inline void LoadRun(const Scheme *scheme, const Patch *patch, const Stage *stage, int origin, int j, int first,
                           int last, double *restrict record)
{
  if (first >= last) return;
  const int        n = LastLine(scheme), count = last - first;
  const StoredCell cell              = PatchCell(patch, StoredModes(scheme), stage->in, stage->halo, origin + first, j);
  const double *restrict bed         = patch->bed + cell.index;
  const unsigned char *restrict kind = patch->kind + cell.index;

  record += first;
  for (int i = 0; i < count; i++) record[CELL_BED * LINE + i] = bed[i];
  for (int i = 0; i < count; i++) record[CELL_KIND * LINE + i] = kind[i];
  for (int axis = 0; IsTerrain(scheme) && axis < 2; axis++)
    memcpy(record + (ptrdiff_t)(CELL_SLOPE_X + axis) * LINE, scheme->slope[axis] + cell.index,
           (size_t)count * sizeof(double));
  if (IsGranular(scheme->friction)) {
    const Parameter mu = scheme->friction_parameter[COULOMB_MU];

    for (int i = 0; i < count; i++) record[CELL_MU * LINE + i] = ParameterAt(&mu, cell.index + i);
  }
  if (IsConstrained(scheme)) {
    for (int i = 0; i < count; i++) record[CELL_SLIP_LENGTH * LINE + i] = SlipLength(scheme, cell.index + i);
    Deinterleave(n, n - 1, cell.state, count, record);
  } else {
    Deinterleave(n, n + 1, cell.state, count, record);
  }
}

/* Fills in the two moments that the constrained model does not store, in the profiles that start at line `first`. */
INLINE void ConstrainLines(const Scheme *scheme, const double *cell, Real h, double *record, int first)
{
  const int  n    = LastLine(scheme);
  const Real grip = Grip(h, Get(cell, CELL_SLIP_LENGTH));
  Profile    p;

  GetProfile(record, first, n, 0, &p);
  UNROLL
  for (int c = 0; c < 2; c++) Constrain(n, grip, Splat(0), p.mode[c]);
  PutProfile(record, first, n, IsWet(scheme, h), &p);
}

/* Row j of the tile of `count` columns from `origin`, with its neighbours to the west and east if it is an owned row.
   Tells whether any of these cells is wet. */
static inline bool LoadRow(const Scheme *restrict scheme, const Patch *patch, const Stage *stage, int origin, int count,
                           int j, double *record)
{
  const int n     = LastLine(scheme);
  const int reach = j >= 0 && j < patch->ny ? patch->width : 0, first = -reach, last = count + reach;
  const int west = first > -origin ? first : -origin, east = last < patch->nx - origin ? last : patch->nx - origin;

  LoadRun(scheme, patch, stage, origin, j, first, west, record);
  LoadRun(scheme, patch, stage, origin, j, west, east, record);
  LoadRun(scheme, patch, stage, origin, j, east, last, record);
  Mask any_wet = FirstLanes(0);
  for (int i = reach ? -LANES * ((reach + LANES - 1) / LANES) : 0; i < last; i += LANES) {
    const Real h         = Get(record + i, CELL_DEPTH);
    const Mask wet       = IsWet(scheme, h);
    const Real inverse_h = Where(wet, 1 / h);

    any_wet |= wet & FirstLanes(last - i);
    UNROLL
    for (int v = 0; v < 2 * (n + 1); v++)
      Put(record + i, CELL_VELOCITY + v, Get(record + i, CellMomentum(n) + v) * inverse_h);
    if (IsConstrained(scheme)) ConstrainLines(scheme, record + i, h, record + i, CELL_VELOCITY);
    if (IsGranular(scheme->friction)) Put(record + i, CELL_MOTION, Motion(record + i, CELL_VELOCITY, n));
    if (IsTerrain(scheme))
      Put(record + i, CELL_FLATNESS,
          GroundOfSlope(Get(record + i, CELL_SLOPE_X), Get(record + i, CELL_SLOPE_Y)).flatness);
  }
  return Any(any_wet);
}

/* The rows of a tile lie too far apart for the processor to foresee. This asks, one vector of cells at a time, for what
   row j is about to write and for the next row to be loaded. */
INLINE void PrefetchCells(const Scheme *scheme, const Patch *patch, const Stage *stage, int column, int j)
{
  const int ahead = j + patch->width + 1 < patch->ny ? patch->width + 1 : 0, size = StateSize(StoredModes(scheme));
  const ptrdiff_t here = (ptrdiff_t)j * patch->nx + column, next = here + (ptrdiff_t)ahead * patch->nx;

  __builtin_prefetch(patch->bed + next, 0, 2);
  UNROLL
  for (int k = 0; k < LANES * StateSize(LastLine(scheme) + 1); k += DOUBLES_IN_CACHE_LINE) {
    __builtin_prefetch(stage->in + next * size + k, 0, 2);
    if (stage->out) __builtin_prefetch(stage->out + here * size + k, 0, 2);
    if (stage->base) __builtin_prefetch(stage->base + here * size + k, 0, 2);
  }
}

/* In place of transport: the state as it was, but for any momentum in dry cells */
static inline void CopyRow(const Scheme *restrict scheme, const double *restrict cells, int count,
                           double *restrict next)
{
  const int n = LastLine(scheme);

  for (int i = 0; i < count; i += LANES) {
    const Real h = Get(cells + i, CELL_DEPTH);

    Put(next + i, NEXT_DEPTH, h);
    UNROLL
    for (int v = 0; v < 2 * (n + 1); v++)
      Put(next + i, NEXT_MOMENTUM + v, Where(IsWet(scheme, h), Get(cells + i, CellMomentum(n) + v)));
  }
}

/* `first` is the position in the patch of the row's first cell. */
static inline void StoreRow(const Scheme *scheme, const Stage *stage, const double *restrict next, ptrdiff_t first,
                            int count)
{
  const int n = LastLine(scheme), size = StateSize(StoredModes(scheme));
  double *restrict out = stage->out + first * size;

  if (IsConstrained(scheme)) Interleave(n, n - 1, next, count, out);
  else Interleave(n, n + 1, next, count, out);
  if (!stage->base) return;

  const double *restrict base = stage->base + first * size;
  const double keep = stage->keep, weight = stage->weight;
  for (int k = 0; k < count * size; k++) out[k] = keep * base[k] + weight * (out[k] - base[k]);
}
