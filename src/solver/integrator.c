/* Connects the kernel to TS: as the stages of TSFUSED, as a right-hand side for the explicit types, and as transport
   plus an exact friction solve for TSARKIMEX. */
#include "solver/solver.h"
#include "solver/ts_fused.h"

static PetscErrorCode FusedStage(const TSFusedStage *fused, void *context)
{
  const Stage stage = {.dt        = fused->dt,
                       .keep      = 1,
                       .weight    = fused->weight,
                       .transport = true,
                       .friction  = FRICTION_CORRECTED,
                       .survey    = fused->last};

  return SolverStage(context, stage, fused->in, fused->base, fused->out);
}

/* (E(U) - U) / dt, with E the Euler step of the integrator's own dt. Friction in it is never stiffer than 1 / dt. */
static PetscErrorCode RightHandSide(TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec F, void *context)
{
  Swme  s     = context;
  Stage stage = {.transport = true, .friction = s->implicit_rhs ? FRICTION_SKIPPED : FRICTION_CORRECTED};

  PetscFunctionBegin;
  PetscCall(TSGetTimeStep(ts, &stage.dt));
  stage.weight = 1 / stage.dt;
  PetscCall(SolverStage(s, stage, U, U, F));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Udot - G(U). The friction G comes from a very short implicit step, which keeps it finite without slip. */
static PetscErrorCode FrictionResidual(TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec Udot, Vec F, void *context)
{
  Stage stage = {.friction = FRICTION_BACKWARD_EULER};

  PetscFunctionBegin;
  PetscCall(TSGetTimeStep(ts, &stage.dt));
  stage.dt *= 1e-6;
  stage.weight = -1 / stage.dt;
  PetscCall(SolverStage(context, stage, U, U, F));
  PetscCall(VecAXPY(F, 1, Udot));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* No matrix is formed: TS has Udot = shift (U - Z), and Z and the shift are all that SolveFriction() needs. */
static PetscErrorCode FrictionJacobian(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec Udot, PetscReal shift,
                                       PETSC_UNUSED Mat A, PETSC_UNUSED Mat P, void *context)
{
  Swme s = context;

  PetscFunctionBegin;
  s->shift = shift;
  PetscCall(VecWAXPY(s->implicit_rhs, -1 / shift, Udot, U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveFriction(SNES snes, Vec Y)
{
  Swme s;
  Vec  residual;
  Mat  J;

  PetscFunctionBegin;
  PetscCall(SNESShellGetContext(snes, (void **)&s));
  PetscCall(SNESGetFunction(snes, &residual, NULL, NULL));
  PetscCall(SNESGetJacobian(snes, &J, NULL, NULL, NULL));
  PetscCall(VecZeroEntries(Y)); /* so that Z is recovered without cancellation */
  PetscCall(SNESComputeFunction(snes, Y, residual));
  PetscCall(SNESComputeJacobian(snes, Y, J, J));
  PetscCall(SolverStage(s, (Stage){.dt = 1 / s->shift, .friction = FRICTION_BACKWARD_EULER}, s->implicit_rhs, NULL, Y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUpImplicitFriction(Swme s, Vec state)
{
  SNES     snes;
  Mat      J;
  PetscInt size;

  PetscFunctionBegin;
  PetscCall(VecDuplicate(state, &s->implicit_rhs));
  PetscCall(VecGetLocalSize(state, &size));
  PetscCall(MatCreateShell(s->comm, size, size, PETSC_DETERMINE, PETSC_DETERMINE, s, &J));
  PetscCall(TSSetIFunction(s->ts, NULL, FrictionResidual, s));
  PetscCall(TSSetIJacobian(s->ts, J, J, FrictionJacobian, s));
  PetscCall(MatDestroy(&J));
  PetscCall(TSGetSNES(s->ts, &snes));
  PetscCall(SNESSetType(snes, SNESSHELL));
  PetscCall(SNESShellSetContext(snes, s));
  PetscCall(SNESShellSetSolve(snes, SolveFriction));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The step comes from the CFL condition, and ARKIMEX defaults to a tableau that keeps steady states. */
static PetscErrorCode ReadOptions(Swme s)
{
  char      type[64] = TSFUSED;
  PetscBool supported, fixed;
  TSAdapt   adapt;

  PetscFunctionBegin;
  PetscCall(PetscOptionsGetString(NULL, NULL, "-ts_type", type, sizeof type, NULL));
  PetscCall(PetscStrInList(type, TSFUSED "," TSSSP "," TSRK "," TSARKIMEX, ',', &supported));
  CheckInput(supported, "-ts_type: expected " TSFUSED ", " TSSSP ", " TSRK " or " TSARKIMEX ", found '%s'", type);
  PetscCall(TSSetType(s->ts, type));
  if (!strcmp(type, TSARKIMEX)) PetscCall(TSARKIMEXSetType(s->ts, TSARKIMEXARS443));
  PetscCall(TSGetAdapt(s->ts, &adapt));
  PetscCall(TSAdaptSetType(adapt, TSADAPTNONE));
  PetscCall(TSSetMaxTime(s->ts, s->c.end_time));
  PetscCall(TSSetExactFinalTime(s->ts, TS_EXACTFINALTIME_STEPOVER));
  PetscCall(TSSetFromOptions(s->ts));
  PetscCall(PetscObjectTypeCompare((PetscObject)adapt, TSADAPTNONE, &fixed));
  CheckInput(fixed, "-ts_adapt_type: expected none, as the step comes from numerics.cfl or numerics.dt");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolverCreateIntegrator(Swme s)
{
  PetscFunctionBegin;
  PetscCall(TSFusedRegister());
  PetscCall(TSCreate(s->comm, &s->ts));
  CallTogether(s->comm, ReadOptions(s));
  PetscCall(TSGetType(s->ts, &s->summary.integrator));
  PetscCall(PetscObjectTypeCompare((PetscObject)s->ts, TSFUSED, &s->fused));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Exact for TSFUSED; the others depend on their tableau, and this is for their default ones. */
int SolverVectors(Swme s)
{
  if (s->fused) return 3;
  if (!strcmp(s->summary.integrator, TSSSP)) return 4;
  return strcmp(s->summary.integrator, TSRK) ? 23 : 10;
}

PetscErrorCode SolverSetUpIntegrator(Swme s)
{
  Vec state;

  PetscFunctionBegin;
  PetscCall(TSGetSolution(s->ts, &state));
  PetscCall(TSFusedSetStageFunction(s->ts, FusedStage, s));
  PetscCall(TSSetRHSFunction(s->ts, NULL, RightHandSide, s));
  if (!s->fused) PetscCall(VecDuplicate(state, &s->scratch));
  if (!strcmp(s->summary.integrator, TSARKIMEX)) PetscCall(SetUpImplicitFriction(s, state));
  PetscFunctionReturn(PETSC_SUCCESS);
}
