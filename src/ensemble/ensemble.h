/* Many runs of one case in one job, and the maps of all of them together. docs/ensembles.md describes it.
   Every function is collective, and raises its errors on all ranks. */
#pragma once

#include "case/case.h"

typedef struct EnsembleState *Ensemble;

typedef enum { OUTPUT_NEW, OUTPUT_OVERWRITE, OUTPUT_RESTART } OutputMode;

/* Reads only the case. The overrides must outlive the ensemble, which must be destroyed even if this fails. */
PetscErrorCode EnsembleCreate(MPI_Comm comm, CaseSource source, const char *const overrides[], int group_size,
                              Ensemble *ensemble);
PetscErrorCode EnsembleDestroy(Ensemble *ensemble);

/* Reads every input of every member, and writes nothing. */
PetscErrorCode EnsembleCheck(Ensemble ensemble);

/* Checks the members and makes the directory, or else continues the ensemble that is there. */
PetscErrorCode EnsembleSetOutput(Ensemble ensemble, const char directory[], OutputMode mode);

/* For at most so many seconds. Members that failed make it an error, but only once all is written. */
PetscErrorCode EnsembleRun(Ensemble ensemble, double seconds);

bool EnsembleIsInterrupted(Ensemble ensemble);
