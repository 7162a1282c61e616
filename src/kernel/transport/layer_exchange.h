/* Applies scheme/layer_advection.h to a vector of cells. */
#pragma once

#include "kernel/transport/terrain.h"
#include "scheme/layer_advection.h"

/* The rate at which the fluxes along one axis deepen a layer, less that of the mean layer */
INLINE Real LayerSurplus(const Scheme *scheme, int axis, const AxisBuffers *r, ptrdiff_t i, int layer)
{
  const double *in = r->flux[LOWER] + i, *out = r->flux[UPPER] + i;
  const int     variable = LayerMassVariable(HighestMode(scheme), layer);
  const Pair    weight   = GetFaceWeights(scheme, r, i);

  return (weight.lower * (Get(in, variable) - Get(in, FLUX_MASS)) -
          weight.upper * (Get(out, variable) - Get(out, FLUX_MASS))) *
         (1 / scheme->spacing[axis]);
}

/* Beyond a forced face, that is the depth on it. */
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
  const Real    old = Positive(Get(cell, CELL_DEPTH)), most = EXPLICIT_SHARE * old;
  Real          lift[MODES], excess[MODES], flow = Splat(0), peak = Splat(0); /* flow is h omega / dzeta */
  Profile       w;

  if (n == 0) return peak;
  for (int k = 0; k < n; k++) {
    const Real surplus = LayerSurplus(scheme, 0, &buffers[0], i, k);

    flow += scheme->dimensions == 2 ? surplus + LayerSurplus(scheme, 1, &buffers[1], i, k) : surplus;
    peak      = Max(Abs(flow), peak);
    lift[k]   = Max(Min(dt * flow, most), -most);
    excess[k] = dt * flow - lift[k];
  }
  const Mask beyond = Greater(dt * peak, most);

  GetProfile(cell, CELL_VELOCITY, n, 0, &w);
  for (int c = 0; c < 2; c++) {
    AdvectExplicitly(n, lift, w.mode[c], q->mode[c]);
    if (Any(beyond)) AdvectImplicitly(n, excess, h, beyond, q->mode[c]);
  }
  return peak / DeepestAround(buffers, i);
}
