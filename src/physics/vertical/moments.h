/* Transport terms of the moment system along one direction (Kowalski and Torrilhon), with w = (u, alpha) the normal
   profile and p = (u, alpha) or (v, beta) the one transported:

     d/dt (h p_i) + d/dx (h u p_i + h S_i(w, p) + [pressure]) = Q_i(p, d/dx (h alpha))

   The linearized variant has A = B = 0 (Koellermeier and Pimentel-Garcia 2022). The hyperbolic one keeps the
   quasi-linear matrices of a linear profile (Koellermeier and Rominger 2020). */
#pragma once

#include "physics/vertical/contraction.h"

/* The variants differ from order 2 on. */
INLINE bool IsVariant(const Basis *basis, Variant variant)
{
  return ORDER(basis) >= 2 && basis->variant == variant;
}

INLINE bool IsStandard(const Basis *basis)
{
  return !IsVariant(basis, VARIANT_HYPERBOLIC) && !IsVariant(basis, VARIANT_LINEARIZED);
}

/* The flux of the linear part of the profile alone; A_211 = 2/3. */
INLINE void HyperbolicShearFlux(int n, Real depth, const Profile *p, Profile *S)
{
  static const double share[] = {1.0 / 3, 1, 2.0 / 3};
  const Real          alpha_1 = depth * p->mode[NORMAL][1];

  UNROLL
  for (int c = 0; c < 2; c++) {
    UNROLL
    for (int i = 0; i <= n; i++) S->mode[c][i] = i <= 2 ? alpha_1 * share[i] * p->mode[c][i == 1 ? 0 : 1] : Splat(0);
  }
}

/* The flux that the shear adds to advection by the mean, which is the `depth` times
   S_0 = sum alpha_j p_j / (2j + 1),  S_i = alpha_i p_0 + A_ijk alpha_j p_k */
INLINE void ShearFlux(const Basis *basis, Real depth, const Profile *p, Profile *S)
{
  const int n = ORDER(basis);
  Real      alpha[MOMENTS];

  UNROLL
  for (int j = 1; j <= n; j++) alpha[j] = depth * p->mode[NORMAL][j];
  if (IsVariant(basis, VARIANT_HYPERBOLIC)) {
    HyperbolicShearFlux(n, depth, p, S);
    return;
  }
  UNROLL
  for (int c = 0; c < 2; c++) {
    Real mean = EmptySum();

    UNROLL
    for (int j = 1; j <= n; j++) {
      mean += alpha[j] * (1.0 / (2 * j + 1)) * p->mode[c][j];
      S->mode[c][j] = alpha[j] * p->mode[c][0];
    }
    S->mode[c][0] = mean;
  }
  if (!IsVariant(basis, VARIANT_LINEARIZED)) AddContraction(basis, TENSOR_A, alpha, p, S);
}

/* With D and E the increments of h alpha and h p, and sums over j, k >= 2, which only i - 1 and i + 1 enter:
   Q_i = [i = 1] p_0 D_1 - B_i11 D_1 p_1 - (A_ij1 + B_ij1) D_j p_1 - A_i1k alpha_1 E_k */
INLINE void HyperbolicExchange(int n, const Profile *p, const Profile *dq, Profile *Q)
{
  const Real *D = dq->mode[NORMAL], alpha_1 = p->mode[NORMAL][1];

  UNROLL
  for (int c = 0; c < 2; c++) {
    const Real *E = dq->mode[c], p_1 = p->mode[c][1];

    Q->mode[c][0] = Splat(0);
    UNROLL
    for (int i = 1; i <= n; i++) {
      Real sum =
          i <= 2 ? p->mode[c][i - 1] * D[1] : (p_1 * D[i - 1] - (double)i * alpha_1 * E[i - 1]) * (1.0 / (2 * i - 1));

      if (i < n) sum -= (p_1 * D[i + 1] + (i + 1.0) * alpha_1 * E[i + 1]) * (1.0 / (2 * i + 3));
      Q->mode[c][i] = sum;
    }
  }
}

/* The non-conservative product for an increment dq of h p, whose normal part is D:
   Q_0 = 0,  Q_i = p_0 D_i - B_ijk D_j p_k */
INLINE void VerticalExchange(const Basis *basis, const Profile *p, const Profile *dq, Profile *Q)
{
  const int   n = ORDER(basis);
  const Real *D = dq->mode[NORMAL];

  if (IsVariant(basis, VARIANT_HYPERBOLIC)) {
    HyperbolicExchange(n, p, dq, Q);
    return;
  }
  UNROLL
  for (int c = 0; c < 2; c++) {
    Q->mode[c][0] = Splat(0);
    UNROLL
    for (int i = 1; i <= n; i++) Q->mode[c][i] = p->mode[c][0] * D[i];
  }
  if (!IsVariant(basis, VARIANT_LINEARIZED)) AddContraction(basis, TENSOR_MINUS_B, D, p, Q);
}

/* The hyperbolic variant advects h p_i itself for i >= 2. Beside the flux h u p_i, that leaves Q_i += h p_i du. */
INLINE void AddStretching(int n, const Profile *p, Real h_du, Profile *Q)
{
  UNROLL
  for (int c = 0; c < 2; c++) {
    UNROLL
    for (int i = 2; i <= n; i++) Q->mode[c][i] += p->mode[c][i] * h_du;
  }
}

/* sum |alpha_j| bounds the profile's departure from its mean, since |phi_j| <= 1. */
INLINE Real Spread(int n, const Real w[])
{
  Real sum = EmptySum();

  UNROLL
  for (int j = 1; j <= n; j++) sum += Abs(w[j]);
  return sum;
}

/* The part of the spread on which the wave speeds depend */
INLINE Real WaveSpread(const Basis *basis, int n, const Real w[])
{
  return IsVariant(basis, VARIANT_HYPERBOLIC) ? Spread(1, w) : Spread(n, w);
}

/* Bound on |wave speed - u|; exact for N <= 1. Here g is the component of gravity normal to the grid. */
INLINE Real Celerity(Real g, Real h, Real spread)
{
  return Sqrt(g * h + spread * spread);
}
