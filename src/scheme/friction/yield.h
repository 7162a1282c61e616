/* The yield stress, a force on the mean alone (Savage and Hutter 1989):

     d(h u_m)/dt = -mu g_n h u_m / |u_m|.

   It can stop a flow, and never reverses one. */
#pragma once

#include "scheme/friction/columns.h"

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
