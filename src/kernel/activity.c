#include "kernel/activity.h"

#include <string.h>

#include "kernel/layout.h"

/* Guided self-scheduling (Polychronopoulos and Kuck 1987): a region has this share of what is left for each thread, but
   at least the second share of all that a thread has. Each region repeats some work on the rows beside it. */
static const double GUIDED_SHARE = 0.7, LEAST_SHARE = 0.08;

static int Least(int a, int b)
{
  return a < b ? a : b;
}

static ptrdiff_t Rows(const Activity *activity)
{
  return (ptrdiff_t)activity->tiles * activity->patch->ny;
}

static int WidthOfTile(const Activity *activity, int tile)
{
  return Least(activity->tile, activity->patch->nx - tile * activity->tile);
}

/* A narrow strip is dear to sweep, so along x the border takes whole tiles. A small patch is all border. */
void ActivityInit(const Model *model, const Patch *patch, bool overlap, Activity *activity)
{
  const int  tile = model->type == MODEL_REFERENCE ? LAYER_TILE : MOMENT_TILE, tiles = (patch->nx - 1) / tile + 1;
  const Span x = {activity->joined[0][0], activity->joined[0][1] ? (patch->nx - patch->width) / tile : tiles};
  const Span y = {activity->joined[1][0] * patch->width, patch->ny - activity->joined[1][1] * patch->width};

  overlap &= x.first < x.last && y.last - y.first > 8 * patch->width * activity->threads;
  activity->patch    = patch;
  activity->tile     = tile;
  activity->tiles    = tiles;
  activity->inner[0] = overlap ? x : (Span){0, 0};
  activity->inner[1] = overlap ? y : (Span){0, 0};
}

size_t ActivityBytes(const Activity *activity)
{
  return (size_t)Rows(activity) * (sizeof(Region) + 4 * sizeof(CellMask) + 2 * sizeof(double)) +
         (size_t)ActivityGroup(activity, 0, activity->patch->ny) * sizeof(double);
}

void ActivityPlace(Activity *activity, void *memory)
{
  const ptrdiff_t rows = Rows(activity);

  activity->part[PLAN_INNER] = activity->part[PLAN_BORDER] = (Regions){memory, 0};
  activity->changed                                        = (CellMask *)((Region *)memory + rows);
  activity->wet                                            = activity->changed + rows;
  activity->reached                                        = activity->wet + rows;
  activity->active                                         = activity->reached + rows;
  activity->row_rate                                       = (double *)(activity->active + rows);
  activity->row_work                                       = activity->row_rate + rows;
  activity->group_rate                                     = activity->row_work + rows;
}

/* The cells are activated with the whole of each group that they touch. Those outside the patch are ignored. */
static inline void Activate(Activity *activity, int tile, int j, CellMask cells)
{
  const CellMask group_starts = ~(CellMask)0 / FirstCells(GROUP);

  if (!cells || tile < 0 || tile >= activity->tiles || j < 0 || j >= activity->patch->ny) return;
  const ptrdiff_t row = (ptrdiff_t)tile * activity->patch->ny + j;
  if (!(cells & ~activity->reached[row])) return;
  for (int shift = 1; shift < GROUP; shift *= 2) cells |= cells >> shift;
  cells = (cells & group_starts) * FirstCells(GROUP) & FirstCells(WidthOfTile(activity, tile));
  activity->reached[row] |= cells;
  activity->active[row] |= cells;
}

void ActivityMarkAll(Activity *activity)
{
  for (int tile = 0; tile < activity->tiles; tile++) {
    for (int j = 0; j < activity->patch->ny; j++) Activate(activity, tile, j, ~(CellMask)0);
  }
}

void ActivityMark(Activity *activity, int i, int j)
{
  activity->changed[ActivityRow(activity, i, j)] |= (CellMask)1 << i % activity->tile;
}

/* The cells of a row that are wet, or beside one that is. Any beyond the patch may be. */
static inline CellMask BesideWater(const Activity *activity, int tile, int j)
{
  const int       ny  = activity->patch->ny;
  const CellMask *wet = activity->wet + (ptrdiff_t)tile * ny + j;

  if (j == 0 || j == ny - 1) return ~(CellMask)0;
  const CellMask west = tile == 0 || wet[-ny] >> (activity->tile - 1),
                 east = tile == activity->tiles - 1 || wet[ny] & 1;
  return wet[-1] | wet[1] | *wet | *wet << 1 | *wet >> 1 | west | east << (WidthOfTile(activity, tile) - 1);
}

/* The stencil has the shape of the halo: a cross, with any corners. Nothing crosses a face between dry cells, so a
   change reaches no cell that has only such faces. */
