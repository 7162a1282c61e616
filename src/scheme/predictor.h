/* The predictor of the MUSCL-Hancock scheme (van Leer 1984; Toro 2009). Each cell advances by half a step, from its own
   reconstruction alone. Along each axis, with d the rise across the cell and w any velocity of the profile,

     dh/dt = -d(h u) / dx,    dw/dt = -(u dw + g d(eta) + (d(h S) - Q) / h) / dx,

   and friction follows. The fluxes and the sources of the whole step are then taken from that state. In this form
   gravity acts on the velocity, so the change of a thin cell is no greater than that of a deep one. */
#pragma once

#include "physics/vertical/moments.h"
#include "scheme/limiters.h"

/* Adds (Q - d(h S)) / h to the `rate` of the moments, from their profiles in the cell and at its faces. */
INLINE void AddShearRates(const Basis *basis, Real inverse_h, Pair h, const Profile *mean, const Profile *lower,
                          const Profile *upper, Profile *rate)
{
  const int  n     = ORDER(basis);
  const Pair share = {h.lower * inverse_h, h.upper * inverse_h};
  Profile    across, Q, S_lower, S_upper;

  UNROLL
  for (int c = 0; c < 2; c++) {
    UNROLL
    for (int m = 0; m <= n; m++) across.mode[c][m] = share.upper * upper->mode[c][m] - share.lower * lower->mode[c][m];
  }
  VerticalExchange(basis, mean, &across, &Q);
  if (IsVariant(basis, VARIANT_HYPERBOLIC)) AddStretching(n, mean, upper->mode[NORMAL][0] - lower->mode[NORMAL][0], &Q);
  ShearFlux(basis, share.lower, lower, &S_lower);
  ShearFlux(basis, share.upper, upper, &S_upper);
  UNROLL
  for (int c = 0; c < 2; c++) {
    UNROLL
    for (int m = 0; m <= n; m++) rate->mode[c][m] += Q.mode[c][m] + (S_lower.mode[c][m] - S_upper.mode[c][m]);
  }
}

/* In the terrain frame, the volume of a unit of depth grows across a cell by the share `widening`. That is a factor in
   the flux and in Q as h is. S is the ShearFlux() of a unit of depth. */
INLINE void AddWideningRates(const Basis *basis, Real widening, const Profile *mean, const Profile *S, Profile *rate)
{
  Profile Q;

  VerticalExchange(basis, mean, mean, &Q);
  UNROLL
  for (int c = 0; c < 2; c++) {
    UNROLL
    for (int m = 0; m <= ORDER(basis); m++) rate->mode[c][m] += widening * (Q.mode[c][m] - S->mode[c][m]);
  }
}

/* A cell's own faces know nothing of what comes in, and must not empty it. */
INLINE Real PredictedDepth(Real h, Real change)
{
  return h + Max(change, (DRAINED_SHARE - 1) * h);
}

/* Fading under stiff friction. Such a flow has the speed at which friction balances all forces, and the predictor lacks
   those at the faces. This is the share of its change that counts for the profile w, where friction has taken `lost`
   from the mean. It is 0 for a deposit that friction holds. */
INLINE Real PredictedShare(int n, const Profile *w, const Real lost[2])
{
  const Real lost2 = lost[0] * lost[0] + lost[1] * lost[1];
  Real       size2 = EmptySum();

  UNROLL
  for (int m = 0; m <= n; m++) size2 += w->mode[0][m] * w->mode[0][m] + w->mode[1][m] * w->mode[1][m];
  size2 *= PREDICTED_LOSS * PREDICTED_LOSS / (LAYERED ? n + 1 : 1);
  return 1 - Where(Greater(lost2, Splat(0)), Min(lost2 / size2, Splat(1)));
}
