/* TS advances a nest of two vectors: the cells of the flow, and the weights of the volume balance's entries. Any
   integrator thus weights the boundary fluxes just as it does the cells. */
#pragma once

#include <petscvec.h>

#include "base/error.h"

enum { PART_CELLS, PART_WEIGHTS, PARTS };

/* Its sums, and those of its duplicates, round alike in every entry. */
PetscErrorCode NestCreate(Vec parts[PARTS], Vec *nest);
