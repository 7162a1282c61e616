/* The track of the centre of the moving mass, which stands in for a path that the case does not give. */
#pragma once

#include "io/hdf5/checkpoint.h"
#include "time/operator.h"

typedef struct {
  double (*point)[2]; /* each is farther from the first than the one before */
  int count;
} Track;

/* Collective; after each step. It samples only every few. */
PetscErrorCode TrackRecord(Track *track, const Operator *op, PetscInt64 steps);

PetscErrorCode TrackSerialise(Track *track, Checkpoint *checkpoint);
PetscErrorCode TrackDestroy(Track *track);
