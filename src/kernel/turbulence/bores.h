/* Applies scheme/turbulence/bores.h to a vector of cells. */
#pragma once

#include "kernel/access.h"
#include "scheme/turbulence/bores.h"

INLINE Real GetBoreRise(const Scheme *scheme, int axis, const StencilRows *rows, int i, Pair h)
{
  if (IsFlatBed(scheme)) return h.upper - h.lower;
  if (!IsSubgrid(scheme) || axis >= scheme->dimensions)
    return BoreRise(scheme, axis, h, GetBeside(rows, 1, i, CELL_BED));
  return Minmod(h.upper - h.lower, Get(Neighbour(rows, 0, i), CELL_LEVEL_RISE_X + axis) +
                                       Get(Neighbour(rows, 1, i), CELL_LEVEL_RISE_X + axis));
}

/* A neighbour that is wet only in a corner is no shallow water before a bore. So it counts as at least as deep as this
   cell's own section under its level. */
INLINE Pair GetBoreDepths(const Scheme *scheme, int axis, const StencilRows *rows, int i, Pair h)
{
  if (!IsSubgrid(scheme) || axis >= scheme->dimensions) return h;
  const Real own = Get(Neighbour(rows, 0, i), CELL_WET_DEPTH);

  return (Pair){
      Where(IsWet(scheme, h.lower), Max(h.lower, own - Get(Neighbour(rows, 0, i), CELL_LEVEL_RISE_X + axis))),
      Where(IsWet(scheme, h.upper), Max(h.upper, own + Get(Neighbour(rows, 1, i), CELL_LEVEL_RISE_X + axis)))};
}

INLINE Real GetBoreLoss(const Scheme *scheme, const StencilRows along[2], int i, bool breaking)
{
  Real sum = EmptySum();

  UNROLL
  for (int axis = 0; axis < 2; axis++) {
    const StencilRows *rows = &along[axis];
    const Pair         h    = GetBeside(rows, 1, i, CELL_DEPTH);
    const Real         rise = GetBoreRise(scheme, axis, rows, i, h);
    const Pair         u    = {MeanVelocity(scheme, Neighbour(rows, -1, i), axis),
                               MeanVelocity(scheme, Neighbour(rows, 1, i), axis)};
    const Real         loss = BoreLoss(scheme, axis, GetBoreDepths(scheme, axis, rows, i, h), rise, u, breaking);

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
