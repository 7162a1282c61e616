/* The quadratic drag of Manning, Chezy and Voellmy. */
#pragma once

#include "physics/quadratic_drag.h"
#include "scheme/relaxation.h"

/* The depth mean of a profile, and its true speed */
typedef struct {
  Real w[2], speed;
} Mean;

INLINE Mean MeanOf(int n, const Ground *ground, const Profile *p)
{
  const Real u = ColumnMean(LAYERED, n, p->mode[0]), v = ColumnMean(LAYERED, n, p->mode[1]);

  return (Mean){{u, v}, TrueSpeed(ground, u, v)};
}

INLINE Real BottomSpeed(int n, const Columns *cells)
{
  return TrueSpeed(&cells->ground, ColumnBottom(LAYERED, n, cells->w.mode[0]),
                   ColumnBottom(LAYERED, n, cells->w.mode[1]));
}

/* |u_b| */
INLINE Real SlipSpeed(int n, const QuadraticDrag *drag, const Mean *mean, const Columns *cells)
{
  return LAYERED ? SlipUnderLayers(n, drag, mean->speed, BottomSpeed(n, cells)) : BottomSpeed(n, cells);
}

/* The drag is made linear at the old speeds. Where it would undo a good part of the speed within the step, those would
   make the steps swing, and give way to the speeds of backward Euler. The two agree in a steady flow. */
INLINE void QuadraticFriction(const Scheme *scheme, const Stage *stage, const Real parameter[], const Mean *old,
                              Real speed_after, Columns *cells)
{
  const int           n        = LastLine(scheme);
  const ColumnKind    kind     = LAYERED ? COLUMN_LAYERS : COLUMN_WEAK;
  const Real          c_f      = DragCoefficient(scheme->friction, scheme->g, parameter, cells->old);
  const Real          k        = stage->dt * c_f * cells->inverse_d;
  const QuadraticDrag drag     = SplitDrag(c_f, ShearCompliance(LAYERED ? 2 : n));
  const Real          implicit = SolveQuadraticDrag(k, speed_after), z = 4 * k * Max(old->speed, implicit);
  const Real          trust = 1 / (1 + (z * z) * (z * z));
  const Real          mean = implicit + trust * (old->speed - implicit), steady = drag.bed_share * implicit;
  const Real          bed = LAYERED || n > 0 ? steady + trust * (SlipSpeed(n, &drag, old, cells) - steady) : mean;
  Relaxation          relaxation;

  FactorUniform(scheme, kind, stage, cells, DragClosure(&drag, cells->old, mean, bed), Splat(0), &relaxation);
  Relax(scheme, kind, stage, &relaxation, NULL, cells);
}
