/* The law of SamosAT (Sampl 2007), with R_s = |u_m|^2 / (g_n d):

     tau_b = mu (1 + R_0 / (R_0 + R_s)) g_n d + |u_m|^2 / (ln(d / R) / kappa + B)^2.

   The logarithm is at least 0, as the drag would otherwise be singular in a thin flow. The defaults are those that
   com1DFA uses for dense snow. */
#pragma once

#include "physics/friction/law.h"

enum { SAMOS_MU, SAMOS_R0, SAMOS_KAPPA, SAMOS_ROUGHNESS, SAMOS_B };

static inline Real SamosYield(const Real parameter[])
{
  return Select(Greater(parameter[SAMOS_R0], Splat(0)), 2 * parameter[SAMOS_MU], parameter[SAMOS_MU]);
}

static inline Real SamosMovingYield(const Real parameter[], Real g_n_d, Real speed)
{
  const Real slow = parameter[SAMOS_R0] * g_n_d;

  return parameter[SAMOS_MU] * (1 + Where(Greater(slow, Splat(0)), slow / (slow + speed * speed)));
}

static inline Real SamosDrag(double g, const Real parameter[], Real d)
{
  const Real kappa = parameter[SAMOS_KAPPA];
  const Real root  = kappa / (Log(Max(d / parameter[SAMOS_ROUGHNESS], Splat(1))) + kappa * parameter[SAMOS_B]);

  (void)g;
  return root * root;
}

static const FrictionLaw law_samos_at = {
    LAW_MEMBERS("samos-at", GRANULAR(SamosYield), QUADRATIC_DRAG(SamosDrag),
                {.key = "mu", .range = NON_NEGATIVE, .usual = {0, 1, "0.155 to 0.22", NULL, IF_ANGLE}},
                {.key = "r0", .range = NON_NEGATIVE, .fallback = "0.222"},
                {.key = "kappa", .range = POSITIVE, .fallback = "0.43"},
                {.key = "r", .range = POSITIVE, .usual = {0, 2, "0.05 m", NULL, "in centimetres?"}, .fallback = "0.05"},
                {.key = "b", .range = POSITIVE, .fallback = "4.13"}),
    .moving_yield = SamosMovingYield, .density = "200"};
