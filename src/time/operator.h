/* The spatial operator on PETSc's vectors: the kernel with its terms, the exchange of the halo, and the skipping of
 * idle cells. */
#pragma once

#include "forcing/forcing.h"
#include "time/threads.h"
#include "time/timers.h"
#include "time/ts/nest.h"
#include "time/volume_balance.h"

typedef struct {
  /* What it works on, which its creator sets */
  const Ground       *ground;
  Domain             *domain;
  const Scheme       *scheme;
  const CellField    *state;
  Forcing            *forcing;
  const Accumulators *accumulators; /* NULL if the run keeps none */
  Timers             *timers;
  bool                skip_idle, detect_rest;

  const char   *instruction_set;
  Threads       threads;
  Activity      activity;
  double       *halo_before; /* at the previous stage */
  PetscInt64    stages;      /* that have advanced the state */
  Reduction     reduction;   /* of this rank, in the last stage that was asked for one */
  VolumeBalance volume;
} Operator;

PetscErrorCode OperatorSetUp(Operator *op, int instruction_set);
PetscErrorCode OperatorDestroy(Operator *op);

/* Before the tiles change: flags the cells that the next step must compute, also for a change on another rank. */
PetscErrorCode OperatorGetActivity(Operator *op, unsigned char active[]);

/* After that. The second follows once the terms are in place, with the flags of the old patch. */
PetscErrorCode OperatorFitToPatch(Operator *op);
PetscErrorCode OperatorMoveActivity(Operator *op, const Migration *migration, const unsigned char active[],
                                    double time);

/* For when the state or a parameter has changed in any other way than by a stage. The integrator's work vectors must
   then be made copies of the state. */
PetscErrorCode OperatorActivate(Operator *op);

/* Lets the terms prepare for a step from the present state. */
PetscErrorCode OperatorPlan(Operator *op, double time, double dt);

/* A stage between nests. Fills in the stage's arrays; `base` may be NULL. */
PetscErrorCode OperatorApply(Operator *op, Stage stage, Vec in, Vec base, Vec out);

/* A stage of no length, which shows the present state and its fluxes */
PetscErrorCode OperatorEvaluate(Operator *op, double time, Stage stage);

/* Lets the accumulators take in the present state. TSFUSED does so on its way, in the first stage of the next step. */
PetscErrorCode OperatorAccumulate(Operator *op, double time);
