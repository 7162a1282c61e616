/* The system that the kernel's functions make up, on one lane, and its matrix by finite differences. */
#pragma once

#include <petscsys.h>

#include <petscblaslapack.h>

#include "physics/friction/friction.h"
#include "physics/vertical/moments.h"
#include "unit.h"

enum { SIZE = 2 * MAX_ORDER + 3, TRIALS = 50 };
static const double g = 9.81;
static Basis        basis;

static inline Profile RandomProfile(int n, double scale)
{
  Profile p = {{{0}}};

  for (int m = 0; m <= n; m++) {
    for (int c = 0; c < 2; c++) p.mode[c][m] = scale * Random();
  }
  return p;
}

/* Of (h, h u, h alpha, h v, h beta) along x */
static inline void Flux(double h, const Profile *p, double F[])
{
  const int n = basis.order;
  Profile   S;

  ShearFlux(&basis, 1, p, &S);
  F[0] = h * p->mode[NORMAL][0];
  for (int c = 0; c < 2; c++) {
    for (int m = 0; m <= n; m++)
      F[1 + c * (n + 1) + m] = F[0] * p->mode[c][m] + h * S.mode[c][m] + (c == NORMAL && m == 0 ? 0.5 * g * h * h : 0);
  }
}

/* Q times a unit change of unknown k */
static inline Profile ExchangeColumn(const Profile *p, int k)
{
  const int n  = basis.order;
  Profile   dq = {{{0}}}, Q;

  if (k > 0) dq.mode[(k - 1) / (n + 1)][(k - 1) % (n + 1)] = 1;
  VerticalExchange(&basis, p, &dq, &Q);
  if (IsVariant(&basis, VARIANT_HYPERBOLIC))
    AddStretching(n, p, dq.mode[NORMAL][0] - (k == 0) * p->mode[NORMAL][0], &Q);
  return Q;
}

/* Column k of dF/dV - Q, by a central difference of fourth order */
static inline void SystemColumn(double h, const Profile *p, int k, double column[])
{
  const int    n = basis.order, size = 2 * n + 3;
  const double step = 2e-4 * h, offset[] = {-2, -1, 1, 2}, weight[] = {1, -8, 8, -1};

  for (int i = 0; i < size; i++) column[i] = 0;
  for (int s = 0; s < 4; s++) {
    const double change = offset[s] * step, depth = k == 0 ? h + change : h;
    Profile      moved = *p;
    double       F[SIZE];

    for (int v = 0; v < size - 1; v++) {
      double *w = &moved.mode[v / (n + 1)][v % (n + 1)];

      *w = (h * *w + (v + 1 == k ? change : 0)) / depth;
    }
    Flux(depth, &moved, F);
    for (int i = 0; i < size; i++) column[i] += weight[s] * F[i] / (12 * step);
  }
  const Profile Q = ExchangeColumn(p, k);
  for (int v = 0; v < size - 1; v++) column[v + 1] -= Q.mode[v / (n + 1)][v % (n + 1)];
}

/* The eigenvalues of the diagonal block of `count` rows from `first`; the matrix is block triangular. */
static inline void WaveSpeeds(double h, const Profile *p, int first, int count, double real[], double imaginary[])
{
  static double matrix[SIZE][SIZE], work[8 * SIZE];
  PetscBLASInt  n = count, stride = SIZE, one = 1, length = 8 * SIZE, info;

  for (int k = first; k < first + count; k++) SystemColumn(h, p, k, matrix[k]);
  LAPACKgeev_("N", "N", &n, &matrix[first][first], &stride, real, imaginary, NULL, &one, NULL, &one, work, &length,
              &info);
  assert_int_equal(info, 0);
}

static inline int Ascending(const void *a, const void *b)
{
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}
