/* The one rule for the side of a barrier on which a thing lies: two points are on different sides if a leg passes
   between them, and a cell is on the side of its centre. */
#pragma once

#include "case/barriers/network.h"

/* In cells from the first centre. Every point is moved a little, and so one that lies on a line has the same side
   whichever way that was drawn. */
static inline double SidePosition(const Grid *grid, int axis, double coordinate)
{
  return GridPosition(grid, axis, coordinate) - (0.5 + (axis ? 2.71828e-7 : 3.14159e-7));
}

/* The coordinate whose position is that of a cell */
static inline double SideCentre(const Grid *grid, int axis, int cell)
{
  return GridCoordinate(grid, axis, cell - SidePosition(grid, axis, GridCoordinate(grid, axis, 0)));
}

/* Of a cell */
static inline double GridLeastSide(const Grid *grid)
{
  return fmin(grid->spacing[0], grid->spacing[grid->dimensions - 1]);
}

static inline double GridDiagonal(const Grid *grid)
{
  return hypot(grid->spacing[0], grid->dimensions == 2 ? grid->spacing[1] : 0);
}

/* With a margin of so many cells */
static inline bool IsOverGrid(const Grid *grid, const double point[2], double margin)
{
  return fabs(point[0] - grid->centre[0]) <= (0.5 * grid->cells[0] + margin) * grid->spacing[0] &&
         fabs(point[1] - grid->centre[1]) <= (0.5 * grid->cells[1] + margin) * grid->spacing[1];
}

/* Lists the legs in each cell, which the other functions need. */
PetscErrorCode NetworkIndex(Network *network, Arena *arena);

/* Shows `visit` each leg that may come within `margin` of the rectangle between two points, some of them several times,
   until it returns true. Tells whether it has. */
bool NetworkVisit(const Network *network, const double a[2], const double b[2], double margin,
                  bool (*visit)(void *context, const Leg *leg), void *context);

bool LegSeparates(const Grid *grid, const Leg *leg, const double a[2], const double b[2]);
bool NetworkSeparates(const Network *network, const double a[2], const double b[2]);
bool NetworkIsNear(const Network *network, const double point[2], double distance);

/* In cells: a formula and a line that are meant to agree may differ on points that lie so near it. */
static const double TIE_MARGIN = 1e-4;

/* Whether a point lies on the side of a cell's centre, and further from any leg than a margin in cells */
static inline bool IsOnOwnSide(const Network *network, const double centre[2], const double point[2], double margin)
{
  return !NetworkSeparates(network, centre, point) &&
         !NetworkIsNear(network, point, margin * GridLeastSide(network->grid));
}

/* From the cell that holds a point, to the nearest one on the point's side: that cell itself, or a neighbour. Tells
   whether there is any. */
bool NetworkCellOnSide(const Network *network, const double point[2], int cell[2]);
