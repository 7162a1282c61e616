/* Applies scheme/friction/yield.h to a row. */
#pragma once

#include "kernel/source_row.h"
#include "scheme/friction/yield.h"

/* The result is over the density. */
INLINE Real LoadCohesion(const Scheme *scheme, ptrdiff_t cell)
{
  return LoadParameter(&scheme->parameter[PARAMETER_COHESION], cell) * (1 / scheme->density);
}

INLINE Real GetYieldLoss(const Scheme *scheme, const SourceRow *row, int i, const Metric *metric)
{
  const double *cell = OldCells(row, i), *next = row->next + i;
  const Real    g_n = Get(next, NEXT_LOAD), h = Positive(Get(row->centred + i, CELL_DEPTH));
  Real          parameter[MAX_FRICTION_PARAMETERS];

  if (!scheme->friction.weakens && !scheme->friction.cohesive) return CoulombLoss(row->dt, Get(cell, CELL_MU), g_n, h);
  LoadParameters(scheme, row->first + i, parameter);
  return YieldLoss(scheme, parameter, row->dt * InverseGamma(scheme, next), LoadCohesion(scheme, row->first + i),
                   g_n * Gamma(scheme, metric, next), h, Get(next, NEXT_OLD_SPEED));
}

INLINE void YieldCells(const Scheme *scheme, const SourceRow *row, int i)
{
  const int     n    = HighestMode(scheme);
  const double *cell = OldCells(row, i);
  double       *next = row->next + i;
  const Real    h    = Get(next, NEXT_DEPTH);
  Profile       q;

  if (AreDry(scheme, h)) return;
  const Metric metric = GetMetric(scheme, cell);
  const Real   loss   = GetYieldLoss(scheme, row, i, &metric);
  GetProfile(next, NEXT_MOMENTUM, n, 0, &q);
  const Mask moves = ApplyYieldStress(n, &metric, loss, h, CentredMean(scheme, row, i), Get(next, NEXT_OLD_SPEED), &q);
  PutProfile(next, NEXT_MOMENTUM, n, IsWet(scheme, h) & moves, &q);
}

PASS void YieldRow(const Scheme *restrict scheme, const SourceRow *restrict row)
{
  for (int i = 0; i < row->count; i += LANES) YieldCells(scheme, row, i);
}
