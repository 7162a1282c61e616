/* Finds the bores of physics/bore.h, from the two neighbours of a cell along each axis. The scheme spreads a bore over
   two or three faces, and the losses of the cells then add up to 0.9 to 1.3 times its own. */
#pragma once

#include "kernel/access.h"
#include "physics/bore.h"

/* A rise of the depth alone, or of the surface alone, is that of the bed. */
INLINE Real BoreRise(const Scheme *scheme, int axis, const StencilRows *rows, int i)
{
  const double *lower = Neighbour(rows, -1, i), *upper = Neighbour(rows, 1, i);
  const Real    rise = Get(upper, CELL_DEPTH) - Get(lower, CELL_DEPTH);

  return IsFlatBed(scheme)
             ? rise
             : Minmod(rise, rise + ((Get(upper, CELL_BED) - Get(lower, CELL_BED)) - 2 * scheme->tilt[axis]));
}

INLINE Real DepthBeforeBore(const StencilRows *rows, int i)
{
  const Pair h = GetBeside(rows, 1, i, CELL_DEPTH);

  return Min(h.lower, h.upper);
}

/* D, of all bores or of those that break */
INLINE Real BoreLoss(const Scheme *scheme, const StencilRows along[2], int i, bool breaking)
{
  Real sum = EmptySum();

  UNROLL
  for (int axis = 0; axis < 2; axis++) {
    const StencilRows *rows = &along[axis];
    const Real         rise = BoreRise(scheme, axis, rows, i), depth = DepthBeforeBore(rows, i);
    const Real         slowing =
        MeanVelocity(scheme, Neighbour(rows, -1, i), axis) - MeanVelocity(scheme, Neighbour(rows, 1, i), axis);
    const Real loss = BoreDissipation(scheme->gravity[2] / scheme->spacing[axis], rise, slowing);

    sum += Where(IsWet(scheme, depth) & Not(IsBesideBarrier(scheme, rows, axis, i)),
                 breaking ? BreakingShare(scheme->gravity[2], rise, slowing, depth) * loss : loss);
  }
  return sum;
}

/* Raises a least nu / d to that of a breaking bore. The closure is one for water, and not for grains. */
INLINE Real MixInBores(const Scheme *scheme, const StencilRows along[2], int i, Real least)
{
  Mask steep = NoLanes();

  if (scheme->friction.granular) return least;
  UNROLL
  for (int axis = 0; axis < 2; axis++) {
    const Pair h = GetBeside(&along[axis], 1, i, CELL_DEPTH);

    steep |= Greater(Abs(h.upper - h.lower), BREAKING_HEIGHT * DepthBeforeBore(&along[axis], i));
  }
  if (!Any(steep)) return least;
  const Real loss   = BoreLoss(scheme, along, i, true);
  const Mask breaks = steep & Greater(loss, least * least * least + CUT_OFF_ENERGY);

  return Any(breaks) ? Select(breaks, BoreMixing(loss), least) : least;
}
