/* TSFUSED: the SSP Runge-Kutta methods of third order (Kraaijevanger 1991) and fourth order (Ketcheson 2008). Each
   stage is

     out = base + weight (in + dt f(in) - base),

   and is left to the application, which fuses these vector updates with its own pass over memory. At second order a
   step is one such stage, and the application predicts the f of its middle. */
#pragma once

#include <petscts.h>

#define TSFUSED "fused"

/* Of the third order; the second has one, and the fourth ten. */
enum { TSFUSED_STAGES = 4 };

/* The length of a step, in the Euler steps that are its stages */
static inline int TSFusedEulerSteps(PetscInt order)
{
  return order == 4 ? 6 : order == 3 ? 2 : 1;
}

/* Whether `in` is the old solution, or E the new one. At fourth order no stage has the second role. */
typedef enum { TSFUSED_WITHIN, TSFUSED_FROM_SOLUTION, TSFUSED_TO_SOLUTION, TSFUSED_WHOLE_STEP } TSFusedRole;

/* With E the Euler step of length dt from `in`: out = base + weight (E - base), or E if there is no base. */
typedef struct {
  PetscReal   time, dt, weight;
  Vec         in, base, out;
  TSFusedRole role;
} TSFusedStage;

typedef PetscErrorCode (*TSFusedStageFunction)(const TSFusedStage *, void *context);

PetscErrorCode TSFusedRegister(void);

/* Does nothing to a TS of another type. A step exchanges the solution for a work vector rather than copy it, so get it
   anew with TSGetSolution(). */
PetscErrorCode TSFusedSetMethod(TS ts, PetscInt order, TSFusedStageFunction function, void *context);

/* Makes the work vectors copies of the solution, as TSSetUp() does, so that a stage may leave out what does not change.
   Does nothing to a TS of another type. */
PetscErrorCode TSFusedCopySolution(TS ts);
