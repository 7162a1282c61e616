/* The friction of a row of cells, after its transport. */
#pragma once

#include "scheme/granular.h"

/* The friction of the mean state is the mean friction only to second order. With dh and dw the changes across a cell,
   the mean of w is w - shift and the mean of w / h is (1 + stretch) (w - 2 shift) / h. */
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

  correction->stretch = (slope_x * slope_x + slope_y * slope_y) * (1.0 / 12);
  UNROLL
  for (int c = 0; c < 2; c++) {
    UNROLL
    for (int m = 0; m <= n; m++) {
      const int line = ModeLine(CELL_VELOCITY, n, 0, c, m);

      correction->shift.mode[c][m] =
          (slope_x * CentralDifference(x, i, line) + slope_y * CentralDifference(y, i, line)) * (1.0 / 12);
    }
  }
}

/* Layers, which are of second order anyway, go without the correction, and so need no neighbours. */
INLINE void NewtonianFriction(const Scheme *scheme, ColumnKind kind, const Stage *stage, const Stencil *x,
                              const Stencil *y, int i, const Real parameter[], Columns *cells)
{
  Closure            closure = NewtonianClosure(parameter);
  CellMeanCorrection correction;
  Relaxation         relaxation;

  if (!LAYERED) {
    CorrectForCellMean(scheme, x, y, i, cells->inverse_old / cells->inverse_gamma, &correction);
    closure.viscosity *= 1 + correction.stretch;
  }
  FactorUniform(scheme, kind, stage, cells, closure, parameter[NEWTONIAN_SLIP_LENGTH], &relaxation);
  Relax(scheme, kind, stage, &relaxation, LAYERED ? NULL : &correction.shift, cells);
}

INLINE void ChannelFriction(const Scheme *scheme, const Stage *stage, const Real parameter[], Columns *cells)
{
  const int  n   = LastLine(scheme);
  const Mean old = MeanOf(n, &cells->ground, &cells->w);

  QuadraticFriction(scheme, stage, parameter, &old, MeanOf(n, &cells->ground, &cells->after).speed, cells);
}

INLINE void GetColumns(const Scheme *scheme, const double *cell, const double *next, Columns *cells)
{
  const int  n = LastLine(scheme);
  const Real h = Get(next, NEXT_DEPTH), inverse_h = 1 / h, old = Max(Get(cell, CELL_DEPTH), 0.5 * h);

  cells->ground        = GetGround(scheme, cell);
  cells->inverse_gamma = IsTerrain(scheme) ? Sqrt(cells->ground.flatness) : Splat(1);
  const Real gamma     = IsTerrain(scheme) ? 1 / cells->inverse_gamma : Splat(1);
  cells->d             = gamma * h;
  cells->old           = gamma * old;
  cells->inverse_d     = inverse_h * cells->inverse_gamma;
  cells->inverse_old   = cells->inverse_gamma / old;
  GetProfile(cell, CELL_VELOCITY, n, 0, &cells->w);
  GetProfile(next, NEXT_MOMENTUM, n, 0, &cells->after);
  ScaleProfile(n, inverse_h, &cells->after);
}

INLINE void RelaxCells(const Scheme *scheme, const Stage *stage, const Stencil *x, const Stencil *y, int i,
                       const Real parameter[], double *next)
{
  const Real h    = Get(next, NEXT_DEPTH);
  Mask       kept = IsWet(scheme, h);
  Columns    cells;

  if (!Any(kept)) return;
  GetColumns(scheme, Neighbour(x, 0, i), next, &cells);
  if (IsGranular(scheme->friction)) kept = GranularFriction(scheme, stage, x, y, i, parameter, h, &cells);
  else if (IsQuadratic(scheme->friction)) ChannelFriction(scheme, stage, parameter, &cells);
  else if (IsConstrained(scheme)) NewtonianFriction(scheme, COLUMN_STRONG, stage, x, y, i, parameter, &cells);
  else NewtonianFriction(scheme, LAYERED ? COLUMN_LAYERS : COLUMN_WEAK, stage, x, y, i, parameter, &cells);
  ScaleProfile(LastLine(scheme), h, &cells.after);
  PutProfile(next, NEXT_MOMENTUM, LastLine(scheme), kept, &cells.after);
}

/* `first` is the position in the patch of the row's first cell. */
INLINE void RelaxRow(const Scheme *restrict scheme, const Stage *restrict stage, Stencil x, Stencil y, ptrdiff_t first,
                     int count, double *next)
{
  for (int i = 0; i < count; i += LANES) {
    Real parameter[MAX_FRICTION_PARAMETERS];

    for (int p = 0; p < MAX_FRICTION_PARAMETERS; p++) {
      const Parameter *field = &scheme->friction_parameter[p];

      parameter[p] = field->cells ? Load(field->cells + first + i) : Splat(field->constant);
    }
    RelaxCells(scheme, stage, &x, &y, i, parameter, next + i);
  }
}
