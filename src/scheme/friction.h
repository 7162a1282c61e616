/* The implicit friction step, cell by cell.

   Let transport take the velocity from w to w + dt f, and let friction have the rate G(w). The step is
   w + dt (3 d_3 - 2 d_4), where

     d_k = f + G(w + tau (d_k - d_k-1)),    d_0 = 0,

   which is four backward Euler solves with one matrix. It differs from forward Euler by O(tau^3 dt), so an explicit
   third-order scheme built from it keeps its order; it leaves w alone where f + G(w) = 0, whatever dt; and for
   tau = dt it removes infinitely stiff modes at once. Less stiff cells take a smaller tau, for a smaller error.
   The first solve alone, with tau = dt, is backward Euler. */
#pragma once

#include "physics/column.h"
#include "physics/constraint.h"
#include "physics/newtonian.h"
#include "scheme/lines.h"

typedef struct {
  Column       weak;
  StrongColumn strong;
  LayerColumn  layers;
} AnyColumn;

/* The last unknown of a column is n. `slip` is lambda / h, and `compliance` that over the diffusion. */
INLINE void FactorAnyColumn(ModelType type, int n, Real diffusion, Real compliance, Real slip, AnyColumn *column)
{
  if (type == MODEL_REFERENCE) LayerColumnFactor(n, diffusion, compliance, &column->layers);
  else if (type == MODEL_CONSTRAINED) StrongColumnFactor(n, diffusion, slip, &column->strong);
  else ColumnFactor(n, diffusion, compliance, &column->weak);
}

INLINE void SolveAnyColumn(ModelType type, int n, const AnyColumn *column, Real offset, const Real z[], Real y[])
{
  if (type == MODEL_REFERENCE) LayerColumnSolve(n, &column->layers, z, y);
  else if (type == MODEL_CONSTRAINED) StrongColumnSolve(n, &column->strong, z, y);
  else ColumnSolve(n, &column->weak, offset, z, y);
}

/* A bound on the rates of decay. Only the weak form has one that grows without limit as the slip vanishes. */
INLINE Real Stiffness(ModelType type, int n, Real diffusion, Real drag)
{
  if (type == MODEL_REFERENCE) return LayerStiffness(n) * diffusion;
  if (type == MODEL_CONSTRAINED) return DiffusionTrace(n + 2) * diffusion;
  return DiffusionTrace(n) * diffusion + DragTrace(n) * drag;
}

/* The friction of the mean state is the mean friction only to second order. With dh and dw the changes across a cell,
   the mean of w is w - shift and the mean of w / h is (1 + stretch) (w - 2 shift) / h. Layers, which
   are of second order anyway, go without, and so need no neighbours. */
typedef struct {
  Real    stretch; /* dh^2 / (12 h^2) */
  Profile shift;   /* dh dw / (12 h) */
} CellMeanCorrection;

/* dh / h along one axis; zero where the depth is not resolved */
INLINE Real RelativeSlope(const Stencil *stencil, int i, Real h, Real inverse_h)
{
  const Real lower = Get(Neighbour(stencil, -1, i), CELL_DEPTH), upper = Get(Neighbour(stencil, 1, i), CELL_DEPTH);

  return Where(Less(Max(Abs(lower - h), Abs(upper - h)), 0.5 * h), 0.5 * (upper - lower) * inverse_h);
}

INLINE Real CentralDifference(const Stencil *stencil, int i, int line)
{
  return 0.5 * (Get(Neighbour(stencil, 1, i), line) - Get(Neighbour(stencil, -1, i), line));
}

INLINE void CorrectForCellMean(const Scheme *scheme, const Stencil *x, const Stencil *y, int i, Real inverse_h,
                               CellMeanCorrection *correction)
{
  const int  n       = LastLine(scheme);
  const Real h       = Get(Neighbour(x, 0, i), CELL_DEPTH);
  const Real slope_x = RelativeSlope(x, i, h, inverse_h), slope_y = RelativeSlope(y, i, h, inverse_h);

  correction->stretch = LAYERED ? Splat(0) : (slope_x * slope_x + slope_y * slope_y) * (1.0 / 12);
  UNROLL
  for (int c = 0; c < 2; c++) {
    UNROLL
    for (int m = 0; m <= n; m++) {
      const int line = ModeLine(CELL_VELOCITY, n, 0, c, m);

      correction->shift.mode[c][m] =
          LAYERED ? Splat(0)
                  : (slope_x * CentralDifference(x, i, line) + slope_y * CentralDifference(y, i, line)) * (1.0 / 12);
    }
  }
}

