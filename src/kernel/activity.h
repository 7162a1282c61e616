/* Which cells of a patch a stage must compute. Dry ground, still water and deposits that friction holds cannot change
   by themselves, so a cell is idle until something changes within its stencil while it or a neighbour is wet. The
   result is that of computing every cell, provided that all stages go through the same three buffers, as those of
   TSFUSED do at third order: a step that changes nothing in a cell leaves it the same in all three. */
#pragma once

#include "kernel/kernel.h"

/* Cells become active in aligned groups of so many along a row. */
enum { GROUP = 4 };

/* The inner part of a patch needs no halo, and is swept while that is on its way. */
typedef enum { PLAN_INNER, PLAN_BORDER } PlanPart;

struct Activity {
  const Patch *patch;
  int          tile, tiles;  /* their width, and their number */
  bool         joined[2][2]; /* whether the halo of a side comes from other cells */
  int          threads;      /* that share the regions */
  Span         inner[2];     /* in tiles, and in rows */
  Regions      part[2];      /* of the latest stage */

  /* Of each row of each tile: see ActivityRow(). The kernel sets the first two. */
  CellMask *changed; /* in the latest stage */
  CellMask *wet;     /* at any stage of the step in which it was last computed */
  CellMask *reached; /* by a change in this step */
  CellMask *active;  /* reached in this step or the last */

  /* The largest Extremes.max_rate in each group and in each row of a tile, when it was last computed */
  double *group_rate, *row_rate;
  double *row_work; /* of the WET_CELLs in each row of a tile, then */
};

static inline ptrdiff_t ActivityRow(const Activity *activity, int i, int j)
{
  return (ptrdiff_t)(i / activity->tile) * activity->patch->ny + j;
}

static inline ptrdiff_t ActivityGroup(const Activity *activity, int i, int j)
{
  return (ptrdiff_t)j * ((activity->patch->nx + GROUP - 1) / GROUP) + i / GROUP;
}

/* Sets the sizes, once `joined` and `threads` are; the caller then allocates ActivityBytes(), zeroed, for
   ActivityPlace(). Without `overlap` the whole patch is border. */
void   ActivityInit(const Model *model, const Patch *patch, bool overlap, Activity *activity);
size_t ActivityBytes(const Activity *activity);
void   ActivityPlace(Activity *activity, void *memory);

void ActivityMarkAll(Activity *activity);
void ActivityMark(Activity *activity, int i, int j);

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

/* The regions of one part, cut for the threads to share. The inner part comes first. Without `skip_idle` they hold
   every cell. */
Regions ActivityPlan(Activity *activity, PlanPart part, bool skip_idle);

/* About how many regions a patch is cut into, for so many threads */
double ActivityPieces(int threads);

/* Returns the regions of both parts. */
static inline Regions ActivityRegions(const Activity *activity)
{
  return (Regions){activity->part[PLAN_INNER].region,
                   activity->part[PLAN_INNER].count + activity->part[PLAN_BORDER].count};
}

/* The largest Extremes.max_rate of all cells, after a stage that has reduced the active ones */
double ActivityRate(const Activity *activity);
