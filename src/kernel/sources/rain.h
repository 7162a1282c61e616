/* Applies scheme/sources/rain.h to a row. */
#pragma once

#include "kernel/source_row.h"
#include "scheme/sources/rain.h"

/* `k` is the position of the cells in the patch. */
INLINE Real GetRain(const Scheme *scheme, const double *cell, ptrdiff_t k, double depth)
{
  const Metric metric = GetMetric(scheme, cell);
  const Real   gain   = RainGain(depth, LoadParameter(&scheme->parameter[PARAMETER_RAIN_FACTOR], k), &metric);

  return Where(Not(IsOutside(Get(cell, CELL_KIND))), IsSubgrid(scheme) ? gain * Get(cell, CELL_OPEN_SHARE) : gain);
}

INLINE void RainCells(const Scheme *scheme, const SourceRow *row, int i, double rain)
{
  const double *cell = row->centred + i;
  double       *next = row->next + i;
  const int     n    = HighestMode(scheme);
  const Real    h    = Get(next, NEXT_DEPTH);
  const Real    gain = GetRain(scheme, OldCells(row, i), row->first + i, rain * row->dt);
  Profile       w, q;

  Put(next, NEXT_DEPTH, h + gain);
  if (n == 0) return;
  const Real old = Get(cell, CELL_DEPTH);
  GetProfile(cell, CELL_VELOCITY, n, 0, &w);
  GetProfile(next, NEXT_MOMENTUM, n, 0, &q);
  UNROLL
  for (int c = 0; c < 2; c++) {
    AddRainToProfile(scheme, old, h, gain, w.mode[c], q.mode[c]);
    UNROLL
    for (int m = !LAYERED; m <= n; m++) Put(next, ModeVariable(NEXT_MOMENTUM, n, 0, c, m), q.mode[c][m]);
  }
}

/* `rain` is that of the Stage. */
PASS void RainRow(const Scheme *restrict scheme, const SourceRow *restrict row, double rain)
{
  for (int i = 0; i < row->count; i += LANES) RainCells(scheme, row, i, rain);
}

/* These two return the cells that they have changed. */
INLINE Mask InfiltrateCells(const Scheme *scheme, const SourceRow *row, double rain, int i)
{
  const int       infiltrated = NextComponent(scheme, COMPONENT_INFILTRATED);
  const int       local       = NextVariable(scheme, scheme->components.advected);
  const double   *cell        = OldCells(row, i);
  double         *next        = row->next + i;
  const ptrdiff_t k           = row->first + i;
  const Real      h = Get(next, NEXT_DEPTH), F = Get(next, infiltrated);
  const Real      K_dt =
      row->dt * LoadParameter(&scheme->parameter[PARAMETER_CONDUCTIVITY], k) * GetMetric(scheme, cell).inverse_gamma2;
  const Mask sinks = Greater(h, Splat(0)) & Greater(K_dt, Splat(0)) & FirstLanes(row->count - i);

  if (!Any(sinks)) return sinks;
  const Real S = StorageSuction(LoadParameter(&scheme->parameter[PARAMETER_SUCTION], k),
                                Get(cell, IsSubgrid(scheme) ? CELL_WET_DEPTH : CELL_DEPTH),
                                LoadParameter(&scheme->parameter[PARAMETER_DEFICIT], k));
  Real       capacity;

  if (IsSubgrid(scheme))
    capacity = CapacityOfWetPart(K_dt, S, F, Get(cell, CELL_OPEN_SHARE), Get(next, NEXT_WET_SHARE),
                                 rain > 0 ? GetRain(scheme, cell, k, rain * row->dt) : Splat(0));
  else capacity = InfiltrationCapacity(K_dt, S, F);
  const InfiltrationStep step = Infiltrate(scheme, capacity, h);

  Replace(next, infiltrated, sinks, F + step.taken);
  Replace(next, NEXT_DEPTH, sinks, step.left);
  for (int v = NEXT_MOMENTUM; v < local; v++) Replace(next, v, sinks, step.kept * Get(next, v));
  return sinks;
}

/* This pass runs on dry rows too, as water below the dry depth also sinks in. `rain` is that of the Stage. */
PASS CellMask InfiltrateRow(const Scheme *restrict scheme, const SourceRow *restrict row, double rain)
{
  CellMask changed = 0;

  for (int i = 0; i < row->count; i += LANES) {
    const Mask sinks = InfiltrateCells(scheme, row, rain, i);

    if (Any(sinks)) changed |= CellsAt(i, sinks);
  }
  return changed;
}
