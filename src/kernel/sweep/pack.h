/* Moves the state between memory, where it is interleaved, and the row buffers. */
#pragma once

#include "base/transpose.h"
#include "kernel/subgrid/geometry.h"
#include "kernel/transport/reconstruct.h"
#include "kernel/turbulence/viscosity.h"
#include "physics/vertical/constraint.h"
#include "scheme/friction/yield.h"

/* Returns the variable of the k-th value of a cell's state. The conserved profiles start at `momentum`. */
INLINE int VariableOfState(int n, int modes, int momentum, int k)
{
  return k == 0 ? 0 : momentum + k - 1 + ((k > modes) + (k > 2 * modes)) * (n + 1 - modes);
}
_Static_assert(CELL_DEPTH == 0 && NEXT_DEPTH == 0, "the depth comes first");

/* These two move the states of LANES cells, two values at a time. Of an odd number, the second is moved twice. */
INLINE void LoadStates(int n, int modes, int size, const double *restrict state, double *restrict buffer)
{
  Real members[2];

  LoadMembers(state, size, members);
  Put(buffer, CELL_DEPTH, members[0]);
  if (size % 2 == 0) Put(buffer, CellMomentum(n), members[1]);
  UNROLL
  for (int k = 2 - size % 2; k < size; k += 2) {
    LoadMembers(state + k, size, members);
    Put(buffer, VariableOfState(n, modes, CellMomentum(n), k), members[0]);
    Put(buffer, VariableOfState(n, modes, CellMomentum(n), k + 1), members[1]);
  }
}

INLINE void StoreStates(int n, int modes, int size, const double *restrict next, double *restrict state)
{
  StoreMembers(state, size, (const Real[]){Get(next, NEXT_DEPTH), Get(next, NEXT_MOMENTUM)});
  UNROLL
  for (int k = 2 - size % 2; k < size; k += 2)
    StoreMembers(state + k, size,
                 (const Real[]){Get(next, VariableOfState(n, modes, NEXT_MOMENTUM, k)),
                                Get(next, VariableOfState(n, modes, NEXT_MOMENTUM, k + 1))});
}

/* Fills cells first..last - 1 of the buffer; `state` is that of the first. All vectors but the first and the last are
   aligned. */
INLINE void Unpack(int n, int modes, int size, const double *restrict state, int first, int last,
                   double *restrict buffer)
{
  if (last - first < LANES) {
    for (int i = first; i < last; i++) {
      for (int k = 0; k < size; k++) buffer[VariableOfState(n, modes, CellMomentum(n), k) * STRIDE + i] = *state++;
    }
    return;
  }
  for (ptrdiff_t i = first; i < last - LANES; i = (i + LANES) & -LANES)
    LoadStates(n, modes, size, state + (i - first) * size, buffer + i);
  LoadStates(n, modes, size, state + (ptrdiff_t)(last - LANES - first) * size, buffer + last - LANES);
}

INLINE void Pack(int n, int modes, int size, const double *restrict next, int count, double *restrict state)
{
  ptrdiff_t i = 0;

  for (; i + LANES <= count; i += LANES) StoreStates(n, modes, size, next + i, state + i * size);
  for (; i < count; i++) {
    for (int k = 0; k < size; k++) state[i * size + k] = next[VariableOfState(n, modes, NEXT_MOMENTUM, k) * STRIDE + i];
  }
}

/* Calls either with constants for a state that holds only the flow, so that the compiler unrolls the transposition. */
#define WITH_SIZE_OF_STATE(scheme, transpose, ...)                                                                     \
  do {                                                                                                                 \
    const int n_ = HighestMode(scheme), size_ = SchemeStateSize(scheme);                                               \
    if (IsConstrained(scheme)) transpose(n_, n_ - 1, size_, __VA_ARGS__);                                              \
    else if (size_ == FlowSize(n_ + 1)) transpose(n_, n_ + 1, FlowSize(n_ + 1), __VA_ARGS__);                          \
    else transpose(n_, n_ + 1, size_, __VA_ARGS__);                                                                    \
  } while (0)

