#include "kernel/activity.h"

#include <string.h>

/* One thread looks over fewer rows sooner than several could meet. */
enum { MANY_ROWS = 256 };

/* The cells are activated with the whole of each group that they touch. Those that are not owned are ignored. */
static inline void Activate(Activity *activity, ptrdiff_t row, CellMask cells)
{
  const CellMask group_starts = ~(CellMask)0 / FirstCells(GROUP);

  cells &= activity->owned[row];
  if (!(cells & ~activity->reached[row])) return;
  for (int shift = 1; shift < GROUP; shift *= 2) cells |= cells >> shift;
  cells = (cells & group_starts) * FirstCells(GROUP) & activity->owned[row];
  activity->reached[row] |= cells;
  activity->active[row] |= cells;
}

static size_t MaskBytes(const Activity *activity)
{
  return (size_t)activity->rows * sizeof(CellMask);
}

void ActivityMarkAll(Activity *activity)
{
  memcpy(activity->reached, activity->owned, MaskBytes(activity));
  memcpy(activity->active, activity->owned, MaskBytes(activity));
}

void ActivityMark(Activity *activity, ptrdiff_t cell)
{
  const int     i    = PatchCoordinate(activity->patch, cell, 0);
  const RowPart part = ActivityPart(activity, i, i + 1, PatchCoordinate(activity->patch, cell, 1));

  activity->changed[part.row] |= part.cells;
}

/* The cells of a row that are wet, or beside one that is. Any that is not owned may be. */
static inline CellMask BesideWater(const Activity *activity, ptrdiff_t row)
{
  const ptrdiff_t *beside = activity->row[row].beside;
  const CellMask  *wet    = activity->wet + row;
  const CellMask   west = activity->wet[beside[0]] >> (activity->panel - 1) & 1, east = activity->wet[beside[1]] & 1;

  return wet[-1] | wet[1] | *wet | *wet << 1 | (*wet & FirstCells(activity->panel)) >> 1 | west |
         east << (activity->panel - 1);
}

/* The stencil is a cross, with any corners. Nothing crosses a face between dry cells, so a change reaches no cell that
   has only such faces. */
static CellMask AboutChanges(const Activity *activity, ptrdiff_t row)
{
  const int       width = activity->patch->layout.width, corners = activity->patch->corners;
  const CellMask *changed = activity->changed + row;
  CellMask        cells = *changed, along_y = changed[-2] | changed[-1] | cells | changed[1] | changed[2];

  if (width > 2) along_y |= changed[-3] | changed[3];
  if (!along_y) return 0;
  for (int k = corners; k < width; k++) cells |= cells << 1 | cells >> 1;
  for (int k = 1; k <= corners; k++) cells |= changed[-k] | changed[k];
  for (int k = 0; k < corners; k++) cells |= cells << 1 | cells >> 1;
  return *changed | ((cells | along_y) & BesideWater(activity, row));
}

/* The cells of a row that are within reach of a change in the panels to the west and east */
static CellMask AcrossPanels(const Activity *activity, ptrdiff_t row, CellMask first, CellMask last)
{
  const int        corners = activity->patch->corners;
  const ptrdiff_t *beside  = activity->row[row].beside;
  CellMask         west = 0, east = 0;

  if (!(activity->owned[row] & (first | last))) return 0;
  for (int k = -corners; k <= corners; k++) {
    west |= activity->changed[beside[0] + k];
    east |= activity->changed[beside[1] + k];
  }
  return (west & last ? first : 0) | (east & first ? last : 0);
}

void ActivityBeginStage(Activity *activity, bool new_step)
{
  const int      width = activity->patch->layout.width;
  const CellMask first = FirstCells(width), last = first << (activity->panel - width);

#pragma omp parallel for num_threads(activity->threads) schedule(static, BLOCK_ROWS) if (activity->rows > MANY_ROWS)
  for (ptrdiff_t row = 0; row < activity->rows; row++) {
    if (activity->reached[row] != activity->owned[row])
      Activate(activity, row, AboutChanges(activity, row) | AcrossPanels(activity, row, first, last));
  }
  memset(activity->changed, 0, MaskBytes(activity));
  if (!new_step) return;
  memcpy(activity->active, activity->reached, MaskBytes(activity));
  memset(activity->reached, 0, MaskBytes(activity));
}

