/* The HLL Riemann solver (Harten, Lax and van Leer 1983), and the parts of the flux that all models share. With the
   slowest and the fastest wave speed s_L <= 0 <= s_R,

     F = (s_R F_L - s_L F_R + s_L s_R (q_R - q_L)) / (s_R - s_L).  */
#pragma once

#include <float.h>

#include "scheme/flux/face.h"

typedef struct {
  Real      slowest, fastest;
  Real      left, right;             /* the weights of F_L and F_R */
  Real      share_left, share_right; /* of the two depths in their sum */
  LeftRight pressure;                /* over g, and less that of the cell's own side */
} Hll;

/* The waves of one side lie within c of u, and its profile within the spread. */
typedef struct {
  Real u, c, spread;
} Waves;

/* The critical state of a rarefaction that spans the face. Velocities count from the deep side to the thin one. */
typedef struct {
  Real speed, share; /* of the deep side's depth */
  Real head;         /* its flux of momentum over g, beyond what the mass carries at the deep side's velocity */
} Critical;

/* The mass flux that each side feeds, at the given normal velocities: >= 0 and <= 0 */
INLINE LeftRight MassFlux(const Face *face, const Hll *hll, Real u_L, Real u_R)
{
  return (LeftRight){hll->left * face->L.h_star * (u_L - hll->slowest),
                     hll->right * face->R.h_star * (u_R - hll->fastest)};
}

INLINE Waves Mirrored(Waves waves)
{
  return (Waves){-waves.u, waves.c, waves.spread};
}

/* Tells whether the rarefaction into the deep side is transonic, and faster than the shear of its profile. */
INLINE Mask SpansFace(Waves deep, Waves thin)
{
  return Less(deep.u, deep.c) & Greater(deep.u + 2 * deep.c + 3 * thin.u, 6 * thin.c) &
         Less(6 * deep.spread, deep.u + 2 * deep.c);
}

INLINE Critical CriticalState(Real h_star, Real g, Real u, Real c)
{
  const Real speed = (u + 2 * c) * (1.0 / 3), both = 1 / (c * g), ratio = speed * (both * g),
             h = ratio * ratio * h_star;

  return (Critical){.speed = speed, .share = ratio * ratio, .head = h * (0.5 * h + speed * (speed - u) * (both * c))};
}

INLINE Mask IsDam(const Side *deep, const Side *thin)
{
  return Greater(deep->h_star, DAM_RATIO * thin->h_star);
}

/* Critical flux at a transonic rarefaction. Where a dam breaks or water spills over a sill, HLL lets too much through,
   and too slowly. The exact flux there is that of the critical state; it takes the form of an HLL flux whose thin side
   feeds nothing. */
INLINE void PassCritical(const Face *face, Waves L, Waves R, Hll *hll)
{
  Mask rightward = IsDam(&face->L, &face->R), leftward = IsDam(&face->R, &face->L);

  if (!Any(rightward | leftward)) return;
  rightward &= SpansFace(L, R);
  leftward &= SpansFace(Mirrored(R), Mirrored(L));
  const Mask either = rightward | leftward;

  if (!Any(either)) return;
  const Critical deep =
      CriticalState(Select(rightward, face->L.h_star, face->R.h_star), Select(rightward, face->L.g, face->R.g),
                    Select(rightward, L.u, -R.u), Select(rightward, L.c, R.c));
  const Real head = deep.head;

  hll->slowest  = Select(either, Select(rightward, L.u - deep.speed, L.u), hll->slowest);
  hll->fastest  = Select(either, Select(rightward, R.u, R.u + deep.speed), hll->fastest);
  hll->left     = Select(either, Select(rightward, deep.share, 1 - deep.share), hll->left);
  hll->right    = Select(either, Select(rightward, 1 - deep.share, deep.share), hll->right);
  hll->pressure = (LeftRight){Select(either, head - 0.5 * face->L.h_star * face->L.h_star, hll->pressure.left),
                              Select(either, head - 0.5 * face->R.h_star * face->R.h_star, hll->pressure.right)};
}

/* The jump is taken from right to left, and is over g. */
INLINE Real PressureJump(const Face *face)
{
  return 0.5 * ((face->L.h_star + face->R.h_star) * (face->L.h_star - face->R.h_star));
}

