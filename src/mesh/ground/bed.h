/* Reads the bed, and so finds the tiles of the ground. Both functions are collective. */
#pragma once

#include "mesh/domain.h"

/* A raster is read only once, and the tiles that have data are held until their layout is known. */
typedef struct HeldBand HeldBand;
typedef struct {
  int      *owner; /* of each tile: its home, if it belongs to the ground */
  HeldBand *bands;
  Arena     arena;
} Bed;

/* The ground is the `whole` grid, or leaves out the nodata that reaches its edge. A rank that finds more than
   `most_cells` reads no further, and takes the rest of its box for ground. */
PetscErrorCode BedFindTiles(const Field *field, const Tiling *tiling, bool whole, double most_cells, Bed *bed,
                            Findings *found);

/* Gives a patch of those tiles its bed, which is NaN where it has no data. */
PetscErrorCode BedFill(const Field *field, Bed *bed, const Patch *patch, Findings *found);

PetscErrorCode BedDestroy(Bed *bed);
