/* Where a rank stores the cells of its tiles. They lie in the order of the grid, row by row, without those of any
   other tile. So the neighbours in a row lie together however many tiles they span, and a box is stored as a DMDA
   stores it. The cells of the halo follow, tile by tile. */
#pragma once

#include "base/grid.h"

/* Consecutive cells of row j, from the column i on */
typedef struct {
  int       i, j, count;
  ptrdiff_t first; /* the position of the first */
} CellRun;

/* The cell (i, j) of a tile has the position offset + j pitch + i. */
typedef struct {
  ptrdiff_t offset;
  int       pitch;
  int       end; /* the column up to which the cells of its rows lie together */
  bool      owned;
} TilePlace;

/* The part of the halo in one tile, or beyond a side of the grid. It is stored as a box is. */
typedef struct {
  Box       box;
  ptrdiff_t first;
  bool      joined; /* whether any of its cells are stored elsewhere */
} Ghost;

/* The search for a position starts from a table with an entry for so many. */
enum { POSITIONS_IN_ENTRY = 128 };

typedef struct {
  const struct Tiling *tiling;
  const int           *owner;        /* of each tile of the grid */
  ptrdiff_t            size, halo;   /* the numbers of cells */
  int                  width;        /* of the halo, which has its corners */
  Box                  bounds;       /* of the cells and the halo */
  int                 *column, *row; /* for each of those within the bounds; their sum is an index in `place` */
  TilePlace           *place;
  CellRun             *run; /* in the order of the grid, with one more that starts at `size` */
  ptrdiff_t            runs;
  ptrdiff_t           *run_of_row;      /* the first in each row of the bounds, and then their number */
  int                 *run_of_position; /* for each POSITIONS_IN_ENTRY */
  Ghost               *ghost;
  int                  ghosts;
} Layout;

/* These two take a cell of the rank or of its halo. */
static inline const TilePlace *LayoutPlace(const Layout *layout, int i, int j)
{
  return &layout->place[layout->row[j - layout->bounds.start[1]] + layout->column[i - layout->bounds.start[0]]];
}

static inline ptrdiff_t LayoutIndex(const Layout *layout, int i, int j)
{
  const TilePlace *place = LayoutPlace(layout, i, j);

  return place->offset + (ptrdiff_t)j * place->pitch + i;
}

/* Tells whether any cell is the rank's own. */
static inline bool LayoutHolds(const Layout *layout, int i, int j)
{
  return BoxHolds(&layout->bounds, i, j) && LayoutPlace(layout, i, j)->owned;
}

/* The run that holds one of the rank's own positions */
static inline const CellRun *LayoutRunOf(const Layout *layout, ptrdiff_t k)
{
  const CellRun *run = layout->run + layout->run_of_position[k / POSITIONS_IN_ENTRY];

  while (k >= run[1].first) run++;
  return run;
}

/* The first run in row j or after it */
static inline const CellRun *LayoutRunFrom(const Layout *layout, int j)
{
  const int row = j - layout->bounds.start[1];

  return layout->run + (row <= 0 ? 0 : row < layout->bounds.count[1] ? layout->run_of_row[row] : layout->runs);
}

static inline Box BoxOfRun(const CellRun *run)
{
  return (Box){{run->i, run->j}, {run->count, 1}};
}
