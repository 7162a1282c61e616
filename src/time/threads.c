#include "time/threads.h"

#include <omp.h>

#include "base/error.h"

static size_t Aligned(size_t bytes)
{
  return (bytes + KERNEL_ALIGNMENT - 1) / KERNEL_ALIGNMENT * KERNEL_ALIGNMENT;
}

static Reduction *ReductionOf(const Threads *threads, int thread)
{
  const uintptr_t start = (uintptr_t)threads->memory;

  return (Reduction *)(threads->memory + (Aligned(start) - start) + thread * threads->bytes);
}

static double *WorkspaceOf(const Threads *threads, int thread)
{
  return (double *)((char *)ReductionOf(threads, thread) + Aligned(sizeof(Reduction)));
}

/* Each thread is the first to touch its workspace, which thus lies in the memory nearest to its core. */
PetscErrorCode ThreadsCreate(int count, Kernel kernel, const Scheme *scheme, Threads *threads)
{
  PetscFunctionBegin;
  *threads = (Threads){count, kernel, Aligned(sizeof(Reduction)) + Aligned(KernelWorkspaceSize(scheme)), NULL};
  PetscCall(PetscMalloc1(count * threads->bytes + KERNEL_ALIGNMENT, &threads->memory));
#pragma omp parallel for num_threads(count) schedule(static, 1)
  for (int thread = 0; thread < count; thread++) memset(ReductionOf(threads, thread), 0, threads->bytes);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ThreadsDestroy(Threads *threads)
{
  return PetscFree(threads->memory);
}

int ThreadsCores(void)
{
  return omp_get_num_procs();
}

static void AddReduction(const Reduction *part, Reduction *whole)
{
  const Extremes *a = &part->extremes, *b = &whole->extremes;

  whole->extremes = (Extremes){fmin(a->min_depth, b->min_depth), fmax(a->max_rate, b->max_rate),
                               fmax(a->max_acceleration, b->max_acceleration), fmax(a->max_speed, b->max_speed),
                               fmax(a->max_froude2, b->max_froude2)};
  for (int k = 0; k < EXACT_PARTS; k++) {
    whole->momentum[k] += part->momentum[k];
    for (int term = 0; term < VOLUME_TERMS; term++) whole->volume_rate[term][k] += part->volume_rate[term][k];
  }
}

PetscErrorCode ThreadsSweep(const Threads *threads, const Scheme *scheme, const Stage *stage, MPI_Comm sending,
                            Reduction *reduction)
{
  const ptrdiff_t regions = stage->regions.count;
  const int       count   = regions > 1 ? threads->count : 1;
  int             error   = MPI_SUCCESS, unused;

  PetscFunctionBegin;
  for (int thread = 0; thread < count; thread++) *ReductionOf(threads, thread) = EmptyReduction();
#pragma omp parallel for num_threads(count) schedule(monotonic : dynamic)
  for (ptrdiff_t k = 0; k < regions; k++) {
    const int thread = omp_get_thread_num();

    threads->kernel(scheme, stage, k, WorkspaceOf(threads, thread), ReductionOf(threads, thread));
    if (thread == 0 && sending != MPI_COMM_NULL && k + 1 < regions && error == MPI_SUCCESS)
      error = MPI_Iprobe(MPI_ANY_SOURCE, 0, sending, &unused, MPI_STATUS_IGNORE);
  }
  PetscCallMPI(error);
  for (int thread = 0; thread < count; thread++) AddReduction(ReductionOf(threads, thread), reduction);
  PetscFunctionReturn(PETSC_SUCCESS);
}

double ThreadsMostWork(int count, const Regions *regions)
{
  double done[MAX_THREADS], most = 0;

  memset(done, 0, (size_t)count * sizeof *done);
  for (const Region *region = regions->region; region < regions->region + regions->count; region++) {
    double *first_free = done;

    for (int thread = 1; thread < count; thread++) first_free = done[thread] < *first_free ? &done[thread] : first_free;
    *first_free += region->work;
    most = fmax(most, *first_free);
  }
  return most;
}
