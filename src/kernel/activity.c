#include "kernel/activity.h"

#include <string.h>

#include "kernel/layout.h"

static ptrdiff_t Groups(ptrdiff_t count, int size)
{
  return (count + size - 1) / size;
}

static int Least(ptrdiff_t a, ptrdiff_t b)
{
  return (int)(a < b ? a : b);
}

static ptrdiff_t BlockOfColumn(const Activity *activity, int i)
{
  return i / activity->tile * Groups(activity->tile, BLOCK) + i % activity->tile / BLOCK;
}

/* A narrow strip is dear to sweep, so the border takes whole tiles where that leaves some. */
static Blocks InnerBlocks(const Activity *activity, const Patch *patch)
{
  const int  east = patch->nx - Least(patch->width, patch->nx), north = patch->ny - Least(patch->width, patch->ny);
  const int  tile  = activity->tile;
  const bool wide  = east >= (activity->joined[0][0] + 1) * tile;
  Blocks     inner = {{0, activity->joined[1][0]},
                      {activity->columns, activity->joined[1][1] ? north / BLOCK : activity->rows}};

  if (activity->joined[0][0]) inner.first[0] = wide ? BlockOfColumn(activity, tile) : 1;
  if (activity->joined[0][1]) inner.last[0] = BlockOfColumn(activity, wide ? east / tile * tile : east);
  return inner.first[0] < inner.last[0] && inner.first[1] < inner.last[1] ? inner : (Blocks){{0}, {0}};
}

void ActivityInit(const Model *model, const Patch *patch, bool overlap, Activity *activity)
{
  activity->tile    = model->type == MODEL_REFERENCE ? LAYER_TILE : MOMENT_TILE;
  activity->columns = BlockOfColumn(activity, patch->nx - 1) + 1;
  activity->rows    = Groups(patch->ny, BLOCK);
  activity->inner   = overlap ? InnerBlocks(activity, patch) : (Blocks){{0}, {0}};
}

/* Runs of active blocks are a block apart at least, unless a tile or the border divides them. */
static ptrdiff_t MostRegions(const Activity *activity, const Patch *patch)
{
  return (activity->columns / 2 + Groups(patch->nx, activity->tile) + 2) * activity->rows;
}

size_t ActivityBytes(const Activity *activity, const Patch *patch)
{
  return (size_t)MostRegions(activity, patch) * sizeof(Region) +
         (size_t)(activity->columns * activity->rows) * (sizeof(double) + 2);
}

void ActivityPlace(Activity *activity, const Patch *patch, void *memory)
{
  const ptrdiff_t blocks = activity->columns * activity->rows;

  activity->active      = (Regions){memory, 0};
  activity->rest_rate   = (double *)(activity->active.region + MostRegions(activity, patch));
  activity->changed     = (unsigned char *)(activity->rest_rate + blocks);
  activity->stages_left = activity->changed + blocks;
}

void ActivityMarkAll(Activity *activity)
{
  memset(activity->stages_left, ACTIVE_STAGES, (size_t)(activity->columns * activity->rows));
}

void ActivityMark(Activity *activity, int i, int j)
{
  activity->changed[j / BLOCK * activity->columns + BlockOfColumn(activity, i)] = true;
}

/* Around the blocks first..last - 1 of a row */
static void ActivateAround(Activity *activity, ptrdiff_t first, ptrdiff_t last, ptrdiff_t row)
{
  first -= first > 0;
  last += last < activity->columns;
  for (ptrdiff_t j = row - (row > 0); j <= row + (row + 1 < activity->rows); j++)
    memset(activity->stages_left + j * activity->columns + first, ACTIVE_STAGES, (size_t)(last - first));
}

/* Whether any of these cells of the halo moves, or has moved or changed since the last stage */
static bool CellsChange(ptrdiff_t first, int count, const Scheme *scheme, const double halo[], double before[])
{
  const int    size = SchemeStateSize(scheme), moving = SchemeMovingSize(scheme);
  const size_t bytes = (size_t)count * (size_t)size * sizeof *halo;

  halo += first * size;
  before += first * size;
  if (memcmp(halo, before, bytes) != 0) {
    memcpy(before, halo, bytes);
    return true;
  }
  for (int i = 0; i < count; i++, halo += size) {
    for (int k = 1; k < moving; k++) {
      if (halo[k] != 0) return true;
    }
  }
  return false;
}

