/* A forest. Its trees stand through the whole depth, so their drag is a force on the mean alone, and the snow that they
   catch (Feistl et al. 2014) leaves the velocities as they are:

     du_m/dt = -c |u_m| u_m / d,    rho dd/dt = -K / max(|u_m|, SLOWEST_DETRAINMENT).  */
#pragma once

#include "scheme/friction/non_stiff.h"

/* A cell keeps at least this share of its depth, as the maps skip cells that are empty. */
static const double LEAST_KEPT = 0x1p-40;

/* Over the time in which friction stops a flow, K / |u_m| has no finite integral, and the loss would be set by the
   speed at which the last stage happens to start. This speed, in m/s, is about what an avalanche loses in one step. */
static const double SLOWEST_DETRAINMENT = 2;

/* The rule of com1DFA is in m/s and m. A flow that exceeds both of the first pair meets drag, and any other loses snow.
   One that exceeds either of the second pair breaks the trees for good. */
static const double DRAG_SPEED = 6, DRAG_DEPTH = 0.6, BREAKING_SPEED = 40, BREAKING_DEPTH = 10;

typedef struct {
  Mask drags, detrains;
} ForestAction;

/* The depths are normal to the bed. The peaks, of which the speed is squared, tell whether the trees still stand. */
INLINE ForestAction RuleOfCom1dfa(Real speed, Real d, Real peak_speed2, Real peak_d)
{
  const Mask broken =
      Greater(peak_d, Splat(BREAKING_DEPTH)) | Greater(peak_speed2, Splat(BREAKING_SPEED * BREAKING_SPEED));
  const Mask strong = Greater(speed, Splat(DRAG_SPEED)) & Greater(d, Splat(DRAG_DEPTH));

  return (ForestAction){strong & Not(broken), Not(strong | broken)};
}

/* Returns dt c |u_m| / d. */
INLINE Real ForestDecay(double dt, Real c, Real speed, Real inverse_gamma, Real inverse_h)
{
  return dt * c * speed * inverse_gamma * inverse_h;
}

/* Slows one component q of the momentum, whose mean velocity was u. The rest is as for AfterDecay(). */
INLINE void ApplyForestDrag(int n, Real decay, Real old, Real u, Real q[])
{
  const Real mean = ColumnMean(LAYERED, n, q), change = AfterDecay(decay, old, u, mean) - mean;

  for (int m = 0; m <= (LAYERED ? n : 0); m++) q[m] += change;
}

/* Returns the fraction of a stage that passes before the flow stops. The size of its momentum goes linearly from
   `before` to `after`, which is negative if the yield stress takes more than there is. */
INLINE Real MovingFraction(Real before, Real after)
{
  return Select(Less(after, Splat(0)), before / (before - after), Splat(1));
}

/* The snow leaves with its old velocity, as in forward Euler. What that could not bear leaves with the new one. */
typedef struct {
  Real left;    /* the depth that stays in the flow */
  Real forward; /* the depth that leaves with the old velocity */
  Real kept;    /* the share of the remaining momentum that stays */
} Detrainment;

INLINE Detrainment Detrain(const Scheme *scheme, double dt, Real K, Real moving_fraction, Real speed,
                           Real inverse_gamma, Real h)
{
  const Real rate    = K * moving_fraction / Max(speed, Splat(SLOWEST_DETRAINMENT));
  const Real left    = Max(h - (dt / scheme->density) * rate * inverse_gamma, LEAST_KEPT * h);
  const Real forward = Min(h - left, NON_STIFF_DECAY * h);

  return (Detrainment){left, forward, Where(IsWet(scheme, left), left / (h - forward))};
}

/* Returns what is left of the momentum q of a mode that had the velocity w. */
INLINE Real AfterDetrainment(const Detrainment *loss, Real w, Real q)
{
  return loss->kept * (q - loss->forward * w);
}
