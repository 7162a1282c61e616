#include "time/separate_flows.h"

#include "diagnostics/quantity.h"
#include "mesh/groups.h"
#include "scheme/cell.h"
#include "scheme/thresholds.h"

enum { VOLUME, MOMENTUM, BODY_MOMENTUM, SUMS };

static void AddCell(const Operator *op, ptrdiff_t k, const double cell[], double sums[SUMS][EXACT_PARTS])
{
  const Patch *patch  = op->scheme->patch;
  const Metric metric = MetricAt(patch, k);
  double       w[2];

  for (int axis = 0; axis < 2; axis++)
    QuantityOfCells(op->scheme, (Quantity){QUANTITY_MOMENT, axis, 0}, k, 1, cell, &w[axis]);
  const double volume = cell[0] * CellVolume(patch, k), speed = sqrt(TrueDot(&metric, w[0], w[1], w[0], w[1]));

  ExactAdd(volume, sums[VOLUME]);
  ExactAdd(volume * speed, sums[MOMENTUM]);
  if (cell[0] * GammaAt(patch, k) >= op->accumulators->film_depth &&
      speed > BODY_SHARE * sqrt(op->accumulators->peak_speed_squared[k]))
    ExactAdd(volume * speed, sums[BODY_MOMENTUM]);
}

static PetscErrorCode Find(const Operator *op, const double state[], double share, Arena *arena, bool *found)
{
  const Domain   *domain = op->domain;
  const ptrdiff_t size = PatchSize(&domain->patch), room = size + HaloSize(&domain->patch);
  const int       stride = op->state->components;
  uint64_t       *flow;
  double(*sums)[SUMS][EXACT_PARTS], *top_speed2;
  int flows;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(arena, (size_t)room * sizeof *flow, &flow));
  for (ptrdiff_t k = 0; k < room; k++) flow[k] = k < size && state[k * stride] > 0 ? 0 : UNREACHED;
  PetscCall(DomainNumberGroups(domain->grid, domain, arena, flow, &flows));
  PetscCall(ArenaAllocate(arena, (size_t)flows * sizeof *sums, &sums));
  PetscCall(ArenaAllocate(arena, (size_t)flows * sizeof *top_speed2, &top_speed2));
  for (ptrdiff_t k = 0; k < size; k++) {
    if (flow[k] == UNREACHED) continue;
    AddCell(op, k, state + k * stride, sums[flow[k]]);
    top_speed2[flow[k]] = fmax(top_speed2[flow[k]], op->accumulators->peak_speed_squared[k]);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, flows * SUMS * EXACT_PARTS, MPI_DOUBLE, MPI_SUM, domain->comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, top_speed2, flows, MPI_DOUBLE, MPI_MAX, domain->comm));
  bool only_films = true;
  for (int k = 0; k < flows; k++) only_films &= top_speed2[k] == 0;
  *found = false;
  for (int k = 0; k < flows; k++) {
    const double volume = ExactTotal(sums[k][VOLUME]), top = sqrt(top_speed2[k]);

    if (top == 0 && !only_films) continue;
    *found |= ExactTotal(sums[k][BODY_MOMENTUM]) > volume * (share * top + STILL_SPEED) ||
              ExactTotal(sums[k][MOMENTUM]) > volume * (sqrt(share) * top + STILL_SPEED);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FindFlowUnderWay(const Operator *op, double share, bool *found)
{
  const PetscScalar *state;
  Arena              arena = NULL;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(op->state->vec, &state));
  PetscCall(Find(op, state, share, &arena, found));
  PetscCall(VecRestoreArrayRead(op->state->vec, &state));
  PetscCall(ArenaFree(&arena));
  PetscFunctionReturn(PETSC_SUCCESS);
}