void ActivityCheckHalo(Activity *activity, const Scheme *scheme, const double halo[], double before[])
{
  const Patch *patch = scheme->patch;
  const int    width = patch->width;

  for (int side = 0; side < 2; side++) {
    for (int i = 0, count; activity->joined[1][side] && i < patch->nx; i += count) {
      bool changes = false;

      count           = Least(Least(BLOCK, activity->tile - i % activity->tile), patch->nx - i);
      const int first = i - (patch->corners && i == 0), last = i + count + (patch->corners && i + count == patch->nx);
      for (int depth = 0; depth < width; depth++)
        changes |= CellsChange(HaloIndex(patch, first, side ? patch->ny + depth : -1 - depth), last - first, scheme,
                               halo, before);
      if (changes)
        ActivateAround(activity, BlockOfColumn(activity, i), BlockOfColumn(activity, i) + 1,
                       side ? activity->rows - 1 : 0);
    }
    for (int row = 0; activity->joined[0][side] && row < activity->rows; row++) {
      bool changes = false;

      for (int j = row * BLOCK; j < Least((row + 1L) * BLOCK, patch->ny); j++)
        changes |= CellsChange(HaloIndex(patch, side ? patch->nx : -width, j), width, scheme, halo, before);
      if (changes) ActivateAround(activity, side ? activity->columns - 1 : 0, side ? activity->columns : 1, row);
    }
  }
}

static void ActivateAroundChanged(Activity *activity)
{
  const ptrdiff_t columns = activity->columns;

  for (ptrdiff_t row = 0; row < activity->rows; row++) {
    unsigned char *start = activity->changed + row * columns, *end = start + columns, *first, *last = start;

    while ((first = memchr(last, true, (size_t)(end - last)))) {
      for (last = first; last < end && *last; last++) *last = false;
      ActivateAround(activity, first - start, last - start, row);
    }
  }
}

/* A run of blocks that continues the region before it makes that longer, and saves the rows of its stencil. */
static void AddRegion(Regions *list, Region region)
{
  Region *previous = list->region + (list->count > 0 ? list->count - 1 : 0);

  if (list->count > 0 && previous->origin == region.origin && previous->count == region.count &&
      previous->last == region.first)
    previous->last = region.last;
  else list->region[list->count++] = region;
}

/* The blocks begin..end - 1 of one row, which lie in the tile that starts at column `origin` */
static void PlanBand(Activity *activity, const Patch *patch, const Stage *stage, int origin, ptrdiff_t begin,
                     ptrdiff_t end, int row, Regions *list)
{
  const ptrdiff_t corner = BlockOfColumn(activity, origin), start = row * activity->columns;
  const int       width = Least(activity->tile, patch->nx - origin);
  unsigned char  *left  = activity->stages_left + start;

  for (ptrdiff_t first = begin, last = stage->skip_idle ? begin : end; first < end; first = ++last) {
    for (; last < end && left[last]; last++) {
      left[last]--;
      if (stage->reduce) activity->rest_rate[start + last] = 0;
    }
    if (last == first) continue;
    const int offset = (int)(first - corner) * BLOCK;
    AddRegion(list, (Region){origin + offset, Least((last - corner) * BLOCK, width) - offset, row * BLOCK,
                             Least((row + 1L) * BLOCK, patch->ny), first, 0});
  }
}

static void PlanBlocks(Activity *activity, const Patch *patch, const Stage *stage, Blocks blocks, Regions *list)
{
  static const unsigned char idle[MOMENT_TILE / BLOCK + 1] = {0};
  const ptrdiff_t            in_tile                       = Groups(activity->tile, BLOCK);

  for (ptrdiff_t begin = blocks.first[0], end; begin < blocks.last[0]; begin = end) {
    end = Least((begin / in_tile + 1) * in_tile, blocks.last[0]);
    for (int row = (int)blocks.first[1]; row < blocks.last[1]; row++) {
      if (stage->skip_idle &&
          memcmp(activity->stages_left + row * activity->columns + begin, idle, (size_t)(end - begin)) == 0)
        continue;
      PlanBand(activity, patch, stage, (int)(begin / in_tile) * activity->tile, begin, end, row, list);
    }
  }
}

Regions ActivityPlan(Activity *activity, const Patch *patch, const Stage *stage, PlanPart part)
{
  const Blocks    inner = activity->inner;
  const ptrdiff_t south = inner.first[1], north = inner.last[1], columns = activity->columns;
  const Blocks    border[] = {{{0, 0}, {columns, south}},
                              {{0, south}, {inner.first[0], north}},
                              {{inner.last[0], south}, {columns, north}},
                              {{0, north}, {columns, activity->rows}}};

  if (part == PLAN_INNER) activity->active.count = 0;
  if (part == PLAN_INNER && stage->skip_idle) ActivateAroundChanged(activity);
  Regions list = {activity->active.region + activity->active.count, 0};
  for (int k = 0; k < (part == PLAN_INNER ? 1 : 4); k++)
    PlanBlocks(activity, patch, stage, part == PLAN_INNER ? inner : border[k], &list);
  activity->active.count += list.count;
  return list;
}

double ActivityRestRate(const Activity *activity)
{
  double rate = 0;

  for (ptrdiff_t k = 0; k < activity->columns * activity->rows; k++)
    rate = activity->rest_rate[k] > rate ? activity->rest_rate[k] : rate;
  return rate;
}
