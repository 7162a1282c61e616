#include "case/data/average.h"

#include <math.h>
#include <string.h>

/* The four-point Lobatto rule, its ends drawn in a little so that a jump along a face belongs to neither cell */
static const double OUTER = 1 - 2e-6, INNER = 0.44721359549995794;

/* A cell may look at this many parts: enough to place a jump within 0.2% of its area, or 1e-9 if it follows an axis. */
enum { BUDGET = 400, MAX_LEVEL = 30 };

typedef struct {
  double centre[2], half[2];
  double mean[MAX_INTEGRANDS];
  bool   rough[2];
} Part;

typedef double Samples[4][4][MAX_INTEGRANDS];

static void Sample(const Integrand *f, const Part *part, Samples s)
{
  const double node[4] = {-OUTER, -INNER, INNER, OUTER};

  for (int a = 0; a < 4; a++) {
    for (int b = 0; b < 4; b++) {
      const int from_a = f->varies[0] ? a : 0, from_b = f->varies[1] ? b : 0;

      if (from_a != a || from_b != b) memcpy(s[a][b], s[from_a][from_b], (size_t)f->components * sizeof(double));
      else
        f->evaluate(f->context, part->centre[0] + node[a] * part->half[0], part->centre[1] + node[b] * part->half[1],
                    s[a][b]);
    }
  }
}

/* The sum over a node and its mirror images */
static double Orbit(Samples s, int a, int b, int c)
{
  return (s[a][b][c] + s[3 - a][3 - b][c]) + (s[a][3 - b][c] + s[3 - a][b][c]);
}

/* Vanishes for parabolas. */
static double ThirdDifference(double f0, double f1, double f2, double f3)
{
  return fabs((f3 - f0) - OUTER / INNER * (f2 - f1));
}

static void Estimate(const Integrand *f, Part *part)
{
  const double outer = 0.5 * (1.0 / 3 - INNER * INNER) / (OUTER * OUTER - INNER * INNER), inner = 0.5 - outer;
  double       scale = 0;
  Samples      s;

  Sample(f, part, s);
  part->rough[0] = part->rough[1] = false;
  for (int c = 0; c < f->components; c++) {
    double least = INFINITY, most = -INFINITY;

    for (int k = 0; k < 16; k++) {
      const double value = s[k / 4][k % 4][c];

      if (value < least) least = value;
      if (value > most) most = value;
    }
    part->mean[c] = outer * outer * Orbit(s, 0, 0, c) + outer * inner * (Orbit(s, 0, 1, c) + Orbit(s, 1, 0, c)) +
                    inner * inner * Orbit(s, 1, 1, c);
    scale = fmax(scale, fmax(most, -least));
    if (least == most && !isnan(part->mean[c])) part->mean[c] = least;
    if (least == most) continue;
    const double tolerance = fmax(0.02 * (most - least), 1e-11 * scale);
    for (int k = 0; k < 4; k++) {
      part->rough[0] |= ThirdDifference(s[0][k][c], s[1][k][c], s[2][k][c], s[3][k][c]) > tolerance;
      part->rough[1] |= ThirdDifference(s[k][0][c], s[k][1][c], s[k][2][c], s[k][3][c]) > tolerance;
    }
  }
}

/* Halves a part along its rough axes; the pieces that are still rough share what is left of the budget. */
static void Refine(const Integrand *f, Part *part, int budget, int level)
{
  const int count = 1 << (part->rough[0] + part->rough[1]);

  if (count == 1 || count > budget || level == MAX_LEVEL) return;
  int  rough    = 0;
  Part piece[4] = {0};
  for (int k = 0; k < count; k++) {
    const int upper[2] = {k & 1, count == 4 ? k / 2 : k};

    for (int axis = 0; axis < 2; axis++) {
      piece[k].half[axis]   = part->rough[axis] ? 0.5 * part->half[axis] : part->half[axis];
      piece[k].centre[axis] = part->centre[axis] + (upper[axis] ? 1 : -1) * (part->half[axis] - piece[k].half[axis]);
    }
    Estimate(f, &piece[k]);
    rough += piece[k].rough[0] || piece[k].rough[1];
  }
  for (int k = 0; rough && k < count; k++) Refine(f, &piece[k], (budget - count) / rough, level + 1);
  for (int c = 0; c < f->components; c++) {
    part->mean[c] = count == 2 ? 0.5 * (piece[0].mean[c] + piece[1].mean[c])
                               : 0.25 * ((piece[0].mean[c] + piece[3].mean[c]) + (piece[1].mean[c] + piece[2].mean[c]));
  }
}

void CellAverage(const Integrand *f, const Grid *grid, const Box *box, ptrdiff_t k, double mean[])
{
  Part cell;

  for (int axis = 0; axis < 2; axis++) {
    cell.centre[axis] = BoxCentre(grid, box, k, axis);
    cell.half[axis]   = axis < grid->dimensions ? 0.5 * grid->spacing[axis] : 0;
  }
  Estimate(f, &cell);
  Refine(f, &cell, BUDGET, 0);
  memcpy(mean, cell.mean, (size_t)f->components * sizeof(double));
}
