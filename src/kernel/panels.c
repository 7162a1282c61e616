#include "kernel/panels.h"

#include "kernel/workspace.h"

/* Guided self-scheduling (Polychronopoulos and Kuck 1987): a region has this share of what is left for each thread, but
   at least the second share of all that a thread has. Each region repeats some work on the rows beside it. So where a
   thread has few cells, a region has at least so many of them, or else the third share. */
static const double GUIDED_SHARE = 0.7, LEAST_SHARE = 0.08, LEAST_CELLS = 400, SHARE_OF_FEW = 0.4;

/* For the same reason, rows are swept ahead of the halo only if each thread gets so many times its width. */
enum { LEAST_INNER = 8 };

/* The work of a row that is only looked over, and of a cell of the halo that must be sent */
static const double IDLE_ROW = 0.03, HALO_CELL = 0.05;

/* Panels start where a group does. A cell of the patch has its stencil within the blocks, and one row more. */
static Box CellsOfPanels(const Layout *layout, int panel)
{
  const Box *bounds = &layout->bounds;
  const int  first = bounds->start[0] + layout->width, origin = first - first % GROUP;
  const int  columns = bounds->start[0] + bounds->count[0] - layout->width - origin;

  if (layout->size == 0) return (Box){0};
  return (Box){
      {origin, bounds->start[1] - 1},
      {(columns + panel - 1) / panel * panel, (bounds->count[1] + 2 + BLOCK_ROWS - 1) / BLOCK_ROWS * BLOCK_ROWS}};
}

