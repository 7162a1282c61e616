/* The velocity profile of a vector of water columns. A file compiled with SWME_ORDER defined gets that order as a
   constant, and unrolled loops; without it the order is read at run time. */
#pragma once

#include "base/simd.h"
#include "physics/basis.h"

#if defined(SWME_ORDER)
  #define UNROLL _Pragma("GCC unroll 16")
  #define ORDER(basis) ((void)(basis), SWME_ORDER)
enum { MODES = SWME_ORDER + 1 };
#else
  #define UNROLL
  #define ORDER(basis) ((basis)->order)
enum { MODES = MAX_ORDER + 1 };
#endif

/* Legendre coefficients of the components normal and tangential to a face. Along x these are
   mode[NORMAL] = (u_m, alpha_1, ..., alpha_N) and mode[TANGENT] = (v_m, beta_1, ..., beta_N). */
enum { NORMAL, TANGENT };
typedef struct {
  Real mode[2][MODES];
} Profile;
