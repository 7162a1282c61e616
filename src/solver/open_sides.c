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

static void SealSide(const Case *c, Domain *domain, const double state[], int axis, int side)
{
  const Box *box = &domain->box;
  const int  n = c->grid.cells[axis], outward = side ? 1 : -1;
  const int  edge = side ? n - 1 : 0, inner = n > 1 ? edge - outward : edge;
  int        local[2];

  local[axis] = edge + outward - box->start[axis];
  if (local[axis] < -domain->patch.width || local[axis] >= box->count[axis] + domain->patch.width) return;
  for (int along = 0; along < box->count[1 - axis]; along++) {
    local[1 - axis]     = along;
    unsigned char *kind = &domain->halo_kind[HaloIndex(&domain->patch, local[0], local[1])];

    if (*kind == CELL_OPEN &&
        !HasWaterBeyond(c, domain->patch.bed, axis, CellAt(domain, ModelModes(&c->model), state, axis, edge, along),
                        CellAt(domain, ModelModes(&c->model), state, axis, inner, along)))
      *kind = CELL_OUTFALL;
  }
}

PetscErrorCode DomainSealDrySides(const Case *c, Domain *domain, const double initial_state[])
{
  PetscFunctionBegin;
  PetscCall(DomainExchange(domain, initial_state));
  for (int axis = 0; axis < c->grid.dimensions; axis++) {
    for (int side = 0; side < 2 && !c->periodic[axis]; side++) SealSide(c, domain, initial_state, axis, side);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
