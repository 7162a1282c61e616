/* What a solid leaves open of a cell that it cuts. */
#pragma once

#include <stdbool.h>

#include "io/gis/visitor.h"

/* All are shares of the whole cell or face, as the cell itself sees them. Faces are [axis][lower, upper]. */
typedef struct {
  double   volume, aperture[2][2];
  unsigned points[2][2]; /* one bit for each open point of a lattice along the face */
} Opening;

/* Of a cell that is all open, or all solid */
Opening WholeOpening(bool open);

/* From the share of the cell that is solid, which it is where the values exceed 0.5. Of a cell that a thin solid
   divides, only the largest part stays open, so no water passes. */
Opening OpeningOf(double solid_share, PointValues values);
