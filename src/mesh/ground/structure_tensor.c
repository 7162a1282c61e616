/* Finds the direction of the bed's features about each cell: the structure tensor P of scheme/geometry.h. */
#include "mesh/geometry.h"
#include "tiles/stretches.h"

/* The rises from a cell to its neighbours along an axis. The halo's own bed would not give them across a periodic
   side of an endless slope. */
typedef struct {
  double rise[2];
} Rises;

/* The bed counts as level towards the outside of the domain. */
static double RiseTo(const Patch *patch, ptrdiff_t from, ptrdiff_t to)
{
  return patch->kind[from] == CELL_INSIDE && patch->kind[to] == CELL_INSIDE ? patch->bed[to] - patch->bed[from] : 0;
}

/* A wall is a mirror, so the cell itself stands in for one outside the domain. */
static ptrdiff_t Beside(const Patch *patch, const Stretch *cells, ptrdiff_t k, int face)
{
  return patch->kind[k + cells->beyond[face]] == CELL_INSIDE ? k + cells->beyond[face] : k;
}

/* The sums over the corners are grouped so that a mirror image, or a swap of the axes, gives the same bits. */
static void FindTensor(const Domain *domain, const Rises along_x[], const Rises along_y[], const Stretch *cells,
                       ptrdiff_t k)
{
  const Patch *patch = &domain->patch;
  double       product[3][4], sum[3];

  for (int corner = 0; corner < 4; corner++) {
    const int    east = corner % 2, north = corner / 2, plane = domain->grid->dimensions == 2;
    const double x = along_x[k].rise[east] + (plane ? along_x[Beside(patch, cells, k, 2 + north)].rise[east] : 0);
    const double y = plane ? along_y[k].rise[north] + along_y[Beside(patch, cells, k, east)].rise[north] : 0;
    const double slope[2] = {(east ? x : -x) / domain->grid->spacing[0], (north ? y : -y) / domain->grid->spacing[1]};

    product[0][corner] = slope[0] * slope[0];
    product[1][corner] = slope[1] * slope[1];
    product[2][corner] = slope[0] * slope[1];
  }
  for (int entry = 0; entry < 3; entry++)
    sum[entry] = (product[entry][0] + product[entry][3]) + (product[entry][1] + product[entry][2]);
  const double largest = 0.5 * (sum[0] + sum[1]) + sqrt(0.25 * (sum[0] - sum[1]) * (sum[0] - sum[1]) + sum[2] * sum[2]);
  for (int entry = 0; entry < 3; entry++)
    patch->structure_tensor[entry][k] = TensorByte(largest > 0 && isfinite(largest) ? sum[entry] / largest : entry < 2);
}

PetscErrorCode GeometryFindStructureTensors(Domain *domain)
{
  Patch          *patch  = &domain->patch;
  const Layout   *layout = &patch->layout;
  const ptrdiff_t size   = PatchSize(patch) + HaloSize(patch);
  Rises          *along[2];

  PetscFunctionBegin;
  PetscCall(PetscCalloc2(size, &along[0], size, &along[1]));
#pragma omp parallel for num_threads(domain->tiling->threads)
  for (const CellRun *run = layout->run; run < layout->run + layout->runs; run++) {
    for (ptrdiff_t k = run->first; k < run[1].first;) {
      for (const Stretch cells = StretchFrom(layout, run, k); k < cells.last; k++) {
        for (int face = 0; face < 2 * domain->grid->dimensions; face++)
          along[face / 2][k].rise[face % 2] = RiseTo(patch, k, k + cells.beyond[face]);
      }
    }
  }
  for (int axis = 0; axis < 2; axis++) PetscCall(DomainFillHaloOf(domain, sizeof(Rises), along[axis]));
  for (int entry = 0; entry < 3; entry++)
    PetscCall(ArenaAllocate(&domain->arena, (size_t)(size + MOST_LANES), &patch->structure_tensor[entry]));
#pragma omp parallel for num_threads(domain->tiling->threads)
  for (const CellRun *run = layout->run; run < layout->run + layout->runs; run++) {
    for (ptrdiff_t k = run->first; k < run[1].first;) {
      for (const Stretch cells = StretchFrom(layout, run, k); k < cells.last; k++)
        FindTensor(domain, along[0], along[1], &cells, k);
    }
  }
  for (int entry = 0; entry < 3; entry++) PetscCall(DomainFillHaloOf(domain, 1, patch->structure_tensor[entry]));
  PetscCall(PetscFree2(along[0], along[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
