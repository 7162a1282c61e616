/* The reconstruction and the fluxes of the rows of a panel, each as soon as the cells that it needs are loaded. */
#pragma once

#include "kernel/subgrid/fluxes.h"
#include "kernel/subgrid/reconstruct.h"
#include "kernel/sweep/half_step.h"
#include "kernel/transport/terrain.h"

/* Gives row j, once it is loaded, its sub-grid faces. That completes the cells of the row before it, or in 1D its
   own. */
static inline void SurveyRow(const Panel *panel, int j, CellMask loaded)
{
  const int reach = RowReach(panel->patch, &panel->region, j), across = panel->scheme->dimensions - 1;
  double   *row = CellRow(panel, j), *before = CellRow(panel, j - across);

  for (CellMask cells = loaded; cells;) {
    const Span span = TakeRun(&cells);

    LoadFaces(panel->scheme, 0, panel->region.origin, j, span.first - reach + 1, span.last + reach, row - 1, row);
    if (across) LoadFaces(panel->scheme, 1, panel->region.origin, j, span.first - 1, span.last + 1, before, row);
  }
  while (loaded) {
    const Span span = TakeRun(&loaded);

    SurveyFaces(panel->scheme, panel->stage->euler_step, span.first - 1, span.last + 1, CellRow(panel, j - 2 * across),
                before, row);
  }
}

INLINE void Reconstruct(const Panel *panel, int axis, const StencilRows *rows, int first, int last,
                        double *const edge[2])
{
  if (IsSubgrid(panel->scheme)) ReconstructSubgridRow(panel->scheme, axis, rows, first, last, edge);
  else ReconstructRow(panel->scheme, axis, panel->ratio, rows, first, last, edge);
}

INLINE void SolveRow(const Scheme *scheme, const Panel *panel, int axis, SideBuffers left, SideBuffers right,
                     Prefetch ahead, Span faces)
{
  if (IsSubgrid(scheme)) SweepSubgridFaces(scheme, axis, panel->ratio[axis], left, right, ahead, faces);
  else SweepFaces(scheme, axis, left, right, ahead, faces);
}

PASS void FluxesAlongRun(const Scheme *restrict scheme, const Panel *restrict panel, const Run *restrict run)
{
  const AxisBuffers *x     = &run->buffers[0];
  const SideBuffers  west  = {CellsOfRun(run) - 1, x->edge[UPPER] - 1, x->flux[UPPER] - 1};
  const SideBuffers  east  = {CellsOfRun(run), x->edge[LOWER], x->flux[LOWER]};
  const Prefetch     ahead = PlanPrefetch(panel->patch, panel->stage, SchemeStateSize(scheme), 0,
                                          panel->region.origin + run->offset, 0, run->j);

  if (!panel->predicts) Reconstruct(panel, 0, &x->cells, -1, run->count + 1, x->edge);
  SolveRow(scheme, panel, 0, west, east, ahead, (Span){0, run->count + 1});
  if (IsTerrain(scheme)) TurnsAtFaces(scheme, &run->buffers[0].cells, (Span){0, run->count + 1}, west.flux, east.flux);
}

/* The faces at the ends of a run of the region also need the cells beyond. A dry one does not change. */
static inline void PredictSpan(const Panel *panel, int j, Span span)
{
  const CellMask    own  = RegionCells(&panel->region, j);
  const int         west = own >> span.first & 1, east = own >> (span.last - 1) & 1;
  const double     *h = CellRow(panel, j), dry = panel->scheme->dry_depth;
  const StencilRows along = StencilAlong(panel, 0, j, 0), across = StencilAlong(panel, 1, j, 0);
  Run               run;

  Reconstruct(panel, 0, &along, span.first - west, span.last + east, panel->work.x_edge[j & 1]);
  span = (Span){span.first - (west && h[span.first - 1] > dry), span.last + (east && h[span.last] > dry)};
  if (panel->scheme->dimensions == 2) Reconstruct(panel, 1, &across, span.first, span.last, panel->work.y_edge[j & 1]);
  for (int i = span.first; i < span.last; i += run.count) {
    SetRun(panel, j, (Span){i, EndOfStored(panel->patch, panel->region.origin, i, j, span.last)}, &run);
    PredictRun(panel, &run);
  }
}

/* Finds the values at the southern and northern faces of these cells of row j. A predictor needs all four. */
static inline void ReconstructAcrossRows(const Panel *panel, int j, CellMask cells)
{
  const StencilRows stencil = StencilAlong(panel, 1, j, 0);

  while (cells) {
    const Span span = TakeRun(&cells);

    if (panel->predicts) PredictSpan(panel, j, span);
    else Reconstruct(panel, 1, &stencil, span.first, span.last, panel->work.y_edge[j & 1]);
  }
}

/* Both rows must have been reconstructed. */
PASS void FluxesBelowRow(const Scheme *restrict scheme, const Panel *restrict panel, int j, CellMask cells)
{
  const Workspace  *work = &panel->work;
  const int         here = j & 1, south = 1 - here;
  const SideBuffers below   = {CellRow(panel, j - 1), work->y_edge[south][UPPER], work->y_flux[south][UPPER]};
  const SideBuffers above   = {CellRow(panel, j), work->y_edge[here][LOWER], work->y_flux[here][LOWER]};
  const StencilRows stencil = StencilAlong(panel, 1, j, 0);

  while (cells) {
    const Span span = TakeRun(&cells);

    SolveRow(
        scheme, panel, 1, below, above,
        PlanPrefetch(panel->patch, panel->stage, SchemeStateSize(scheme), 1, panel->region.origin, span.first, j - 1),
        span);
    if (IsTerrain(scheme)) TurnsAtFaces(scheme, &stencil, span, below.flux, above.flux);
  }
}

/* Finds the fluxes through the southern and northern faces of row j, and what the next two rows need of the same faces
   and cells. If the row `follows` one for which that was done, the southern ones are in place. */
static inline void FluxesAcrossRows(const Panel *panel, int j, bool follows)
{
  if (!follows) ReconstructAcrossRows(panel, j - 1, CellsOfRows(panel, j, j));
  for (int row = j + follows; row <= j + 1; row++) {
    ReconstructAcrossRows(panel, row, CellsOfRows(panel, j, row + 1));
    FluxesBelowRow(panel->scheme, panel, row, CellsOfRows(panel, j, row));
  }
}
