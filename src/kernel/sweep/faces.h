/* The reconstruction and the fluxes of the rows of a tile, each as soon as the cells that it needs are loaded. */
#pragma once

#include "kernel/sweep/pack.h"
#include "kernel/sweep/tile.h"
#include "kernel/transport/fluxes.h"
#include "kernel/transport/reconstruct.h"
#include "kernel/transport/terrain.h"

PASS void FluxesAlongRun(const Scheme *restrict scheme, const Tile *restrict tile, const Run *restrict run)
{
  const Workspace  *work = &tile->work;
  const SideBuffers west = {CellsOfRun(run) - 1, work->x_edge[UPPER] - 1, work->x_flux[UPPER] - 1};
  const SideBuffers east = {CellsOfRun(run), work->x_edge[LOWER], work->x_flux[LOWER]};
  const Prefetch    ahead =
      PlanPrefetch(tile->patch, tile->stage, SchemeStateSize(scheme), 0, tile->region.origin + run->offset, run->j);

  ReconstructRow(scheme, 0, tile->ratio, &run->buffers[0].cells, -1, run->count + 1, work->x_edge);
  SweepFaces(scheme, 0, west, east, ahead, (Span){0, run->count + 1});
  if (IsTerrain(scheme)) TurnsAtFaces(scheme, &run->buffers[0].cells, (Span){0, run->count + 1}, west.flux, east.flux);
}

static inline void ReconstructAcrossRows(const Tile *tile, int j, CellMask cells)
{
  const StencilRows stencil = StencilAlong(tile, 1, j, 0);

  while (cells) {
    const Span span = TakeRun(&cells);

    ReconstructRow(tile->scheme, 1, tile->ratio, &stencil, span.first, span.last, tile->work.y_edge[j & 1]);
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

    SweepFaces(scheme, 1, below, above, ahead, span);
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
