/* Which parts of a patch a stage must compute. Dry ground and deposits that friction holds cannot change by
   themselves, so a block of cells sleeps until something stirs in it or beside it. The result is that of computing
   every cell, provided that all stages go through the same three buffers, as those of TSFUSED do. */
#pragma once

#include "scheme/scheme.h"

/* A block is 8 x 8 cells, or what is left of a tile or of the patch. One stage carries a change four cells at most. */
enum { BLOCK = 8 };

/* A rectangle within one tile, which starts at a block's corner */
typedef struct {
  int       origin, count;   /* columns */
  int       first, last;     /* rows first..last - 1 */
  ptrdiff_t block_of_origin; /* its column of blocks */
} Region;

typedef struct {
  Region   *region;
  ptrdiff_t count;
} Regions;

/* Cells whose faces' fluxes are asked for, each a region of its own */
struct Meters {
  Regions cells;
  double (*flux)[2][2]; /* volume a second along the axis, as [cell][axis][lower, upper]; dry cells may be left out */
};

struct Activity {
  int       tile;
  ptrdiff_t columns, rows; /* of blocks */
  Regions   all, awake;

  /* Of each block. The kernel sets the first two. */
  unsigned char *stirred;
  double        *rest_rate; /* the largest Survey.max_rate of its resting cells */
  unsigned char *stages_left;
};

/* Sets the sizes; the caller then allocates ActivityBytes(), zeroed, for ActivityPlace(). */
void   ActivityInit(const Model *model, const Patch *patch, Activity *activity);
size_t ActivityBytes(const Activity *activity, const Patch *patch);
void   ActivityPlace(Activity *activity, const Patch *patch, void *memory);

void ActivityWakeAll(Activity *activity);

void ActivityStir(Activity *activity, int i, int j);

/* Stirs the blocks beside halo cells that move or differ from `before`, and brings that copy up to date. */
void ActivityWatchHalo(Activity *activity, const Patch *patch, int size, const double halo[], double before[]);

/* Lists the awake regions for the next stage. */
void ActivityPlan(Activity *activity, const Patch *patch, bool survey);

double ActivityRestRate(const Activity *activity);
