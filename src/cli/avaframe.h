/* The cases for a project folder of AvaFrame, with the defaults of its module com1DFA. */
#pragma once

#include "base/arena.h"

/* Of one release scenario */
typedef struct ProjectCase {
  const char         *file, *text;
  const char         *account; /* lines that say what was chosen and left out */
  struct ProjectCase *next;
} ProjectCase;

/* For one rank. The first case is meant for `file`, and any others for files beside it. All belongs to the arena. */
PetscErrorCode AvaFrameCases(const char *directory, const char *file, Arena *arena, ProjectCase **first);
