/* Which cells of a patch a stage must compute. Dry ground, still water and deposits that friction holds cannot change
   by themselves, so a cell is idle until something changes within its stencil while it or a neighbour is wet. The
   result is that of computing every cell, provided that all steps go through the same buffers, as those of
   TSFUSED do up to third order: a step that changes nothing in a cell leaves it the same in all of them. */
#pragma once

#include "kernel/kernel.h"

/* Cells become active in aligned groups of so many along a row. */
enum { GROUP = 4 };

/* The inner part of a patch needs no halo, and is swept while that is on its way. */
typedef enum { PLAN_INNER, PLAN_BORDER } PlanPart;

/* The patch is swept in panels, each of which is so many columns wide and spans several tiles. A panel has a row for
   each row of the grid in which it has cells, and for some to either side. Those lie one after another. */
typedef struct {
  int       origin, j; /* its first column, and its row in the grid */
  ptrdiff_t beside[2]; /* the same row of the panels to the west and the east */
  PlanPart  part;
} PanelRow;

/* The rows of a panel come in blocks of so many. Any that a panel lacks is NO_ROW, which has no cells. */
enum { BLOCK_ROWS = 16, NO_ROW = 1 };

struct Activity {
  const Patch *patch;
  int          panel;   /* its width */
  int          threads; /* that share the regions */
  Box          cells;   /* all that the panels span */
  ptrdiff_t   *block;   /* the first row of each, [panel][block]; or 0 */
  PanelRow    *row;
  ptrdiff_t    rows;
  double       idle_work; /* what a stage costs even if no cell is active, in wet cells */
  double       halo;      /* the cells that it receives */
  Regions      part[2];   /* of the latest stage */

  /* Of each row. The kernel sets `changed` and `wet`. */
  CellMask *owned;
  CellMask *rim;     /* in the tiles that lie near ground which is not stored */
  CellMask *changed; /* in the latest stage */
  CellMask *wet;     /* at any stage of the step in which it was last computed; or not owned */
  CellMask *reached; /* by a change in this step */
  CellMask *active;  /* reached in this step or the last */

  /* The largest Extremes.max_rate in each group and in each row, when it was last computed */
  double *group_rate, *row_rate;
  double *row_work; /* of the WET_CELLs in each row, then */
};

static inline ptrdiff_t RegionRow(const Region *region, int j)
{
  return region->row + (j - region->first);
}

/* Tells whether the group of a region's cell has an earlier one in the region. */
static inline bool SharesGroup(const Region *region, int j, int i)
{
  return i % GROUP > 0 && RegionCells(region, j) & CellsOfSpan((Span){i - i % GROUP, i});
}

/* The row that holds any cell of the grid, or NO_ROW */
static inline ptrdiff_t ActivityRow(const Activity *activity, int i, int j)
{
  const Box *cells = &activity->cells;

  if (!BoxHolds(cells, i, j)) return NO_ROW;
  const int       y = j - cells->start[1];
  const ptrdiff_t first =
      activity->block[(ptrdiff_t)((i - cells->start[0]) / activity->panel) * (cells->count[1] / BLOCK_ROWS) +
                      y / BLOCK_ROWS];
  return first ? first + y % BLOCK_ROWS : NO_ROW;
}

/* Some consecutive cells of a row of the grid, as far as they lie in one panel */
typedef struct {
  ptrdiff_t row;
  CellMask  cells;
  int       count;
} RowPart;

/* Takes the part that starts at the column i, and ends before the column `end` at the latest. */
static inline RowPart ActivityPart(const Activity *activity, int i, int end, int j)
{
  const int first = (i - activity->cells.start[0]) & (activity->panel - 1),
            count = end - i < activity->panel - first ? end - i : activity->panel - first;

  return (RowPart){ActivityRow(activity, i, j), CellsOfSpan((Span){first, first + count}), count};
}

void ActivityMarkAll(Activity *activity);
void ActivityMark(Activity *activity, ptrdiff_t cell);

/* These two take a state that the kernel has not written. The second also activates the cells about any that are not
   all zero. */
void ActivityFindWet(Activity *activity, const Scheme *scheme, const double state[]);
void ActivityMarkWater(Activity *activity, const Scheme *scheme, const double state[]);

/* Call this after a step has been undone, as the cells that it has computed may differ between the buffers. */
void ActivityRepeatStep(Activity *activity);

/* Between steps, these two get and set a flag for each cell of the patch that the next must compute. */
void ActivityGetCells(Activity *activity, unsigned char active[]);
void ActivitySetCells(Activity *activity, const unsigned char active[]);

/* Activates the cells within reach of those that have changed or been marked. A new step forgets the one before the
   last. */
void ActivityBeginStage(Activity *activity, bool new_step);

/* Activates the cells beside those of the halo that move or differ from `before`, and brings that copy up to date. */
void ActivityCheckHalo(Activity *activity, const Scheme *scheme, const double halo[], double before[]);

/* Returns the regions of both parts. */
static inline Regions ActivityRegions(const Activity *activity)
{
  return (Regions){activity->part[PLAN_INNER].region,
                   activity->part[PLAN_INNER].count + activity->part[PLAN_BORDER].count};
}

/* Tells whether the latest stage has found water in the rim. */
bool ActivityReachesRim(const Activity *activity);

/* The largest Extremes.max_rate of all cells, after a stage that has reduced the active ones */
double ActivityRate(const Activity *activity);
