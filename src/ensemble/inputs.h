/* The inputs of an ensemble as a whole: the case that its directory records, and what a restart must share with it. */
#pragma once

#include "ensemble/members.h"
#include "io/hdf5/checkpoint.h"

typedef struct {
  Case case_as_run;                /* with absolute paths */
  char signature[CHECKPOINT_TEXT]; /* " friction=HASH" for each section. Checkpoints store it, so its form must never
                                     change. */
} Inputs;

/* Collective on all groups. Files count by their content, so that they may move. */
PetscErrorCode InputsCreate(const Members *members, Inputs *inputs);
PetscErrorCode InputsDestroy(Inputs *inputs);

/* One rank calls this. */
PetscErrorCode InputsWrite(const Inputs *inputs, const char *directory);
PetscErrorCode InputsCompare(const Inputs *inputs, const char *signature, const char *directory);
