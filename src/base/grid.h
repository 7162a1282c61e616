/* The uniform grid of a run or of a raster. Cell (0, 0) is in the south-west. */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* A 1D grid is one row, of unit width. */
typedef struct {
  int         dimensions;
  int         cells[2];
  double      centre[2], spacing[2];
  bool        subgrid; /* whether cells keep the terrain within them, and so have data if any of their pixels has */
  const char *crs;     /* as WKT, or NULL */
  const char *bed_crs; /* that of a raster bed, if it is another */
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

/* This gives -1, or the number of cells, for any coordinate beyond the grid. */
static inline int GridCellAt(const Grid *grid, int axis, double coordinate)
{
  return axis < grid->dimensions ? (int)fmin(fmax(floor(GridPosition(grid, axis, coordinate)), -1), grid->cells[axis])
                                 : 0;
}

/* The nine cells about one are numbered row by row. A 1D grid has only the middle row. */
enum { OWN_CELL = 4, CELLS_ABOUT = 9 };

static inline int StepTo(int neighbour, int axis)
{
  return (axis ? neighbour / 3 : neighbour % 3) - 1;
}

static inline bool GridHasNeighbour(const Grid *grid, int neighbour)
{
  return grid->dimensions == 2 || StepTo(neighbour, 1) == 0;
}

static inline ptrdiff_t BoxSize(const Box *box)
{
  return (ptrdiff_t)box->count[0] * box->count[1];
}

static inline Box GridBox(const Grid *grid)
{
  return (Box){.count = {grid->cells[0], grid->cells[1]}};
}

/* The least box that holds both; either may be empty. */
static inline Box BoxBounds(const Box *a, const Box *b)
{
  Box both;

  if (BoxSize(a) == 0 || BoxSize(b) == 0) return BoxSize(a) == 0 ? *b : *a;
  for (int axis = 0; axis < 2; axis++) {
    const int end_a = a->start[axis] + a->count[axis], end_b = b->start[axis] + b->count[axis];

    both.start[axis] = a->start[axis] < b->start[axis] ? a->start[axis] : b->start[axis];
    both.count[axis] = (end_a > end_b ? end_a : end_b) - both.start[axis];
  }
  return both;
}

/* The cells in both; its size is 0 if there are none. */
static inline Box BoxOverlap(const Box *a, const Box *b)
{
  Box both;

  for (int axis = 0; axis < 2; axis++) {
    const int end_a = a->start[axis] + a->count[axis], end_b = b->start[axis] + b->count[axis],
              end = end_a < end_b ? end_a : end_b;

    both.start[axis] = a->start[axis] > b->start[axis] ? a->start[axis] : b->start[axis];
    both.count[axis] = end > both.start[axis] ? end - both.start[axis] : 0;
  }
  return both;
}

static inline Box BoxWithMargin(const Box *box, int margin)
{
  return (Box){{box->start[0] - margin, box->start[1] - margin},
               {box->count[0] + 2 * margin, box->count[1] + 2 * margin}};
}

/* With a margin of so many cells, as far as that lies within another box */
static inline Box BoxGrow(const Box *box, int margin, const Box *within)
{
  const Box grown = BoxWithMargin(box, margin);

  return BoxOverlap(&grown, within);
}

static inline bool BoxHolds(const Box *box, int i, int j)
{
  return i >= box->start[0] && j >= box->start[1] && i - box->start[0] < box->count[0] &&
         j - box->start[1] < box->count[1];
}

/* Of the grid's cell (i, j), in the box's arrays */
static inline ptrdiff_t BoxIndex(const Box *box, int i, int j)
{
  return (ptrdiff_t)(j - box->start[1]) * box->count[0] + (i - box->start[0]);
}

/* From the array of a box to that of one within it */
static inline void BoxCopy(const Box *outer, const double from[], const Box *box, double to[])
{
  for (int j = box->start[1]; j < box->start[1] + box->count[1]; j++)
    memcpy(to + BoxIndex(box, box->start[0], j), from + BoxIndex(outer, box->start[0], j),
           (size_t)box->count[0] * sizeof *to);
}

/* The grid index, along `axis`, of the box's k-th cell */
static inline int BoxCell(const Box *box, ptrdiff_t k, int axis)
{
  return box->start[axis] + (int)(axis == 0 ? k % box->count[0] : k / box->count[0]);
}

/* Its position in the grid's own order, row by row */
static inline int64_t GridIndex(const Grid *grid, const Box *box, ptrdiff_t k)
{
  return (int64_t)BoxCell(box, k, 1) * grid->cells[0] + BoxCell(box, k, 0);
}

static inline double BoxCentre(const Grid *grid, const Box *box, ptrdiff_t k, int axis)
{
  return GridCoordinate(grid, axis, BoxCell(box, k, axis) + 0.5);
}

/* Of the cell with this GridIndex() */
static inline double GridCentre(const Grid *grid, int64_t cell, int axis)
{
  const int64_t index = axis == 0 ? cell % grid->cells[0] : cell / grid->cells[0];

  return GridCoordinate(grid, axis, (double)index + 0.5);
}

/* For messages */
static inline const char *AreaUnit(const Grid *grid)
{
  return grid->dimensions == 1 ? "m" : "m^2";
}

static inline const char *VolumeUnit(const Grid *grid)
{
  return grid->dimensions == 1 ? "m^2" : "m^3";
}
