/* The turbulence of a bore or a hydraulic jump. With the rise dh of its surface and the fall du of the velocity across
   it, a unit of its length destroys the power

     g du dh^2 / 4

   over the density, at any strength and speed, as follows from its jump conditions. Where that amounts to D on a unit
   of area, the eddy viscosity is d D^(1/3) (Battjes 1975). */
#pragma once

#include "base/simd.h"

/* A bore breaks from a Froude number of 1.3, where it is 0.4 times as high as the water before it (Tissier et al.
   2012). */
static const double BREAKING_HEIGHT = 0.4;

INLINE Real BoreDissipation(double g, Real rise, Real slowing)
{
  return (0.25 * g) * (rise * rise) * Positive(slowing);
}

/* The share is 0 at that height, and 1 at twice it. A steep flank of a flow is no bore, so the height counts only as
   far as the jump conditions give it for the fall of the velocity. `depth` is that before the bore. */
INLINE Real BreakingShare(double g, Real rise, Real slowing, Real depth)
{
  const Real behind = depth + Abs(rise), height = slowing * Sqrt(2 * depth * behind / (g * (depth + behind)));

  return Min(Positive(Min(Abs(rise), height) / (BREAKING_HEIGHT * depth) - 1), Splat(1));
}

/* Returns nu / d, for D above 0. */
INLINE Real BoreMixing(Real D)
{
  const Real inverse_root = InverseCubeRoot(D);

  return D * (inverse_root * inverse_root);
}
