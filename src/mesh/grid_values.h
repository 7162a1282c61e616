/* A quantity on the whole grid, as files and host programs see it, from the tiles that are stored. All of this is
   collective. */
#pragma once

#include "io/hdf5/gridded.h"
#include "mesh/ground.h"

/* A cell takes the first value that it has of these. */
typedef struct {
  const Ground *ground;
  const Layout *flow;
  const double *stored;    /* in the tiles of the flow, or NULL */
  const double *of_ground; /* or NULL */
  double        inside, outside;
} GridValues;

/* Gives this rank's box in the DMDA. */
PetscErrorCode GridValuesToBox(const GridValues *from, int components, double values[]);

BandSource GridValuesSource(const GridValues *values);

/* Writes a field, or with `layers` above 0 one layer of it. */
PetscErrorCode GridValuesWrite(const GridValues *values, GriddedFile *file, const char *name, int layer, int layers);

/* The cells of the chunks of a sparse file that the tiles of a layout touch, and at least 1. This is not collective. */
PetscErrorCode CellsInChunks(const Layout *layout, double *cells);
