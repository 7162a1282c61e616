/* Chooses the ownership ranges that share the present work most evenly. Work is counted in wet cells, swept once. */
#pragma once

#include "kernel/activity.h"
#include "mesh/domain.h"

typedef struct {
  MPI_Comm        comm;
  const Grid     *grid;
  const Box      *box;
  const Activity *activity;
  double          most_cells; /* that a rank has room for */
} Workload;

/* What a patch costs even if no cell is active */
double WorkOfIdlePatch(const Box *box);

/* Collective. Gives the work of its busiest rank, which is infinite if no partition fits in memory. */
PetscErrorCode PartitionChoose(const Workload *workload, Arena *arena, Partition *best, double *most_work);
