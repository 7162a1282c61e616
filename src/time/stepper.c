#include "time/stepper.h"

#include "scheme/cell.h"
#include "scheme/thresholds.h"
#include "time/fault.h"
#include "time/separate_flows.h"
#include "time/ts/ts_fused.h"

/* A step has collapsed when it is this share of the longest so far, or as short as such a speed (m/s) asks for. */
static const double COLLAPSED_SHARE = 1e-6, ABSURD_SPEED = 1e6;
enum { MAX_HALVINGS = 20 };

/* A flow that is nearly at rest must stay so for this share of the time so far: it may be only turning round. */
static const double RESTING_SHARE = 0.1;

PetscErrorCode StepperCreate(MPI_Comm comm, const Case *c, Integrator *integrator, Operator *op, const WallClock *wall,
                             Stepper *stepper)
{
  *stepper = (Stepper){.c = c, .integrator = integrator, .op = op, .wall = wall};
  return ReducerCreate(comm, &stepper->reducer);
}

PetscErrorCode StepperDestroy(Stepper *stepper)
{
  return ReducerDestroy(&stepper->reducer);
}

/* numerics.cfl is that of a step of one stage, or else of the default integrator. */
static double Courant(const Stepper *stepper)
{
  if (stepper->op->scheme->predicts) return stepper->op->scheme->courant;
  return stepper->op->scheme->courant * IntegratorEulerSteps(stepper->integrator) / TSFusedEulerSteps(3);
}

double StepperStableStep(const Stepper *stepper)
{
  const Extremes *extremes = &stepper->statistics.extremes;
  const double    rate = extremes->max_rate, courant = Courant(stepper);

  return 2 * courant / (rate + hypot(rate, 2 * sqrt(courant * extremes->max_acceleration)));
}

double StepperEulerStep(const Stepper *stepper)
{
  return (stepper->c->dt > 0 ? stepper->c->dt : StepperStableStep(stepper)) / IntegratorEulerSteps(stepper->integrator);
}

/* The statistics know nothing of water that is yet to come, and allow any step while all is dry. */
static double LimitToForcing(const Stepper *stepper, double dt)
{
  const Grid  *grid     = &stepper->c->grid;
  const double crossing = 1 / grid->spacing[0] + (grid->dimensions == 2 ? 1 / grid->spacing[1] : 0);

  for (int k = 0;
       k < 64 && ForcingAddedCelerity(stepper->op->forcing, stepper->clock.time, dt) * crossing * dt > Courant(stepper);
       k++)
    dt /= 2;
  return dt;
}

static double TargetOrEvent(const Stepper *stepper, double target)
{
  return fmin(target, ForcingNextEvent(stepper->op->forcing, nextafter(stepper->clock.time, INFINITY)));
}

/* Lands on the target, or on any event before it. A free step shares the last stretch evenly rather than leave a
 * sliver. */
double StepperNextStep(const Stepper *stepper, double target)
{
  const double fixed = stepper->c->dt, remaining = TargetOrEvent(stepper, target) - stepper->clock.time,
               dt = fixed > 0 ? fixed : StepperStableStep(stepper);

  if (fixed > 0) return remaining <= dt * (1 + 1e-6) ? remaining : dt;
  return LimitToForcing(stepper, remaining <= dt * (1 + 1e-6) ? remaining : fmin(remaining / 2, dt));
}

/* A step shorter than this has collapsed. */
static double ShortestStep(const Stepper *stepper)
{
  const Grid *grid = &stepper->c->grid;

  return fmax(COLLAPSED_SHARE * stepper->history.longest_step,
              fmin(grid->spacing[0], grid->spacing[grid->dimensions - 1]) * Courant(stepper) / ABSURD_SPEED);
}

/* The threads wait for each other after each part of the patch. */
static Work CountWork(const Operator *op)
{
  const double base = op->activity.idle_work;
  Work         work = {base, base, 0};

  for (PlanPart part = PLAN_INNER; part <= PLAN_BORDER; part++) {
    work.rank += ThreadsMostWork(1, &op->activity.part[part]);
    work.threads += op->threads.count * ThreadsMostWork(op->threads.count, &op->activity.part[part]);
  }
  return (Work){rint(work.rank), rint(work.threads), op->activity.halo};
}

