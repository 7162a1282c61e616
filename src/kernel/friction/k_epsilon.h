/* The sources of k and epsilon in a row.  */
#pragma once

#include "kernel/friction/walls.h"

/* Friction takes the power (tau_b . u_b + int nu |du/dz|^2 dz) / d from the profile. Returns the part of it that
   uniform flow would have, and adds the rest to the sources. The turbulence joins in the mixing first. */
INLINE Production BedProduction(const Scheme *scheme, const double *cell, double *next, Real inverse_d,
                                TurbulentSources *sources)
{
  const int           n      = HighestMode(scheme);
  const Metric        metric = GetMetric(scheme, cell);
  const Real          c_f = Get(next, NEXT_DRAG), speed = Get(next, NEXT_OLD_SPEED);
  const QuadraticDrag drag    = SplitDrag(c_f, ShearCompliance(LAYERED ? 2 : n));
  Real                uniform = c_f * (speed * speed * speed) * inverse_d;
  Profile             w;

  if (LAYERED || n > 0) {
    GetProfile(cell, CELL_VELOCITY, n, 0, &w);
    Put(next, NEXT_MIXING,
        Max(VerticalMixing(Get(cell, CELL_VISCOSITY), Get(cell, CELL_K), inverse_d, c_f, drag.eddy),
            Get(next, NEXT_MIXING)));
    const Real mixing = Mixing(&drag, speed, Get(next, NEXT_MIXING)), bottom = BottomSpeed(n, &metric, &w);
    const Real slip   = LAYERED ? SlipUnderLayers(n, &drag, mixing, bottom) : bottom;
    const Real lowest = LAYERED ? TrueSpeed(&metric, w.mode[0][0], w.mode[1][0]) : slip; /* on which tau_b works */
    const Real shear2 = SquaredShear(LAYERED, n, &metric, w.mode[0], w.mode[1]);
    const Real power  = (drag.bed * (slip * slip) * lowest + mixing * shear2) * inverse_d;

    uniform = Min(uniform, power);
    sources->shear_power += power - uniform;
    sources->strain2 += shear2 * (inverse_d * inverse_d);
  }
  return ProductionOf(uniform, drag.eddy * speed * (Gamma(scheme, &metric, next) * Get(cell, CELL_DEPTH)));
}

INLINE void AddProductionWhere(Mask chosen, Production p, TurbulentSources *sources)
{
  AddProduction((Production){Where(chosen, p.power), Where(chosen, p.frequency)}, sources);
}

INLINE void AddBoreProduction(const Scheme *scheme, const FrictionRow *row, int i, Real inverse_d,
                              TurbulentSources *sources)
{
  const Real loss = BoreLoss(scheme, row->along, i, false);
  const Mask bore = Greater(loss, Splat(CUT_OFF_ENERGY));

  if (Any(bore)) AddProductionWhere(bore, BoreProduction(loss, inverse_d), sources);
}

INLINE void AddWallProduction(const Scheme *scheme, const FrictionRow *row, int i, TurbulentSources *sources)
{
  const Wall wall = GetWall(scheme, row, i);

  if (Any(wall.beside))
    AddProductionWhere(wall.beside, WallProduction(Sqrt(wall.drag) * wall.speed, wall.density, wall.distance), sources);
}

/* Water that enters the domain brings the turbulence of uniform flow. */
PASS void KEpsilonRow(const Scheme *restrict scheme, const FrictionRow *restrict row)
{
  const int hk = NextComponent(scheme, COMPONENT_HK), h_epsilon = hk + 1;

  for (int i = 0; i < row->count; i += LANES) {
    const double *cell = OldCells(row, i);
    double       *next = row->next + i;
    const Real    h    = Get(next, NEXT_DEPTH);

    if (AreDry(scheme, h)) continue;
    const Real       inverse_h = 1 / h, inverse_d = InverseGamma(scheme, next) * Get(cell, CELL_INVERSE_DEPTH);
    const Real       nu = Get(cell, CELL_VISCOSITY), strain2 = Get(next, NEXT_STRAIN);
    const KEpsilon   old     = {Get(cell, CELL_K), Get(cell, CELL_EPSILON)};
    TurbulentSources sources = {.shear_power = nu * strain2, .strain2 = strain2};

    const Production bed = BedProduction(scheme, cell, next, inverse_d, &sources);
    AddProduction(bed, &sources);
    AddBoreProduction(scheme, row, i, inverse_d, &sources);
    if (scheme->physics.walls == WALL_ROUGH) AddWallProduction(scheme, row, i, &sources);

    const Real     entered     = Get(next, NEXT_ENTERED);
    const KEpsilon inlet       = Any(Greater(entered, Splat(0))) ? Equilibrium(bed) : old;
    const KEpsilon transported = {(Get(next, hk) + entered * inlet.k) * inverse_h,
                                  (Get(next, h_epsilon) + entered * inlet.epsilon) * inverse_h};
    const KEpsilon t = StepKEpsilon(row->dt * Positive(Get(cell, CELL_DEPTH)) * inverse_h, old, transported, &sources);
    Put(next, hk, h * t.k);
    Put(next, h_epsilon, h * t.epsilon);
  }
}

/* The last pass, on any row: a dry cell has no turbulence. Returns the cells that have some, as it goes on decaying. */
PASS CellMask FinishKEpsilon(const Scheme *restrict scheme, const double *cells, int count, double *restrict next)
{
  const int hk      = NextComponent(scheme, COMPONENT_HK);
  CellMask  changed = 0;

  for (int i = 0; i < count; i += LANES) {
    const Mask wet = IsWet(scheme, Get(next + i, NEXT_DEPTH));

    for (int variable = hk; variable < hk + 2; variable++) Put(next + i, variable, Where(wet, Get(next + i, variable)));
    const Real energy = Get(next + i, hk) + Abs(GetComponent(scheme, cells + i, COMPONENT_HK));
    changed |= CellsAt(i, Greater(energy, Splat(0)));
  }
  return changed;
}
