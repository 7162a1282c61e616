/* A crest that runs through a cell parts it into basins, but the cell has only one level. That is the level of the
   basin which carries the most water across the cell. The water reaches any other point only from its spill level: the
   height of the lowest path to there, as in a priority flood (Barnes, Lehman and Mulla 2014). The faces lie no lower
   than that, and so hold back what the crest does. */
#pragma once

#include "case/subgrid/points.h"

/* Sorts the cell's points, and finds their spill levels. Those that no path reaches become NaN, like a solid. */
void FindSpillLevels(CellPoints *w);

static inline bool IsBehindCrest(const CellPoints *w, int k)
{
  return w->spill[k] > w->z[k];
}

/* A point of a face has its ground, and lets water into the cell from its sill. Both are NaN where it is closed. */
typedef struct {
  double ground, sill;
} FacePoint;

/* Gives the points along one face as this cell sees them, one for each of its rows or columns. A pixel is `split`
   points wide. */
void FaceProfile(const CellPoints *w, int split, int axis, int side, FacePoint profile[]);

/* A basin behind a crest belongs to the cell beyond the face along which it lies most. This returns that face for each
   point, numbered 2 axis + side, or -1 for the cell itself. A hollow that is no more than a nick in one face stays with
   the cell. The array lies in the scratch. */
const int *FindFacesBeyond(const CellPoints *w);

/* From the cell that holds a point, to the one whose water stands there. */
PetscErrorCode SubgridCellAt(const Subgrid *subgrid, const double point[2], int cell[2]);
