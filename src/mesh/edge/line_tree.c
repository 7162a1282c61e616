#include "mesh/edge/line_tree.h"

/* m. A box that is farther than the nearest segment by less than this may still hold one that ties with it. */
static const double ROUNDING = 1e-6;

/* The segments first..last - 1. Their bounds are followed by those of the first half, and then of the second. */
typedef struct {
  Bounds *bounds;
  int     first, last;
} Branch;

static Branch Trunk(const LineTree *tree)
{
  return (Branch){tree->bounds, 0, tree->line->count - 1};
}

static bool IsLeaf(Branch b)
{
  return b.last - b.first <= 1;
}

static Branch Half(Branch b, int half)
{
  const int count = (b.last - b.first) / 2;

  return half ? (Branch){b.bounds + 2 * (ptrdiff_t)count, b.first + count, b.last}
              : (Branch){b.bounds + 1, b.first, b.first + count};
}

static void Enclose(const Line *line, Branch b)
{
  for (int half = 0; !IsLeaf(b) && half < 2; half++) Enclose(line, Half(b, half));
  for (int axis = 0; axis < 2; axis++) {
    const double p = line->vertex[b.first][axis], q = line->vertex[b.last][axis];

    b.bounds->lower[axis] =
        IsLeaf(b) ? fmin(p, q) : fmin(Half(b, 0).bounds->lower[axis], Half(b, 1).bounds->lower[axis]);
    b.bounds->upper[axis] =
        IsLeaf(b) ? fmax(p, q) : fmax(Half(b, 0).bounds->upper[axis], Half(b, 1).bounds->upper[axis]);
  }
}

PetscErrorCode LineTreeCreate(const Line *line, Arena *arena, LineTree *tree)
{
  PetscFunctionBegin;
  *tree = (LineTree){.line = line};
  PetscCall(ArenaAllocate(arena, 2 * (size_t)line->count * sizeof *tree->bounds, &tree->bounds));
  PetscCall(ArenaAllocate(arena, (size_t)line->count * sizeof *tree->along, &tree->along));
  for (int k = 0; k + 1 < line->count; k++) tree->along[k + 1] = tree->length += SegmentLength(line, k);
  Enclose(line, Trunk(tree));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double DistanceToBounds(const Bounds *bounds, const double point[2])
{
  return hypot(fmax(fmax(bounds->lower[0] - point[0], point[0] - bounds->upper[0]), 0),
               fmax(fmax(bounds->lower[1] - point[1], point[1] - bounds->upper[1]), 0));
}

/* Of two that tie, the first counts. */
static void OfferSegment(const LineTree *tree, int k, const double point[2], Foot *best)
{
  const double *p = tree->line->vertex[k], *q = tree->line->vertex[k + 1], size = SegmentLength(tree->line, k);

  if (size == 0) return;
  const double t[2] = {(q[0] - p[0]) / size, (q[1] - p[1]) / size}, r[2] = {point[0] - p[0], point[1] - p[1]};
  const double foot     = r[0] * t[0] + r[1] * t[1],
               distance = hypot(r[0] * t[1] - r[1] * t[0], foot - fmin(fmax(foot, 0), size));

  if (distance < best->distance || (distance == best->distance && k < best->segment))
    *best = (Foot){tree->along[k] + foot, distance, {t[1], -t[0]}, k};
}

static void SearchNearest(const LineTree *tree, Branch b, const double point[2], Foot *best)
{
  if (IsLeaf(b)) {
    if (b.last > b.first) OfferSegment(tree, b.first, point, best);
    return;
  }
  const double distance[2] = {DistanceToBounds(Half(b, 0).bounds, point), DistanceToBounds(Half(b, 1).bounds, point)};
  for (int k = 0, half = distance[1] < distance[0]; k < 2; k++, half = !half) {
    if (distance[half] <= best->distance + ROUNDING) SearchNearest(tree, Half(b, half), point, best);
  }
}

Foot LineTreeNearest(const LineTree *tree, const double point[2])
{
  Foot best = {.distance = INFINITY};

  SearchNearest(tree, Trunk(tree), point, &best);
  return best;
}

/* A vertex on the parallel counts as below it. */
static int CountCrossings(const Line *line, Branch b, int axis, double across, const double range[2])
{
  const Bounds *bounds = b.bounds;

  if (across < bounds->lower[1 - axis] || across >= bounds->upper[1 - axis] || range[1] < bounds->lower[axis] ||
      range[0] > bounds->upper[axis])
    return 0;
  if (!IsLeaf(b))
    return CountCrossings(line, Half(b, 0), axis, across, range) +
           CountCrossings(line, Half(b, 1), axis, across, range);
  const double *p = line->vertex[b.first], *q = line->vertex[b.last];
  const double  at = p[axis] + (q[axis] - p[axis]) * ((across - p[1 - axis]) / (q[1 - axis] - p[1 - axis]));
  return at >= range[0] && at <= range[1];
}

int LineTreeCrossings(const LineTree *tree, int axis, const double point[2], double from, double to)
{
  return CountCrossings(tree->line, Trunk(tree), axis, point[1 - axis], (double[]){from, to});
}
