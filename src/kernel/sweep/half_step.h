/* The predictor of a step of one stage, on the rows of a panel. It serves the cells of the region, and those beside. */
#pragma once

#include "kernel/sources/rain.h"
#include "kernel/sweep/pack.h"
#include "kernel/sweep/panel.h"
#include "kernel/sweep/sources.h"
#include "kernel/transport/inertia.h"
#include "kernel/transport/predictor.h"

/* The spare lanes of the last vector count as dry, so the cells of the next run stay as they are. */
INLINE void ClearBeyond(double *next, int count)
{
  const int last = (count - 1) / LANES * LANES;

  Put(next + last, NEXT_DEPTH, Where(FirstLanes(count - last), Get(next + last, NEXT_DEPTH)));
}

/* The cells of the run must lie together in the patch or in its halo. The halo has no peaks, so a forest that they may
   break is left out. */
INLINE void PredictRun(const Panel *panel, const Run *run)
{
  const Scheme   *scheme = panel->scheme;
  const SourceRow row    = SourceRowOf(panel, run, CellsOfRun(run), panel->stage->euler_step / 2);

  PredictRow(scheme, run->buffers, row.dt, run->count, row.next);
  if (panel->stage->rain > 0) RainRow(scheme, &row, panel->stage->rain);
  if (HasFriction(scheme->friction) || scheme->physics.forest.drags) {
    if (IsSubgrid(scheme)) SpreadSheets(scheme, run->buffers, true, run->count, row.next);
    PrepareSources(scheme, &row);
    if (scheme->physics.forest.drags && scheme->physics.forest.rule == FOREST_ALWAYS) ForestDragRow(scheme, NULL, &row);
    ApplyFriction(scheme, FRICTION_BACKWARD_EULER, false, &row);
  }
  ConstrainRow(scheme, CellsOfRun(run), run->count, row.next);
  ClearBeyond(row.next, run->count);
  AdvanceRow(scheme, run->buffers, run->count, row.next);
}
