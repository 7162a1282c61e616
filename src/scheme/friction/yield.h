/* The yield stress, a force on the mean alone (Savage and Hutter 1989):

     d(h u_m)/dt = -mu g_n h u_m / |u_m|.

   It can stop a flow, and never reverses one. */
#pragma once

#include "scheme/friction/bed_stress.h"

/* At rest the load is rho g h in either frame, so a cohesion tau_0 adds tau_0 / (rho g h) to mu. */
INLINE Real MuOfCohesion(const Scheme *scheme, Real cohesion, Real h)
{
  return Where(IsWet(scheme, h), cohesion / ((scheme->density * scheme->gravity[2]) * h));
}

/* These two return the momentum that the yield stress takes in a stage. The loss goes with the old depth h, as gravity
   has acted on that mass too. The first serves a constant mu without cohesion. */
INLINE Real CoulombLoss(double dt, Real mu, Real g_n, Real h)
{
  return dt * mu * g_n * h;
}

/* Here dt is over gamma, and the cohesion is over the density. */
INLINE Real YieldLoss(const Scheme *scheme, const Real parameter[], Real dt, Real cohesion, Real gamma_g_n, Real h,
                      Real speed)
{
  return dt * YieldStress(scheme->friction, parameter, Where(IsWet(scheme, h), cohesion), gamma_g_n * h, speed);
}

/* Takes `loss` off the magnitude of the momentum q, and tells where that still moves. While the flow is far from
   stopping, the loss is against the `old` velocity, as in forward Euler; otherwise against the new one. */
INLINE Mask ApplyYieldStress(int n, const Metric *metric, Real loss, Real h, Mean old, Real old_speed, Profile *q)
{
  const Mean after = MeanOf(n, q);
  const Mask far   = Greater(h * old_speed, loss) & Greater(DotMeans(metric, old, after), loss * old_speed);
  const Real size  = All(far) ? old_speed : Select(far, old_speed, SpeedOf(metric, after));
  const Real share = Where(far | Greater(size, loss), loss / size);

  for (int c = 0; c < 2; c++) {
    const Real change = share * Select(far, old.w[c], after.w[c]);

    for (int m = 0; m <= (LAYERED ? n : 0); m++) q->mode[c][m] -= change;
  }
  return far | Not(Less(size, loss)); /* a NaN stays, and shows */
}
