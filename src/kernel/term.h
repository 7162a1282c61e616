/* How a term that a case may have, such as a boundary condition or a source, acts on the kernel's rows. The kernel
   calls it once for each run of cells in a row, so a term is compiled once, and costs nothing in a case without it.
   forcing/term.h has the rest of a term's life. */
#pragma once

#include "kernel/kernel.h"
#include "kernel/row_buffer.h"

/* Consecutive cells of row j, which are those of `region`, in the buffers of row_buffer.h. Pairs are [axis][lower,
   upper]. */
typedef struct {
  const Region        *region;
  int                  j;
  ptrdiff_t            first;  /* the position in the patch of its first cell */
  ptrdiff_t            stride; /* from one variable of a buffer to the next */
  double               dt;
  int                  evaluation; /* that of the Stage */
  const double        *cells, *edge[2][2];
  const double *const *along[2]; /* the rows of cells at the offsets -2..2 along each axis, as along[axis][offset] */
  double              *flux[2][2], *next;
  Reduction           *reduction;
} Row;

/* The position in a buffer of one variable's value for the row's cell i */
static inline ptrdiff_t RowAt(const Row *row, int variable, int i)
{
  return variable * row->stride + i;
}

typedef struct {
  /* A row on which the term acts is computed even if it is dry, unless the term needs water to act on. */
  bool (*acts_on)(const void *data, const Region *region, int j);
  bool needs_water;

  /* Threads call these at once for different cells, so they may write only to the Row, and to what belongs to its
     cells. Any may be NULL. The first changes the fluxes, and returns the largest wave speed over spacing that it adds.
     The second changes the state after transport. The third follows the lateral stresses, and so also has k and
     epsilon. */
  double (*set_fluxes)(const void *data, const Row *row);
  void (*add_source)(const void *data, const Row *row);
  void (*add_sink)(const void *data, const Row *row);
} RowOperations;

struct RowTerm {
  const RowOperations *operations;
  const void          *data;
};
