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

/* Keeps WENO's weights finite, in units of the square of the quantity's scale */
static const double WENO_EPSILON = 4e-24;

INLINE Real ParabolaFace(Real far, Real near)
{
  return ((far + near) + near) * (1.0 / 6);
}

/* The parabola of a face, within its bounds. The differences are signed so that their `sum` is positive, and then only
   the smaller can be negative. The result is `unit` times its true value. */
INLINE Real LimitParabola(Real parabola, Real far, Real near, Mask keep_extrema, double unit)
{
  const Real behind = Max(unit * far, Where(keep_extrema, Splat(unit * EXTREMUM_CAP)) * far);

  return Max(Min(parabola, Min(behind, Positive((unit * LIMITER_CAP) * near))), Where(keep_extrema, Splat(-INFINITY)));
}

INLINE Real CadaTorrilhonFace(Real far, Real near, Mask smooth)
{
  const Real sum = far + near, parabola = ParabolaFace(far, near);

  return Select(
      smooth, parabola,
      TimesSign(LimitParabola(TimesSign(parabola, sum), TimesSign(far, sum), TimesSign(near, sum), AllLanes(), 1),
                sum));
}

/* The limiter leaves the parabola alone if the ratio of the differences is between 0.4 and 2.8. So it acts only where
   the second difference exceeds 0.546 of the radius, which is quick to test. */
INLINE Mask IsNearlyStraight(Pair d, Real radius2)
{
  return Less((d.upper - d.lower) * (d.upper - d.lower), 0.29 * radius2);
}

/* Returns six times the rises from the lower face to the mean, and from there to the upper face. `smooth` promises that
   all lanes keep their extrema. Elsewhere the test that skips the limiter would not pay. */
INLINE Pair LimitedRises(bool smooth, Pair d, Real radius2, Mask keep_extrema)
{
  const Real sum = d.lower + d.upper;

  if (smooth && LIKELY(All(IsNearlyStraight(d, radius2)))) return (Pair){sum + d.lower, sum + d.upper};
  const Pair turned    = {TimesSign(d.lower, sum), TimesSign(d.upper, sum)};
  const Pair parabolas = {Abs(sum) + turned.lower, Abs(sum) + turned.upper};
  const Pair rise      = SelectPair(Greater(d.lower * d.lower + d.upper * d.upper, radius2),
                                    (Pair){LimitParabola(parabolas.lower, turned.upper, turned.lower, keep_extrema, 6),
                                           LimitParabola(parabolas.upper, turned.lower, turned.upper, keep_extrema, 6)},
                                    parabolas);

  return (Pair){TimesSign(rise.lower, sum), TimesSign(rise.upper, sum)};
}

/* Differences inside the circle of `radius2` (squared) are not limited. Outside it, extrema keep some curvature where
   `keep_extrema` is set; elsewhere the limiter is TVD, and a positive quantity stays within 0.2 and 2 of its mean. The
   result is times `scale`, and quantities that share a scale share its division by six. */
INLINE Pair ScaledCadaTorrilhon(bool smooth, Pair d, Real radius2, Mask keep_extrema, Pair scale)
{
  const Pair rise = LimitedRises(smooth, d, radius2, keep_extrema);

  return (Pair){rise.lower * (scale.lower * (-1.0 / 6)), rise.upper * (scale.upper * (1.0 / 6))};
}

INLINE Pair CadaTorrilhon(bool smooth, Pair d, Real radius2, Mask keep_extrema)
{
  return ScaledCadaTorrilhon(smooth, d, radius2, keep_extrema, (Pair){Splat(1), Splat(1)});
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
