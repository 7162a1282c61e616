/* Cell averages of functions that may jump: sixth order where they are smooth, subdivided where they are not. */
#pragma once

#include <stdbool.h>

#include "base/grid.h"
#include "physics/vertical/basis.h"

enum { MAX_INTEGRANDS = MAX_ORDER + 2 };

typedef struct {
  void (*evaluate)(const void *context, double x, double y, double values[]);
  const void *context;
  int         components;
  bool        varies[2]; /* with x and y */
} Integrand;

/* Takes the mean over the k-th cell of the box. A constant comes out exactly, and so does the symmetry of a function
   under swapping or mirroring the axes. */
void CellAverage(const Integrand *f, const Grid *grid, const Box *box, ptrdiff_t k, double mean[]);
