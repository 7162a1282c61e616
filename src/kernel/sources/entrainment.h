/* Applies scheme/sources/entrainment.h to a row. */
#pragma once

#include "kernel/friction/yield.h"
#include "scheme/sources/entrainment.h"

/* The flow has the profile w, and the depth d normal to the bed. */
INLINE Erosion GetErosion(const Scheme *scheme, const SourceRow *row, int i, const Profile *w, Real d)
{
  const double *cell = OldCells(row, i), *next = row->next + i;
  const int     n = HighestMode(scheme);
  Real          parameter[MAX_FRICTION_PARAMETERS];

  LoadParameters(scheme, row->first + i, parameter);
  const BedColumn column = {.layered   = LAYERED,
                            .n         = n,
                            .w         = {w->mode[0], w->mode[1]},
                            .parameter = parameter,
                            .metric    = GetMetric(scheme, cell),
                            .mean      = MeanOf(n, w),
                            .speed     = Get(next, NEXT_OLD_SPEED),
                            .d         = d,
                            .g_n       = Get(next, NEXT_LOAD),
                            .cohesion  = LoadCohesion(scheme, row->first + i),
                            .c_f       = Get(next, NEXT_DRAG),
                            .least     = Get(next, NEXT_MIXING)};
  return ErosionOf(scheme, &column, LoadParameter(&scheme->parameter[PARAMETER_COVER_RESISTANCE], row->first + i));
}

INLINE void ErodeCells(const Scheme *scheme, const SourceRow *row, int i)
{
  const int     n = HighestMode(scheme), variable = NextComponent(scheme, COMPONENT_ERODED);
  const double *cell = OldCells(row, i);
  double       *next = row->next + i;
  const Real    old = Get(row->centred + i, CELL_DEPTH), h = Get(next, NEXT_DEPTH), eroded = Get(next, variable);
  const Mask    wet = IsWet(scheme, Min(old, h));
  Profile       w, q;

  if (!Any(wet)) return;
  const Metric metric   = GetMetric(scheme, cell);
  const Real   d        = Gamma(scheme, &metric, next) * old;
  const Real   erodible = ErodibleDepth(scheme, LoadParameter(&scheme->parameter[PARAMETER_COVER], row->first + i),
                                        InverseGamma(scheme, next));
  const Mask   erodes   = wet & Erodes(&scheme->physics.entrainment, eroded, erodible, d, Get(next, NEXT_OLD_SPEED));

  if (!Any(erodes)) return;
  GetProfile(row->centred + i, CELL_VELOCITY, n, 0, &w);
  const Erosion erosion = GetErosion(scheme, row, i, &w, d);
  const Real    total   = ErodedAfter(row->dt, erosion.rate, InverseGamma(scheme, next), eroded, erodible);

  Replace(next, variable, erodes, total);
  Replace(next, NEXT_DEPTH, erodes, h + (total - eroded));
  GetProfile(next, NEXT_MOMENTUM, n, 0, &q);
  UNROLL
  for (int c = 0; c < 2; c++) {
    AddAtBed(n, Min(old, h), total - eroded, erosion.entering.w[c], w.mode[c], q.mode[c]);
    UNROLL
    for (int m = 0; m <= n; m++) Replace(next, ModeVariable(NEXT_MOMENTUM, n, 0, c, m), erodes, q.mode[c][m]);
  }
}

PASS void ErodeRow(const Scheme *restrict scheme, const SourceRow *restrict row)
{
  for (int i = 0; i < row->count; i += LANES) ErodeCells(scheme, row, i);
}
