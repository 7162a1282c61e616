/* Applies scheme/transport/moment_exchange.h to a vector of cells. */
#pragma once

#include "kernel/access.h"
#include "scheme/transport/moment_exchange.h"

INLINE void ExchangeBetweenMoments(const Scheme *scheme, int axis, const AxisBuffers *r, ptrdiff_t i, Pair weight,
                                   Profile *rate)
{
  const int        n      = ORDER(&scheme->basis);
  const double    *cell   = r->centred + i;
  const Pair       sill   = GetFluxes(r, i, FLUX_DEPTH);
  const CellDepths depths = {Get(cell, CELL_DEPTH),
                             Get(cell, CELL_INVERSE_DEPTH),
                             IsSubgrid(scheme) ? sill : GetEdges(r, i, EDGE_DEPTH),
                             {weight.lower * sill.lower, weight.upper * sill.upper}};
  Profile          mean, lower, upper;

  GetProfile(cell, CELL_VELOCITY, n, axis, &mean);
  GetProfile(r->edge[LOWER] + i, EDGE_VELOCITY, n, axis, &lower);
  GetProfile(r->edge[UPPER] + i, EDGE_VELOCITY, n, axis, &upper);
  AddCellExchange(&scheme->basis, &depths, &mean, &lower, &upper, rate);
  if (IsVariant(&scheme->basis, VARIANT_HYPERBOLIC)) AddCellStretching(n, &depths, &mean, &lower, &upper, rate);
}
