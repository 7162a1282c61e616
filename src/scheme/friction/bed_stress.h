/* The stress of a moving flow on the bed, over the density, as physics/friction/ defines it and the steps of friction
   apply it. Erosion and the output both take it from here. */
#pragma once

#include "physics/friction/quadratic_drag.h"
#include "physics/friction/shear_thinning.h"
#include "scheme/friction/columns.h"

/* The moments or layers 0..n of a column, and all else that its stress depends on */
typedef struct {
  bool        layered;
  int         n;
  const Real *w[2], *parameter;
  Metric      metric;
  Mean        mean;
  Real        speed, d;      /* of the mean; and the depth normal to the bed */
  Real        g_n, cohesion; /* under a yield stress; the second over the density */
  Real        c_f, least;    /* under a quadratic drag; the second as for Mixing() */
} BedColumn;

/* The horizontal parts of two vectors along the bed */
typedef struct {
  Mean velocity, stress;
} BedFlow;

/* tau_0 + mu g_n d */
INLINE Real YieldStress(Friction friction, const Real parameter[], Real cohesion, Real g_n_d, Real speed)
{
  return cohesion + MovingYieldCoefficient(friction, parameter, g_n_d, speed) * g_n_d;
}

INLINE Mean ScaleMean(Real factor, Mean mean)
{
  return (Mean){{factor * mean.w[0], factor * mean.w[1]}};
}

/* nu u_b / lambda; without slip, or where the profile meets the condition exactly, (nu / d) du/dzeta. A straight
   profile has the slope of mid-depth, where the stress is half that on the bed. */
INLINE void OfLinearStress(const Scheme *scheme, const BedColumn *c, BedFlow *bed)
{
  const LinearStress law = LinearStressOf(scheme->friction, c->parameter);
  const Real         nu = law.viscosity, lambda = law.slip_length;
  const Mask         slips = scheme->model.type == MODEL_MOMENTS ? Greater(lambda, Splat(0)) : NoLanes();

  for (int axis = 0; axis < 2; axis++) {
    const Real bottom = bed->velocity.w[axis];
    Real       shear  = Splat(0);

    if (c->layered) {
      const Real half_layer = c->d / (3.0 * (c->n + 1));

      bed->stress.w[axis]   = nu * bottom / (lambda + half_layer);
      bed->velocity.w[axis] = bottom / (1 + half_layer / lambda);
      continue;
    }
    for (int j = 1; j <= c->n; j++) shear -= j * (j + 1.0) * c->w[axis][j];
    bed->stress.w[axis] = Select(slips, nu * bottom / lambda, nu / c->d * (c->n == 1 ? 2.0 : 1.0) * shear);
  }
}

INLINE void OfQuadraticDrag(const BedColumn *c, BedFlow *bed)
{
  const QuadraticDrag drag = SplitDrag(c->c_f, ShearCompliance(c->layered ? 2 : c->n));
  Real                slip = c->layered || c->n > 0 ? SpeedOf(&c->metric, bed->velocity) : c->speed;

  if (c->layered) {
    const Real bottom = slip;

    slip          = SlipUnderLayers(c->n, &drag, Mixing(&drag, c->speed, c->least), bottom);
    bed->velocity = ScaleMean(Where(Greater(bottom, Splat(0)), slip / bottom), bed->velocity);
  }
  bed->stress = ScaleMean(drag.bed * slip, bed->velocity);
}

/* Under layers, which do not slip, the ColumnBottom() is a third of a layer's shear. */
INLINE void OfShearThinning(const Scheme *scheme, const BedColumn *c, BedFlow *bed)
{
  const ShearThinning law    = ShearThinningOf(scheme->friction, c->parameter, c->g_n, c->d);
  const Real          bottom = SpeedOf(&c->metric, bed->velocity);
  const double        shear  = 3.0 * (c->n + 1);

  bed->stress =
      ScaleMean(c->layered ? shear * ThinningViscosity(&law, 1, shear * bottom) : ThinningDrag(&law, c->n, bottom),
                bed->velocity);
  if (c->layered) bed->velocity = (Mean){{Splat(0), Splat(0)}};
}

INLINE BedFlow WithoutYield(const Scheme *scheme, const BedColumn *c)
{
  BedFlow bed = {.velocity = {{ColumnBottom(c->layered, c->n, c->w[0]), ColumnBottom(c->layered, c->n, c->w[1])}}};

  switch (scheme->friction.form) {
  case STRESS_LINEAR: OfLinearStress(scheme, c, &bed); break;
  case STRESS_QUADRATIC: OfQuadraticDrag(c, &bed); break;
  case STRESS_SHEAR_THINNING: OfShearThinning(scheme, c, &bed); break;
  case STRESS_NONE: break;
  }
  return bed;
}

INLINE Real YieldOfColumn(Friction friction, const BedColumn *c)
{
  return friction.yields ? YieldStress(friction, c->parameter, c->cohesion, c->g_n * c->d, c->speed) : Splat(0);
}

INLINE BedFlow BedFlowOf(const Scheme *scheme, const BedColumn *c)
{
  BedFlow bed = WithoutYield(scheme, c);

  if (!scheme->friction.yields) return bed;
  const Real share = Where(Greater(c->speed, Splat(0)), YieldOfColumn(scheme->friction, c) / c->speed);
  for (int axis = 0; axis < 2; axis++) bed.stress.w[axis] += share * c->mean.w[axis];
  return bed;
}

/* The size of the stress at order 0, where all its parts point one way, and so it needs no root */
INLINE Real StressOfPlug(const Scheme *scheme, BedColumn c)
{
  const Real across = Splat(0);

  c.metric = CartesianMetric();
  c.w[0]   = &c.speed;
  c.w[1]   = &across;
  return WithoutYield(scheme, &c).stress.w[0] + YieldOfColumn(scheme->friction, &c);
}
