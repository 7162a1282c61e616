/* Applies the implicit steps of scheme/friction/ to the cells of a row in which friction is stiff. */
#pragma once

#include "kernel/friction/cell_mean.h"
#include "scheme/friction/drag.h"
#include "scheme/friction/thinning.h"

/* Layers, which are of second order anyway, go without the correction, and so need no neighbours. */
INLINE void LinearFriction(const Scheme *scheme, ColumnKind kind, FrictionStage stage, const SourceRow *row, int i,
                           LinearStress law, Columns *cells)
{
  CellMeanCorrection correction;

  if (!LAYERED) CorrectForCellMean(scheme, row, i, cells->inverse_old * cells->gamma, &correction);
  RelaxLinearStress(scheme, kind, stage, law, LAYERED ? NULL : &correction, cells);
}

INLINE void GetColumns(const Scheme *scheme, const SourceRow *row, int i, Columns *cells)
{
  const int     n    = HighestMode(scheme);
  const double *cell = row->centred + i, *next = row->next + i;

  cells->metric = GetMetric(scheme, OldCells(row, i));
  cells->gamma  = Gamma(scheme, &cells->metric, next);
  GetProfile(cell, CELL_VELOCITY, n, 0, &cells->w);
  GetProfile(next, NEXT_MOMENTUM, n, 0, &cells->after);
  SetDepths(n, Get(cell, CELL_DEPTH), Get(next, NEXT_DEPTH), InverseGamma(scheme, next), cells);
}

/* The vectors of a row that have stiff cells */
typedef struct {
  int  count, first[RUN_VECTORS];
  Mask cells[RUN_VECTORS];
} StiffVectors;

INLINE void ListStiffVectors(const Scheme *scheme, const SourceRow *row, bool after_explicit, StiffVectors *list)
{
  int count = 0;

  for (int i = 0; i < row->count; i += LANES) {
    Mask stiff = IsFlowing(scheme, row->next + i) & FirstLanes(row->count - i);

    if (after_explicit) stiff &= Less(Get(row->next + i, NEXT_NON_STIFF), Splat(1));
    list->first[count] = i;
    list->cells[count] = stiff;
    count += Any(stiff);
  }
  list->count = count;
}

INLINE void PutColumns(const Scheme *scheme, Mask stiff, Columns *cells, double *next)
{
  ScaleProfile(HighestMode(scheme), Get(next, NEXT_DEPTH), &cells->after);
  PutAfterFriction(scheme, stiff, &cells->after, next);
}

/* Each part is a long chain of roots and divisions. In loops of their own, those of several vectors overlap. */
INLINE void StiffDrag(const Scheme *scheme, FrictionStage stage, const SourceRow *row, const StiffVectors *stiff)
{
  const bool sheared = LAYERED || HighestMode(scheme) > 0;
  Closure    closure[RUN_VECTORS];
  Real       decay[RUN_VECTORS];
  Columns    cells;

  for (int k = 0; k < stiff->count; k++) {
    const double *next = row->next + stiff->first[k];
    const Real    c_f = Get(next, NEXT_DRAG), speed = Get(next, NEXT_OLD_SPEED);

    GetColumns(scheme, row, stiff->first[k], &cells);
    if (sheared) closure[k] = LineariseDrag(HighestMode(scheme), stage, c_f, speed, Get(next, NEXT_MIXING), &cells);
    else decay[k] = DecayOfMean(stage, c_f, speed, &cells);
  }
  for (int k = 0; k < stiff->count; k++) {
    GetColumns(scheme, row, stiff->first[k], &cells);
    if (sheared) DragOnProfile(scheme, stage, closure[k], &cells);
    else RelaxMean(decay[k], &cells);
    PutColumns(scheme, stiff->cells[k], &cells, row->next + stiff->first[k]);
  }
}

INLINE void StiffViscosity(const Scheme *scheme, FrictionStage stage, const SourceRow *row, const StiffVectors *stiff)
{
  for (int k = 0; k < stiff->count; k++) {
    const int i = stiff->first[k];
    Real      parameter[MAX_FRICTION_PARAMETERS];
    Columns   cells;

    LoadParameters(scheme, row->first + i, parameter);
    GetColumns(scheme, row, i, &cells);
    if (scheme->friction.form == STRESS_SHEAR_THINNING) {
      ThinningFriction(scheme, stage, parameter, Get(row->next + i, NEXT_LOAD), &cells);
    } else {
      const LinearStress law = LinearStressOf(scheme->friction, parameter);

      if (IsConstrained(scheme)) LinearFriction(scheme, COLUMN_STRONG, stage, row, i, law, &cells);
      else LinearFriction(scheme, LAYERED ? COLUMN_LAYERS : COLUMN_WEAK, stage, row, i, law, &cells);
    }
    PutColumns(scheme, stiff->cells[k], &cells, row->next + i);
  }
}

PASS void StiffFriction(const Scheme *restrict scheme, FrictionStage stage, const SourceRow *restrict row,
                        bool after_explicit)
{
  StiffVectors stiff;

  ListStiffVectors(scheme, row, after_explicit, &stiff);
  switch (scheme->friction.form) {
  case STRESS_QUADRATIC: StiffDrag(scheme, stage, row, &stiff); break;
  case STRESS_LINEAR:
  case STRESS_SHEAR_THINNING: StiffViscosity(scheme, stage, row, &stiff); break;
  case STRESS_NONE: break;
  }
}
