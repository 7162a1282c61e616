/* Fields as a host program sees them: vectors on a DMDA of the grid. Both functions are collective. */
#pragma once

#include "mesh/ground.h"

/* With the cell centres as coordinates */
PetscErrorCode GroundCreateVector(Ground *ground, const char name[], int components, Vec *vector);

/* Brings the values of a vector with any partition to this rank's box. `name` is for messages. */
PetscErrorCode GroundReadVector(const Ground *ground, const char name[], int components, Vec vector, double values[]);