static void ActivateAboutChanges(Activity *activity, int tile, int j)
{
  const Patch    *patch   = activity->patch;
  const CellMask *changed = activity->changed + (ptrdiff_t)tile * patch->ny + j;
  const int       south = Least(patch->width, j), north = Least(patch->width, patch->ny - 1 - j);
  CellMask        cells = *changed;

  for (int k = 1; k < patch->width; k++) cells |= cells << 1 | cells >> 1;
  if (patch->corners) cells |= (south ? changed[-1] : 0) | (north ? changed[1] : 0);
  cells |= cells << 1 | cells >> 1;
  for (int k = -south; k <= north; k++) cells |= changed[k];
  Activate(activity, tile, j, *changed | (cells & BesideWater(activity, tile, j)));
}

/* Activates the cells within reach in the tiles to the west and east. */
static void ActivateAcrossTiles(Activity *activity, int tile, int j, CellMask changed)
{
  const Patch *patch = activity->patch;
  const bool   west = (int)changed & ((1 << patch->width) - 1), east = changed >> (activity->tile - patch->width);

  for (int row = j - patch->corners; (west || east) && row <= j + patch->corners; row++) {
    Activate(activity, tile - 1, row, (CellMask)west << (activity->tile - 1));
    Activate(activity, tile + 1, row, east);
  }
}

void ActivityBeginStage(Activity *activity, bool new_step)
{
  const Patch    *patch   = activity->patch;
  const CellMask *changed = activity->changed;

  for (int tile = 0; tile < activity->tiles; tile++) {
    for (int j = 0, done = 0; j < patch->ny; j++, changed++) {
      if (!*changed) continue;
      ActivateAcrossTiles(activity, tile, j, *changed);
      for (done = done > j - patch->width ? done : j - patch->width; done < Least(j + patch->width + 1, patch->ny);)
        ActivateAboutChanges(activity, tile, done++);
    }
  }
  memset(activity->changed, 0, (size_t)Rows(activity) * sizeof(CellMask));
  if (!new_step) return;
  memcpy(activity->active, activity->reached, (size_t)Rows(activity) * sizeof(CellMask));
  memset(activity->reached, 0, (size_t)Rows(activity) * sizeof(CellMask));
}

static bool IsAllZero(int size, const double cell[])
{
  int k = 0;

  while (k < size && cell[k] == 0) k++;
  return k == size;
}

/* Finds the wet cells. With `mark`, those that are not all zero also count as changed. */
static void ScanState(Activity *activity, const Scheme *scheme, const double state[], bool mark)
{
  const int size = SchemeStateSize(scheme);

  for (int j = 0; j < activity->patch->ny; j++) {
    for (int tile = 0; tile < activity->tiles; tile++) {
      const ptrdiff_t row = ActivityRow(activity, tile * activity->tile, j);
      CellMask        wet = 0, changed = 0;

      for (int i = 0; i < WidthOfTile(activity, tile); i++, state += size) {
        if (IsWet(scheme, *state)) wet |= (CellMask)1 << i;
        if (mark && !IsAllZero(size, state)) changed |= (CellMask)1 << i;
      }
      activity->wet[row] = wet;
      activity->changed[row] |= changed;
    }
  }
}

void ActivityFindWet(Activity *activity, const Scheme *scheme, const double state[])
{
  ScanState(activity, scheme, state, false);
}

void ActivityMarkWater(Activity *activity, const Scheme *scheme, const double state[])
{
  ScanState(activity, scheme, state, true);
  ActivityBeginStage(activity, false);
}

void ActivityRepeatStep(Activity *activity)
{
  memcpy(activity->reached, activity->active, (size_t)Rows(activity) * sizeof(CellMask));
}

void ActivityGetCells(Activity *activity, unsigned char active[])
{
  const Patch *patch = activity->patch;

  ActivityBeginStage(activity, false);
  for (int j = 0; j < patch->ny; j++) {
    for (int i = 0; i < patch->nx; i += activity->tile) {
      for (CellMask cells = activity->reached[ActivityRow(activity, i, j)]; cells; cells &= cells - 1)
        active[PatchIndex(patch, i + FirstCell(cells), j)] = true;
    }
  }
}

void ActivitySetCells(Activity *activity, const unsigned char active[])
{
  for (int j = 0; j < activity->patch->ny; j++) {
    for (int i = 0; i < activity->patch->nx; i++) {
      if (*active++) Activate(activity, i / activity->tile, j, (CellMask)1 << i % activity->tile);
    }
  }
}