static bool IsAllZero(int size, const double cell[])
{
  int k = 0;

  while (k < size && cell[k] == 0) k++;
  return k == size;
}

/* The position in the patch of a row's cell i */
static ptrdiff_t PositionOf(const Activity *activity, ptrdiff_t row, int i)
{
  return PatchIndex(activity->patch, activity->row[row].origin + i, activity->row[row].j);
}

/* Finds the wet cells. With `mark`, those that are not all zero also count as changed. */
static void ScanState(Activity *activity, const Scheme *scheme, const double state[], bool mark)
{
  const int size = SchemeStateSize(scheme);

#pragma omp parallel for num_threads(activity->threads)
  for (ptrdiff_t row = 0; row < activity->rows; row++) {
    CellMask wet = ~activity->owned[row], changed = 0;

    for (CellMask cells = activity->owned[row]; cells;) {
      const Span    run  = TakeRun(&cells);
      const double *cell = state + PositionOf(activity, row, run.first) * size;

      for (int i = run.first; i < run.last; i++, cell += size) {
        if (IsWet(scheme, *cell)) wet |= (CellMask)1 << i;
        if (mark && !IsAllZero(size, cell)) changed |= (CellMask)1 << i;
      }
    }
    activity->wet[row] = wet;
    activity->changed[row] |= changed;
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
  memcpy(activity->reached, activity->active, MaskBytes(activity));
}

void ActivityGetCells(Activity *activity, unsigned char active[])
{
  ActivityBeginStage(activity, false);
#pragma omp parallel for num_threads(activity->threads)
  for (ptrdiff_t row = 0; row < activity->rows; row++) {
    for (CellMask cells = activity->reached[row]; cells;) {
      const Span run = TakeRun(&cells);

      memset(active + PositionOf(activity, row, run.first), true, (size_t)(run.last - run.first));
    }
  }
}

void ActivitySetCells(Activity *activity, const unsigned char active[])
{
#pragma omp parallel for num_threads(activity->threads)
  for (ptrdiff_t row = 0; row < activity->rows; row++) {
    CellMask chosen = 0;

    for (CellMask cells = activity->owned[row]; cells;) {
      const Span           run  = TakeRun(&cells);
      const unsigned char *flag = active + PositionOf(activity, row, run.first);

      for (int i = run.first; i < run.last; i++) {
        if (*flag++) chosen |= (CellMask)1 << i;
      }
    }
    Activate(activity, row, chosen);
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

static void ActivateRow(Activity *activity, int first, int end, int j)
{
  for (RowPart part; first < end; first += part.count) {
    part = ActivityPart(activity, first, end, j);
    Activate(activity, part.row, part.cells);
  }
}

/* Activates the cells whose stencils hold any of so many in row j. */
static void ActivateAbout(Activity *activity, int i, int count, int j)
{
  const int width = activity->patch->layout.width, corners = activity->patch->corners;

  for (int k = -width; k <= width; k++) {
    const int reach = k == 0 ? width : k * k <= corners * corners ? corners : 0;

    ActivateRow(activity, i - reach, i + count + reach, j + k);
  }
}

void ActivityCheckHalo(Activity *activity, const Scheme *scheme, const double halo[], double before[])
{
  const Layout *layout = &activity->patch->layout;

  for (const Ghost *ghost = layout->ghost; ghost < layout->ghost + layout->ghosts; ghost++) {
    const Box *box = &ghost->box;

    for (int j = box->start[1]; ghost->joined && j < box->start[1] + box->count[1]; j++) {
      for (int i = box->start[0], end = i + box->count[0], count; i < end; i += count) {
        count = end - i < 2 * GROUP ? end - i : 2 * GROUP;
        if (CellsChange(ghost->first - layout->size + BoxIndex(box, i, j), count, scheme, halo, before))
          ActivateAbout(activity, i, count, j);
      }
    }
  }
}

bool ActivityReachesRim(const Activity *activity)
{
  CellMask found = 0;

  for (ptrdiff_t row = 0; row < activity->rows; row++) found |= activity->wet[row] & activity->rim[row];
  return found;
}

double ActivityRate(const Activity *activity)
{
  double rate = 0;

  for (ptrdiff_t k = 0; k < activity->rows; k++) rate = activity->row_rate[k] > rate ? activity->row_rate[k] : rate;
  return rate;
}
