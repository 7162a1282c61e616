/* The depth, the free surface and the velocities at the two faces of a cell, each less its value in the cell:

     h,    eta = b + h,    h (w - w_cell)  for each moment or layer w.

   Reconstructing eta keeps a lake at rest (Audusse et al. 2004). The bed at a face is then eta - h, the implied bed. */
#pragma once

#include "scheme/scheme.h"
#include "scheme/stencil.h"

/* WENO5 in the chosen lanes, and the limited parabola in the others */
INLINE Pair WenoWhere(Mask chosen, Pair d, Pair outer, Real inverse_scale2, Real radius2, Mask keep_extrema)
{
  const Pair weno = Weno5(d, outer, inverse_scale2);

  return All(chosen) ? weno : SelectPair(chosen, weno, CadaTorrilhon(false, d, radius2, keep_extrema));
}

INLINE Pair OuterDepthDifferences(const Stencil *s)
{
  return (Pair){s->depth.lower - s->far_depth.lower, s->far_depth.upper - s->depth.upper};
}

/* Only a resolved depth keeps its extrema, so that no face is ever negative. */
INLINE Pair DepthAtFaces(Reconstruction method, const Stencil *s)
{
  if (method == RECONSTRUCTION_FIRST_ORDER) return (Pair){Splat(0), Splat(0)};
  if (method != RECONSTRUCTION_WENO5) return CadaTorrilhon(s->smooth, s->d_depth, s->radius * s->radius, s->resolved);
  return WenoWhere(s->wide, s->d_depth, OuterDepthDifferences(s), s->inverse_h * s->inverse_h, s->radius * s->radius,
                   s->resolved);
}

/* A layer whose surface follows the bed on both sides. The threshold is the limiter's cap, so a dry bank that is taken
   for one still ends above the water beside it. */
INLINE Mask IsSheet(const Stencil *s)
{
  return Follows(s->d_surface.lower, s->d_bed.lower, LIMITER_CAP) &
         Follows(s->d_surface.upper, s->d_bed.upper, LIMITER_CAP);
}

/* First order keeps only the slope that bed and surface share, so that a thin film still feels gravity. */
INLINE Pair SharedSlope(const Stencil *s)
{
  const Real half =
      0.5 * Minmod(Minmod(s->d_surface.lower, s->d_surface.upper), Minmod(s->d_bed.lower, s->d_bed.upper));

  return (Pair){-half, half};
}

/* Flattening in cut cells. Between faces of unequal apertures, a parabola would let small disturbances grow. Only an
   even layer keeps its slope: a pool against a wall would pass for a sheet, and never come to rest. */
INLINE Pair SlopeOfCutCell(const Stencil *s)
{
  return SelectPair(s->resolved, SharedSlope(s), (Pair){Splat(0), Splat(0)});
}

/* Bed cap: no face may have a bed above those of both its cells. Beside much deeper water, a cell's surface would lift
   its implied bed with it, and dam that water. */
INLINE Pair CapBed(const Stencil *s, Pair depth, Pair rise)
{
  const Pair highest = {depth.lower + Positive(-s->d_bed.lower), depth.upper + Positive(s->d_bed.upper)};

  return SelectPair(s->resolved, rise, (Pair){Min(rise.lower, highest.lower), Min(rise.upper, highest.upper)});
}

/* The same for a flattened cell, whose slope is that of its own side alone. On the back of a dyke that would rise above
   the crest, and dam the overflow. */
INLINE Pair CapBedAtBarriers(const Mask walled[2], Pair d_bed, Pair rise)
{
  return (Pair){Select(walled[LOWER], Min(rise.lower, Positive(-d_bed.lower)), rise.lower),
                Select(walled[UPPER], Min(rise.upper, Positive(d_bed.upper)), rise.upper)};
}

/* Bed reconstruction under thin sheets: there the bed is reconstructed in place of the surface, and the `depth` added.
   That is exact on a plane. A surface that is limited by itself would imply small steps, which take momentum away.
   `outer_bed` holds the next rises of the bed, for WENO. */
INLINE Pair SurfaceAtFaces(Reconstruction method, const Stencil *s, Pair outer_bed, Pair depth)
{
  if (method == RECONSTRUCTION_FIRST_ORDER) return SharedSlope(s);
  const Mask sheet = IsSheet(s);
  const Pair d     = SelectPair(sheet, s->d_bed, s->d_surface);
  const Mask small = s->resolved & IsSmall(d, s->h);
  Pair       rise;

  if (method == RECONSTRUCTION_WENO5) {
    const Pair outer_depth   = OuterDepthDifferences(s);
    const Pair outer_surface = {outer_depth.lower + outer_bed.lower, outer_depth.upper + outer_bed.upper};

    rise = WenoWhere(s->wide & small, d, SelectPair(sheet, outer_bed, outer_surface), s->inverse_h * s->inverse_h,
                     s->radius * s->radius, small);
  } else {
    rise = CadaTorrilhon(false, d, s->radius * s->radius, small);
  }
  return CapBed(s, depth, SelectPair(sheet, (Pair){rise.lower + depth.lower, rise.upper + depth.upper}, rise));
}

