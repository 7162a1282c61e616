#include "physics/basis.h"

/* (2n - 1)!! / n! */
static double AdamsFactor(int n)
{
  double factor = 1;

  for (int m = 1; m <= n; m++) factor *= (2.0 * m - 1) / m;
  return factor;
}

/* int phi_i phi_j phi_k, by Adams' formula for the product of two Legendre polynomials */
static double TripleProduct(int i, int j, int k)
{
  const int s = (i + j + k) / 2;

  if ((i + j + k) % 2 || s < i || s < j || s < k) return 0;
  return AdamsFactor(s - i) * AdamsFactor(s - j) * AdamsFactor(s - k) / (AdamsFactor(s) * (2 * s + 1));
}

/* int phi_i' (int_0^zeta phi_j) phi_k, from phi_i' = -2 sum (2m + 1) phi_m over m = i - 1, i - 3, ...
   and int_0^zeta phi_j = (phi_j-1 - phi_j+1) / (2 (2j + 1)) */
static double VerticalCoupling(int i, int j, int k)
{
  double sum = 0;

  for (int m = i - 1; m >= 0; m -= 2) sum += (2 * m + 1) * (TripleProduct(m, j + 1, k) - TripleProduct(m, j - 1, k));
  return sum / (2 * j + 1);
}

void BasisInit(int order, Variant variant, Basis *basis)
{
  int entry = 0;

  basis->order   = order;
  basis->variant = variant;
  for (int i = 1; i <= order; i++) {
    for (int k = 1; k <= order; k++) {
      for (int j = FirstCoupled(i, k); j <= LastCoupled(i, k, order); j += 2, entry++) {
        basis->A[entry] = (2 * i + 1) * TripleProduct(i, j, k);
        basis->B[entry] = (2 * i + 1) * VerticalCoupling(i, j, k);
      }
    }
  }
}

void BasisEvaluate(int order, double zeta, double phi[])
{
  const double x = 1 - 2 * zeta;

  phi[0] = 1;
  if (order > 0) phi[1] = x;
  for (int j = 1; j < order; j++) phi[j + 1] = ((2 * j + 1) * x * phi[j] - j * phi[j - 1]) / (j + 1);
}

/* phi_j' = phi_j-2' - 2 (2j - 1) phi_j-1 */
void BasisSetShearNodes(const double points[], const double weights[], Basis *basis)
{
  for (int q = 0; q < ShearNodes(basis->order); q++) {
    ShearNode *node = &basis->node[q];
    double     phi[MAX_ORDER + 1];

    *node = (ShearNode){.root = points[q], .weight = 2 * points[q] * weights[q]};
    BasisEvaluate(basis->order, 1 - points[q] * points[q], phi);
    for (int j = 1; j <= basis->order; j++)
      node->slope[j] = (j > 1 ? node->slope[j - 2] : 0) - 2 * (2 * j - 1) * phi[j - 1];
  }
}