/* Takes one component's profile before (`w`) and after transport, and leaves in `after` the profile after friction.
   Here tau = theta dt. */
INLINE void RelaxProfile(ModelType type, int n, const AnyColumn *column, int solves, Real theta, Real inverse_theta,
                         const Real shift[], const Real w[], Real after[])
{
  static const double share[] = {1, 1, 1, -2}; /* of d_k - d_k-1 in the step */
  Real                start[MODES], z[MODES], y[MODES], gain[MODES], offset = Splat(0);

  UNROLL
  for (int m = 0; m <= n; m++) {
    start[m] = w[m] - 2 * shift[m];
    z[m]     = start[m] + theta * (after[m] - w[m]);
    gain[m]  = Splat(0);
    offset += shift[m];
  }
  for (int k = 0; k < solves; k++) {
    SolveAnyColumn(type, n, column, offset, z, y);
    UNROLL
    for (int m = 0; m <= n; m++) {
      gain[m] += share[k] * (y[m] - start[m]);
      z[m] -= y[m] - start[m];
    }
  }
  UNROLL
  for (int m = 0; m <= n; m++) after[m] = w[m] + inverse_theta * gain[m];
}

INLINE void RelaxCells(const Scheme *scheme, ModelType type, const Stage *stage, const Stencil *x, const Stencil *y,
                       int i, const Real parameter[], double *next)
{
  const int     n = LastLine(scheme), last = type == MODEL_CONSTRAINED ? n - 2 : n;
  const double *cell = Neighbour(x, 0, i);
  const Real    h    = Get(next, NEXT_DEPTH);
  const Mask    wet  = IsWet(scheme, h);

  if (!Any(wet)) return;
  /* The stress is that of the old depth, as in forward Euler, except in a cell that is only now filling. */
  const Real         inverse_h = 1 / h, inverse_old = 1 / Max(Get(cell, CELL_DEPTH), 0.5 * h);
  const Closure      closure   = NewtonianClosure(parameter);
  const bool         corrected = stage->friction == FRICTION_CORRECTED;
  CellMeanCorrection correction;
  AnyColumn          column;
  Profile            w, after;

  CorrectForCellMean(scheme, x, y, i, inverse_old, &correction);
  const Real diffusion     = closure.viscosity * inverse_h * inverse_old * (1 + correction.stretch);
  const Real stiffness     = stage->dt * Stiffness(type, last, diffusion, inverse_h / closure.slip);
  const Real theta         = corrected ? Max(1 - 0.5 / stiffness, Splat(0.125)) : Splat(1);
  const Real inverse_theta = 1 / theta;

  FactorAnyColumn(type, last, stage->dt * theta * diffusion, closure.slip * h * inverse_theta * (1 / stage->dt),
                  parameter[NEWTONIAN_SLIP_LENGTH] * inverse_old, &column);
  GetProfile(cell, CELL_VELOCITY, n, 0, &w);
  GetProfile(next, NEXT_MOMENTUM, n, 0, &after);
  UNROLL
  for (int c = 0; c < 2; c++) {
    UNROLL
    for (int m = 0; m <= last; m++) after.mode[c][m] *= inverse_h;
    RelaxProfile(type, last, &column, corrected ? 4 : 1, theta, inverse_theta, correction.shift.mode[c], w.mode[c],
                 after.mode[c]);
    UNROLL
    for (int m = 0; m <= last; m++) Put(next, ModeLine(NEXT_MOMENTUM, n, 0, c, m), Where(wet, h * after.mode[c][m]));
  }
}

/* `first` is the position in the patch of the row's first cell. */
INLINE void RelaxRow(const Scheme *restrict scheme, const Stage *restrict stage, Stencil x, Stencil y, ptrdiff_t first,
                     int count, double *next)
{
  double line[MAX_FRICTION_PARAMETERS][LINE] = {{0}};

  for (int p = 0; p < MAX_FRICTION_PARAMETERS; p++) {
    for (int i = 0; i < count; i++) line[p][i] = ParameterAt(&scheme->friction_parameter[p], first + i);
  }
  for (int i = 0; i < count; i += LANES) {
    Real parameter[MAX_FRICTION_PARAMETERS];

    for (int p = 0; p < MAX_FRICTION_PARAMETERS; p++) parameter[p] = Load(line[p] + i);
    if (IsConstrained(scheme)) RelaxCells(scheme, MODEL_CONSTRAINED, stage, &x, &y, i, parameter, next + i);
    else RelaxCells(scheme, LAYERED ? MODEL_REFERENCE : MODEL_MOMENTS, stage, &x, &y, i, parameter, next + i);
  }
}
