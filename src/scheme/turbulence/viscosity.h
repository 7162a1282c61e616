/* The lateral viscosity nu of a cell is a given field, or nu_t = c_mu k^2 / eps (physics/k_epsilon.h). Its stress is
   explicit, and so bounds the time step. */
#pragma once

#include "physics/k_epsilon.h"
#include "scheme/scheme.h"
#include "scheme/thresholds.h"

static inline double LeastSpacing(const Scheme *scheme)
{
  return fmin(scheme->spacing[0], scheme->spacing[scheme->dimensions - 1]);
}

/* Cap on the eddy viscosity. The nu_t of k-epsilon is at most dx sqrt(g h), which leaves a quarter of the largest
   stable step. */
INLINE Real CappedViscosity(const Scheme *scheme, Real h, KEpsilon t)
{
  const double dx = LeastSpacing(scheme);
  const Real   nu = EddyViscosity(t), most2 = (dx * dx * scheme->g) * Positive(h);
  const Mask   capped = Greater(nu * nu, most2);

  return Any(capped) ? Select(capped, Sqrt(most2), nu) : nu;
}

/* Returns the rate R of the CFL condition, from that of the waves. The stress damps no mode faster than 12 nu / dx^2.
   It limits the step only once it has used up the margin between the Courant number and the largest stable one. */
INLINE Real ViscousRate(const Scheme *scheme, Real wave_rate, Real nu)
{
  const double dx = LeastSpacing(scheme);

  return Max(wave_rate, scheme->courant / (scheme->predicts ? 0.5 * MOST_COURANT : MOST_COURANT) *
                            (wave_rate + 6 / (dx * dx) * nu));
}
