/* The weights with which the cells of a run draw on those of a stored grid, on their own side of any barrier.

   One set interpolates: a cell takes the mean of the stored cells under it, or about it if those are larger, as it
   would of the pixels of a raster. The other is conservative: each stored cell is divided among the cells that overlap
   it, by their open areas. If none does, as beside an oblique wall or barrier, it goes to the cells about its centre.
   If either grid has sub-grid terrain, both sets keep to the cells that its overlay joins. */
#pragma once

#include "stored/overlay.h"
#include "stored/window.h"

/* What a cell draws from one stored cell */
typedef struct {
  ptrdiff_t at;        /* in the window */
  double    weight;    /* in the interpolation */
  double    area;      /* of the part whose water it takes, over its own area */
  double    offset[2]; /* from the stored cell's centre to its own, in stored cells */
} Piece;

typedef struct {
  const Case   *c;
  const Domain *domain;
  const Stored *stored;
  Grid          grid;     /* the stored one */
  bool          extruded; /* whether one grid is a single row that stands for many, so that no areas are shared */
  Box           box;      /* the stored cells that the patch draws on */
  Overlay       overlay;  /* it has no cells unless either grid has sub-grid terrain */
  double *claim[2]; /* on each of those, the sums of the weights of all cells: those over it, and those about it */
  Piece  *piece;    /* see RemapFindPieces() */
} Remap;

/* The first is not collective, and the second is. */
PetscErrorCode RemapCreate(const Case *c, const Domain *domain, const Stored *stored, Arena *arena, Remap *remap);
PetscErrorCode RemapSumClaims(const Remap *remap, Arena *arena);

/* The window that the rows first..last - 1 of the rank's box need */
Box RemapWindowOfRows(const Remap *remap, int first, int last);

/* Fills remap->piece for a cell of the patch, and returns their number. */
int RemapFindPieces(const Remap *remap, const StoredWindow *window, ptrdiff_t cell);

/* The first tells whether a window has any water that no cell takes. The second gives the volume of that under a cell
   of the grid, over its area. */
bool   RemapLeavesWater(const Remap *remap, const StoredWindow *window);
double RemapUnclaimed(const Remap *remap, const StoredWindow *window, int column, int row);
