/* Applies physics/wall_law.h to a row. */
#pragma once

#include "kernel/friction/row.h"
#include "kernel/turbulence/viscosity.h"
#include "physics/wall_law.h"
#include "scheme/friction/non_stiff.h"

typedef struct {
  Mask beside; /* the others are set only if any lane is */
  Real density, distance, speed, drag;
} Wall;

INLINE Wall GetWall(const Scheme *scheme, const FrictionRow *row, int i)
{
  const ptrdiff_t k    = row->first + i;
  const double   *cell = OldCells(row, i);
  Wall            wall = {.density = Load(scheme->patch->wall_density + k)};

  wall.beside = Greater(wall.density, Splat(0)) & IsWet(scheme, Get(cell, CELL_DEPTH));
  if (!Any(wall.beside)) return wall;
  const Metric metric = GetMetric(scheme, cell);
  wall.distance       = Load(scheme->patch->wall_distance + k);
  wall.speed          = SpeedOf(&metric, OldMean(scheme, cell));
  if (scheme->physics.walls == WALL_ROUGH)
    wall.drag = WallDrag(LoadParameter(&scheme->parameter[PARAMETER_WALL_ROUGHNESS], k), wall.distance);
  return wall;
}

PASS void WallRow(const Scheme *restrict scheme, const FrictionRow *restrict row)
{
  for (int i = 0; i < row->count; i += LANES) {
    const double *cell = OldCells(row, i);
    double       *next = row->next + i;
    const Wall    wall = GetWall(scheme, row, i);

    if (!Any(wall.beside)) continue;
    const Real h = Get(next, NEXT_DEPTH);
    const Real decay =
        row->dt * wall.density *
        (scheme->physics.walls == WALL_ROUGH ? wall.drag * wall.speed : Get(cell, CELL_VISCOSITY) / wall.distance);
    for (int v = 0; v < 2 * (HighestMode(scheme) + 1); v++)
      Replace(next, NEXT_MOMENTUM + v, wall.beside & IsWet(scheme, h),
              AfterDecay(decay, Get(cell, CELL_DEPTH), h, Get(cell, CELL_VELOCITY + v), Get(next, NEXT_MOMENTUM + v)));
  }
}