static PetscErrorCode Reduce(Stepper *stepper, StepStatistics *statistics)
{
  Operator  *op   = stepper->op;
  const Work work = CountWork(op);

  PetscFunctionBegin;
  PetscCall(TimerBegin(op->timers, TIMER_REDUCTION));
  PetscCall(ReduceStep(&stepper->reducer, &op->reduction, work, op->skip_idle && ActivityReachesRim(&op->activity),
                       stepper->wall, &op->volume, statistics));
  PetscCall(TimerEnd(op->timers, TIMER_REDUCTION));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The statistics are those of the state at the clock's time. */
static void Record(Stepper *stepper, const StepStatistics *statistics)
{
  History     *history = &stepper->history;
  const double share   = stepper->c->rest_fraction;

  stepper->statistics    = *statistics;
  history->max_speed     = fmax(history->max_speed, statistics->extremes.max_speed);
  history->min_depth     = fmin(history->min_depth, statistics->extremes.min_depth);
  history->peak_momentum = fmax(history->peak_momentum, statistics->momentum);
  if (!stepper->op->detect_rest || statistics->momentum > share * history->peak_momentum ||
      statistics->extremes.max_froude2 >= share)
    history->last_moving = stepper->clock.time;
}

static PetscErrorCode TakeState(Stepper *stepper)
{
  StepStatistics statistics;

  PetscFunctionBegin;
  stepper->op->volume.entries = 0;
  PetscCall(OperatorEvaluate(stepper->op, stepper->clock.time, (Stage){.reduce = true}));
  PetscCall(Reduce(stepper, &statistics));
  Record(stepper, &statistics);
  PetscCall(OperatorAccumulate(stepper->op, stepper->clock.time));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StepperTakeState(Stepper *stepper)
{
  PetscFunctionBegin;
  if (stepper->clock.steps == 0) stepper->history = (History){.min_depth = INFINITY};
  stepper->history.longest_step = 0;
  PetscCall(OperatorActivate(stepper->op));
  PetscCall(TSFusedCopySolution(stepper->integrator->ts));
  PetscCall(TakeState(stepper));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The maps take in the state before the event, as they would at a restart from here. */
static PetscErrorCode ApplyEvents(Stepper *stepper)
{
  Operator *op = stepper->op;
  double    released;
  bool      due;

  PetscFunctionBegin;
  PetscCall(ForcingFindEvents(op->forcing, stepper->clock.time, op->state->vec, &due));
  if (!due) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(OperatorAccumulate(op, stepper->clock.time));
  PetscCall(ForcingApplyEvents(op->forcing, stepper->clock.time, op->state->vec, &released));
  VolumeBalanceAdd(&op->volume, VOLUME_RELEASED, released);
  if (stepper->c->friction.granular &&
      stepper->statistics.momentum < stepper->c->rest_fraction * stepper->history.peak_momentum)
    stepper->history.peak_momentum = 0; /* a release that follows a spent flow is measured by itself */
  PetscCall(StepperTakeState(stepper));
  stepper->history.last_moving = stepper->clock.time;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first instant without slip takes the bed velocity to zero. Doing that ahead of the first stage keeps the order.
 */
static PetscErrorCode EnforceNoSlip(Stepper *stepper)
{
  Vec solution, result;

  PetscFunctionBegin;
  if (stepper->c->model.type != MODEL_MOMENTS || UniformSlipLength(stepper->op->scheme) > 0)
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSGetSolution(stepper->integrator->ts, &solution));
  PetscCall(VecDuplicate(solution, &result));
  PetscCall(
      OperatorApply(stepper->op, (Stage){.dt = 1e-60, .friction = FRICTION_BACKWARD_EULER}, solution, NULL, result));
  PetscCall(VecCopy(result, solution));
  PetscCall(VecDestroy(&result));
  PetscCall(TakeState(stepper));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool IsDry(const Stepper *stepper)
{
  return stepper->statistics.extremes.max_rate == 0;
}

/* A step is judged by the state at its end. One from a dry domain knew nothing of the slopes on which its water would
   fall. */
static bool WasTooLong(const Stepper *stepper, const Extremes *after, double dt)
{
  return (after->max_rate + (IsDry(stepper) ? after->max_acceleration * dt : 0)) * dt > 2 * Courant(stepper);
}

static PetscErrorCode Attempt(Stepper *stepper, double dt, StepStatistics *statistics, Fault *fault)
{
  const double now = stepper->clock.time;

  PetscFunctionBegin;
  stepper->op->volume.entries = 0;
  PetscCall(OperatorPlan(stepper->op, now, dt));
  PetscCall(IntegratorStep(stepper->integrator, dt));
  /* A stage finds the slopes under the water with which it begins, so the only stage of a step may have found none. */
  if (!IntegratorEndsOnStage(stepper->integrator) || (stepper->op->scheme->predicts && IsDry(stepper)))
    PetscCall(OperatorEvaluate(stepper->op, now + dt, (Stage){.reduce = true}));
  PetscCall(Reduce(stepper, statistics));
  if (!isfinite(statistics->extremes.max_rate)) *fault = FAULT_NOT_FINITE;
  else if (statistics->extremes.min_depth < 0) *fault = FAULT_NEGATIVE_DEPTH;
  else if (stepper->c->dt == 0 && WasTooLong(stepper, &statistics->extremes, dt)) *fault = FAULT_TOO_FAST;
  else *fault = FAULT_NONE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Reject(Stepper *stepper)
{
  PetscFunctionBegin;
  PetscCall(IntegratorRollBack(stepper->integrator));
  PetscCall(IntegratorSetClock(stepper->integrator, &stepper->clock));
  ActivityRepeatStep(&stepper->op->activity);
  stepper->clock.rejected_steps++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Accept(Stepper *stepper, const StepStatistics *statistics, double time)
{
  Vec          solution, part;
  PetscScalar *weights;

  PetscFunctionBegin;
  stepper->clock.steps++;
  stepper->clock.time = time;
  PetscCall(IntegratorSetClock(stepper->integrator, &stepper->clock));
  Record(stepper, statistics);
  if (!stepper->integrator->fused) PetscCall(OperatorAccumulate(stepper->op, time));
  PetscCall(TSGetSolution(stepper->integrator->ts, &solution));
  PetscCall(VecNestGetSubVec(solution, PART_WEIGHTS, &part));
  PetscCall(VecGetArray(part, &weights));
  ForcingEndStep(stepper->op->forcing, stepper->op->volume.entries, weights);
  VolumeBalanceEndStep(&stepper->op->volume, weights);
  PetscCall(VecRestoreArray(part, &weights));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Undoes the step that was `attempted`, once it has shown where the fault lies. */
static PetscErrorCode Fail(Stepper *stepper, Fault fault, double dt, bool attempted)
{
  const Case     *c      = stepper->c;
  const Operator *op     = stepper->op;
  const double    stable = StepperStableStep(stepper);
  char            cause[256], remedy[128] = "";

  PetscFunctionBegin;
  PetscCall(DescribeFault(op->domain, op->scheme, op->state->vec, fault, cause, sizeof cause));
  if (attempted) PetscCall(Reject(stepper));
  if (c->dt > stable)
    PetscCall(PetscSNPrintf(remedy, sizeof remedy, "; numerics.dt is above the stable step, %.3g s", stable));
  else if (!stepper->integrator->fused) PetscCall(PetscSNPrintf(remedy, sizeof remedy, "; try -ts_type " TSFUSED));
  SETERRQ(op->domain->comm, PETSC_ERR_NOT_CONVERGED, "%s: at t = %.10g s, step %" PetscInt64_FMT " %s %.3g s: %s%s",
          c->file, stepper->clock.time, stepper->clock.steps + 1,
          c->dt > 0 ? "failed with dt =" : "collapsed to dt =", dt, cause, remedy);
}

PetscErrorCode StepperStep(Stepper *stepper, double target)
{
  const bool     fixed = stepper->c->dt > 0;
  Fault          fault = FAULT_NONE;
  StepStatistics statistics;

  PetscFunctionBegin;
  PetscCall(ApplyEvents(stepper));
  if (stepper->clock.steps == 0) PetscCall(EnforceNoSlip(stepper));
  target           = TargetOrEvent(stepper, target);
  const double now = stepper->clock.time, stable = StepperStableStep(stepper);
  double       dt = StepperNextStep(stepper, target);
  if (!fixed && stable < ShortestStep(stepper)) PetscCall(Fail(stepper, FAULT_TOO_FAST, stable, false));
  PetscCall(StepperMonitor(stepper, dt));
  for (int halvings = 0;; halvings++) {
    PetscCall(Attempt(stepper, dt, &statistics, &fault));
    if (fault == FAULT_NONE) break;
    if (fixed || halvings == MAX_HALVINGS || dt < ShortestStep(stepper)) PetscCall(Fail(stepper, fault, dt, true));
    PetscCall(Reject(stepper));
    dt /= 2;
  }
  if (isfinite(stable) && !stepper->op->forcing->drives)
    stepper->history.longest_step = fmax(stepper->history.longest_step, dt);
  PetscCall(Accept(stepper, &statistics, dt == target - now ? target : now + dt));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool SeemsAtRest(const Stepper *stepper)
{
  const Clock *clock = &stepper->clock;

  return clock->steps > 0 && (stepper->statistics.extremes.max_speed < STILL_SPEED ||
                              stepper->history.last_moving <= (1 - RESTING_SHARE) * clock->time);
}

/* The statistics of a step do not see grains that are thinner than output.flow_depth. They are looked for only when the
   run would otherwise end. */
PetscErrorCode StepperFindRest(Stepper *stepper, bool *at_rest)
{
  bool under_way = false;

  PetscFunctionBegin;
  if (SeemsAtRest(stepper) && stepper->c->friction.granular)
    PetscCall(FindFlowUnderWay(stepper->op, stepper->c->rest_fraction, &under_way));
  if (under_way) stepper->history.last_moving = stepper->clock.time;
  *at_rest = SeemsAtRest(stepper);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StepperMonitor(Stepper *stepper, double dt)
{
  TS  ts = stepper->integrator->ts;
  Vec solution;

  PetscFunctionBegin;
  PetscCall(TSGetSolution(ts, &solution));
  PetscCall(TSSetTimeStep(ts, dt));
  PetscCall(TSMonitor(ts, (PetscInt)stepper->clock.steps, stepper->clock.time, solution));
  PetscFunctionReturn(PETSC_SUCCESS);
}
