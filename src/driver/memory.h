/* What a run needs of memory and of PETSc's indices, and whether it has that. */
#pragma once

#include "mesh/ground.h"

typedef struct {
  const Case     *c;
  const Ground   *ground;
  const Registry *flow;
  int             copies;              /* of the state */
  int             ranks_on_node;       /* with those of other runs, which each need as much */
  MPI_Comm        node;                /* this run's ranks on the node */
  double          of_node, of_process; /* the bytes that the job has, and that `ulimit` leaves each rank */
  double          ground_cells;        /* of this rank, once they have been checked */
} Memory;

PetscErrorCode CountRanksOnNode(MPI_Comm comm, int *count);

/* Collective. The caller sets the first five members; `ranks_on_node` may be 0 if no other run shares the node. */
PetscErrorCode MemorySetUp(MPI_Comm comm, Memory *memory);
PetscErrorCode MemoryDestroy(Memory *memory);

/* The cells that one rank has room for: of the ground if it has the node to itself, and of the flow if it has its
   share. The second is collective. */
double         MemoryMostGround(const Memory *memory);
PetscErrorCode MemoryMostFlow(const Memory *memory, double *cells);

/* In bytes over all ranks, if so many cells store the flow */
double MemoryEstimate(const Memory *memory, double flow_cells);

/* These are collective, and take tables of the owners of the tiles. `before` is NULL at the start of the run. */
PetscErrorCode MemoryCheckGround(Memory *memory, const int owner[]);
PetscErrorCode MemoryCheckFlow(const Memory *memory, const int before[], const int after[], double time);