/* Tells whether any of these cells of the halo moves, or has moved or changed since the last stage. */
static bool CellsChange(ptrdiff_t first, int count, const Scheme *scheme, const double halo[], double before[])
{
  const int    size = SchemeStateSize(scheme), advected = scheme->components.advected;
  const size_t bytes = (size_t)count * (size_t)size * sizeof *halo;

  halo += first * size;
  before += first * size;
  if (memcmp(halo, before, bytes) != 0) {
    memcpy(before, halo, bytes);
    return true;
  }
  for (int i = 0; i < count; i++, halo += size) {
    for (int k = 1; k < advected; k++) {
      if (halo[k] != 0) return true;
    }
  }
  return false;
}

/* The groups of the patch that hold any of these columns and rows */
static void ActivateBox(Activity *activity, Span x, Span y)
{
  for (int j = y.first; j < y.last; j++) {
    for (int i = x.first > 0 ? x.first : 0; i < Least(x.last, activity->patch->nx); i += GROUP - i % GROUP)
      Activate(activity, i / activity->tile, j, (CellMask)1 << i % activity->tile);
  }
}

void ActivityCheckHalo(Activity *activity, const Scheme *scheme, const double halo[], double before[])
{
  const Patch *patch = activity->patch;
  const int    width = patch->width, corners = patch->corners, nx = patch->nx, ny = patch->ny;

  for (int side = 0; side < 2; side++) {
    const Span rows    = side ? (Span){ny - width, ny} : (Span){0, width};
    const Span columns = side ? (Span){nx - width, nx} : (Span){0, width};

    for (int i = 0; activity->joined[1][side] && i < nx; i += GROUP) {
      const int first = i - (corners && i == 0), last = i + GROUP < nx ? i + GROUP : nx + corners;
      bool      changes = false;

      for (int depth = 0; depth < width; depth++)
        changes |=
            CellsChange(HaloIndex(patch, first, side ? ny + depth : -1 - depth), last - first, scheme, halo, before);
      if (changes) ActivateBox(activity, (Span){i - corners, i + GROUP + corners}, rows);
    }
    for (int j = 0; activity->joined[0][side] && j < ny; j++) {
      if (CellsChange(HaloIndex(patch, side ? nx : -width, j), width, scheme, halo, before))
        ActivateBox(activity, columns, (Span){j - corners, j + 1 + corners});
    }
  }
}

/* Adds a region for each run of rows that have active cells. */
static void PlanRows(const Activity *activity, int tile, Span rows, bool skip_idle, Regions *list)
{
  const CellMask *active = skip_idle ? activity->active + (ptrdiff_t)tile * activity->patch->ny : NULL;

  for (int first = rows.first, last; first < rows.last; first = last + 1) {
    for (last = first; last < rows.last && (!active || active[last]);) last++;
    if (last > first)
      list->region[list->count++] =
          (Region){tile * activity->tile, WidthOfTile(activity, tile), first, last, active, 0};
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
  const double least = LEAST_SHARE * (double)left;
  for (list->count = 0; whole < end; whole++) {
    for (Region rest = *whole; rest.first < rest.last;) {
      const double most  = fmax(GUIDED_SHARE * (double)left, least) / threads;
      Region       piece = rest;
      ptrdiff_t    cells = 0;

      while (rest.first < rest.last && (double)cells < most) cells += CountCells(RegionCells(&piece, rest.first++));
      piece.last                  = rest.first;
      list->region[list->count++] = piece;
      left -= cells;
    }
  }
}

double ActivityPieces(int threads)
{
  return threads > 1 ? threads * (1 + log(GUIDED_SHARE / LEAST_SHARE)) / GUIDED_SHARE : 1;
}

Regions ActivityPlan(Activity *activity, PlanPart part, bool skip_idle)
{
  const Span x = activity->inner[0], y = activity->inner[1];
  const int  ny    = activity->patch->ny;
  Region    *start = activity->part[PLAN_INNER].region;
  Regions    list  = {start + (part == PLAN_BORDER ? activity->part[PLAN_INNER].count : 0), 0};

  for (int tile = 0; tile < activity->tiles; tile++) {
    const Span inner = tile >= x.first && tile < x.last ? y : (Span){0, 0};

    PlanRows(activity, tile, part == PLAN_INNER ? inner : (Span){0, inner.first}, skip_idle, &list);
    if (part == PLAN_BORDER) PlanRows(activity, tile, (Span){inner.last, ny}, skip_idle, &list);
  }
  if (activity->threads > 1) CutForThreads(activity->threads, start + Rows(activity), &list);
  return activity->part[part] = list;
}

double ActivityRate(const Activity *activity)
{
  double rate = 0;

  for (ptrdiff_t k = 0; k < Rows(activity); k++) rate = activity->row_rate[k] > rate ? activity->row_rate[k] : rate;
  return rate;
}
