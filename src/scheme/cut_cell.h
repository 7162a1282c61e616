/* The balance of a cell that a wall cuts, with the volume fraction V and the apertures a. Its depth follows the finite
   volumes,

     V dh/dt = sum over the axes of (a_lower M_lower - a_upper M_upper) / dx.

   Its velocities follow the advective form of their equations. Along each axis the two halves of the cell count with
   the weights 2 a / (a_lower + a_upper). That is exact for uniform flow along a wall at any angle, makes the gradient
   of the pressure the adjoint of the divergence, as in summation by parts (Strand 1994), and never more than doubles a
   rate. The wall damps the mean velocity towards it, as the Riemann solver does at a mirror image. The method is swme's
   own.
 */
#pragma once

#include "physics/metric.h"
#include "scheme/thresholds.h"

typedef struct {
  Real mass[2][2]; /* a / V, of each face [axis][lower, upper] */
  Real half[2][2]; /* the weights for the velocities */
  Real normal[2];  /* of the wall, pointing into it; 0 if its parts cancel */
} CutWeights;

INLINE CutWeights CutWeightsOf(Real volume_fraction, const Real aperture[2][2], const double spacing[2])
{
  const Real x = (aperture[0][0] - aperture[0][1]) * spacing[1], y = (aperture[1][0] - aperture[1][1]) * spacing[0];
  const Real length = Sqrt(x * x + y * y), inverse_length = Where(Greater(length, Splat(0)), 1 / length);
  CutWeights weights = {.normal = {x * inverse_length, y * inverse_length}};

  for (int face = 0; face < 4; face++) {
    const Real *a = aperture[face / 2], own = a[face % 2];

    weights.mass[face / 2][face % 2] = own / volume_fraction;
    weights.half[face / 2][face % 2] = Where(Greater(own, Splat(0)), 2 * own / (a[0] + a[1]));
  }
  return weights;
}

/* The weights may double a rate. A whole cell beside a cut one damps most of that, but in a gap there is none, and a
   step of one stage has no room to spare. This is the speed of the fastest wave that it then allows for. */
INLINE Real WaveInGap(Real in_gap, Real wave, Real u)
{
  return wave + (GAP_CELERITY * in_gap) * (wave - Abs(u));
}

/* The flux that gives that balance in a whole cell. `carried` is the cell's own velocity w, which the mass flux carries
   before and after it is weighted, and `own` the rest of the flux on the wall. */
INLINE Real CutFlux(Real half, Real flux, Real own, Real carried, Real mass, Real weighted_mass)
{
  return (own + carried * weighted_mass) + half * ((flux - own) - carried * mass);
}

/* The speed at which the wall damps the shear towards it, whose extent is `spread`. Gravity waves do not carry that
   shear, and their speed would wipe out the helix of a bend in the cells beside its walls. A lateral viscosity adds the
   normal stress across half a cell. */
INLINE Real ShearDamping(Real mean, Real spread, Real nu_over_dx)
{
  return Abs(mean) + spread + 4 * nu_over_dx;
}

/* CutFlux() for the pressure, which has the part `inner` within the half of the cell */
INLINE Real CutPressure(Real half, Real pressure, Real inner)
{
  return half * pressure + (half - 1) * inner;
}

/* Wall reaction. Where the surface falls towards the wall, the wall bears that part of the weight; damping alone would
   let a thin film run into it for ever. This gives the part of the `fall` that is to be taken away along the normal. It
   fades out where the fall is small against h / dx: in deep water the damping is enough, and a fall turns the flow
   round a bend. */
INLINE Real FallIntoWall(const Metric *metric, const Real fall[2], const Real n[2], Real h_over_dx)
{
  const Real into = MetricTimes(metric, n, 0) * fall[0] + MetricTimes(metric, n, 1) * fall[1];

  return Where(Greater(into, Splat(0)),
               Min(into / (RESOLVED_CHANGE * h_over_dx), Splat(1)) * into / MetricOfDirection(metric, n));
}

/* Filling limiter. The share that counts of a stage's change of velocity, in a cell that ends at the depth h. Without
   it a cell that fills through a narrow face would end faster than the water that fills it. `inflow` is the depth that
   would have come in under the weights of the velocities. */
INLINE Real FillingShare(Real h, Real inflow)
{
  return Select(Greater(inflow, h), h / inflow, Splat(1));
}
