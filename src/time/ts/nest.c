#include "time/ts/nest.h"

#include <petsc/private/vecimpl.h>

static PetscErrorCode AddPart(Vec Y, PetscScalar alpha, Vec X)
{
  const PetscScalar *x;
  PetscScalar       *y;
  PetscInt           size;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(Y, &size));
  PetscCall(VecGetArrayRead(X, &x));
  PetscCall(VecGetArray(Y, &y));
  for (PetscInt k = 0; k < size; k++) y[k] += alpha * x[k];
  PetscCall(VecRestoreArray(Y, &y));
  PetscCall(VecRestoreArrayRead(X, &x));
  PetscCall(PetscLogFlops(2.0 * (double)size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc would leave this to BLAS. An optimised BLAS fuses the product and the sum in all but the last few entries, so
   the bits would depend on the partition. */
static PetscErrorCode NestAXPY(Vec y, PetscScalar alpha, Vec x)
{
  Vec *x_parts, *y_parts;

  PetscFunctionBegin;
  PetscCall(VecNestGetSubVecs(x, NULL, &x_parts));
  PetscCall(VecNestGetSubVecs(y, NULL, &y_parts));
  for (int k = 0; alpha != 0 && k < PARTS; k++) PetscCall(AddPart(y_parts[k], alpha, x_parts[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode NestMAXPY(Vec y, PetscInt count, const PetscScalar alpha[], Vec x[])
{
  PetscFunctionBegin;
  for (PetscInt k = 0; k < count; k++) PetscCall(NestAXPY(y, alpha[k], x[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode NestDuplicate(Vec nest, Vec *copy)
{
  Vec *parts, copies[PARTS];

  PetscFunctionBegin;
  PetscCall(VecNestGetSubVecs(nest, NULL, &parts));
  for (int k = 0; k < PARTS; k++) PetscCall(VecDuplicate(parts[k], &copies[k]));
  PetscCall(NestCreate(copies, copy));
  for (int k = 0; k < PARTS; k++) PetscCall(VecDestroy(&copies[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NestCreate(Vec parts[PARTS], Vec *nest)
{
  PetscFunctionBegin;
  PetscCall(VecCreateNest(PetscObjectComm((PetscObject)parts[PART_CELLS]), PARTS, NULL, parts, nest));
  (*nest)->ops->axpy      = NestAXPY;
  (*nest)->ops->maxpy     = NestMAXPY;
  (*nest)->ops->duplicate = NestDuplicate;
  PetscFunctionReturn(PETSC_SUCCESS);
}
