/* The depth-averaged k-epsilon model of Rastogi and Rodi (1978), fed by the resolved profile. With D/Dt along the mean
   flow, and nu_t = c_mu k^2 / eps,

     Dk/Dt   = div(h nu_t grad k / sigma_k) / h + P + sum P_i - eps,
     Deps/Dt = div(h nu_t grad eps / sigma_eps) / h + (c_1 P - c_2 eps) eps / k + c_2 sum P_i omega_i.

   P is the power of the resolved shear: nu_t S^2, and what friction takes from the profile beyond the c_f |u_m|^3 / d
   of uniform flow. The P_i are made on scales that the grid does not see, at the bed, at a wall and in a bore. Each
   alone would bring eps / k to its own frequency omega_i. For the bed that is the term of Rastogi and Rodi, with the
   3.83 that gives nu_t = 0.41 u_* d / 6 in place of their 3.6. */
#pragma once

#include "physics/bore.h"

/* Launder and Spalding (1974) */
static const double C_MU = 0.09, C_1 = 1.44, C_2 = 1.92, SIGMA_K = 1, SIGMA_EPSILON = 1.3;
static const double ROOT_C_MU = 0.3;

typedef struct {
  Real k, epsilon;
} KEpsilon;

INLINE Real EddyViscosity(KEpsilon t)
{
  return Where(Greater(t.epsilon, Splat(0)), C_MU * (t.k * t.k) / t.epsilon);
}

/* The vertical viscosity over the depth. It is nu_t, but the bed and the surface leave no room for longer eddies than
   those of uniform flow, where nu = eddy |u_m| d and k^2 = eddy c_f |u_m|^4 / c_mu. */
INLINE Real VerticalMixing(Real nu_t, Real k, Real inverse_d, Real c_f, Real eddy)
{
  return Min(nu_t * inverse_d, Sqrt(k * eddy * Sqrt(C_MU * eddy / c_f)));
}

/* P_i and omega_i */
typedef struct {
  Real power, frequency;
} Production;

/* Returns the production whose equilibrium has the given viscosity. */
INLINE Production ProductionOf(Real power, Real viscosity)
{
  return (Production){power, Where(Greater(viscosity, Splat(0)), Sqrt(C_MU * power / viscosity))};
}

INLINE KEpsilon Equilibrium(Production p)
{
  return (KEpsilon){Where(Greater(p.frequency, Splat(0)), p.power / p.frequency), p.power};
}

/* The bore destroys D > 0 on a unit of area, and has the viscosity of bore.h. */
INLINE Production BoreProduction(Real D, Real inverse_d)
{
  return (Production){D * inverse_d, ROOT_C_MU * BoreMixing(D) * inverse_d};
}

/* Durbin's (1996) bound nu_t <= k / (sqrt(3) S) keeps the normal stresses positive. This is the square of its least
   eps. */
INLINE Real LeastSquaredEpsilon(Real k, Real strain2)
{
  return (3 * C_MU * C_MU) * strain2 * (k * k);
}
