/* Real is a double, except in the copies of the kernel that are compiled with SWME_VECTOR. There it is a vector of
   doubles, one cell a lane, as wide as the instruction set. Every operation rounds as its scalar twin does, so results
   do not depend on the width. */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <string.h>
#if defined(SWME_VECTOR) && defined(__SSE2__)
  #include <immintrin.h>
#endif

#if !defined(SWME_VECTOR)
  #define LANES 1
#elif defined(__AVX512F__)
  #define LANES 8
  #define X86(operation) _mm512_##operation##_pd
#elif defined(__AVX2__)
  #define LANES 4
  #define X86(operation) _mm256_##operation##_pd
#elif defined(__SSE2__)
  #define LANES 2
  #define X86(operation) _mm_##operation##_pd
#else
  #define LANES 2
#endif

#define INLINE static inline __attribute__((always_inline))

/* The compiler then keeps its registers for this case. */
#define LIKELY(condition) __builtin_expect(condition, 1)

/* Lets the compiler and the static analyser rely on the condition, which is not checked. */
#define ASSUME(condition)                                                                                              \
  do {                                                                                                                 \
    if (!(condition)) __builtin_unreachable();                                                                         \
  } while (0)

/* For the loops over a profile, whose length is a constant in a file that is compiled for one order */
#if defined(SWME_ORDER)
  #define UNROLL _Pragma("GCC unroll 16")
#else
  #define UNROLL
#endif

// clang-format off
#if LANES == 1
typedef double Real;
typedef int    Mask;
INLINE Real Splat(double a)                { return a; }
INLINE Mask Less(Real a, Real b)           { return a < b; }
INLINE Mask Not(Mask m)                    { return !m; }
INLINE bool Any(Mask m)                    { return m; }
INLINE bool All(Mask m)                    { return m; }
INLINE Real Select(Mask m, Real a, Real b) { return m ? a : b; }
INLINE Real Abs(Real a)                    { return fabs(a); }
INLINE Real Sqrt(Real a)                   { return sqrt(a); }
INLINE Real TimesSign(Real a, Real b)      { return a * copysign(1, b); }
#else
typedef double    Real __attribute__((vector_size(8 * LANES)));
typedef long long Bits __attribute__((vector_size(8 * LANES)));
INLINE Real Splat(double a)                { return a - (Real){0}; }
  #if defined(X86) /* as integers, GCC would build these constants anew in every loop */
INLINE Real Abs(Real a)                    { return X86(andnot)(Splat(-0.0), a); }
INLINE Real TimesSign(Real a, Real b)      { return X86(xor)(a, X86(and)(b, Splat(-0.0))); }
  #else
INLINE Real Abs(Real a)                    { return (Real)((Bits)a & ~(Bits)Splat(-0.0)); }
INLINE Real TimesSign(Real a, Real b)      { return (Real)((Bits)a ^ ((Bits)b & (Bits)Splat(-0.0))); }
  #endif
  #if LANES == 8
typedef __mmask8 Mask;
INLINE Mask Less(Real a, Real b)           { return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ); }
INLINE Mask Not(Mask m)                    { return (Mask)~m; }
INLINE bool Any(Mask m)                    { return m != 0; }
INLINE bool All(Mask m)                    { return _kortestc_mask8_u8(m, m); }
INLINE Real Select(Mask m, Real a, Real b) { return _mm512_mask_blend_pd(m, b, a); }
  #else
typedef Bits Mask;
    #if LANES == 2 && defined(X86) /* GCC 12 can crash on the generic comparison here */
INLINE Mask Less(Real a, Real b)           { return (Mask)_mm_cmplt_pd(a, b); }
    #else
INLINE Mask Less(Real a, Real b)           { return (Mask)(a < b); }
    #endif
INLINE Mask Not(Mask m)                    { return ~m; }
INLINE Real Select(Mask m, Real a, Real b) { return (Real)((m & (Bits)a) | (~m & (Bits)b)); }
    #if defined(X86)
INLINE bool Any(Mask m)                    { return X86(movemask)((Real)m) != 0; }
INLINE bool All(Mask m)                    { return X86(movemask)((Real)m) == (1 << LANES) - 1; }
    #else
INLINE bool Any(Mask m)                    { return (m[0] | m[1]) != 0; }
INLINE bool All(Mask m)                    { return (m[0] & m[1]) != 0; }
    #endif
  #endif
  #if defined(X86)
INLINE Real Sqrt(Real a)                   { return X86(sqrt)(a); }
  #else
INLINE Real Sqrt(Real a)                   { return (Real){sqrt(a[0]), sqrt(a[1])}; }
  #endif
#endif

/* Both give b if either argument is NaN. */
#if defined(X86)
INLINE Real Min(Real a, Real b) { return X86(min)(a, b); }
INLINE Real Max(Real a, Real b) { return X86(max)(a, b); }
#else
INLINE Real Min(Real a, Real b) { return Select(Less(a, b), a, b); }
INLINE Real Max(Real a, Real b) { return Select(Less(b, a), a, b); }
#endif

