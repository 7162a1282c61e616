#include "scheme/activity.h"

#include <string.h>

#include "scheme/layout.h"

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

/* A narrow strip is dear to sweep, so the rim takes whole tiles where that leaves some. */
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

/* Runs of awake blocks are a block apart at least, unless a tile or the rim divides them. */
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

  activity->awake       = (Regions){memory, 0};
  activity->rest_rate   = (double *)(activity->awake.region + MostRegions(activity, patch));
  activity->stirred     = (unsigned char *)(activity->rest_rate + blocks);
  activity->stages_left = activity->stirred + blocks;
}

void ActivityWakeAll(Activity *activity)
{
  memset(activity->stages_left, STAGES_AWAKE, (size_t)(activity->columns * activity->rows));
}

void ActivityStir(Activity *activity, int i, int j)
{
  activity->stirred[j / BLOCK * activity->columns + BlockOfColumn(activity, i)] = true;
}

static void WakeAround(Activity *activity, ptrdiff_t column, ptrdiff_t row)
{
  for (ptrdiff_t j = row - (row > 0); j <= row + (row + 1 < activity->rows); j++) {
    for (ptrdiff_t i = column - (column > 0); i <= column + (column + 1 < activity->columns); i++)
      activity->stages_left[j * activity->columns + i] = STAGES_AWAKE;
  }
}

static void WatchCell(Activity *activity, const Patch *patch, int size, int i, int j, const double halo[],
                      double before[])
{
  const ptrdiff_t first = HaloIndex(patch, i, j) * size;
  bool            stirs = halo[first] != before[first];

  before[first] = halo[first];
  for (ptrdiff_t k = first + 1; k < first + size; k++) {
    stirs |= halo[k] != 0 || before[k] != 0;
    before[k] = halo[k];
  }
  if (stirs)
    WakeAround(activity, BlockOfColumn(activity, i < 0 ? 0 : Least(i, patch->nx - 1)),
               (j < 0 ? 0 : Least(j, patch->ny - 1)) / BLOCK);
}

void ActivityWatchHalo(Activity *activity, const Patch *patch, int size, const double halo[], double before[])
{
  for (int depth = 0; depth < patch->width; depth++) {
    for (int side = 0; side < 2; side++) {
      for (int i = 0; activity->joined[1][side] && i < patch->nx; i++)
        WatchCell(activity, patch, size, i, side ? patch->ny + depth : -1 - depth, halo, before);
      for (int j = 0; activity->joined[0][side] && j < patch->ny; j++)
        WatchCell(activity, patch, size, side ? patch->nx + depth : -1 - depth, j, halo, before);
    }
  }
}

static void WakeAroundStirred(Activity *activity)
{
  const ptrdiff_t columns = activity->columns, blocks = columns * activity->rows;
  unsigned char  *stirred = activity->stirred;

  for (unsigned char *block = stirred; (block = memchr(block, true, (size_t)(stirred + blocks - block)));
       *block++             = false)
    WakeAround(activity, (block - stirred) % columns, (block - stirred) / columns);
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
      if (stage->survey) activity->rest_rate[start + last] = 0;
    }
    if (last == first) continue;
    const int offset = (int)(first - corner) * BLOCK;
    AddRegion(list, (Region){origin + offset, Least((last - corner) * BLOCK, width) - offset, row * BLOCK,
                             Least((row + 1L) * BLOCK, patch->ny), first, 0});
  }
}

static void PlanBlocks(Activity *activity, const Patch *patch, const Stage *stage, Blocks blocks, Regions *list)
{
  const ptrdiff_t in_tile = Groups(activity->tile, BLOCK);

  for (ptrdiff_t begin = blocks.first[0], end; begin < blocks.last[0]; begin = end) {
    end = Least((begin / in_tile + 1) * in_tile, blocks.last[0]);
    for (int row = (int)blocks.first[1]; row < blocks.last[1]; row++)
      PlanBand(activity, patch, stage, (int)(begin / in_tile) * activity->tile, begin, end, row, list);
  }
}

Regions ActivityPlan(Activity *activity, const Patch *patch, const Stage *stage, PlanPart part)
{
  const Blocks    inner = activity->inner;
  const ptrdiff_t south = inner.first[1], north = inner.last[1], columns = activity->columns;
  const Blocks    rim[] = {{{0, 0}, {columns, south}},
                           {{0, south}, {inner.first[0], north}},
                           {{inner.last[0], south}, {columns, north}},
                           {{0, north}, {columns, activity->rows}}};

  if (part == PLAN_INNER) activity->awake.count = 0;
  if (part == PLAN_INNER && stage->skip_idle) WakeAroundStirred(activity);
  Regions list = {activity->awake.region + activity->awake.count, 0};
  for (int k = 0; k < (part == PLAN_INNER ? 1 : 4); k++)
    PlanBlocks(activity, patch, stage, part == PLAN_INNER ? inner : rim[k], &list);
  activity->awake.count += list.count;
  return list;
}

double ActivityRestRate(const Activity *activity)
{
  double rate = 0;

  for (ptrdiff_t k = 0; k < activity->columns * activity->rows; k++)
    rate = activity->rest_rate[k] > rate ? activity->rest_rate[k] : rate;
  return rate;
}
