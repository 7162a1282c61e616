/* TSFUSED: the four-stage, third-order SSP Runge-Kutta method, with each stage's vector updates left to the
   application, which fuses them with its own pass over memory. */
#pragma once

#include <petscts.h>

#define TSFUSED "fused"

/* A step takes four Euler steps, and is as long as two. */
enum { TSFUSED_STAGES = 4, TSFUSED_EULER_STEPS = 2 };

/* With E the Euler step of length dt from `in`: out = base + weight (E - base), or E if there is no base. */
typedef struct {
  PetscReal time, dt, weight;
  Vec       in, base, out;
  PetscBool last;
} TSFusedStage;

typedef PetscErrorCode (*TSFusedStageFunction)(const TSFusedStage *, void *context);

PetscErrorCode TSFusedRegister(void);

/* Does nothing to a TS of another type. A step exchanges the solution for a work vector rather than copy it, so get it
   anew with TSGetSolution(). */
PetscErrorCode TSFusedSetStageFunction(TS ts, TSFusedStageFunction function, void *context);
