/* What the check of all members settles before the first one runs. */
#pragma once

#include "ensemble/members.h"

typedef struct {
  double    *order;  /* the members, from the one that is likely to take longest; as doubles, for the checkpoints */
  PetscInt64 finest; /* the first of those with the most cells. The maps are on its grid. */
} Plan;

/* Collective on all groups. Sets each member up, and prints what a user should know. The plan is incomplete if a signal
   has `stopped` it. */
PetscErrorCode PlanCreate(const Members *members, Arena *arena, Plan *plan, bool *stopped);
