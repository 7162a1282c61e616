/* The non-conservative products Q of physics/vertical/moments.h, integrated inside a cell (Castro, Gallardo and Pares
   2006). For parabolas a and p through their face values and means, and with da = a_upper - a_lower,

     int a dp = (mean a - da / 2) (mean p - p_lower) + (mean a + da / 2) (p_upper - mean p).  */
#pragma once

#include "physics/vertical/moments.h"
#include "scheme/limiters.h"

/* A cell has these depths along one axis. Each term runs up to the depth above the sill, where the face's own path
   begins; `h_star` is that depth times the weight of the face. */
typedef struct {
  Real h, inverse_h;
  Pair h_face, h_star;
} CellDepths;

/* The mean of w is (mean of h w) / h - skew dw. */
INLINE Real Skew(const CellDepths *d)
{
  return (d->h_face.upper - d->h_face.lower) * d->inverse_h * (1.0 / 12);
}

/* Adds the integral to the rates of change, times the spacing, of the conserved profiles. The velocities are those of
   the cell and at its two faces. The two terms are gathered by the mean of a and by da. */
INLINE void AddCellExchange(const Basis *basis, const CellDepths *d, const Profile *mean, const Profile *lower,
                            const Profile *upper, Profile *rate)
{
  const int  n    = ORDER(basis);
  const Real skew = Skew(d);
  Profile    change, across, bent, Q_mean, Q_change;

  UNROLL
  for (int c = 0; c < 2; c++) {
    UNROLL
    for (int m = 0; m <= n; m++) {
      const Pair w = {lower->mode[c][m], upper->mode[c][m]}, q = {d->h_star.lower * w.lower, d->h_star.upper * w.upper};

      change.mode[c][m] = w.upper - w.lower;
      across.mode[c][m] = q.upper - q.lower;
      bent.mode[c][m]   = (0.5 * (q.upper + q.lower) - d->h * mean->mode[c][m]) - skew * across.mode[c][m];
    }
  }
  VerticalExchange(basis, mean, &across, &Q_mean);
  VerticalExchange(basis, &change, &bent, &Q_change);
  UNROLL
  for (int c = 0; c < 2; c++) {
    UNROLL
    for (int m = 1; m <= n; m++) rate->mode[c][m] += Q_mean.mode[c][m] + Q_change.mode[c][m];
  }
}

/* The hyperbolic variant also has int h p du, which is gathered by the values of p in the cell and at its two faces. */
INLINE void AddCellStretching(int n, const CellDepths *d, const Profile *mean, const Profile *lower,
                              const Profile *upper, Profile *rate)
{
  const Real du   = upper->mode[NORMAL][0] - lower->mode[NORMAL][0];
  const Real bend = 0.5 * (upper->mode[NORMAL][0] + lower->mode[NORMAL][0]) - (mean->mode[NORMAL][0] - Skew(d) * du);
  Profile    faces;

  UNROLL
  for (int c = 0; c < 2; c++) {
    UNROLL
    for (int m = 0; m <= n; m++)
      faces.mode[c][m] = d->h_face.upper * upper->mode[c][m] - d->h_face.lower * lower->mode[c][m];
  }
  AddStretching(n, mean, d->h * du, rate);
  AddStretching(n, &faces, bend, rate);
}
