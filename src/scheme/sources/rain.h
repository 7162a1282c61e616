/* Rain and infiltration. Rain enters at zeta = 1 without horizontal momentum. The ground takes water in at the capacity
   of Green and Ampt (1911),

     dF/dt = K (1 + S / F),    S = (psi + h) dtheta,

   where F is the depth that it has taken in so far. With F scaled as h is, that holds in the terrain frame for
   K / gamma^2. */
#pragma once

#include "scheme/sources/entrainment.h"

/* These two give the number and the sign of a mode in the profile that is turned upside down. */
INLINE int UpturnedMode(int n, int m)
{
  return LAYERED ? n - m : m;
}

INLINE double UpturnedSign(int m)
{
  return !LAYERED && m % 2 ? -1 : 1;
}

/* This is the mirror image of AddAtBed(), for water at rest. */
INLINE void AddAtSurface(int n, Real h, Real gain, const Real w[], Real q[])
{
  Real upturned[MODES], change[MODES];

  upturned[0] = w[UpturnedMode(n, 0)];
  change[0]   = Splat(0);
  UNROLL
  for (int m = 1; m <= n; m++) {
    upturned[m] = UpturnedSign(m) * w[UpturnedMode(n, m)];
    change[m]   = Splat(0);
  }
  AddAtBed(n, h, gain, Splat(0), upturned, change);
  UNROLL
  for (int m = !LAYERED; m <= n; m++) q[UpturnedMode(n, m)] += UpturnedSign(m) * change[m];
}

/* Returns the h that rain adds, if `depth` times `factor` falls on a unit of map area. */
INLINE Real RainGain(double depth, Real factor, const Metric *metric)
{
  return depth * factor * metric->inverse_gamma2;
}

/* Rain changes the profile of a cell that is wet both before the stage, at the depth `old`, and after transport. */
INLINE void AddRainToProfile(const Scheme *scheme, Real old, Real h, Real gain, const Real w[], Real q[])
{
  const Real least = Min(old, h);

  AddAtSurface(HighestMode(scheme), Positive(least), Where(IsWet(scheme, least), gain), w, q);
}

/* Returns S. */
INLINE Real StorageSuction(Real psi, Real h, Real dtheta)
{
  return (psi + Positive(h)) * dtheta;
}

/* Returns the depth that the ground can take in an Euler step. The rate is infinite at F = 0, so F counts as no less
   than the value which gives that step the exact first term, sqrt(2 K S dt). */
INLINE Real InfiltrationCapacity(Real K_dt, Real S, Real F)
{
  const Real least2 = 0.5 * K_dt * S;
  const Mask early  = Less(F * F, least2);

  if (Any(early)) F = Select(early, Sqrt(least2), F);
  return K_dt + Where(Greater(least2, Splat(0)), K_dt * S / F);
}

/* Over sub-grid terrain, the ground that is open but not wet takes in only the `rain` that falls on it. F, the rain and
   the result are over the whole cell. */
INLINE Real CapacityOfWetPart(Real K_dt, Real S, Real F, Real open, Real wet, Real rain)
{
  const Real capacity = InfiltrationCapacity(K_dt, S, F / open);

  return wet * capacity + (open - wet) * Min(capacity, rain / open);
}

/* The water that stays keeps its velocities and its turbulence, unless the cell dries. */
typedef struct {
  Real taken, left; /* the two parts of the depth */
  Real kept;        /* the share of each advected component that stays */
} InfiltrationStep;

INLINE InfiltrationStep Infiltrate(const Scheme *scheme, Real capacity, Real h)
{
  const Real taken = Min(capacity, h), left = h - taken;

  return (InfiltrationStep){taken, left, Where(IsWet(scheme, left), left / h)};
}
