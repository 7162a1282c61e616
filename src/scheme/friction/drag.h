/* The implicit step of a quadratic drag (physics/friction/quadratic_drag.h). For the mean alone, backward Euler is

     |u| + dt (c_f / d) |u|^2 = |u_transported|.  */
#pragma once

#include "physics/friction/quadratic_drag.h"
#include "scheme/friction/relaxation.h"

/* |u_b| */
INLINE Real SlipSpeed(int n, const QuadraticDrag *drag, Real mixing, const Columns *cells)
{
  const Real bottom = BottomSpeed(n, &cells->metric, &cells->w);

  return LAYERED ? SlipUnderLayers(n, drag, mixing, bottom) : bottom;
}

/* The drag is made linear at the old speeds. Where it would undo a good part of the speed within the step, those would
   make the steps swing, and give way to the speeds of backward Euler. The two agree in a steady flow. */
INLINE Real TrustInOld(Real old_decay, Real implicit_decay)
{
  const Real z = 4 * Max(old_decay, implicit_decay);

  return 1 / (1 + (z * z) * (z * z));
}

/* At order 0, this is dt times the rate of decay that RelaxMean() takes. */
INLINE Real DecayOfMean(FrictionStage stage, Real c_f, Real old_speed, const Columns *cells)
{
  const Real k = stage.dt * c_f * cells->inverse_d, speed_after = SpeedOf(&cells->metric, MeanOf(0, &cells->after));
  const Real old = k * old_speed, implicit = Sqrt(0.25 + k * speed_after) - 0.5; /* k SolveQuadraticDrag() */

  return implicit + TrustInOld(old, implicit) * (old - implicit);
}

/* The linear stress that stands for the drag on a profile in this stage. `least` is that of Mixing(). */
INLINE Closure LineariseDrag(int n, FrictionStage stage, Real c_f, Real old_speed, Real least, const Columns *cells)
{
  const Real k = stage.dt * c_f * cells->inverse_d, speed_after = SpeedOf(&cells->metric, MeanOf(n, &cells->after));
  const QuadraticDrag drag     = SplitDrag(c_f, ShearCompliance(LAYERED ? 2 : n));
  const Real          implicit = SolveQuadraticDrag(k, speed_after), trust = TrustInOld(k * old_speed, k * implicit);
  const Real          mean = implicit + trust * (old_speed - implicit), steady = drag.bed_share * implicit;
  const Real          bed = steady + trust * (SlipSpeed(n, &drag, Mixing(&drag, old_speed, least), cells) - steady);

  return DragClosure(&drag, cells->old, Mixing(&drag, mean, least), bed);
}

INLINE void DragOnProfile(const Scheme *scheme, FrictionStage stage, Closure closure, Columns *cells)
{
  const ColumnKind kind = LAYERED ? COLUMN_LAYERS : COLUMN_WEAK;
  Relaxation       relaxation;

  FactorUniform(scheme, kind, stage, cells, closure, Splat(0), &relaxation);
  Relax(scheme, kind, stage, &relaxation, NULL, cells);
}
