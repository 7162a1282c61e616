/* What the source terms of a row share: friction, turbulence, and the exchange with the ground. They follow transport,
   and change the buffer `next` in place. */
#pragma once

#include "kernel/access.h"
#include "physics/wall_law.h"
#include "scheme/friction/columns.h"

typedef struct {
  StencilRows   along[2]; /* the cells before the stage */
  const double *centred;  /* as in AxisBuffers; the sources are those of this flow */
  double       *next;
  ptrdiff_t     first; /* the position in the patch of its first cell */
  int           count;
  double        dt;
} SourceRow;

INLINE const double *OldCells(const SourceRow *row, int i)
{
  return Neighbour(&row->along[0], 0, i);
}

INLINE Mean CentredMean(const Scheme *scheme, const SourceRow *row, int i)
{
  return (Mean){{MeanVelocity(scheme, row->centred + i, 0), MeanVelocity(scheme, row->centred + i, 1)}};
}

/* gamma h is the depth normal to the bed, or over sub-grid terrain that of the wet part. */
INLINE Real InverseGamma(const Scheme *scheme, const double *next)
{
  return IsTerrain(scheme) || IsSubgrid(scheme) ? Get(next, NEXT_INVERSE_GAMMA) : Splat(1);
}

INLINE Real Gamma(const Scheme *scheme, const Metric *metric, const double *next)
{
  if (IsSubgrid(scheme)) return 1 / InverseGamma(scheme, next);
  return IsTerrain(scheme) ? InverseGamma(scheme, next) * Gamma2(metric) : Splat(1);
}

/* Returns the wet cells that lie beside a wall. `wall` is complete only if there are any. */
INLINE Mask GetWall(const Scheme *scheme, const SourceRow *row, int i, Wall *wall)
{
  const ptrdiff_t k    = row->first + i;
  const double   *cell = OldCells(row, i);

  *wall             = (Wall){.density = Load(scheme->patch->wall_density + k)};
  const Mask beside = Greater(wall->density, Splat(0)) & IsWet(scheme, Get(cell, CELL_DEPTH));
  if (!Any(beside)) return beside;
  const Metric metric = GetMetric(scheme, cell);
  wall->distance      = Load(scheme->patch->wall_distance + k);
  wall->speed         = SpeedOf(&metric, CentredMean(scheme, row, i));
  if (scheme->physics.walls == WALL_ROUGH)
    wall->drag = WallDrag(LoadParameter(&scheme->parameter[PARAMETER_WALL_ROUGHNESS], k), wall->distance);
  return beside;
}
