/* Voellmy's law (Voellmy 1955):  tau_b = mu g_n d + (g / xi) |u_m|^2  */
#pragma once

#include "physics/friction/law.h"

enum { VOELLMY_MU, VOELLMY_XI };

static inline Real VoellmyYield(const Real parameter[])
{
  return parameter[VOELLMY_MU];
}

static inline Real VoellmyDrag(double g, const Real parameter[], Real d)
{
  (void)d;
  return g / parameter[VOELLMY_XI];
}

static const FrictionLaw law_voellmy =
    FRICTION_LAW("voellmy", GRANULAR(VoellmyYield), QUADRATIC_DRAG(VoellmyDrag),
                 {.key = "mu", .range = NON_NEGATIVE, .usual = {0, 1.5, "0.1 to 0.8", NULL, IF_ANGLE}},
                 {.key   = "xi",
                  .range = POSITIVE,
                  .usual = {10, INFINITY, "100 to 4000 m/s^2", "the drag coefficient g/xi, or mu?", NULL}});
