/* Step control. A step has the length dt that solves

     (rate + acceleration dt) dt = Courant number,

   for the waves as fast as gravity will have made them by its end. It is kept only if its result is sound. */
#pragma once

#include "time/integrator.h"
#include "time/statistics.h"

/* Over all steps so far */
typedef struct {
  double max_speed, min_depth, peak_momentum;
  double last_moving;  /* the last time at which the flow was not nearly at rest */
  double longest_step; /* with water in the domain; 0 if a trickle may become a flood */
} History;

typedef struct {
  const Case      *c;
  Integrator      *integrator;
  Operator        *op;
  const WallClock *wall;
  Reducer          reducer;

  Clock          clock;
  StepStatistics statistics; /* of the present state */
  History        history;
} Stepper;

PetscErrorCode StepperCreate(MPI_Comm comm, const Case *c, Integrator *integrator, Operator *op, const WallClock *wall,
                             Stepper *stepper);
PetscErrorCode StepperDestroy(Stepper *stepper);

/* Takes in a state that no step has made. Before the first step, that starts the history anew. */
PetscErrorCode StepperTakeState(Stepper *stepper);

/* One step that goes no further than the target. After a failure the state is the last good one. */
PetscErrorCode StepperStep(Stepper *stepper, double target);

/* The length that the CFL condition allows, which is infinite if all is dry; and that of the next step */
double StepperStableStep(const Stepper *stepper);
double StepperNextStep(const Stepper *stepper, double target);

/* The length of the Euler steps that make up a step which no target shortens */
double StepperEulerStep(const Stepper *stepper);

/* Collective, for time.stop_at_rest */
PetscErrorCode StepperFindRest(Stepper *stepper, bool *at_rest);

/* Calls the monitors of TS on the present state, which is about to take a step of dt. */
PetscErrorCode StepperMonitor(Stepper *stepper, double dt);
