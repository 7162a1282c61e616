/* The columns of the reference model (Kowalski and Torrilhon): layers 0..n of equal thickness, each with its mean
   velocity. Friction acts on them as

     du/dt = d/dzeta (nu du/dzeta) / h^2,    du/dzeta = 0  at the surface,    du/dzeta = (h / lambda) u  at the bed.  */
#pragma once

#include "physics/vertical/profile.h"

/* Summed as departures from the first layer, so that a uniform profile gives its value to the bit */
INLINE Real LayerMean(int n, const Real w[])
{
  Real sum = Splat(0);

  for (int k = 1; k <= n; k++) sum += w[k] - w[0];
  return w[0] + sum * (1.0 / (n + 1));
}

/* The depth mean of layers or of moments 0..n */
INLINE Real ColumnMean(bool layered, int n, const Real w[])
{
  return layered ? LayerMean(n, w) : w[0];
}

/* The velocity on which the stress at the bed depends. For layers it is (7 u_0 - u_1) / 6: that at the bed, plus a
   third of a layer's shear. */
INLINE Real ColumnBottom(bool layered, int n, const Real w[])
{
  Real bottom = layered ? (7 * w[0] - w[n > 0]) * (1.0 / 6) : w[0];

  for (int m = 1; !layered && m <= n; m++) bottom += w[m];
  return bottom;
}

INLINE Real FastestLayer(int n, const Real w[])
{
  Real fastest = Splat(0);

  for (int k = 0; k <= n; k++) fastest = Max(Abs(w[k]), fastest);
  return fastest;
}

/* One backward Euler step of vertical diffusion. The stress at the bed is that of the parabola which has the means of
   the two lowest layers and meets the slip condition, so a steady film is exact on any number of layers:

     du/dzeta = (7 u_0 - u_1) / (6 lambda / h + 2 dzeta).

   Elimination runs down from the surface and only adds positive terms, so no stiffness costs it digits. */
typedef struct {
  Real inverse_pivot[MODES];
  Real follow[MODES]; /* how far a layer follows the one below; for the lowest, its weight on the one above */
} LayerColumn;

/* A bound on the eigenvalues, per unit of diffusion */
INLINE double LayerStiffness(int n)
{
  return 5.0 * (n + 1) * (n + 1);
}

/* `diffusion` is nu dt / h^2, on the lower side of each layer if it varies. `compliance` is (lambda / nu) h / dt. */
INLINE void LayerColumnFactor(int n, const Real diffusion[], bool varies, Real compliance, LayerColumn *column)
{
  const double layers  = n + 1;
  const Real   drag    = layers / (6 * compliance + 2 / (layers * diffusion[0]));
  Real         inertia = Splat(1), lag = Splat(0); /* lag is 1 - follow */

  for (int k = n; k > 0; k--) {
    const Real coupling = layers * layers * diffusion[varies ? k : 0];

    column->inverse_pivot[k] = 1 / (coupling + inertia);
    column->follow[k]        = coupling * column->inverse_pivot[k];
    lag                      = inertia * column->inverse_pivot[k];
    inertia                  = 1 + column->follow[k] * inertia;
  }
  column->inverse_pivot[0] = 1 / (inertia + drag * (6 + lag));
  column->follow[0]        = n > 0 ? drag * column->inverse_pivot[1] : Splat(0);
}

/* y may be z. */
INLINE void LayerColumnSolve(int n, const LayerColumn *column, const Real z[], Real y[])
{
  Real load = z[n];

  for (int k = n; k > 0; k--) {
    y[k] = load * column->inverse_pivot[k];
    load = z[k - 1] + load * (k > 1 ? column->follow[k] : column->follow[k] + column->follow[0]);
  }
  Real below = y[0] = load * column->inverse_pivot[0];
  for (int k = 1; k <= n; k++) below = y[k] += column->follow[k] * below;
}
