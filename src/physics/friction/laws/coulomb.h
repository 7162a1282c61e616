/* Coulomb friction, as in the model of Savage and Hutter (1989):  tau_b = mu g_n d  */
#pragma once

#include "physics/friction/law.h"

enum { COULOMB_MU };

static inline Real CoulombYield(const Real parameter[])
{
  return parameter[COULOMB_MU];
}

static const FrictionLaw law_coulomb =
    FRICTION_LAW("coulomb", GRANULAR(CoulombYield), NO_STRESS,
                 {.key = "mu", .range = NON_NEGATIVE, .usual = {0, 1.5, "0.1 to 0.8", NULL, IF_ANGLE}});
