#include "time/ts/ts_fused.h"

#include <petsc/private/tsimpl.h>

#include "base/error.h"

typedef struct {
  TSFusedStageFunction stage;
  void                *context;
  PetscInt             order;
  Vec                  work[3]; /* one less than the order; the first takes the new solution */
} Fused;

/* Also undoes a step, as the old solution is untouched. */
static PetscErrorCode SwapSolution(TS ts)
{
  Fused *fused = ts->data;
  Vec    other = fused->work[0];

  fused->work[0] = ts->vec_sol;
  ts->vec_sol    = other;
  return PETSC_SUCCESS;
}

static PetscErrorCode TakeStages(TS ts, size_t count, const TSFusedStage stages[])
{
  Fused *fused = ts->data;

  PetscFunctionBegin;
  for (size_t k = 0; k < count; k++) {
    PetscCall(TSPreStage(ts, stages[k].time));
    PetscCall(fused->stage(&stages[k], fused->context));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode StepSecondOrder(TS ts)
{
  Fused             *fused = ts->data;
  const TSFusedStage stage = {ts->ptime, ts->time_step, 1, ts->vec_sol, NULL, fused->work[0], TSFUSED_WHOLE_STEP};

  return TakeStages(ts, 1, &stage);
}

/* Kraaijevanger's SSP(4,3) in Shu-Osher form. It ends on a whole Euler step, so whatever that step enforces (no slip at
   the bed, no momentum in a dry cell) holds for the solution. */
static PetscErrorCode StepThirdOrder(TS ts)
{
  Fused             *fused = ts->data;
  const PetscReal    t = ts->ptime, dt = ts->time_step / TSFusedEulerSteps(3);
  Vec                u = ts->vec_sol, a = fused->work[1], b = fused->work[0];
  const TSFusedStage stages[TSFUSED_STAGES] = {
      {t, dt, 1, u, NULL, a, TSFUSED_FROM_SOLUTION},
      {t + dt, dt, 1, a, NULL, b, TSFUSED_WITHIN},
      {t + 2 * dt, dt, 1.0 / 3, b, u, a, TSFUSED_WITHIN},
      {t + dt, dt, 1, a, NULL, b, TSFUSED_TO_SOLUTION},
  };

  return TakeStages(ts, TSFUSED_STAGES, stages);
}

/* Ketcheson's SSP(10,4): twice five Euler steps. With E the fifth, the tenth is mixed with c = u + 9/10 (E - u). */
static PetscErrorCode StepFourthOrder(TS ts)
{
  Fused             *fused = ts->data;
  const PetscReal    t = ts->ptime, dt = ts->time_step / TSFusedEulerSteps(4);
  Vec                u = ts->vec_sol, a = fused->work[1], b = fused->work[0], c = fused->work[2];
  const TSFusedStage stages[2][5] = {
      {{t, dt, 1, u, NULL, a, TSFUSED_FROM_SOLUTION},
       {t + dt, dt, 1, a, NULL, b, TSFUSED_WITHIN},
       {t + 2 * dt, dt, 1, b, NULL, a, TSFUSED_WITHIN},
       {t + 3 * dt, dt, 1, a, NULL, b, TSFUSED_WITHIN},
       {t + 4 * dt, dt, 2.0 / 5, b, u, a, TSFUSED_WITHIN}},
      {{t + 2 * dt, dt, 1, a, NULL, b, TSFUSED_WITHIN},
       {t + 3 * dt, dt, 1, b, NULL, a, TSFUSED_WITHIN},
       {t + 4 * dt, dt, 1, a, NULL, b, TSFUSED_WITHIN},
       {t + 5 * dt, dt, 1, b, NULL, a, TSFUSED_WITHIN},
       {t + 6 * dt, dt, 3.0 / 5, a, c, b, TSFUSED_WITHIN}},
  };

  PetscFunctionBegin;
  PetscCall(TakeStages(ts, 5, stages[0]));
  PetscCall(VecWAXPY(c, -1, u, a)); /* as a difference, so that a steady state stays one to the bit */
  PetscCall(VecAYPX(c, 9.0 / 4, u));
  PetscCall(TakeStages(ts, 5, stages[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TSStep_Fused(TS ts)
{
  Fused *fused = ts->data;

  PetscFunctionBegin;
  PetscCheck(fused->stage, PetscObjectComm((PetscObject)ts), PETSC_ERR_ORDER, "Call TSFusedSetMethod() first");
  PetscCall(fused->order == 4 ? StepFourthOrder(ts) : fused->order == 3 ? StepThirdOrder(ts) : StepSecondOrder(ts));
  PetscCall(SwapSolution(ts));
  ts->ptime += ts->time_step;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TSFusedCopySolution(TS ts)
{
  const Fused *fused = ts->data;
  PetscBool    is_fused;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)ts, TSFUSED, &is_fused));
  for (int k = 0; is_fused && k < 2 && fused->work[k]; k++) PetscCall(VecCopy(ts->vec_sol, fused->work[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TSSetUp_Fused(TS ts)
{
  Fused *fused = ts->data;

  PetscFunctionBegin;
  for (int k = 0; k < fused->order - 1; k++) PetscCall(VecDuplicate(ts->vec_sol, &fused->work[k]));
  PetscCall(TSFusedCopySolution(ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TSReset_Fused(TS ts)
{
  Fused *fused = ts->data;

  PetscFunctionBegin;
  for (int k = 0; k < 3; k++) PetscCall(VecDestroy(&fused->work[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TSDestroy_Fused(TS ts)
{
  PetscFunctionBegin;
  PetscCall(TSReset_Fused(ts));
  PetscCall(PetscFree(ts->data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TSCreate_Fused(TS ts)
{
  Fused *fused;

  PetscFunctionBegin;
  PetscCall(PetscNew(&fused));
  ts->data               = fused;
  ts->ops->setup         = TSSetUp_Fused;
  ts->ops->step          = TSStep_Fused;
  ts->ops->rollback      = SwapSolution;
  ts->ops->reset         = TSReset_Fused;
  ts->ops->destroy       = TSDestroy_Fused;
  ts->default_adapt_type = TSADAPTNONE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TSFusedRegister(void)
{
  return TSRegister(TSFUSED, TSCreate_Fused);
}

PetscErrorCode TSFusedSetMethod(TS ts, PetscInt order, TSFusedStageFunction function, void *context)
{
  PetscBool is_fused;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)ts, TSFUSED, &is_fused));
  if (is_fused) {
    Fused *fused = ts->data;

    fused->order   = order;
    fused->stage   = function;
    fused->context = context;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