INLINE Real LoadYieldCoefficient(const Scheme *scheme, ptrdiff_t cell)
{
  Real parameter[MAX_FRICTION_PARAMETERS];

  LoadParameters(scheme, cell, parameter);
  return YieldCoefficient(scheme->friction, parameter);
}

/* The length is scaled as h is. */
INLINE Real LoadSlipLength(const Scheme *scheme, ptrdiff_t cell)
{
  Real parameter[MAX_FRICTION_PARAMETERS];

  LoadParameters(scheme, cell, parameter);
  const Real length = SlipLength(scheme->friction, parameter);
  if (!IsTerrain(scheme)) return length;
  const Metric metric = MetricOfSlope(Load(scheme->patch->slope[0] + cell), Load(scheme->patch->slope[1] + cell));
  return length / Sqrt(Gamma2(&metric));
}

/* `index` is the position of the first cell in the patch's arrays. */
PASS void AddCohesion(const Scheme *restrict scheme, ptrdiff_t index, int first, int last, double *restrict buffer)
{
  for (int i = first; i < last; i += LANES) {
    const Real h        = Get(buffer + i, CELL_DEPTH),
               cohesion = LoadParameter(&scheme->parameter[PARAMETER_COHESION], index + (i - first));

    Put(buffer + i, CELL_MU, Get(buffer + i, CELL_MU) + MuOfCohesion(scheme, cohesion, h));
  }
}

/* Loads cells first..last - 1 of the buffer, which lie together in the patch or in its halo, from the position `index`
 * on. All but the state is read by whole vectors, for which the arrays have room. */
PASS void LoadRun(const Scheme *restrict scheme, const Patch *restrict patch, const Stage *stage, ptrdiff_t index,
                  int first, int last, double *restrict buffer)
{
  const double *state = StateAt(patch, SchemeStateSize(scheme), stage->in, stage->halo, index);

  for (ptrdiff_t i = first; i < last; i = (i + LANES) & -LANES) {
    const ptrdiff_t k = index + (i - first);

    Put(buffer + i, CELL_KIND, LoadBytes(patch->kind + k));
    if (!IsFlatBed(scheme)) Put(buffer + i, CELL_BED, Load(patch->bed + k));
    for (int entry = 0; !IsFlatBed(scheme) && !IsSubgrid(scheme) && entry < 3; entry++)
      Put(buffer + i, CELL_TENSOR_X + entry, TensorEntry(LoadBytes(patch->structure_tensor[entry] + k)));
    if (IsTerrain(scheme)) Put(buffer + i, CELL_SLOPE_X, Load(patch->slope[0] + k));
    if (IsTerrain(scheme)) Put(buffer + i, CELL_SLOPE_Y, Load(patch->slope[1] + k));
    if (scheme->friction.yields) Put(buffer + i, CELL_MU, LoadYieldCoefficient(scheme, k));
    if (IsConstrained(scheme)) Put(buffer + i, CELL_SLIP_LENGTH, LoadSlipLength(scheme, k));
  }
  for (int i = first; patch->aperture_difference && i < last; i += LANES)
    Put(buffer + i, CELL_KIND,
        LoadBytes(patch->kind + index + (i - first)) - LoadBytes(patch->aperture_difference + index + (i - first)));
  for (int i = first; patch->barrier[0] && i < last; i += LANES) {
    for (int axis = 0; axis < 2; axis++)
      Put(buffer + i, CELL_BARRIER_X + axis, LoadBytes(patch->barrier[axis] + index + (i - first)));
  }
  if (scheme->physics.turbulence != TURBULENCE_NONE) LoadTurbulenceParameters(scheme, index, first, last, buffer);
  WITH_SIZE_OF_STATE(scheme, Unpack, state, first, last, buffer);
  if (scheme->friction.cohesive) AddCohesion(scheme, index, first, last, buffer);
  if (IsSubgrid(scheme)) LoadPools(scheme, index, first, last, buffer);
}

