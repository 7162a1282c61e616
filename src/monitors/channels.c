#include "monitors/channels.h"

#include "physics/vertical/layers.h"
#include "scheme/cell.h"

/* The mean Froude number of a flow whose friction matters */
static const double LEAST_FROUDE = 0.02;

/* A sheet follows the bed, and a wave changes the depth alone, so only the lesser of the two changes counts. */
static double BankAlong(const Domain *domain, const Scheme *scheme, const double state[], ptrdiff_t k, int axis)
{
  const Patch *patch = &domain->patch;
  const int    size  = SchemeStateSize(scheme);
  double       most  = 0;

  for (int step = -1; step <= 1; step += 2) {
    const ptrdiff_t other = PatchAlong(patch, k, axis, step);

    if (patch->kind[other] == CELL_INSIDE)
      most = fmax(most, fmin(fabs(*StateAt(patch, size, state, domain->halo, other) - state[k * size]),
                             fabs(patch->bed[other] - patch->bed[k])));
  }
  return fmin(most / state[k * size], 1);
}

PetscErrorCode MeasureNarrowness(Domain *domain, const Scheme *scheme, Vec vector, double *narrowness)
{
  enum { BANKS, DISCHARGE, CRITICAL, SUMS };
  const int          modes = ModelModes(&scheme->model);
  const PetscScalar *state;
  double             sum[SUMS][EXACT_PARTS] = {{0}};

  PetscFunctionBegin;
  *narrowness = 0;
  if (scheme->subgrid || scheme->terrain || scheme->flat || scheme->dimensions < 2 || scheme->friction.yields ||
      scheme->friction.form != STRESS_QUADRATIC)
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecGetArrayRead(vector, &state));
  PetscCall(DomainBroadcast(domain, domain->cell_type, state, domain->halo));
  for (ptrdiff_t k = 0; k < PatchSize(&domain->patch); k++) {
    const double *cell = state + k * SchemeStateSize(scheme), open = VolumeFraction(&domain->patch, k);
    double        q[2];

    if (cell[0] <= scheme->dry_depth) continue;
    for (int axis = 0; axis < 2; axis++)
      q[axis] =
          open * fabs(ColumnMean(scheme->model.type == MODEL_REFERENCE, modes - 1, cell + StateIndex(modes, axis, 0)));
    ExactAdd(q[1] * BankAlong(domain, scheme, state, k, 0) + q[0] * BankAlong(domain, scheme, state, k, 1), sum[BANKS]);
    ExactAdd(sqrt(q[0] * q[0] + q[1] * q[1]), sum[DISCHARGE]);
    ExactAdd(open * cell[0] * sqrt(scheme->g * cell[0]), sum[CRITICAL]);
  }
  PetscCall(VecRestoreArrayRead(vector, &state));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sum, SUMS * EXACT_PARTS, MPI_DOUBLE, MPI_SUM, domain->comm));
  if (ExactTotal(sum[DISCHARGE]) > LEAST_FROUDE * ExactTotal(sum[CRITICAL]))
    *narrowness = ExactTotal(sum[BANKS]) / ExactTotal(sum[DISCHARGE]);
  PetscFunctionReturn(PETSC_SUCCESS);
}
