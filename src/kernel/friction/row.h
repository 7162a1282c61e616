/* What the passes of friction over a row share. They change the conserved profiles of the row `next` in place. */
#pragma once

#include "kernel/friction/bores.h"
#include "kernel/transport/terrain.h"
#include "physics/friction/quadratic_drag.h"
#include "physics/shear.h"
#include "scheme/friction/columns.h"

/* The row that friction acts on */
typedef struct {
  StencilRows along[2]; /* the cells before the stage */
  double     *next;
  ptrdiff_t   first; /* the position in the patch of its first cell */
  int         count;
  double      dt;
} FrictionRow;

INLINE const double *OldCells(const FrictionRow *row, int i)
{
  return Neighbour(&row->along[0], 0, i);
}

INLINE Mean OldMean(const Scheme *scheme, const double *cell)
{
  return (Mean){{MeanVelocity(scheme, cell, 0), MeanVelocity(scheme, cell, 1)}};
}

INLINE Real InverseGamma(const Scheme *scheme, const double *next)
{
  return IsTerrain(scheme) ? Get(next, NEXT_INVERSE_GAMMA) : Splat(1);
}

INLINE Real Gamma(const Scheme *scheme, const Metric *metric, const double *next)
{

  return IsTerrain(scheme) ? InverseGamma(scheme, next) * Gamma2(metric) : Splat(1);
}

/* Wet, and not stopped by a yield stress */
INLINE Mask IsFlowing(const Scheme *scheme, const double *next)
{
  const Mask wet = IsWet(scheme, Get(next, NEXT_DEPTH));

  return scheme->friction.yields ? wet & Greater(Motion(next, NEXT_MOMENTUM, HighestMode(scheme)), Splat(0)) : wet;
}

/* Stores `q` in the chosen lanes. Grains that it would turn round stop. */
INLINE void PutAfterFriction(const Scheme *scheme, const Metric *metric, Mask chosen, const Profile *q, double *next)
{
  const int n     = HighestMode(scheme);
  Mask      moves = AllLanes();
  Profile   before;

  GetProfile(next, NEXT_MOMENTUM, n, 0, &before);
  if (scheme->friction.yields) moves = Not(IsReversed(n, metric, &before, q));
  UNROLL
  for (int c = 0; c < 2; c++) {
    UNROLL
    for (int m = 0; m <= n; m++)
      Put(next, ModeVariable(NEXT_MOMENTUM, n, 0, c, m),
          Select(chosen, Where(moves, q->mode[c][m]), before.mode[c][m]));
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

/* Takes the roots, whose long wait overlaps from vector to vector only in a short loop. */
PASS void PrepareFriction(const Scheme *restrict scheme, const FrictionRow *restrict row)
{
  for (int i = 0; i < row->count; i += LANES) {
    const double *cell   = OldCells(row, i);
    double       *next   = row->next + i;
    const Metric  metric = GetMetric(scheme, cell);
    Real          parameter[MAX_FRICTION_PARAMETERS];

    if (AreDry(scheme, Get(next, NEXT_DEPTH))) continue;
    if (IsTerrain(scheme)) Put(next, NEXT_INVERSE_GAMMA, Sqrt(metric.inverse_gamma2));
    if (NeedsOldSpeed(scheme)) Put(next, NEXT_OLD_SPEED, SpeedOf(&metric, OldMean(scheme, cell)));
    if (scheme->friction.yields)
      Put(next, NEXT_LOAD,
          NormalLoad(scheme, &row->along[0], &row->along[1], i, OldMean(scheme, cell).w, InverseGamma(scheme, next)));
    if (scheme->friction.form != STRESS_QUADRATIC) continue;
    LoadParameters(scheme, row->first + i, parameter);
    const Real d   = Gamma(scheme, &metric, next) * StressedDepth(Get(cell, CELL_DEPTH), Get(next, NEXT_DEPTH));
    const Real c_f = DragCoefficient(scheme->friction, scheme->g, parameter, d);

    Put(next, NEXT_DRAG, c_f);
    if (LAYERED || HighestMode(scheme) > 0)
      Put(next, NEXT_MIXING, MixInBores(scheme, row->along, i, MixingOfShear(scheme, &metric, cell, c_f)));
  }
}