/* Implied-bed limiter. The implied bed moves as depth and surface are limited, which would rock a hydraulic jump, or
   hold one where there is none. So under deep water the depth gives way, to keep the bed as near its parabola as a step
   requires. */
INLINE Pair LimitImpliedBed(const Stencil *s, Pair depth, Pair rise)
{
  const Pair bed  = s->d_bed;
  const Mask deep = IsSmall(bed, s->least_depth);

  if (!Any(deep)) return depth;
  const Real leeway = Select(deep, Abs(bed.upper - bed.lower) * (1.0 / 3), Splat(INFINITY));
  const Real sum    = bed.lower + bed.upper;
  const Pair aim    = {rise.lower + (sum + bed.lower) * (1.0 / 6), rise.upper - (sum + bed.upper) * (1.0 / 6)};

  return (Pair){Max(Min(depth.lower, aim.lower + leeway), aim.lower - leeway),
                Max(Min(depth.upper, aim.upper + leeway), aim.upper - leeway)};
}

/* The depths by which the neighbours' velocities count. Without the cap, deep water would give the thin cell beside it
   face velocities far beyond those of either. */
INLINE Pair NeighbourWeights(bool smooth, const Stencil *s)
{
  return smooth ? s->depth : (Pair){Min(s->depth.lower, MOST_WEIGHT * s->h), Min(s->depth.upper, MOST_WEIGHT * s->h)};
}

/* Friction slows water along a bank towards the shore. If the thin water there had no say, the reconstruction would be
   flat beside it, and would mix the channel as a large viscosity does. So the bank counts as deep as its surface stands
   above the cell's bed, by the share `along` of the flow, which is 0 where the depth is resolved. */
INLINE Pair WeighBanks(const Stencil *s, Real along, Pair weight)
{
  const Pair bank = {Min(s->depth.lower - s->d_bed.lower, s->h), Min(s->depth.upper + s->d_bed.upper, s->h)};

  return (Pair){weight.lower + along * Positive(bank.lower - weight.lower),
                weight.upper + along * Positive(bank.upper - weight.upper)};
}

/* The thin face towards such a bank must not magnify what the bank then adds. */
INLINE Pair DepthsBesideBanks(const Stencil *s, Real along, Pair h)
{
  return (Pair){Max(h.lower, along * s->h), Max(h.upper, along * s->h)};
}

/* w - w_cell, from w in the cell, `beside` it and `far` from it, and the `inverse` depths at the faces. What is limited
   is h (w - w_cell). Unlimited, that equals reconstructing h w, which high order requires; yet a uniform velocity stays
   uniform, and a dry neighbour has no say. */
INLINE Pair VelocityAtFaces(Reconstruction method, double g, const Stencil *s, Pair weight, Pair inverse, Real w,
                            Pair beside, Pair far, bool normal)
{
  if (method == RECONSTRUCTION_FIRST_ORDER) return (Pair){Splat(0), Splat(0)};
  const Real radius2 = s->radius * s->radius * (g * s->h);

  if (s->at_boundary) {
    beside.lower = Select(s->outside[LOWER], normal ? Select(s->wall[LOWER], -w, w) : w, beside.lower);
    beside.upper = Select(s->outside[UPPER], normal ? Select(s->wall[UPPER], -w, w) : w, beside.upper);
  }
  Pair d = {weight.lower * (w - beside.lower), weight.upper * (beside.upper - w)};
  if (s->at_boundary)
    d = (Pair){Select(s->extrapolated[LOWER], d.upper, d.lower), Select(s->extrapolated[UPPER], d.lower, d.upper)};
  if (method != RECONSTRUCTION_WENO5) return ScaledCadaTorrilhon(s->smooth, d, radius2, s->resolved, inverse);

  const Pair outer = {s->far_depth.lower * (w - far.lower) - d.lower, s->far_depth.upper * (far.upper - w) - d.upper};
  const Pair q =
      WenoWhere(s->wide, d, outer, (s->inverse_h * s->inverse_h) * (s->inverse_h * (1 / g)), radius2, s->resolved);
  return (Pair){q.lower * inverse.lower, q.upper * inverse.upper};
}

/* The spacing times the force of pressure and bed slope on a cell, over g: -int h d(eta) along the parabolas, as in
   transport/moment_exchange.h, plus the part `of_faces`. It vanishes in a lake at rest. */
INLINE Real PressureForce(bool flat_bed, Real h, Pair h_face, Pair rise, Real of_faces)
{
  const Real half = 0.5 * (h_face.upper - h_face.lower);

  if (flat_bed) return of_faces - half * (h_face.lower + h_face.upper);
  return of_faces + ((h - half) * rise.lower - (h + half) * rise.upper);
}
