/* A crest that runs through a cell parts it into basins, but the cell has only one level. That is the level of the
   basin which carries the most water across the cell. The water reaches any other point only from its spill level: the
   height of the lowest path to there, as in a priority flood (Barnes, Lehman and Mulla 2014). The faces lie no lower
   than that, and so hold back what the crest does. */
#pragma once

#include "case/subgrid/lines.h"

/* Sorts the cell's points, and finds their spill levels. Those that no path reaches become NaN, like a solid. */
void FindSpillLevels(CellPoints *w);

static inline bool IsBehindCrest(const CellPoints *w, int k)
{
  return w->spill[k] > w->z[k];
}

static inline bool IsBehindLine(const CellPoints *w, int k)
{
  return w->has_lines && w->over[k] >= 0;
}

/* In metres: this stands in for the height of a wall that has no crest. */
static const double DEEPEST_WATER = 1000;

/* The height from which a point stores the cell's water. What a cell stores behind a crest makes up for what its basin
 * has in other cells, but a lane has nothing in those. */
static inline double StoringGround(const CellPoints *w, int k)
{
  return w->is_lane && IsBehindLine(w, k) ? fmin(w->spill[k], w->z[k] + DEEPEST_WATER) : w->z[k];
}

/* Returns the lowest point of the cell's own basin that is not near a line, or -1. */
int LowestClearPoint(const CellPoints *w);

/* Gives the middle of the cell's own basin, or its centre if that has all its points. */
void BasinCentroid(const CellPoints *w, double centroid[2]);

/* The monotonised central slope of van Leer (1977) is exact on a plane, and keeps a crest or a wall at its height.
 * Either difference may be NaN. */
static inline double LimitedSlope(double lower, double upper)
{
  if (isnan(lower) || isnan(upper)) return isnan(lower) ? (isnan(upper) ? 0 : upper) : lower;
  return lower * upper > 0 ? copysign(fmin(2 * fmin(fabs(lower), fabs(upper)), 0.5 * fabs(lower + upper)), lower) : 0;
}

/* A point of a face has its ground, and lets water into the cell from its sill. Both are NaN where it is closed. */
typedef struct {
  double       ground, sill;
  double       bare_sill; /* without the lines of barriers */
  LineCrossing line;      /* on the way from the cell's own basin */
} FacePoint;

/* A face is as high as either of its cells sees it. */
static inline double Higher(double a, double b)
{
  return isnan(a + b) ? NAN : PetscMax(a, b);
}

/* Gives the points along one face as this cell sees them, one for each of its rows or columns. */
void FaceProfile(const CellPoints *w, int axis, int side, FacePoint profile[]);
