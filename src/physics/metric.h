/* The metric of the terrain frame, in which the flow follows a bed of slope s = grad b:

     gamma^2 = 1 + |s|^2,    G = I - s s^T / gamma^2,    |V|^2 = |w|^2 + (w . s)^2.

   Velocities are the horizontal parts w of vectors V along the bed. The scheme's depth is h = d / gamma, the height of
   the pressure, for a depth d normal to the bed. A map area then holds the volume gamma^2 h, and a fluid is at rest
   where b + h is constant. On a plane this is the tilted frame of Kowalski and Torrilhon. */
#pragma once

#include "base/simd.h"

typedef struct {
  Real slope[2];
  Real inverse_gamma2;
  bool cartesian; /* the slope is 0, and need not be multiplied by */
} Metric;

INLINE Metric CartesianMetric(void)
{
  return (Metric){{Splat(0), Splat(0)}, Splat(1), true};
}

INLINE Real Gamma2(const Metric *metric)
{
  const Real *s = metric->slope;

  return metric->cartesian ? Splat(1) : 1 + (s[0] * s[0] + s[1] * s[1]);
}

INLINE Metric MetricOfSlope(Real slope_x, Real slope_y)
{
  Metric metric = {{slope_x, slope_y}, Splat(1), false};

  metric.inverse_gamma2 /= Gamma2(&metric);
  return metric;
}

/* The product of the two vectors along the bed */
INLINE Real TrueDot(const Metric *metric, Real a_x, Real a_y, Real b_x, Real b_y)
{
  const Real *s = metric->slope;

  if (metric->cartesian) return a_x * b_x + a_y * b_y;
  return (a_x * b_x + a_y * b_y) + (a_x * s[0] + a_y * s[1]) * (b_x * s[0] + b_y * s[1]);
}

INLINE Real TrueSpeed(const Metric *metric, Real u, Real v)
{
  return Sqrt(TrueDot(metric, u, v, u, v));
}

/* The entries of G, which turns a gradient into the horizontal part of the force along the bed */
INLINE Real MetricAlong(const Metric *metric, int axis)
{
  return (1 + metric->slope[1 - axis] * metric->slope[1 - axis]) * metric->inverse_gamma2;
}

INLINE Real MetricAcross(const Metric *metric)
{
  return -(metric->slope[0] * metric->slope[1]) * metric->inverse_gamma2;
}

/* One component of G n, and n^T G n */
INLINE Real MetricTimes(const Metric *metric, const Real n[2], int axis)
{
  return MetricAlong(metric, axis) * n[axis] + MetricAcross(metric) * n[1 - axis];
}

INLINE Real MetricOfDirection(const Metric *metric, const Real n[2])
{
  return MetricTimes(metric, n, 0) * n[0] + MetricTimes(metric, n, 1) * n[1];
}

INLINE Metric SelectMetric(Mask m, Metric a, Metric b)
{
  return (Metric){{Select(m, a.slope[0], b.slope[0]), Select(m, a.slope[1], b.slope[1])},
                  Select(m, a.inverse_gamma2, b.inverse_gamma2),
                  a.cartesian};
}
