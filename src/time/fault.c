#include "time/fault.h"

#include "base/max_loc.h"
#include "physics/speeds.h"

/* The larger, the more to blame */
static double Blame(const Scheme *scheme, Fault fault, const double cell[])
{
  const int    modes = ModelModes(&scheme->model);
  const double h = cell[0], inverse_h = h > scheme->dry_depth ? 1 / h : 0;
  double       speed = 0;

  if (fault == FAULT_NEGATIVE_DEPTH) return -h;
  for (int axis = 0; axis < 2; axis++) {
    const Speeds speeds =
        ColumnSpeeds(&scheme->basis, scheme->model.type == MODEL_REFERENCE, modes - 1, Splat(scheme->gravity[2]),
                     fabs(h), inverse_h, cell + StateIndex(modes, axis, 0));

    if (!isfinite(h + speeds.size)) return INFINITY;
    speed = fmax(speed, speeds.wave);
  }
  return speed;
}

static PetscErrorCode FindWorst(const Domain *domain, const Scheme *scheme, Vec cells, Fault fault, MaxLoc *worst)
{
  const Patch       *patch = &domain->patch;
  const PetscScalar *state;

  PetscFunctionBegin;

  PetscCall(VecGetArrayRead(cells, &state));
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++)
    MaxLocOffer(PatchGridIndex(domain->grid, patch, k), Blame(scheme, fault, state + k * SchemeStateSize(scheme)),
                worst);
  PetscCall(VecRestoreArrayRead(cells, &state));
  PetscCall(MaxLocReduce(domain->comm, worst));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DescribeFault(const Domain *domain, const Scheme *scheme, Vec cells, Fault fault, char text[],
                             size_t size)
{
  const Grid *grid     = domain->grid;
  char        what[64] = "a value is not finite";
  MaxLoc      worst    = {-INFINITY, 0};

  PetscFunctionBegin;
  PetscCall(FindWorst(domain, scheme, cells, fault, &worst));
  if (fault == FAULT_NOT_FINITE && isfinite(worst.value)) { /* only the fluxes are not, as beside a negative depth */
    MaxLoc lowest = {-INFINITY, 0};

    PetscCall(FindWorst(domain, scheme, cells, FAULT_NEGATIVE_DEPTH, &lowest));
    if (lowest.value > 0) {
      fault = FAULT_NEGATIVE_DEPTH;
      worst = lowest;
    }
  }
  const int i = (int)(worst.cell % grid->cells[0]), j = (int)(worst.cell / grid->cells[0]);
  if (fault == FAULT_NEGATIVE_DEPTH) (void)snprintf(what, sizeof what, "the depth is negative, %.3g m,", -worst.value);
  else if (isfinite(worst.value)) (void)snprintf(what, sizeof what, "waves reach %.3g m/s", worst.value);
  (void)snprintf(text, size, "%s in cell (%d, %d) at x = %.10g, y = %.10g", what, i, j,
                 GridCoordinate(grid, 0, i + 0.5), GridCoordinate(grid, 1, j + 0.5));
  PetscFunctionReturn(PETSC_SUCCESS);
}
