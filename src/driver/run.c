/* A whole run: from one output time to the next, with everything that gets written. */
#include "base/c_locale.h"
#include "driver/solver.h"
#include "driver/warnings.h"
#include "io/text/number.h"
#include "mesh/geometry.h"
#include "stored/export.h"

typedef struct {
  Swme     s;
  PetscInt max_steps;
  Progress progress;
  bool     unstable;  /* whether it has warned of that */
  bool     resumable; /* whether a restart could go on from a failure, given more memory or the right files */
} Run;

static PetscErrorCode WriteState(Run *run)
{
  Swme s = run->s;

  PetscFunctionBegin;
  PetscCall(TimerBegin(&s->timers, TIMER_OUTPUT));
  PetscCall(ResultWriteSnapshot(&s->result, s->stepper.clock.time, s->op.state->vec));
  PetscCall(TimerEnd(&s->timers, TIMER_OUTPUT));
  s->wall.snapshot = fmax(s->wall.snapshot, s->timers.latest[TIMER_OUTPUT]);
  if (!run->unstable && s->result.unstable_fraction > 0) {
    run->unstable = true;
    ProgressStop(&run->progress);
    PetscCall(WarnOfComplexSpeeds(s->comm, s->c, s->stepper.clock.time, s->result.unstable_fraction));
  }
  if (s->stepper.clock.steps > 0)
    PetscCall(WarnOfNarrowChannels(s->c, &s->domain, &s->scheme, s->stepper.clock.time, s->op.state->vec));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double OutputTime(const Case *c, int k)
{
  const double time = k > 0 ? RoundMultiple(k, c->output_interval) : 0;

  return time < c->end_time * (1 - 1e-12) ? time : c->end_time;
}

static PetscErrorCode WriteMaps(Swme s, Summary *summary)
{
  const double time = s->stepper.clock.time;

  PetscFunctionBegin;
  PetscCall(TimerBegin(&s->timers, TIMER_OUTPUT));
  for (int map = 0; map < MAPS; map++)
    summary->maps_since[map] =
        HasMap(&s->scheme, (MapId)map) ? RegistryFind(&s->registry, Maps[map].field)->since : NAN;
  PetscCall(OperatorAccumulate(&s->op, time));
  PetscCall(ExtentMeasure(&s->domain, &s->accumulators, &summary->extent));
  PetscCall(ExtentMeasureRunouts(&s->domain, &s->accumulators, &s->forcing, time, &s->result.arena, &summary->extent));
  PetscCall(PathWrite(s->c, &s->op, &s->track, &summary->extent.longest, s->result.directory, &summary->path));
  PetscCall(
      ResultWriteMaps(&s->result, &s->accumulators, summary->maps_since, time, summary->extent.area, s->op.state->vec));
  PetscCall(TimerEnd(&s->timers, TIMER_OUTPUT));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CompareWithFreeFall(Swme s)
{
  FreeFall fall;

  PetscFunctionBegin;
  PetscCall(FreeFallMeasure(s->c, &s->domain, &s->scheme, &s->accumulators, s->run.initial_head, &fall));
  PetscCall(WarnOfFreeFall(s->comm, s->c, &s->op.volume, &fall));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteNetCdf(Swme s)
{
  PetscFunctionBegin;
  PetscCall(TimerBegin(&s->timers, TIMER_OUTPUT));
  CallOnRoot(s->comm, ExportNetCdf(&s->result, SwmeVersion()));
  PetscCall(TimerEnd(&s->timers, TIMER_OUTPUT));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool GoesOn(const Run *run)
{
  const Clock *clock = &run->s->stepper.clock;

  return clock->time < run->s->c->end_time && clock->steps < run->max_steps && run->s->run.status == RUN_STARTED;
}

/* The flow counts as moving while a term has something pending, so that what this sets off has the time to show. */
static PetscErrorCode StopIfAtRest(Swme s)
{
  Stepper *stepper = &s->stepper;
  bool     pending, at_rest = false;

  PetscFunctionBegin;
  if (!s->c->stop_at_rest) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ForcingFindPending(&s->forcing, stepper->clock.time, s->op.state->vec, &pending));
  if (pending) stepper->history.last_moving = stepper->clock.time;
  else PetscCall(StepperFindRest(stepper, &at_rest));
  if (at_rest) s->run.status = RUN_AT_REST;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Begin(Run *run)
{
  Swme s = run->s;

  PetscFunctionBegin;
  PetscCall(SolverView(s, NULL));
  PetscCall(TimerBegin(&s->timers, TIMER_OUTPUT));
  PetscCall(ResultWriteInputs(&s->result));
  PetscCall(ResultWriteIndex(&s->result));
  PetscCall(TimerEnd(&s->timers, TIMER_OUTPUT));
  if (s->result.snapshots == 0) PetscCall(WriteState(run));
  s->wall.interval   = s->c->checkpoints ? s->c->checkpoint_interval : INFINITY;
  s->wall.last_saved = MPI_Wtime();
  PetscCall(StopIfAtRest(s));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One step, and any snapshot at its end. The readings that are due come before a change of the tiles, which drops their
 * sample.
 */
static PetscErrorCode Step(Run *run, double target)
{
  Swme s = run->s;

  PetscFunctionBegin;
  PetscCall(ProbesRecord(&s->probes, s->result.directory));
  run->resumable = true;
  PetscCall(SolverFitTiles(s));
  run->resumable = false;
  if (HasProbes(&s->probes)) PetscCall(ProbesPrepare(&s->probes, StepperNextStep(&s->stepper, target)));
  PetscCall(SwmeStep(s, target));
  if (PathIsTracked(s->c, &s->forcing)) PetscCall(TrackRecord(&s->track, &s->op, s->stepper.clock.steps));
  PetscCall(StopIfAtRest(s));
  ProgressUpdate(&run->progress, &s->stepper.clock);
  if (s->stepper.clock.time < target) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(WriteState(run));
  PetscCall(ProbesWrite(&s->probes, s->result.directory, false));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool KeepsLastCheckpoint(Swme s)
{
  return s->c->checkpoints && !s->result.transient;
}

/* What is written only because the run ends comes after the checkpoint, so that a restart takes it back. */
static PetscErrorCode End(Run *run)
{
  Swme      s = run->s;
  PetscReal dt;

  PetscFunctionBegin;
  if (KeepsLastCheckpoint(s) || s->run.status == RUN_INTERRUPTED) PetscCall(SolverSave(s));
  if (s->run.status == RUN_INTERRUPTED) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(WriteState(run));
  PetscCall(ProbesWrite(&s->probes, s->result.directory, true));
  if (s->c->maps) PetscCall(WriteMaps(s, &s->run.summary));
  if (s->c->netcdf && !s->result.transient) PetscCall(WriteNetCdf(s));
  PetscCall(TSGetTimeStep(s->integrator.ts, &dt));
  PetscCall(StepperMonitor(&s->stepper, dt));
  PetscCall(TSViewFromOptions(s->integrator.ts, NULL, "-ts_view"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode March(Run *run)
{
  Swme           s       = run->s;
  const Stepper *stepper = &s->stepper;
  int            output  = (int)(stepper->clock.time / s->c->output_interval);
  double         target  = stepper->clock.time;

  PetscFunctionBegin;
  PetscCall(Begin(run));
  while (GoesOn(run)) {
    while (target <= stepper->clock.time) target = OutputTime(s->c, output++);
    PetscCall(Step(run, target));
    if (GoesOn(run) && stepper->statistics.stop) s->run.status = RUN_INTERRUPTED;
    if (GoesOn(run) && stepper->statistics.checkpoint) PetscCall(SolverSave(s));
  }
  PetscCall(End(run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The error, the extent and the maps are in the summary already, if the run has any. This adds the rest. */
static PetscErrorCode Summarise(Swme s, Summary *summary)
{
  PetscFunctionBegin;
  summary->c            = s->c;
  summary->version      = SwmeVersion();
  summary->simd         = s->op.instruction_set;
  summary->integrator   = s->integrator.type;
  summary->tableau      = s->integrator.tableau;
  summary->at_rest      = s->run.status == RUN_AT_REST;
  summary->interrupted  = s->run.status == RUN_INTERRUPTED;
  summary->ranks        = s->domain.ranks;
  summary->threads      = s->op.threads.count;
  summary->snapshots    = s->result.snapshots;
  summary->clock        = s->stepper.clock;
  summary->stages       = s->op.stages;
  summary->restarts     = s->run.restarts;
  summary->balance      = s->balance.counts;
  summary->tile_side    = s->ground.tiling.side;
  summary->ground_cells = TilingCells(&s->ground.tiling, s->ground.domain.patch.layout.owner);
  summary->stored_cells = TilingCells(&s->ground.tiling, s->domain.patch.layout.owner);
  summary->imbalance = summary->balance.mean_work > 0 ? summary->balance.most_work / summary->balance.mean_work : NAN;
  summary->volume    = &s->op.volume;
  summary->history   = &s->stepper.history;
  summary->nonhyperbolic_fraction = s->result.nonhyperbolic_fraction;
  TimersRead(&s->timers, summary->seconds);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, summary->seconds, REPORTED_TIMERS, MPI_DOUBLE, MPI_MAX, s->comm));
  PetscCall(GeometryVolume(&s->domain, s->op.state, 0, &summary->final_volume));
  for (GroundKind kind = 0; kind < GROUND_KINDS; kind++) {
    if (HasGround(&s->scheme, kind))
      PetscCall(GeometryVolume(&s->domain, s->op.state, GroundIndex(&s->scheme, kind), &summary->exchanged[kind]));
  }
  const Accumulators *kept = summary->extent.known && !summary->error ? &s->accumulators : NULL;
  PetscCall(ForcingReport(&s->forcing, &(Report){summary->of_terms, kept, s->result.directory}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteSummary(Swme s, Summary *summary)
{
  PetscFunctionBegin;
  PetscCall(NotesGather(s->comm, s->c->tree->notes));
  PetscCall(NotesList(s->c->tree->notes, false, &summary->notes));
  PetscCall(NotesList(s->c->tree->notes, true, &summary->warnings));
  PetscCall(ResultWriteIndex(&s->result));
  CallOnRoot(s->comm, WriteText(s->result.directory, SUMMARY_FILE, SummaryPrint, summary));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Saves what can be saved, and then raises the error that stopped the run, not one met on the way out. */
static PetscErrorCode Salvage(Run *run, PetscErrorCode code, const char *message)
{
  Swme s     = run->s;
  bool saved = false;

  PetscFunctionBegin;
  PetscCall(ArenaPrint(&s->result.arena, &s->run.summary.error, "%s", message));
  PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  if (run->resumable || (code == PETSC_ERR_NOT_CONVERGED && KeepsLastCheckpoint(s))) (void)SolverSave(s);
  if (code == PETSC_ERR_NOT_CONVERGED) saved = !WriteState(run);
  if (saved) (void)ProbesWrite(&s->probes, s->result.directory, true);
  if (!Summarise(s, &s->run.summary)) (void)WriteSummary(s, &s->run.summary);
  PetscCall(PetscPopErrorHandler());
  if (!saved) SETERRQ(s->comm, code, "%s", message);
  SETERRQ(s->comm, code, "%s. The last good state is %s/" SNAPSHOT_FILE, message, s->result.directory,
          s->result.snapshots - 1);
}

static PetscErrorCode RunToEnd(Swme s)
{
  const bool is_release = IsRelease(s->c, &s->forcing);
  Run        run        = {.s = s};
  Summary   *summary    = &s->run.summary;
  HeldError  held;

  PetscFunctionBegin;
  PetscCall(TSGetMaxSteps(s->integrator.ts, &run.max_steps));
  ProgressStart(&run.progress, IsRoot(s->comm) ? s->run.progress : PROGRESS_NONE, s->c, &s->stepper.clock);
  CallAndHold(s->comm, March(&run), &held);
  ProgressStop(&run.progress);
  if (held.code) PetscCall(Salvage(&run, held.code, held.message));
  PetscCall(Summarise(s, summary));
  if (s->run.status == RUN_INTERRUPTED) WallClockClearRequest();
  else
    PetscCall(WarnOfResult(s->comm, summary, is_release,
                           RegistryFindInput(&s->ground.registry, &s->c->bed)->found.voids,
                           s->stepper.statistics.momentum));
  if (summary->extent.known && s->c->friction.granular) PetscCall(CompareWithFreeFall(s));
  PetscCall(WriteSummary(s, summary));
  ProgressReport(&run.progress, summary, is_release || s->c->friction.granular, s->result.directory);
  LockRelease(&s->result.lock);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RunWithReport(Swme s)
{
  s->run.summary.of_terms   = json_object();
  const PetscErrorCode code = RunToEnd(s);
  json_decref(s->run.summary.of_terms);
  s->run.summary.of_terms = NULL;
  return code;
}

PetscErrorCode SwmeRun(Swme s)
{
  PetscFunctionBegin;
  PetscCheck(s->result.times && s->run.status == RUN_NOT_STARTED, s->comm, PETSC_ERR_ORDER,
             "call SwmeSetOutput() or SwmeRestart(), then SwmeRun() once");
  s->run.status = RUN_STARTED;
  CallInCLocale(RunWithReport(s));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SwmeSetOutput(Swme s, const char directory[], PetscBool overwrite)
{
  PetscFunctionBegin;
  PetscCheck(s->run.status == RUN_NOT_STARTED, s->comm, PETSC_ERR_ORDER, "this solver has already run");
  PetscCall(ResultClaim(&s->result, directory));
  CallOnRoot(s->comm, DirectoryClear(directory, overwrite));
  PetscCall(ResultMakeRoomForTimes(&s->result));
  PetscFunctionReturn(PETSC_SUCCESS);
}
