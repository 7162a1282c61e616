/* Applies the inertia of scheme/subgrid/small_cells.h to a row: to the impulse of its transport, and once its sources
   have acted, to the whole change of its velocities. */
#pragma once

#include "kernel/access.h"
#include "scheme/subgrid/reconstruction.h"
#include "scheme/subgrid/small_cells.h"
#include "scheme/wet_dry.h"

/* These are the areas on which the slope of the surface pushes, in the two halves of a cell. Their mean is h on a level
   bed, so momentum is conserved there. */
INLINE Pair PushedAreas(const AxisBuffers *r, ptrdiff_t i)
{
  const Pair area   = GetFluxes(r, i, FLUX_DEPTH);
  const Pair change = GetEdges(r, i, EDGE_CHANGE);
  const Real bend   = 0.5 * (change.lower + change.upper);

  return (Pair){Positive(area.lower - bend), Positive(area.upper - bend)};
}

/* The wall of a solid damps the mean velocity towards it, as far as the water reaches it, as the Riemann solver does at
   a mirror image. That needs some inertia too. */
INLINE void DampAtWalls(const Scheme *scheme, const double *cell, const double ratio[2], Profile *q, Real least[2])
{
  const Real bank[2] = {Get(cell, CELL_BANK_X), Get(cell, CELL_BANK_Y)},
             size    = Sqrt(bank[0] * bank[0] + bank[1] * bank[1]);
  const Real reached = Get(cell, CELL_OVER_EDGE_SILL),
             speed   = Get(cell, CELL_CELERITY) * Min(reached / Get(cell, CELL_WET_DEPTH), Splat(1));
  const Mask cut     = Less(Get(cell, CELL_OPEN_SHARE), Splat(1)) & Greater(Min(size, reached), Splat(0));
  const Real towards = (MeanVelocity(scheme, cell, 0) * bank[0] + MeanVelocity(scheme, cell, 1) * bank[1]) / size;

  for (int c = 0; c < 2; c++) {
    const Real rate = Where(cut, (ratio[c] / scheme->spacing[1 - c]) * speed * bank[c]);

    least[c] += DAMPING_INERTIA * Abs(rate);
    for (int m = 0; m <= (LAYERED ? HighestMode(scheme) : 0); m++) q->mode[c][m] -= Where(cut, rate * towards);
  }
}

/* `q` is the momentum after transport, and h the volume. Pit damping slows the water along an axis whose faces let next
   to none of it out. A river may run nearly along the other axis, so the faces of that count too. */
INLINE void ApplyInertia(const Scheme *scheme, const AxisBuffers buffers[2], const double ratio[2], ptrdiff_t i, Real h,
                         Profile *q, double *next)
{
  const int     n    = HighestMode(scheme);
  const double *cell = Neighbour(&buffers[0].cells, 0, i);
  const Real    old = Get(cell, CELL_DEPTH), centred = Get(buffers[0].centred + i, CELL_DEPTH);
  Real          area[2] = {centred, centred}, least[2] = {Splat(0), Splat(0)}, entered[2] = {Splat(0), Splat(0)};

  for (int axis = 0; axis < scheme->dimensions; axis++) {
    const Pair pushed = PushedAreas(&buffers[axis], i), mass = GetFluxes(&buffers[axis], i, FLUX_MASS);
    const Pair needed = GetFluxes(&buffers[axis], i, FLUX_INERTIA);

    area[axis]    = 0.5 * (pushed.lower + pushed.upper);
    least[axis]   = needed.lower + needed.upper;
    entered[axis] = ratio[axis] * (Positive(mass.lower) - Negative(mass.upper));
  }
  if (Any(Less(Get(cell, CELL_OPEN_SHARE), Splat(1)))) DampAtWalls(scheme, cell, ratio, q, least);
  UNROLL
  for (int c = 0; c < 2; c++) {
    const Inertia inertia = InertiaOf(h, area[c] + (h - centred), least[c] + entered[1 - c]);
    const Real    outlet  = Sqrt(area[c] * Max(area[0], area[1]));
    const Real    damping = (ratio[c] * Positive(old - SEALED_RATIO * outlet)) * Get(cell, CELL_CELERITY);

    Put(next, NEXT_MASS_RATIO_X + c, Select(IsWet(scheme, h), inertia.mass_ratio, Splat(1)));
    UNROLL
    for (int m = 0; m <= n; m++) {
      const Real w = Get(cell, ModeVariable(CELL_VELOCITY, n, 0, c, m));

      q->mode[c][m] = h * w + inertia.gain * ((q->mode[c][m] - h * w) - damping * w);
    }
  }
}

PASS void ApplyMassRatios(const Scheme *restrict scheme, const double *cells, int count, double *restrict next)
{
  const int n = HighestMode(scheme);

  for (int i = 0; i < count; i += LANES) {
    const Real h = Get(next + i, NEXT_DEPTH);

    UNROLL
    for (int c = 0; c < 2; c++) {
      const Real lag = Where(IsWet(scheme, h), 1 - Get(next + i, NEXT_MASS_RATIO_X + c));

      UNROLL
      for (int m = 0; m <= n; m++) {
        const int  variable = ModeVariable(NEXT_MOMENTUM, n, 0, c, m);
        const Real q        = Get(next + i, variable);

        Put(next + i, variable, q - lag * (q - h * Get(cells + i, ModeVariable(CELL_VELOCITY, n, 0, c, m))));
      }
    }
  }
}

/* The wet part of a cell is a pool under a level surface, and all of the cell under one that follows its relief. Its
   depth is gamma h, as in the terrain frame. */
PASS void SpreadSheets(const Scheme *restrict scheme, const AxisBuffers buffers[2], bool sloping, int count,
                       double *restrict next)
{
  const double per_side =
      scheme->dimensions == 2 ? 1 / sqrt(scheme->spacing[0] * scheme->spacing[1]) : 1 / scheme->spacing[1];

  for (int i = 0; i < count; i += LANES) {
    const double *cell = Neighbour(&buffers[0].cells, 0, i);
    const Real    h = Get(cell, CELL_DEPTH), depth = Get(cell, CELL_WET_DEPTH), wet = Get(cell, CELL_WET_SHARE);
    const Real    open = Get(cell, CELL_OPEN_SHARE), strips = Select(Greater(depth, Splat(0)), h / depth, wet);
    const Real    slope[2] = {Get(cell, CELL_BANK_X) * per_side, Get(cell, CELL_BANK_Y) * per_side};
    const Real    series = sloping ? ShareInSeries(MeanVelocity(scheme, cell, 0), MeanVelocity(scheme, cell, 1), slope,
                                                   Min(Get(cell, CELL_RELIEF), Get(cell, CELL_DEEPEST)))
                                   : Splat(0);
    const Real    pooled = strips + series * (wet - strips);
    Real          fall   = Splat(0);

    for (int axis = 0; sloping && axis < scheme->dimensions; axis++)
      fall += Abs(Get(buffers[axis].edge[LOWER] + i, EDGE_SLOPE));
    const Real followed = Where(Greater(fall, Splat(0)), Min(fall / Get(cell, CELL_RELIEF), Splat(1)));
    Put(next + i, NEXT_INVERSE_GAMMA, pooled + (followed * followed) * (open - pooled));
    Put(next + i, NEXT_WET_SHARE, wet + (followed * followed) * (open - wet));
  }
}
