/* The non-conservative products Q of physics/vertical/moments.h, integrated inside a cell (Castro, Gallardo and Pares
   2006). For parabolas a and p through their face values and means, and with da = a_upper - a_lower,

     int a dp = (mean a - da / 2) (mean p - p_lower) + (mean a + da / 2) (p_upper - mean p).  */
#pragma once

#include "kernel/access.h"
#include "physics/vertical/moments.h"
#include "scheme/limiters.h"

/* Its two terms, gathered by the mean of a and by da. Each runs up to the depth above the sill, where the face's own
   path begins. */
INLINE void CellExchange(const Basis *basis, int axis, const AxisBuffers *r, ptrdiff_t i, Pair weight, Real skew,
                         Profile *Q_mean, Profile *Q_change)
{
  const int     n    = ORDER(basis);
  const double *cell = Neighbour(&r->cells, 0, i);
  const Real    h    = Get(cell, CELL_DEPTH);
  const Pair    sill = GetFluxes(r, i, FLUX_DEPTH), h_star = {weight.lower * sill.lower, weight.upper * sill.upper};
  Profile       mean, change, across, bent;

  GetProfile(cell, CELL_VELOCITY, n, axis, &mean);
  UNROLL
  for (int c = 0; c < 2; c++) {
    UNROLL
    for (int m = 0; m <= n; m++) {
      const Pair w = GetEdges(r, i, ModeVariable(EDGE_VELOCITY, n, axis, c, m)),
                 q = {h_star.lower * w.lower, h_star.upper * w.upper};

      change.mode[c][m] = w.upper - w.lower;
      across.mode[c][m] = q.upper - q.lower;
      bent.mode[c][m]   = (0.5 * (q.upper + q.lower) - h * mean.mode[c][m]) - skew * across.mode[c][m];
    }
  }
  VerticalExchange(basis, &mean, &across, Q_mean);
  VerticalExchange(basis, &change, &bent, Q_change);
}

/* int h p du, gathered by the values of p in the cell and at its two faces */
INLINE void AddCellStretching(int n, int axis, const AxisBuffers *r, ptrdiff_t i, Real skew, Profile *Q)
{
  const double *cell = Neighbour(&r->cells, 0, i), *lower = r->edge[LOWER] + i, *upper = r->edge[UPPER] + i;
  Profile       mean, below, above, faces;

  GetProfile(cell, CELL_VELOCITY, n, axis, &mean);
  GetProfile(lower, EDGE_VELOCITY, n, axis, &below);
  GetProfile(upper, EDGE_VELOCITY, n, axis, &above);
  const Real du   = above.mode[NORMAL][0] - below.mode[NORMAL][0];
  const Real bend = 0.5 * (above.mode[NORMAL][0] + below.mode[NORMAL][0]) - (mean.mode[NORMAL][0] - skew * du);
  UNROLL
  for (int c = 0; c < 2; c++) {
    UNROLL
    for (int m = 0; m <= n; m++)
      faces.mode[c][m] = Get(upper, EDGE_DEPTH) * above.mode[c][m] - Get(lower, EDGE_DEPTH) * below.mode[c][m];
  }
  AddStretching(n, &mean, Get(cell, CELL_DEPTH) * du, Q);
  AddStretching(n, &faces, bend, Q);
}

/* Adds to the rates of change, times the spacing, of the conserved profiles. */
INLINE void AddCellExchange(const Scheme *scheme, int axis, const AxisBuffers *r, ptrdiff_t i, Pair weight,
                            Profile *rate)
{
  const int  n         = ORDER(&scheme->basis);
  const Real inverse_h = Get(Neighbour(&r->cells, 0, i), CELL_INVERSE_DEPTH);
  const Real dh        = Get(r->edge[UPPER] + i, EDGE_DEPTH) - Get(r->edge[LOWER] + i, EDGE_DEPTH);
  const Real skew      = dh * inverse_h * (1.0 / 12); /* the mean of w is (mean of h w) / h - skew dw */
  Profile    Q_mean, Q_change;

  CellExchange(&scheme->basis, axis, r, i, weight, skew, &Q_mean, &Q_change);
  UNROLL
  for (int c = 0; c < 2; c++) {
    UNROLL
    for (int m = 1; m <= n; m++) rate->mode[c][m] += Q_mean.mode[c][m] + Q_change.mode[c][m];
  }
  if (IsVariant(&scheme->basis, VARIANT_HYPERBOLIC)) AddCellStretching(n, axis, r, i, skew, rate);
}
