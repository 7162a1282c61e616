/* A cell's balance along one axis: the fluxes through its two faces, and the terms that act between them. */
#pragma once

#include "physics/moments.h"
#include "scheme/limiters.h"
#include "scheme/lines.h"

/* The records of one row along one axis, as [lower side, upper side] */
typedef struct {
  Stencil       cells;
  const double *edge[2];
  double       *flux[2];
} AxisRecords;

/* Rates of change, times the spacing */
typedef struct {
  Real    h;
  Profile momentum;
} Balance;

/* For parabolas a and p through their face values and means, int a dp over the cell is exactly
   (mean a - da / 2) (mean p - p_lower) + (mean a + da / 2) (p_upper - mean p), with da = a_upper - a_lower.
   This is one of the two terms for the non-conservative product. It runs up to the depth above the sill, where the
   face's own path begins. */
INLINE void HalfCellExchange(const Basis *basis, int axis, const AxisRecords *r, int i, int side, Real reach,
                             Profile *Q)
{
  const int     n    = ORDER(basis);
  const double *cell = Neighbour(&r->cells, 0, i), *edge = r->edge[side] + i;
  const Real    h = Get(cell, CELL_DEPTH), clear = Get(r->flux[side] + i, FLUX_DEPTH);
  Profile       mean, lower, upper;
  Real          D[MODES];

  GetProfile(cell, CELL_VELOCITY, n, axis, &mean);
  GetProfile(r->edge[LOWER] + i, EDGE_VELOCITY, n, axis, &lower);
  GetProfile(r->edge[UPPER] + i, EDGE_VELOCITY, n, axis, &upper);
  UNROLL
  for (int m = 0; m <= n; m++) {
    D[m] = clear * Get(edge, ModeLine(EDGE_VELOCITY, n, axis, NORMAL, m)) - h * mean.mode[NORMAL][m];
    UNROLL
    for (int c = 0; c < 2; c++) mean.mode[c][m] += reach * (upper.mode[c][m] - lower.mode[c][m]);
  }
  VerticalExchange(basis, &mean, D, Q);
}

/* Little of the water in a pit one cell wide crosses either face, so the fluxes would never slow it. Where more than
   half is dammed on both sides, the pit's walls do. */
INLINE void BrakeInPit(const Scheme *scheme, int axis, const AxisRecords *r, int i, Balance *balance)
{
  const int     n     = ORDER(&scheme->basis);
  const double *cell  = Neighbour(&r->cells, 0, i);
  const Real    h     = Get(cell, CELL_DEPTH);
  const Pair    edge  = {Get(r->edge[LOWER] + i, EDGE_DEPTH), Get(r->edge[UPPER] + i, EDGE_DEPTH)};
  const Pair    twice = {2 * Get(r->flux[LOWER] + i, FLUX_DEPTH), 2 * Get(r->flux[UPPER] + i, FLUX_DEPTH)};
  const Mask    pit   = IsWet(scheme, h) & Less(twice.lower, edge.lower) & Less(twice.upper, edge.upper);

  if (!Any(pit)) return;
  const Real u = Get(cell, ModeLine(CELL_VELOCITY, n, axis, NORMAL, 0));
  const Real speed =
      (Abs(u) + Sqrt(scheme->gravity[2] * h)) * (1 - Max(twice.lower / edge.lower, twice.upper / edge.upper));
  for (int m = 0; m <= n; m++) {
    Real *rate = &balance->momentum.mode[NORMAL][m];

    *rate = Select(pit, *rate - speed * Get(cell, ModeLine(CellMomentum(n), n, axis, NORMAL, m)), *rate);
  }
}

/* An open face that is deeper than the cell's inner one would empty or fill the cell faster than the flow inside can
   answer, and still water would be unstable. So it is narrowed to match, except for water that leaves fast. */
INLINE void NarrowOpenFace(const Scheme *scheme, int axis, const AxisRecords *r, int i, int side)
{
  const int  n = ORDER(&scheme->basis), outward = side == LOWER ? -1 : 1;
  const Real kind = Get(Neighbour(&r->cells, outward, i), CELL_KIND);

  if (!Any(Greater(kind, Splat(CELL_WALL)))) return;
  const double *cell = Neighbour(&r->cells, 0, i);
  const Real    h = Get(cell, CELL_DEPTH), leaving = outward * Get(cell, ModeLine(CELL_VELOCITY, n, axis, NORMAL, 0));
  const Real    inner = Get(r->flux[1 - side] + i, FLUX_DEPTH) / h, froude = leaving / Sqrt(scheme->gravity[2] * h);
  const Real    share = Select(IsOpen(kind, leaving) & IsWet(scheme, h), Min(Max(inner, froude), Splat(1)), Splat(1));

  for (int line = 0; line < FLUX_MOMENTUM + 2 * (n + 1); line++)
    Put(r->flux[side] + i, line, share * Get(r->flux[side] + i, line));
}

