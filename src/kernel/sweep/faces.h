/* The reconstruction and the fluxes of the rows of a tile, each as soon as the cells that it needs are loaded. */
#pragma once

#include "kernel/subgrid/fluxes.h"
#include "kernel/subgrid/reconstruct.h"
#include "kernel/sweep/pack.h"
#include "kernel/sweep/tile.h"
#include "kernel/transport/terrain.h"

/* Gives row j, once it is loaded, its sub-grid faces. That completes the cells of the row before it, or in 1D its
   own. */
static inline void SurveyRow(const Tile *tile, int j, CellMask loaded)
{
  const int reach = RowReach(tile->patch, j), across = tile->scheme->dimensions - 1;
  double   *row = CellRow(tile, j), *before = CellRow(tile, j - across);

  for (CellMask cells = loaded; cells;) {
    const Span span = TakeRun(&cells);

    LoadFaces(tile->scheme, 0, tile->region.origin, j, span.first - reach + 1, span.last + reach, row - 1, row);
    if (across) LoadFaces(tile->scheme, 1, tile->region.origin, j, span.first - 1, span.last + 1, before, row);
  }
  while (loaded) {
    const Span span = TakeRun(&loaded);

    SurveyFaces(tile->scheme, tile->stage->euler_step, span.first - 1, span.last + 1, CellRow(tile, j - 2 * across),
                before, row);
  }
}

INLINE void Reconstruct(const Tile *tile, int axis, const StencilRows *rows, int first, int last, double *const edge[2])
{
  if (IsSubgrid(tile->scheme)) ReconstructSubgridRow(tile->scheme, axis, rows, first, last, edge);
  else ReconstructRow(tile->scheme, axis, tile->ratio, rows, first, last, edge);
}

INLINE void SolveRow(const Scheme *scheme, const Tile *tile, int axis, SideBuffers left, SideBuffers right,
                     Prefetch ahead, Span faces)
{
  if (IsSubgrid(scheme)) SweepSubgridFaces(scheme, axis, tile->ratio[axis], left, right, ahead, faces);
  else SweepFaces(scheme, axis, left, right, ahead, faces);
}

PASS void FluxesAlongRun(const Scheme *restrict scheme, const Tile *restrict tile, const Run *restrict run)
{
  const Workspace  *work = &tile->work;
  const SideBuffers west = {CellsOfRun(run) - 1, work->x_edge[UPPER] - 1, work->x_flux[UPPER] - 1};
  const SideBuffers east = {CellsOfRun(run), work->x_edge[LOWER], work->x_flux[LOWER]};
  const Prefetch    ahead =
      PlanPrefetch(tile->patch, tile->stage, SchemeStateSize(scheme), 0, tile->region.origin + run->offset, run->j);

  Reconstruct(tile, 0, &run->buffers[0].cells, -1, run->count + 1, work->x_edge);
  SolveRow(scheme, tile, 0, west, east, ahead, (Span){0, run->count + 1});
  if (IsTerrain(scheme)) TurnsAtFaces(scheme, &run->buffers[0].cells, (Span){0, run->count + 1}, west.flux, east.flux);
}

static inline void ReconstructAcrossRows(const Tile *tile, int j, CellMask cells)
{
  const StencilRows stencil = StencilAlong(tile, 1, j, 0);

  while (cells) {
    const Span span = TakeRun(&cells);

    Reconstruct(tile, 1, &stencil, span.first, span.last, tile->work.y_edge[j & 1]);
  }
}

/* Both rows must have been reconstructed. */
PASS void FluxesBelowRow(const Scheme *restrict scheme, const Tile *restrict tile, int j, CellMask cells)
{
  const Workspace  *work = &tile->work;
  const int         here = j & 1, south = 1 - here;
  const SideBuffers below = {CellRow(tile, j - 1), work->y_edge[south][UPPER], work->y_flux[south][UPPER]};
  const SideBuffers above = {CellRow(tile, j), work->y_edge[here][LOWER], work->y_flux[here][LOWER]};
  const Prefetch ahead = PlanPrefetch(tile->patch, tile->stage, SchemeStateSize(scheme), 1, tile->region.origin, j - 1);
  const StencilRows stencil = StencilAlong(tile, 1, j, 0);

  while (cells) {
    const Span span = TakeRun(&cells);

    SolveRow(scheme, tile, 1, below, above, ahead, span);
    if (IsTerrain(scheme)) TurnsAtFaces(scheme, &stencil, span, below.flux, above.flux);
  }
}

/* Finds the fluxes through the southern and northern faces of row j, and what the next two rows need of the same faces
   and cells. If the row `follows` one for which that was done, the southern ones are in place. */
static inline void FluxesAcrossRows(const Tile *tile, int j, bool follows)
{
  if (!follows) ReconstructAcrossRows(tile, j - 1, CellsOfRows(tile, j, j));
  for (int row = j + follows; row <= j + 1; row++) {
    ReconstructAcrossRows(tile, row, CellsOfRows(tile, j, row + 1));
    FluxesBelowRow(tile->scheme, tile, row, CellsOfRows(tile, j, row));
  }
}
