/* What one core can do, for tools/roofline.py: operations on vectors of the width that this is compiled for. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "base/simd.h"

enum { CHAINS = 12, REPEATS = 2000000, STREAMED = 1 << 24, TRIALS = 7 };
typedef enum { ARITHMETIC, DIVISION, ROOT } Operation;

static volatile double unknown = 1.0000001;

static double Now(void)
{
  struct timespec now;

  (void)timespec_get(&now, TIME_UTC);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* Operations on single doubles a second, in chains that are independent of each other */
INLINE double Rate(Operation operation)
{
  const Real a = Splat(unknown);
  Real       x[CHAINS];

  for (int k = 0; k < CHAINS; k++) x[k] = Splat(unknown + k);
  const double start = Now();
  for (int repeat = 0; repeat < REPEATS; repeat++) {
#pragma GCC unroll 16
    for (int k = 0; k < CHAINS; k++)
      x[k] = operation == ROOT ? Sqrt(x[k] + a) : operation == DIVISION ? x[k] / a : k % 2 ? x[k] * a : x[k] + a;
  }
  const double seconds = Now() - start;
  for (int k = 0; k < CHAINS; k++) unknown = Lane(x[k], 0) < 0 ? 2 : unknown;
  return (double)LANES * CHAINS * REPEATS / seconds;
}

/* Bytes a second. As in the kernel, a line that is written is read first, and counts twice. */
static double Bandwidth(const double *from, double *to)
{
  const double start = Now();

  for (int k = 0; k < STREAMED; k += LANES) Store(to + k, 2 * Load(from + k));
  const double seconds = Now() - start;
  unknown              = to[STREAMED / 2] < 0 ? 2 : unknown;
  return 3.0 * sizeof(double) * STREAMED / seconds;
}

int main(void)
{
  double *memory = calloc((size_t)2 * STREAMED, sizeof *memory), best[4] = {0};

  if (!memory) return EXIT_FAILURE;
  for (int trial = 0; trial < TRIALS; trial++) {
    best[0] = fmax(best[0], Rate(ARITHMETIC));
    best[1] = fmax(best[1], Rate(DIVISION));
    best[2] = fmax(best[2], Rate(ROOT));
    for (int k = 0; trial == 0 && k < STREAMED; k++) memory[k] = unknown;
    best[3] = fmax(best[3], Bandwidth(memory, memory + STREAMED));
  }
  printf("%g %g %g %g\n", best[0], best[1], best[2], best[3]);
  free(memory);
  return EXIT_SUCCESS;
}
