/* What all ranks know of a step, from its one global reduction. */
#pragma once

#include "time/volume_balance.h"
#include "time/wall_clock.h"

/* Of the last stage, in wet cells: that of a rank, and what it would be if all its threads had that of the busiest */
typedef struct {
  double rank, threads;
  double halo; /* the cells that it receives */
} Work;

typedef struct {
  Extremes extremes;
  double   momentum;
  Work     most_work;
  double   mean_work;
  bool     reaches_rim;      /* whether any rank has water near a tile that is not stored */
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
PetscErrorCode ReduceStep(const Reducer *reducer, const Reduction *own, Work work, bool reaches_rim,
                          const WallClock *wall, VolumeBalance *volume, StepStatistics *statistics);
