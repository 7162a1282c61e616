/* The kernel's workspace. A tile of the patch is swept from south to north through a rolling window of rows. */
#pragma once

#include "kernel/kernel.h"
#include "kernel/row_buffer.h"

/* Layers have many variables to keep in cache. */
enum { MOMENT_TILE = MASK_CELLS, LAYER_TILE = 32 };

enum {
  TILE   = LAYERED ? LAYER_TILE : MOMENT_TILE,
  MARGIN = 8,
  STRIDE = MARGIN + TILE + 2 * MARGIN,
  REACH  = 2, /* of the widest reconstruction */
  WINDOW = 8  /* holds a row, and the stencils of its two neighbours */
};

/* Each pointer is to a buffer's first variable, at the tile's first cell. Pairs are [lower side, upper side]. */
typedef struct {
  double *cells[WINDOW];
  double *x_edge[2], *x_flux[2];
  double *y_edge[2][2], *y_flux[2][2]; /* of even and odd rows */
  double *next;
  double *corners[2]; /* below even and odd rows */
} Workspace;

/* The size is in doubles. No buffer has more variables than a row of cells. */
static inline size_t BufferSize(const Scheme *scheme)
{
  const bool layered = scheme->model.type == MODEL_REFERENCE;

  return (size_t)CellVariable(scheme, SchemeStateSize(scheme)) * (STRIDE - TILE + (layered ? LAYER_TILE : MOMENT_TILE));
}
