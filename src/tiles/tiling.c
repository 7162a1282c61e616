#include "tiles/tiling.h"

/* The side of a tile is doubled until the grid has no more than so many, since every rank holds tables of them. */
enum { LEAST_SIDE = 16, MOST_TILES = 1 << 19 };

/* The boxes have the least perimeter; of equals, those with the longest rows are taken. */
static PetscErrorCode ArrangeRanks(const char *place, Tiling *tiling)
{
  const int *cells = tiling->grid->cells;
  double     best  = INFINITY;

  PetscFunctionBegin;
  for (int m = 1; m <= tiling->ranks && m <= cells[0]; m++) {
    const int    n         = tiling->ranks / m;
    const double perimeter = (double)cells[0] / m + (double)cells[1] / n;

    if (m * n != tiling->ranks || n > cells[1] || perimeter >= best) continue;
    best             = perimeter;
    tiling->boxes[0] = m;
    tiling->boxes[1] = n;
  }
  PetscCheck(isfinite(best), tiling->comm, PETSC_ERR_USER_INPUT,
             "%s: %d x %d cells cannot be shared among %d ranks; use a number m x n with m <= %d and n <= %d", place,
             cells[0], cells[1], tiling->ranks, cells[0], cells[1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first cell of the k-th box along an axis. As in a DMDA, the first boxes take what is left over. */
static int StartOfBox(const Tiling *tiling, int axis, int k)
{
  const int cells = tiling->grid->cells[axis], boxes = tiling->boxes[axis];

  return k * (cells / boxes) + PetscMin(k, cells % boxes);
}

/* `box` gets the box of each column or row. */
static PetscErrorCode Cut(Tiling *tiling, int axis, int *box[])
{
  const int    cells = tiling->grid->cells[axis], side = tiling->side;
  const size_t most  = (size_t)(cells / side) + (size_t)tiling->boxes[axis] + 2;
  int          count = 0;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(&tiling->arena, most * sizeof(int), &tiling->edge[axis]));
  PetscCall(ArenaAllocate(&tiling->arena, most * sizeof(int), box));
  for (int k = 0; k < tiling->boxes[axis]; k++) {
    for (int64_t cell = StartOfBox(tiling, axis, k); cell < StartOfBox(tiling, axis, k + 1);
         cell += side - cell % side) {
      tiling->edge[axis][count] = (int)cell;
      (*box)[count++]           = k;
    }
  }
  tiling->edge[axis][count] = cells;
  tiling->count[axis]       = count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TilingCreate(MPI_Comm comm, int threads, const Grid *grid, const bool periodic[2], const char *place,
                            Tiling *tiling)
{
  int *box[2];

  PetscFunctionBegin;
  *tiling = (Tiling){
      .comm = comm, .threads = threads, .grid = grid, .periodic = {periodic[0], periodic[1]}, .side = LEAST_SIDE};
  PetscCallMPI(MPI_Comm_rank(comm, &tiling->rank));
  PetscCallMPI(MPI_Comm_size(comm, &tiling->ranks));
  PetscCall(ArrangeRanks(place, tiling));
  while (ceil((double)grid->cells[0] / tiling->side) * ceil((double)grid->cells[1] / tiling->side) > MOST_TILES)
    tiling->side *= 2;
  for (int axis = 0; axis < 2; axis++) {
    const int own = axis ? tiling->rank / tiling->boxes[0] : tiling->rank % tiling->boxes[0];

    PetscCall(Cut(tiling, axis, &box[axis]));
    tiling->box.start[axis] = StartOfBox(tiling, axis, own);
    tiling->box.count[axis] = StartOfBox(tiling, axis, own + 1) - tiling->box.start[axis];
  }
  PetscCall(ArenaAllocate(&tiling->arena, (size_t)TileCount(tiling) * sizeof *tiling->home, &tiling->home));
  for (int t = 0; t < TileCount(tiling); t++)
    tiling->home[t] = box[1][t / tiling->count[0]] * tiling->boxes[0] + box[0][t % tiling->count[0]];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The boxes only add cuts, so the search starts from the square that holds the cell. */
int TileAlong(const Tiling *tiling, int axis, int cell)
{
  const int *edge = tiling->edge[axis];

  if (cell < 0) return -1;
  if (cell >= tiling->grid->cells[axis]) return tiling->count[axis];
  int lower = cell / tiling->side, upper = PetscMin(lower + tiling->boxes[axis], tiling->count[axis]);
  while (upper - lower > 1) {
    const int middle = (lower + upper) / 2;

    if (edge[middle] <= cell) lower = middle;
    else upper = middle;
  }
  return lower;
}

Box TilesUnder(const Tiling *tiling, const Box *cells)
{
  Box tiles;

  for (int axis = 0; axis < 2; axis++) {
    tiles.start[axis] = TileAlong(tiling, axis, cells->start[axis]);
    tiles.count[axis] = TileAlong(tiling, axis, cells->start[axis] + cells->count[axis] - 1) + 1 - tiles.start[axis];
  }
  return tiles;
}

double TilingCells(const Tiling *tiling, const int owner[])
{
  double cells = 0;

  for (int t = 0; t < TileCount(tiling); t++) {
    if (owner[t] != NO_OWNER) cells += (double)TileSize(tiling, t);
  }
  return cells;
}

PetscErrorCode TileSetCreate(const Tiling *tiling, Arena *arena, TileSet *set)
{
  set->tiling = tiling;
  return ArenaAllocate(arena, (size_t)TileCount(tiling), &set->has);
}

/* The cells must lie within the grid. */
static void AddSquares(const TileSet *set, const Box *cells)
{
  const Tiling *tiling = set->tiling;
  int           first[2], last[2];

  if (BoxSize(cells) == 0) return;
  for (int axis = 0; axis < 2; axis++) {
    const int start = cells->start[axis], end = start + cells->count[axis] - 1, side = tiling->side;

    first[axis] = TileAlong(tiling, axis, start - start % side);
    last[axis]  = TileAlong(tiling, axis, PetscMin(end - end % side + side, tiling->grid->cells[axis]) - 1);
  }
  for (int row = first[1]; row <= last[1]; row++)
    memset(set->has + (ptrdiff_t)row * tiling->count[0] + first[0], true, (size_t)(last[0] - first[0]) + 1);
}

void TileSetAdd(const TileSet *set, Box cells, int margin)
{
  const Tiling *tiling = set->tiling;
  const Box     grid   = GridBox(tiling->grid);

  for (int y = -tiling->periodic[1]; y <= tiling->periodic[1]; y++) {
    for (int x = -tiling->periodic[0]; x <= tiling->periodic[0]; x++) {
      const Box image = {{cells.start[0] + x * grid.count[0], cells.start[1] + y * grid.count[1]},
                         {cells.count[0], cells.count[1]}},
                near  = BoxGrow(&image, margin, &grid);

      AddSquares(set, &near);
    }
  }
}

/* The line is followed through one row of squares after another. */
void TileSetAddLine(const TileSet *set, const double from[2], const double to[2], int margin)
{
  const Grid *grid = set->tiling->grid;
  const int   side = set->tiling->side, last = GridCellAt(grid, 1, fmax(from[1], to[1]));

  for (int j = GridCellAt(grid, 1, fmin(from[1], to[1])); j <= last; j += side) {
    const int rows = PetscMin(side, last + 1 - j);
    int       column[2];

    for (int end = 0; end < 2; end++) {
      const double share = grid->dimensions == 1 || from[1] == to[1]
                               ? end
                               : (GridCoordinate(grid, 1, j + end * rows) - from[1]) / (to[1] - from[1]);

      column[end] = GridCellAt(grid, 0, from[0] + fmin(fmax(share, 0), 1) * (to[0] - from[0]));
    }
    TileSetAdd(set, (Box){{PetscMin(column[0], column[1]), j}, {abs(column[1] - column[0]) + 1, rows}}, margin);
  }
}

/* The tiles that follow each other in a row go together. */
void TileSetAddAbout(const TileSet *set, const TileSet *other, int margin)
{
  const Tiling *tiling = set->tiling;

  for (int t = 0; t < TileCount(tiling); t++) {
    if (!other->has[t]) continue;
    Box cells = TileBox(tiling, t);

    while ((t + 1) % tiling->count[0] > 0 && other->has[t + 1]) cells.count[0] += TileBox(tiling, ++t).count[0];
    TileSetAdd(set, cells, margin);
  }
}

PetscErrorCode TileSetUnite(const TileSet *set)
{
  PetscFunctionBegin;
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, set->has, TileCount(set->tiling), MPI_UNSIGNED_CHAR, MPI_BOR, set->tiling->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}
