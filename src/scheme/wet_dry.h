/* Corrections for water that the grid does not resolve: at a wetting front, in a pit, and in a cell that drains. The
   front follows Ritter's (1892) solution of a dam break on a dry bed, in which

     u + 2 sqrt(g h) = constant.  */
#pragma once

#include "physics/vertical/profile.h"
#include "scheme/stencil.h"

/* A shore, where the bed and not the surface makes the water thin, is no front. */
INLINE Mask IsFront(Mask wet, const Stencil *s)
{
  return Not(s->resolved) & wet &
         Follows(s->d_surface.lower + s->d_surface.upper, s->d_depth.lower + s->d_depth.upper, LIMITER_CAP);
}

/* By how much u exceeds the velocity on the thick side, in the direction of the thin one */
INLINE Real GainAtFront(const Stencil *s, Real u, Pair beside)
{
  return Select(Greater(s->depth.lower, s->depth.upper), u - beside.lower, beside.upper - u);
}

/* A bound on the wave that needs no root rules out most cells. */
INLINE Mask MayFollowWave(Real gain, Real g, Pair h)
{
  const Real drop = h.upper - h.lower;

  return Greater(1 / (FRONT_GAIN * FRONT_GAIN) * (gain * Abs(gain)) * Max(h.lower, h.upper), g * (drop * drop));
}

/* Simple-wave front. At the tip of a dam break the thin side has no say in the reconstruction, and the front would lag.
   So the velocities at the `faces`, whose depths are h, follow the simple wave, if u has gained enough of what that
   wave would from the thick side. */
INLINE Pair SimpleWaveFront(const Stencil *s, Mask front, Real g, Pair h, Real u, Pair beside, Pair faces)
{
  const Real gain = GainAtFront(s, u, beside);
  const Mask may  = front & MayFollowWave(gain, g, h);

  if (!Any(may)) return faces;
  const Real c    = Sqrt(g * s->h);
  const Pair wave = {2 * Abs(c - Sqrt(g * h.lower)), 2 * Abs(c - Sqrt(g * h.upper))};

  return SelectPair(may & Greater(gain, FRONT_GAIN * (wave.lower + wave.upper)),
                    (Pair){Min(u - wave.lower, faces.lower), Max(u + wave.upper, faces.upper)}, faces);
}

/* Outflow limiter. At the rear of a fast flow, the face by which it leaves a cell is up to twice as deep as the cell,
   and a stage with a Courant number above 1/2 would take more than is there. So the `depth` at that face, less the
   cell's, is lowered (as in Zhang and Shu 2010). `courant` is |u| dt / dx, summed over the axes. */
INLINE Pair LimitOutflow(const Stencil *s, Real u, Real courant, Pair depth)
{
  const Mask upward = Greater(u, Splat(0)), downward = Less(u, Splat(0));
  const Real rise   = Select(upward, depth.upper, Where(downward, depth.lower));
  const Mask drains = Not(s->resolved) & Greater(courant * (s->h + rise), MOST_OUTFLOW * s->h);

  if (LIKELY(!Any(drains))) return depth;
  const Real most = Min(Positive(s->h * (MOST_OUTFLOW / courant - 1)), rise);
  return (Pair){Select(drains & downward, most, depth.lower), Select(drains & upward, most, depth.upper)};
}

INLINE Mask IsDrained(Real old, Real h)
{
  return Less(h, DRAINED_SHARE * old);
}

/* Draining limiter. The forces of a stage act on the `old` depth, and all their impulse goes to the depth h that is
   left. The last film on a slope would so gain speed many times as fast as in free fall. This is the new momentum q of
   a cell that IsDrained(), whose velocity was w. */
INLINE Real LimitDraining(Real old, Real h, Real w, Real q)
{
  return h * w + h / (DRAINED_SHARE * old) * (q - h * w);
}

/* A pit shows in the depths at the faces, and in their parts h* above the sills. */
INLINE Mask IsPit(Pair h_face, Pair h_star)
{
  return Less(PIT_RATIO * h_star.lower, h_face.lower) & Less(PIT_RATIO * h_star.upper, h_face.upper);
}

/* Pit damping. Little of the water in a pit one cell wide crosses either face, so the fluxes would never slow it. The
   pit's walls do: its momentum decays at this speed over the spacing. */
INLINE Real PitDamping(double g, Real h, Real u, Pair h_face, Pair h_star)
{
  return (Abs(u) + Sqrt(g * h)) *
         (1 - Max(PIT_RATIO * h_star.lower / h_face.lower, PIT_RATIO * h_star.upper / h_face.upper));
}

/* Cap on higher moments. The hyperbolic variant carries h p_i unchanged, which makes p_i infinite as a cell drains.
   The cap leaves the wave speeds alone, and its second term is room for the boundary layer of a fast, thin flow. `q` is
   h p. */
INLINE void CapHigherMoments(int n, double g, Real h, Profile *q)
{
  Real energy = Splat(0);

  UNROLL
  for (int i = 2; i <= n; i++)
    energy += (q->mode[0][i] * q->mode[0][i] + q->mode[1][i] * q->mode[1][i]) * (1.0 / (2 * i + 1));
  const Real cap =
      CAP_CELERITY2 * g * (h * h * h) + CAP_SPEED2 * (q->mode[0][0] * q->mode[0][0] + q->mode[1][0] * q->mode[1][0]);

  if (!Any(Greater(energy, cap))) return;
  const Real scale = Min(Sqrt(cap / energy), Splat(1));
  for (int c = 0; c < 2; c++) {
    for (int i = 2; i <= n; i++) q->mode[c][i] *= scale;
  }
}

/* Velocity cut-off. Velocities far below rounding run ahead of each wave, a few cells a stage, and would keep the whole
   grid active. `momentum` is the sum of the magnitudes of h times the modes. */
INLINE Mask IsBelowCutOff(Real h, Real momentum)
{
  return Less(momentum, CUT_OFF_SPEED * h);
}
