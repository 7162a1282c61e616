/* Applies scheme/turbulence/bores.h to a vector of cells. */
#pragma once

#include "kernel/access.h"
#include "scheme/turbulence/bores.h"

INLINE Real GetBoreLoss(const Scheme *scheme, const StencilRows along[2], int i, bool breaking)
{
  Real sum = EmptySum();

  UNROLL
  for (int axis = 0; axis < 2; axis++) {
    const StencilRows *rows = &along[axis];
    const Pair         h    = GetBeside(rows, 1, i, CELL_DEPTH);
    const Real         rise =
        IsFlatBed(scheme) ? h.upper - h.lower : BoreRise(scheme, axis, h, GetBeside(rows, 1, i, CELL_BED));
    const Pair u    = {MeanVelocity(scheme, Neighbour(rows, -1, i), axis),
                       MeanVelocity(scheme, Neighbour(rows, 1, i), axis)};
    const Real loss = BoreLoss(scheme, axis, h, rise, u, breaking);

    sum += Where(Not(IsBesideBarrier(scheme, rows, axis, i)), loss);
  }
  return sum;
}

/* The closure is one for water, and not for a flow with a yield stress. */
INLINE Real MixInBores(const Scheme *scheme, const StencilRows along[2], int i, Real least)
{
  if (scheme->friction.yields) return least;
  const Mask may_break =
      MayBreak(GetBeside(&along[0], 1, i, CELL_DEPTH)) | MayBreak(GetBeside(&along[1], 1, i, CELL_DEPTH));

  return Any(may_break) ? MixingInBore(may_break, GetBoreLoss(scheme, along, i, true), least) : least;
}