INLINE void BalanceAlong(const Scheme *scheme, int axis, const AxisRecords *r, int i, Balance *balance)
{
  const int     n     = ORDER(&scheme->basis);
  const double *lower = r->edge[LOWER] + i, *upper = r->edge[UPPER] + i;
  const double *in = r->flux[LOWER] + i, *out = r->flux[UPPER] + i;
  const Real    h  = Get(Neighbour(&r->cells, 0, i), CELL_DEPTH);
  const Real    dh = Get(upper, EDGE_DEPTH) - Get(lower, EDGE_DEPTH);
  Profile       Q_lower, Q_upper;

  NarrowOpenFace(scheme, axis, r, i, LOWER);
  NarrowOpenFace(scheme, axis, r, i, UPPER);
  if (n > 0) {
    /* The mean of w is (mean of h w) / h - dh dw / (12 h). */
    const Real skew = Where(IsWet(scheme, h), dh / (12 * h));

    HalfCellExchange(&scheme->basis, axis, r, i, LOWER, -0.5 - skew, &Q_lower);
    HalfCellExchange(&scheme->basis, axis, r, i, UPPER, 0.5 - skew, &Q_upper);
  }
  balance->h = Get(in, FLUX_MASS) - Get(out, FLUX_MASS);
  UNROLL
  for (int c = 0; c < 2; c++) {
    UNROLL
    for (int m = 0; m <= n; m++) {
      const int line = ModeLine(FLUX_MOMENTUM, n, axis, c, m);

      balance->momentum.mode[c][m] = Get(in, line) - Get(out, line);
      if (m > 0) balance->momentum.mode[c][m] += Q_upper.mode[c][m] - Q_lower.mode[c][m];
    }
  }
  /* Pressure and bed slope together, -g int h d(h + b), by the same rule */
  balance->momentum.mode[NORMAL][0] -=
      scheme->gravity[2] * ((h + 0.5 * dh) * Get(upper, EDGE_RISE) - (h - 0.5 * dh) * Get(lower, EDGE_RISE));
  BrakeInPit(scheme, axis, r, i, balance);
}

/* A 1D flow is uniform along y, where only a tilt of gravity acts on it. */
INLINE void BalanceAcrossLine(const Scheme *scheme, Real h, Balance *balance)
{
  const int n = ORDER(&scheme->basis);

  balance->h = Splat(0);
  UNROLL
  for (int m = 0; m <= n; m++) balance->momentum.mode[NORMAL][m] = balance->momentum.mode[TANGENT][m] = Splat(0);
  balance->momentum.mode[NORMAL][0] = scheme->gravity[1] * scheme->spacing[1] * h;
}

/* The forward Euler step of the transport terms. The two axes are summed first, so that swapping them changes no bit.
 */
INLINE void TransportCells(const Scheme *scheme, const AxisRecords records[2], double dt, int i, double *next)
{
  const int     n    = ORDER(&scheme->basis);
  const double *cell = Neighbour(&records[0].cells, 0, i);
  const double  rx = dt / scheme->spacing[0], ry = dt / scheme->spacing[1];
  Balance       x, y;

  BalanceAlong(scheme, 0, &records[0], i, &x);
  if (scheme->dimensions == 2) BalanceAlong(scheme, 1, &records[1], i, &y);
  else BalanceAcrossLine(scheme, Get(cell, CELL_DEPTH), &y);

  const Real h   = Where(Not(IsOutside(Get(cell, CELL_KIND))), Get(cell, CELL_DEPTH) + (rx * x.h + ry * y.h));
  const Mask wet = IsWet(scheme, h);
  Put(next, NEXT_DEPTH, h);
  UNROLL
  for (int c = 0; c < 2; c++) {
    UNROLL
    for (int m = 0; m <= n; m++) {
      const Real change = rx * x.momentum.mode[c][m] + ry * y.momentum.mode[1 - c][m];
      const Real q      = Get(cell, ModeLine(CellMomentum(n), n, 0, c, m)) + change;

      Put(next, ModeLine(NEXT_MOMENTUM, n, 0, c, m), Where(wet, q));
    }
  }
}
