/* The friction of a row of cells, after its transport. */
#pragma once

#include "kernel/friction/explicit.h"
#include "kernel/friction/forest.h"
#include "kernel/friction/k_epsilon.h"
#include "scheme/friction/drag.h"
#include "scheme/friction/thinning.h"

/* Layers, which are of second order anyway, go without the correction, and so need no neighbours. */
INLINE void LinearFriction(const Scheme *scheme, ColumnKind kind, FrictionStage stage, const FrictionRow *row, int i,
                           LinearStress law, Columns *cells)
{
  Closure            closure = LinearClosure(law);
  CellMeanCorrection correction;
  Relaxation         relaxation;

  if (!LAYERED) {
    CorrectForCellMean(scheme, row, i, cells->inverse_old * cells->gamma, &correction);
    closure.viscosity *= 1 + correction.stretch;
  }
  FactorUniform(scheme, kind, stage, cells, closure, law.slip_length, &relaxation);
  Relax(scheme, kind, stage, &relaxation, LAYERED ? NULL : &correction.shift, cells);
}

INLINE void GetColumns(const Scheme *scheme, const double *cell, const double *next, Columns *cells)
{
  const int  n = HighestMode(scheme);
  const Real h = Get(next, NEXT_DEPTH), old = StressedDepth(Get(cell, CELL_DEPTH), Get(next, NEXT_DEPTH)),
             both = 1 / (h * old);

  cells->metric      = GetMetric(scheme, cell);
  cells->gamma       = Gamma(scheme, &cells->metric, next);
  cells->d           = cells->gamma * h;
  cells->old         = cells->gamma * old;
  cells->inverse_d   = both * old * InverseGamma(scheme, next);
  cells->inverse_old = both * h * InverseGamma(scheme, next);
  GetProfile(cell, CELL_VELOCITY, n, 0, &cells->w);
  GetProfile(next, NEXT_MOMENTUM, n, 0, &cells->after);
  ScaleProfile(n, both * old, &cells->after);
}

/* The vectors of a row that have stiff cells */
typedef struct {
  int  count, first[TILE / LANES];
  Mask cells[TILE / LANES];
} StiffVectors;

INLINE void ListStiffVectors(const Scheme *scheme, const FrictionRow *row, bool after_explicit, StiffVectors *list)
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
  PutAfterFriction(scheme, &cells->metric, stiff, &cells->after, next);
}

/* Each part is a long chain of roots and divisions. In loops of their own, those of several vectors overlap. */
INLINE void StiffDrag(const Scheme *scheme, FrictionStage stage, const FrictionRow *row, const StiffVectors *stiff)
{
  const bool sheared = LAYERED || HighestMode(scheme) > 0;
  Closure    closure[TILE / LANES];
  Columns    cells;

  for (int k = 0; sheared && k < stiff->count; k++) {
    const double *next = row->next + stiff->first[k];

    GetColumns(scheme, OldCells(row, stiff->first[k]), next, &cells);
    closure[k] = LineariseDrag(HighestMode(scheme), stage, Get(next, NEXT_DRAG), Get(next, NEXT_OLD_SPEED),
                               Get(next, NEXT_MIXING), &cells);
  }
  for (int k = 0; k < stiff->count; k++) {
    double *next = row->next + stiff->first[k];

    GetColumns(scheme, OldCells(row, stiff->first[k]), next, &cells);
    if (sheared) DragOnProfile(scheme, stage, closure[k], &cells);
    else DragOnMean(stage, Get(next, NEXT_DRAG), Get(next, NEXT_OLD_SPEED), &cells);
    PutColumns(scheme, stiff->cells[k], &cells, next);
  }
}

INLINE void StiffViscosity(const Scheme *scheme, FrictionStage stage, const FrictionRow *row, const StiffVectors *stiff)
{
  for (int k = 0; k < stiff->count; k++) {
    const int i = stiff->first[k];
    Real      parameter[MAX_FRICTION_PARAMETERS];
    Columns   cells;

    LoadParameters(scheme, row->first + i, parameter);
    GetColumns(scheme, OldCells(row, i), row->next + i, &cells);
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

PASS void StiffFriction(const Scheme *restrict scheme, FrictionStage stage, const FrictionRow *restrict row,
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

/* What the ground does to the flow beside friction belongs to the explicit part of any integrator. Of the friction, the
   yield stress comes first; a drag or a viscosity follows. */
INLINE void ApplyFriction(const Scheme *scheme, const Stage *stage, const FrictionRow *row)
{
  const StressForm form            = scheme->friction.form;
  const bool       on_ground       = stage->transport && (ExchangesSnow(scheme) || scheme->physics.forest.drags);
  const bool       skipped         = !HasFriction(scheme->friction) || stage->friction == FRICTION_SKIPPED;
  const bool       may_be_explicit = !LAYERED && !IsConstrained(scheme) && stage->friction == FRICTION_CORRECTED &&
                               (form == STRESS_LINEAR || form == STRESS_QUADRATIC);

  if (skipped && !on_ground) return;
  if (IsTerrain(scheme) || NeedsOldSpeed(scheme)) PrepareFriction(scheme, row);
  if (on_ground && scheme->physics.entrainment.law != EROSION_NONE) ErodeRow(scheme, row);
  if (on_ground && scheme->physics.forest.drags) ForestDragRow(scheme, stage->accumulators, row);
  if (on_ground && scheme->physics.forest.detrains) DetrainRow(scheme, stage->accumulators, row);
  if (skipped) return;
  if (HasKEpsilon(scheme)) KEpsilonRow(scheme, row);
  if (scheme->friction.yields) YieldRow(scheme, row);
  if (form != STRESS_NONE && (!may_be_explicit || ExplicitFriction(scheme, row)))
    StiffFriction(scheme, (FrictionStage){stage->dt, stage->friction}, row, may_be_explicit);
}
