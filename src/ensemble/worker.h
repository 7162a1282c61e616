/* What each group does during a job: it takes members from the queue, runs them, and stores what they leave. */
#pragma once

#include "ensemble/archive.h"

typedef struct {
  const int *member; /* those that have not ended, in the order of the plan */
  int        count;
} Pending;

/* Collective on all groups. Returns when none is left, or when the wall clock or a signal has stopped them all. */
PetscErrorCode WorkOnMembers(const Archive *archive, Pending pending, WallClock wall);
