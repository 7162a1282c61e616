/* Between the interleaved state in memory and the lines of the workspace. */
#pragma once

#include "base/transpose.h"
#include "kernel/turbulence/viscosity.h"
#include "physics/vertical/constraint.h"

/* ModelModes(), as one of two constants where the order is one */
INLINE int StoredModes(const Scheme *scheme)
{
  return IsConstrained(scheme) ? HighestMode(scheme) - 1 : HighestMode(scheme) + 1;
}

INLINE int StoredSize(const Scheme *scheme)
{
  return MovingSize(StoredModes(scheme), scheme->turbulence) + SchemeGroundSize(scheme);
}

/* The line of the k-th value of a cell's state, in a record whose conserved profiles start at line `momentum` */
INLINE int LineOfState(int n, int modes, int momentum, int k)
{
  return k == 0 ? 0 : momentum + k - 1 + ((k > modes) + (k > 2 * modes)) * (n + 1 - modes);
}
_Static_assert(CELL_DEPTH == 0 && NEXT_DEPTH == 0, "the depth comes first");

/* The vectors that cover the cells up to `last`, at least LANES of them: all but the first and the last are aligned. */
INLINE int NextVector(int i, int last)
{
  const int aligned = (i + LANES) & -LANES;

  return i + LANES >= last ? last : aligned < last - LANES ? aligned : last - LANES;
}

/* LANES cells, by squares of LANES values. The last square overlaps the one before. */
INLINE void LoadSquares(int n, int modes, int size, const double *restrict state, double *restrict record)
{
  UNROLL
  for (int square = 0; square < size; square += LANES) {
    const int k = square < size - LANES ? square : size - LANES;
    Real      v[LANES];

#pragma GCC unroll 16
    for (int i = 0; i < LANES; i++) v[i] = Load(state + (ptrdiff_t)i * size + k);
    TransposeSquare(v);
#pragma GCC unroll 16
    for (int i = 0; i < LANES; i++) Put(record, LineOfState(n, modes, CellMomentum(n), k + i), v[i]);
  }
}

INLINE void StoreSquares(int n, int modes, int size, const double *restrict next, double *restrict state)
{
  UNROLL
  for (int square = 0; square < size; square += LANES) {
    const int k = square < size - LANES ? square : size - LANES;
    Real      v[LANES];

#pragma GCC unroll 16
    for (int i = 0; i < LANES; i++) v[i] = Get(next, LineOfState(n, modes, NEXT_MOMENTUM, k + i));
    TransposeSquare(v);
#pragma GCC unroll 16
    for (int i = 0; i < LANES; i++) Store(state + (ptrdiff_t)i * size + k, v[i]);
  }
}

/* Cells first..last - 1 of the record; `state` is that of the first. `singly` takes one cell at a time. */
INLINE void Deinterleave(bool singly, int n, int modes, int size, const double *restrict state, int first, int last,
                         double *restrict record)
{
  Real v[LANES], scratch[LANES];

  if (singly || last - first < LANES) {
    for (int i = first; i < last; i++) {
      for (int k = 0; k < size; k++) record[LineOfState(n, modes, CellMomentum(n), k) * LINE + i] = *state++;
    }
    return;
  }
  for (int i = first; size >= LANES && i < last; i = NextVector(i, last))
    LoadSquares(n, modes, size, state + (ptrdiff_t)(i - first) * size, record + i);
  for (int i = first; size < LANES && i < last; i = NextVector(i, last)) {
    UNROLL
    for (int k = 0; k < size; k++) v[k] = Load(state + (ptrdiff_t)(i - first) * size + (ptrdiff_t)k * LANES);
    const Real *members = RecordsToMembers(size, v, scratch);
    UNROLL
    for (int k = 0; k < size; k++) Put(record + i, LineOfState(n, modes, CellMomentum(n), k), members[k]);
  }
}

