/* Thin flow on a slope has slow waves, but gains speed within a step. So the step is also bounded by the acceleration

     a = g min(|d(b + h)/dx|, |db/dx|).

   The rest of the surface's slope is carried by waves. All accelerations here are over the spacing. */
#pragma once

#include "physics/friction/uniform_speed.h"
#include "physics/metric.h"
#include "scheme/limiters.h"
#include "scheme/scheme.h"

/* `surface` is the rise of the surface across the cell, and h holds the depths at its faces. */
INLINE Real DownhillAcceleration(const Scheme *scheme, int axis, Real surface, Pair h)
{
  const Real bed = surface - (h.upper - h.lower);

  return scheme->gravity[2] / (scheme->spacing[axis] * scheme->spacing[axis]) * Min(Abs(surface), Abs(bed));
}

/* A film that friction holds is no free fall: it gains no more than the speed U of uniform flow. A step in which U
   crosses C cells is that of the acceleration U^2 / C, with both in cells. Under rain a film thickens within the step,
   so this does not hold. */
INLINE Real LimitToUniformFlow(const Scheme *scheme, const Real parameter[], const Metric *metric, Real h,
                               Real acceleration)
{
  const double *spacing = scheme->spacing, other = spacing[scheme->dimensions - 1];
  const double  largest = spacing[0] > other ? spacing[0] : other,
               across2  = 1 / (spacing[0] * spacing[0]) + (scheme->dimensions == 2 ? 1 / (other * other) : 0);
  const Real gamma      = Sqrt(Gamma2(metric));
  const Real speed =
      UniformSpeed(scheme->friction, scheme->g, parameter, 1.0 / 3, gamma * h, gamma * largest * acceleration);

  return Min(speed * speed * (across2 / scheme->courant), acceleration);
}
