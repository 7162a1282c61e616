/* Transport terms of the moment system along one direction (Kowalski and Torrilhon), with w = (u, alpha) the normal
   profile and p = (u, alpha) or (v, beta) the one transported:

     d/dt (h p_i) + d/dx (h u p_i + h S_i(w, p) + [pressure]) = Q_i(p, d/dx (h alpha))  */
#pragma once

#include "physics/profile.h"

/* sum_i += factor T_ijk a_j p_k over i, j, k = 1..N, for both components of p */
INLINE void AddContraction(int n, const double *T, double factor, const Real a[], const Profile *p, Profile *sum)
{
  UNROLL
  for (int i = 1; i <= n; i++) {
    Real normal = sum->mode[NORMAL][i], tangent = sum->mode[TANGENT][i];

    UNROLL
    for (int k = 1; k <= n; k++) {
      const int first = FirstCoupled(i, k), last = LastCoupled(i, k, n);

      if (first > last) continue;
      Real row = *T++ * a[first];
      UNROLL
      for (int j = first + 2; j <= last; j += 2) row += *T++ * a[j];
      normal += factor * (row * p->mode[NORMAL][k]);
      tangent += factor * (row * p->mode[TANGENT][k]);
    }
    sum->mode[NORMAL][i]  = normal;
    sum->mode[TANGENT][i] = tangent;
  }
}

/* The flux, per unit depth, that the shear adds to advection by the mean:
   S_0 = sum alpha_j p_j / (2j + 1),  S_i = alpha_i p_0 + A_ijk alpha_j p_k */
INLINE void ShearFlux(const Basis *basis, const Profile *p, Profile *S)
{
  const int   n     = ORDER(basis);
  const Real *alpha = p->mode[NORMAL];

  UNROLL
  for (int c = 0; c < 2; c++) {
    Real mean = Splat(0);

    UNROLL
    for (int j = 1; j <= n; j++) {
      mean += alpha[j] * (1.0 / (2 * j + 1)) * p->mode[c][j];
      S->mode[c][j] = alpha[j] * p->mode[c][0];
    }
    S->mode[c][0] = mean;
  }
  AddContraction(n, basis->A, 1, alpha, p, S);
}

/* The non-conservative product for an increment D_j of h alpha_j:  Q_0 = 0,  Q_i = p_0 D_i - B_ijk D_j p_k */
INLINE void VerticalExchange(const Basis *basis, const Profile *p, const Real D[], Profile *Q)
{
  const int n = ORDER(basis);

  UNROLL
  for (int c = 0; c < 2; c++) {
    Q->mode[c][0] = Splat(0);
    UNROLL
    for (int i = 1; i <= n; i++) Q->mode[c][i] = p->mode[c][0] * D[i];
  }
  AddContraction(n, basis->B, -1, D, p, Q);
}

/* sum |alpha_j| bounds the profile's departure from its mean, since |phi_j| <= 1. */
INLINE Real Spread(int n, const Real w[])
{
  Real sum = Splat(0);

  UNROLL
  for (int j = 1; j <= n; j++) sum += Abs(w[j]);
  return sum;
}

/* Bound on |wave speed - u|; exact for N <= 1. Here g is the component of gravity normal to the grid. */
INLINE Real Celerity(double g, Real h, Real spread)
{
  return Sqrt(g * h + spread * spread);
}
