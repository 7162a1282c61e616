/* Gridded files, which all ranks write together through parallel HDF5. */
#pragma once

#include "base/error.h"
#include "base/grid.h"
#include "scheme/scheme.h"

typedef struct {
  MPI_Comm    comm;
  const char *directory;
  const Grid *grid;
  const Box  *box; /* this rank's */
} Layout;

PetscErrorCode SnapshotWrite(const Layout *layout, int number, double time, const Scheme *scheme, const double state[]);
PetscErrorCode TerrainWrite(const Layout *layout, const double bed[]);
