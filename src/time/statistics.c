#include "time/statistics.h"

/* What is reduced comes in records that say how, since MPI may combine them a few at a time. */
enum { RECORD_VALUES = VOLUME_TERMS * EXACT_PARTS };
typedef struct {
  double is_sum, value[RECORD_VALUES];
} Record;

enum {
  MIN_DEPTH,
  MAX_RATE,
  MAX_ACCELERATION,
  MAX_SPEED,
  MAX_FROUDE2,
  MAX_WORK,
  MAX_THREAD_WORK,
  MAX_HALO,
  REACHES_RIM,
  STOP,
  CHECKPOINT
};
enum { MOMENTUM, ALL_WORK = EXACT_PARTS };
enum { MAXIMA, SUMS, VOLUMES };
_Static_assert((int)CHECKPOINT < (int)RECORD_VALUES, "the maxima must fit in a record");

static void Combine(void *from, void *to, int *count, PETSC_UNUSED MPI_Datatype *type)
{
  const Record *in  = from;
  Record       *out = to;

  for (int r = 0; r < *count; r++) {
    for (int k = 0; k < RECORD_VALUES; k++)
      out[r].value[k] = out[r].is_sum > 0 ? out[r].value[k] + in[r].value[k] : fmax(out[r].value[k], in[r].value[k]);
  }
}

PetscErrorCode ReduceStep(const Reducer *reducer, const Reduction *own, Work work, bool reaches_rim,
                          const WallClock *wall, VolumeBalance *volume, StepStatistics *statistics)
{
  const Extremes *local = &own->extremes;
  Record          records[VOLUMES + MAX_EVALUATIONS];
  const double   *maxima = records[MAXIMA].value, *sums = records[SUMS].value;
  PetscMPIInt     ranks;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(reducer->comm, &ranks));
  records[MAXIMA] = (Record){false,
                             {-local->min_depth, local->max_rate, local->max_acceleration, local->max_speed,
                              local->max_froude2, work.rank, work.threads, work.halo, reaches_rim,
                              WallClockSaysStop(wall), WallClockSaysCheckpoint(wall)}};
  records[SUMS]   = (Record){true, {[ALL_WORK] = work.rank}};
  memcpy(&records[SUMS].value[MOMENTUM], own->momentum, sizeof own->momentum);
  for (int k = 0; k < volume->entries; k++) {
    records[VOLUMES + k].is_sum = true;
    memcpy(records[VOLUMES + k].value, volume->rate[k], sizeof volume->rate[k]);
  }
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, records, VOLUMES + volume->entries, reducer->type, reducer->op, reducer->comm));

  for (int k = 0; k < volume->entries; k++) memcpy(volume->rate[k], records[VOLUMES + k].value, sizeof volume->rate[k]);
  *statistics = (StepStatistics){.extremes    = {-maxima[MIN_DEPTH], maxima[MAX_RATE], maxima[MAX_ACCELERATION],
                                                 maxima[MAX_SPEED], maxima[MAX_FROUDE2]},
                                 .momentum    = ExactTotal(sums + MOMENTUM),
                                 .most_work   = {maxima[MAX_WORK], maxima[MAX_THREAD_WORK], maxima[MAX_HALO]},
                                 .mean_work   = sums[ALL_WORK] / ranks,
                                 .reaches_rim = maxima[REACHES_RIM] > 0,
                                 .stop        = maxima[STOP] > 0,
                                 .checkpoint  = maxima[CHECKPOINT] > 0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReducerCreate(MPI_Comm comm, Reducer *reducer)
{
  PetscFunctionBegin;
  reducer->comm = comm;
  PetscCallMPI(MPI_Type_contiguous(1 + RECORD_VALUES, MPI_DOUBLE, &reducer->type));
  PetscCallMPI(MPI_Type_commit(&reducer->type));
  PetscCallMPI(MPI_Op_create(Combine, 1, &reducer->op));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReducerDestroy(Reducer *reducer)
{
  PetscFunctionBegin;
  PetscCallMPI(MPI_Op_free(&reducer->op));
  PetscCallMPI(MPI_Type_free(&reducer->type));
  PetscFunctionReturn(PETSC_SUCCESS);
}
