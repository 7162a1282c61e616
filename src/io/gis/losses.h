/* Finds what holds water back on the ground and is too thin for the grid. */
#pragma once

#include "base/max_loc.h"

enum { LOSS_MARGIN = 3 }; /* the cells round a box that are looked at */

/* Both count the cells of `box`, and take arrays of `wide`, which has that margin. The first measures the height that a
   crest has lost, from the sills of resample.h, and the second the share of a cell that a solid covers. That leaves
   out the cells without a bed, whose array is of another box. */
void FindLostCrests(const Grid *grid, const Box *box, const Box *wide, const double bed[], const double (*sill)[2],
                    CellCount *lost);
void FindLostSolids(const Grid *grid, const Box *box, const Box *wide, const double solid[], const Box *of_bed,
                    const double bed[], CellCount *lost);
