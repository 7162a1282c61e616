/* The waves between the two sides of a face, and the parts of the flux that all models share. */
#pragma once

#include "scheme/bed_step.h"

/* The HLL flux is left F_L + right F_R - dissipation (V_R - V_L). */
typedef struct {
  Real   slowest, fastest;
  Real   left, right;
  Real   share_left, share_right; /* of the two depths in their sum */
  Across pressure;                /* over g, and less that of the cell's own side */
} Fan;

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
INLINE Across MassFlux(const Face *face, const Fan *fan, Real u_L, Real u_R)
{
  return (Across){fan->left * face->L.clear * (u_L - fan->slowest), fan->right * face->R.clear * (u_R - fan->fastest)};
}

INLINE Waves Mirrored(Waves waves)
{
  return (Waves){-waves.u, waves.c, waves.spread};
}

INLINE Mask SpansFace(Waves deep, Waves thin)
{
  return Less(deep.u, deep.c) & Greater(deep.u + 2 * deep.c + 3 * thin.u, 6 * thin.c) &
         Less(6 * deep.spread, deep.u + 2 * deep.c);
}

INLINE Critical CriticalState(Real clear, Real g, Real u, Real c)
{
  const Real speed = (u + 2 * c) * (1.0 / 3), both = 1 / (c * g), ratio = speed * (both * g), h = ratio * ratio * clear;

  return (Critical){.speed = speed, .share = ratio * ratio, .head = h * (0.5 * h + speed * (speed - u) * (both * c))};
}

/* Where a dam breaks or water spills over a sill, HLL lets too much through, and too slowly. The exact flux there is
   that of the critical state; it takes the form of a fan whose thin side feeds nothing. */
INLINE void PassCritical(const Face *face, Waves L, Waves R, Mask rightward, Mask leftward, Fan *fan)
{
  const Mask either = rightward | leftward;

  if (!Any(either)) return;
  const Critical deep =
      CriticalState(Select(rightward, face->L.clear, face->R.clear), Select(rightward, face->L.g, face->R.g),
                    Select(rightward, L.u, -R.u), Select(rightward, L.c, R.c));
  const Real head = deep.head;

  fan->slowest  = Select(either, Select(rightward, L.u - deep.speed, L.u), fan->slowest);
  fan->fastest  = Select(either, Select(rightward, R.u, R.u + deep.speed), fan->fastest);
  fan->left     = Select(either, Select(rightward, deep.share, 1 - deep.share), fan->left);
  fan->right    = Select(either, Select(rightward, 1 - deep.share, deep.share), fan->right);
  fan->pressure = (Across){Select(either, head - 0.5 * face->L.clear * face->L.clear, fan->pressure.left),
                           Select(either, head - 0.5 * face->R.clear * face->R.clear, fan->pressure.right)};
}

/* No wave enters a deposit that friction holds, and none of HLL's diffusion may leave it or hinder what flows on to it.
   Such a face is fed by the moving side, and by what slumps; the jump in pressure acts on the two depths alike. */
INLINE void HoldDeposit(const Face *face, Waves left, Waves right, Real force, Fan *fan)
{
  const Side  *L = &face->L, *R = &face->R;
  const Real   u_L = left.u, u_R = right.u;
  const Across mass = MassFlux(face, fan, u_L, u_R);
  const Mask   held = (L->rests & R->rests) |
                    (L->rests & (Not(Less(L->clear, R->clear)) | Greater(mass.left, -mass.right))) |
                    (R->rests & (Not(Less(R->clear, L->clear)) | Less(mass.left, -mass.right)));

  fan->slowest  = Where(Not(held), fan->slowest);
  fan->fastest  = Where(Not(held), fan->fastest);
  fan->left     = Select(held, Where(Not(L->rests) & Greater(u_L, Splat(0)), Splat(1)), fan->left);
  fan->right    = Select(held, Where(Not(R->rests) & Less(u_R, Splat(0)), Splat(1)), fan->right);
  fan->pressure = (Across){Select(held, -fan->share_left * force, fan->pressure.left),
                           Select(held, fan->share_right * force, fan->pressure.right)};
  if (!face->slumps) return;
  const Mask rightward = held & Greater(face->slump, Splat(0)), leftward = held & Less(face->slump, Splat(0));

  fan->slowest = Select(rightward, u_L - 0.5 * left.c * face->slump / L->clear, fan->slowest);
  fan->fastest = Select(leftward, u_R - 0.5 * right.c * face->slump / R->clear, fan->fastest);
  fan->left    = Select(rightward, Splat(1), fan->left);
  fan->right   = Select(leftward, Splat(1), fan->right);
}

