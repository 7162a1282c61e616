/* A flow at rest, under a law with a yield stress. A layer stays at rest as long as its surface is no steeper than the
   angle of repose (Savage and Hutter 1989):

     |eta_R - eta_L| <= mu dx.

   The scheme for flowing water would never leave it alone: its diffusion moves mass down every slope of the surface,
   and its pressure force overshoots wherever the bed has a kink. So near rest, this inequality decides what moves. A
   cell's `motion` is the sum of the magnitudes of its velocities. */
#pragma once

#include "scheme/flux/hll.h"
#include "scheme/stencil.h"

INLINE Mask IsResting(Real motion)
{
  return Less(motion, Splat(RESTING_SPEED));
}

INLINE Mask Creeps(double g, Real h, Real motion)
{
  return Less(motion * motion, (CREEPING_FROUDE2 * g) * h);
}

/* Returns twice the mu of a face. With a cohesion that of a film is huge, and must not hold up a deep neighbour. */
INLINE Real TwiceCohesiveMu(LeftRight mu, LeftRight h)
{
  const Real left = Positive(h.left), right = Positive(h.right);
  const Real weighted =
      Where(Greater(left, Splat(0)), mu.left * left) + Where(Greater(right, Splat(0)), mu.right * right);

  return Where(Greater(left + right, Splat(0)), 2 * weighted / (left + right));
}

/* Slumping: the height by which a surface stands above the angle of repose across a face, positive if it falls to the
   right. It counts as far as the reconstruction leaves a `jump` of the depth there: a smooth slope is left to the
   pressure force, which is blind to a spike. As in a real heap, a slope starts to slump only once it is a little
   steeper than the one at which it stops; otherwise the least trickle would keep a whole deposit shifting. */
INLINE Real Slump(Real fall, Real repose, Real jump)
{
  const Real excess = TimesSign(fall, jump) - repose;

  return Where(Greater(excess, LEAST_SLUMP * repose), TimesSign(Min(excess, Abs(jump)), jump));
}

/* `rests` tells of the two cells, and `repose` is mu dx. A bank that is higher than that is no deposit, and collapses
   as a dam does. */
INLINE void FindDeposits(const Mask rests[2], Real repose, Real bed_rise, Real surface_rise, Face *face)
{
  Side      *L = &face->L, *R = &face->R;
  const Real jump = L->h_star - R->h_star, least = LEAST_JUMP * (repose + Abs(bed_rise));
  const Mask stands = Not(Greater(Abs(jump), repose));

  L->rests                = stands & ((rests[0] & Not(L->outside)) | (rests[1] & L->outside));
  R->rests                = stands & ((rests[1] & Not(R->outside)) | (rests[0] & R->outside));
  const Mask higher_rests = (L->rests & Greater(jump, least)) | (R->rests & Less(jump, -least));

  if (Any(higher_rests)) face->slump = Where(higher_rests, Slump(-surface_rise, repose, jump));
}

/* Flux at a deposit. No wave enters a deposit that friction holds, and none of HLL's diffusion may leave it or hinder
   what flows on to it. Such a face is fed by the moving side, and by what slumps; the jump in pressure acts on the two
   depths alike. */
