/* Applies physics/wall_law.h to a row. */
#pragma once

#include "kernel/source_row.h"
#include "scheme/friction/non_stiff.h"

INLINE void WallCells(const Scheme *scheme, const SourceRow *row, int i)
{
  const double *cell = OldCells(row, i);
  double       *next = row->next + i;
  Wall          wall;
  const Mask    beside = GetWall(scheme, row, i, &wall);

  if (!Any(beside)) return;
  const Real h     = Get(next, NEXT_DEPTH);
  const Real decay = scheme->physics.walls == WALL_ROUGH ? RoughWallDecay(row->dt, &wall)
                                                         : NoSlipWallDecay(row->dt, &wall, Get(cell, CELL_VISCOSITY));
  for (int v = 0; v < 2 * (HighestMode(scheme) + 1); v++)
    Replace(next, NEXT_MOMENTUM + v, beside & IsWet(scheme, h),
            AfterDecay(decay, Get(row->centred + i, CELL_DEPTH), Get(row->centred + i, CELL_VELOCITY + v),
                       Get(next, NEXT_MOMENTUM + v)));
}

PASS void WallRow(const Scheme *restrict scheme, const SourceRow *restrict row)
{
  for (int i = 0; i < row->count; i += LANES) WallCells(scheme, row, i);
}
