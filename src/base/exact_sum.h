/* A sum that does not depend on the order of its terms, and so not on the ranks: each term is cut into multiples of
   fixed powers of two, which add without rounding, also under MPI_SUM. It holds 2^31 terms, to 2^-67 each. */
#pragma once

#include <math.h>

enum { EXACT_PARTS = 4 };
static const double EXACT_RADIX = 0x1p22; /* from one part to the next */

static inline void ExactAdd(double term, double parts[EXACT_PARTS])
{
  for (int k = 0; k < EXACT_PARTS; k++) {
    const double whole = rint(term);

    parts[k] += whole;
    term = (term - whole) * EXACT_RADIX;
  }
}

static inline double ExactTotal(const double parts[EXACT_PARTS])
{
  double total = 0;

  for (int k = EXACT_PARTS - 1; k >= 0; k--) total = parts[k] + total / EXACT_RADIX;
  return total;
}