INLINE void HoldDeposit(const Face *face, Waves left, Waves right, Hll *hll)
{
  const Side     *L = &face->L, *R = &face->R;
  const Real      u_L = left.u, u_R = right.u, force = PressureJump(face);
  const LeftRight mass = MassFlux(face, hll, u_L, u_R);
  const Mask      held = (L->rests & R->rests) |
                    (L->rests & (Not(Less(L->h_star, R->h_star)) | Greater(mass.left, -mass.right))) |
                    (R->rests & (Not(Less(R->h_star, L->h_star)) | Less(mass.left, -mass.right)));

  hll->slowest         = Where(Not(held), hll->slowest);
  hll->fastest         = Where(Not(held), hll->fastest);
  hll->left            = Select(held, Where(Not(L->rests) & Greater(u_L, Splat(0)), Splat(1)), hll->left);
  hll->right           = Select(held, Where(Not(R->rests) & Less(u_R, Splat(0)), Splat(1)), hll->right);
  hll->pressure        = (LeftRight){Select(held, -hll->share_left * force, hll->pressure.left),
                                     Select(held, hll->share_right * force, hll->pressure.right)};
  const Mask rightward = held & Greater(face->slump, Splat(0)), leftward = held & Less(face->slump, Splat(0));

  if (!Any(rightward | leftward)) return;
  hll->slowest = Select(rightward, u_L - SLUMP_SPEED * left.c * face->slump / L->h_star, hll->slowest);
  hll->fastest = Select(leftward, u_R - SLUMP_SPEED * right.c * face->slump / R->h_star, hll->fastest);
  hll->left    = Select(rightward, Splat(1), hll->left);
  hll->right   = Select(leftward, Splat(1), hll->right);
}

/* The HLL solver with all its corrections */
INLINE Hll SolveRiemannProblem(const Face *face, Waves L, Waves R)
{
  Hll hll = HllSpeeds(face, L, R);

  PassCritical(face, L, R, &hll);
  if (Any(face->L.rests | face->R.rests)) HoldDeposit(face, L, R, &hll);
  return hll;
}

/* A cell with a yield stress, and its two neighbours along an axis */
typedef struct {
  Real h, motion, mu;
  Pair kind, motion_beside, d_surface;
} YieldingCell;

/* How far the surface falls across one face in the direction of the force; or infinity if that face has no say. A wall
   is a mirror, and an open face continues the cell. */
INLINE Real FallAcross(double g, const YieldingCell *cell, int side, Real force)
{
  const Real kind  = side == LOWER ? cell->kind.lower : cell->kind.upper;
  const Real rise  = side == LOWER ? cell->d_surface.lower : cell->d_surface.upper;
  const Mask ahead = side == LOWER ? Less(force, Splat(0)) : Greater(force, Splat(0));
  const Mask counts =
      IsResting(cell->motion) |
      (ahead & Creeps(g, cell->h, side == LOWER ? cell->motion_beside.lower : cell->motion_beside.upper));

  return Select(counts & Less(kind, Splat(CELL_OUTFALL)), Where(Not(IsOutside(kind)), TimesSign(-rise, force)),
                Splat(INFINITY));
}

/* Force limiter near rest, for a cell that Creeps(). At rest it feels no more than the gentler of its two slopes, so a
   slab stays put on a ridge. If it creeps into a slow flow, it feels no more than the slope down to that. That slope,
   unlike the central one, falls as the cell empties, so no odd-even mode can grow. The cut is never more than the
   friction itself, and vanishes with it. */
INLINE Real LimitForceNearRest(double g, double spacing, const YieldingCell *cell, Real force)
{
  const Real weight = g * cell->h, size = Abs(force);
  const Real fall = Min(FallAcross(g, cell, LOWER, force), FallAcross(g, cell, UPPER, force));
  const Real most = Max(weight * fall, size - weight * cell->mu * spacing);

  return Select(Less(weight * fall, size), TimesSign(Positive(most), force), force);
}

/* A cell is closed if no mass crosses either face. */
INLINE Mask IsClosed(Pair mass)
{
  return Not(Greater(Abs(mass.lower) + Abs(mass.upper), Splat(0)));
}

/* Bank reaction, for a cell that IsClosed(). Layers that are pushed against a bank or a wall, with nothing coming up
   behind them, can never get over it. The bank bears their `momentum`; no flux would, and they would gain speed on the
   spot. */
INLINE Mask LeansOnBank(Real momentum, Pair h_star, Pair kind)
{
  return (Less(momentum, Splat(0)) & (Not(Greater(h_star.lower, Splat(0))) | IsWall(kind.lower))) |
         (Greater(momentum, Splat(0)) & (Not(Greater(h_star.upper, Splat(0))) | IsWall(kind.upper)));
}
