/* A forest. Its trees stand through the whole depth, so their drag is a force on the mean alone, and the snow that they
   catch (Feistl et al. 2014) leaves the velocities as they are:

     du_m/dt = -c |u_m| u_m / d,    rho dd/dt = -K / |u_m|.  */
#pragma once

#include "kernel/friction/entrainment.h"
#include "scheme/friction/non_stiff.h"

/* Of its depth, a cell keeps this at least: the maps skip cells that are empty. */
static const double LEAST_KEPT = 0x1p-40;

PASS void ForestDragRow(const Scheme *restrict scheme, const FrictionRow *restrict row)
{
  const int n = HighestMode(scheme);

  for (int i = 0; i < row->count; i += LANES) {
    const double *cell = OldCells(row, i);
    double       *next = row->next + i;
    const Real    old = Get(cell, CELL_DEPTH), h = Get(next, NEXT_DEPTH),
               c      = LoadParameter(&scheme->forest.drag, row->first + i);
    const Mask wooded = Greater(c, Splat(0)) & IsWet(scheme, Min(old, h));
    Profile    q;

    if (!Any(wooded)) continue;
    const Real decay =
        row->dt * c * Get(next, NEXT_OLD_SPEED) * InverseGamma(scheme, next) * Get(cell, CELL_INVERSE_DEPTH);
    GetProfile(next, NEXT_MOMENTUM, n, 0, &q);
    for (int axis = 0; axis < 2; axis++) {
      const Real mean   = ColumnMean(LAYERED, n, q.mode[axis]),
                 change = AfterDecay(decay, old, h, MeanVelocity(scheme, cell, axis), mean) - mean;

      for (int m = 0; m <= (LAYERED ? n : 0); m++)
        Replace(next, ModeLine(NEXT_MOMENTUM, n, 0, axis, m), wooded, q.mode[axis][m] + change);
    }
  }
}

/* The snow leaves with its old velocity, as in forward Euler. What that could not bear leaves with the new one. */
PASS void DetrainRow(const Scheme *restrict scheme, const FrictionRow *restrict row)
{
  const int line = NextGround(scheme, GROUND_DETRAINED), modes = 2 * (HighestMode(scheme) + 1);

  for (int i = 0; i < row->count; i += LANES) {
    const double *cell = OldCells(row, i);
    double       *next = row->next + i;
    const Real    h = Get(next, NEXT_DEPTH), speed = Get(next, NEXT_OLD_SPEED);
    const Real    K      = LoadParameter(&scheme->forest.detrainment, row->first + i);
    const Mask    caught = Greater(K, Splat(0)) & IsWet(scheme, h) & Greater(speed, Splat(RESTING_SPEED));

    if (!Any(caught)) continue;
    const Real left    = Max(h - (row->dt / scheme->density) * K * InverseGamma(scheme, next) / speed, LEAST_KEPT * h);
    const Real forward = Min(h - left, NON_STIFF_DECAY * h), share = Where(IsWet(scheme, left), left / (h - forward));

    Replace(next, line, caught, Get(next, line) + (h - left));
    Replace(next, NEXT_DEPTH, caught, left);
    for (int v = 0; v < modes; v++)
      Replace(next, NEXT_MOMENTUM + v, caught,
              share * (Get(next, NEXT_MOMENTUM + v) - forward * Get(cell, CELL_VELOCITY + v)));
    for (int v = NEXT_MOMENTUM + modes; v < NextGround(scheme, 0); v++)
      Replace(next, v, caught, left / h * Get(next, v));
  }
}
