/* Errors that only some ranks meet, made collective so that no rank is left waiting. */
#pragma once

#include <petscsys.h>

#if PETSC_VERSION_LT(3, 19, 0)
  #define PETSC_SUCCESS 0
#endif

/* PetscCheck() for what the user supplied. Write numbers with %.6g: PETSc adds a point to a bare %g. */
#define CheckInput(condition, ...) PetscCheck(condition, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, __VA_ARGS__)

enum { MAX_MESSAGE = 2048 }; /* as in PetscError() */

typedef struct {
  char           message[MAX_MESSAGE];
  PetscMPIInt    ranks; /* on which it was raised */
  PetscErrorCode code;
} HeldError;

PetscErrorCode ErrorHold(HeldError *held);
PetscErrorCode ErrorShare(MPI_Comm comm, PetscErrorCode code, HeldError *held);
PetscErrorCode ErrorKeep(MPI_Comm comm, PetscErrorCode code, HeldError *held);

/* For a call that is collective on `comm`, and whose error is to be looked at before it is raised. One that only some
   ranks have met is raised at once. */
#define CallAndHold(comm, call, held)                                                                                  \
  do {                                                                                                                 \
    PetscCall(ErrorHold(held));                                                                                        \
    PetscCall(ErrorKeep((comm), (call), (held)));                                                                      \
  } while (0)

/* PetscCall() for a call that may fail on any subset of ranks: the lowest one's error is raised on all of `comm`. */
#define CallTogether(comm, call)                                                                                       \
  do {                                                                                                                 \
    HeldError held_;                                                                                                   \
    PetscCall(ErrorHold(&held_));                                                                                      \
    PetscCall(ErrorShare((comm), (call), &held_));                                                                     \
  } while (0)

/* The same for a call that rank 0 makes alone */
#define CallOnRoot(comm, call) CallTogether(comm, IsRoot(comm) ? (call) : PETSC_SUCCESS)

/* If so, an error that is raised on one is known to every rank of the other. */
PetscBool SameRanks(MPI_Comm a, MPI_Comm b);

PetscBool IsRoot(MPI_Comm comm);
