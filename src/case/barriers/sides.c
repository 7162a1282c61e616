#include "case/barriers/sides.h"

/* In cells: more than the rounding of a position, and than the amount by which SidePosition() moves it */
static const double SLACK = 1e-5;

/* Of the index, which has one more row and column to either side of the grid */
static int Bin(const Grid *grid, int axis, double position)
{
  return (int)fmin(fmax(floor(position), -1), grid->cells[axis]) + 1;
}

/* Counts the entries of each row, two places further on; or once there is room, fills them in. */
static void AddToIndex(Network *network, ptrdiff_t k)
{
  const Grid *grid = network->grid;
  double      x[2], y[2];

  for (int end = 0; end < 2; end++) {
    x[end] = GridPosition(grid, 0, network->leg[k].end[end][0]);
    y[end] = GridPosition(grid, 1, network->leg[k].end[end][1]);
  }
  for (int row = Bin(grid, 1, fmin(y[0], y[1])); row <= Bin(grid, 1, fmax(y[0], y[1])); row++) {
    const double edge[2] = {row > 0 ? row - 1.0 : -INFINITY, row <= grid->cells[1] ? (double)row : INFINITY};
    double       at[2];

    for (int side = 0; side < 2; side++)
      at[side] = y[0] == y[1] ? x[side] : AtShare(x, fmin(fmax((edge[side] - y[0]) / (y[1] - y[0]), 0), 1));
    for (int column = Bin(grid, 0, fmin(at[0], at[1])); column <= Bin(grid, 0, fmax(at[0], at[1])); column++) {
      if (network->in_cell) network->in_cell[network->row_start[row + 1]++] = (LegInCell){column, k};
      else network->row_start[row + 2]++;
    }
  }
}

static int ByColumn(const void *first, const void *second)
{
  const LegInCell *a = first, *b = second;

  return a->column != b->column ? a->column - b->column : (a->leg > b->leg) - (a->leg < b->leg);
}

PetscErrorCode NetworkIndex(Network *network, Arena *arena)
{
  const int rows = network->grid->cells[1] + 2;

  PetscFunctionBegin;
  network->in_cell = NULL;
  PetscCall(ArenaAllocate(arena, (size_t)(rows + 2) * sizeof *network->row_start, &network->row_start));
  ptrdiff_t *start = network->row_start;
  for (ptrdiff_t k = 0; k < network->legs; k++) AddToIndex(network, k);
  for (int row = 0; row < rows; row++) start[row + 2] += start[row + 1];
  PetscCall(ArenaAllocate(arena, (size_t)start[rows + 1] * sizeof *network->in_cell, &network->in_cell));
  for (ptrdiff_t k = 0; k < network->legs; k++) AddToIndex(network, k);
  for (int row = 0; row < rows; row++)
    qsort(network->in_cell + start[row], (size_t)(start[row + 1] - start[row]), sizeof *network->in_cell, ByColumn);
  PetscFunctionReturn(PETSC_SUCCESS);
}

bool NetworkVisit(const Network *network, const double a[2], const double b[2], double margin,
                  bool (*visit)(void *context, const Leg *leg), void *context)
{
  const Grid *grid = network->grid;
  int         first[2], last[2];

  if (network->legs == 0) return false;
  for (int axis = 0; axis < 2; axis++) {
    first[axis] = Bin(grid, axis, GridPosition(grid, axis, fmin(a[axis], b[axis]) - margin) - SLACK);
    last[axis]  = Bin(grid, axis, GridPosition(grid, axis, fmax(a[axis], b[axis]) + margin) + SLACK);
  }
  for (int row = first[1]; row <= last[1]; row++) {
    const LegInCell *entry = network->in_cell + network->row_start[row],
                    *end   = network->in_cell + network->row_start[row + 1];

    for (const LegInCell *upper = end; entry < upper;) {
      const LegInCell *middle = entry + (upper - entry) / 2;

      if (middle->column < first[0]) entry = middle + 1;
      else upper = middle;
    }
    for (; entry < end && entry->column <= last[0]; entry++) {
      if (visit(context, &network->leg[entry->leg])) return true;
    }
  }
  return false;
}

/* Two points, in cells from the first centre */
typedef struct {
  const Grid *grid;
  double      end[2][2];
} Sight;

static bool IsLeft(const double from[2], const double to[2], const double point[2])
{
  return (to[0] - from[0]) * (point[1] - from[1]) > (to[1] - from[1]) * (point[0] - from[0]);
}

static bool Blocks(void *context, const Leg *leg)
{
  const Sight  *sight = context;
  const double *a = sight->end[0], *b = sight->end[1];
  double        p[2], q[2];

  for (int axis = 0; axis < 2; axis++) {
    p[axis] = SidePosition(sight->grid, axis, leg->end[0][axis]);
    q[axis] = SidePosition(sight->grid, axis, leg->end[1][axis]);
  }
  return IsLeft(a, b, p) != IsLeft(a, b, q) && IsLeft(p, q, a) != IsLeft(p, q, b);
}

static Sight SightBetween(const Grid *grid, const double a[2], const double b[2])
{
  Sight sight = {.grid = grid};

  for (int axis = 0; axis < (grid->dimensions == 1 ? 1 : 2); axis++) {
    sight.end[0][axis] = GridPosition(grid, axis, a[axis]) - 0.5;
    sight.end[1][axis] = GridPosition(grid, axis, b[axis]) - 0.5;
  }
  return sight;
}

bool LegSeparates(const Grid *grid, const Leg *leg, const double a[2], const double b[2])
{
  Sight sight = SightBetween(grid, a, b);

  return Blocks(&sight, leg);
}

bool NetworkSeparates(const Network *network, const double a[2], const double b[2])
{
  if (network->legs == 0) return false;
  Sight sight = SightBetween(network->grid, a, b);
  return NetworkVisit(network, a, b, 0, Blocks, &sight);
}

typedef struct {
  const double *centre;
  double        radius;
} Circle;

static bool Enters(void *context, const Leg *leg)
{
  const Circle *circle = context;

  return LegDistance(leg, circle->centre, &(double){0}) < circle->radius;
}

bool NetworkIsNear(const Network *network, const double point[2], double distance)
{
  return NetworkVisit(network, point, point, distance, Enters, &(Circle){point, distance});
}

bool NetworkCellOnSide(const Network *network, const double point[2], int cell[2])
{
  const Grid *grid  = network->grid;
  const Box   own   = {{cell[0], cell[1]}, {1, 1}};
  const Box   near  = BoxGrow(&own, 1, &(Box){.count = {grid->cells[0], grid->cells[1]}});
  double      least = INFINITY;

  if (!NetworkSeparates(network, point, (double[]){BoxCentre(grid, &own, 0, 0), BoxCentre(grid, &own, 0, 1)}))
    return true;
  for (ptrdiff_t k = 0; k < BoxSize(&near); k++) {
    const double centre[2] = {BoxCentre(grid, &near, k, 0), BoxCentre(grid, &near, k, 1)},
                 distance  = hypot(centre[0] - point[0], centre[1] - point[1]);

    if (distance >= least || NetworkSeparates(network, point, centre)) continue;
    least = distance;
    for (int axis = 0; axis < 2; axis++) cell[axis] = BoxCell(&near, k, axis);
  }
  return isfinite(least);
}
