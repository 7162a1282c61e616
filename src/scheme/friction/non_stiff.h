/* Where friction is not stiff, forward Euler serves:

     h w_i -= (2i + 1) (drag u_b + diffusion sum_j C_ij w_j).

   The step of relaxation.h would come to nearly the same there, at many times the cost, and the two agree in a steady
   flow. */
#pragma once

#include "physics/friction/quadratic_drag.h"
#include "physics/vertical/column.h"
#include "scheme/friction/cell_mean.h"
#include "scheme/friction/columns.h"

/* The impulses are taken over the stage, and act on the conserved variables. */
typedef struct {
  Real diffusion; /* dt nu / (gamma d) */
  Real drag;      /* dt tau_b / (gamma u_b) */
} Impulses;

/* Returns the momentum q of a mode that had the velocity w, after it has decayed at the rate `decay` / dt: by forward
   Euler, and by backward Euler for any decay beyond what that can bear. The depth is that before the stage. */
INLINE Real AfterDecay(Real decay, Real old, Real w, Real q)
{
  const Real forward = Min(decay, Splat(NON_STIFF_DECAY)), kept = 1 / (1 + (decay - forward));

  return kept * (q - forward * old * w);
}

/* The depth is that after the stage. */
INLINE Mask IsNonStiff(int n, Impulses impulses, Real h)
{
  const Real decay = DragTrace(n) * impulses.drag;

  return Less(n > 0 ? DiffusionTrace(n) * impulses.diffusion + decay : decay, NON_STIFF_DECAY * h);
}

INLINE Impulses LinearImpulses(double dt, LinearStress law, Real inverse_gamma, Real inverse_gamma2, Real inverse_h)
{
  const Real nu_dt = dt * law.viscosity;

  return (Impulses){nu_dt * inverse_h * inverse_gamma2, nu_dt * inverse_gamma / law.slip_length};
}

/* The step of a linear stress takes the old velocities w, which it overwrites, and slows the momentum q. */
INLINE void StepLinearStress(int n, Impulses impulses, const CellMeanCorrection *correction, Profile *w, Profile *q)
{
  UNROLL
  for (int c = 0; c < 2; c++) {
    Real bed = EmptySum();

    UNROLL
    for (int m = 0; m <= n; m++) {
      w->mode[c][m] -= correction->shift.mode[c][m];
      bed += w->mode[c][m];
      w->mode[c][m] -= correction->shift.mode[c][m];
    }
    ColumnStep(n, impulses.diffusion * (1 + correction->stretch), impulses.drag * bed, w->mode[c], q->mode[c]);
  }
}

/* A quadratic drag must also be weak at the new speed, that of q / h. Here and below, dt is over gamma. */
INLINE Mask IsWeakDrag(int n, const Metric *metric, Real dt, Real c_f, Real h, const Profile *q)
{
  const Real most = NON_STIFF_DRAG * (h * h);

  return Less((dt * c_f) * (dt * c_f) * DotMeans(metric, MeanOf(n, q), MeanOf(n, q)), most * most);
}

/* `speed` is that of the mean of w, and `least` is that of Mixing(). */
INLINE Impulses DragImpulses(int n, const Metric *metric, Real dt, Real c_f, Real speed, Real least, const Profile *w)
{
  const QuadraticDrag drag = SplitDrag(c_f, ShearCompliance(n));

  return (Impulses){dt * Mixing(&drag, speed, least), dt * drag.bed * (n > 0 ? BottomSpeed(n, metric, w) : speed)};
}

INLINE void StepQuadraticDrag(int n, Impulses impulses, const Profile *w, Profile *q)
{
  UNROLL
  for (int c = 0; c < 2; c++)
    ColumnStep(n, impulses.diffusion, impulses.drag * ColumnBottom(false, n, w->mode[c]), w->mode[c], q->mode[c]);
}
