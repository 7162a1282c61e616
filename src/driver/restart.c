/* Saves and restores all that the rest of a run depends on. None of it depends on the ranks. */
#include "base/c_locale.h"
#include "compat/checkpoint_1.h"
#include "compat/padded_state.h"
#include "driver/solver.h"
#include "stored/cell_fields.h"

/* What is kept in other forms while the run goes on, as the first rank has it */
typedef struct {
  Manifest manifest;
  double   seconds[REPORTED_TIMERS], snapshot_seconds, checkpoint_seconds;
} Extras;

static void SerialiseStepper(Checkpoint *checkpoint, Stepper *stepper)
{
  CheckpointNumber(checkpoint, "time", &stepper->clock.time);
  CheckpointCount(checkpoint, "steps", &stepper->clock.steps);
  CheckpointCount(checkpoint, "rejected_steps", &stepper->clock.rejected_steps);
  CheckpointNumber(checkpoint, "rate", &stepper->statistics.extremes.max_rate);
  CheckpointNumber(checkpoint, "acceleration", &stepper->statistics.extremes.max_acceleration);
  CheckpointNumber(checkpoint, "speed", &stepper->statistics.extremes.max_speed);
  CheckpointNumber(checkpoint, "momentum", &stepper->statistics.momentum);
  CheckpointNumber(checkpoint, "max_speed", &stepper->history.max_speed);
  CheckpointNumber(checkpoint, "min_depth", &stepper->history.min_depth);
  CheckpointNumber(checkpoint, "peak_momentum", &stepper->history.peak_momentum);
  CheckpointNumber(checkpoint, "last_moving", &stepper->history.last_moving);
  CheckpointNumber(checkpoint, "longest_step", &stepper->history.longest_step);
}

static void SerialiseVolume(Checkpoint *checkpoint, VolumeBalance *volume)
{
  CheckpointNumber(checkpoint, "initial_volume", &volume->initial);
  for (int term = 0; term < VOLUME_TERMS; term++) {
    CheckpointNumber(checkpoint, VolumeTermNames[term], &volume->total[term]);
    CheckpointNumberOf(checkpoint, VolumeTermNames[term], "rounding", &volume->lost[term]);
  }
}

static void SerialiseBalance(Checkpoint *checkpoint, BalanceCounts *counts)
{
  CheckpointCount(checkpoint, "tile_changes", &counts->changes);
  CheckpointCount(checkpoint, "repartitions", &counts->repartitions);
  CheckpointNumber(checkpoint, "most_work", &counts->most_work);
  CheckpointNumber(checkpoint, "mean_work", &counts->mean_work);
  CheckpointNumber(checkpoint, "most_halo", &counts->most_halo);
  CheckpointNumber(checkpoint, "most_kept", &counts->most_kept);
  CheckpointNumber(checkpoint, "most_received", &counts->most_received);
  CheckpointNumber(checkpoint, "tiles_moved", &counts->moved);
  CheckpointNumber(checkpoint, "tiles_stored", &counts->stored);
}

static void SerialiseExtras(Checkpoint *checkpoint, Extras *extras)
{
  PetscInt64 snapshots = extras->manifest.snapshots;

  CheckpointCount(checkpoint, "snapshot_count", &snapshots);
  extras->manifest.snapshots = (int)snapshots;
  CheckpointNumber(checkpoint, "gauges_bytes", &extras->manifest.table_bytes[0]);
  CheckpointNumber(checkpoint, "sections_bytes", &extras->manifest.table_bytes[1]);
  for (int k = 0; k < REPORTED_TIMERS; k++)
    CheckpointNumberOf(checkpoint, "seconds", TimerNames[k], &extras->seconds[k]);
  CheckpointNumber(checkpoint, "seconds_snapshot", &extras->snapshot_seconds);
  CheckpointNumber(checkpoint, "seconds_checkpoint", &extras->checkpoint_seconds);
}

static void SerialiseNumbers(Swme s, Checkpoint *checkpoint, Extras *extras)
{
  SerialiseStepper(checkpoint, &s->stepper);
  SerialiseVolume(checkpoint, &s->op.volume);
  SerialiseExtras(checkpoint, extras);
  InputFilesSerialise(s->run.files, checkpoint);
  CheckpointCount(checkpoint, "stages", &s->op.stages);
  CheckpointCount(checkpoint, "restarts", &s->run.restarts);
  SerialiseBalance(checkpoint, &s->balance.counts);
  CheckpointNumber(checkpoint, "nonhyperbolic_fraction", &s->result.nonhyperbolic_fraction);
  CheckpointNumber(checkpoint, "last_reading", &s->probes.last_time);
}

