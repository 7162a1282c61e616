/* Vectors of cells are loaded from the row buffers of workspace.h, and stored to them. */
#pragma once

#include "kernel/workspace.h"
#include "physics/metric.h"
#include "physics/vertical/layers.h"
#include "physics/vertical/moments.h"
#include "scheme/stencil.h"

/* A loop over a row. Each is a function of its own, which has all the registers and shows in a profile. */
#define PASS static __attribute__((noinline, unused))

/* The rows of cells at offsets -REACH..REACH along one axis */
typedef struct {
  const double *row[2 * REACH + 1];
} StencilRows;

/* The buffers of one row along one axis, as [lower side, upper side] */
typedef struct {
  StencilRows cells;
  double     *edge[2], *flux[2];
  double     *centred; /* the depth, its inverse, any level and the velocities at the Stage's flux_time */
} AxisBuffers;

/* A copy that shows the compiler which rows are one, and so saves registers */
INLINE void CopyAxisBuffers(const AxisBuffers given[2], AxisBuffers buffers[2])
{
  buffers[0] = given[0];
  buffers[1] = given[1];
  for (int k = -REACH; k <= REACH; k++) buffers[0].cells.row[REACH + k] = given[0].cells.row[REACH] + k;
  buffers[1].cells.row[REACH] = given[0].cells.row[REACH];
  buffers[1].centred          = given[0].centred;
}

/* Some vectors of a run, by their first cells */
typedef struct {
  int count, first[RUN_VECTORS];
} VectorList;

/* Compiles the call a second time, for when the condition holds. That copy is free of the terms which the condition
   rules out, and which even when skipped would take up registers. */
#define SPECIALISE_IF(condition, call)                                                                                 \
  do {                                                                                                                 \
    if (condition) call; /* NOLINT(bugprone-branch-clone) */                                                           \
    else call;                                                                                                         \
  } while (0)

/* The fast path has loops of its own, which hold no code but that for smooth, wet flow, and stop at the first vector
   that needs more. They call the same operators as the general loops, and give the same bits. */
INLINE bool HasFastPath(const Scheme *scheme)
{
  return IsFlatBed(scheme) && !scheme->friction.yields && IsStandard(&scheme->basis) && scheme->dimensions == 2 &&
         !LAYERED;
}

INLINE const double *Neighbour(const StencilRows *stencil, int offset, ptrdiff_t i)
{
  return stencil->row[REACH + offset] + i;
}

INLINE Real Get(const double *buffer, int variable)
{
  return Load(buffer + (ptrdiff_t)variable * STRIDE);
}

INLINE void Put(double *buffer, int variable, Real value)
{
  Store(buffer + (ptrdiff_t)variable * STRIDE, value);
}

INLINE void AddTo(double *buffer, int variable, Real value)
{
  Put(buffer, variable, Get(buffer, variable) + value);
}

INLINE Real GetComponent(const Scheme *scheme, const double *cell, int id)
{
  return Get(cell, CellVariable(scheme, ComponentIndex(scheme, id)));
}

/* The chosen lanes of the vector that starts at cell i */
INLINE CellMask CellsAt(int i, Mask chosen)
{
  return (CellMask)LaneBits(chosen) << i;
}

INLINE void Replace(double *buffer, int variable, Mask chosen, Real value)
{
  Put(buffer, variable, Select(chosen, value, Get(buffer, variable)));
}

/* The lanes of a vector that are cells of the run, and inside the domain */
INLINE Mask Counted(const double *cells, int i, int count)
{
  return FirstLanes(count - i) & Not(IsOutside(Get(cells + i, CELL_KIND)));
}

/* Loads a variable of the cells at this distance to either side. */
INLINE Pair GetBeside(const StencilRows *rows, int distance, ptrdiff_t i, int variable)
{
  return (Pair){Get(Neighbour(rows, -distance, i), variable), Get(Neighbour(rows, distance, i), variable)};
}

/* Tells whether a barrier stands on the lower face of each cell, along the axis. */
INLINE Mask HasBarrier(const Scheme *scheme, const double *cell, int axis)
{
  return scheme->patch->barrier[0] && axis < scheme->dimensions ? Greater(Get(cell, CELL_BARRIER_X + axis), Splat(0))
                                                                : NoLanes();
}

/* The barrier may stand on either face. */
INLINE Mask IsBesideBarrier(const Scheme *scheme, const StencilRows *rows, int axis, ptrdiff_t i)
{
  return HasBarrier(scheme, Neighbour(rows, 0, i), axis) | HasBarrier(scheme, Neighbour(rows, 1, i), axis);
}

/* No lateral stress acts across a barrier, nor across a crest of sub-grid terrain that one side does not reach. This is
   for the lower face of each cell. */
INLINE Mask IsParted(const Scheme *scheme, const double *cell, int axis)
{
  if (!IsSubgrid(scheme) || axis >= scheme->dimensions) return HasBarrier(scheme, cell, axis);
  return HasBarrier(scheme, cell, axis) |
         Not(Greater(Get(cell, CELL_FACE_DEPTH_X + axis), Abs(Get(cell, CELL_LEVEL_RISE_X + axis))));
}

