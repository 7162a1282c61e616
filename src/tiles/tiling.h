/* The grid is cut into square tiles, which are the units in which cells are stored and dealt to the ranks. The borders
   between the boxes of the DMDA cut them too, so each tile lies in the box of one rank: its home. */
#pragma once

#include "base/arena.h"
#include "base/error.h"
#include "base/grid.h"

/* The owner of a tile that is not stored */
enum { NO_OWNER = -1 };

/* Long work on the tiles calls this now and then, and gives up if it fails. */
typedef struct {
  PetscErrorCode (*call)(void *context); /* or NULL */
  void *context;
} Poll;

/* Every rank holds all of this. Tiles are numbered row by row. */
typedef struct Tiling {
  MPI_Comm    comm;
  PetscMPIInt rank, ranks;
  int         threads; /* of each rank */
  const Grid *grid;
  bool        periodic[2];
  int         side, count[2];
  int        *edge[2];  /* the first cell of each column and row of tiles, and then the number of cells */
  int         boxes[2]; /* of the DMDA, along each axis */
  int        *home;     /* of each tile */
  Box         box;      /* of this rank in the DMDA */
  Poll        poll;
  Arena       arena;
} Tiling;

/* `place` starts the message if the ranks cannot share the grid. */
PetscErrorCode TilingCreate(MPI_Comm comm, int threads, const Grid *grid, const bool periodic[2], const char *place,
                            Tiling *tiling);

/* It may fail on any of the ranks. */
static inline PetscErrorCode TilingPoll(const Tiling *tiling)
{
  return tiling->poll.call ? tiling->poll.call(tiling->poll.context) : PETSC_SUCCESS;
}

static inline int TileCount(const Tiling *tiling)
{
  return tiling->count[0] * tiling->count[1];
}

static inline Box TileBox(const Tiling *tiling, int tile)
{
  const int *x = tiling->edge[0] + tile % tiling->count[0], *y = tiling->edge[1] + tile / tiling->count[0];

  return (Box){{x[0], y[0]}, {x[1] - x[0], y[1] - y[0]}};
}

static inline ptrdiff_t TileSize(const Tiling *tiling, int tile)
{
  const Box box = TileBox(tiling, tile);

  return BoxSize(&box);
}

/* Returns the column or the row of tiles that holds a cell. Beyond the grid it is -1, or their number. */
int TileAlong(const Tiling *tiling, int axis, int cell);

static inline int TileAt(const Tiling *tiling, int i, int j)
{
  return TileAlong(tiling, 1, j) * tiling->count[0] + TileAlong(tiling, 0, i);
}

/* The columns and rows of the tiles that hold some cells */
Box TilesUnder(const Tiling *tiling, const Box *cells);

/* The cells of all tiles that have an owner */
double TilingCells(const Tiling *tiling, const int owner[]);

/* A flag for each tile. Whole squares are marked, so a set does not depend on the ranks. */
typedef struct {
  const Tiling  *tiling;
  unsigned char *has;
} TileSet;

/* The set starts empty. */
PetscErrorCode TileSetCreate(const Tiling *tiling, Arena *arena, TileSet *set);

/* Adds the tiles within a margin of some cells, also across periodic sides. */
void TileSetAdd(const TileSet *set, Box cells, int margin);

/* Adds those within a margin of the straight line between two points. */
void TileSetAddLine(const TileSet *set, const double from[2], const double to[2], int margin);

/* Adds those within a margin of the tiles of another set. */
void TileSetAddAbout(const TileSet *set, const TileSet *other, int margin);

/* Collective. Every rank gets the tiles that any has added. */
PetscErrorCode TileSetUnite(const TileSet *set);