static PetscErrorCode SerialiseWarnings(Checkpoint *checkpoint, Notes *notes)
{
  const Note *note = notes->first;

  PetscFunctionBegin;
  for (int k = 0;; k++) {
    char name[32], text[CHECKPOINT_TEXT] = "";

    if (!checkpoint->reading) {
      while (note && note->kind != WARNING_OF_RUN) note = note->next;
      if (!note) break;
      PetscCall(PetscStrncpy(text, note->text, sizeof text));
      note = note->next;
    }
    PetscCall(PetscSNPrintf(name, sizeof name, "warning_%d", k));
    CheckpointText(checkpoint, name, text);
    if (!*text) break;
    if (checkpoint->reading) PetscCall(NotesAdd(notes, WARNING_OF_RUN, "%s", text));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static CellFields FieldsOf(Swme s)
{
  return (CellFields){&s->ground, &s->domain, &s->registry, &s->scheme.components};
}

static PetscErrorCode SerialiseParts(Swme s, Checkpoint *checkpoint)
{
  const CellFields fields = FieldsOf(s);

  PetscFunctionBegin;
  PetscCall(CheckpointList(checkpoint, "snapshot_times", s->result.snapshots, s->result.times));
  PetscCall(SerialiseWarnings(checkpoint, s->c->tree->notes));
  PetscCall(TrackSerialise(&s->track, checkpoint));
  PetscCall(ForcingSerialise(&s->forcing, checkpoint));
  PetscCall(CellFieldsSerialise(&fields, checkpoint, s->stepper.clock.time));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* It takes in the whole ground, and so is kept. */
static PetscErrorCode Sign(Swme s, Signature *signature)
{
  PetscFunctionBegin;
  if (s->run.signature.fields == 0)
    PetscCall(SignatureCreate(s->c, &s->ground.domain, &s->ground.registry, &s->result.form, s->integrator.type,
                              s->run.initial_state, &s->run.signature));
  *signature = s->run.signature;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int StoredValues(const Registry *registry)
{
  int values = 0;

  for (int k = 0; k < registry->count; k++)
    values += registry->field[k].role == ROLE_PARAMETER ? 0 : registry->field[k].components;
  return values;
}

PetscErrorCode SolverSave(Swme s)
{
  const Destination to     = ResultDestination(&s->result);
  Extras            extras = {.manifest.snapshots = s->result.snapshots,
                              .snapshot_seconds   = s->wall.snapshot,
                              .checkpoint_seconds = s->wall.checkpoint};
  Checkpoint        checkpoint;
  Signature         signature;
  Storage           storage = {0};

  PetscFunctionBegin;
  PetscCall(TimerBegin(&s->timers, TIMER_OUTPUT));
  PetscCall(ProbesWrite(&s->probes, to.directory, false));
  CallOnRoot(s->comm, DirectorySync(to.directory, s->result.synced, &extras.manifest));
  TimersRead(&s->timers, extras.seconds);
  PetscCallMPI(MPI_Bcast(&extras, sizeof extras, MPI_BYTE, 0, s->comm));
  PetscCall(Sign(s, &signature));
  PetscCall(NotesGather(s->comm, s->c->tree->notes));
  PetscCall(CellsInChunks(&s->domain.patch.layout, &storage.cells));
  PetscCall(CheckpointCreate(&to, CHECKPOINT_FILE, storage, StoredValues(&s->registry), &checkpoint));
  SignatureSerialise(&signature, &checkpoint);
  LegacyWrite(&s->run.legacy, &checkpoint);
  SerialiseNumbers(s, &checkpoint, &extras);
  PetscCall(SerialiseParts(s, &checkpoint));
  PetscCall(CheckpointClose(&checkpoint));
  PetscCall(TimerEnd(&s->timers, TIMER_OUTPUT));
  s->result.synced   = s->result.snapshots;
  s->wall.last_saved = MPI_Wtime();
  s->wall.checkpoint = fmax(s->wall.checkpoint, s->timers.latest[TIMER_OUTPUT]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckSignature(Swme s, Checkpoint *checkpoint, const char **changed, bool *resampled)
{
  const char *file = checkpoint->file.path.final;
  Signature   ours, stored;

  PetscFunctionBegin;
  PetscCall(Sign(s, &ours));
  SignatureRead(&ours, checkpoint, &stored);
  CallTogether(s->comm, SignatureCompareTexts(&ours, &stored, file, changed));
  PetscCall(LegacyMigrateSignature(checkpoint, &s->domain, &s->scheme, &ours, &stored, resampled));
  CallTogether(s->comm, SignatureCompareFields(&ours, &stored, file));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* swme.h names the checkpoint only once the solver has been set up. So a run with rules of its own is set up again. */
static PetscErrorCode TakeOverLegacy(Swme s, Checkpoint *checkpoint)
{
  const bool had_cut_cells = s->domain.patch.volume_fraction;

  PetscFunctionBegin;
  if (!LegacyRead(checkpoint, s->c, &s->run.legacy)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolverReload(s));
  PetscCall(LegacyNote(&s->run.legacy, s->c, had_cut_cells));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode StoreTilesOf(Swme s, Checkpoint *checkpoint)
{
  const CellFields fields = FieldsOf(s);
  TileSet          used;

  PetscFunctionBegin;
  PetscCall(TileSetCreate(&s->ground.tiling, &s->ground.tiling.arena, &used));
  PetscCall(CellFieldsAddTiles(&fields, checkpoint, &used));
  PetscCall(SolverStoreOnly(s, &used));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Read(Swme s, const Destination *from, Checkpoint *checkpoint, Extras *extras,
                           const char **changed)
{
  bool resampled;

  PetscFunctionBegin;
  CallTogether(s->comm, CheckpointOpen(from, CHECKPOINT_FILE, checkpoint));
  CallTogether(s->comm, Format1Check(checkpoint));
  PetscCall(TakeOverLegacy(s, checkpoint));
  if (HasPaddedState(checkpoint)) PetscCall(SolverStoreGround(s)); /* its initial state may have lain anywhere */
  PetscCall(CheckSignature(s, checkpoint, changed, &resampled));
  PetscCall(StoreTilesOf(s, checkpoint));
  SerialiseNumbers(s, checkpoint, extras);
  PetscCheck(s->stepper.clock.time <= s->c->end_time, s->comm, PETSC_ERR_USER_INPUT,
             "%s: %s is already at t = %.10g s; choose a later end, or start again with --overwrite",
             NodeFind(NodeFind(s->c->tree, "time"), "end")->place, checkpoint->file.path.final, s->stepper.clock.time);
  s->result.snapshots = s->result.synced = extras->manifest.snapshots;
  PetscCall(ResultMakeRoomForTimes(&s->result));
  RegistryResetAccumulated(&s->registry, &s->domain.patch);
  PetscCall(SerialiseParts(s, checkpoint));
  if (resampled) PetscCall(LegacyRecoverInitialVolume(&s->domain, &s->scheme, s->op.state, &s->op.volume));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WarnOfLateMaps(MPI_Comm comm, Notes *notes, Registry *registry, double time)
{
  char late[MAX_MESSAGE] = "";

  for (const Map *map = Maps; map < Maps + MAPS; map++) {
    const size_t length = strlen(late);

    if (time > 0 && RegistryFind(registry, map->field)->since == time)
      (void)snprintf(late + length, sizeof late - length, "%s%s", length ? ", " : "", map->file);
  }
  if (!*late) return PETSC_SUCCESS;
  return NotesWarn(notes, comm, "the checkpoint was written without these maps, so they count only from t = %g s: %s",
                   time, late);
}

static PetscErrorCode Restore(Swme s, Manifest *manifest)
{
  const Destination from    = ResultDestination(&s->result);
  const Clock      *clock   = &s->stepper.clock;
  const char       *changed = NULL;
  Extras            extras  = {0};
  Checkpoint        checkpoint;

  PetscFunctionBegin;
  const PetscErrorCode code = Read(s, &from, &checkpoint, &extras, &changed);
  PetscCall(CheckpointClose(&checkpoint));
  PetscCall(code);
  if (changed)
    PetscCall(NotesWarn(s->c->tree->notes, s->comm, "the run goes on from t = %g s with other %s than it had so far",
                        clock->time, changed));
  PetscCall(InputFilesWarn(s->comm, s->run.files, clock->time));
  if (s->c->maps) PetscCall(WarnOfLateMaps(s->comm, s->c->tree->notes, &s->registry, clock->time));
  PetscCall(IntegratorSetClock(&s->integrator, clock));
  PetscCall(OperatorActivate(&s->op));
  PetscCall(SolverFitFirstTiles(s));
  PetscCall(OperatorAccumulate(&s->op, clock->time));
  memcpy(s->timers.seconds, extras.seconds, sizeof extras.seconds);
  s->wall.snapshot   = extras.snapshot_seconds;
  s->wall.checkpoint = extras.checkpoint_seconds;
  s->run.restarts++;
  if (s->c->gauge_interval > 0) s->probes.taken = (PetscInt64)(clock->time / s->c->gauge_interval);
  *manifest = extras.manifest;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What a run left before its first checkpoint is not worth keeping, but a whole result is. */
static PetscErrorCode StartAfresh(const char directory[])
{
  PetscFunctionBegin;
  CheckInput(!DirectoryIsFinished(directory),
             "%s holds a finished result but no checkpoint to continue from; replace it with --overwrite", directory);
  PetscCall(DirectoryClear(directory, true));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SwmeRestart(Swme s, const char directory[])
{
  Manifest manifest;
  bool     complete = true;

  PetscFunctionBegin;
  PetscCheck(s->stepper.clock.steps == 0 && s->run.status == RUN_NOT_STARTED, s->comm, PETSC_ERR_ORDER,
             "call SwmeRestart() before any step");
  PetscCall(ResultClaim(&s->result, directory));
  int found = IsRoot(s->comm) && DirectoryHas(directory, CHECKPOINT_FILE);
  PetscCallMPI(MPI_Bcast(&found, 1, MPI_INT, 0, s->comm));
  if (!found) {
    CallOnRoot(s->comm, StartAfresh(directory));
    PetscFunctionReturn(ResultMakeRoomForTimes(&s->result));
  }
  CallInCLocale(Restore(s, &manifest));
  CallOnRoot(s->comm, DirectoryRewind(directory, &manifest, &complete));
  if (!complete)
    PetscCall(NotesWarn(s->c->tree->notes, s->comm, "readings from before t = %g s are missing from the tables in %s",
                        s->stepper.clock.time, directory));
  PetscFunctionReturn(PETSC_SUCCESS);
}
