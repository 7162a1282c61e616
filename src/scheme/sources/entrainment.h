/* Entrainment of a snow cover. With the stress tau_b and the speed V_b at the bed, the flow gains the mass

     q = tau_b V_b / e_b  (Sampl 2007),    or    q = max(0, tau_b - tau_c) / V_b  (the tangential jump of MoT-Voellmy)

   a second on a unit of area. Under the first law the snow enters at rest. Under the second the cover bears only tau_c,
   and the rest of the stress brings the snow to the velocity at the bed. Either way it enters at zeta = 0 with some
   velocity w_e, and lifts the column: h omega = (1 - zeta) dh/dt. The moments of that vertical transport are

     d(h w_i) = ((2i + 1) (w_e - sum_{j < i} w_j) - i w_i) dh.  */
#pragma once

#include "scheme/friction/bed_stress.h"
#include "scheme/transport/layer_advection.h"

/* The velocity of V_b keeps the share of the mean that a quadratic drag leaves to the bed at the least; a flow
   without slip would otherwise erode nothing, or all at once. */
INLINE Mean ErodingVelocity(const BedColumn *c, Mean bed)
{
  const Real speed2 = c->speed * c->speed, lacks = (1 - MOST_SHEAR) * speed2 - DotMeans(&c->metric, bed, c->mean);
  const Mask slow = Greater(lacks, Splat(0));

  if (!Any(slow)) return bed;
  const Real share = Where(slow, lacks / speed2);
  return (Mean){{bed.w[0] + share * c->mean.w[0], bed.w[1] + share * c->mean.w[1]}};
}

/* Returns q over the density of the flow, for a stress that is over that density as well. */
INLINE Real ErosionRate(ErosionLaw law, double density, Real resistance, Real stress, Real speed)
{
  return law == EROSION_ENERGY ? stress * speed / resistance : Positive(stress - resistance * (1 / density)) / speed;
}

/* Returns the h that a snow cover of this depth gives to the flow when all of it is eroded. */
INLINE Real ErodibleDepth(const Scheme *scheme, Real cover_depth, Real inverse_gamma)
{
  return cover_depth * (scheme->physics.entrainment.density / scheme->density) * inverse_gamma;
}

/* A flow erodes while snow is left, if its depth d normal to the bed and its speed exceed the case's limits. */
INLINE Mask Erodes(const Entrainment *cover, Real eroded, Real erodible, Real d, Real speed)
{
  return Less(eroded, erodible) & Greater(d, Splat(cover->least_depth)) & Greater(speed, Splat(cover->least_speed));
}

typedef struct {
  Real rate;     /* of the depth normal to the bed */
  Mean entering; /* w_e */
} Erosion;

INLINE Erosion ErosionOf(const Scheme *scheme, const BedColumn *c, Real resistance)
{
  const ErosionLaw law      = scheme->physics.entrainment.law;
  Mean             velocity = c->mean;
  Real             speed    = c->speed, stress;

  if (c->layered || c->n > 0) {
    const BedFlow bed = BedFlowOf(scheme, c);

    velocity = ErodingVelocity(c, bed.velocity);
    speed    = SpeedOf(&c->metric, velocity);
    stress   = SpeedOf(&c->metric, bed.stress);
  } else {
    stress = StressOfPlug(scheme, *c);
  }
  return (Erosion){ErosionRate(law, scheme->density, resistance, stress, speed),
                   law == EROSION_STRENGTH ? velocity : (Mean){{Splat(0), Splat(0)}}};
}

/* Returns the h that has been eroded by the end of the stage. */
INLINE Real ErodedAfter(double dt, Real rate, Real inverse_gamma, Real eroded, Real erodible)
{
  return Min(eroded + dt * rate * inverse_gamma, erodible);
}

/* Adds `gain` to the depth h of the profile w, whose conserved form is q. What an explicit step could not bear, as in a
   thin flow, is mixed over the depth. */
INLINE void AddAtBed(int n, Real h, Real gain, Real entering, const Real w[], Real q[])
{
  const double bearable = LAYERED ? EXPLICIT_SHARE / (n + 1) : 1.0 / ((n + 1) * (n + 1));
  const Real   lifted   = n > 0 ? Min(gain, bearable * h) : Splat(0);
  Real         below    = w[0], lift[MODES];

  if (LAYERED) {
    for (int k = 0; k <= n; k++) {
      lift[k] = lifted * (double)(n - k);
      q[k] += (gain - lifted) * entering;
    }
    q[0] += lifted * (n + 1.0) * entering;
    if (n > 0) AdvectExplicitly(n, lift, w, q);
    return;
  }
  q[0] += gain * entering;
  UNROLL
  for (int i = 1; i <= n; i++) {
    q[i] += lifted * ((2.0 * i + 1) * (entering - below) - (double)i * w[i]);
    below += w[i];
  }
}