INLINE void Interleave(bool singly, int n, int modes, int size, const double *restrict next, int count,
                       double *restrict state)
{
  Real v[LANES], scratch[LANES];

  if (singly || count < LANES) {
    for (int i = 0; i < count; i++) {
      for (int k = 0; k < size; k++) *state++ = next[LineOfState(n, modes, NEXT_MOMENTUM, k) * LINE + i];
    }
    return;
  }
  for (int i = 0; size >= LANES && i < count; i = NextVector(i, count))
    StoreSquares(n, modes, size, next + i, state + (ptrdiff_t)i * size);
  for (int i = 0; size < LANES && i < count; i = NextVector(i, count)) {
    UNROLL
    for (int k = 0; k < size; k++) v[k] = Get(next + i, LineOfState(n, modes, NEXT_MOMENTUM, k));
    const Real *records = MembersToRecords(size, v, scratch);
    UNROLL
    for (int k = 0; k < size; k++) Store(state + (ptrdiff_t)i * size + (ptrdiff_t)k * LANES, records[k]);
  }
}

/* Calls either with constants, for which the compiler unrolls the transposition; but for the rarest sizes. */
#define WITH_SIZE_OF_STATE(scheme, transpose, ...)                                                                     \
  do {                                                                                                                 \
    const int n_ = HighestMode(scheme), flow_ = FlowSize(n_ + 1),                                                      \
              more_ = StoredSize(scheme) - FlowSize(StoredModes(scheme));                                              \
    if (more_ > (IsConstrained(scheme) ? 0 : 4))                                                                       \
      transpose(true, n_, StoredModes(scheme), StoredSize(scheme), __VA_ARGS__);                                       \
    else if (IsConstrained(scheme)) transpose(false, n_, n_ - 1, FlowSize(n_ - 1), __VA_ARGS__);                       \
    else if (more_ == 0) transpose(false, n_, n_ + 1, flow_, __VA_ARGS__);                                             \
    else if (more_ == 2) transpose(false, n_, n_ + 1, flow_ + 2, __VA_ARGS__);                                         \
    else transpose(false, n_, n_ + 1, flow_ + 4, __VA_ARGS__);                                                         \
  } while (0)

INLINE Real LoadYieldCoefficient(const Scheme *scheme, ptrdiff_t cell)
{
  Real parameter[MAX_FRICTION_PARAMETERS];

  LoadParameters(scheme, cell, parameter);
  return YieldCoefficient(scheme->friction, parameter);
}

/* Scaled as h is */
INLINE Real LoadSlipLength(const Scheme *scheme, ptrdiff_t cell)
{
  Real parameter[MAX_FRICTION_PARAMETERS];

  LoadParameters(scheme, cell, parameter);
  const Real length = SlipLength(scheme->friction, parameter);
  if (!IsTerrain(scheme)) return length;
  const Metric metric = MetricOfSlope(Load(scheme->patch->slope[0] + cell), Load(scheme->patch->slope[1] + cell));
  return length / Sqrt(Gamma2(&metric));
}

/* The load at rest is rho g h in either frame. `index` is the position of the first cell in the patch's arrays. */
PASS void AddCohesion(const Scheme *restrict scheme, ptrdiff_t index, int first, int last, double *restrict record)
{
  for (int i = first; i < last; i += LANES) {
    const Real h = Get(record + i, CELL_DEPTH), cohesion = LoadParameter(&scheme->cohesion, index + (i - first));

    Put(record + i, CELL_MU,
        Get(record + i, CELL_MU) + Where(IsWet(scheme, h), cohesion / ((scheme->density * scheme->gravity[2]) * h)));
  }
}

/* Cells first..last - 1 of row j, which lie together in the patch or in its halo. The record starts at column
   `origin`. All but the state is read by whole vectors, for which the arrays have room. */
PASS void LoadRun(const Scheme *restrict scheme, const Patch *restrict patch, const Stage *stage, int origin, int j,
                  int first, int last, double *restrict record)
{
  const StoredCell cell = PatchCell(patch, StoredSize(scheme), stage->in, stage->halo, origin + first, j);

  for (int i = first; i < last; i = (i + LANES) & -LANES) {
    const ptrdiff_t k = cell.index + (i - first);

    Put(record + i, CELL_KIND, LoadBytes(patch->kind + k));
    if (!IsFlatBed(scheme)) Put(record + i, CELL_BED, Load(patch->bed + k));
    if (IsTerrain(scheme)) Put(record + i, CELL_SLOPE_X, Load(patch->slope[0] + k));
    if (IsTerrain(scheme)) Put(record + i, CELL_SLOPE_Y, Load(patch->slope[1] + k));
    if (scheme->friction.granular) Put(record + i, CELL_MU, LoadYieldCoefficient(scheme, k));
    if (IsConstrained(scheme)) Put(record + i, CELL_SLIP_LENGTH, LoadSlipLength(scheme, k));
  }
  for (int i = first; patch->tapers && i < last; i += LANES)
    Put(record + i, CELL_KIND,
        LoadBytes(patch->kind + cell.index + (i - first)) - LoadBytes(patch->tapers + cell.index + (i - first)));
  for (int i = first; patch->barrier[0] && i < last; i += LANES) {
    for (int axis = 0; axis < 2; axis++)
      Put(record + i, CELL_BARRIER_X + axis, LoadBytes(patch->barrier[axis] + cell.index + (i - first)));
  }
  if (scheme->turbulence != TURBULENCE_NONE) LoadTurbulenceParameters(scheme, cell.index, first, last, record);
  WITH_SIZE_OF_STATE(scheme, Deinterleave, cell.state, first, last, record);
  if (scheme->friction.cohesive) AddCohesion(scheme, cell.index, first, last, record);
}

