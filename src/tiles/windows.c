#include "tiles/windows.h"

/* A file is opened anew for each window, so a large grid has larger ones. That takes as long as to read some cells,
   which a block may therefore have to spare. */
enum { LEAST_BAND = 1 << 20, MOST_BANDS = 32, LEAST_BLOCK = 1 << 17, MOST_BLOCKS = 64, SPARE_CELLS = 1 << 14 };

static ptrdiff_t CellsInBand(const Box *all)
{
  return PetscMax(LEAST_BAND, BoxSize(all) / MOST_BANDS);
}

static int EndOfTileRow(const Tiling *tiling, int j)
{
  return tiling->edge[1][TileAlong(tiling, 1, j) + 1];
}

static PetscErrorCode Visit(const Tiling *tiling, WindowFunction visit, void *context, const Box *window)
{
  PetscFunctionBegin;
  PetscCall(TilingPoll(tiling));
  PetscCall(visit(context, window));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TilingVisit(const Tiling *tiling, WindowFunction visit, void *context)
{
  const Box *box = &tiling->box;
  const int  end = box->start[1] + box->count[1], rows = (int)(CellsInBand(box) / box->count[0]);

  PetscFunctionBegin;
  for (int first = box->start[1], last; first < end; first = last) {
    last = EndOfTileRow(tiling, first + PetscMin(rows, end - 1 - first));
    PetscCall(Visit(tiling, visit, context, &(Box){{box->start[0], first}, {box->count[0], last - first}}));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Shrinks a box of columns and rows of tiles to those that are the rank's, and returns the number of their cells. */
static ptrdiff_t Shrink(const Layout *layout, Box *tiles)
{
  const Tiling *tiling = layout->tiling;
  const Box     all    = *tiles;
  ptrdiff_t     cells  = 0;

  *tiles = (Box){0};
  for (int y = all.start[1]; y < all.start[1] + all.count[1]; y++) {
    for (int x = all.start[0]; x < all.start[0] + all.count[0]; x++) {
      if (layout->owner[y * tiling->count[0] + x] != tiling->rank) continue;
      *tiles = BoxBounds(tiles, &(Box){{x, y}, {1, 1}});
      cells += TileSize(tiling, y * tiling->count[0] + x);
    }
  }
  return cells;
}

/* A box is halved until it is small enough and well filled, as Berger and Rigoutsos (1991) cluster cells. */
static PetscErrorCode VisitBlocks(const Layout *layout, Cover cover, WindowFunction visit, void *context)
{
  const Tiling   *tiling    = layout->tiling;
  const ptrdiff_t most      = PetscMax(LEAST_BLOCK, layout->size / MOST_BLOCKS);
  Box             stack[64] = {{.count = {tiling->count[0], tiling->count[1]}}};

  PetscFunctionBegin;
  for (int top = 0; top >= 0; top--) {
    Box             tiles = stack[top], window;
    const ptrdiff_t cells = Shrink(layout, &tiles);

    if (cells == 0) continue;
    for (int axis = 0; axis < 2; axis++) {
      window.start[axis] = tiling->edge[axis][tiles.start[axis]];
      window.count[axis] = tiling->edge[axis][tiles.start[axis] + tiles.count[axis]] - window.start[axis];
    }
    const ptrdiff_t size = BoxSize(&window), spare = cover == COVER_TILES ? 0 : PetscMax(3 * cells, SPARE_CELLS);
    if (BoxSize(&tiles) == 1 || (size <= most && size - cells <= spare)) {
      PetscCall(Visit(tiling, visit, context, &window));
      continue;
    }
    const int axis = tiles.count[1] >= tiles.count[0], half = tiles.count[axis] / 2;
    stack[top] = stack[top + 1] = tiles;
    stack[top].start[axis] += half;
    stack[top].count[axis] -= half;
    stack[top + 1].count[axis] = half;
    top += 2;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The readers make their notes on a whole file for the window that starts at the grid's first cell. */
static PetscErrorCode VisitBands(const Layout *layout, WindowFunction visit, void *context)
{
  const Box corner = {.count = {1, 1}};
  Box       band   = {0};

  PetscFunctionBegin;
  if (layout->tiling->rank == 0 && layout->owner[0] == NO_OWNER) PetscCall(visit(context, &corner));
  for (int j = layout->bounds.start[1]; j < layout->bounds.start[1] + layout->bounds.count[1]; j++) {
    const CellRun *first = LayoutRunFrom(layout, j), *end = LayoutRunFrom(layout, j + 1);

    if (first == end) continue;
    const Box  row = {{first->i, j}, {end[-1].i + end[-1].count - first->i, 1}}, both = BoxBounds(&band, &row);
    const bool full = BoxSize(&band) > 0 && BoxSize(&both) > CellsInBand(&layout->bounds);

    if (full) PetscCall(Visit(layout->tiling, visit, context, &band));
    band = full ? row : both;
  }
  if (BoxSize(&band) > 0) PetscCall(Visit(layout->tiling, visit, context, &band));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LayoutVisit(const Layout *layout, Cover cover, WindowFunction visit, void *context)
{
  if (cover == COVER_BOX) return TilingVisit(layout->tiling, visit, context);
  return cover == COVER_BANDS ? VisitBands(layout, visit, context) : VisitBlocks(layout, cover, visit, context);
}

static void Copy(const Layout *layout, const Box *window, size_t size, bool to_window, const char *from, char *to)
{
  const CellRun *end = LayoutRunFrom(layout, window->start[1] + window->count[1]);

  for (const CellRun *run = LayoutRunFrom(layout, window->start[1]); run < end; run++) {
    const Box whole = BoxOfRun(run), part = BoxOverlap(&whole, window);

    if (BoxSize(&part) == 0) continue;
    const size_t own   = (size_t)(run->first + (part.start[0] - run->i)) * size,
                 other = (size_t)BoxIndex(window, part.start[0], run->j) * size;
    memcpy(to + (to_window ? other : own), from + (to_window ? own : other), (size_t)part.count[0] * size);
  }
}

void LayoutFromWindow(const Layout *layout, const Box *window, size_t size, const void *from, void *to)
{
  Copy(layout, window, size, false, from, to);
}

void LayoutToWindow(const Layout *layout, const Box *window, size_t size, const void *from, void *to)
{
  Copy(layout, window, size, true, from, to);
}

typedef struct {
  const Layout *layout;
  size_t        size;
  WindowSampler sample;
  void         *context, *values;
} Sampling;

static PetscErrorCode SampleWindow(void *context, const Box *window)
{
  const Sampling *s = context;
  char           *values;

  PetscFunctionBegin;
  PetscCall(PetscCalloc1((size_t)BoxSize(window) * s->size, &values));
  const PetscErrorCode code = s->sample(s->context, window, values);
  if (!code) LayoutFromWindow(s->layout, window, s->size, values, s->values);
  PetscCall(PetscFree(values));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LayoutSample(const Layout *layout, Cover cover, size_t size, WindowSampler sample, void *context,
                            void *values)
{
  return LayoutVisit(layout, cover, SampleWindow, &(Sampling){layout, size, sample, context, values});
}

void TileSetAddChosen(const TileSet *set, const Box *window, const bool chosen[], int margin)
{
  const size_t count = (size_t)window->count[0];

  for (int j = window->start[1]; j < window->start[1] + window->count[1]; j++, chosen += count) {
    for (const bool *first = chosen, *last; (first = memchr(first, true, count - (size_t)(first - chosen)));
         first             = last) {
      last = memchr(first, false, count - (size_t)(first - chosen));
      if (!last) last = chosen + count;
      TileSetAdd(set, (Box){{window->start[0] + (int)(first - chosen), j}, {(int)(last - first), 1}}, margin);
    }
  }
}
