/* The velocity profile of a vector of water columns. A file compiled with SWME_ORDER defined gets that order as a
   constant; without it the order is read at run time. SWME_LAYERS makes room for layers. */
#pragma once

#include "base/simd.h"
#include "physics/vertical/basis.h"

#if defined(SWME_ORDER)
  #define ORDER(basis) ((void)(basis), SWME_ORDER)
enum { MODES = SWME_ORDER + 1, MOMENTS = MODES };
#else
  #define ORDER(basis) ((basis)->order)
  #if defined(SWME_LAYERS)
enum { MODES = MAX_LAYERS + 1, MOMENTS = MAX_ORDER + 1 };
  #else
enum { MODES = MAX_ORDER + 1, MOMENTS = MODES };
  #endif
#endif

#if defined(SWME_LAYERS)
  #define LAYERED true
#else
  #define LAYERED false
#endif

/* The components normal and tangential to a face, as Legendre coefficients or as layers. Along x the coefficients are
   mode[NORMAL] = (u_m, alpha_1, ..., alpha_N) and mode[TANGENT] = (v_m, beta_1, ..., beta_N). */
enum { NORMAL, TANGENT };
typedef struct {
  Real mode[2][MODES];
} Profile;

INLINE void ScaleProfile(int n, Real factor, Profile *p)
{
  UNROLL
  for (int c = 0; c < 2; c++) {
    UNROLL
    for (int m = 0; m <= n; m++) p->mode[c][m] *= factor;
  }
}
