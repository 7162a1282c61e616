/* The options that say how a case is computed. None of them changes its result. */
#pragma once

#include "base/error.h"

typedef struct {
  int       instruction_set, progress, threads;
  PetscBool skip_idle;
  PetscReal patience;
} Options;

PetscErrorCode OptionsRead(const char prefix[], Options *options);