/* These two load a variable at the two faces of a cell. */
INLINE Pair GetEdges(const AxisBuffers *r, ptrdiff_t i, int variable)
{
  return (Pair){Get(r->edge[LOWER] + i, variable), Get(r->edge[UPPER] + i, variable)};
}

INLINE Pair GetFluxes(const AxisBuffers *r, ptrdiff_t i, int variable)
{
  return (Pair){Get(r->flux[LOWER] + i, variable), Get(r->flux[UPPER] + i, variable)};
}

INLINE Real LoadParameter(const Parameter *parameter, ptrdiff_t cell)
{
  return parameter->cells ? Load(parameter->cells + cell) : Splat(parameter->constant);
}

INLINE Real LoadVolumeFraction(const Patch *patch, ptrdiff_t cell)
{
  return patch->volume_fraction ? Load(patch->volume_fraction + cell) : Splat(1);
}

/* The compiler drops the loads of those that the law does not use. */
INLINE void LoadParameters(const Scheme *scheme, ptrdiff_t cell, Real parameter[MAX_FRICTION_PARAMETERS])
{
#pragma GCC unroll 16
  for (int p = 0; p < MAX_FRICTION_PARAMETERS; p++) parameter[p] = LoadParameter(&scheme->parameter[p], cell);
}

INLINE void ClearVariables(double *buffer, int first, int last)
{
  UNROLL
  for (int variable = first; variable < last; variable++) Put(buffer, variable, Splat(0));
}

INLINE void GetProfile(const double *buffer, int first, int n, int axis, Profile *p)
{
  UNROLL
  for (int c = 0; c < 2; c++) {
    UNROLL
    for (int m = 0; m <= n; m++) p->mode[c][m] = Get(buffer, ModeVariable(first, n, axis, c, m));
  }
}

INLINE void PutProfile(double *buffer, int first, int n, Mask wet, const Profile *p)
{
  UNROLL
  for (int c = 0; c < 2; c++) {
    UNROLL
    for (int m = 0; m <= n; m++) Put(buffer, ModeVariable(first, n, 0, c, m), Where(wet, p->mode[c][m]));
  }
}

/* The sum of the magnitudes in the two profiles that start at variable `first` */
INLINE Real Motion(const double *buffer, int first, int n)
{
  Real sum = EmptySum();

  UNROLL
  for (int m = 0; m <= n; m++) sum += Abs(Get(buffer, first + m)) + Abs(Get(buffer, first + n + 1 + m));
  return sum;
}

INLINE Metric GetMetric(const Scheme *scheme, const double *cell)
{
  if (!IsTerrain(scheme)) return CartesianMetric();
  return (Metric){{Get(cell, CELL_SLOPE_X), Get(cell, CELL_SLOPE_Y)}, Get(cell, CELL_INVERSE_GAMMA2), false};
}

INLINE TensorRow GetTensorRow(const double *cell, int axis)
{
  return (TensorRow){Get(cell, CELL_TENSOR_X + axis), Get(cell, CELL_TENSOR_XY)};
}

INLINE Real MeanVelocity(const Scheme *scheme, const double *cell, int axis)
{
  const int n = HighestMode(scheme), last = LAYERED ? n : 0;
  Real      w[MODES];

  for (int k = 0; k <= last; k++) w[k] = Get(cell, ModeVariable(CELL_VELOCITY, n, axis, NORMAL, k));
  return ColumnMean(LAYERED, last, w);
}

/* The depths of cells that are outside the domain are 0, so this also tells that there is none of those. */
INLINE bool AreWet(const Scheme *scheme, Real least_depth)
{
  return All(IsWet(scheme, least_depth));
}

INLINE bool AreDry(const Scheme *scheme, Real greatest_depth)
{
  return !Any(IsWet(scheme, greatest_depth));
}

/* Rise of the bed from one cell to the next. A tilt of gravity counts as a slope of the bed, so that the scheme is
   well balanced in a tilted frame too. */
INLINE Real BedRise(const Scheme *scheme, int axis, const double *lower, const double *upper)
{
  return (Get(upper, CELL_BED) - Get(lower, CELL_BED)) - scheme->tilt[axis];
}

/* The rise of a cell's surface in the predictor */
INLINE Real RiseInHalfStep(const Scheme *scheme, const double *cell, const double *centred)
{
  const int variable = IsSubgrid(scheme) ? CELL_LEVEL : CELL_DEPTH;

  return Get(centred, variable) - Get(cell, variable);
}

/* Never forms h + b, which would round a thin film away at a high elevation. */
INLINE Real SurfaceRise(const Scheme *scheme, int axis, const double *lower, const double *upper)
{
  return (Get(upper, CELL_DEPTH) - Get(lower, CELL_DEPTH)) + BedRise(scheme, axis, lower, upper);
}
