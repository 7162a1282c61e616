/* Limited reconstructions of a quantity q at the two faces of a cell, from the differences between cell means. Where
   it is smooth, that is the parabola

     q_face - q = (2 near + far) / 6,

   with `near` the difference across the face and `far` the one across the opposite face. Sources: Cada and Torrilhon
   (2009); Jiang and Shu (1996) and Borges et al. (2008) for WENO. */
#pragma once

#include "base/simd.h"
#include "scheme/thresholds.h"

/* A quantity on the lower and the upper side of a cell */
typedef struct {
  Real lower, upper;
} Pair;

INLINE Pair SelectPair(Mask m, Pair a, Pair b)
{
  return (Pair){Select(m, a.lower, b.lower), Select(m, a.upper, b.upper)};
}

/* Tells whether both differences are small enough for the grid to resolve, at the depth h. */
INLINE Mask IsSmall(Pair d, Real h)
{
  return Less(Max(Abs(d.lower), Abs(d.upper)), RESOLVED_CHANGE * h);
}

INLINE Real Minmod(Real a, Real b)
{
  return Max(Min(a, b), Negative(Max(a, b)));
}

/* With the constants (0.5, 2, 1.6) of Cada and Torrilhon, a face departs from the mean by at most the first share of
   `near`, and at an extremum by the second share of `far`. */
static const double LIMITER_CAP = 0.8, EXTREMUM_CAP = -0.25;

/* The limiter leaves the parabola alone if the ratio t of the differences is between 0.4 and 2.8, and so if t + 1 / t
   is below this. */
static const double UNLIMITED_RATIO = 2.85;

/* Keeps WENO's weights finite, in units of the square of the quantity's scale */
static const double WENO_EPSILON = 4e-24;

INLINE Real ParabolaFace(Real far, Real near)
{
  return ((far + near) + near) * (1.0 / 6);
}

/* The `parabola` of a face, within its bounds. It and the result are `unit` times their true values. */
INLINE Real LimitParabola(Real parabola, Real far, Real near, Real extremum, double unit)
{
  const Real along = TimesSign(far, near);
  const Real bound = Max((unit * extremum) * along, Min(unit * along, (unit * LIMITER_CAP) * Abs(near)));

  return TimesSign(Positive(Min(TimesSign(parabola, near), bound)), near);
}

INLINE Real CadaTorrilhonFace(Real far, Real near, Mask smooth, Real extremum)
{
  return Select(smooth, ParabolaFace(far, near), LimitParabola(ParabolaFace(far, near), far, near, extremum, 1));
}

INLINE Mask NeedsLimiter(Pair d, Real radius2)
{
  return Greater(d.lower * d.lower + d.upper * d.upper, Max(radius2, UNLIMITED_RATIO * (d.lower * d.upper)));
}

/* NeedsLimiter() holds only where the second difference exceeds 0.546 of the radius, which is quicker to test. */
INLINE Mask IsNearlyStraight(Pair d, Real radius2)
{
  return Less((d.upper - d.lower) * (d.upper - d.lower), 0.29 * radius2);
}

/* The `parabolas` are the rises from the lower face to the mean, and from there to the upper face. On rough ground the
   tests that skip the limiter would not pay. */
INLINE Pair LimitParabolas(Pair parabolas, Pair d, Real radius2, Mask keep_extrema, double unit)
{
  if (All(keep_extrema) && (LIKELY(All(IsNearlyStraight(d, radius2))) || !Any(NeedsLimiter(d, radius2))))
    return parabolas;
  const Mask limited  = NeedsLimiter(d, radius2);
  const Real extremum = Where(keep_extrema, Splat(EXTREMUM_CAP));

  return SelectPair(limited,
                    (Pair){LimitParabola(parabolas.lower, d.upper, d.lower, extremum, unit),
                           LimitParabola(parabolas.upper, d.lower, d.upper, extremum, unit)},
                    parabolas);
}

/* Differences inside the circle of `radius2` (squared) are not limited. Outside it, extrema keep some curvature where
   `keep_extrema` is set; elsewhere the limiter is TVD, and a positive quantity stays within 0.2 and 2 of its mean. */
INLINE Pair CadaTorrilhon(Pair d, Real radius2, Mask keep_extrema)
{
  const Pair rise = LimitParabolas((Pair){ParabolaFace(d.upper, d.lower), ParabolaFace(d.lower, d.upper)}, d, radius2,
                                   keep_extrema, 1);

  return (Pair){-rise.lower, rise.upper};
}

/* The same times `scale`. Quantities that share a scale then share its division by six. */
INLINE Pair ScaledCadaTorrilhon(Pair d, Real radius2, Mask keep_extrema, Pair scale)
{
  const Real sum  = d.lower + d.upper;
  const Pair rise = LimitParabolas((Pair){sum + d.lower, sum + d.upper}, d, radius2, keep_extrema, 6);

  return (Pair){rise.lower * (scale.lower * (-1.0 / 6)), rise.upper * (scale.upper * (1.0 / 6))};
}

/* Four times that of Jiang and Shu */
INLINE Real SmoothnessIndicator(Real curvature, Real slope)
{
  return (13.0 / 3) * (curvature * curvature) + slope * slope;
}

/* Fifth-order WENO with the Z weights of Borges et al. (2008). `outer` holds the next differences beyond `d`, and
   `inverse_scale2` is one over the square of the quantity's scale. A face takes the central parabola, and a share of
   its differences from the other two. The weights 1 + tau / indicator are brought to one denominator. */
INLINE Pair Weno5(Pair d, Pair outer, Real inverse_scale2)
{
  const Pair bend   = {d.lower - outer.lower, outer.upper - d.upper};
  const Real middle = d.upper - d.lower;
  const Real lower  = SmoothnessIndicator(bend.lower, (d.lower + d.lower) + bend.lower) * inverse_scale2 + WENO_EPSILON;
  const Real centre = SmoothnessIndicator(middle, d.upper + d.lower) * inverse_scale2 + WENO_EPSILON;
  const Real upper  = SmoothnessIndicator(bend.upper, (d.upper + d.upper) - bend.upper) * inverse_scale2 + WENO_EPSILON;
  const Real tau    = Abs(upper - lower);
  const Pair side   = {(lower + tau) * (centre * upper), (upper + tau) * (centre * lower)};
  const Real shared = 6 * ((centre + tau) * (lower * upper)) + (side.lower + side.upper);
  const Pair sum    = {shared + (side.lower + side.lower), shared + (side.upper + side.upper)};
  const Pair gap    = {side.lower * (bend.lower - middle), side.upper * (bend.upper - middle)};
  const Real both   = 1 / (sum.lower * sum.upper);

  return (Pair){(gap.upper * (1.0 / 3) - 0.5 * gap.lower) * (both * sum.upper) - ParabolaFace(d.upper, d.lower),
                (gap.lower * (1.0 / 3) - 0.5 * gap.upper) * (both * sum.lower) + ParabolaFace(d.lower, d.upper)};
}
