/* The discrete parts of turbulence. The lateral stress has its normal parts on the faces and its shear on the corners
   of the cells, so that it takes the energy

     sum over the faces of 2 H nu (du/dx)^2 + sum over the corners of H nu (du/dy + dv/dx)^2

   out of the flow. H is the harmonic mean of the depths that meet there. So a thin cell beside a deep one is no stiffer
   than any other, and a dry one feels nothing. */
#pragma once

#include "physics/k_epsilon.h"
#include "scheme/scheme.h"
#include "scheme/thresholds.h"

/* H nu on the face between two wet cells */
INLINE Real FaceViscosity(Real inverse_h_L, Real inverse_h_R, Real nu_L, Real nu_R)
{
  return (nu_L + nu_R) / (inverse_h_L + inverse_h_R);
}

static inline double LeastSpacing(const Scheme *scheme)
{
  return fmin(scheme->spacing[0], scheme->spacing[scheme->dimensions - 1]);
}

/* Cap on the eddy viscosity. The nu_t of k-epsilon is at most dx sqrt(g h), which leaves a quarter of the largest
 * stable step. */
INLINE Real CappedViscosity(const Scheme *scheme, Real h, KEpsilon t)
{
  const double dx = LeastSpacing(scheme);
  const Real   nu = EddyViscosity(t), most2 = (dx * dx * scheme->g) * Positive(h);
  const Mask   capped = Greater(nu * nu, most2);

  return Any(capped) ? Select(capped, Sqrt(most2), nu) : nu;
}

/* The rate R of the CFL condition, from that of the waves. The stress damps no mode faster than 12 nu / dx^2. It limits
   the step only once it has used up the margin between the Courant number and the largest stable one. */
INLINE Real ViscousRate(const Scheme *scheme, Real wave_rate, Real nu)
{
  const double dx = LeastSpacing(scheme);

  return Max(wave_rate, scheme->courant / MOST_COURANT * (wave_rate + 6 / (dx * dx) * nu));
}

/* What is left of the forward Euler step of a quantity that decays by the share `decay` in it. That is all of it unless
   the decay is stiff. The quantity stays positive, and a steady state is kept at any step. */
INLINE Real DampedShare(Real decay)
{
  const Mask stiff = Greater(decay, Splat(NON_STIFF_DECAY));

  return Any(stiff) ? Select(stiff, 1 / ((1 - NON_STIFF_DECAY) + decay), Splat(1)) : Splat(1);
}

/* What makes turbulence, in the terms of physics/k_epsilon.h */
typedef struct {
  Real     shear_power, strain2; /* P, and the S^2 of both the lateral and the vertical shear */
  KEpsilon unresolved;           /* sum P_i and c_2 sum P_i omega_i */
  Real     frequency;            /* the highest omega_i */
} TurbulentSources;

INLINE void AddProduction(Production p, TurbulentSources *sources)
{
  sources->unresolved.k += p.power;
  sources->unresolved.epsilon += C_2 * p.power * p.frequency;
  sources->frequency = Max(p.frequency, sources->frequency);
}

/* The step of the sources, from the values before the stage and after its transport */
INLINE KEpsilon StepKEpsilon(Real dt, KEpsilon old, KEpsilon transported, const TurbulentSources *sources)
{
  const Real frequency = Where(Greater(old.k, Splat(0)), old.epsilon / old.k);
  const Real decay     = dt * Max(frequency, sources->frequency);
  const Real k_rate    = (sources->shear_power + sources->unresolved.k) - old.epsilon;
  const Real eps_rate  = (C_1 * sources->shear_power - C_2 * old.epsilon) * frequency + sources->unresolved.epsilon;
  const Real k         = old.k + DampedShare(decay) * ((transported.k - old.k) + dt * k_rate);
  Real       epsilon =
      Positive(old.epsilon + DampedShare(C_2 * decay) * ((transported.epsilon - old.epsilon) + dt * eps_rate));
  const Real least2 = LeastSquaredEpsilon(k, sources->strain2);
  const Mask low = Less(epsilon * epsilon, least2), dead = Less(k, Splat(CUT_OFF_ENERGY));

  if (Any(low)) epsilon = Select(low, Sqrt(least2), epsilon);
  return (KEpsilon){Where(Not(dead), k), Where(Not(dead), epsilon)};
}
