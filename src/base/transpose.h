/* Between LANES structs of `size` doubles, one after the other in memory, and a vector for each of their members. Two
   members are moved at a time, so that no value has to be shuffled out of its 128 bits. */
#pragma once

#include <stddef.h>

#include "base/simd.h"

#if LANES == 1
INLINE void LoadMembers(const double *first, __attribute__((unused)) ptrdiff_t size, Real members[2])
{
  members[0] = first[0];
  members[1] = first[1];
}

INLINE void StoreMembers(double *first, __attribute__((unused)) ptrdiff_t size, const Real members[2])
{
  first[0] = members[0];
  first[1] = members[1];
}
#else
/* Two doubles from each of LANES / 2 places that lie `stride` apart */
INLINE Real LoadPairs(const double *p, __attribute__((unused)) ptrdiff_t stride)
{
  #if LANES == 8
  return _mm512_insertf64x4(_mm512_castpd256_pd512(_mm256_loadu2_m128d(p + stride, p)),
                            _mm256_loadu2_m128d(p + 3 * stride, p + 2 * stride), 1);
  #elif LANES == 4
  return _mm256_loadu2_m128d(p + stride, p);
  #else
  return Load(p);
  #endif
}

INLINE void StorePairs(double *p, __attribute__((unused)) ptrdiff_t stride, Real a)
{
  #if LANES == 8
  _mm256_storeu2_m128d(p + stride, p, _mm512_castpd512_pd256(a));
  _mm256_storeu2_m128d(p + 3 * stride, p + 2 * stride, _mm512_extractf64x4_pd(a, 1));
  #elif LANES == 4
  _mm256_storeu2_m128d(p + stride, p, a);
  #else
  Store(p, a);
  #endif
}

/* The first, or the second, of each pair in a and in b by turns */
INLINE Real Interleave(Real a, Real b, int second)
{
  #if defined(X86)
  return second ? X86(unpackhi)(a, b) : X86(unpacklo)(a, b);
  #else
  return (Real){a[second], b[second]};
  #endif
}

/* The member at which `first` points, and the next */
INLINE void LoadMembers(const double *first, ptrdiff_t size, Real members[2])
{
  const Real even = LoadPairs(first, 2 * size), odd = LoadPairs(first + size, 2 * size);

  members[0] = Interleave(even, odd, 0);
  members[1] = Interleave(even, odd, 1);
}

INLINE void StoreMembers(double *first, ptrdiff_t size, const Real members[2])
{
  StorePairs(first, 2 * size, Interleave(members[0], members[1], 0));
  StorePairs(first + size, 2 * size, Interleave(members[0], members[1], 1));
}
#endif