INLINE Fan OpenFan(const Face *face, Waves L, Waves R)
{
  const Real slowest = Negative(Min(L.u - L.c, R.u - R.c)), fastest = Positive(Max(L.u + L.c, R.u + R.c));
  const Real width = fastest - slowest, sum = face->L.clear + face->R.clear;
  const Real both      = Where(Greater(sum, Splat(0)), 1 / (width * sum));
  const Real force     = 0.5 * (sum * (face->L.clear - face->R.clear));
  const Mask rightward = Greater(face->L.clear, 2 * face->R.clear);
  const Mask leftward  = Greater(face->R.clear, 2 * face->L.clear);
  Fan        fan       = {.slowest     = slowest,
                          .fastest     = fastest,
                          .left        = fastest * (both * sum),
                          .right       = -slowest * (both * sum),
                          .share_left  = face->L.clear * (both * width),
                          .share_right = face->R.clear * (both * width)};

  fan.pressure = (Across){-fan.right * force, fan.left * force};
  if (Any(rightward | leftward))
    PassCritical(face, L, R, rightward & SpansFace(L, R), leftward & SpansFace(Mirrored(R), Mirrored(L)), &fan);
  if (Any(face->L.rests | face->R.rests)) HoldDeposit(face, L, R, force, &fan);
  return fan;
}

/* The flux of a velocity that moves with the mass. A tangential one is upwinded, so a shear layer stays sharp. */
INLINE Real CarriedFlux(Across mass, int component, Real w_L, Real w_R)
{
  const Real net = mass.left + mass.right;

  return component == NORMAL ? mass.left * w_L + mass.right * w_R : Positive(net) * w_L + Negative(net) * w_R;
}

/* In the terrain frame it is v - skew u that a gravity wave leaves alone, and so may be upwinded. This is what that
   adds to the tangential flux. */
INLINE Real SkewFlux(const Face *face, Across mass, Real u_L, Real u_R)
{
  return face->skew * (CarriedFlux(mass, NORMAL, u_L, u_R) - CarriedFlux(mass, TANGENT, u_L, u_R));
}

/* gamma^2 on the face is the harmonic mean of its cells', which keeps the waves of deep water within the time step. A
   flow that only runs one way takes nearly that of the cell it leaves: less would hold it on a cliff, gaining speed. */
INLINE Across WeighFace(const Face *face, Across mass)
{
  const Real net = mass.left + mass.right, sum = face->flatness.left + face->flatness.right;

  if (!Any(Less(Min(face->flatness.left, face->flatness.right), 0.4 * sum))) {
    const Real gamma2 = 2 / sum;

    return (Across){gamma2 * face->flatness.left, gamma2 * face->flatness.right};
  }
  const Real gross = Abs(mass.left) + Abs(mass.right), share = Where(Greater(gross, Splat(0)), net / gross);
  /* With no flow it cancels, but not in rounding, so it must favour neither side. */
  const Real upstream =
      Select(Greater(net, Splat(0)), face->flatness.left, Select(Less(net, Splat(0)), face->flatness.right, sum));
  const Real least  = ((share * share) * (share * share)) * (0.4 * sum);
  const Mask held   = Less(upstream, least);
  const Real gamma2 = Select(held, 2 * least, Splat(2)) / Select(held, sum * upstream, sum);

  return (Across){gamma2 * face->flatness.left, gamma2 * face->flatness.right};
}

/* The mass flux; and the jump in pressure and the push of the ramp, as a flux that each cell sees. `feeds` is the mass
   flux at the mean velocities. */
INLINE void PutBulkFlux(const Scheme *scheme, const Face *face, const Fan *fan, Across feeds, Real mass,
                        SideRecords left, SideRecords right)
{
  const Across weight   = IsTerrain(scheme) ? WeighFace(face, feeds) : (Across){Splat(1), Splat(1)};
  Across       pressure = {fan->pressure.left, fan->pressure.right};

  if (!IsLevel(scheme))
    pressure = (Across){weight.left * (pressure.left + face->L.thrust) + 0.5 * face->ramp * face->L.h,
                        weight.right * (pressure.right + face->R.thrust) - 0.5 * face->ramp * face->R.h};
  if (IsTerrain(scheme)) {
    Put(left.flux, FLUX_WEIGHT, weight.left);
    Put(right.flux, FLUX_WEIGHT, weight.right);
  }
  Put(left.flux, FLUX_MASS, mass);
  Put(right.flux, FLUX_MASS, mass);
  Put(left.flux, FLUX_DEPTH, face->L.clear);
  Put(right.flux, FLUX_DEPTH, face->R.clear);
  Put(left.flux, FLUX_PRESSURE, pressure.left);
  Put(right.flux, FLUX_PRESSURE, pressure.right);
}
