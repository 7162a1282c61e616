/* Gridded files, which all ranks write together through parallel HDF5. */
#pragma once

#include "base/error.h"
#include "base/grid.h"
#include "scheme/scheme.h"

enum { FORMAT_VERSION = 1 };

typedef struct {
  MPI_Comm    comm;
  const char *directory;
  const Grid *grid;
  const Box  *box; /* this rank's */
} Layout;

/* Gives the share of the wet cells whose wave speeds are complex, if the model has that field. */
PetscErrorCode SnapshotWrite(const Layout *layout, int number, double time, const Scheme *scheme, const double state[],
                             double *nonhyperbolic);
PetscErrorCode TerrainWrite(const Layout *layout, const double bed[]);
