/* An open side continues the flow beside it, so an inward flow there feeds itself. That is right at the edge of a lake
   or a stream, but would make a spring wherever an avalanche grazes the edge of the map. */
#define SWME_SCALAR
#include "physics/layers.h"
#include "solver/domain.h"

/* The cell at `index` along `axis` of the grid, in row or column `along` of the patch */
static StoredCell CellAt(const Domain *domain, int modes, const double state[], int axis, int index, int along)
{
  int local[2] = {along, along};

  local[axis] = index - domain->box.start[axis];
  return PatchCell(&domain->patch, modes, state, domain->halo, local[0], local[1]);
}

/* Not beyond dry ground, nor above a release on a map: water at rest whose surface falls away from the edge with the
   bed. Formulas for both do go on beyond the grid. */
static bool HasWaterBeyond(const Case *c, const double bed[], int axis, StoredCell edge, StoredCell inner)
{
  const double bed_fall     = bed[edge.index] - bed[inner.index],
               surface_fall = bed_fall + (edge.state[0] - inner.state[0]);
  const int     modes       = ModelModes(&c->model);
  const double *q           = edge.state + StateIndex(modes, axis, 0);
  const bool    at_rest     = ColumnMean(c->model.type == MODEL_REFERENCE, modes - 1, q) == 0;

  const bool mapped = !FieldIsPointwise(&c->bed) || !FieldIsPointwise(&c->water);

  return edge.state[0] > c->dry_depth && !(mapped && at_rest && bed_fall > 0 && surface_fall > 0.5 * bed_fall);
}

static size_t SealCount(const Grid *grid)
{
  return 2 * ((size_t)grid->cells[1] + (grid->dimensions == 2 ? (size_t)grid->cells[0] : 0));
}

/* Given the initial state, it decides; otherwise it follows domain->sealed. */
static void SealSide(const Case *c, Domain *domain, const double state[], int axis, int side)
{
  const Box     *box = &domain->box;
  const int      n = c->grid.cells[axis], outward = side ? 1 : -1, modes = ModelModes(&c->model);
  const int      edge = side ? n - 1 : 0, inner = n > 1 ? edge - outward : edge;
  unsigned char *sealed = domain->sealed + (ptrdiff_t)axis * 2 * c->grid.cells[1] +
                          (ptrdiff_t)side * c->grid.cells[1 - axis] + box->start[1 - axis];
  int local[2] = {0, 0};

  local[axis] = edge + outward - box->start[axis];
  if (local[axis] < -domain->patch.width || local[axis] >= box->count[axis] + domain->patch.width) return;
  for (int along = 0; along < box->count[1 - axis]; along++) {
    local[1 - axis]     = along;
    unsigned char *kind = &domain->halo_kind[HaloIndex(&domain->patch, local[0], local[1])];

    if (*kind != CELL_OPEN) continue;
    if (state)
      sealed[along] = !HasWaterBeyond(c, domain->patch.bed, axis, CellAt(domain, modes, state, axis, edge, along),
                                      CellAt(domain, modes, state, axis, inner, along));
    if (sealed[along]) *kind = CELL_OUTFALL;
  }
}

static void SealSides(const Case *c, Domain *domain, const double state[])
{
  for (int axis = 0; axis < c->grid.dimensions; axis++) {
    for (int side = 0; side < 2 && !c->periodic[axis]; side++) SealSide(c, domain, state, axis, side);
  }
}

PetscErrorCode DomainSealDrySides(const Case *c, Domain *domain, const double initial_state[])
{
  PetscFunctionBegin;
  PetscCall(ArenaAllocate(&domain->arena, SealCount(&c->grid), &domain->sealed));
  PetscCall(DomainExchangeBegin(domain, initial_state));
  PetscCall(DomainExchangeEnd(domain, initial_state));
  SealSides(c, domain, initial_state);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, domain->sealed, (int)SealCount(&c->grid), MPI_UNSIGNED_CHAR, MPI_MAX,
                             PetscObjectComm((PetscObject)domain->da)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DomainCopySeals(const Case *c, const Domain *old, Domain *domain)
{
  PetscFunctionBegin;
  PetscCall(ArenaAllocate(&domain->arena, SealCount(&c->grid), &domain->sealed));
  memcpy(domain->sealed, old->sealed, SealCount(&c->grid));
  SealSides(c, domain, NULL);
  PetscFunctionReturn(PETSC_SUCCESS);
}
