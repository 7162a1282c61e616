/* What a run needs of memory and of PETSc's indices, and whether it has that. */
#pragma once

#include "mesh/registry.h"

/* In bytes over all ranks, with so many copies of the state */
double MemoryEstimate(const Case *c, const Registry *registry, int copies);

PetscErrorCode CountRanksOnNode(MPI_Comm comm, int *count);

/* Collective. Also gives the cells that one rank has room for. `ranks_on_node` counts those of other runs too, which
   each need as much; with 0 they are only those of `comm`. */
PetscErrorCode MemoryCheck(MPI_Comm comm, const Case *c, double bytes, int ranks_on_node, double *most_cells);
