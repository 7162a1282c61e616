#include "base/error.h"

static PetscErrorCode Hold(MPI_Comm comm, int line, const char *function, const char *file, PetscErrorCode code,
                           PetscErrorType type, const char *message, void *context)
{
  HeldError *held = context;

  (void)line, (void)function, (void)file;
  if (type != PETSC_ERROR_INITIAL) return code;
  (void)snprintf(held->message, sizeof held->message, "%s", message ? message : "");
  (void)MPI_Comm_size(comm, &held->ranks);
  return code;
}

PetscErrorCode ErrorHold(HeldError *held)
{
  PetscFunctionBegin;
  held->message[0] = '\0';
  held->ranks      = 1;
  PetscCall(PetscPushErrorHandler(Hold, held));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ErrorKeep(MPI_Comm comm, PetscErrorCode code, HeldError *held)
{
  PetscMPIInt ranks;

  PetscFunctionBegin;
  PetscCall(PetscPopErrorHandler());
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  PetscCheck(!code || held->ranks == ranks, PETSC_COMM_SELF, code, "%s", held->message);
  held->code = code;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ErrorShare(MPI_Comm comm, PetscErrorCode code, HeldError *held)
{
  PetscMPIInt rank, size, first, shared = (PetscMPIInt)code;

  PetscFunctionBegin;
  PetscCall(PetscPopErrorHandler());
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  first = code ? rank : size;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, comm));
  if (first == size) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Bcast(&shared, 1, MPI_INT, first, comm));
  PetscCallMPI(MPI_Bcast(held->message, (PetscMPIInt)sizeof held->message, MPI_CHAR, first, comm));
  SETERRQ(comm, (PetscErrorCode)shared, "%s", held->message);
}

PetscBool SameRanks(MPI_Comm a, MPI_Comm b)
{
  int relation = MPI_UNEQUAL;

  (void)MPI_Comm_compare(a, b, &relation);
  return relation == MPI_UNEQUAL ? PETSC_FALSE : PETSC_TRUE;
}

PetscBool IsRoot(MPI_Comm comm)
{
  PetscMPIInt rank = 0;

  (void)MPI_Comm_rank(comm, &rank);
  return rank == 0 ? PETSC_TRUE : PETSC_FALSE;
}
