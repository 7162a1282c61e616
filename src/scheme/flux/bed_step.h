/* Steps and crests. Subcritical flow across a step in the bed keeps its discharge q and its head

     E = b + h + q^2 / (2 g h^2)

   (Noelle, Xing and Shu 2007). Hydrostatic reconstruction keeps the velocity and the surface instead, and so passes
   little more than half of the discharge of a weir. */
#pragma once

#include "physics/vertical/layers.h"
#include "scheme/flux/face.h"
#include "scheme/reconstruction.h"

/* The speed of a flow with the head g E and the discharge q = speed_at_head E: subcritical, or critical if the head
   cannot pass the discharge. With h / E = (2 + z) / 3 and r = (q / q_critical)^2, the equation of the head is
   z^2 (z + 3) = 4 (1 - r). The cubic in sqrt(1 - r) fits E / h within 0.09%, and exactly at both ends. */
INLINE Real SpeedOnStep(Real head, Real inverse_head, Real speed_at_head)
{
  const Real r           = (27.0 / 8 * inverse_head) * (speed_at_head * speed_at_head);
  const Mask subcritical = Less(r, Splat(1));
  const Real s           = Sqrt(Select(subcritical, 1 - r, (2.0 / 3) * head));

  return Select(subcritical, speed_at_head * ((1.5 - 0.84075 * s) + (s * s) * (0.49287 - 0.15212 * s)), s);
}

typedef struct {
  Real speed, inverse_c2;
  Real fade; /* the head is kept neither by a fast flow nor by nearly still water */
} FlowOnStep;

/* The flow has the squared celerity c2 and the squared speed u2 before the step, and this head above it. w is that
   speed, but at most the celerity. */
INLINE FlowOnStep LiftOnToStep(Real c2, Real u2, Real w, Real head)
{
  const Real both = 1 / (c2 * head), inverse_c2 = both * head, inverse_head = both * c2;
  const Real speed = SpeedOnStep(head, inverse_head, (w * c2) * inverse_head);

  return (FlowOnStep){speed, inverse_c2,
                      Min((IMPACT_FROUDE2 - u2 * inverse_c2) * (1 / (IMPACT_FROUDE2 - 1)), Splat(1)) *
                          Min((speed * speed) * inverse_head * (1 / LEAST_FROUDE2), Splat(1))};
}

/* Head-preserving reconstruction: lifts the flow of the lower side on to the step, as far as it crosses that. A uniform
   pressure does that, so the whole column gains the same speed, along the direction in which the metric turns a
   pressure. The momentum comes from the step, and is left in `thrust` for the lower cell. Heights are taken times g. */
INLINE void PreserveHead(bool terrain, int n, Face *face, Profile *left, Profile *right)
{
  Side *L = &face->L, *R = &face->R;

  const Mask rises = Greater(face->step, LEAST_STEP * L->h), falls = Greater(-face->step, LEAST_STEP * R->h);
  if (!Any(rises | falls)) return;
  const Real h = Select(rises, L->h, R->h), g = terrain ? Select(rises, L->g, R->g) : L->g;
  const Real normal =
      Select(rises, ColumnMean(LAYERED, n, left->mode[NORMAL]), ColumnMean(LAYERED, n, right->mode[NORMAL]));
  const Real u = CrossingVelocity(
      face->tensor, normal,
      Select(rises, ColumnMean(LAYERED, n, left->mode[TANGENT]), ColumnMean(LAYERED, n, right->mode[TANGENT])));
  const Real c2 = g * h, u2 = u * u, step = g * Abs(face->step), head = (c2 - step) + 0.5 * Min(u2, c2);
  const Mask kept = (rises | falls) & Less(u2, IMPACT_FROUDE2 * c2) & Greater(Min(u2, head), Splat(0));

  if (!Any(kept)) return;
  const Mask       fast      = kept & Greater(u2, c2);
  const Real       w         = Any(fast) ? Select(fast, Sqrt(c2), Abs(u)) : Abs(u);
  const FlowOnStep on        = LiftOnToStep(c2, u2, w, head);
  const Real       share     = Min(step * on.inverse_c2 * (1 / LEAST_STEP) - 1, Splat(1)) * on.fade;
  const Real       inverse_g = h * on.inverse_c2, still = Select(rises, L->h_star, R->h_star);
  const Real       h_star  = still + share * ((head - 0.5 * (on.speed * on.speed)) * inverse_g - still);
  const Real       gain    = TimesSign(share * (on.speed - w), u);
  const Real       thrust  = -(h_star * inverse_g) * ((normal + gain) * gain);
  const Mask       on_left = kept & rises, on_right = kept & falls;

  L->h_star = Select(on_left, h_star, L->h_star);
  R->h_star = Select(on_right, h_star, R->h_star);
  L->thrust = Where(on_left, thrust);
  R->thrust = Where(on_right, thrust);
  for (int m = 0; m <= (LAYERED ? n : 0); m++) {
    left->mode[NORMAL][m] += Where(on_left, gain);
    right->mode[NORMAL][m] += Where(on_right, gain);
    if (terrain) left->mode[TANGENT][m] += Where(on_left, face->skew * gain);
    if (terrain) right->mode[TANGENT][m] += Where(on_right, face->skew * gain);
  }
}

/* The second difference of the bed. A hollow counts only if the surface spans it. */
typedef struct {
  Real size, least; /* the second is that from which it is sharp */
} BedKink;

INLINE BedKink BedKinkOf(const Stencil *s)
{
  const Real crest = s->d_bed.lower - s->d_bed.upper;

  return (BedKink){Max(crest, -crest - 2 * Positive(s->d_surface.upper - s->d_surface.lower)),
                   SHARP_KINK * (s->h + Min(Abs(s->d_bed.lower), Abs(s->d_bed.upper)))};
}

/* Both `speed2` and `slowest` are squared speeds. */
INLINE Mask MovesOverKink(double g, Real h, BedKink kink, Real speed2, Real slowest)
{
  const Real fastest = (2 * BRINK_FROUDE2 * g) * h;

  return Greater(kink.size, kink.least) & Less(speed2, fastest) & Greater(speed2, slowest + ROUNDING_SHARE * fastest);
}

/* The share of first order in the reconstruction, which is set only `where` there is any */
typedef struct {
  Mask where;
  Real share;
} Flattening;

/* Flattening at bed kinks. Beside a step or a sharp kink, the differences to the neighbours are jumps and not slopes. A
   limiter would take them for slopes, and could choke the flow over a crest; first order with PreserveHead() is exact
   for steady flow. The flow counts by its CrossingShare(). Its squared speed must exceed `slowest`, that which a yield
   stress takes away over one cell. */
INLINE Flattening FlattenAtKink(double g, const Stencil *s, BedKink kink, Real speed2, Real crossing, Real slowest)
{
  const Real fastest = (2 * BRINK_FROUDE2 * g) * s->h;
  const Mask crosses = MovesOverKink(g, s->h, kink, speed2, slowest) & Greater(crossing, Splat(0)) & Not(IsSheet(s));

  if (!Any(crosses)) return (Flattening){NoLanes(), Splat(0)};
  return (Flattening){crosses, Min(kink.size - kink.least, kink.least) * Min(2 * (fastest - speed2), fastest) *
                                   (speed2 - slowest) * crossing / (kink.least * fastest * speed2)};
}
