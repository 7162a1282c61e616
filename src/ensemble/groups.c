#include "ensemble/groups.h"

#include "driver/memory.h"

PetscErrorCode GroupsCreate(MPI_Comm comm, int size, Groups *groups)
{
  PetscMPIInt rank, ranks;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  PetscCheck(ranks % size == 0, comm, PETSC_ERR_USER_INPUT,
             "--group-size: the job has %d rank%s, which is no multiple of %d", ranks, ranks > 1 ? "s" : "", size);
  *groups = (Groups){.all = comm, .count = ranks / size, .number = rank / size, .size = size, .rank = rank % size};
  PetscCallMPI(MPI_Comm_split(comm, groups->number, rank, &groups->own));
  PetscCallMPI(MPI_Comm_split(comm, groups->rank, rank, &groups->across));
  PetscCall(CountRanksOnNode(comm, &groups->ranks_on_node));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GroupsDestroy(Groups *groups)
{
  PetscFunctionBegin;
  if (groups->count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Comm_free(&groups->own));
  PetscCallMPI(MPI_Comm_free(&groups->across));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Raise(const HeldError *held)
{
  PetscFunctionBegin;
  PetscCheck(!held->code, PETSC_COMM_SELF, held->code, "%s", held->message);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GroupsShareError(const Groups *groups, const HeldError *held)
{
  PetscFunctionBegin;
  CallTogether(groups->all, Raise(held));
  PetscFunctionReturn(PETSC_SUCCESS);
}
