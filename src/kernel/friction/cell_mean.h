/* Applies scheme/friction/cell_mean.h to a vector of cells. */
#pragma once

#include "kernel/friction/prepare.h"
#include "scheme/friction/cell_mean.h"

INLINE void CorrectForCellMean(const Scheme *scheme, const SourceRow *row, int i, Real inverse_h,
                               CellMeanCorrection *correction)
{
  const int          n = HighestMode(scheme);
  const StencilRows *x = &row->along[0], *y = &row->along[1];
  const Real         h       = Get(Neighbour(x, 0, i), CELL_DEPTH);
  const Real         slope_x = RelativeSlope(GetBeside(x, 1, i, CELL_DEPTH), h, inverse_h),
             slope_y         = RelativeSlope(GetBeside(y, 1, i, CELL_DEPTH), h, inverse_h);

  correction->stretch = CellMeanStretch(slope_x, slope_y);
  UNROLL
  for (int c = 0; c < 2; c++) {
    UNROLL
    for (int m = 0; m <= n; m++) {
      const int variable = ModeVariable(CELL_VELOCITY, n, 0, c, m);

      correction->shift.mode[c][m] =
          CellMeanShift(slope_x, slope_y, GetBeside(x, 1, i, variable), GetBeside(y, 1, i, variable));
    }
  }
}
