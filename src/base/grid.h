/* The uniform grid of a run or of a raster. Cell (0, 0) is in the south-west. */
#pragma once

#include <stddef.h>

/* A 1D grid is one row, of unit width. */
typedef struct {
  int         dimensions;
  int         cells[2];
  double      centre[2], spacing[2];
  const char *crs; /* as WKT, or NULL */
} Grid;

/* A rectangle of cells; its arrays are stored [count[1]][count[0]]. */
typedef struct {
  int start[2], count[2];
} Box;

/* The coordinate `position` cells from the lower edge. Counted from the centre, so mirror images agree to the bit. */
static inline double GridCoordinate(const Grid *grid, int axis, double position)
{
  return grid->centre[axis] + (position - 0.5 * grid->cells[axis]) * grid->spacing[axis];
}

static inline double GridPosition(const Grid *grid, int axis, double coordinate)
{
  return (coordinate - grid->centre[axis]) / grid->spacing[axis] + 0.5 * grid->cells[axis];
}

static inline ptrdiff_t BoxSize(const Box *box)
{
  return (ptrdiff_t)box->count[0] * box->count[1];
}

/* The grid index, along `axis`, of the box's k-th cell */
static inline int BoxCell(const Box *box, ptrdiff_t k, int axis)
{
  return box->start[axis] + (int)(axis == 0 ? k % box->count[0] : k / box->count[0]);
}

static inline double BoxCentre(const Grid *grid, const Box *box, ptrdiff_t k, int axis)
{
  return GridCoordinate(grid, axis, BoxCell(box, k, axis) + 0.5);
}
