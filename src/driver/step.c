/* Time steps, with a repartition before any that needs one. */
#include "driver/solver.h"
#include "mesh/geometry.h"

static PetscErrorCode Repartition(Swme s, const Partition *partition)
{
  Domain         old = s->domain;
  Migration      migration;
  unsigned char *active;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(&old.arena, (size_t)PatchSize(&old.patch), &active));
  PetscCall(OperatorGetActivity(&s->op, active));
  PetscCall(IntegratorRelease(&s->integrator));
  PetscCall(DomainMove(s->c, &old, partition, &s->domain, &migration));
  PetscCall(RegistryMigrate(&s->registry, &s->domain, &migration));
  GeometryContinueSlope(s->c, &s->domain);
  if (s->domain.patch.structure_tensor[0]) PetscCall(GeometryFindStructureTensors(&s->domain));
  PetscCall(IntegratorAttach(&s->integrator));
  PetscCall(OperatorFitToPatch(&s->op));
  PetscCall(ForcingPlace(&s->forcing, &migration));
  PetscCall(ProbesPlace(&s->probes));
  PetscCall(OperatorMoveActivity(&s->op, &migration, active, s->stepper.clock.time));
  PetscCall(DomainDestroy(&old));
  s->balance.repartitions++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolverBalanceLoad(Swme s)
{
  const StepStatistics *now       = &s->stepper.statistics;
  Arena                 scratch   = NULL;
  Partition             partition = {0};
  bool                  better    = false;

  PetscFunctionBegin;
  if (!s->op.skip_idle ||
      !LoadBalanceIsDue(&s->balance, &s->domain, s->op.threads.count, now->most_work.rank, now->mean_work))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TimerBegin(&s->timers, TIMER_STEPPING));
  PetscCall(TimerBegin(&s->timers, TIMER_BALANCE));
  PetscCall(
      LoadBalanceSearch(&s->balance, &s->domain, &s->op.activity, now->most_work.rank, &scratch, &partition, &better));
  if (better) PetscCall(Repartition(s, &partition));
  PetscCall(ArenaFree(&scratch));
  PetscCall(TimerEnd(&s->timers, TIMER_BALANCE));
  PetscCall(TimerEnd(&s->timers, TIMER_STEPPING));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SwmeStep(Swme s, PetscReal time)
{
  const StepStatistics *statistics = &s->stepper.statistics;
  const double          now        = s->stepper.clock.time;

  PetscFunctionBegin;
  PetscCheck(time >= now && isfinite(time), s->comm, PETSC_ERR_ARG_OUTOFRANGE,
             "cannot step from t = %.6g s to t = %.6g s", now, time);
  if (time == now) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolverBalanceLoad(s));
  PetscCall(TimerBegin(&s->timers, TIMER_STEPPING));
  PetscCall(StepperStep(&s->stepper, time));
  PetscCall(TimerEnd(&s->timers, TIMER_STEPPING));
  LoadBalanceRecord(&s->balance, statistics->most_work.rank, statistics->most_work.threads, statistics->mean_work);
  s->wall.step = fmax(s->wall.step, s->timers.latest[TIMER_STEPPING]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SwmeAdvance(Swme s, PetscReal time)
{
  PetscFunctionBegin;
  do PetscCall(SwmeStep(s, time));
  while (s->stepper.clock.time < time);
  PetscFunctionReturn(PETSC_SUCCESS);
}
