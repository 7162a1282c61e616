/* Gridded files, which all ranks write together through parallel HDF5. */
#pragma once

#include "output/layout.h"
#include "scheme/scheme.h"

enum { FORMAT_VERSION = 1 };

/* Gives the share of the wet cells whose wave speeds are complex, if the model has that field. */
PetscErrorCode SnapshotWrite(const Layout *layout, int number, double time, const Scheme *scheme, const double state[],
                             double *nonhyperbolic);
PetscErrorCode TerrainWrite(const Layout *layout, const Scheme *scheme, const double bed[]);