INLINE Hll HllSpeeds(const Face *face, Waves L, Waves R)
{
  const Real slowest = Negative(Min(L.u - L.c, R.u - R.c)), fastest = Positive(Max(L.u + L.c, R.u + R.c));
  const Real width = fastest - slowest, sum = face->L.h_star + face->R.h_star;
  const Real both  = Where(Greater(width * sum, Splat(DBL_MIN)), 1 / (width * sum));
  const Real force = PressureJump(face);
  Hll        hll   = {.slowest     = slowest,
                      .fastest     = fastest,
                      .left        = fastest * (both * sum),
                      .right       = -slowest * (both * sum),
                      .share_left  = face->L.h_star * (both * width),
                      .share_right = face->R.h_star * (both * width)};

  hll.pressure = (LeftRight){-hll.right * force, hll.left * force};
  return hll;
}

/* The net flux of mass, as fed by the side that it comes from */
INLINE LeftRight Upwinded(LeftRight mass)
{
  return (LeftRight){Positive(mass.left + mass.right), Negative(mass.left + mass.right)};
}

/* The flux of a velocity that moves with the mass. A tangential one is upwinded, so a shear layer stays sharp. */
INLINE Real CarriedFlux(LeftRight mass, int component, Real w_L, Real w_R)
{
  const LeftRight carried = component == NORMAL ? mass : Upwinded(mass);

  return carried.left * w_L + carried.right * w_R;
}

/* In the terrain frame it is v - skew u that a gravity wave leaves alone, and so may be upwinded. This is what that
   adds to the tangential flux; without it, waves across a steep slope would grow. */
INLINE Real SkewFlux(const Face *face, LeftRight mass, Real u_L, Real u_R)
{
  return face->skew * (CarriedFlux(mass, NORMAL, u_L, u_R) - CarriedFlux(mass, TANGENT, u_L, u_R));
}

/* The area of the face over the volume of each cell. gamma^2 on the face is the harmonic mean of its cells', which
   keeps the waves of deep water within the time step. Upwind face metric: a flow that only runs one way takes nearly
   that of the cell it leaves, since less would hold it on a cliff, gaining speed. */
INLINE LeftRight FaceWeights(const Face *face, LeftRight mass)
{
  const Real net = mass.left + mass.right, sum = face->inverse_gamma2.left + face->inverse_gamma2.right;

  if (!Any(Less(Min(face->inverse_gamma2.left, face->inverse_gamma2.right), UPWIND_METRIC * sum))) {
    const Real gamma2 = 2 / sum;

    return (LeftRight){gamma2 * face->inverse_gamma2.left, gamma2 * face->inverse_gamma2.right};
  }
  const Real gross = Abs(mass.left) + Abs(mass.right), share = Where(Greater(gross, Splat(0)), net / gross);
  /* With no flow it cancels, but not in rounding, so it must favour neither side. */
  const Real upstream = Select(Greater(net, Splat(0)), face->inverse_gamma2.left,
                               Select(Less(net, Splat(0)), face->inverse_gamma2.right, sum));
  const Real least    = ((share * share) * (share * share)) * (UPWIND_METRIC * sum);
  const Mask held     = Less(upstream, least);
  const Real gamma2   = Select(held, 2 * least, Splat(2)) / Select(held, sum * upstream, sum);

  return (LeftRight){gamma2 * face->inverse_gamma2.left, gamma2 * face->inverse_gamma2.right};
}

/* What the two cells see of a face, beside the fluxes of their profiles */
typedef struct {
  Real      mass;
  LeftRight weight;   /* FaceWeights() */
  LeftRight pressure; /* the jump in pressure and the push of the ramp and the step, over g */
} BulkFlux;

/* `feeds` is the mass flux at the mean velocities. */
INLINE BulkFlux BulkFluxOf(bool flat_bed, bool terrain, const Face *face, const Hll *hll, LeftRight feeds, Real mass)
{
  BulkFlux flux = {mass, terrain ? FaceWeights(face, feeds) : (LeftRight){Splat(1), Splat(1)}, hll->pressure};

  if (!flat_bed)
    flux.pressure =
        (LeftRight){flux.weight.left * (flux.pressure.left + face->L.thrust) + 0.5 * face->ramp * face->L.h,
                    flux.weight.right * (flux.pressure.right + face->R.thrust) - 0.5 * face->ramp * face->R.h};
  return flux;
}
