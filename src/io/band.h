/* The first rank writes a sparse array of the grid from bands of rows. It holds a band in blocks, and touches only
   those in which a rank has given any values. */
#pragma once

#include "base/arena.h"
#include "io/destination.h"

/* The values that a rank gives to a band */
typedef struct Pieces Pieces;

/* Returns the room for those of so many cells of row j, from the column i on. */
PetscErrorCode PiecesAdd(Pieces *pieces, int i, int j, int count, double *values[]);

/* Each layer covers those before it. */
typedef struct {
  int layers;
  PetscErrorCode (*give)(const void *context, int layer, const Box *rows, Pieces *pieces);
  const void *context;
  double      fill; /* of all other cells */
} BandSource;

/* The source of an array that each rank holds for a box */
typedef struct {
  const Box    *box;
  const double *values;
} BoxValues;

BandSource BandSourceOfBox(const BoxValues *values, double fill);

/* Only the first rank gets this call. The values are stored as the block is, and are its to change. */
typedef void (*TakeBlock)(void *context, const Box *block, double values[]);

/* Collective. It shows the blocks that differ from the fill, band by band. They are cut from the south-west, or from
   the north-west if `north_up`; and each band then ends with a block of no columns. */
PetscErrorCode BandsGather(const Destination *to, BandSource source, const int side[2], bool north_up, TakeBlock take,
                           void *context);
