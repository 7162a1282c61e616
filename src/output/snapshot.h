/* The snapshots, and the terrain under them. */
#pragma once

#include "diagnostics/quantity.h"
#include "mesh/grid_values.h"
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
PetscErrorCode SnapshotWrite(const Destination *to, const Ground *ground, const SnapshotForm *form, int number,
                             double time, const Scheme *scheme, const double state[], ComplexSpeeds *speeds);

/* Only those shares */
PetscErrorCode SnapshotMeasure(const Destination *to, const Scheme *scheme, const double state[],
                               ComplexSpeeds *speeds);

PetscErrorCode TerrainWrite(const Destination *to, const Ground *ground, const SnapshotForm *form);

/* These give a quantity and a map on the whole grid, with arrays from the arena. */
PetscErrorCode QuantityOnGrid(const Ground *ground, const Scheme *scheme, Quantity quantity, const double state[],
                              Arena *arena, GridValues *values);
PetscErrorCode MapOnGrid(const Ground *ground, const Scheme *scheme, MapId map, const Accumulators *kept,
                         const double state[], double time, Arena *arena, GridValues *values);
