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

PASS void StiffFriction(const Scheme *restrict scheme, FrictionStage stage, const FrictionRow *restrict row,
                        bool after_explicit)
{
  for (int i = 0; i < row->count; i += LANES) {
    double *next  = row->next + i;
    Mask    stiff = IsFlowing(scheme, next) & FirstLanes(row->count - i);
    Real    parameter[MAX_FRICTION_PARAMETERS];
    Columns cells;

    if (after_explicit) stiff &= Less(Get(next, NEXT_NON_STIFF), Splat(1));
    if (!Any(stiff)) continue;
    LoadParameters(scheme, row->first + i, parameter);
    GetColumns(scheme, OldCells(row, i), next, &cells);
    switch (scheme->friction.form) {
    case STRESS_LINEAR: {
      const LinearStress law = LinearStressOf(scheme->friction, parameter);

      if (IsConstrained(scheme)) LinearFriction(scheme, COLUMN_STRONG, stage, row, i, law, &cells);
      else LinearFriction(scheme, LAYERED ? COLUMN_LAYERS : COLUMN_WEAK, stage, row, i, law, &cells);
      break;
    }
    case STRESS_QUADRATIC:
      QuadraticFriction(scheme, stage, Get(next, NEXT_DRAG), Get(next, NEXT_OLD_SPEED), Get(next, NEXT_MIXING), &cells);
      break;
    case STRESS_SHEAR_THINNING: ThinningFriction(scheme, stage, parameter, Get(next, NEXT_LOAD), &cells); break;
    case STRESS_NONE: break;
    }
    ScaleProfile(HighestMode(scheme), Get(next, NEXT_DEPTH), &cells.after);
    PutAfterFriction(scheme, &cells.metric, stiff, &cells.after, next);
  }
}

/* What the ground does to the flow beside friction belongs to the explicit part of any integrator. Of the friction, the
   yield stress comes first; a drag or a viscosity follows. */
INLINE void ApplyFriction(const Scheme *scheme, const Stage *stage, const FrictionRow *row)
{
  const StressForm form            = scheme->friction.form;
  const bool       on_ground       = stage->transport && (ExchangesSnow(scheme) || scheme->forest.drags);
  const bool       skipped         = !HasFriction(scheme->friction) || stage->friction == FRICTION_SKIPPED;
  const bool       may_be_explicit = !LAYERED && !IsConstrained(scheme) && stage->friction == FRICTION_CORRECTED &&
                               (form == STRESS_LINEAR || form == STRESS_QUADRATIC);

  if (skipped && !on_ground) return;
  if (IsTerrain(scheme) || NeedsOldSpeed(scheme)) PrepareFriction(scheme, row);
  if (on_ground && scheme->entrainment.law != EROSION_NONE) ErodeRow(scheme, row);
  if (on_ground && scheme->forest.drags) ForestDragRow(scheme, row);
  if (on_ground && scheme->forest.detrains) DetrainRow(scheme, row);
  if (skipped) return;
  if (HasKEpsilon(scheme)) KEpsilonRow(scheme, row);
  if (scheme->friction.granular) YieldRow(scheme, row);
  if (form != STRESS_NONE && (!may_be_explicit || ExplicitFriction(scheme, row)))
    StiffFriction(scheme, (FrictionStage){stage->dt, stage->friction}, row, may_be_explicit);
}
