/* The path-conservative HLL flux of the moment models (Dal Maso, LeFloch and Murat 1995; Pares 2006). With F the HLL
   flux and Q the non-conservative product integrated from the left state to the right one, the two cells see

     F_left = F + s_L Q / (s_R - s_L),    F_right = F + s_R Q / (s_R - s_L).  */
#pragma once

#include "physics/vertical/moments.h"
#include "scheme/flux/bed_step.h"
#include "scheme/flux/deposit.h"

/* The conservative flux of the profiles, without the pressure. The tangential waves all lie within the spread of the
   normal profile about its mean, so they need no more dissipation than that: none across a shear layer. */
INLINE void ProfileFlux(const Basis *basis, const Face *face, const Hll *hll, LeftRight mass, Real spread,
                        const Profile *L, const Profile *R, Profile *F)
{
  const int  n      = ORDER(basis);
  const Real mixing = n > 0 ? 2 * (hll->left * hll->right) * spread * Min(face->L.h_star, face->R.h_star) : EmptySum();
  const LeftRight net        = Upwinded(mass);
  const LeftRight carried[2] = {
      [NORMAL] = mass, [TANGENT] = {net.left + mixing, n > 0 ? net.right - mixing : net.right}};
  Profile S_L, S_R;

  ShearFlux(basis, hll->left * face->L.h_star, L, &S_L);
  ShearFlux(basis, hll->right * face->R.h_star, R, &S_R);
  UNROLL
  for (int c = 0; c < 2; c++) {
    UNROLL
    for (int m = 0; m <= n; m++) {
      Real flux = carried[c].left * L->mode[c][m] + carried[c].right * R->mode[c][m];

      if (n > 0) flux += S_L.mode[c][m] + S_R.mode[c][m];
      F->mode[c][m] = flux;
    }
  }
}

/* The non-conservative product along the straight path between the conserved states, by the midpoint rule */
INLINE void JumpExchange(const Basis *basis, const Face *face, const Hll *hll, const Profile *L, const Profile *R,
                         Profile *Q)
{
  const int n = ORDER(basis);
  Profile   middle, dq;

  UNROLL
  for (int c = 0; c < 2; c++) {
    UNROLL
    for (int m = 0; m <= n; m++) {
      middle.mode[c][m] = hll->share_left * L->mode[c][m] + hll->share_right * R->mode[c][m];
      dq.mode[c][m]     = face->R.h_star * R->mode[c][m] - face->L.h_star * L->mode[c][m];
    }
  }
  VerticalExchange(basis, &middle, &dq, Q);
  if (IsVariant(basis, VARIANT_HYPERBOLIC)) {
    const Real h = hll->share_left * face->R.h_star + hll->share_right * face->L.h_star;

    AddStretching(n, &middle, h * (R->mode[NORMAL][0] - L->mode[NORMAL][0]), Q);
  }
}

INLINE Waves MomentWaves(const Basis *basis, const Side *side, const Real u[])
{
  const Real spread = WaveSpread(basis, ORDER(basis), u);

  return (Waves){u[0], ORDER(basis) > 0 ? Celerity(side->g, side->h_star, spread) : Sqrt(side->g * side->h_star),
                 spread};
}

typedef struct {
  BulkFlux  bulk;
  Profile   F, Q;
  LeftRight share; /* of Q, for each cell */
} MomentFlux;

/* `spread` is the larger of the two sides'. */
INLINE void MomentFluxOf(const Scheme *scheme, const Face *face, const Hll *hll, Real spread, const Profile *L,
                         const Profile *R, MomentFlux *flux)
{
  const LeftRight mass = MassFlux(face, hll, L->mode[NORMAL][0], R->mode[NORMAL][0]);

  flux->share = (LeftRight){hll->right, hll->left};
  flux->bulk  = BulkFluxOf(IsFlatBed(scheme), IsTerrain(scheme), face, hll, mass, mass.left + mass.right);
  ProfileFlux(&scheme->basis, face, hll, mass, spread, L, R, &flux->F);
  JumpExchange(&scheme->basis, face, hll, L, R, &flux->Q);
  if (!IsTerrain(scheme)) return;
  UNROLL
  for (int m = 0; m <= HighestMode(scheme); m++)
    flux->F.mode[TANGENT][m] += SkewFlux(face, mass, L->mode[NORMAL][m], R->mode[NORMAL][m]);
}

INLINE void SolveMoments(const Scheme *scheme, const Face *face, const Profile *L, const Profile *R, MomentFlux *flux)
{
  const Waves left  = MomentWaves(&scheme->basis, &face->L, L->mode[NORMAL]),
              right = MomentWaves(&scheme->basis, &face->R, R->mode[NORMAL]);
  const Hll hll     = SolveRiemannProblem(face, left, right);

  MomentFluxOf(scheme, face, &hll, Max(left.spread, right.spread), L, R, flux);
}

/* Returns the flux of one mode, as the two cells see it. */
INLINE LeftRight ModeFlux(const MomentFlux *flux, int component, int m)
{
  const Real F = flux->F.mode[component][m], Q = flux->Q.mode[component][m];

  return m == 0 ? (LeftRight){F, F} : (LeftRight){F - flux->share.left * Q, F + flux->share.right * Q};
}