/* Fills in the two moments that the constrained model does not store, in the profiles that start at `first`. */
INLINE void ConstrainProfiles(const Scheme *scheme, const double *cell, Real h, double *buffer, int first)
{
  const int  n     = HighestMode(scheme);
  const Real robin = RobinCoefficient(h, Get(cell, CELL_SLIP_LENGTH));
  Profile    p;

  GetProfile(buffer, first, n, 0, &p);
  UNROLL
  for (int c = 0; c < 2; c++) Constrain(n, robin, Splat(0), p.mode[c]);
  PutProfile(buffer, first, n, IsWet(scheme, h), &p);
}

INLINE void ConstrainRow(const Scheme *scheme, const double *cells, int count, double *next)
{
  for (int i = 0; IsConstrained(scheme) && i < count; i += LANES)
    ConstrainProfiles(scheme, cells + i, Get(next + i, NEXT_DEPTH), next + i, NEXT_MOMENTUM);
}

/* The cells that are loaded to the west and east of a row. Beside a region, only the corners of the stencil need any.
 */
INLINE int RowReach(const Patch *patch, const Region *region, int j)
{
  return j >= region->first && j < region->last ? patch->layout.width : patch->corners;
}

/* The column of a region, up to `last`, to which the cells of row j lie together from its column i on */
INLINE int EndOfStored(const Patch *patch, int origin, int i, int j, int last)
{
  const int end = LayoutPlace(&patch->layout, origin + i, j)->end - origin;

  return end < last ? end : last;
}

/* Loads `count` cells of row j from the column `origin`, and `reach` more to the west and east. Tells whether any of
 * them is wet. */
PASS bool LoadRow(const Scheme *restrict scheme, const Patch *patch, const Stage *stage, int origin, int count, int j,
                  int reach, double *buffer)
{
  const int n     = HighestMode(scheme);
  const int first = -reach, last = count + reach;

  for (int i = first, end; i < last; i = end) {
    end = EndOfStored(patch, origin, i, j, last);
    LoadRun(scheme, patch, stage, PatchIndex(patch, origin + i, j), i, end, buffer);
  }
  Put(buffer + last, CELL_DEPTH, Splat(buffer[last - 1])); /* so that spare lanes take the same way as the last */
  Mask any_wet = NoLanes();
  for (ptrdiff_t i = first; i < last; i = (i + LANES) & -LANES) {
    const Real h         = Get(buffer + i, CELL_DEPTH);
    const Mask wet       = IsWet(scheme, h);
    const Real inverse_h = Where(wet, 1 / h);

    any_wet |= wet;
    Put(buffer + i, CELL_INVERSE_DEPTH, inverse_h);
    UNROLL
    for (int v = 0; v < 2 * (n + 1); v++)
      Put(buffer + i, CELL_VELOCITY + v, Get(buffer + i, CellMomentum(n) + v) * inverse_h);
    if (IsConstrained(scheme)) ConstrainProfiles(scheme, buffer + i, h, buffer + i, CELL_VELOCITY);
    if (scheme->friction.yields) Put(buffer + i, CELL_MOTION, Motion(buffer + i, CELL_VELOCITY, n));
    if (IsTerrain(scheme))
      Put(buffer + i, CELL_INVERSE_GAMMA2,
          MetricOfSlope(Get(buffer + i, CELL_SLOPE_X), Get(buffer + i, CELL_SLOPE_Y)).inverse_gamma2);
  }
  if (!IsFlatBed(scheme) && !IsSubgrid(scheme)) FindCrossings(scheme, first, last, buffer);
  if (scheme->physics.turbulence != TURBULENCE_NONE) LoadViscosity(scheme, first, last, buffer);
  return Any(any_wet);
}

/* `first` is the position in the patch of the row's first cell. */
PASS void StoreRow(const Scheme *restrict scheme, const Stage *stage, const double *restrict next, ptrdiff_t first,
                   int count)
{
  const int size       = SchemeStateSize(scheme);
  double *restrict out = stage->out + first * size;

  WITH_SIZE_OF_STATE(scheme, Pack, next, count, out);
  if (!stage->base) return;

  const double *restrict base = stage->base + first * size;
  const double keep = stage->keep, weight = stage->weight;
  for (int k = 0; k < count * size; k++) out[k] = keep * base[k] + weight * (out[k] - base[k]);
}
