/* Where friction is not stiff, forward Euler serves:

     h w_i -= (2i + 1) (drag u_b + diffusion sum_j C_ij w_j).

   The step of relaxation.h would come to nearly the same there, at many times the cost, and the two agree in a steady
   flow. */
#pragma once

#include "physics/vertical/column.h"
#include "scheme/thresholds.h"

/* Over the stage, and for the conserved variables */
typedef struct {
  Real diffusion; /* dt nu / (gamma d) */
  Real drag;      /* dt tau_b / (gamma u_b) */
} Impulses;

/* The momentum q of a mode that had the velocity w, after it has decayed at the rate `decay` / dt: by forward Euler,
   and by backward Euler for any decay beyond what that can bear. The depths are those before the stage and after it. */
INLINE Real AfterDecay(Real decay, Real old, Real h, Real w, Real q)
{
  const Real forward = Min(decay, Splat(NON_STIFF_DECAY)), kept = 1 / (1 + (decay - forward));

  return kept * (q - forward * Min(old, h * (1 / FILLING_SHARE)) * w);
}

/* From the depths before the stage and after it. A cell that is only now filling is always stiff. */
INLINE Mask IsNonStiff(int n, Impulses impulses, Real old, Real h)
{
  const Real decay = DragTrace(n) * impulses.drag;

  return Less(n > 0 ? DiffusionTrace(n) * impulses.diffusion + decay : decay, NON_STIFF_DECAY * h) &
         Less(FILLING_SHARE * h, old);
}
