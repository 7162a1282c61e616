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
  double mass[2][2]; /* a / V, of each face [axis][lower, upper] */
  double half[2][2]; /* the weights for the velocities */
  double normal[2];  /* of the wall, pointing into it; 0 if its parts cancel */
} CutWeights;

static inline CutWeights CutWeightsOf(double volume_fraction, const double aperture[2][2], const double spacing[2])
{
  const double x = (aperture[0][0] - aperture[0][1]) * spacing[1], y = (aperture[1][0] - aperture[1][1]) * spacing[0];
  const double length  = sqrt(x * x + y * y);
  CutWeights   weights = {.normal = {length > 0 ? x / length : 0, length > 0 ? y / length : 0}};

  for (int face = 0; face < 4; face++) {
    const double *a = aperture[face / 2], own = a[face % 2];

    weights.mass[face / 2][face % 2] = own / volume_fraction;
    weights.half[face / 2][face % 2] = own > 0 ? 2 * own / (a[0] + a[1]) : 0;
  }
  return weights;
}

/* The flux that gives that balance in a whole cell. `carried` is the cell's own velocity w, which the mass flux carries
   before and after it is weighted, and `own` the rest of the flux on the wall. */
static inline double CutFlux(double half, double flux, double own, double carried, double mass, double weighted_mass)
{
  return (own + carried * weighted_mass) + half * ((flux - own) - carried * mass);
}

/* The speed at which the wall damps the shear towards it, whose extent is `spread`. Gravity waves do not carry that
   shear, and their speed would wipe out the helix of a bend in the cells beside its walls. A lateral viscosity adds the
   normal stress across half a cell. */
static inline double ShearDamping(double mean, double spread, double nu_over_dx)
{
  return fabs(mean) + spread + 4 * nu_over_dx;
}

/* CutFlux() for the pressure, which has the part `inner` within the half of the cell */
static inline double CutPressure(double half, double pressure, double inner)
{
  return half * pressure + (half - 1) * inner;
}

/* Wall reaction. Where the surface falls towards the wall, the wall bears that part of the weight; damping alone would
   let a thin film run into it for ever. This gives the part of the `fall` that is to be taken away along the normal. It
   fades out where the fall is small against h / dx: in deep water the damping is enough, and a fall turns the flow
   round a bend. */
static inline double FallIntoWall(const Metric *metric, const double fall[2], const double n[2], double h_over_dx)
{
  const double into = MetricTimes(metric, n, 0) * fall[0] + MetricTimes(metric, n, 1) * fall[1];

  if (!(into > 0)) return 0;
  return fmin(into / (RESOLVED_CHANGE * h_over_dx), 1) * into / MetricOfDirection(metric, n);
}

/* Filling limiter. The share that counts of a stage's change of velocity, in a cell that ends at the depth h. Without
   it a cell that fills through a narrow face would end faster than the water that fills it. `inflow` is the depth that
   would have come in under the weights of the velocities. */
static inline double FillingShare(double h, double inflow)
{
  return inflow > h ? h / inflow : 1;
}
