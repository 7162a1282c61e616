/* Steady flow of even depth d down a plane, where friction balances gravity (Chow 1959):

     tau_b = a d,    sigma(zeta) = tau_b (1 - zeta),    a = g sin(theta) - mu g_n.

   Inlets and outlets take their speed and profile from it. S is the ShearCompliance() of the profile. */
#pragma once

#include "physics/friction/quadratic_drag.h"
#include "physics/friction/uniform_speed.h"

/* UniformSpeed() with the yield stress, where gravity is g_n normal to the plane and g_n `slope` along it. Of the two
   speeds that a law which weakens may have, this is the faster and stable one. */
static inline double UniformSpeedOnSlope(Friction friction, double g, const double parameter[], double S, double d,
                                         double g_n, double slope)
{
  double speed = INFINITY;

  for (int k = 0; k < (friction.weakens ? 32 : 1); k++) {
    const double mu = friction.yields ? MovingYieldCoefficient(friction, parameter, g_n * d, speed) : 0;

    speed = UniformSpeed(friction, g, parameter, S, d, g_n * fmax(slope - mu, 0));
  }
  return speed;
}

/* The conveyance goes with the discharge at a given slope. Where the law sets no speed, it goes with d^(5/3). */
static inline double Conveyance(Friction friction, double g, const double parameter[], double d)
{
  return d * (HasUniformSpeed(friction) ? UniformSpeed(friction, g, parameter, 1.0 / 3, d, 1) : d * InverseCubeRoot(d));
}

/* Returns the m with which the speed of uniform flow goes as d^m, about a depth of 1 m. For a law that is no power of
   the depth, its lengths are taken as a centimetre. */
static inline double SpeedExponent(Friction friction, double g)
{
  double parameter[MAX_FRICTION_PARAMETERS];

  for (int p = 0; p < MAX_FRICTION_PARAMETERS; p++) parameter[p] = 0.01;
  return log(Conveyance(friction, g, parameter, 2) / Conveyance(friction, g, parameter, 0.5)) / log(4) - 1;
}

/* (u_m - u_b) / u_m */
static inline double UniformShear(Friction friction, double g, const double parameter[], double S, double d)
{
  switch (friction.form) {
  case STRESS_LINEAR: {
    const LinearStress law = LinearStressOf(friction, parameter);

    return S > 0 && law.viscosity > 0 ? S * d / (law.slip_length + S * d) : 0;
  }
  case STRESS_QUADRATIC: return 1 - SplitDrag(DragCoefficient(friction, g, parameter, d), S).bed_share;
  case STRESS_SHEAR_THINNING: return 1;
  case STRESS_NONE: break;
  }
  return 0;
}

/* The profile has a mean of 1 and no slip. It is Bagnold's, or the parabola of an even viscosity. */
static inline double UniformProfile(Friction friction, double zeta)
{
  switch (friction.form) {
  case STRESS_SHEAR_THINNING: return 5.0 / 3 * (1 - (1 - zeta) * sqrt(1 - zeta));
  case STRESS_LINEAR:
  case STRESS_QUADRATIC:
  case STRESS_NONE: break;
  }
  return zeta * (3 - 1.5 * zeta);
}
