/* Applies the sources of scheme/turbulence/k_epsilon.h to a row. */
#pragma once

#include "kernel/source_row.h"
#include "kernel/turbulence/bores.h"
#include "scheme/turbulence/k_epsilon.h"

/* The turbulence first joins in the vertical mixing, which friction then uses too. */
INLINE Production GetBedProduction(const Scheme *scheme, const double *cell, double *next, Real inverse_d,
                                   TurbulentSources *sources)
{
  const int           n = HighestMode(scheme);
  Profile             w;
  BedColumn           c    = {.layered = LAYERED,
                              .n       = n,
                              .w       = {w.mode[0], w.mode[1]},
                              .metric  = GetMetric(scheme, cell),
                              .speed   = Get(next, NEXT_OLD_SPEED),
                              .c_f     = Get(next, NEXT_DRAG)};
  const QuadraticDrag drag = SplitDrag(c.c_f, ShearCompliance(LAYERED ? 2 : n));

  if (LAYERED || n > 0) {
    GetProfile(cell, CELL_VELOCITY, n, 0, &w);
    c.least = Max(VerticalMixing(Get(cell, CELL_VISCOSITY), Get(cell, CELL_K), inverse_d, c.c_f, drag.eddy),
                  Get(next, NEXT_MIXING));
    Put(next, NEXT_MIXING, c.least);
  }
  c.d = Gamma(scheme, &c.metric, next) * Get(cell, CELL_DEPTH);
  return BedProduction(&c, &drag, inverse_d, sources);
}

INLINE void AddBoreProduction(const Scheme *scheme, const SourceRow *row, int i, Real inverse_d,
                              TurbulentSources *sources)
{
  const Real loss = GetBoreLoss(scheme, row->along, i, false);
  const Mask bore = Greater(loss, Splat(CUT_OFF_ENERGY));

  if (Any(bore)) AddProductionWhere(bore, BoreProduction(loss, inverse_d), sources);
}

INLINE void AddWallProduction(const Scheme *scheme, const SourceRow *row, int i, TurbulentSources *sources)
{
  Wall       wall;
  const Mask beside = GetWall(scheme, row, i, &wall);

  if (Any(beside))
    AddProductionWhere(beside, WallProduction(WallFrictionVelocity(&wall), wall.density, wall.distance), sources);
}

INLINE void KEpsilonCells(const Scheme *scheme, const SourceRow *row, int i)
{
  const int     hk = NextComponent(scheme, COMPONENT_HK), h_epsilon = hk + 1;
  const double *cell = OldCells(row, i);
  double       *next = row->next + i;
  const Real    h    = Get(next, NEXT_DEPTH);

  if (AreDry(scheme, h)) return;
  const Real       inverse_d = InverseGamma(scheme, next) * Get(cell, CELL_INVERSE_DEPTH);
  const Real       nu = Get(cell, CELL_VISCOSITY), strain2 = Get(next, NEXT_STRAIN);
  const KEpsilon   old     = {Get(cell, CELL_K), Get(cell, CELL_EPSILON)};
  TurbulentSources sources = {.shear_power = nu * strain2, .strain2 = strain2};

  const Production bed = GetBedProduction(scheme, cell, next, inverse_d, &sources);
  AddProduction(bed, &sources);
  AddBoreProduction(scheme, row, i, inverse_d, &sources);
  if (scheme->physics.walls == WALL_ROUGH) AddWallProduction(scheme, row, i, &sources);

  const KEpsilon transported = {Get(next, hk), Get(next, h_epsilon)};
  const KEpsilon t =
      AdvanceKEpsilon(row->dt, Get(cell, CELL_DEPTH), h, old, transported, Get(next, NEXT_ENTERED), bed, &sources);
  Put(next, hk, t.k);
  Put(next, h_epsilon, t.epsilon);
}

PASS void KEpsilonRow(const Scheme *restrict scheme, const SourceRow *restrict row)
{
  for (int i = 0; i < row->count; i += LANES) KEpsilonCells(scheme, row, i);
}

/* A dry cell has no turbulence, so this last pass runs on dry rows too. It returns the cells that have some, as that
   goes on decaying. */
PASS CellMask FinishKEpsilon(const Scheme *restrict scheme, const double *cells, int count, double *restrict next)
{
  const int hk      = NextComponent(scheme, COMPONENT_HK);
  CellMask  changed = 0;

  for (int i = 0; i < count; i += LANES) {
    const Mask wet = IsWet(scheme, Get(next + i, NEXT_DEPTH));

    for (int v = hk; v < hk + 2; v++) Put(next + i, v, Where(wet, Get(next + i, v)));
    const Real energy = Get(next + i, hk) + Abs(GetComponent(scheme, cells + i, COMPONENT_HK));
    changed |= CellsAt(i, Greater(energy, Splat(0)));
  }
  return changed;
}
