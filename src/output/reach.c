#include "output/reach.h"

#include "base/best.h"

static PetscErrorCode Elect(const Layout *layout, Best best, double *value, double position[2])
{
  const Grid *grid = layout->grid;

  PetscFunctionBegin;
  PetscCall(BestElect(layout->comm, &best));
  *value                   = best.value;
  const PetscInt64 cell[2] = {best.cell % grid->cells[0], best.cell / grid->cells[0]};
  for (int axis = 0; axis < 2; axis++)
    position[axis] = isfinite(*value) ? GridCoordinate(grid, axis, (double)cell[axis] + 0.5) : NAN;
  if (!isfinite(*value)) *value = NAN;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The highest cell of the release; where several are equally high, as on level ground, their mean position. */
static PetscErrorCode FindStart(const Layout *layout, const double bed[], const double arrival[], double start[2])
{
  double top = -INFINITY, sum[3] = {0, 0, 0};

  PetscFunctionBegin;
  for (ptrdiff_t k = 0; k < BoxSize(layout->box); k++) top = arrival[k] == 0 ? fmax(top, bed[k]) : top;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &top, 1, MPI_DOUBLE, MPI_MAX, layout->comm));
  for (ptrdiff_t k = 0; k < BoxSize(layout->box); k++) {
    if (arrival[k] != 0 || bed[k] != top) continue;
    for (int axis = 0; axis < 2; axis++) sum[axis] += BoxCell(layout->box, k, axis);
    sum[2]++;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sum, 3, MPI_DOUBLE, MPI_SUM, layout->comm));
  for (int axis = 0; axis < 2; axis++) start[axis] = GridCoordinate(layout->grid, axis, sum[axis] / sum[2] + 0.5);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReachMeasure(const Layout *layout, const double bed[], const double arrival[], Reach *reach)
{
  const Grid *grid    = layout->grid;
  Best        deepest = {-INFINITY, 0}, farthest = deepest;
  double      cells = 0;

  PetscFunctionBegin;
  PetscCall(FindStart(layout, bed, arrival, reach->start));
  for (ptrdiff_t k = 0; k < BoxSize(layout->box); k++) {
    if (isnan(arrival[k])) continue;
    cells++;
    BestOffer(grid, layout->box, k, -bed[k], &deepest);
    BestOffer(grid, layout->box, k,
              hypot(BoxCentre(grid, layout->box, k, 0) - reach->start[0],
                    BoxCentre(grid, layout->box, k, 1) - reach->start[1]),
              &farthest);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &cells, 1, MPI_DOUBLE, MPI_SUM, layout->comm));
  PetscCall(Elect(layout, farthest, &reach->length, reach->end));
  PetscCall(Elect(layout, deepest, &reach->lowest, reach->lowest_at));
  reach->lowest = -reach->lowest;
  reach->area   = cells * grid->spacing[0] * grid->spacing[1];
  reach->known  = true;
  PetscFunctionReturn(PETSC_SUCCESS);
}
