/* What the steps of friction share. Friction follows transport in each stage, as a source in each column:

     d(h w)/dt = -(2i + 1) (tau_b + int phi_i' sigma) / gamma    for the moment i (Kowalski and Torrilhon). */
#pragma once

#include "physics/metric.h"
#include "physics/vertical/layers.h"
#include "scheme/scheme.h"
#include "scheme/thresholds.h"

typedef struct {
  double       dt;
  FrictionStep method;
} FrictionStage;

/* The velocities of a vector of cells before the stage and after its transport, and their depths normal to the bed.
   `old` is that of StressedDepth(). */
typedef struct {
  Profile w, after;
  Metric  metric;
  Real    gamma;
  Real    d, inverse_d, old, inverse_old;
} Columns;

/* The depth mean of a profile */
typedef struct {
  Real w[2];
} Mean;

INLINE Mean MeanOf(int n, const Profile *p)
{
  return (Mean){{ColumnMean(LAYERED, n, p->mode[0]), ColumnMean(LAYERED, n, p->mode[1])}};
}

INLINE Real DotMeans(const Metric *metric, Mean a, Mean b)
{
  return TrueDot(metric, a.w[0], a.w[1], b.w[0], b.w[1]);
}

INLINE Real SpeedOf(const Metric *metric, Mean mean)
{
  return TrueSpeed(metric, mean.w[0], mean.w[1]);
}

INLINE Real BottomSpeed(int n, const Metric *metric, const Profile *w)
{
  return TrueSpeed(metric, ColumnBottom(LAYERED, n, w->mode[0]), ColumnBottom(LAYERED, n, w->mode[1]));
}

/* The stress is that of the `old` depth, as in forward Euler, except in a cell that is only now filling. There the old
   depth is next to nothing, and its friction would stop the front. */
INLINE Real StressedDepth(Real old, Real h)
{
  return Max(old, FILLING_SHARE * h);
}

/* Completes columns that have their gamma, their w, and in `after` still h times the velocities. The depths are those
   before the stage and after its transport. */
INLINE void SetDepths(int n, Real before, Real h, Real inverse_gamma, Columns *cells)
{
  const Real old = StressedDepth(before, h), both = 1 / (h * old);

  cells->d           = cells->gamma * h;
  cells->old         = cells->gamma * old;
  cells->inverse_d   = both * old * inverse_gamma;
  cells->inverse_old = both * h * inverse_gamma;
  ScaleProfile(n, both * old, &cells->after);
}
