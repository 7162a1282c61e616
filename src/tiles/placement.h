/* Finds the layout of a rank's tiles from the table of their owners. That takes no messages. */
#pragma once

#include "tiles/layout.h"
#include "tiles/tiling.h"

/* The layout keeps a copy of the owners. */
PetscErrorCode LayoutCreate(const Tiling *tiling, const int owner[], int width, Arena *arena, Layout *layout);

/* Gives every tile that has an owner its place on that rank. */
PetscErrorCode PlaceTiles(const Tiling *tiling, const int owner[], TilePlace place[]);

/* Brings a cell beyond a periodic side back into the grid, and tells whether it then lies within that. */
bool WrapCell(const Tiling *tiling, int cell[2]);
