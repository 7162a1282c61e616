/* The curvature term of the terrain frame, in the variables of physics/metric.h, with H the Hessian of the bed:

     d/dt (m w) + div(m w w) = -g m G grad(b + h) - m (w^T H w) s / gamma^2,    m = gamma^2 h

   (Savage and Hutter 1989, for any bed). The bed turns the water that crosses a face from the face's slope to the
   cell's. Summed over the faces, the flux of momentum times that change of slope is m w^T H w, already projected on
   each moment or layer. So a bend acts on just the mass that passes it, however sharp it is. */
#pragma once

#include "physics/metric.h"
#include "scheme/limiters.h"

/* The changes of slope from the lower face to the cell, and on to the upper face, from the four differences d between
   five cells. A face has the limited parabola of the cell upstream, as its velocity does, or that cell's own slope
   where its depth is not `resolved`. Water then meets a kink as an impact, which adds no energy. */
INLINE Pair SlopeChanges(const Real d[4], Pair mass, const Mask resolved[3])
{
  const Mask below = Greater(mass.lower, Splat(0)), above = Less(mass.upper, Splat(0));
  const Real lower = Where((below & resolved[0]) | (Not(below) & resolved[1]),
                           CadaTorrilhonFace(Select(below, d[0], d[2]), d[1], NoLanes(), Splat(EXTREMUM_CAP)));
  const Real upper = Where((above & resolved[2]) | (Not(above) & resolved[1]),
                           CadaTorrilhonFace(Select(above, d[3], d[1]), d[2], NoLanes(), Splat(EXTREMUM_CAP)));

  return (Pair){Select(below, d[1] - lower, lower), Select(above, d[2] - upper, upper)};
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

/* w_axis times the change of w . slope along that axis, between the metrics to either side. Their sum over the axes is
   w^T H w. At an `edge` of the domain one of the two is the cell's own. */
INLINE Real Bend(int axis, double spacing, Metric lower, Metric upper, Mask edge, const Real w[2])
{
  const Real change = w[0] * (upper.slope[0] - lower.slope[0]) + w[1] * (upper.slope[1] - lower.slope[1]);

  return w[axis] * change * Select(edge, Splat(1 / spacing), Splat(0.5 / spacing));
}
