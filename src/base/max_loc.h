/* The cell with the largest value; of equals, the first in the grid's own order, so that the ranks do not matter. */
#pragma once

#include "base/error.h"
#include "base/grid.h"

typedef struct {
  double     value; /* starts at minus infinity */
  PetscInt64 cell;  /* its GridIndex() */
} MaxLoc;

static inline void MaxLocOffer(PetscInt64 cell, double value, MaxLoc *best)
{
  if (value > best->value || (value == best->value && cell < best->cell)) *best = (MaxLoc){value, cell};
}

/* The cells that have some fault, and the one that has most of it. It starts as zeros. */
typedef struct {
  double count;
  MaxLoc worst;
} CellCount;

static inline void CellCountAdd(const Grid *grid, const Box *box, ptrdiff_t k, double amount, CellCount *cells)
{
  cells->count++;
  MaxLocOffer(GridIndex(grid, box, k), amount, &cells->worst);
}

static inline PetscErrorCode MaxLocReduce(MPI_Comm comm, MaxLoc *best)
{
  const double own = best->value;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(&own, &best->value, 1, MPI_DOUBLE, MPI_MAX, comm));
  if (own < best->value) best->cell = INT64_MAX;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &best->cell, 1, MPIU_INT64, MPI_MIN, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}
