/* The reconstruction over sub-grid terrain. The level is reconstructed, and the faces give the depths under it:

     h* = (the depth of the face under the cell's level) + (the rise of the level to that face).

   Where a face is much narrower than its cell, or at a kink of the bed, the differences are no slopes. There the
   reconstruction is of first order, and keeps the discharge and the head instead. */
#pragma once

#include "scheme/flux/bed_step.h"

/* The two faces of a cell along one axis */
typedef struct {
  Pair aperture;
  Pair depth;   /* under the higher level of each face's two cells */
  Pair d_level; /* upward along the axis; 0 at a dry face, or at one of the domain's edge */
} FacePair;

/* These are the depths under the cell's own level, and are negative if that lies below the face. */
INLINE Pair OwnDepths(const FacePair *f)
{
  return (Pair){f->depth.lower - Positive(-f->d_level.lower), f->depth.upper - Positive(f->d_level.upper)};
}

INLINE Pair OwnAreas(const FacePair *f)
{
  const Pair depth = OwnDepths(f);

  return (Pair){f->aperture.lower * Positive(depth.lower), f->aperture.upper * Positive(depth.upper)};
}

/* Returns the share of the slopes that counts. It is 1 unless the cell's section narrows to a face. Water that comes
   from a higher cell counts too, or a sheet would have none. */
INLINE Real SlopeWeight(const FacePair *f, Real h, Real inverse_h)
{
  const Pair own  = OwnAreas(f);
  const Real area = Min(Max(own.lower, Min(f->aperture.lower * f->depth.lower, h)),
                        Max(own.upper, Min(f->aperture.upper * f->depth.upper, h)));

  return Min(Positive((area * inverse_h - NARROW_FACE) * (1 / (WIDE_FACE - NARROW_FACE))), Splat(1));
}

/* The arguments of VelocityAtFaces() */
typedef struct {
  Pair weight, scale;
} VelocityWeights;

/* In an even cell the velocities count by their depths, as third order needs. In any other they are reconstructed by
   themselves, and only as far as the flow runs along the bank. `h` is reconstructed at the faces, and `smooth` promises
   that all lanes are even and resolved. */
INLINE VelocityWeights WeighVelocities(bool smooth, const Stencil *s, Pair h, Real even, Real along_bank)
{
  if (smooth)
    return (VelocityWeights){s->depth, {1 / (h.lower * h.upper) * h.upper, 1 / (h.lower * h.upper) * h.lower}};
  const Pair by_depth = NeighbourWeights(false, s);
  const Real rest = (1 - even) * s->h, share = Where(Greater(s->h, Splat(0)), even + (1 - even) * along_bank);
  const Pair face = {even * h.lower + rest, even * h.upper + rest};
  const Real both = Where(Greater(share, Splat(0)), share / (face.lower * face.upper));

  return (VelocityWeights){{even * by_depth.lower + rest, even * by_depth.upper + rest},
                           {both * face.upper, both * face.lower}};
}

/* Deep and shallow strips beside each other convey more than their mean depth would, but not those that the flow
   passes in turn. This is the share of the second kind, from the rise of the ground along the flow. `slope` is its
   gradient times the mean side of a cell. */
INLINE Real ShareInSeries(Real u, Real v, const Real slope[2], Real wet_relief)
{
  const Real along = u * slope[0] + v * slope[1], all = (u * u + v * v) * (wet_relief * wet_relief);

  return Where(Greater(all, Splat(0)), Min(along * along / all, Splat(1)));
}

/* Sheets over sub-grid terrain. The volume of a thin sheet lies as a pool at the low side of its cell, and a surface
   that falls with the ground would pass below the face. So the face keeps the `section` that h has there, or the area
   that the pool gives it if that is less. This returns what is added to its depth for that. */
INLINE Real LiftOfSheet(Real section, Real aperture, Real own_depth, Real rise)
{
  const Mask sinks = Greater(own_depth, Splat(0)) & Less(rise, Splat(0)) & Less(aperture * (own_depth + rise), section);

  return Any(sinks) ? Where(sinks, Positive(Min(own_depth, section / aperture) - (own_depth + rise))) : Splat(0);
}

/* What the flow has gained on a face that is narrower than its cell */
typedef struct {
  Real depth, velocity, thrust;
} Contraction;

/* Head-preserving reconstruction, as in flux/bed_step.h. Only the flow towards the bank is lifted, so uniform flow
   along a channel stays as it is. `towards` is the velocity along the bank's normal, and `cosine` is between that
   normal and the axis. `approach` is the area of the opposite face over the aperture, and `still` the depth of the
   face. */
INLINE Contraction Contract(double g, Mask narrow, Real share, Real approach, Real still, Real u, Real towards,
                            Real cosine)
{
  const Real       c2 = g * approach, u2 = towards * towards, head = g * still + 0.5 * Min(u2, c2);
  const Mask       kept = narrow & Less(u2, IMPACT_FROUDE2 * c2) & Greater(u2, Splat(0));
  const Real       w    = Sqrt(Min(u2, c2));
  const FlowOnStep on   = LiftOnToStep(c2, u2, w, head);

  share *= on.fade;
  const Real depth = share * ((head - 0.5 * (on.speed * on.speed)) * (1 / g) - still);
  const Real gain  = TimesSign(share * (on.speed - w), towards) * cosine;
  return (Contraction){Where(kept, depth), Where(kept, gain),
                       Where(kept, -((still + depth) * (1 / g)) * ((u + gain) * gain))};
}
