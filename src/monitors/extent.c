#include "monitors/extent.h"

#include "base/max_loc.h"
#include "scheme/cell.h"

PetscErrorCode ExtentMeasure(const Domain *domain, const Accumulators *kept, Extent *extent)
{
  const Grid *grid             = domain->grid;
  MaxLoc      deepest          = {-INFINITY, 0};
  double      sum[EXACT_PARTS] = {0}, speed2 = 0;

  PetscFunctionBegin;
  for (ptrdiff_t k = 0; k < PatchSize(&domain->patch); k++) {
    speed2 = PetscMax(speed2, kept->peak_speed_squared[k]);
    if (isnan(kept->arrival_time[k])) continue;
    ExactAdd(grid->subgrid ? PoolOf(TerracesAt(&domain->patch, k), kept->peak_h[k]).wet_share : 1, sum);
    MaxLocOffer(PatchGridIndex(grid, &domain->patch, k), -LowestGround(&domain->patch, k), &deepest);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sum, EXACT_PARTS, MPI_DOUBLE, MPI_SUM, domain->comm));
  const double cells = ExactTotal(sum);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &speed2, 1, MPI_DOUBLE, MPI_MAX, domain->comm));
  PetscCall(MaxLocReduce(domain->comm, &deepest));
  for (int axis = 0; axis < 2; axis++) extent->lowest_at[axis] = cells > 0 ? GridCentre(grid, deepest.cell, axis) : NAN;
  extent->lowest     = cells > 0 ? -deepest.value : NAN;
  extent->flow_depth = kept->flow_depth;
  extent->area       = cells * grid->spacing[0] * grid->spacing[1];
  extent->peak_speed = sqrt(speed2);
  extent->known      = true;
  PetscFunctionReturn(PETSC_SUCCESS);
}
