#include "tiles/placement.h"

/* The tiles within the bounds of a layout. Those beyond a side of the grid have the column or the row -1, or their
   number. */
typedef struct {
  const Tiling *tiling;
  Layout       *layout;
  Box           tiles;
  Box          *needed; /* the bounds of the halo's cells in each */
} Table;

bool WrapCell(const Tiling *tiling, int cell[2])
{
  const Box grid = GridBox(tiling->grid);

  for (int axis = 0; axis < 2; axis++) {
    if (tiling->periodic[axis]) cell[axis] = (cell[axis] % grid.count[axis] + grid.count[axis]) % grid.count[axis];
  }
  return BoxHolds(&grid, cell[0], cell[1]);
}

PetscErrorCode PlaceTiles(const Tiling *tiling, const int owner[], TilePlace place[])
{
  const int *x = tiling->edge[0], columns = tiling->count[0];
  ptrdiff_t *size;  /* of each rank, before this row of tiles */
  int       *pitch; /* of each rank, in this row */

  PetscFunctionBegin;
  PetscCall(PetscCalloc2(tiling->ranks, &size, tiling->ranks, &pitch));
  for (const int *y = tiling->edge[1]; y < tiling->edge[1] + tiling->count[1];
       y++, owner += columns, place += columns) {
    for (int t = 0; t < columns; t++) {
      if (owner[t] == NO_OWNER) continue;
      place[t].offset = size[owner[t]] + pitch[owner[t]] - x[t];
      pitch[owner[t]] += x[t + 1] - x[t];
    }
    for (int t = columns - 1; t >= 0; t--) {
      if (owner[t] == NO_OWNER) continue;
      place[t] = (TilePlace){place[t].offset - (ptrdiff_t)y[0] * pitch[owner[t]], pitch[owner[t]],
                             t + 1 < columns && owner[t + 1] == owner[t] ? place[t + 1].end : x[t + 1], true};
    }
    for (int t = 0; t < columns; t++) {
      if (owner[t] == NO_OWNER) continue;
      size[owner[t]] += (ptrdiff_t)pitch[owner[t]] * (y[1] - y[0]);
      pitch[owner[t]] = 0;
    }
  }
  PetscCall(PetscFree2(size, pitch));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static Box WithHalo(const Layout *layout, Box box)
{
  return BoxWithMargin(&box, layout->width);
}

/* The cells that the tile at this column and row has of a box */
static Box PartInTile(const Tiling *tiling, Box box, const int at[2])
{
  for (int axis = 0; axis < 2; axis++) {
    int end = box.start[axis] + box.count[axis];

    if (at[axis] >= 0) box.start[axis] = PetscMax(box.start[axis], tiling->edge[axis][at[axis]]);
    if (at[axis] < tiling->count[axis]) end = PetscMin(end, tiling->edge[axis][at[axis] + 1]);
    box.count[axis] = end - box.start[axis];
  }
  return box;
}

static PetscErrorCode IndexTiles(Table *table, Arena *arena)
{
  Layout    *layout = table->layout;
  const Box *bounds = &layout->bounds;

  PetscFunctionBegin;
  table->tiles = TilesUnder(table->tiling, bounds);
  PetscCall(ArenaAllocate(arena, (size_t)bounds->count[0] * sizeof *layout->column, &layout->column));
  PetscCall(ArenaAllocate(arena, (size_t)bounds->count[1] * sizeof *layout->row, &layout->row));
  PetscCall(ArenaAllocate(arena, (size_t)BoxSize(&table->tiles) * sizeof *layout->place, &layout->place));
  for (int i = 0; i < bounds->count[0]; i++)
    layout->column[i] = TileAlong(table->tiling, 0, bounds->start[0] + i) - table->tiles.start[0];
  for (int j = 0; j < bounds->count[1]; j++)
    layout->row[j] =
        (TileAlong(table->tiling, 1, bounds->start[1] + j) - table->tiles.start[1]) * table->tiles.count[0];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void PlaceOwnTile(const Table *table, int tile, TilePlace place)
{
  const Tiling *tiling = table->tiling;
  const Box     reach = WithHalo(table->layout, TileBox(tiling, tile)), about = TilesUnder(tiling, &reach);

  table->layout->place[BoxIndex(&table->tiles, tile % tiling->count[0], tile / tiling->count[0])] = place;
  for (int y = about.start[1]; y < about.start[1] + about.count[1]; y++) {
    for (int x = about.start[0]; x < about.start[0] + about.count[0]; x++) {
      const Box part   = PartInTile(tiling, reach, (int[]){x, y});
      Box      *needed = &table->needed[BoxIndex(&table->tiles, x, y)];

      *needed = BoxBounds(needed, &part);
    }
  }
}

/* Only a ghost beyond a periodic side can stand for more than one tile. */
static bool IsJoined(const Layout *layout, const Box *box)
{
  int cell[2] = {box->start[0], box->start[1]};

  if (!WrapCell(layout->tiling, cell)) return false;
  return cell[0] != box->start[0] || cell[1] != box->start[1] ||
         layout->owner[TileAt(layout->tiling, cell[0], cell[1])] != NO_OWNER;
}

static PetscErrorCode PlaceGhosts(const Table *table, Arena *arena)
{
  Layout *layout = table->layout;
  size_t  count  = 0;

  PetscFunctionBegin;
  for (ptrdiff_t t = 0; t < BoxSize(&table->tiles); t++) count += !layout->place[t].owned && table->needed[t].count[0];
  PetscCall(ArenaAllocate(arena, count * sizeof *layout->ghost, &layout->ghost));
  for (ptrdiff_t t = 0; t < BoxSize(&table->tiles); t++) {
    const Box      *box   = &table->needed[t];
    const ptrdiff_t first = layout->size + layout->halo;

    if (layout->place[t].owned || BoxSize(box) == 0) continue;
    layout->place[t] = (TilePlace){first - (ptrdiff_t)box->start[1] * box->count[0] - box->start[0], box->count[0],
                                   box->start[0] + box->count[0], false};
    layout->ghost[layout->ghosts++] = (Ghost){*box, first, IsJoined(layout, box)};
    layout->halo += BoxSize(box);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The runs are only counted until there is room. */
static void FindRuns(const Table *table)
{
  Layout    *layout = table->layout;
  const Box *bounds = &layout->bounds;

  layout->runs = 0;
  for (int row = 0; row < bounds->count[1]; row++) {
    const TilePlace *place = layout->place + layout->row[row];
    const int        j     = bounds->start[1] + row;

    layout->run_of_row[row] = layout->runs;
    for (int t = 0; t < table->tiles.count[0]; t++) {
      if (!place[t].owned) continue;
      const int i = table->tiling->edge[0][table->tiles.start[0] + t];

      if (layout->run) layout->run[layout->runs] = (CellRun){i, j, place[t].end - i, LayoutIndex(layout, i, j)};
      layout->runs++;
      t = layout->column[place[t].end - 1 - bounds->start[0]];
    }
  }
}

static PetscErrorCode ListRuns(const Table *table, Arena *arena)
{
  Layout         *layout  = table->layout;
  const ptrdiff_t entries = (layout->size + POSITIONS_IN_ENTRY - 1) / POSITIONS_IN_ENTRY;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(arena, (size_t)layout->bounds.count[1] * sizeof *layout->run_of_row, &layout->run_of_row));
  FindRuns(table);
  PetscCall(ArenaAllocate(arena, (size_t)(layout->runs + 1) * sizeof *layout->run, &layout->run));
  FindRuns(table);
  layout->run[layout->runs].first = layout->size;
  PetscCall(ArenaAllocate(arena, (size_t)entries * sizeof *layout->run_of_position, &layout->run_of_position));
  for (ptrdiff_t entry = 0, run = 0; entry < entries; entry++) {
    while (entry * POSITIONS_IN_ENTRY >= layout->run[run + 1].first) run++;
    layout->run_of_position[entry] = (int)run;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PlaceCells(Table *table, Arena *arena)
{
  const Tiling *tiling = table->tiling;
  const int    *owner  = table->layout->owner;
  TilePlace    *place;

  PetscFunctionBegin;
  PetscCall(IndexTiles(table, arena));
  PetscCall(PetscMalloc1(TileCount(tiling), &place));
  PetscCall(PetscCalloc1(BoxSize(&table->tiles), &table->needed));
  PetscCall(PlaceTiles(tiling, owner, place));
  for (int t = 0; t < TileCount(tiling); t++) {
    if (owner[t] == tiling->rank) PlaceOwnTile(table, t, place[t]);
  }
  PetscCall(PlaceGhosts(table, arena));
  PetscCall(PetscFree(table->needed));
  PetscCall(PetscFree(place));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LayoutCreate(const Tiling *tiling, const int owner[], int width, Arena *arena, Layout *layout)
{
  Table table = {.tiling = tiling, .layout = layout};
  int  *copy;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(arena, (size_t)TileCount(tiling) * sizeof *copy, &copy));
  PetscCall(PetscArraycpy(copy, owner, TileCount(tiling)));
  *layout = (Layout){.tiling = tiling, .owner = copy, .width = width};
  for (int t = 0; t < TileCount(tiling); t++) {
    if (owner[t] != tiling->rank) continue;
    const Box reach = WithHalo(layout, TileBox(tiling, t));

    layout->bounds = BoxBounds(&layout->bounds, &reach);
    layout->size += TileSize(tiling, t);
  }
  if (layout->size > 0) PetscCall(PlaceCells(&table, arena));
  PetscCall(ListRuns(&table, arena));
  PetscFunctionReturn(PETSC_SUCCESS);
}
