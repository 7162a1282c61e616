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

INLINE void PrepareSpeeds(const Scheme *scheme, const SourceRow *row, int i)
{
  double      *next   = row->next + i;
  const Metric metric = GetMetric(scheme, OldCells(row, i));

  if (IsTerrain(scheme)) Put(next, NEXT_INVERSE_GAMMA, Sqrt(metric.inverse_gamma2));
  Put(next, NEXT_OLD_SPEED, SpeedOf(&metric, CentredMean(scheme, row, i)));
  if (scheme->friction.yields)
    Put(next, NEXT_LOAD,
        NormalLoad(scheme, &row->along[0], &row->along[1], i, CentredMean(scheme, row, i).w,
                   InverseGamma(scheme, next)));
}

INLINE void PrepareDrags(const Scheme *scheme, FrictionId law, const SourceRow *row, const VectorList *wet)
{
  for (const int *i = wet->first; i < wet->first + wet->count; i++) {
    const double *cell   = OldCells(row, *i);
    double       *next   = row->next + *i;
    const Metric  metric = GetMetric(scheme, cell);
    Real          parameter[MAX_FRICTION_PARAMETERS];

    LoadParameters(scheme, row->first + *i, parameter);
    const Real d =
        Gamma(scheme, &metric, next) * StressedDepth(Get(row->centred + *i, CELL_DEPTH), Get(next, NEXT_DEPTH));
    const Real c_f = DragCoefficient((Friction){.law = law}, scheme->g, parameter, d);
    Put(next, NEXT_DRAG, IsSubgrid(scheme) ? c_f * Get(cell, CELL_DRAG_FACTOR) : c_f);
  }
}

INLINE void PrepareMixing(const Scheme *scheme, const SourceRow *row, int i)
{
  const Metric metric = GetMetric(scheme, OldCells(row, i));
  const Real   own    = MixingOfShear(scheme, &metric, row->centred + i, Get(row->next + i, NEXT_DRAG));

  Put(row->next + i, NEXT_MIXING, MixInBores(scheme, row->along, i, own));
}

#define PREPARE_DRAGS(law, unused)                                                                                     \
  case FRICTION_##law:                                                                                                 \
    if (law_##law.drag) PrepareDrags(scheme, FRICTION_##law, row, &wet);                                               \
    break;

/* This pass takes the roots, whose long wait overlaps from vector to vector only in short loops. */
PASS void PrepareFriction(const Scheme *restrict scheme, const SourceRow *restrict given)
{
  const SourceRow copy = *given, *row = &copy; /* which no store can change */
  VectorList      wet;

  wet.count = 0;
  for (int i = 0; i < row->count; i += LANES) {
    wet.first[wet.count] = i;
    wet.count += !AreDry(scheme, Get(row->next + i, NEXT_DEPTH));
    PrepareSpeeds(scheme, row, i);
  }
  switch (scheme->friction.law) {
    FRICTION_LAWS(PREPARE_DRAGS, 0)
  }
  if (scheme->friction.form != STRESS_QUADRATIC || (!LAYERED && HighestMode(scheme) == 0)) return;
  for (const int *i = wet.first; i < wet.first + wet.count; i++) PrepareMixing(scheme, row, *i);
}
