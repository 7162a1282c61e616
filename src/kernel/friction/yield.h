/* Applies scheme/friction/yield.h to a row. */
#pragma once

#include "kernel/friction/row.h"
#include "scheme/friction/bed_stress.h"
#include "scheme/friction/yield.h"

/* Over the density */
INLINE Real LoadCohesion(const Scheme *scheme, ptrdiff_t cell)
{
  return LoadParameter(&scheme->parameter[PARAMETER_COHESION], cell) * (1 / scheme->density);
}

/* The momentum that the yield stress takes in the stage. The loss goes with the old depth: the mass on which gravity
 * acted, too. */
INLINE Real YieldLoss(const Scheme *scheme, const FrictionRow *row, int i, const Metric *metric)
{
  const double *cell = OldCells(row, i), *next = row->next + i;
  const Real    g_n = Get(next, NEXT_LOAD), h = Positive(Get(cell, CELL_DEPTH));
  Real          parameter[MAX_FRICTION_PARAMETERS];

  if (!scheme->friction.weakens && !scheme->friction.cohesive) return row->dt * Get(cell, CELL_MU) * g_n * h;
  LoadParameters(scheme, row->first + i, parameter);
  const Real cohesion = Where(IsWet(scheme, h), LoadCohesion(scheme, row->first + i));
  return row->dt * InverseGamma(scheme, next) *
         YieldStress(scheme->friction, parameter, cohesion, g_n * Gamma(scheme, metric, next) * h,
                     Get(next, NEXT_OLD_SPEED));
}

PASS void YieldRow(const Scheme *restrict scheme, const FrictionRow *restrict row)
{
  const int n = HighestMode(scheme);

  for (int i = 0; i < row->count; i += LANES) {
    const double *cell = OldCells(row, i);
    double       *next = row->next + i;
    const Real    h    = Get(next, NEXT_DEPTH);
    Profile       q;

    if (AreDry(scheme, h)) continue;
    const Metric metric = GetMetric(scheme, cell);
    const Real   loss   = YieldLoss(scheme, row, i, &metric);
    GetProfile(next, NEXT_MOMENTUM, n, 0, &q);
    const Mask moves = ApplyYieldStress(n, &metric, loss, h, OldMean(scheme, cell), Get(next, NEXT_OLD_SPEED), &q);
    PutProfile(next, NEXT_MOMENTUM, n, IsWet(scheme, h) & moves, &q);
  }
}
