/* What all ranks know of a step, from its one global reduction. */
#pragma once

#include "time/volume_balance.h"
#include "time/wall_clock.h"

/* Of the last stage, in wet cells: that of a rank, and what it would be if all its threads had that of the busiest */
typedef struct {
  double rank, threads;
} Work;

typedef struct {
  Extremes extremes;
  double   momentum;
  Work     most_work;
  double   mean_work;
  bool     stop, checkpoint; /* whether any rank's wall clock says so */
} StepStatistics;

typedef struct {
  MPI_Comm     comm;
  MPI_Datatype type;
  MPI_Op       op;
} Reducer;

PetscErrorCode ReducerCreate(MPI_Comm comm, Reducer *reducer);
PetscErrorCode ReducerDestroy(Reducer *reducer);

/* Also sums the entries of the volume balance over the ranks. */
PetscErrorCode ReduceStep(const Reducer *reducer, const Reduction *own, Work work, const WallClock *wall,
                          VolumeBalance *volume, StepStatistics *statistics);
