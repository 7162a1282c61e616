/* Over sub-grid terrain, a cell stands for its own basin, which need not hold its centre (case/subgrid/basins.h). This
   lays the basins of a run and those of a stored grid over each other, so that no water is moved across a crest. The
   stored basins are found again, on the ground of the run. */
#pragma once

#include "mesh/domain.h"

typedef struct {
  double point[2]; /* the lowest of the basin, or the centre of a plain cell */
  double sill[2];  /* of a stored cell's upper faces; NaN if they are not known */
  int    host[2];  /* the cell of the other grid whose basin holds that point */
} OverlayCell;

/* The cells of one grid about the patch */
typedef struct {
  const Grid  *grid;
  Box          box;
  OverlayCell *cell;
} OverlayLayer;

typedef struct {
  OverlayLayer own, stored;
} Overlay;

/* Not collective. `box` holds the stored cells that the patch may draw on. */
PetscErrorCode OverlayCreate(const Case *c, const Domain *domain, const Grid *stored, const Box *box, Arena *arena,
                             Overlay *overlay);

static inline OverlayCell *OverlayAt(const OverlayLayer *layer, int i, int j)
{
  return &layer->cell[BoxIndex(&layer->box, i, j)];
}

/* Tells whether a cell of the run or a stored one holds the point of the other. */
static inline bool OverlayJoins(const Overlay *overlay, const int own[2], const int stored[2])
{
  const int *host = OverlayAt(&overlay->own, own[0], own[1])->host,
            *back = OverlayAt(&overlay->stored, stored[0], stored[1])->host;

  return (host[0] == stored[0] && host[1] == stored[1]) || (back[0] == own[0] && back[1] == own[1]);
}
