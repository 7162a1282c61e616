/* Values at a cell's two faces, less its mean, from the differences between neighbouring means. */
#pragma once

#include "base/simd.h"

/* A quantity on the lower and the upper side of a cell */
typedef struct {
  Real lower, upper;
} Pair;

INLINE Pair SelectPair(Mask m, Pair a, Pair b)
{
  return (Pair){Select(m, a.lower, b.lower), Select(m, a.upper, b.upper)};
}

INLINE Mask IsSmall(Pair d, Real h)
{
  return Less(Max(Abs(d.lower), Abs(d.upper)), 0.5 * h);
}

INLINE Real Minmod(Real a, Real b)
{
  return Max(Min(a, b), Negative(Max(a, b)));
}

/* The limiter of Cada and Torrilhon (2009), with their constants (0.5, 2, 1.6), is at most this share of the
   difference across the face. */
static const double LIMITER_CAP = 0.8;

/* `near` is the difference across the face and `far` the one across the opposite face. */
INLINE Real CadaTorrilhonFace(Real far, Real near, Mask smooth, Real extremum)
{
  const Real parabola = (near + near + far) * (1.0 / 6);
  const Real along    = TimesSign(far, near);
  const Real bound    = Max(extremum * along, Min(along, LIMITER_CAP * Abs(near)));

  return Select(smooth, parabola, TimesSign(Positive(Min(TimesSign(parabola, near), bound)), near));
}

/* Differences inside the circle of `radius2` (squared) are not limited. Outside it, extrema keep some curvature where
   `keep_extrema` is set; elsewhere the limiter is TVD, and a positive quantity stays within 0.2 and 2 of its mean. */
INLINE Pair CadaTorrilhon(Pair d, Real radius2, Mask keep_extrema)
{
  const Mask smooth   = Less(d.lower * d.lower + d.upper * d.upper, radius2);
  const Real extremum = Where(keep_extrema, Splat(-0.25));

  return (Pair){-CadaTorrilhonFace(d.upper, d.lower, smooth, extremum),
                CadaTorrilhonFace(d.lower, d.upper, smooth, extremum)};
}

INLINE Real Roughness(Real curvature, Real slope)
{
  return (13.0 / 12) * (curvature * curvature) + 0.25 * (slope * slope);
}

/* Blends the three parabolas with the linear weights (1, 6, 3) / 10 times the given factors, farthest first. */
INLINE Real Weno5Face(Real farthest, Real far, Real near, Real beyond, Real upwind, Real central, Real downwind)
{
  const Real a = upwind, b = 6 * central, c = 3 * downwind;

  return (a * (5 * far - 2 * farthest) + b * (near + near + far) + c * (4 * near - beyond)) / (6 * (a + b + c));
}

/* Fifth-order WENO with the Z weights of Borges et al. (2008). `outer` holds the next differences beyond `d`, and
   `scale2` the square of the quantity's scale. */
INLINE Pair Weno5(Pair d, Pair outer, Real scale2)
{
  const Real floor  = 1e-24 * scale2;
  const Real lower  = Roughness(d.lower - outer.lower, 3 * d.lower - outer.lower) + floor;
  const Real centre = Roughness(d.upper - d.lower, d.upper + d.lower) + floor;
  const Real upper  = Roughness(d.upper - outer.upper, 3 * d.upper - outer.upper) + floor;
  const Real tau    = Abs(upper - lower);
  const Real a = 1 + tau / lower, b = 1 + tau / centre, c = 1 + tau / upper;

  return (Pair){-Weno5Face(outer.upper, d.upper, d.lower, outer.lower, c, b, a),
                Weno5Face(outer.lower, d.lower, d.upper, outer.upper, a, b, c)};
}
