/* The solid is looked up on a lattice, and its edges between the points on a face are found by bisection. All positions
   are binary fractions, so mirror images give the same bits. */
#include "case/data/opening.h"

#include <math.h>

enum { INTERVALS = 16, POINTS = INTERVALS + 1, BISECTIONS = 26 };

/* The lattice is drawn in a little, so that a wall along a face belongs to neither cell. */
static const double DRAWN_IN = 1 - 2e-6;

/* Shares of a cell: an open sliver that is thinner than the first is closed, and less solid than the second is
 * rounding. */
static const double LEAST_WIDTH = 1e-3, LEAST_SOLID = 1e-6;

/* The connected part of the cell to which each point [x][y] belongs */
enum { SOLID = -1, UNLABELLED };
typedef int Labels[POINTS][POINTS];

Opening WholeOpening(bool open)
{
  const unsigned all = open ? (1U << POINTS) - 1 : 0;

  return (Opening){open, {{open, open}, {open, open}}, {{all, all}, {all, all}}};
}

static bool IsSolid(PointValues values, double x, double y)
{
  return values.at(values.context, DRAWN_IN * (x / INTERVALS - 0.5), DRAWN_IN * (y / INTERVALS - 0.5)) > 0.5;
}

/* Returns the number of its points. */
static int LabelPart(Labels labels, int x, int y, int label)
{
  if (x < 0 || y < 0 || x == POINTS || y == POINTS || labels[x][y] != UNLABELLED) return 0;
  labels[x][y] = label;
  return 1 + LabelPart(labels, x - 1, y, label) + LabelPart(labels, x + 1, y, label) +
         LabelPart(labels, x, y - 1, label) + LabelPart(labels, x, y + 1, label);
}

/* Gives the label of the largest part, and its share of the open points. Of two equal parts, neither is taken. */
static int LargestPart(Labels labels, double *share)
{
  int largest = UNLABELLED, most = 0, all = 0;

  for (int k = 0; k < POINTS * POINTS; k++) {
    const int count = LabelPart(labels, k / POINTS, k % POINTS, k + 1);

    all += count;
    if (count == 0 || count < most) continue;
    largest = count > most ? k + 1 : UNLABELLED;
    most    = count;
  }
  *share = largest == UNLABELLED ? 0 : (double)most / all;
  return largest;
}

/* How far the face stays open from its point `along` towards the next in the direction `step`, which is solid */
static double OpenReach(PointValues values, int axis, int across, int along, int step)
{
  double open = 0;

  for (int k = 1; k <= BISECTIONS; k++) {
    const double trial = open + ldexp(1, -k), at = along + step * trial;

    if (!(axis == 0 ? IsSolid(values, across, at) : IsSolid(values, at, across))) open = trial;
  }
  return open;
}

static void MeasureFace(PointValues values, Labels labels, int part, int axis, int side, Opening *opening)
{
  const int across = side * INTERVALS;
  double    length = 0;

  for (int along = 0; along < POINTS; along++) {
    if ((axis == 0 ? labels[across][along] : labels[along][across]) != part) continue;
    opening->points[axis][side] |= 1U << along;
    for (int step = -1; step <= 1; step += 2) {
      const int next = along + step;

      if (next < 0 || next == POINTS) continue;
      length += (axis == 0 ? labels[across][next] : labels[next][across]) == part
                    ? 0.5
                    : OpenReach(values, axis, across, along, step);
    }
  }
  opening->aperture[axis][side] = length / INTERVALS;
}

Opening OpeningOf(double solid_share, PointValues values)
{
  Opening opening = WholeOpening(false);
  Labels  labels;
  double  share, widest = 0;

  for (int k = 0; k < POINTS * POINTS; k++) {
    const int x = k / POINTS, y = k % POINTS;

    labels[x][y] = IsSolid(values, x, y) ? SOLID : UNLABELLED;
  }
  const int part = LargestPart(labels, &share);
  opening.volume = (solid_share < LEAST_SOLID ? 1 : 1 - solid_share) * share;
  for (int face = 0; face < 4; face++) {
    MeasureFace(values, labels, part, face / 2, face % 2, &opening);
    widest = fmax(widest, opening.aperture[face / 2][face % 2]);
  }
  return opening.volume > LEAST_WIDTH * widest ? opening : WholeOpening(false);
}
