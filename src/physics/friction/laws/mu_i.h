/* The mu(I) rheology (Jop, Forterre and Pouliquen 2006), with grains of diameter D at the solid fraction Phi:

     sigma = mu(I) g_n d (1 - zeta),    mu(I) = mu_s + (mu_2 - mu_s) I / (I_0 + I),
     I = D |du/dzeta| / (d sqrt(Phi g_n d (1 - zeta)))

   Its mu_s acts as Coulomb friction does, which is exact wherever the shear points along the mean flow. */
#pragma once

#include "physics/friction/law.h"

enum { MU_I_STATIC, MU_I_LIMIT, MU_I_I0, MU_I_DIAMETER, MU_I_SOLID_FRACTION };

static inline Real MuIYield(const Real parameter[])
{
  return parameter[MU_I_STATIC];
}

/* The shear is that of I = I_0 on the bed, and never quite 0, so that it can be divided by. */
static inline ShearThinning MuIStress(const Real parameter[], Real g_n, Real d)
{
  const Real shear = parameter[MU_I_I0] * d * Sqrt(parameter[MU_I_SOLID_FRACTION] * g_n * d) / parameter[MU_I_DIAMETER];

  return (ShearThinning){(parameter[MU_I_LIMIT] - parameter[MU_I_STATIC]) * g_n * d, Max(shear, Splat(1e-100))};
}

static const FrictionLaw law_mu_i = FRICTION_LAW(
    "mu-i", GRANULAR(MuIYield), SHEAR_THINNING(MuIStress),
    {.key = "mu_s", .range = NON_NEGATIVE, .usual = {0, 1.5, "0.2 to 0.7", NULL, IF_ANGLE}},
    {.key      = "mu_2",
     .range    = NON_NEGATIVE,
     .usual    = {0, 2.5, "0.4 to 1", NULL, IF_ANGLE},
     .at_least = "mu_s",
     .because  = "friction rises with the shear"},
    {.key = "i0", .range = POSITIVE},
    {.key = "grain_diameter", .range = POSITIVE, .usual = {0, 0.4, "0.0001 to 0.2 m", NULL, "in millimetres?"}},
    {.key   = "solid_fraction",
     .range = FRACTION,
     .usual = {0.15, 1, "0.4 to 0.7", "the concentration of a suspension? This law is for dense flows", NULL}});
