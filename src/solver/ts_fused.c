#include "solver/ts_fused.h"

#include <petsc/private/tsimpl.h>

#include "base/error.h"

typedef struct {
  TSFusedStageFunction stage;
  void                *context;
  Vec                  work[2];
} Fused;

/* Also undoes a step, as the old solution is untouched. */
static PetscErrorCode SwapSolution(TS ts)
{
  Fused *fused = ts->data;
  Vec    other = fused->work[1];

  fused->work[1] = ts->vec_sol;
  ts->vec_sol    = other;
  return PETSC_SUCCESS;
}

/* Kraaijevanger's SSP(4,3) in Shu-Osher form. It ends on a whole Euler step, so whatever that step enforces (no slip at
   the bed, no momentum in a dry cell) holds for the solution. */
static PetscErrorCode TSStep_Fused(TS ts)
{
  Fused             *fused = ts->data;
  const PetscReal    t = ts->ptime, dt = ts->time_step / TSFUSED_EULER_STEPS;
  Vec                u = ts->vec_sol, a = fused->work[0], b = fused->work[1];
  const TSFusedStage stages[TSFUSED_STAGES] = {
      {t, dt, 1, u, NULL, a, PETSC_FALSE},
      {t + dt, dt, 1, a, NULL, b, PETSC_FALSE},
      {t + 2 * dt, dt, 1.0 / 3, b, u, a, PETSC_FALSE},
      {t + dt, dt, 1, a, NULL, b, PETSC_TRUE},
  };

  PetscFunctionBegin;
  PetscCheck(fused->stage, PetscObjectComm((PetscObject)ts), PETSC_ERR_ORDER, "Call TSFusedSetStageFunction() first");
  for (int k = 0; k < TSFUSED_STAGES; k++) {
    PetscCall(TSPreStage(ts, stages[k].time));
    PetscCall(fused->stage(&stages[k], fused->context));
  }
  PetscCall(SwapSolution(ts));
  ts->ptime += ts->time_step;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TSSetUp_Fused(TS ts)
{
  Fused *fused = ts->data;

  PetscFunctionBegin;
  for (int k = 0; k < 2; k++) PetscCall(VecDuplicate(ts->vec_sol, &fused->work[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TSReset_Fused(TS ts)
{
  Fused *fused = ts->data;

  PetscFunctionBegin;
  for (int k = 0; k < 2; k++) PetscCall(VecDestroy(&fused->work[k]));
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

PetscErrorCode TSFusedSetStageFunction(TS ts, TSFusedStageFunction function, void *context)
{
  PetscBool is_fused;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)ts, TSFUSED, &is_fused));
  if (is_fused) {
    Fused *fused = ts->data;

    fused->stage   = function;
    fused->context = context;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
