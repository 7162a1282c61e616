/* Between LANES records of `size` doubles, one after the other in memory, and a vector for each of their members.

   A perfect shuffle of n = LANES size values takes the one at p to 2 p mod (n - 1). So log2(LANES) of them take member
   m of record r, at r size + m, to m LANES + r. The size must be odd. */
#pragma once

#include "base/simd.h"

/* Lane k is lane source[k] of a, or lane source[k] - LANES of b. */
INLINE Real Shuffle(Real a, Real b, const long long source[LANES])
{
#if LANES == 1
  return source[0] ? b : a;
#elif defined(__clang__)
  Real result = a;

  for (int k = 0; k < LANES; k++) result[k] = source[k] < LANES ? a[source[k]] : b[source[k] - LANES];
  return result;
#else
  Bits index;

  memcpy(&index, source, sizeof index);
  return __builtin_shuffle(a, b, index);
#endif
}

/* Alternates one half of a with the other half of b. */
INLINE Real Zip(Real a, Real b, bool upper_of_a)
{
  const int A = upper_of_a ? LANES / 2 : 0, B = LANES + LANES / 2 - A;

  return Shuffle(a, b, (const long long[]){A, B, A + 1, B + 1, A + 2, B + 2, A + 3, B + 3});
}

/* Every other lane of a from the lane `first_a`, and then the same of b */
INLINE Real Unzip(Real a, Real b, int first_a, int first_b)
{
  long long source[LANES];

  for (int k = 0; k < LANES; k++) source[k] = 2 * k + (k < LANES / 2 ? first_a : first_b);
  return Shuffle(a, b, source);
}

/* These two go back and forth between the `size` vectors of `from` and of `to`, and return those of the result. */
INLINE const Real *RecordsToMembers(int size, Real *from, Real *to)
{
  const int half = size / 2;

  UNROLL
  for (int round = 1; round < LANES; round *= 2) {
    Real *spent = from;

    to[size - 1] = Zip(from[half], from[size - 1], false);
    UNROLL
    for (int k = 0; k < half; k++) {
      to[2 * k]     = Zip(from[k], from[half + k], false);
      to[2 * k + 1] = Zip(from[k], from[half + k + 1], true);
    }
    from = to;
    to   = spent;
  }
  return from;
}

INLINE const Real *MembersToRecords(int size, Real *from, Real *to)
{
  const int half = size / 2;

  UNROLL
  for (int round = 1; round < LANES; round *= 2) {
    Real *spent = from;

    to[half] = Unzip(from[size - 1], from[0], 0, 1);
    UNROLL
    for (int k = 0; k < half; k++) {
      to[k]            = Unzip(from[2 * k], from[2 * k + 1], 0, 0);
      to[half + 1 + k] = Unzip(from[2 * k + 1], from[2 * k + 2], 1, 1);
    }
    from = to;
    to   = spent;
  }
  return from;
}

/* Of LANES vectors, in place. For records at least that long it needs fewer shuffles, and simpler ones. */
INLINE void TransposeSquare(Real v[LANES])
{
#pragma GCC unroll 16
  for (int stride = 1; stride < LANES; stride *= 2) {
    long long lower[LANES], upper[LANES];

#pragma GCC unroll 16
    for (int k = 0; k < LANES; k++) {
      lower[k] = k & stride ? LANES + k - stride : k;
      upper[k] = lower[k] + stride;
    }
#pragma GCC unroll 16
    for (int k = 0; k < LANES; k++) {
      if (k & stride) continue;
      const Real a = v[k], b = v[k + stride];

      v[k]          = Shuffle(a, b, lower);
      v[k + stride] = Shuffle(a, b, upper);
    }
  }
}
