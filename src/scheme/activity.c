#include "scheme/activity.h"

#include <string.h>

#include "scheme/layout.h"

/* Any eight stages hold a whole step, and a step that changes nothing leaves all three buffers equal. */
enum { STAGES_AWAKE = 8 };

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

void ActivityInit(const Model *model, const Patch *patch, Activity *activity)
{
  *activity         = (Activity){.tile = model->type == MODEL_REFERENCE ? LAYER_TILE : MOMENT_TILE};
  activity->columns = BlockOfColumn(activity, patch->nx - 1) + 1;
  activity->rows    = Groups(patch->ny, BLOCK);
}

/* Runs of awake blocks are a block apart at least. */
static ptrdiff_t MostRegions(const Activity *activity, const Patch *patch)
{
  return (activity->columns / 2 + Groups(patch->nx, activity->tile)) * activity->rows;
}

size_t ActivityBytes(const Activity *activity, const Patch *patch)
{
  return (size_t)(MostRegions(activity, patch) + Groups(patch->nx, activity->tile)) * sizeof(Region) +
         (size_t)(activity->columns * activity->rows) * (sizeof(double) + 2);
}

void ActivityPlace(Activity *activity, const Patch *patch, void *memory)
{
  const ptrdiff_t blocks = activity->columns * activity->rows;

  activity->all          = (Regions){memory, Groups(patch->nx, activity->tile)};
  activity->awake.region = activity->all.region + activity->all.count;
  activity->rest_rate    = (double *)(activity->awake.region + MostRegions(activity, patch));
  activity->stirred      = (unsigned char *)(activity->rest_rate + blocks);
  activity->stages_left  = activity->stirred + blocks;
  for (int t = 0; t < activity->all.count; t++) {
    const int origin = t * activity->tile;

    activity->all.region[t] =
        (Region){origin, Least(activity->tile, patch->nx - origin), 0, patch->ny, BlockOfColumn(activity, origin)};
  }
  ActivityWakeAll(activity);
}

void ActivityWakeAll(Activity *activity)
{
  memset(activity->stages_left, STAGES_AWAKE, (size_t)(activity->columns * activity->rows));
}

void ActivityStir(Activity *activity, int i, int j)
{
  activity->stirred[j / BLOCK * activity->columns + BlockOfColumn(activity, i)] = true;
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
  if (stirs) ActivityStir(activity, i < 0 ? 0 : Least(i, patch->nx - 1), j < 0 ? 0 : Least(j, patch->ny - 1));
}

void ActivityWatchHalo(Activity *activity, const Patch *patch, int size, const double halo[], double before[])
{
  for (int depth = 0; depth < patch->width; depth++) {
    for (int side = 0; side < 2; side++) {
      for (int i = 0; i < patch->nx; i++)
        WatchCell(activity, patch, size, i, side ? patch->ny + depth : -1 - depth, halo, before);
      for (int j = 0; j < patch->ny; j++)
        WatchCell(activity, patch, size, side ? patch->nx + depth : -1 - depth, j, halo, before);
    }
  }
}

static void WakeAroundStirred(Activity *activity)
{
  const ptrdiff_t columns = activity->columns, blocks = columns * activity->rows;
  unsigned char  *stirred = activity->stirred;

  for (unsigned char *block = stirred; (block = memchr(block, true, (size_t)(stirred + blocks - block)));
       *block++             = false) {
    const ptrdiff_t row = (block - stirred) / columns, column = (block - stirred) % columns;

    for (ptrdiff_t j = row - (row > 0); j <= row + (row + 1 < activity->rows); j++) {
      for (ptrdiff_t i = column - (column > 0); i <= column + (column + 1 < columns); i++)
        activity->stages_left[j * columns + i] = STAGES_AWAKE;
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

static void PlanBand(Activity *activity, const Patch *patch, const Region *tile, int row, bool survey)
{
  const ptrdiff_t start  = row * activity->columns + tile->block_of_origin;
  const int       blocks = (int)Groups(tile->count, BLOCK);
  unsigned char  *left   = activity->stages_left + start;

  for (int first = 0, last = 0; first < blocks; first = ++last) {
    for (; last < blocks && left[last]; last++) {
      left[last]--;
      if (survey) activity->rest_rate[start + last] = 0;
    }
    if (last == first) continue;
    AddRegion(&activity->awake,
              (Region){tile->origin + first * BLOCK, Least((ptrdiff_t)last * BLOCK, tile->count) - first * BLOCK,
                       row * BLOCK, Least((row + 1L) * BLOCK, patch->ny), tile->block_of_origin + first});
  }
}

void ActivityPlan(Activity *activity, const Patch *patch, bool survey)
{
  WakeAroundStirred(activity);
  activity->awake.count = 0;
  for (ptrdiff_t t = 0; t < activity->all.count; t++) {
    for (int row = 0; row < activity->rows; row++) PlanBand(activity, patch, &activity->all.region[t], row, survey);
  }
}

double ActivityRestRate(const Activity *activity)
{
  double rate = 0;

  for (ptrdiff_t k = 0; k < activity->columns * activity->rows; k++)
    rate = activity->rest_rate[k] > rate ? activity->rest_rate[k] : rate;
  return rate;
}
