/* From pixels to cells whose sides run the same way: the average where the cells are coarser, and linear interpolation
   where they are finer. A cell's value does not depend on the box that it is in. */
#pragma once

#include "base/error.h"
#include "base/grid.h"
#include "io/gis/visitor.h"

typedef struct {
  Grid pixels;
  Box  extent;      /* no pixel beyond it has data */
  bool reversed[2]; /* whether the pixels are numbered against the axis, as a file's are from north to south */
  PetscErrorCode (*read)(void *context, const Box *window, double values[]); /* NaN for no data */
  void *context;
} PixelSource;

/* A cell has no data, and is NaN, if the pixel under its centre has none; or over sub-grid terrain, if none of its
   pixels has. With `absent_is_zero`, such pixels count as 0 instead. `visitor` and `sill` may be NULL. The second gets,
   for each axis, the least height that a straight path across the cell must top. */
PetscErrorCode Resample(const PixelSource *source, const Grid *grid, const Box *box, bool absent_is_zero,
                        const CellVisitor *visitor, double values[], double (*sill)[2]);
