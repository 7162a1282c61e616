/* The ranks of a job, divided into equal groups that each run one member at a time. */
#pragma once

#include "base/error.h"

typedef struct {
  MPI_Comm all, own;
  MPI_Comm across; /* the ranks that have this one's place in their groups */
  int      count, number, size;
  int      rank;          /* in its own */
  int      ranks_on_node; /* of all groups */
} Groups;

PetscErrorCode GroupsCreate(MPI_Comm comm, int size, Groups *groups);
PetscErrorCode GroupsDestroy(Groups *groups);

/* Collective on all. Raises the error of the first group that holds one. */
PetscErrorCode GroupsShareError(const Groups *groups, const HeldError *held);

/* PetscCall() for a call that is collective on each group, and may fail in any of them */
#define CallInGroups(groups, call)                                                                                     \
  do {                                                                                                                 \
    HeldError of_group_;                                                                                               \
    CallAndHold((groups)->own, call, &of_group_);                                                                      \
    PetscCall(GroupsShareError((groups), &of_group_));                                                                 \
  } while (0)

#define CallInFirstGroup(groups, call) CallInGroups(groups, (groups)->number == 0 ? (call) : PETSC_SUCCESS)
