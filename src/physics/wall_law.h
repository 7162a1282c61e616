/* The friction of a wall on the flow at the distance y from it. Each moment or layer w decays as

     dw/dt = -p (tau_w / |u_m|) w,

   where p is the length of wall in a unit of area. Without slip, tau_w = nu |u_m| / y. At a rough wall,
   tau_w = c_w |u_m|^2 with the logarithmic law averaged over the width 2 y (Keulegan 1938). */
#pragma once

#include "physics/friction/laws/nikuradse.h"
#include "physics/k_epsilon.h"

typedef struct {
  Real density, distance; /* p and y */
  Real speed, drag;       /* |u_m|, and c_w at a rough wall */
} Wall;

/* Returns c_w. */
INLINE Real WallDrag(Real roughness, Real y)
{
  return NikuradseDrag(0, (const Real[]){[NIKURADSE_ROUGHNESS] = roughness}, 2 * y);
}

/* These two return dt times the rate of decay. */
INLINE Real RoughWallDecay(double dt, const Wall *wall)
{
  return dt * wall->density * (wall->drag * wall->speed);
}

INLINE Real NoSlipWallDecay(double dt, const Wall *wall, Real nu)
{
  return dt * wall->density * (nu / wall->distance);
}

INLINE Real WallFrictionVelocity(const Wall *wall)
{
  return Sqrt(wall->drag) * wall->speed;
}

/* The wall functions k = u_*^2 / sqrt(c_mu) and eps = u_*^3 / (0.41 y) of Launder and Spalding (1974) act as a source
   in the share 2 p y of the cell. */
INLINE Production WallProduction(Real u_star, Real p, Real y)
{
  return (Production){(2 / KARMAN) * p * (u_star * u_star * u_star), (ROOT_C_MU / KARMAN) * u_star / y};
}
