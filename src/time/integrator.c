#include "time/integrator.h"

#include "time/ts/tableau.h"
#include "time/ts/ts_fused.h"

static PetscErrorCode FusedStage(const TSFusedStage *fused, void *context)
{
  const Integrator *integrator = context;
  const Stage       stage      = {.time       = fused->time,
                                  .dt         = fused->dt,
                                  .keep       = 1,
                                  .weight     = fused->weight,
                                  .transport  = true,
                                  .friction   = FRICTION_CORRECTED,
                                  .reduce     = fused->role & TSFUSED_TO_SOLUTION,
                                  .skip_idle  = true,
                                  .accumulate = fused->role & TSFUSED_FROM_SOLUTION};

  return OperatorApply(integrator->op, stage, fused->in, fused->base, fused->out);
}

/* (E(U) - U) / dt, with E an Euler step that the integrator can bear. Friction in it is never stiffer than 1 / dt. */
static PetscErrorCode RightHandSide(TS ts, PetscReal t, Vec U, Vec F, void *context)
{
  const Integrator *integrator = context;
  Stage             stage      = {.time      = t,
                                  .transport = true,
                                  .friction  = integrator->implicit.has_friction ? FRICTION_SKIPPED : FRICTION_CORRECTED};

  PetscFunctionBegin;
  if (integrator->implicit.own_tableau && !TableauUsesExplicit(integrator->implicit.stage))
    PetscFunctionReturn(VecZeroEntries(F));
  PetscCall(TSGetTimeStep(ts, &stage.dt));
  stage.dt /= IntegratorEulerSteps(integrator);
  stage.weight = 1 / stage.dt;
  PetscCall(OperatorApply(integrator->op, stage, U, U, F));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Viscous layers diffuse through ARKIMEX, as does anything that is given one of its tableaux. */
static PetscErrorCode DefaultType(const char prefix[], const Case *c, TSType *type)
{
  PetscBool tableau;

  PetscFunctionBegin;
  PetscCall(PetscOptionsHasName(NULL, prefix, "-ts_arkimex_type", &tableau));
  *type = tableau || (c->model.type == MODEL_REFERENCE && c->friction.form == STRESS_LINEAR && c->time_order == 3)
              ? TSARKIMEX
              : TSFUSED;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckTableau(Integrator *integrator)
{
  PetscBool fully_implicit;

  PetscFunctionBegin;
  PetscCall(TSARKIMEXGetFullyImplicit(integrator->ts, &fully_implicit));
  CheckInput(!fully_implicit, "-ts_arkimex_fully_implicit: only friction can be implicit");
  PetscCall(TSARKIMEXGetType(integrator->ts, &integrator->tableau));
  PetscCall(PetscStrcmp(integrator->tableau, TSARKIMEXSSP543, &integrator->implicit.own_tableau));

  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadOptions(const char prefix[], const Case *c, Integrator *integrator)
{
  char      type[64];
  TSType    fallback = TSFUSED;
  PetscBool supported, fixed;
  TSAdapt   adapt;

  PetscFunctionBegin;
  PetscCall(DefaultType(prefix, c, &fallback));
  PetscCall(PetscStrncpy(type, fallback, sizeof type));
  PetscCall(PetscOptionsGetString(NULL, prefix, "-ts_type", type, sizeof type, NULL));
  PetscCall(PetscStrInList(type, TSFUSED "," TSSSP "," TSRK "," TSARKIMEX, ',', &supported));
  CheckInput(supported, "-ts_type: expected " TSFUSED ", " TSSSP ", " TSRK " or " TSARKIMEX ", found '%s'", type);
  CheckInput(c->time_order == 3 || !strcmp(type, TSFUSED), "%s: only -ts_type " TSFUSED " has this choice, found '%s'",
             NodeFind(NodeFind(c->tree, "numerics"), "time_order")->place, type);
  PetscCall(TSSetType(integrator->ts, type));
  if (!strcmp(type, TSARKIMEX)) PetscCall(TSARKIMEXSetType(integrator->ts, TSARKIMEXSSP543));
  PetscCall(TSGetAdapt(integrator->ts, &adapt));
  PetscCall(TSAdaptSetType(adapt, TSADAPTNONE));
  PetscCall(TSSetMaxTime(integrator->ts, c->end_time));
  PetscCall(TSSetExactFinalTime(integrator->ts, TS_EXACTFINALTIME_STEPOVER));
  PetscCall(TSSetFromOptions(integrator->ts));
  if (!strcmp(type, TSARKIMEX)) PetscCall(CheckTableau(integrator));
  PetscCall(PetscObjectTypeCompare((PetscObject)adapt, TSADAPTNONE, &fixed));
  CheckInput(fixed, "-ts_adapt_type: expected none, as the step comes from numerics.cfl or numerics.dt");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode IntegratorCreate(MPI_Comm comm, const char prefix[], const Case *c, Integrator *integrator)
{
  PetscFunctionBegin;
  *integrator = (Integrator){.order = c->time_order};
  PetscCall(TSFusedRegister());
  PetscCall(TableauRegister());
  PetscCall(TSCreate(comm, &integrator->ts));
  PetscCall(TSSetOptionsPrefix(integrator->ts, prefix));
  CallTogether(comm, ReadOptions(prefix, c, integrator));
  PetscCall(TSGetType(integrator->ts, &integrator->type));
  PetscCall(PetscObjectTypeCompare((PetscObject)integrator->ts, TSFUSED, &integrator->fused));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode IntegratorAttach(Integrator *integrator)
{
  MPI_Comm comm         = PetscObjectComm((PetscObject)integrator->ts);
  Vec      parts[PARTS] = {[PART_CELLS] = integrator->state->vec}, solution;

  PetscFunctionBegin;
  PetscCall(VecCreateMPI(comm, MAX_EVALUATIONS, PETSC_DETERMINE, &parts[PART_WEIGHTS]));
  PetscCall(NestCreate(parts, &solution));
  PetscCall(TSSetSolution(integrator->ts, solution));
  PetscCall(VecDestroy(&solution));
  PetscCall(VecDestroy(&parts[PART_WEIGHTS]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode IntegratorRelease(Integrator *integrator)
{
  return TSReset(integrator->ts);
}

PetscErrorCode IntegratorSetUp(Integrator *integrator, Operator *op, CellField *state)
{
  Vec solution;

  PetscFunctionBegin;
  integrator->op    = op;
  integrator->state = state;
  PetscCall(IntegratorAttach(integrator));
  PetscCall(TSGetSolution(integrator->ts, &solution));
  PetscCall(TSFusedSetMethod(integrator->ts, integrator->order, FusedStage, integrator));
  PetscCall(TSSetRHSFunction(integrator->ts, NULL, RightHandSide, integrator));
  if (!integrator->fused) PetscCall(VecDuplicate(solution, &integrator->scratch));
  if (integrator->tableau) PetscCall(IntegratorSetUpImplicit(integrator, solution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode IntegratorDestroy(Integrator *integrator)
{
  PetscFunctionBegin;
  PetscCall(TSDestroy(&integrator->ts));
  PetscCall(VecDestroy(&integrator->scratch));
  PetscCall(VecDestroy(&integrator->implicit.rhs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* TSFUSED exchanges the solution for a work vector rather than copy it. */
static PetscErrorCode FollowSolution(Integrator *integrator)
{
  Vec solution, cells;

  PetscFunctionBegin;
  PetscCall(TSGetSolution(integrator->ts, &solution));
  PetscCall(VecNestGetSubVec(solution, PART_CELLS, &cells));
  PetscCall(CellFieldSetVec(integrator->state, cells));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode IntegratorStep(Integrator *integrator, double dt)
{
  Vec solution;

  PetscFunctionBegin;
  PetscCall(TSGetSolution(integrator->ts, &solution));
  if (!integrator->fused) PetscCall(VecCopy(solution, integrator->scratch));
  PetscCall(TSSetTimeStep(integrator->ts, dt));
  PetscCall(TSRestartStep(integrator->ts)); /* the right-hand side depends on dt, so no stage carries over */
  PetscCall(TSStep(integrator->ts));
  PetscCall(FollowSolution(integrator));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode IntegratorRollBack(Integrator *integrator)
{
  Vec solution;

  PetscFunctionBegin;
  PetscCall(TSGetSolution(integrator->ts, &solution));
  PetscCall(integrator->fused ? TSRollBack(integrator->ts) : VecCopy(integrator->scratch, solution));
  PetscCall(FollowSolution(integrator));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode IntegratorSetClock(Integrator *integrator, const Clock *clock)
{
  PetscFunctionBegin;
  PetscCall(TSSetTime(integrator->ts, clock->time));
  PetscCall(TSSetStepNumber(integrator->ts, (PetscInt)clock->steps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

bool IntegratorEndsOnStage(const Integrator *integrator)
{
  return integrator->fused && integrator->order <= 3;
}

int IntegratorEulerSteps(const Integrator *integrator)
{
  return integrator->fused || integrator->implicit.own_tableau ? TSFusedEulerSteps(integrator->order) : 1;
}

int IntegratorCopies(const Integrator *integrator)
{
  if (integrator->fused) return integrator->order;
  if (!strcmp(integrator->type, TSSSP)) return 4;
  return strcmp(integrator->type, TSRK) ? 26 : 10;
}