/* Fills in the two moments that the constrained model does not store, in the profiles that start at line `first`. */
INLINE void ConstrainLines(const Scheme *scheme, const double *cell, Real h, double *record, int first)
{
  const int  n     = HighestMode(scheme);
  const Real robin = RobinCoefficient(h, Get(cell, CELL_SLIP_LENGTH));
  Profile    p;

  GetProfile(record, first, n, 0, &p);
  UNROLL
  for (int c = 0; c < 2; c++) Constrain(n, robin, Splat(0), p.mode[c]);
  PutProfile(record, first, n, IsWet(scheme, h), &p);
}

/* The `count` cells of row j from the column `origin`, with their neighbours to the west and east where the halo has
   them. Tells whether any of them is wet. */
PASS bool LoadRow(const Scheme *restrict scheme, const Patch *patch, const Stage *stage, int origin, int count, int j,
                  double *record)
{
  const int n     = HighestMode(scheme);
  const int reach = j >= 0 && j < patch->ny ? patch->width : patch->corners, first = -reach, last = count + reach;
  const int west = first > -origin ? first : -origin, east = last < patch->nx - origin ? last : patch->nx - origin;

  if (first < west) LoadRun(scheme, patch, stage, origin, j, first, west, record);
  LoadRun(scheme, patch, stage, origin, j, west, east, record);
  if (east < last) LoadRun(scheme, patch, stage, origin, j, east, last, record);
  Put(record + last, CELL_DEPTH, Splat(record[last - 1])); /* so that spare lanes take the same way as the last */
  Mask any_wet = NoLanes();
  for (int i = first; i < last; i = (i + LANES) & -LANES) {
    const Real h         = Get(record + i, CELL_DEPTH);
    const Mask wet       = IsWet(scheme, h);
    const Real inverse_h = Where(wet, 1 / h);

    any_wet |= wet;
    Put(record + i, CELL_INVERSE_DEPTH, inverse_h);
    UNROLL
    for (int v = 0; v < 2 * (n + 1); v++)
      Put(record + i, CELL_VELOCITY + v, Get(record + i, CellMomentum(n) + v) * inverse_h);
    if (IsConstrained(scheme)) ConstrainLines(scheme, record + i, h, record + i, CELL_VELOCITY);
    if (scheme->friction.granular) Put(record + i, CELL_MOTION, Motion(record + i, CELL_VELOCITY, n));
    if (IsTerrain(scheme))
      Put(record + i, CELL_INVERSE_GAMMA2,
          MetricOfSlope(Get(record + i, CELL_SLOPE_X), Get(record + i, CELL_SLOPE_Y)).inverse_gamma2);
  }
  if (scheme->turbulence != TURBULENCE_NONE) LoadViscosity(scheme, first, last, record);
  return Any(any_wet);
}

/* `first` is the position in the patch of the row's first cell. */
PASS void StoreRow(const Scheme *restrict scheme, const Stage *stage, const double *restrict next, ptrdiff_t first,
                   int count)
{
  const int size       = StoredSize(scheme);
  double *restrict out = stage->out + first * size;

  WITH_SIZE_OF_STATE(scheme, Interleave, next, count, out);
  if (!stage->base) return;

  const double *restrict base = stage->base + first * size;
  const double keep = stage->keep, weight = stage->weight;
  for (int k = 0; k < count * size; k++) out[k] = keep * base[k] + weight * (out[k] - base[k]);
}
