/* By Green's theorem, the area in the cell [i, i + 1] x [j, j + 1] is the integral of clamp(x - i, 0, 1) dy along the
   part of the ring that lies in row j. */
#include "case/coverage.h"

#include <math.h>

static double Clamp(double value, double least, double most)
{
  return fmin(fmax(value, least), most);
}

/* The mean of clamp(x, 0, 1) over left <= x <= right */
static double MeanClamped(double left, double right)
{
  const double a = Clamp(left, 0, 1), b = Clamp(right, 0, 1);

  if (a == b) return a;
  return (0.5 * (a + b) * (b - a) + fmax(right - 1, 0)) / (right - left);
}

static void AddEdge(const double p[2], const double q[2], int j, const Box *box, double row[])
{
  const double y0 = Clamp(p[1], j, j + 1), y1 = Clamp(q[1], j, j + 1);

  if (y0 == y1) return;
  const double slope = (q[0] - p[0]) / (q[1] - p[1]);
  const double x0 = p[0] + slope * (y0 - p[1]), x1 = p[0] + slope * (y1 - p[1]);
  const double left = fmin(x0, x1), right = fmax(x0, x1);
  for (int k = 0, i = box->start[0]; k < box->count[0] && i < right; k++, i++)
    row[k] += (y1 - y0) * MeanClamped(left - i, right - i);
}

void AddRingCoverage(int vertices, const double (*ring)[2], double weight, const Box *box, double scratch[],
                     double cover[])
{
  double south = INFINITY, north = -INFINITY;

  for (int v = 0; v < vertices; v++) {
    south = fmin(south, ring[v][1]);
    north = fmax(north, ring[v][1]);
  }
  for (int row = 0, j = box->start[1]; row < box->count[1]; row++, j++) {
    if (j + 1 <= south || j >= north) continue;
    for (int k = 0; k < box->count[0]; k++) scratch[k] = 0;
    for (int v = 0; v < vertices; v++) AddEdge(ring[v], ring[(v + 1) % vertices], j, box, scratch);
    for (int k = 0; k < box->count[0]; k++) cover[(ptrdiff_t)row * box->count[0] + k] += weight * fabs(scratch[k]);
  }
}
