/* Applies scheme/friction/rain.h to a row. */
#pragma once

#include "kernel/friction/entrainment.h"
#include "scheme/friction/rain.h"

/* `depth` falls in the stage, on a unit of map area. */
PASS void RainRow(const Scheme *restrict scheme, const double *cells, ptrdiff_t first, int count, double depth,
                  double *restrict updated)
{
  const int n = HighestMode(scheme);

  for (int i = 0; i < count; i += LANES) {
    const double *cell = cells + i;
    double       *next = updated + i;
    const Real    h    = Get(next, NEXT_DEPTH);
    const Real    gain = Where(Not(IsOutside(Get(cell, CELL_KIND))),
                               depth * LoadParameter(&scheme->parameter[PARAMETER_RAIN_FACTOR], first + i) *
                                   GetMetric(scheme, cell).inverse_gamma2);

    Put(next, NEXT_DEPTH, h + gain);
    if (n == 0) continue;
    const Real least = Min(Get(cell, CELL_DEPTH), h), lifted = Where(IsWet(scheme, least), gain);
    Profile    w, q;

    GetProfile(cell, CELL_VELOCITY, n, 0, &w);
    GetProfile(next, NEXT_MOMENTUM, n, 0, &q);
    UNROLL
    for (int c = 0; c < 2; c++) {
      AddAtSurface(n, Positive(least), lifted, w.mode[c], q.mode[c]);
      UNROLL
      for (int m = !LAYERED; m <= n; m++) Put(next, ModeVariable(NEXT_MOMENTUM, n, 0, c, m), q.mode[c][m]);
    }
  }
}

/* On any row, as water below the dry depth sinks in too. What stays keeps its velocities and its turbulence. Returns
   the cells that it has changed. */
PASS CellMask InfiltrateRow(const Scheme *restrict scheme, const FrictionRow *restrict row)
{
  const int variable = NextComponent(scheme, COMPONENT_INFILTRATED),
            local    = NextVariable(scheme, scheme->components.advected);
  CellMask changed   = 0;

  for (int i = 0; i < row->count; i += LANES) {
    const double   *cell = OldCells(row, i);
    double         *next = row->next + i;
    const ptrdiff_t k    = row->first + i;
    const Real      h = Get(next, NEXT_DEPTH), F = Get(next, variable);
    const Real      K_dt =
        row->dt * LoadParameter(&scheme->parameter[PARAMETER_CONDUCTIVITY], k) * GetMetric(scheme, cell).inverse_gamma2;
    const Mask sinks = Greater(h, Splat(0)) & Greater(K_dt, Splat(0)) & FirstLanes(row->count - i);

    if (!Any(sinks)) continue;
    const Real S = (LoadParameter(&scheme->parameter[PARAMETER_SUCTION], k) + Positive(Get(cell, CELL_DEPTH))) *
                   LoadParameter(&scheme->parameter[PARAMETER_DEFICIT], k);
    const Real taken = Min(InfiltrationCapacity(K_dt, S, F), h), left = h - taken;
    const Real share = Where(IsWet(scheme, left), left / h);

    Replace(next, variable, sinks, F + taken);
    Replace(next, NEXT_DEPTH, sinks, left);
    for (int v = NEXT_MOMENTUM; v < local; v++) Replace(next, v, sinks, share * Get(next, v));
    changed |= CellsAt(i, sinks);
  }
  return changed;
}
