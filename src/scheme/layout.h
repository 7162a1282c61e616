/* The kernel's workspace. A tile of the patch is swept from south to north through a rolling window of rows. Each row
   is a record of lines, one line a variable, so that a vector load takes one variable from consecutive cells. */
#pragma once

#include "scheme/scheme.h"

enum {
  TILE   = 126, /* with one more cell reconstructed at each end, a whole number of vectors */
  MARGIN = 8,
  LINE   = MARGIN + TILE + 2 + MARGIN,
  REACH  = 2, /* of the widest reconstruction */
  WINDOW = 8  /* holds a row, and the stencils of its two neighbours */
};

/* Lines of a row of cells; the velocity profiles follow, then the conserved ones. */
enum { CELL_DEPTH, CELL_BED, CELL_KIND, CELL_VELOCITY };

/* Lines of the values that cells take at one of their faces; the velocity profiles follow. */
enum {
  EDGE_DEPTH,
  EDGE_RISE,  /* of the free surface above the cell's mean */
  EDGE_SLOPE, /* rise of the surface across the whole cell */
  EDGE_VELOCITY
};

/* Lines of the flux through a face as one of its two cells sees it; the fluxes of the profiles follow. */
enum {
  FLUX_MASS,
  FLUX_DEPTH, /* the part of that cell's depth which clears the sill */
  FLUX_MOMENTUM
};

/* Lines of the updated state, in the order of StateIndex() */
enum { NEXT_DEPTH, NEXT_MOMENTUM };

/* Each pointer is to a record's first line, at the tile's first cell. Pairs are [lower side, upper side]. */
typedef struct {
  double *cells[WINDOW];
  double *x_edge[2], *x_flux[2];
  double *y_edge[2][2], *y_flux[2][2]; /* of even and odd rows */
  double *next;
} Workspace;

/* No record has more lines than a row of cells. */
static inline size_t RecordSize(int order)
{
  return (size_t)(CELL_VELOCITY + 4 * (order + 1)) * LINE;
}
