/* Runs the kernel on PETSc vectors. */
#include "solver/solver.h"

/* The arrays of one part of a stage's three vectors, of which `base` and `out` may be NULL */
typedef struct {
  Vec                in_vec, base_vec, out_vec;
  const PetscScalar *in, *base;
  PetscScalar       *out;
} Operands;

static PetscErrorCode GetOperands(int part, Vec in, Vec base, Vec out, Operands *o)
{
  PetscFunctionBegin;
  *o = (Operands){0};
  PetscCall(VecNestGetSubVec(in, part, &o->in_vec));
  PetscCall(VecGetArrayRead(o->in_vec, &o->in));
  if (base) PetscCall(VecNestGetSubVec(base, part, &o->base_vec));
  if (base) PetscCall(VecGetArrayRead(o->base_vec, &o->base));
  if (out) PetscCall(VecNestGetSubVec(out, part, &o->out_vec));
  if (out) PetscCall(VecGetArrayWrite(o->out_vec, &o->out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RestoreOperands(Operands *o)
{
  PetscFunctionBegin;
  PetscCall(VecRestoreArrayRead(o->in_vec, &o->in));
  if (o->base_vec) PetscCall(VecRestoreArrayRead(o->base_vec, &o->base));
  if (o->out_vec) PetscCall(VecRestoreArrayWrite(o->out_vec, &o->out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Exchange(Swme s, const double state[])
{
  const double start = MPI_Wtime();

  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(s->events.exchange, 0, 0, 0, 0));
  PetscCall(DomainExchange(&s->domain, state));
  PetscCall(PetscLogEventEnd(s->events.exchange, 0, 0, 0, 0));
  s->summary.seconds[SECONDS_EXCHANGE] += MPI_Wtime() - start;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Fills in the stage's arrays from the vectors. A survey is left in s->local_survey. */
PetscErrorCode SolverStage(Swme s, Stage stage, Vec in, Vec base, Vec out)
{
  Operands cells, crossed;
  Survey   survey;
  double   welling = 0;

  PetscFunctionBegin;
  PetscCall(GetOperands(PART_CELLS, in, base, out, &cells));
  if (stage.transport || s->c.model.type != MODEL_REFERENCE) PetscCall(Exchange(s, cells.in));
  if (stage.transport && s->drive.any) {
    welling       = SolverDriveStage(s, stage.time);
    stage.forcing = &s->drive.forcing;
  }
  if (stage.skip_idle) {
    ActivityWatchHalo(&s->activity, &s->domain.patch, CaseStateSize(&s->c), s->domain.halo, s->halo_before);
    ActivityPlan(&s->activity, &s->domain.patch, stage.survey);
  }
  stage.activity = &s->activity;
  stage.in       = cells.in;
  stage.halo     = s->domain.halo;
  stage.base     = cells.base;
  stage.out      = cells.out;
  PetscCall(PetscLogEventBegin(s->events.kernel, 0, 0, 0, 0));
  s->kernel(&s->scheme, &s->domain.patch, &stage, s->workspace, &survey);
  PetscCall(PetscLogEventEnd(s->events.kernel, 0, 0, 0, 0));
  PetscCall(RestoreOperands(&cells));
  if (stage.survey && stage.skip_idle && IsGranular(s->c.friction))
    survey.max_rate = fmax(survey.max_rate, ActivityRestRate(&s->activity));
  if (stage.survey) s->local_survey = survey;
  if (stage.transport && out) s->summary.stages++;

  PetscCall(GetOperands(PART_CROSSED, in, base, out, &crossed));
  for (int k = CROSSED_IN; crossed.out && k <= CROSSED_OUT; k++) {
    const double euler = crossed.in[k] + stage.dt * (k == CROSSED_IN ? survey.inflow + welling : survey.outflow);

    crossed.out[k] = crossed.base ? stage.keep * crossed.base[k] + stage.weight * (euler - crossed.base[k]) : euler;
  }
  PetscCall(RestoreOperands(&crossed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A stage of no length, which shows the current state and its fluxes */
PetscErrorCode SolverLook(Swme s, Stage stage)
{
  Vec state;

  PetscFunctionBegin;
  stage.transport = true;
  PetscCall(TSGetTime(s->ts, &stage.time));
  PetscCall(TSGetSolution(s->ts, &state));
  PetscCall(SolverPlanDrive(s, stage.time, 0));
  PetscCall(SolverStage(s, stage, state, NULL, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}
