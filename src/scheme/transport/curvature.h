/* The curvature term of the terrain frame, in the variables of physics/metric.h, with H the Hessian of the bed:

     d/dt (m w) + div(m w w) = -g m G grad(b + h) - m (w^T H w) s / gamma^2,    m = gamma^2 h

   (Savage and Hutter 1989, for any bed). The bed turns the water that crosses a face from the face's slope to the
   cell's. Summed over the faces, the flux of momentum times that change of slope is m w^T H w, already projected on
   each moment or layer. So a bend acts on just the mass that passes it, however sharp it is. */
#pragma once

#include "physics/metric.h"
#include "scheme/limiters.h"

/* The change of slope d[1] across a face, as its parts from the lower cell to the face and on to the upper cell; d[0]
   and d[2] are those across the faces before and after it. The face has the limited parabola of the cell upstream, as
   its velocity does, or that cell's own slope where its depth is not `resolved`. Water then meets a kink as an impact,
   which adds no energy. Without a flux of mass, neither side is favoured. */
INLINE Pair SlopeChanges(const Real d[3], Real mass, Mask resolved)
{
  const Mask rightward = Greater(mass, Splat(0));
  const Real parabola  = CadaTorrilhonFace(Select(rightward, d[0], d[2]), d[1], NoLanes());
  const Real upstream  = Select(Greater(Abs(mass), Splat(0)), Where(resolved, parabola), 0.5 * d[1]);

  return (Pair){Select(rightward, upstream, d[1] - upstream), Select(rightward, d[1] - upstream, upstream)};
}

/* h holds the depths of the two cells on either side of a face. */
INLINE Mask IsResolvedUpstream(const Real h[4], Real mass)
{
  const Mask rightward = Greater(mass, Splat(0));

  return IsSmall((Pair){Select(rightward, h[1] - h[0], h[3] - h[2]), h[2] - h[1]}, Select(rightward, h[1], h[2]));
}

INLINE Mask IsKink(Metric a, Metric b)
{
  return Greater(Abs(a.slope[0] - b.slope[0]) + Abs(a.slope[1] - b.slope[1]), Splat(KINK_SLOPE));
}

/* Curvature at kinks. Waves and shear carry a part of the momentum against the mass. A kink would turn that part the
   wrong way, and feed it until the run blows up; so there, only what the mass carries is turned. */
INLINE Real FluxAtKink(Real mass, Real w_left, Real w_right)
{
  return Positive(mass) * w_left + Negative(mass) * w_right;
}

/* Returns one component's part of the spacing times h w^T H w, from its weighted changes of slope at a cell's two faces
   and its fluxes of one mode through them. */
INLINE Real TurnedMomentum(Pair turn, Pair flux)
{
  return turn.lower * flux.lower + turn.upper * flux.upper;
}

/* The bed pushes along its normal. `turned` is the sum of TurnedMomentum() over the components. */
INLINE Real CurvatureForce(const Metric *metric, int axis, Real turned)
{
  return -(metric->slope[axis] * metric->inverse_gamma2 * turned);
}

/* Returns w_axis times the change of w . slope along that axis, between the metrics to either side. Their sum over the
   axes is w^T H w. At an `edge` of the domain one of the two is the cell's own. */
INLINE Real Bend(int axis, double spacing, Metric lower, Metric upper, Mask edge, const Real w[2])
{
  const Real change = w[0] * (upper.slope[0] - lower.slope[0]) + w[1] * (upper.slope[1] - lower.slope[1]);

  return w[axis] * change * Select(edge, Splat(1 / spacing), Splat(0.5 / spacing));
}

/* The load g_n = max(0, g + w^T H w) / gamma presses a flow on the bed. `bend` is the sum of Bend() over the axes. */
INLINE Real LoadOnCurvedBed(double g, Real bend, Real inverse_gamma)
{
  return Positive(g + bend) * inverse_gamma;
}