static PetscErrorCode NumberRows(Activity *activity, Arena *arena)
{
  const Layout   *layout   = &activity->patch->layout;
  const Box      *cells    = &activity->cells;
  const ptrdiff_t in_panel = cells->count[1] / BLOCK_ROWS, blocks = cells->count[0] / activity->panel * in_panel;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(arena, (size_t)blocks * sizeof *activity->block, &activity->block));
  for (const CellRun *run = layout->run; run < layout->run + layout->runs; run++) {
    const int x = run->i - cells->start[0], y = run->j - cells->start[1];

    for (int panel = x / activity->panel; panel <= (x + run->count - 1) / activity->panel; panel++) {
      for (int side = -1; side <= 1; side += 2)
        activity->block[panel * in_panel + (y + side * (layout->width + 1)) / BLOCK_ROWS] = true;
    }
  }
  activity->rows = 2 * NO_ROW + 1;
  for (ptrdiff_t k = 0; k < blocks; k++) {
    if (!activity->block[k]) continue;
    activity->block[k] = activity->rows;
    activity->rows += BLOCK_ROWS;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AllocateRows(Activity *activity, Arena *arena)
{
  const size_t rows    = (size_t)activity->rows + 1; /* the last has a neighbour too */
  CellMask   **masks[] = {&activity->owned, &activity->rim,     &activity->changed,
                          &activity->wet,   &activity->reached, &activity->active};

  PetscFunctionBegin;
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(masks); k++)
    PetscCall(ArenaAllocate(arena, rows * sizeof(CellMask), masks[k]));
  PetscCall(ArenaAllocate(arena, rows * sizeof *activity->row, &activity->row));
  PetscCall(ArenaAllocate(arena, rows * sizeof(Region), &activity->part[PLAN_INNER].region));
  PetscCall(ArenaAllocate(arena, rows * sizeof(double), &activity->row_rate));
  PetscCall(ArenaAllocate(arena, rows * sizeof(double), &activity->row_work));
  PetscCall(ArenaAllocate(arena, rows * (size_t)(activity->panel / GROUP) * sizeof(double), &activity->group_rate));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void LinkRows(const Activity *activity)
{
  const Box *cells = &activity->cells;
  const int  width = activity->panel;

  for (int i = cells->start[0]; i < cells->start[0] + cells->count[0]; i += width) {
    for (int first = cells->start[1]; first < cells->start[1] + cells->count[1]; first += BLOCK_ROWS) {
      for (int j = first; j < first + BLOCK_ROWS && ActivityRow(activity, i, j) != NO_ROW; j++)
        activity->row[ActivityRow(activity, i, j)] =
            (PanelRow){i, j, {ActivityRow(activity, i - width, j), ActivityRow(activity, i + width, j)}, PLAN_INNER};
    }
  }
}

static void AddCells(const Activity *activity, const Box *box, CellMask masks[])
{
  for (int j = box->start[1]; j < box->start[1] + box->count[1]; j++) {
    RowPart part;

    for (int i = box->start[0], end = i + box->count[0]; i < end; i += part.count) {
      part = ActivityPart(activity, i, end, j);
      masks[part.row] |= part.cells;
    }
  }
}

/* A narrow strip is dear to sweep, so the border takes whole rows of a panel. One rank has nothing to wait for. */
static void FindBorder(const Activity *activity)
{
  const Layout *layout = &activity->patch->layout;
  CellMask     *near   = activity->changed;

  for (const Ghost *ghost = layout->ghost; ghost < layout->ghost + layout->ghosts; ghost++) {
    const Box reach = BoxGrow(&ghost->box, layout->width, &activity->cells);

    if (ghost->joined) AddCells(activity, &reach, near);
  }
  for (ptrdiff_t first = 0, last; first < activity->rows; first = last + 1) {
    for (last = first; last < activity->rows && activity->owned[last] && !(near[last] & activity->owned[last]);) last++;
    const bool ahead =
        layout->tiling->ranks > 1 && last - first > (ptrdiff_t)LEAST_INNER * layout->width * activity->threads;

    for (ptrdiff_t row = ahead ? last : first; row <= last && row < activity->rows; row++)
      activity->row[row].part = PLAN_BORDER;
  }
  memset(near, 0, (size_t)activity->rows * sizeof *near);
}

PetscErrorCode ActivityCreate(const Model *model, const Patch *patch, const TileSet *rim, Arena *arena,
                              Activity *activity)
{
  const Layout *layout = &patch->layout;
  const Tiling *tiling = layout->tiling;
  const int     panel  = model->type == MODEL_REFERENCE ? LAYER_PANEL : MOMENT_PANEL;

  PetscFunctionBegin;
  *activity =
      (Activity){.patch = patch, .panel = panel, .threads = tiling->threads, .cells = CellsOfPanels(layout, panel)};
  PetscCall(NumberRows(activity, arena));
  PetscCall(AllocateRows(activity, arena));
  LinkRows(activity);
  for (const CellRun *run = layout->run; run < layout->run + layout->runs; run++) {
    const Box cells = BoxOfRun(run);

    AddCells(activity, &cells, activity->owned);
  }
  for (int t = 0; t < TileCount(tiling); t++) {
    if (layout->owner[t] != tiling->rank || !rim->has[t]) continue;
    const Box cells = TileBox(tiling, t);

    AddCells(activity, &cells, activity->rim);
  }
  for (ptrdiff_t row = 0; row < activity->rows; row++) activity->wet[row] = ~activity->owned[row];
  FindBorder(activity);
  for (const Ghost *ghost = layout->ghost; ghost < layout->ghost + layout->ghosts; ghost++)
    activity->halo += ghost->joined ? (double)BoxSize(&ghost->box) : 0;
  activity->idle_work = IDLE_ROW * (double)activity->rows + HALO_CELL * activity->halo;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adds a region for each run of rows that have cells to compute. */
static void PlanRows(const Activity *activity, PlanPart part, const CellMask cells[], Regions *list)
{
  const PanelRow *row = activity->row;

  for (ptrdiff_t first = 0, last; first < activity->rows; first = last + 1) {
    for (last = first; last < activity->rows && cells[last] && row[last].part == part;) last++;
    if (last > first)
      list->region[list->count++] =
          (Region){row[first].origin, activity->panel, row[first].j, row[last - 1].j + 1, cells + first, first, 0};
  }
}

/* Cuts the regions in place. They are first moved to the end of the room, which has a region for every row. */
static void CutForThreads(int threads, Region *end, Regions *list)
{
  const Region *whole = memmove(end - list->count, list->region, (size_t)list->count * sizeof(Region));
  ptrdiff_t     left  = 0;

  for (const Region *r = whole; r < end; r++) {
    for (int j = r->first; j < r->last; j++) left += CountCells(RegionCells(r, j));
  }
  const double least = fmax(LEAST_SHARE * (double)left, fmin(SHARE_OF_FEW * (double)left, LEAST_CELLS * threads));
  for (list->count = 0; whole < end; whole++) {
    for (Region rest = *whole; rest.first < rest.last;) {
      const double most  = fmax(GUIDED_SHARE * (double)left, least) / threads;
      Region       piece = rest;
      ptrdiff_t    cells = 0;

      for (; rest.first < rest.last && (double)cells < most; rest.first++, rest.row++)
        cells += CountCells(RegionCells(&piece, rest.first));
      piece.last                  = rest.first;
      list->region[list->count++] = piece;
      rest.cells += piece.last - piece.first;
      left -= cells;
    }
  }
}

Regions ActivityPlan(Activity *activity, PlanPart part, bool skip_idle)
{
  Region *start = activity->part[PLAN_INNER].region;
  Regions list  = {start + (part == PLAN_BORDER ? activity->part[PLAN_INNER].count : 0), 0};

  PlanRows(activity, part, skip_idle ? activity->active : activity->owned, &list);
  if (activity->threads > 1) CutForThreads(activity->threads, start + activity->rows, &list);
  return activity->part[part] = list;
}

void ActivityAddWetTiles(const Activity *activity, const TileSet *set)
{
  const Tiling *tiling = set->tiling;

  for (int t = 0; t < TileCount(tiling); t++) {
    if (activity->patch->layout.owner[t] != tiling->rank) continue;
    const Box tile = TileBox(tiling, t);

    for (int j = tile.start[1]; !set->has[t] && j < tile.start[1] + tile.count[1]; j++) {
      RowPart part;

      for (int i = tile.start[0], end = i + tile.count[0]; i < end; i += part.count) {
        part = ActivityPart(activity, i, end, j);
        if (activity->wet[part.row] & part.cells) set->has[t] = true;
      }
    }
  }
}

/* The work in the wet cells of a row is spread evenly over its active ones. A run that starts with its panel may have
   been cut there, and counts as going on. */
double ActivityWorkOfTile(const Activity *activity, const Box *tile)
{
  double work = IDLE_ROW * (double)BoxSize(tile) / activity->panel;

  for (int j = tile->start[1]; j < tile->start[1] + tile->count[1]; j++) {
    RowPart part;

    for (int i = tile->start[0], end = i + tile->count[0]; i < end; i += part.count) {
      part                  = ActivityPart(activity, i, end, j);
      const CellMask active = activity->active[part.row];

      if (!(active & part.cells)) continue;
      work += CountCells(active & part.cells) * (LOADED_CELL + activity->row_work[part.row] / CountCells(active)) +
              RUN_ENDS * CountCells(active & ~(active << 1 | 1) & part.cells);
    }
  }
  return work;
}
