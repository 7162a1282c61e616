/* Finds the cell behind a failed step. */
#define SWME_SCALAR
#include "physics/speeds.h"
#include "solver/solver.h"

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

/* Of equals, the first in the grid's own order, so that the answer does not depend on the ranks */
static PetscErrorCode FindWorst(Swme s, Fault fault, double *blame, PetscInt64 *index)
{
  const Box         *box = &s->domain.box;
  Vec                cells;
  const PetscScalar *state;
  ptrdiff_t          worst = 0;
  double             local = -INFINITY;

  PetscFunctionBegin;
  PetscCall(SolverGetPart(s, PART_CELLS, &cells));
  PetscCall(VecGetArrayRead(cells, &state));
  for (ptrdiff_t k = 0; k < BoxSize(box); k++) {
    const double value = Blame(&s->scheme, fault, state + k * CaseStateSize(&s->c));

    if (value > local) {
      local = value;
      worst = k;
    }
  }
  PetscCall(VecRestoreArrayRead(cells, &state));
  PetscCallMPI(MPI_Allreduce(&local, blame, 1, MPI_DOUBLE, MPI_MAX, s->comm));
  *index = local < *blame ? INT64_MAX : GridIndex(&s->c.grid, box, worst);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, index, 1, MPIU_INT64, MPI_MIN, s->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolverDescribeFault(Swme s, Fault fault, char text[], size_t size)
{
  const Grid *grid     = &s->c.grid;
  char        what[64] = "a value is not finite";
  double      blame    = 0;
  PetscInt64  index    = 0;

  PetscFunctionBegin;
  PetscCall(FindWorst(s, fault, &blame, &index));
  const int i = (int)(index % grid->cells[0]), j = (int)(index / grid->cells[0]);
  if (fault == FAULT_NEGATIVE_DEPTH) (void)snprintf(what, sizeof what, "the depth is negative, %.3g m,", -blame);
  else if (isfinite(blame)) (void)snprintf(what, sizeof what, "waves reach %.3g m/s", blame);
  (void)snprintf(text, size, "%s in cell (%d, %d) at x = %.10g, y = %.10g", what, i, j,
                 GridCoordinate(grid, 0, i + 0.5), GridCoordinate(grid, 1, j + 0.5));
  PetscFunctionReturn(PETSC_SUCCESS);
}
