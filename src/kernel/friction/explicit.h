/* Applies scheme/friction/non_stiff.h to the moments of a row. */
#pragma once

#include "kernel/friction/cell_mean.h"
#include "scheme/friction/non_stiff.h"

INLINE Mask TakesExplicitStep(int n, Impulses impulses, const double *cell, const double *next)
{
  return IsNonStiff(n, impulses, Get(next, NEXT_DEPTH)) & Greater(Get(cell, CELL_INVERSE_DEPTH), Splat(0));
}

/* These two return the lanes that they have slowed. */
INLINE Mask ExplicitLinearStress(const Scheme *scheme, const SourceRow *row, int i, Mask flowing)
{
  const int     n      = HighestMode(scheme);
  const double *cell   = row->centred + i;
  double       *next   = row->next + i;
  const Metric  metric = GetMetric(scheme, OldCells(row, i));
  Real          parameter[MAX_FRICTION_PARAMETERS];

  LoadParameters(scheme, row->first + i, parameter);
  const Real     inverse_h = Get(cell, CELL_INVERSE_DEPTH), inverse_gamma = InverseGamma(scheme, next);
  const Impulses impulses =
      LinearImpulses(row->dt, LinearStressOf(scheme->friction, parameter), inverse_gamma,
                     IsSubgrid(scheme) ? inverse_gamma * inverse_gamma : metric.inverse_gamma2, inverse_h);
  const Mask         non_stiff = flowing & TakesExplicitStep(n, impulses, cell, next);
  CellMeanCorrection correction;
  Profile            w, q;

  if (!Any(non_stiff)) return non_stiff;
  CorrectForCellMean(scheme, row, i, inverse_h, &correction);
  GetProfile(cell, CELL_VELOCITY, n, 0, &w);
  GetProfile(next, NEXT_MOMENTUM, n, 0, &q);
  StepLinearStress(n, impulses, &correction, &w, &q);
  PutAfterFriction(scheme, non_stiff, &q, next);
  return non_stiff;
}

INLINE Mask ExplicitQuadraticDrag(const Scheme *scheme, const SourceRow *row, int i, Mask flowing)
{
  const int     n      = HighestMode(scheme);
  const double *cell   = row->centred + i;
  double       *next   = row->next + i;
  const Metric  metric = GetMetric(scheme, OldCells(row, i));
  const Real c_f = Get(next, NEXT_DRAG), speed = Get(next, NEXT_OLD_SPEED), dt = row->dt * InverseGamma(scheme, next);
  Profile    w, q;

  GetProfile(next, NEXT_MOMENTUM, n, 0, &q);
  Mask non_stiff = flowing & IsWeakDrag(n, &metric, dt, c_f, Get(next, NEXT_DEPTH), &q);
  if (!Any(non_stiff)) return non_stiff;
  GetProfile(cell, CELL_VELOCITY, n, 0, &w);
  const Impulses impulses = DragImpulses(n, &metric, dt, c_f, speed, Get(next, NEXT_MIXING), &w);

  non_stiff &= TakesExplicitStep(n, impulses, cell, next);
  StepQuadraticDrag(n, impulses, &w, &q);
  PutAfterFriction(scheme, non_stiff, &q, next);
  return non_stiff;
}

/* The result tells whether it has left any stiff cell. */
PASS bool ExplicitFriction(const Scheme *restrict scheme, const SourceRow *restrict row)
{
  Mask left = NoLanes();

  for (int i = 0; i < row->count; i += LANES) {
    const Mask flowing = IsFlowing(scheme, row->next + i) & FirstLanes(row->count - i);

    if (!Any(flowing)) continue;
    const Mask non_stiff = scheme->friction.form == STRESS_LINEAR ? ExplicitLinearStress(scheme, row, i, flowing)
                                                                  : ExplicitQuadraticDrag(scheme, row, i, flowing);

    Put(row->next + i, NEXT_NON_STIFF, Where(non_stiff, Splat(1)));
    left |= flowing & Not(non_stiff);
  }
  return Any(left);
}
