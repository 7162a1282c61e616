/* Prepares a row for the passes of friction, and holds what those share. */
#pragma once

#include "kernel/source_row.h"
#include "kernel/transport/terrain.h"
#include "kernel/turbulence/bores.h"
#include "physics/friction/quadratic_drag.h"
#include "physics/shear.h"

/* A cell flows if it is wet, and no yield stress has stopped it. */
INLINE Mask IsFlowing(const Scheme *scheme, const double *next)
{
  const Mask wet = IsWet(scheme, Get(next, NEXT_DEPTH));

  return scheme->friction.yields ? wet & Greater(Motion(next, NEXT_MOMENTUM, HighestMode(scheme)), Splat(0)) : wet;
}

INLINE void PutAfterFriction(const Scheme *scheme, Mask chosen, const Profile *q, double *next)
{
  const int n = HighestMode(scheme);

  UNROLL
  for (int c = 0; c < 2; c++) {
    UNROLL
    for (int m = 0; m <= n; m++) Replace(next, ModeVariable(NEXT_MOMENTUM, n, 0, c, m), chosen, q->mode[c][m]);
  }
}

INLINE Real MixingOfShear(const Scheme *scheme, const Metric *metric, const double *cell, Real c_f)
{
  const int n = HighestMode(scheme);
  Profile   w;

  GetProfile(cell, CELL_VELOCITY, n, 0, &w);
  return ShearMixing(c_f, LAYERED ? 2 : n, ProfileVariance(LAYERED, n, metric, w.mode[0], w.mode[1]));
}

INLINE bool NeedsOldSpeed(const Scheme *scheme)
{
  return scheme->friction.form != STRESS_LINEAR || scheme->friction.yields || ExchangesSnow(scheme) ||
         scheme->physics.forest.drags;
}

INLINE void PrepareCells(const Scheme *scheme, const SourceRow *row, int i)
{
  const double *cell   = OldCells(row, i);
  double       *next   = row->next + i;
  const Metric  metric = GetMetric(scheme, cell);
  Real          parameter[MAX_FRICTION_PARAMETERS];

  if (AreDry(scheme, Get(next, NEXT_DEPTH))) return;
  if (IsTerrain(scheme)) Put(next, NEXT_INVERSE_GAMMA, Sqrt(metric.inverse_gamma2));
  if (NeedsOldSpeed(scheme)) Put(next, NEXT_OLD_SPEED, SpeedOf(&metric, CentredMean(scheme, row, i)));
  if (scheme->friction.yields)
    Put(next, NEXT_LOAD,
        NormalLoad(scheme, &row->along[0], &row->along[1], i, CentredMean(scheme, row, i).w,
                   InverseGamma(scheme, next)));
  if (scheme->friction.form != STRESS_QUADRATIC) return;
  LoadParameters(scheme, row->first + i, parameter);
  const Real d = Gamma(scheme, &metric, next) * StressedDepth(Get(row->centred + i, CELL_DEPTH), Get(next, NEXT_DEPTH));
  Real       c_f = DragCoefficient(scheme->friction, scheme->g, parameter, d);

  if (IsSubgrid(scheme)) c_f *= Get(cell, CELL_DRAG_FACTOR);
  Put(next, NEXT_DRAG, c_f);
  if (LAYERED || HighestMode(scheme) > 0)
    Put(next, NEXT_MIXING, MixInBores(scheme, row->along, i, MixingOfShear(scheme, &metric, row->centred + i, c_f)));
}

/* This pass takes the roots, whose long wait overlaps from vector to vector only in a short loop. */
PASS void PrepareFriction(const Scheme *restrict scheme, const SourceRow *restrict row)
{
  for (int i = 0; i < row->count; i += LANES) PrepareCells(scheme, row, i);
}
