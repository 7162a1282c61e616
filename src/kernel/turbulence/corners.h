/* Applies scheme/turbulence/lateral_stress.h to a row of corners. Corner i lies between the cells i - 1 and i. */
#pragma once

#include "kernel/access.h"
#include "scheme/turbulence/lateral_stress.h"

/* `south` and `north` point to the eastern two of the four values. */
INLINE Quad GetQuad(const double *south, const double *north, int variable)
{
  return (Quad){{{Get(south - 1, variable), Get(south, variable)}, {Get(north - 1, variable), Get(north, variable)}}};
}

INLINE Real InverseMass(const Scheme *scheme, const double *cell)
{
  return Get(cell, CELL_INVERSE_DEPTH) * GetMetric(scheme, cell).inverse_gamma2;
}

INLINE Corner GetCorner(const Scheme *scheme, const double *south, const double *north)
{
  const Mask at_barrier = scheme->patch->barrier[0] || IsSubgrid(scheme)
                              ? IsParted(scheme, south, 0) | IsParted(scheme, north, 0) |
                                    IsParted(scheme, north - 1, 1) | IsParted(scheme, north, 1)
                              : NoLanes();
  Corner     corner     = CornerOf(scheme, GetQuad(south, north, CELL_DEPTH), at_barrier);

  if (!All(IsSubmerged(&corner))) LeaveOutDryCells(scheme, GetQuad(south, north, CELL_KIND), &corner);
  return corner;
}

INLINE ViscousCorner GetViscousCorner(const Scheme *scheme, const Corner *corner, const double *south,
                                      const double *north)
{
  const Real weight =
      scheme->patch->volume_fraction
          ? WeightOfCutCorner(corner, GetQuad(south, north, CELL_VOLUME_FRACTION),
                              GetQuad(south, north, CELL_APERTURE_X), GetQuad(south, north, CELL_APERTURE_Y))
          : Splat(1);
  const Quad inverse_mass = {{{InverseMass(scheme, south - 1), InverseMass(scheme, south)},
                              {InverseMass(scheme, north - 1), InverseMass(scheme, north)}}};

  return ViscousCornerOf(corner, weight, inverse_mass, GetQuad(south, north, CELL_VISCOSITY));
}

/* Part 0 is the shear stress on a mode. Parts 1 and 2 are what is added to the normal stress along x and y. */
INLINE int CornerVariable(int n, int part, int mode)
{
  return CORNER_STRESS + part * (n + 1) + mode;
}

INLINE void PutCorner(const Scheme *scheme, const Corner *corner, const double *south, const double *north,
                      double *buffer)
{
  const int           n       = HighestMode(scheme);
  const ViscousCorner viscous = GetViscousCorner(scheme, corner, south, north);
  const Metric metric  = IsTerrain(scheme) ? MetricOfSlope(MeanOfWetCells(corner, GetQuad(south, north, CELL_SLOPE_X)),
                                                           MeanOfWetCells(corner, GetQuad(south, north, CELL_SLOPE_Y)))
                                           : CartesianMetric();
  Real         strain2 = EmptySum();

  UNROLL
  for (int m = 0; m <= n; m++) {
    const Quad         u      = GetQuad(south, north, ModeVariable(CELL_VELOCITY, n, 0, 0, m));
    const Quad         v      = GetQuad(south, north, ModeVariable(CELL_VELOCITY, n, 0, 1, m));
    const CornerStress stress = StressAtCorner(corner, &metric, viscous.mu, u, v);

    Put(buffer, CornerVariable(n, 0, m), stress.shear);
    for (int axis = 0; IsTerrain(scheme) && axis < 2; axis++)
      Put(buffer, CornerVariable(n, 1 + axis, m), stress.normal[axis]);
    strain2 += stress.strain2 * (1.0 / (LAYERED ? n + 1 : 2 * m + 1));
  }
  Put(buffer, CORNER_DEPTH, viscous.depth);
  Put(buffer, CORNER_STRAIN, viscous.depth * strain2);
}

/* This fills the corners 0..count between two rows of cells. */
PASS void StressCorners(const Scheme *restrict scheme, const double *south, const double *north, int count,
                        double *restrict buffer)
{
  for (int i = 0; i <= count; i += LANES) {
    const Corner corner = GetCorner(scheme, south + i, north + i);

    if (Any(corner.stressed)) PutCorner(scheme, &corner, south + i, north + i, buffer + i);
    else ClearVariables(buffer + i, 0, CornerVariable(HighestMode(scheme), IsTerrain(scheme) ? 3 : 1, 0));
  }
}
