/* Applies scheme/transport/curvature.h to a row. */
#pragma once

#include "kernel/access.h"
#include "scheme/transport/curvature.h"

/* A neighbour outside the domain continues the cell's own plane. */
INLINE Metric MetricBeside(const Scheme *scheme, const StencilRows *stencil, int offset, ptrdiff_t i)
{
  const double *cell = Neighbour(stencil, offset, i);

  return SelectMetric(IsOutside(Get(cell, CELL_KIND)), GetMetric(scheme, Neighbour(stencil, 0, i)),
                      GetMetric(scheme, cell));
}

INLINE Pair GetFaceWeights(const Scheme *scheme, const AxisBuffers *r, ptrdiff_t i)
{
  if (!IsTerrain(scheme)) return (Pair){Splat(1), Splat(1)};
  return GetFluxes(r, i, FLUX_WEIGHT);
}

/* The two cells are those at this offset and the next. */
INLINE Mask AreBothInside(const StencilRows *rows, int offset, ptrdiff_t i)
{
  return Not(
      IsOutside(Max(Get(Neighbour(rows, offset, i), CELL_KIND), Get(Neighbour(rows, offset + 1, i), CELL_KIND))));
}

/* The cells of each face have the offsets -1 and 0. `inner` promises that the stencil is inside the domain. */
INLINE void PutTurns(bool inner, const StencilRows *rows, ptrdiff_t i, double *left, double *right)
{
  const Real mass = Get(left, FLUX_MASS);
  Real       h[4];
  Mask       inside[3];

  for (int k = 0; k < 4; k++) h[k] = Get(Neighbour(rows, k - 2, i), CELL_DEPTH);
  for (int k = 0; k < 3; k++) inside[k] = inner ? AllLanes() : AreBothInside(rows, k - 2, i);
  const Mask resolved = IsResolvedUpstream(h, mass);

  for (int c = 0; c < 2; c++) {
    Real d[3];

    for (int k = 0; k < 3; k++)
      d[k] = Where(inside[k],
                   Get(Neighbour(rows, k - 1, i), CELL_SLOPE_X + c) - Get(Neighbour(rows, k - 2, i), CELL_SLOPE_X + c));
    const Pair turn = SlopeChanges(d, mass, resolved);

    Put(left, FLUX_TURN_X + c, turn.lower);
    Put(right, FLUX_TURN_X + c, turn.upper);
  }
}

/* `left` and `right` must already hold the fluxes through the lower faces of these cells. */
PASS void TurnsAtFaces(const Scheme *restrict scheme, const StencilRows *given, Span faces, double *left, double *right)
{
  const StencilRows rows = *given;

  for (ptrdiff_t i = faces.first; i < faces.last; i += LANES) {
    if (AreDry(scheme, Max(Get(Neighbour(&rows, -1, i), CELL_DEPTH), Get(Neighbour(&rows, 0, i), CELL_DEPTH))))
      continue;
    if (!All(AreBothInside(&rows, -2, i) & AreBothInside(&rows, 0, i))) PutTurns(false, &rows, i, left + i, right + i);
    else PutTurns(true, &rows, i, left + i, right + i);
  }
}

/* `kink` is NULL if no lane has one. */
INLINE Real TurnedFlux(int n, int axis, const AxisBuffers *r, ptrdiff_t i, int side, const Mask *kink, int c, int m)
{
  const Real flux = Get(r->flux[side] + i, ModeVariable(FLUX_MOMENTUM, n, axis, c, m));

  if (!kink) return flux;
  const int  variable = ModeVariable(CELL_VELOCITY, n, axis, c, m);
  const Real mass     = Get(r->flux[side] + i, LAYERED ? LayerMassVariable(n, m) : FLUX_MASS);

  return Select(
      kink[side],
      FluxAtKink(mass, Get(Neighbour(&r->cells, side - 1, i), variable), Get(Neighbour(&r->cells, side, i), variable)),
      flux);
}

INLINE void AddCurvature(const Scheme *scheme, int axis, const AxisBuffers *r, ptrdiff_t i, Pair weight, Profile *rate)
{
  const int    n       = HighestMode(scheme);
  const Metric own     = GetMetric(scheme, Neighbour(&r->cells, 0, i));
  const Mask   kink[2] = {IsKink(own, GetMetric(scheme, Neighbour(&r->cells, -1, i))),
                          IsKink(own, GetMetric(scheme, Neighbour(&r->cells, 1, i)))};
  const Mask  *kinks   = Any(kink[LOWER] | kink[UPPER]) ? kink : NULL;
  Pair         turn[2];

  for (int c = 0; c < 2; c++) {
    turn[c] = GetFluxes(r, i, FLUX_TURN_X + (axis ^ c));
    turn[c] = (Pair){weight.lower * turn[c].lower, weight.upper * turn[c].upper};
  }
  UNROLL
  for (int m = 0; m <= n; m++) {
    Real turned = Splat(0);

    for (int c = 0; c < 2; c++)
      turned += TurnedMomentum(turn[c], (Pair){TurnedFlux(n, axis, r, i, LOWER, kinks, c, m),
                                               TurnedFlux(n, axis, r, i, UPPER, kinks, c, m)});
    for (int c = 0; c < 2; c++) rate->mode[c][m] += CurvatureForce(&own, axis ^ c, turned);
  }
}

INLINE Real BendAlong(const Scheme *scheme, int axis, const StencilRows *stencil, ptrdiff_t i, const Real w[2])
{
  const Pair kind = GetBeside(stencil, 1, i, CELL_KIND);

  return Bend(axis, scheme->spacing[axis], MetricBeside(scheme, stencil, -1, i), MetricBeside(scheme, stencil, 1, i),
              IsOutside(Max(kind.lower, kind.upper)), w);
}

/* Returns the g_n of a flow with the mean velocity w. */
INLINE Real NormalLoad(const Scheme *scheme, const StencilRows *x, const StencilRows *y, ptrdiff_t i, const Real w[2],
                       Real inverse_gamma)
{
  if (!IsTerrain(scheme) || !scheme->curvature) return scheme->gravity[2] * inverse_gamma;
  return LoadOnCurvedBed(scheme->gravity[2], BendAlong(scheme, 0, x, i, w) + BendAlong(scheme, 1, y, i, w),
                         inverse_gamma);
}
