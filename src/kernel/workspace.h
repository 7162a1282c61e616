/* The kernel's workspace. A panel of the patch (activity.h) is swept from south to north through a rolling window of
 * rows. */
#pragma once

#include "kernel/kernel.h"
#include "kernel/row_buffer.h"

/* Layers have many variables to keep in cache. */
enum { MOMENT_PANEL = MASK_CELLS, LAYER_PANEL = 32 };

enum {
  PANEL       = LAYERED ? LAYER_PANEL : MOMENT_PANEL,
  MARGIN      = 8,
  STRIDE      = MARGIN + PANEL + 2 * MARGIN,
  RUN_VECTORS = (PANEL + 1) / LANES + 1, /* the most, as a predictor also serves the cells beside */
  REACH       = 2,                       /* of the widest reconstruction */
  WINDOW      = 8                        /* holds a row, and the stencils of its two neighbours */
};

/* Each pointer is to a buffer's first variable, at the panel's first cell. Pairs are [lower side, upper side]. */
typedef struct {
  double *cells[WINDOW];
  double *x_flux[2];
  double *x_edge[2][2], *y_edge[2][2], *y_flux[2][2], *centred[2]; /* of even and odd rows */
  double *next;
  double *corners[2]; /* below even and odd rows */
} Workspace;

/* The size is in doubles. No buffer has more variables than a row of cells. */
static inline size_t BufferSize(const Scheme *scheme)
{
  const bool layered = scheme->model.type == MODEL_REFERENCE;

  return (size_t)CellVariable(scheme, SchemeStateSize(scheme)) *
         (STRIDE - PANEL + (layered ? LAYER_PANEL : MOMENT_PANEL));
}
