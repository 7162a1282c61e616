/* The differences between two stored runs, on the coarser of their grids. */
#pragma once

#include <stdbool.h>

#include "base/error.h"
#include "diagnostics/quantity.h"

/* Means over the domain, and the largest */
typedef struct {
  QuantityName name;
  double       l1, l2, max;
  double       size; /* the mean magnitude of the field in the second run */
} Difference;

typedef struct {
  double     time;
  int        cells[2], count;
  Difference field[1 + 2 * (MAX_ORDER + 3)];
} Comparison;

/* Collective; the ranks share the rows. A time of NaN stands for the end of the shorter run. */
PetscErrorCode Compare(MPI_Comm comm, const char *const directories[2], double time, Comparison *comparison);

void           ComparisonPrintTable(FILE *file, const Comparison *comparison);
PetscErrorCode ComparisonPrintJson(FILE *file, const Comparison *comparison);