INLINE Mask NoLanes(void)              { return (Mask){0}; }
INLINE Mask AllLanes(void)             { return Not(NoLanes()); }
INLINE Mask Greater(Real a, Real b)    { return Less(b, a); }
INLINE Real Positive(Real a)           { return Max(a, Splat(0)); }
INLINE Real Negative(Real a)           { return Min(a, Splat(0)); }
INLINE Real Where(Mask m, Real a)      { return Select(m, a, Splat(0)); }
// clang-format on

/* The start of a sum: the compiler may leave out the addition of -0, but not that of +0. */
INLINE Real EmptySum(void)
{
  return Splat(-0.0);
}

#if LANES == 1
typedef Real Unaligned;
#else
typedef Real Unaligned __attribute__((aligned(8)));
#endif

INLINE Real Load(const double *p)
{
  return *(const Unaligned *)p;
}

INLINE Real LoadBytes(const unsigned char *p)
{
#if LANES == 8
  return _mm512_cvtepi64_pd(_mm512_cvtepu8_epi64(_mm_loadu_si64(p)));
#elif LANES == 4
  return _mm256_cvtepi32_pd(_mm_cvtepu8_epi32(_mm_loadu_si32(p)));
#elif LANES == 2
  return (Real){p[0], p[1]};
#else
  return *p;
#endif
}

INLINE void Store(double *p, Real a)
{
  *(Unaligned *)p = a;
}

INLINE double Lane(Real a, int lane)
{
  double lanes[LANES];

  Store(lanes, a);
  return lanes[lane];
}

/* To the nearest whole number, for |a| < 2^51 */
INLINE Real Round(Real a)
{
  return (a + 0x1.8p52) - 0x1.8p52;
}

/* The bits of each lane */
typedef unsigned long long Word __attribute__((vector_size(8 * LANES)));

/* a^(-1/3) for a normal number a > 0. A third of its bits, taken from a constant, is within 4%; two steps of fourth
   order then reach rounding. */
INLINE Real InverseCubeRoot(Real a)
{
  Word third;
  Real y;

  memcpy(&third, &a, sizeof a);
  third >>= 2;
  for (int shift = 2; shift <= 16; shift *= 2) third += third >> shift;
  third = 0x553ef0ff289dd796ULL - third;
  memcpy(&y, &third, sizeof y);
  for (int step = 0; step < 2; step++) {
    const Real e = 1 - (a * y) * (y * y);

    y += (y * e) * (1.0 / 3 + e * (2.0 / 9 + e * (14.0 / 81)));
  }
  return y;
}

/* The natural logarithm of a normal number a > 0; the C library's would round differently for vectors. With a = 2^e m
   and m within a factor sqrt(2) of 1, ln m = 2 atanh((m - 1) / (m + 1)), whose series reaches rounding in eleven terms.
 */
INLINE Real Log(Real a)
{
  const unsigned long long one = 0x3ff0000000000000ULL, root_of_half = 0x3fe6a09e667f3bcdULL;
  Word                     bits;
  Real                     e, m, series = Splat(0);

  memcpy(&bits, &a, sizeof a);
  bits += one - root_of_half;
  const Word exponent = bits >> 52 | 0x4330000000000000ULL, mantissa = (bits & 0x000fffffffffffffULL) + root_of_half;
  memcpy(&e, &exponent, sizeof e); /* 2^52 + 1023 + e */
  memcpy(&m, &mantissa, sizeof m);
  const Real s = (m - 1) / (m + 1);
#pragma GCC unroll 16
  for (int k = 21; k >= 1; k -= 2) series = series * (s * s) + 2.0 / k;
  return (e - (0x1p52 + 1023)) * 0.6931471805599453 + s * series;
}

/* One bit for each lane, the first lowest */
INLINE unsigned LaneBits(Mask m)
{
#if LANES == 1 || LANES == 8
  return m;
#elif defined(X86)
  return X86(movemask)((Real)m);
#else
  return (m[0] & 1) | (m[1] & 2);
#endif
}

/* These two touch no memory beyond the first `count` lanes, which another thread may own. */
INLINE Real LoadFirst(const double *p, int count)
{
  double lanes[LANES] = {0};

  if (count >= LANES) return Load(p);
  for (int k = 0; k < count; k++) lanes[k] = p[k];
  return Load(lanes);
}

INLINE void StoreFirst(double *p, int count, Real a)
{
  if (count >= LANES) Store(p, a);
  for (int k = 0; count < LANES && k < count; k++) p[k] = Lane(a, k);
}

/* True in the first `count` lanes. */
INLINE Mask FirstLanes(int count)
{
  static const double index[] = {0, 1, 2, 3, 4, 5, 6, 7};

  return Less(Load(index), Splat(count));
}
