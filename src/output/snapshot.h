/* The snapshots, and the terrain under them. */
#pragma once

#include "output/gridded.h"
#include "output/quantity.h"

enum { FORMAT_VERSION = 1 };

typedef struct {
  Fields  fields;
  Storage storage;
} SnapshotForm;

/* Gives the share of the wet cells whose wave speeds are complex, if the model has that field, be it written or not. */
PetscErrorCode SnapshotWrite(const Layout *layout, const SnapshotForm *form, int number, double time,
                             const Scheme *scheme, const double state[], double *nonhyperbolic);
PetscErrorCode TerrainWrite(const Layout *layout, const SnapshotForm *form, const Scheme *scheme, const double bed[]);
