/* Vertical transport in the reference model (Kowalski and Torrilhon). The horizontal fluxes would fill some layers more
   than others; the flow between the layers evens that out, and carries momentum with it:

     h omega = -div(h int_0^zeta (u - u_m)),    d/dt (h u) + d/dzeta (h omega u) = 0.

   The time step keeps that flow within EXPLICIT_SHARE of a layer, except in a cell that is only now filling. Such a
   cell breaks any limit at any step, so the excess is advected implicitly. */
#pragma once

#include "physics/vertical/profile.h"
#include "scheme/limiters.h"

/* Continues the parabola of the last three layers, unless they hold a jump. */
INLINE Real DifferenceBeyond(Real last, Real inner)
{
  return Minmod(last + last - inner, inner + inner);
}

/* `lift[k]` moves from layer k to layer k + 1, at the velocity of a limited parabola in the layer that it leaves.
   Differences below the mean one of the column count as smooth: those at a rounded peak are, and a jump never is. */
INLINE void AdvectExplicitly(int n, const Real lift[], const Real w[], Real q[])
{
  Real d[MODES + 1], variation = Splat(0), from_below = Splat(0); /* d[k] = w[k] - w[k - 1] */

  for (int k = 1; k <= n; k++) {
    d[k] = w[k] - w[k - 1];
    variation += Abs(d[k]);
  }
  const Real radius2 = variation * variation * (2.0 / ((n + 1) * (n + 1)));

  d[0]     = DifferenceBeyond(d[1], d[n > 1 ? 2 : 1]);
  d[n + 1] = DifferenceBeyond(d[n], d[n > 1 ? n - 1 : 1]);
  for (int k = 0; k < n; k++) {
    const Mask up  = Greater(lift[k], Splat(0));
    const Real far = Select(up, d[k], d[k + 2]), near = d[k + 1];
    const Real rise = CadaTorrilhonFace(far, near, Less(far * far + near * near, radius2));
    const Real flux = lift[k] * Select(up, w[k] + rise, w[k + 1] - rise);

    q[k] += from_below - flux;
    from_below = flux;
  }
  q[n] += from_below;
}

/* Implicit upwinding into layers of depth h, in the chosen lanes. No side is crossed both ways, so a sweep up and one
   down solve it. */
INLINE void AdvectImplicitly(int n, const Real lift[], Real h, Mask chosen, Real q[])
{
  Real inverse[MODES], w[MODES];

  for (int k = 0; k <= n; k++) {
    const Real below = k > 0 ? lift[k - 1] : Splat(0), above = k < n ? lift[k] : Splat(0);

    inverse[k] = 1 / (h + Positive(above) - Negative(below));
    w[k]       = (k > 0 ? q[k] + Positive(below) * w[k - 1] : q[k]) * inverse[k];
  }
  for (int k = n; k >= 0; k--) {
    if (k < n) w[k] -= Negative(lift[k]) * w[k + 1] * inverse[k];
    q[k] = Select(chosen, h * w[k], q[k]);
  }
}

/* Returns the rate at which the fluxes along one axis deepen a layer, less that of the mean layer. */
INLINE Real LayerSurplus(double spacing, Pair weight, Pair layer_mass, Pair mass)
{
  return (weight.lower * (layer_mass.lower - mass.lower) - weight.upper * (layer_mass.upper - mass.upper)) *
         (1 / spacing);
}

/* Evens out the `surplus` of the layers 0..n - 1, summed over the axes. The depth goes from `old` to h in the stage, w
   holds the old velocities, and q the momentum after the horizontal step. Returns the largest |h omega| / dzeta. */
INLINE Real AdvectBetweenLayers(int n, double dt, const Real surplus[], Real old, Real h, const Profile *w, Profile *q)
{
  const Real most = EXPLICIT_SHARE * Positive(old);
  Real       lift[MODES], excess[MODES], flow = Splat(0), peak = Splat(0);

  for (int k = 0; k < n; k++) {
    flow += surplus[k];
    peak      = Max(Abs(flow), peak);
    lift[k]   = Max(Min(dt * flow, most), -most);
    excess[k] = dt * flow - lift[k];
  }
  const Mask beyond = Greater(dt * peak, most);

  for (int c = 0; c < 2; c++) {
    AdvectExplicitly(n, lift, w->mode[c], q->mode[c]);
    if (Any(beyond)) AdvectImplicitly(n, excess, h, beyond, q->mode[c]);
  }
  return peak;
}
