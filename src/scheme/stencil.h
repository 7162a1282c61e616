/* A cell and its neighbours along one axis, with ghost cells in place of those outside the domain. At a wall the ghost
   is the mirror image, (h, u, v)_ghost = (h, -u, v), and at an open side a copy (LeVeque 2002). So it is behind a wall
   that cuts the cell, which has its own normal. */
#pragma once

#include "scheme/geometry.h"
#include "scheme/limiters.h"

enum { LOWER, UPPER };

/* All differences are taken upward along the axis. */
typedef struct {
  Real h, least_depth;                   /* of the cell, and of it and its neighbours */
  Pair depth, d_depth, d_bed, d_surface; /* the neighbours' depths, and the differences to them */
  Real radius;                           /* differences below this depth are not limited */
  Mask resolved;                         /* IsSmall() holds for d_depth */
  bool smooth;                           /* all lanes are wet and resolved */
  bool at_boundary;                      /* in any lane; only then are the next three set */
  Mask outside[2], wall[2], extrapolated[2];

  /* For WENO */
  Mask wide;      /* the depth is resolved two cells out, and all are inside */
  Pair far_depth; /* two cells out */
  Real inverse_h;
} Stencil;

/* Tells whether the surface rises with the bed or the depth, by more than the given share of that rise. */
INLINE Mask Follows(Real d_surface, Real rise, double share)
{
  return Greater(d_surface * rise, share * (rise * rise));
}

INLINE void TakeDifferences(Stencil *s)
{
  s->d_depth   = (Pair){s->h - s->depth.lower, s->depth.upper - s->h};
  s->d_surface = (Pair){s->d_depth.lower + s->d_bed.lower, s->d_depth.upper + s->d_bed.upper};
}

/* The first step. SetGhostCells() follows if a neighbour is outside, and then ClassifyStencil(). */
INLINE Stencil StencilOf(Real h, Pair depth, Pair d_bed, double limiter_radius)
{
  Stencil s = {.h = h, .depth = depth, .d_bed = d_bed, .radius = Splat(limiter_radius)};

  TakeDifferences(&s);
  return s;
}

/* The rise of the bed beyond an open face, given the inner neighbour's depth and the rises from it. The bed goes on
   sloping only if the surface follows it: a level ghost would hold uniform flow back, and a sloping one drain a lake.
 */
INLINE Real RiseBeyond(double dry_depth, Real depth, Real d_surface, Real d_bed)
{
  return Where(Greater(depth, Splat(dry_depth)) & Follows(d_surface, d_bed, FOLLOWS_BED), Minmod(d_surface, d_bed));
}

/* Only an even layer goes on sloping behind an oblique wall. A pool against it would never come to rest. */
INLINE Mask IsPoolAtWall(Real kind, Real h, Real d_depth)
{
  return IsBehindCut(kind) & Greater(Abs(d_depth), RESOLVED_CHANGE * h);
}

/* Beyond an inflow, a level or a normal depth, a smooth flow goes on in a straight line. A copy would leave the cell
   beside the boundary of first order. */
INLINE void ExtrapolatePastForcedFace(Pair kind, Stencil *s)
{
  const Mask lower = IsForced(kind.lower) & Less(Abs(s->d_depth.upper), RESOLVED_CHANGE * s->h);
  const Mask upper = IsForced(kind.upper) & Less(Abs(s->d_depth.lower), RESOLVED_CHANGE * s->h);

  s->extrapolated[LOWER] = lower;
  s->extrapolated[UPPER] = upper;
  s->depth               = (Pair){Select(lower, s->h - s->d_depth.upper, s->depth.lower),
                                  Select(upper, s->h + s->d_depth.lower, s->depth.upper)};
  s->d_bed = (Pair){Select(lower, s->d_bed.upper, s->d_bed.lower), Select(upper, s->d_bed.lower, s->d_bed.upper)};
}

/* `kind` is the CellKind of the neighbours, and u the cell's mean velocity. The limiter is always on beside an open
   face, where the unlimited parabola would be unstable. `walls` promises that no neighbour IsOpenSide(). */
INLINE void SetGhostCells(bool walls, double dry_depth, Pair kind, Real u, Stencil *s)
{
  const Mask open_lower = (walls ? NoLanes() : IsOpen(kind.lower, -u)) | IsBehindCut(kind.lower),
             open_upper = (walls ? NoLanes() : IsOpen(kind.upper, u)) | IsBehindCut(kind.upper);
  const Mask lower = IsOutside(kind.lower), upper = IsOutside(kind.upper);
  const Mask goes_lower = open_lower & Not(IsPoolAtWall(kind.lower, s->h, s->d_depth.upper)),
             goes_upper = open_upper & Not(IsPoolAtWall(kind.upper, s->h, s->d_depth.lower));
  const Real from_upper = Where(goes_lower, RiseBeyond(dry_depth, s->depth.upper, s->d_surface.upper, s->d_bed.upper));
  const Real from_lower = Where(goes_upper, RiseBeyond(dry_depth, s->depth.lower, s->d_surface.lower, s->d_bed.lower));

  s->at_boundary    = true;
  s->outside[LOWER] = lower;
  s->outside[UPPER] = upper;
  s->wall[LOWER]    = lower & Not(open_lower);
  s->wall[UPPER]    = upper & Not(open_upper);
  s->depth          = (Pair){Select(lower, s->h, s->depth.lower), Select(upper, s->h, s->depth.upper)};
  s->d_bed          = (Pair){Select(lower, from_upper, s->d_bed.lower), Select(upper, from_lower, s->d_bed.upper)};
  s->radius         = Where(Not(open_lower | open_upper), s->radius);
  if (!walls) ExtrapolatePastForcedFace(kind, s);
  TakeDifferences(s);
}

/* `smooth` promises that every lane is wet and resolved, and so away from the boundary. */
INLINE void ClassifyStencil(bool smooth, Stencil *s)
{
  s->least_depth = Min(s->h, Min(s->depth.lower, s->depth.upper));
  if (!smooth) s->least_depth = Positive(s->least_depth);
  s->smooth = smooth;
  s->radius *= s->least_depth;
  s->resolved = smooth ? AllLanes() : IsSmall(s->d_depth, s->h);
}

/* WENO needs a wider stencil. A cell two out that lies outside the domain is empty, and so not resolved. */
INLINE void WidenStencil(Mask wet, Real inverse_h, Pair far_depth, Stencil *s)
{
  s->far_depth = far_depth;
  s->inverse_h = inverse_h;
  s->wide      = s->resolved & Not(s->outside[LOWER] | s->outside[UPPER]) & wet &
            IsSmall((Pair){far_depth.lower - s->h, far_depth.upper - s->h}, s->h);
}
