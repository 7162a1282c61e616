#include "output/reach.h"

#include "base/best.h"

PetscErrorCode ReachMeasure(const Layout *layout, const double bed[], const Peaks *peaks, Reach *reach)
{
  const Grid *grid    = layout->grid;
  Best        deepest = {-INFINITY, 0};
  double      cells = 0, speed2 = 0;

  PetscFunctionBegin;
  for (ptrdiff_t k = 0; k < BoxSize(layout->box); k++) {
    speed2 = PetscMax(speed2, peaks->speed2[k]);
    if (isnan(peaks->arrival[k])) continue;
    cells++;
    BestOffer(grid, layout->box, k, -bed[k], &deepest);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &cells, 1, MPI_DOUBLE, MPI_SUM, layout->comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &speed2, 1, MPI_DOUBLE, MPI_MAX, layout->comm));
  PetscCall(BestElect(layout->comm, &deepest));
  for (int axis = 0; axis < 2; axis++) reach->lowest_at[axis] = cells > 0 ? GridCentre(grid, deepest.cell, axis) : NAN;
  reach->lowest     = cells > 0 ? -deepest.value : NAN;
  reach->flow_depth = peaks->flow_depth;
  reach->area       = cells * grid->spacing[0] * grid->spacing[1];
  reach->peak_speed = sqrt(speed2);
  reach->known      = true;
  PetscFunctionReturn(PETSC_SUCCESS);
}
