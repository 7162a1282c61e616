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

INLINE Mask IsStep(Real step, LeftRight h)
{
  return Greater(step, LEAST_STEP * h.left) | Greater(-step, LEAST_STEP * h.right);
}

/* Head-preserving reconstruction: lifts the flow of the lower side on to the step, as far as it crosses that. Its mean
   velocity is `normal` and `tangent`, and it gains speed. The momentum comes from the step, and is left in `thrust` for
   the lower cell. Heights are taken times g. */
INLINE void PreserveHead(Real normal, Real tangent, Face *face)
{
  Side *L = &face->L, *R = &face->R;

  const Mask rises = Greater(face->step, Splat(0));
  const Real h = Select(rises, L->h, R->h), g = Select(rises, L->g, R->g);
  const Real u  = CrossingVelocity(face->tensor, normal, tangent);
  const Real c2 = g * h, u2 = u * u, step = g * Abs(face->step), head = (c2 - step) + 0.5 * Min(u2, c2);
  const Mask kept =
      IsStep(face->step, (LeftRight){L->h, R->h}) & Less(u2, IMPACT_FROUDE2 * c2) & Greater(Min(u2, head), Splat(0));
  const Real       w         = Sqrt(Min(u2, c2));
  const FlowOnStep on        = LiftOnToStep(c2, u2, w, head);
  const Real       share     = Min(step * on.inverse_c2 * (1 / LEAST_STEP) - 1, Splat(1)) * on.fade;
  const Real       inverse_g = h * on.inverse_c2, still = Select(rises, L->h_star, R->h_star);
  const Real       h_star  = still + share * ((head - 0.5 * (on.speed * on.speed)) * inverse_g - still);
  const Real       gain    = TimesSign(share * (on.speed - w), u);
  const Real       thrust  = -(h_star * inverse_g) * ((normal + gain) * gain);
  const Mask       on_left = kept & rises, on_right = kept & Not(rises);

  L->h_star = Select(on_left, h_star, L->h_star);
  R->h_star = Select(on_right, h_star, R->h_star);
  L->thrust = Where(on_left, thrust);
  R->thrust = Where(on_right, thrust);
  L->gain   = Where(on_left, gain);
  R->gain   = Where(on_right, gain);
}

/* A uniform pressure lifts the flow, so the whole column gains the same speed, along the direction in which the metric
   turns a pressure. */
INLINE void AddGainOnStep(bool terrain, int n, const Face *face, Real gain, Profile *p)
{
  for (int m = 0; m <= (LAYERED ? n : 0); m++) {
    p->mode[NORMAL][m] += gain;
    if (terrain) p->mode[TANGENT][m] += face->skew * gain;
  }
}

/* Flattening at bed kinks. Beside a step or a sharp kink, the differences to the neighbours are jumps and not slopes. A
   limiter would take them for slopes, and could choke the flow over a crest; first order with PreserveHead() is exact
   for steady flow. The share of first order is the product of the next two.

   The kink is the second difference of the bed. A hollow counts only if the surface spans it, and a sheet is spared. */
INLINE Real SharpnessOfKink(const Stencil *s)
{
  const Real crest = s->d_bed.lower - s->d_bed.upper;
  const Real size  = Max(crest, -crest - 2 * Positive(s->d_surface.upper - s->d_surface.lower));
  const Real least = SHARP_KINK * (s->h + Min(Abs(s->d_bed.lower), Abs(s->d_bed.upper)));

  return Where(Greater(size, least) & Not(IsSheet(s)), Min(size / least, Splat(2)) - 1);
}

/* The squared speed must exceed `slowest`, that which a yield stress takes away over one cell. */
INLINE Mask MayChoke(double g, Real h, Real speed2, Real slowest)
{
  const Real fastest = (2 * BRINK_FROUDE2 * g) * h;

  return Less(speed2, fastest) & Greater(speed2, slowest + ROUNDING_SHARE * fastest);
}

/* The flow counts by its CrossingShare(). */
INLINE Real FlatteningOfFlow(double g, Real h, Real speed2, Real crossing, Real slowest)
{
  const Real fastest = (2 * BRINK_FROUDE2 * g) * h;

  return Where(MayChoke(g, h, speed2, slowest),
               Min(2 * (fastest - speed2), fastest) * (speed2 - slowest) * crossing / (fastest * speed2));
}
