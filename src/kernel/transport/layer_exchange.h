/* Applies scheme/transport/layer_advection.h to a vector of cells. */
#pragma once

#include "kernel/transport/terrain.h"
#include "scheme/transport/layer_advection.h"

INLINE Real GetLayerSurplus(const Scheme *scheme, int axis, const AxisBuffers *r, ptrdiff_t i, int layer)
{
  return LayerSurplus(scheme->spacing[axis], GetFaceWeights(scheme, r, i),
                      GetFluxes(r, i, LayerMassVariable(HighestMode(scheme), layer)), GetFluxes(r, i, FLUX_MASS));
}

/* Beyond a forced face, the depth on that face counts. */
INLINE Real DeepestAround(const AxisBuffers buffers[2], ptrdiff_t i)
{
  Real deepest = Splat(0);

  for (int axis = 0; axis < 2; axis++) {
    for (int k = -1; k <= 1; k++) {
      const double *cell = Neighbour(&buffers[axis].cells, k, i);

      deepest = Max(
          Select(IsForced(Get(cell, CELL_KIND)), Get(buffers[axis].flux[k > 0] + i, FLUX_DEPTH), Get(cell, CELL_DEPTH)),
          deepest);
    }
  }
  return deepest;
}

/* Takes the depth and the conserved profiles after the horizontal step. Returns the vertical Courant number over dt. */
INLINE Real ExchangeBetweenLayers(const Scheme *scheme, const AxisBuffers buffers[2], double dt, ptrdiff_t i, Real h,
                                  Profile *q)
{
  const int     n    = HighestMode(scheme);
  const double *cell = Neighbour(&buffers[0].cells, 0, i);
  Real          surplus[MODES];
  Profile       w;

  if (n == 0) return Splat(0);
  for (int k = 0; k < n; k++) {
    const Real along_x = GetLayerSurplus(scheme, 0, &buffers[0], i, k);

    surplus[k] = scheme->dimensions == 2 ? along_x + GetLayerSurplus(scheme, 1, &buffers[1], i, k) : along_x;
  }
  GetProfile(buffers[0].centred + i, CELL_VELOCITY, n, 0, &w);
  const Real peak = AdvectBetweenLayers(n, dt, surplus, Get(cell, CELL_DEPTH), h, &w, q);
  return peak / DeepestAround(buffers, i);
}
