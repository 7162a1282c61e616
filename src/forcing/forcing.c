#include "forcing/forcing.h"

#include "forcing/connectivity.h"

static void OrderByPhase(Forcing *forcing)
{
  int ordered = 0;

  for (TermPhase phase = PHASE_BOUNDARIES; phase <= PHASE_WALLS; phase++) {
    for (int k = 0; k < forcing->count; k++) {
      const TermType *type = forcing->type[k];

      if (type->phase != phase) continue;
      forcing->by_phase[ordered++] = k;
      if (type->row.acts_on) forcing->row[forcing->rows++] = (RowTerm){&type->row, forcing->data[k]};
    }
  }
}

PetscErrorCode ForcingCreate(MPI_Comm comm, const TermType *const types[], const Case *c, const Edge *edge,
                             const Ground *ground, Domain *domain, const Scheme *scheme, Registry *registry,
                             Forcing *forcing)
{
  PetscFunctionBegin;
  *forcing = (Forcing){.setting = {comm, c, edge, ground, domain, scheme, &forcing->arena, forcing}};
  for (int k = 0; types[k]; k++) {
    void *data = NULL;

    PetscCheck(types[k]->phase != PHASE_UNSTATED, comm, PETSC_ERR_PLIB, "term %d of the list states no phase", k + 1);
    PetscCall(types[k]->create(&forcing->setting, registry, &data));
    if (!data) continue;
    forcing->type[forcing->count]   = types[k];
    forcing->data[forcing->count++] = data;
    forcing->drives |= types[k]->drives;
  }
  OrderByPhase(forcing);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ForcingDestroy(Forcing *forcing)
{
  PetscFunctionBegin;
  for (int k = 0; k < forcing->count; k++) {
    if (forcing->type[k]->destroy) PetscCall(forcing->type[k]->destroy(forcing->data[k]));
  }
  PetscCall(ArenaFree(&forcing->arena));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ForcingAddTiles(const Forcing *forcing, const TileSet *set)
{
  PetscFunctionBegin;
  for (int k = 0; k < forcing->count; k++) {
    if (forcing->type[k]->add_tiles) PetscCall(forcing->type[k]->add_tiles(forcing->data[k], set));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ForcingPlace(Forcing *forcing, const Migration *migration)
{
  PetscFunctionBegin;
  for (int turn = 0; turn < forcing->count; turn++) {
    const int k = forcing->by_phase[turn];

    if (forcing->type[k]->place) PetscCall(forcing->type[k]->place(forcing->data[k], migration));
  }
  if (!migration && forcing->drives) PetscCall(ConnectivityReview(forcing));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ForcingUpdate(Forcing *forcing, const double initial_state[])
{
  PetscFunctionBegin;
  for (int k = 0; k < forcing->count; k++) {
    if (forcing->type[k]->update) PetscCall(forcing->type[k]->update(forcing->data[k], initial_state));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ForcingPlan(Forcing *forcing, double time, double dt, const double state[])
{
  PetscFunctionBegin;
  for (int turn = 0; turn < forcing->count; turn++) {
    const int k = forcing->by_phase[turn];

    if (forcing->type[k]->plan) PetscCall(forcing->type[k]->plan(forcing->data[k], time, dt, state));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

void ForcingBeginStage(Forcing *forcing, Stage *stage, Reduction *reduction)
{
  for (int turn = 0; turn < forcing->count; turn++) {
    const int k = forcing->by_phase[turn];

    if (forcing->type[k]->begin_stage) forcing->type[k]->begin_stage(forcing->data[k], stage, reduction);
  }
}

void ForcingEndStep(Forcing *forcing, int evaluations, const double weights[])
{
  double dt = 0;

  for (int e = 0; e < evaluations; e++) dt += weights[e];
  for (int turn = 0; turn < forcing->count; turn++) {
    const int k = forcing->by_phase[turn];

    if (forcing->type[k]->end_step) forcing->type[k]->end_step(forcing->data[k], dt, evaluations, weights);
  }
}

double ForcingNextEvent(const Forcing *forcing, double time)
{
  double next = INFINITY;

  for (int k = 0; k < forcing->count; k++) {
    if (forcing->type[k]->next_event) next = fmin(next, forcing->type[k]->next_event(forcing->data[k], time));
  }
  return next;
}

PetscErrorCode ForcingFindEvents(Forcing *forcing, double time, Vec state, bool *due)
{
  PetscFunctionBegin;
  *due = false;
  for (int k = 0; k < forcing->count; k++) {
    if (forcing->type[k]->find_events) PetscCall(forcing->type[k]->find_events(forcing->data[k], time, state, due));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ForcingApplyEvents(Forcing *forcing, double time, Vec state, double *released)
{
  PetscFunctionBegin;
  *released = 0;
  for (int turn = 0; turn < forcing->count; turn++) {
    const int k = forcing->by_phase[turn];

    if (forcing->type[k]->apply_events)
      PetscCall(forcing->type[k]->apply_events(forcing->data[k], time, state, released));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

double ForcingAddedCelerity(const Forcing *forcing, double time, double dt)
{
  double celerity = 0;

  for (int k = 0; k < forcing->count; k++) {
    if (forcing->type[k]->added_celerity)
      celerity = fmax(celerity, forcing->type[k]->added_celerity(forcing->data[k], time, dt));
  }
  return celerity;
}

double ForcingWithdrawal(const Forcing *forcing, ptrdiff_t cell, double dt, const double state[])
{
  double taken = 0;

  for (int k = 0; k < forcing->count; k++) {
    if (forcing->type[k]->withdrawal) taken += forcing->type[k]->withdrawal(forcing->data[k], cell, dt, state);
  }
  return taken;
}

PetscErrorCode ForcingFindPending(const Forcing *forcing, double time, Vec state, bool *pending)
{
  const PetscScalar *values;
  bool               asked = false;

  PetscFunctionBegin;
  *pending = false;
  PetscCall(VecGetArrayRead(state, &values));
  for (int k = 0; k < forcing->count; k++) {
    if (!forcing->type[k]->find_pending) continue;
    PetscCall(forcing->type[k]->find_pending(forcing->data[k], time, values, pending));
    asked = true;
  }
  PetscCall(VecRestoreArrayRead(state, &values));
  if (asked) PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, pending, 1, MPI_C_BOOL, MPI_LOR, forcing->setting.comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int ForcingListStructures(const Forcing *forcing, const char *names[])
{
  int count = 0;

  for (int k = 0; k < forcing->count; k++) {
    if (forcing->type[k]->list_structures)
      count += forcing->type[k]->list_structures(forcing->data[k], names ? names + count : NULL);
  }
  return count;
}

PetscErrorCode ForcingReadDischarges(Forcing *forcing, double discharge[])
{
  PetscFunctionBegin;
  for (int k = 0; k < forcing->count; k++) {
    if (!forcing->type[k]->list_structures) continue;
    PetscCall(forcing->type[k]->read_discharges(forcing->data[k], discharge));
    discharge += forcing->type[k]->list_structures(forcing->data[k], NULL);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ForcingSerialise(Forcing *forcing, Checkpoint *checkpoint)
{
  PetscFunctionBegin;
  for (int k = 0; k < forcing->count; k++) {
    if (forcing->type[k]->serialise) PetscCall(forcing->type[k]->serialise(forcing->data[k], checkpoint));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ForcingView(const Forcing *forcing, PetscViewer viewer)
{
  PetscFunctionBegin;
  for (int k = 0; k < forcing->count; k++) {
    if (forcing->type[k]->view) PetscCall(forcing->type[k]->view(forcing->data[k], viewer));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ForcingReport(const Forcing *forcing, const Report *report)
{
  PetscFunctionBegin;
  for (int k = 0; k < forcing->count; k++) {
    if (forcing->type[k]->report) PetscCall(forcing->type[k]->report(forcing->data[k], report));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
