/* Which parts of a patch a stage must compute. Dry ground, still water and deposits that friction holds cannot change
   by themselves, so a block of cells is idle until something changes in it or beside it. The result is that of
   computing every cell, provided that all stages go through the same three buffers, as those of TSFUSED do at third
   order. */
#pragma once

#include "kernel/kernel.h"

/* A block is 8 x 8 cells, or what is left of a tile or of the patch. One stage carries a change four cells at most. */
enum { BLOCK = 8 };

/* Any eight stages hold a whole step, and a step that changes nothing leaves all three buffers equal. */
enum { ACTIVE_STAGES = 8 };

/* The blocks first..last - 1 along each axis */
typedef struct {
  ptrdiff_t first[2], last[2];
} Blocks;

/* The inner part of a patch needs no halo, and is swept while that is on its way. */
typedef enum { PLAN_INNER, PLAN_BORDER } PlanPart;

struct Activity {
  int       tile;
  ptrdiff_t columns, rows; /* of blocks */
  bool      joined[2][2];  /* whether the halo of a side comes from other cells */
  Blocks    inner;
  Regions   active; /* in the latest stage: its inner part, then its border */

  /* Of each block. The kernel sets the first two. */
  unsigned char *changed;
  double        *rest_rate; /* the largest Extremes.max_rate of its resting cells */
  unsigned char *stages_left;
};

/* Sets the sizes, once `joined` is; the caller then allocates ActivityBytes(), zeroed, for ActivityPlace(). Without
   `overlap` the whole patch is border. */
void   ActivityInit(const Model *model, const Patch *patch, bool overlap, Activity *activity);
size_t ActivityBytes(const Activity *activity, const Patch *patch);
void   ActivityPlace(Activity *activity, const Patch *patch, void *memory);

void ActivityMarkAll(Activity *activity);
void ActivityMark(Activity *activity, int i, int j);

/* Activates the blocks beside halo cells that move or differ from `before`, and brings that copy up to date. */
void ActivityCheckHalo(Activity *activity, const Scheme *scheme, const double halo[], double before[]);

/* The regions of one part that the stage must compute. The inner part comes first. */
Regions ActivityPlan(Activity *activity, const Patch *patch, const Stage *stage, PlanPart part);

double ActivityRestRate(const Activity *activity);
