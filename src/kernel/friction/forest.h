/* A forest. Its trees stand through the whole depth, so they slow every mode w alike, and the snow that they catch
   (Feistl et al. 2014) leaves the velocities as they are:

     dw/dt = -c |u_m| w / d,    rho dd/dt = -K / |u_m|.  */
#pragma once

#include "kernel/friction/entrainment.h"

/* Of its depth, a cell keeps this at least: the maps skip cells that are empty. */
static const double LEAST_KEPT = 0x1p-40;

PASS void ForestDragRow(const Scheme *restrict scheme, const FrictionRow *restrict row)
{
  for (int i = 0; i < row->count; i += LANES) {
    const double *cell = OldCells(row, i), *next = row->next + i;
    const Real    c      = LoadParameter(&scheme->forest.drag, row->first + i);
    const Mask    wooded = Greater(c, Splat(0)) & IsWet(scheme, Min(Get(cell, CELL_DEPTH), Get(next, NEXT_DEPTH)));

    if (Any(wooded))
      DecayProfile(scheme, row, i, wooded,
                   row->dt * c * Get(next, NEXT_OLD_SPEED) * InverseGamma(scheme, next) *
                       Get(cell, CELL_INVERSE_DEPTH));
  }
}

PASS void DetrainRow(const Scheme *restrict scheme, const FrictionRow *restrict row)
{
  const int line = NextGround(scheme, GROUND_DETRAINED);

  for (int i = 0; i < row->count; i += LANES) {
    double    *next = row->next + i;
    const Real h = Get(next, NEXT_DEPTH), speed = Get(next, NEXT_OLD_SPEED);
    const Real K      = LoadParameter(&scheme->forest.detrainment, row->first + i);
    const Mask caught = Greater(K, Splat(0)) & IsWet(scheme, h) & Greater(speed, Splat(RESTING_SPEED));

    if (!Any(caught)) continue;
    const Real left  = Max(h - (row->dt / scheme->density) * K * InverseGamma(scheme, next) / speed, LEAST_KEPT * h);
    const Real share = Where(IsWet(scheme, left), left / h);

    Replace(next, line, caught, Get(next, line) + (h - left));
    Replace(next, NEXT_DEPTH, caught, left);
    for (int v = NEXT_MOMENTUM; v < NextGround(scheme, 0); v++) Replace(next, v, caught, share * Get(next, v));
  }
}
