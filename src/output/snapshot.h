/* The snapshots, and the terrain under them. */
#pragma once

#include "diagnostics/quantity.h"
#include "io/hdf5/gridded.h"
#include "output/directory.h"

enum { FORMAT_VERSION = 1 };

typedef struct {
  Quantities fields;
  Storage    storage;
} SnapshotForm;

/* The shares of the wet cells whose wave speeds are complex, and in which that makes waves grow within `duration` */
typedef struct {
  double duration, nonhyperbolic, unstable;
} ComplexSpeeds;

/* Fills in those shares if the model has the field of complex speeds, be it written or not. */
PetscErrorCode SnapshotWrite(const Destination *to, const SnapshotForm *form, int number, double time,
                             const Scheme *scheme, const double state[], ComplexSpeeds *speeds);

/* Only those shares */
PetscErrorCode SnapshotMeasure(const Destination *to, const Scheme *scheme, const double state[],
                               ComplexSpeeds *speeds);

PetscErrorCode TerrainWrite(const Destination *to, const SnapshotForm *form, const Scheme *scheme, const double bed[]);
