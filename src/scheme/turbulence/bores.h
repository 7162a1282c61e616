/* Finds the bores of physics/bore.h (Battjes 1975) from the two neighbours of a cell. Along each axis the cell loses

     D = g du dh^2 / (4 dx),

   where du and dh are the differences between those neighbours. The scheme spreads a bore over two or three faces, and
   the losses of the cells then add up to 0.9 to 1.3 times its own. */
#pragma once

#include "physics/bore.h"
#include "scheme/limiters.h"
#include "scheme/scheme.h"

/* A rise of the depth alone, or of the surface alone, is that of the bed. */
INLINE Real BoreRise(const Scheme *scheme, int axis, Pair h, Pair bed)
{
  const Real rise = h.upper - h.lower;

  return Minmod(rise, rise + ((bed.upper - bed.lower) - 2 * scheme->tilt[axis]));
}

/* Returns D along one axis, of any bore or only of one that is `breaking`. u is the mean velocity along that axis. */
INLINE Real BoreLoss(const Scheme *scheme, int axis, Pair h, Real rise, Pair u, bool breaking)
{
  const Real depth = Min(h.lower, h.upper), slowing = u.lower - u.upper;
  const Real loss = BoreDissipation(scheme->gravity[2] / scheme->spacing[axis], rise, slowing);

  return Where(IsWet(scheme, depth), breaking ? BreakingShare(scheme->gravity[2], rise, slowing, depth) * loss : loss);
}

/* No bore breaks unless the depths differ by this much. */
INLINE Mask MayBreak(Pair h)
{
  return Greater(Abs(h.upper - h.lower), BREAKING_HEIGHT * Min(h.lower, h.upper));
}

/* Raises a least nu / d to that of a breaking bore with the loss D. */
INLINE Real MixingInBore(Mask may_break, Real D, Real least)
{
  const Mask breaks = may_break & Greater(D, least * least * least + CUT_OFF_ENERGY);

  return Any(breaks) ? Select(breaks, BoreMixing(D), least) : least;
}
