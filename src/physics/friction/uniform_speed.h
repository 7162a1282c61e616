/* The mean speed at which the stress on a layer of depth d, without any yield stress, balances an acceleration a:
   tau_b = a d (Chow 1959). S is the ShearCompliance() of the profile. */
#pragma once

#include "physics/friction/friction.h"

static inline bool HasUniformSpeed(Friction friction)
{
  return friction.form == STRESS_LINEAR || friction.form == STRESS_QUADRATIC;
}

/* Infinite unless HasUniformSpeed() */
INLINE Real UniformSpeed(Friction friction, double g, const Real parameter[], double S, Real d, Real a)
{
  switch (friction.form) {
  case STRESS_LINEAR: {
    const LinearStress law = LinearStressOf(friction, parameter);

    return a * d * (Min(law.slip_length + S * d, Splat(1e30)) / Max(law.viscosity, Splat(1e-30))); /* kept finite */
  }
  case STRESS_QUADRATIC: return Sqrt(a * d / DragCoefficient(friction, g, parameter, d));
  case STRESS_NONE:
  case STRESS_SHEAR_THINNING: break;
  }
  return Splat(INFINITY);
}
