/* The implicit part of TSARKIMEX: a linear stress G, solved exactly in each column. No matrix is formed. A stage is

     Y = Z + G(Y) / shift,

   which is one backward Euler step of the length 1 / shift (Ascher, Ruuth and Spiteri 1997). */
#include "time/integrator.h"
#include "time/ts/tableau.h"

/* Udot - G(U). Only a tableau with an explicit first stage needs the value: inside a solve the call merely has TS form
   Udot. G comes from a very short implicit step, which keeps it finite without slip. */
static PetscErrorCode FrictionResidual(TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec Udot, Vec F, void *context)
{
  Integrator *integrator = context;
  Stage       stage      = {.friction = FRICTION_BACKWARD_EULER};

  PetscFunctionBegin;
  if (integrator->implicit.solving) PetscFunctionReturn(PETSC_SUCCESS);
  if (integrator->implicit.own_tableau || !integrator->implicit.has_friction) PetscFunctionReturn(VecZeroEntries(F));
  PetscCall(TSGetTimeStep(ts, &stage.dt));
  stage.dt *= 1e-6;
  stage.weight = -1 / stage.dt;
  PetscCall(OperatorApply(integrator->op, stage, U, U, F));
  PetscCall(VecAXPY(F, 1, Udot));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* TS has Udot = shift (U - Z), and Z and the shift are all that SolveFriction() needs. */
static PetscErrorCode FrictionJacobian(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec U, Vec Udot, PetscReal shift,
                                       PETSC_UNUSED Mat A, PETSC_UNUSED Mat P, void *context)
{
  Integrator *integrator = context;

  PetscFunctionBegin;
  integrator->implicit.shift = shift;
  PetscCall(VecWAXPY(integrator->implicit.rhs, -1 / shift, Udot, U));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveFriction(SNES snes, Vec Y)
{
  Integrator *integrator;
  Vec         residual;
  Mat         J;

  PetscFunctionBegin;
  PetscCall(SNESShellGetContext(snes, (void **)&integrator));
  PetscCall(SNESGetFunction(snes, &residual, NULL, NULL));
  PetscCall(SNESGetJacobian(snes, &J, NULL, NULL, NULL));
  PetscCall(VecZeroEntries(Y)); /* so that Z is recovered without cancellation */
  integrator->implicit.solving = PETSC_TRUE;
  PetscCall(SNESComputeFunction(snes, Y, residual));
  integrator->implicit.solving = PETSC_FALSE;
  PetscCall(SNESComputeJacobian(snes, Y, J, J));
  if (!integrator->implicit.has_friction) PetscFunctionReturn(VecCopy(integrator->implicit.rhs, Y));
  PetscCall(OperatorApply(integrator->op,
                          (Stage){.dt = 1 / integrator->implicit.shift, .friction = FRICTION_BACKWARD_EULER},
                          integrator->implicit.rhs, NULL, Y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CountStage(TS ts, PETSC_UNUSED PetscReal t, PetscInt stage, PETSC_UNUSED Vec *Y)
{
  Integrator *integrator;

  PetscFunctionBegin;
  PetscCall(TSGetApplicationContext(ts, &integrator));
  integrator->implicit.stage = (stage + 1) % SSP543_STAGES;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode IntegratorSetUpImplicit(Integrator *integrator, Vec solution)
{
  const Friction friction = integrator->op->scheme->friction;
  SNES           snes;
  Mat            J;
  PetscInt       size;

  PetscFunctionBegin;
  integrator->implicit.has_friction = friction.form == STRESS_LINEAR && !friction.yields ? PETSC_TRUE : PETSC_FALSE;
  PetscCall(VecDuplicate(solution, &integrator->implicit.rhs));
  PetscCall(VecGetLocalSize(solution, &size));
  PetscCall(MatCreateShell(PetscObjectComm((PetscObject)solution), size, size, PETSC_DETERMINE, PETSC_DETERMINE,
                           integrator, &J));
  PetscCall(TSSetIFunction(integrator->ts, NULL, FrictionResidual, integrator));
  PetscCall(TSSetIJacobian(integrator->ts, J, J, FrictionJacobian, integrator));
  PetscCall(MatDestroy(&J));
  PetscCall(TSSetApplicationContext(integrator->ts, integrator));
  PetscCall(TSSetPostStage(integrator->ts, CountStage));
  PetscCall(TSGetSNES(integrator->ts, &snes));
  PetscCall(SNESSetType(snes, SNESSHELL));
  PetscCall(SNESShellSetContext(snes, integrator));
  PetscCall(SNESShellSetSolve(snes, SolveFriction));
  PetscFunctionReturn(PETSC_SUCCESS);
}
