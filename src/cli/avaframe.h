/* The case for a project folder of AvaFrame, with the defaults of its module com1DFA. */
#pragma once

#include "base/arena.h"

typedef struct {
  const char *text;    /* of the case */
  const char *account; /* lines that say what was chosen and left out */
} ProjectCase;

/* For one rank. `file` is where the case will be written. The texts belong to the arena. */
PetscErrorCode AvaFrameCase(const char *project, const char *file, Arena *arena, ProjectCase *made);
