/* A region as it is being swept, and where the buffers of its rows lie in the workspace. */
#pragma once

#include "kernel/source_row.h"
#include "kernel/turbulence/corners.h"

typedef struct {
  const Scheme *scheme;
  const Patch  *patch;
  const Stage  *stage;
  Workspace     work;
  Region        region;
  double        ratio[2]; /* dt over the spacing, along the axes that the grid has */
  bool          predicts;
  double (*face_fluxes)[2]; /* of a region of one cell, or NULL */
} Panel;

/* Consecutive cells of row j. Its fluxes along the row, and `next`, start at the first column of their buffers. */
typedef struct {
  int         j, offset, count; /* the second from the region's origin */
  ptrdiff_t   first;            /* its position in the patch */
  AxisBuffers buffers[2];
} Run;

INLINE double *TakeBuffer(double **memory, int variables)
{
  double *buffer = *memory + MARGIN;

  *memory += (ptrdiff_t)variables * STRIDE;
  return buffer;
}

INLINE Workspace DivideWorkspace(const Scheme *scheme, double *memory)
{
  const int n = HighestMode(scheme), modes = 2 * (n + 1), size = SchemeStateSize(scheme);
  Workspace work;

  for (int row = 0; row < WINDOW; row++) work.cells[row] = TakeBuffer(&memory, CellVariable(scheme, size));
  for (int side = LOWER; side <= UPPER; side++) {
    work.x_flux[side] = TakeBuffer(&memory, FluxVariableCount(LAYERED, n));
    for (int parity = 0; parity < 2; parity++) {
      work.x_edge[parity][side] = TakeBuffer(&memory, EDGE_VELOCITY + modes) + 1;
      work.y_edge[parity][side] = TakeBuffer(&memory, EDGE_VELOCITY + modes);
      work.y_flux[parity][side] = TakeBuffer(&memory, FluxVariableCount(LAYERED, n));
    }
  }
  /* It is written from cell -1 on. That cell is aligned, as an unaligned store costs more than such a load. */
  work.x_flux[UPPER]++;
  work.next = TakeBuffer(&memory, NextVariable(scheme, size));
  for (int parity = 0; parity < 2; parity++) work.corners[parity] = TakeBuffer(&memory, CornerVariable(n, 3, 0));
  for (int parity = 0; parity < 2; parity++) work.centred[parity] = TakeBuffer(&memory, CellMomentum(n));
  return work;
}

INLINE double *CellRow(const Panel *panel, int j)
{
  return panel->work.cells[j & (WINDOW - 1)];
}

/* The stencil starts at column i of the region. A 1D row is its own neighbour to the south and north. */
INLINE StencilRows StencilAlong(const Panel *panel, int axis, int j, int i)
{
  const int   step = panel->scheme->dimensions - 1;
  StencilRows stencil;

  for (int k = -REACH; k <= REACH; k++)
    stencil.row[REACH + k] = (axis == 0 ? CellRow(panel, j) + k : CellRow(panel, j + step * k)) + i;
  return stencil;
}

INLINE void SetRun(const Panel *panel, int j, Span span, Run *run)
{
  run->j      = j;
  run->offset = span.first;
  run->count  = span.last - span.first;
  run->first  = PatchIndex(panel->patch, panel->region.origin + span.first, j);
  for (int axis = 0; axis < 2; axis++) {
    AxisBuffers *r = &run->buffers[axis];

    r->cells   = StencilAlong(panel, axis, j, span.first);
    r->centred = (panel->predicts ? panel->work.centred[j & 1] : CellRow(panel, j)) + span.first;
    for (int side = LOWER; side <= UPPER; side++) {
      r->edge[side] =
          (axis == 0 ? panel->work.x_edge[panel->predicts & j] : panel->work.y_edge[j & 1])[side] + span.first;
      r->flux[side] = axis == 0 ? panel->work.x_flux[side] : panel->work.y_flux[j & 1][side] + span.first;
    }
  }
}

INLINE const double *CellsOfRun(const Run *run)
{
  return Neighbour(&run->buffers[0].cells, 0, 0);
}

INLINE SourceRow SourceRowOf(const Panel *panel, const Run *run, const double *centred, double dt)
{
  return (SourceRow){
      {run->buffers[0].cells, run->buffers[1].cells}, centred, panel->work.next, run->first, run->count, dt};
}

/* The columns in which any of the rows first..last has a cell of the region */
INLINE CellMask CellsOfRows(const Panel *panel, int first, int last)
{
  CellMask cells = 0;

  for (int j = first; j <= last; j++) cells |= RegionCells(&panel->region, j);
  return cells;
}
