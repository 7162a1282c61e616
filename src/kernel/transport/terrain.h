/* Applies scheme/curvature.h to a row. */
#pragma once

#include "kernel/lines.h"
#include "scheme/curvature.h"

/* A neighbour outside the domain continues the cell's own plane. */
INLINE Metric MetricBeside(const Scheme *scheme, const StencilRows *stencil, int offset, ptrdiff_t i)
{
  const double *cell = Neighbour(stencil, offset, i);

  return SelectMetric(IsOutside(Get(cell, CELL_KIND)), GetMetric(scheme, Neighbour(stencil, 0, i)),
                      GetMetric(scheme, cell));
}

INLINE Pair GetFaceWeights(const Scheme *scheme, const AxisRecords *r, ptrdiff_t i)
{
  if (!IsTerrain(scheme)) return (Pair){Splat(1), Splat(1)};
  return GetFluxes(r, i, FLUX_WEIGHT);
}

/* Of the depth in the cell at this offset */
INLINE Mask IsResolved(const StencilRows *stencil, int offset, ptrdiff_t i)
{
  const Real h = Get(Neighbour(stencil, offset, i), CELL_DEPTH);

  return IsSmall((Pair){h - Get(Neighbour(stencil, offset - 1, i), CELL_DEPTH),
                        Get(Neighbour(stencil, offset + 1, i), CELL_DEPTH) - h},
                 h);
}

INLINE Pair GetSlopeChanges(const AxisRecords *r, ptrdiff_t i, int along)
{
  Real d[4];

  for (int k = 0; k < 4; k++) {
    const double *below = Neighbour(&r->cells, k - 2, i), *above = Neighbour(&r->cells, k - 1, i);

    d[k] = Where(Not(IsOutside(Max(Get(below, CELL_KIND), Get(above, CELL_KIND)))),
                 Get(above, CELL_SLOPE_X + along) - Get(below, CELL_SLOPE_X + along));
  }
  const Mask resolved[3] = {IsResolved(&r->cells, -1, i), IsResolved(&r->cells, 0, i), IsResolved(&r->cells, 1, i)};

  return SlopeChanges(d, GetFluxes(r, i, FLUX_MASS), resolved);
}

/* `kink` is NULL if no lane has one. */
INLINE Real TurnedFlux(int n, int axis, const AxisRecords *r, ptrdiff_t i, int side, const Mask *kink, int c, int m)
{
  const Real flux = Get(r->flux[side] + i, ModeLine(FLUX_MOMENTUM, n, axis, c, m));

  if (!kink) return flux;
  const int  line = ModeLine(CELL_VELOCITY, n, axis, c, m);
  const Real mass = Get(r->flux[side] + i, LAYERED ? LayerMassLine(n, m) : FLUX_MASS);

  return Select(
      kink[side],
      FluxAtKink(mass, Get(Neighbour(&r->cells, side - 1, i), line), Get(Neighbour(&r->cells, side, i), line)), flux);
}

INLINE void AddCurvature(const Scheme *scheme, int axis, const AxisRecords *r, ptrdiff_t i, Pair weight, Profile *rate)
{
  const int    n       = HighestMode(scheme);
  const Metric own     = GetMetric(scheme, Neighbour(&r->cells, 0, i));
  const Mask   kink[2] = {IsKink(own, GetMetric(scheme, Neighbour(&r->cells, -1, i))),
                          IsKink(own, GetMetric(scheme, Neighbour(&r->cells, 1, i)))};
  const Mask  *kinks   = Any(kink[LOWER] | kink[UPPER]) ? kink : NULL;
  Pair         turn[2];

  for (int c = 0; c < 2; c++) {
    turn[c] = GetSlopeChanges(r, i, axis ^ c);
    turn[c] = (Pair){weight.lower * turn[c].lower, weight.upper * turn[c].upper};
  }
  UNROLL
  for (int m = 0; m <= n; m++) {
    Real lift = Splat(0);

    for (int c = 0; c < 2; c++)
      lift += turn[c].lower * TurnedFlux(n, axis, r, i, LOWER, kinks, c, m) +
              turn[c].upper * TurnedFlux(n, axis, r, i, UPPER, kinks, c, m);
    for (int c = 0; c < 2; c++) rate->mode[c][m] -= own.slope[axis ^ c] * own.inverse_gamma2 * lift;
  }
}

INLINE Real BendAlong(const Scheme *scheme, int axis, const StencilRows *stencil, ptrdiff_t i, const Real w[2])
{
  const Pair kind = GetBeside(stencil, 1, i, CELL_KIND);

  return Bend(axis, scheme->spacing[axis], MetricBeside(scheme, stencil, -1, i), MetricBeside(scheme, stencil, 1, i),
              IsOutside(Max(kind.lower, kind.upper)), w);
}

/* g_n = max(0, g + w^T H w) / gamma, which presses a flow of mean velocity w on the bed */
INLINE Real NormalLoad(const Scheme *scheme, const StencilRows *x, const StencilRows *y, ptrdiff_t i, const Real w[2],
                       Real inverse_gamma)
{
  if (!IsTerrain(scheme) || !scheme->curvature) return scheme->gravity[2] * inverse_gamma;
  return Positive(scheme->gravity[2] + (BendAlong(scheme, 0, x, i, w) + BendAlong(scheme, 1, y, i, w))) * inverse_gamma;
}
