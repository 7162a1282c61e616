/* Saves and restores all that the rest of a run depends on. None of it depends on the ranks. */
#include "base/c_locale.h"
#include "driver/solver.h"
#include "mesh/frame.h"
#include "mesh/geometry.h"
#include "mesh/inputs.h"

/* What earlier versions lacked, and a run cannot take up midway. A checkpoint without these entries had none. */
typedef struct {
  PetscInt64 cut_cells, granular_stress, smooth_frame, default_in_gaps;
} Features;

/* What is kept in other forms while the run goes on, as the first rank has it */
typedef struct {
  Manifest manifest;
  double   seconds[REPORTED_TIMERS], snapshot_seconds, checkpoint_seconds;
} Extras;

static void TransferNamed(Checkpoint *checkpoint, const char *before, const char *after, double *value)
{
  char name[80];

  (void)PetscSNPrintf(name, sizeof name, "%s_%s", before, after);
  CheckpointNumber(checkpoint, name, value);
}

static void TransferStepper(Checkpoint *checkpoint, Stepper *stepper)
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

static void TransferVolume(Checkpoint *checkpoint, VolumeBalance *volume)
{
  CheckpointNumber(checkpoint, "initial_volume", &volume->initial);
  for (int term = 0; term < VOLUME_TERMS; term++) {
    CheckpointNumber(checkpoint, VolumeTermNames[term], &volume->total[term]);
    TransferNamed(checkpoint, VolumeTermNames[term], "rounding", &volume->lost[term]);
  }
}

static void TransferExtras(Checkpoint *checkpoint, Extras *extras)
{
  PetscInt64 snapshots = extras->manifest.snapshots;

  CheckpointCount(checkpoint, "snapshot_count", &snapshots);
  extras->manifest.snapshots = (int)snapshots;
  CheckpointNumber(checkpoint, "gauges_bytes", &extras->manifest.table_bytes[0]);
  CheckpointNumber(checkpoint, "sections_bytes", &extras->manifest.table_bytes[1]);
  for (int k = 0; k < REPORTED_TIMERS; k++) TransferNamed(checkpoint, "seconds", TimerNames[k], &extras->seconds[k]);
  CheckpointNumber(checkpoint, "seconds_snapshot", &extras->snapshot_seconds);
  CheckpointNumber(checkpoint, "seconds_checkpoint", &extras->checkpoint_seconds);
}

static void TransferFeatures(Checkpoint *checkpoint, Features *features)
{
  CheckpointCount(checkpoint, "cut_cells", &features->cut_cells);
  CheckpointCount(checkpoint, "granular_stress", &features->granular_stress);
  CheckpointCount(checkpoint, "smooth_frame", &features->smooth_frame);
  CheckpointCount(checkpoint, "default_in_gaps", &features->default_in_gaps);
}

static void TransferNumbers(Swme s, Checkpoint *checkpoint, Extras *extras)
{
  TransferStepper(checkpoint, &s->stepper);
  TransferVolume(checkpoint, &s->op.volume);
  TransferExtras(checkpoint, extras);
  InputFilesTransfer(s->run.files, checkpoint);
  CheckpointCount(checkpoint, "stages", &s->op.stages);
  CheckpointCount(checkpoint, "restarts", &s->run.restarts);
  CheckpointCount(checkpoint, "repartitions", &s->balance.repartitions);
  CheckpointNumber(checkpoint, "most_work", &s->balance.most_work);
  CheckpointNumber(checkpoint, "mean_work", &s->balance.mean_work);
  CheckpointNumber(checkpoint, "nonhyperbolic_fraction", &s->result.nonhyperbolic_fraction);
  CheckpointNumber(checkpoint, "last_reading", &s->probes.last_time);
}

static PetscErrorCode TransferWarnings(Checkpoint *checkpoint, Notes *notes)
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

/* An accumulated field that the checkpoint lacks keeps its initial value, and counts from the checkpoint's time. */
static PetscErrorCode TransferFields(Checkpoint *checkpoint, Registry *registry, double time)
{
  PetscFunctionBegin;
  for (CellField *field = registry->field; field < registry->field + registry->count; field++) {
    double *values;

    if (field->role == ROLE_PARAMETER) continue;
    if (field->role == ROLE_ACCUMULATED && CheckpointLacks(checkpoint, field->name)) {
      field->since = time;
      continue;
    }
    if (field->role == ROLE_ACCUMULATED) TransferNamed(checkpoint, "counted_from", field->name, &field->since);
    PetscCall(CellFieldGetArray(field, &values));
    const PetscErrorCode code = CheckpointField(checkpoint, field->name, field->components, values);
    PetscCall(CellFieldRestoreArray(field, &values));
    PetscCall(code);
  }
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
  const Destination to         = ResultDestination(&s->result);
  const Fingerprint initial[2] = {s->run.initial_state, s->run.initial_state};
  Extras            extras     = {.manifest.snapshots = s->result.snapshots,
                                  .snapshot_seconds   = s->wall.snapshot,
                                  .checkpoint_seconds = s->wall.checkpoint};
  Checkpoint        checkpoint;
  Identity          identity;

  PetscFunctionBegin;
  PetscCall(TimerBegin(&s->timers, TIMER_OUTPUT));
  PetscCall(ProbesWrite(&s->probes, to.directory, false));
  CallOnRoot(s->comm, DirectorySync(to.directory, s->result.synced, &extras.manifest));
  TimersRead(&s->timers, extras.seconds);
  PetscCallMPI(MPI_Bcast(&extras, sizeof extras, MPI_BYTE, 0, s->comm));
  PetscCall(IdentityCreate(&s->c, &s->domain, &s->registry, &s->result.form, s->integrator.type, initial, &identity));
  PetscCall(NotesGather(s->comm, s->c.tree->notes));
  PetscCall(CheckpointCreate(&to, CHECKPOINT_FILE, 0, StoredValues(&s->registry), &checkpoint));
  PetscCall(IdentityTransfer(&identity, &checkpoint, NULL, NULL));
  TransferNumbers(s, &checkpoint, &extras);
  TransferFeatures(&checkpoint, &(Features){s->c.cut_cells, s->c.friction.granular && s->c.shows_stress,
                                            !s->run.keeps_rough_frame, !s->run.keeps_gaps});
  PetscCall(CheckpointList(&checkpoint, "snapshot_times", s->result.snapshots, s->result.times));
  PetscCall(TransferWarnings(&checkpoint, s->c.tree->notes));
  PetscCall(TrackTransfer(&s->track, &checkpoint));
  PetscCall(ForcingTransfer(&s->forcing, &checkpoint));
  PetscCall(TransferFields(&checkpoint, &s->registry, s->stepper.clock.time));
  PetscCall(CheckpointClose(&checkpoint));
  PetscCall(TimerEnd(&s->timers, TIMER_OUTPUT));
  s->result.synced   = s->result.snapshots;
  s->wall.last_saved = MPI_Wtime();
  s->wall.checkpoint = fmax(s->wall.checkpoint, s->timers.latest[TIMER_OUTPUT]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A checkpoint of format 1 may be of a run that left a release's nodata out of its means, or whose surface was 0
   outside its polygons. It must still continue. */
static PetscErrorCode FingerprintAsInFormat1(Case *c, const Domain *domain, const Scheme *scheme, Fingerprint *print)
{
  double *state, released[2] = {0, 0};

  PetscFunctionBegin;
  if (c->water_is_surface ? c->water.kind != FIELD_POLYGONS : !c->water.resampled) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(BoxSize(&domain->box) * CaseStateSize(c), &state));
  c->water.as_in_format_1 = true;
  PetscErrorCode code     = SampleInitialState(c, domain, scheme, state, released);
  c->water.as_in_format_1 = false;
  if (!code) code = FingerprintOfCells(domain, CaseStateSize(c), state, print);
  PetscCall(PetscFree(state));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An earlier version did not store it, but its balance closed. */
static PetscErrorCode RecoverInitialVolume(Swme s)
{
  VolumeBalance *volume = &s->op.volume;

  PetscFunctionBegin;
  PetscCall(GeometryVolume(&s->domain, s->op.state, 0, &volume->initial));
  for (int term = 0; term < VOLUME_TERMS; term++)
    volume->initial -= (term == VOLUME_OUTFLOW ? -1 : 1) * volume->total[term];
  for (GroundKind kind = 0; kind < GROUND_KINDS; kind++) {
    double exchanged = 0;

    if (HasGround(&s->scheme, kind))
      PetscCall(GeometryVolume(&s->domain, s->op.state, SchemeMovingSize(&s->scheme) + GroundIndex(&s->scheme, kind),
                               &exchanged));
    volume->initial += kind == GROUND_ERODED ? -exchanged : exchanged;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Read(Swme s, const Identity *identity, const Destination *from, Checkpoint *checkpoint,
                           Extras *extras, const char **changed)
{
  bool resampled = false;

  PetscFunctionBegin;
  CallTogether(s->comm, CheckpointOpen(from, CHECKPOINT_FILE, checkpoint));
  CallTogether(s->comm, IdentityTransfer(identity, checkpoint, changed, &resampled));
  TransferNumbers(s, checkpoint, extras);
  PetscCheck(s->stepper.clock.time <= s->c.end_time, s->comm, PETSC_ERR_USER_INPUT,
             "%s: %s is already at t = %.10g s; choose a later end, or start again with --overwrite",
             NodeFind(NodeFind(s->c.tree, "time"), "end")->place, checkpoint->file.path.final, s->stepper.clock.time);
  s->result.snapshots = s->result.synced = extras->manifest.snapshots;
  PetscCall(ResultMakeRoomForTimes(&s->result));
  PetscCall(CheckpointList(checkpoint, "snapshot_times", s->result.snapshots, s->result.times));
  PetscCall(TransferWarnings(checkpoint, s->c.tree->notes));
  PetscCall(TrackTransfer(&s->track, checkpoint));
  PetscCall(ForcingTransfer(&s->forcing, checkpoint));
  RegistryResetAccumulated(&s->registry, &s->domain.patch);
  PetscCall(TransferFields(checkpoint, &s->registry, s->stepper.clock.time));
  if (resampled) PetscCall(RecoverInitialVolume(s));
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

static PetscErrorCode ReadFeatures(MPI_Comm comm, const Destination *from, Checkpoint *checkpoint, Features *features)
{
  PetscFunctionBegin;
  CallTogether(comm, CheckpointOpen(from, CHECKPOINT_FILE, checkpoint));
  TransferFeatures(checkpoint, features);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Keeps the default of each map of classes out of its gaps, and tells whether there is such a map. */
static bool LeaveGaps(Case *c, const Registry *registry)
{
  Field *const others[] = {
      &c->bed, &c->solid, &c->water, c->velocity, c->velocity + 1, c->initial_turbulence, c->initial_turbulence + 1};
  const int count = PETSC_STATIC_ARRAY_LENGTH(others);
  bool      found = false;

  for (int k = 0; k < count + registry->count; k++) {
    Field *field = k < count ? others[k] : registry->field[k - count].input;

    found |= field && field->classes.fills_gaps;
    if (field) field->classes.fills_gaps = false;
  }
  return found;
}

/* A run goes on with the features that it began with. Its input has been reviewed already. */
static PetscErrorCode KeepFeatures(Swme s)
{
  const Destination from = ResultDestination(&s->result);
  Case             *c    = &s->c;
  Checkpoint        checkpoint;
  Features          had = {0};

  PetscFunctionBegin;
  const PetscErrorCode code = ReadFeatures(s->comm, &from, &checkpoint, &had);
  PetscCall(CheckpointClose(&checkpoint));
  PetscCall(code);
  const bool staircases = c->cut_cells && !had.cut_cells, no_stress = c->friction.granular && !had.granular_stress;
  s->run.keeps_rough_frame = SmoothsFrame(c) && !had.smooth_frame;
  s->run.keeps_gaps        = !had.default_in_gaps && LeaveGaps(c, &s->registry);
  if (!staircases && !no_stress && !s->run.keeps_rough_frame && !s->run.keeps_gaps) PetscFunctionReturn(PETSC_SUCCESS);
  const bool  differs = staircases && s->domain.patch.open_share;
  const Notes notes   = *c->tree->notes;
  c->cut_cells &= !staircases;
  c->shows_stress &= !no_stress;
  c->tree->notes->first = NULL;
  PetscCall(SolverTearDown(s));
  PetscCall(SolverSetUp(s));
  *c->tree->notes = notes;
  if (s->run.keeps_gaps)
    PetscCall(NotesAdd(c->tree->notes, NOTE,
                       "%s: this run began without the 'default' in any gaps of its maps of classes, and goes on so",
                       c->file));
  if (differs)
    PetscCall(NotesAdd(c->tree->notes, NOTE,
                       "%s: this run began with walls that follow the faces of the cells, and keeps them",
                       c->solid.place));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Restore(Swme s, Manifest *manifest)
{
  const Destination from       = ResultDestination(&s->result);
  const Clock      *clock      = &s->stepper.clock;
  Fingerprint       initial[2] = {s->run.initial_state, s->run.initial_state};
  const char       *changed    = NULL;
  Extras            extras     = {0};
  Checkpoint        checkpoint;
  Identity          identity;

  PetscFunctionBegin;
  PetscCall(FingerprintAsInFormat1(&s->c, &s->domain, &s->scheme, &initial[1]));
  PetscCall(IdentityCreate(&s->c, &s->domain, &s->registry, &s->result.form, s->integrator.type, initial, &identity));
  const PetscErrorCode code = Read(s, &identity, &from, &checkpoint, &extras, &changed);
  PetscCall(CheckpointClose(&checkpoint));
  PetscCall(code);
  if (changed)
    PetscCall(NotesWarn(s->c.tree->notes, s->comm, "the run goes on from t = %g s with other %s than it had so far",
                        clock->time, changed));
  PetscCall(InputFilesWarn(s->comm, s->run.files, clock->time));
  if (s->c.maps) PetscCall(WarnOfLateMaps(s->comm, s->c.tree->notes, &s->registry, clock->time));
  PetscCall(IntegratorSetClock(&s->integrator, clock));
  PetscCall(OperatorActivate(&s->op));
  PetscCall(OperatorAccumulate(&s->op, clock->time));
  memcpy(s->timers.seconds, extras.seconds, sizeof extras.seconds);
  s->wall.snapshot   = extras.snapshot_seconds;
  s->wall.checkpoint = extras.checkpoint_seconds;
  s->run.restarts++;
  if (s->c.gauge_interval > 0) s->probes.taken = (PetscInt64)(clock->time / s->c.gauge_interval);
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
  CallInCLocale(KeepFeatures(s));
  CallInCLocale(Restore(s, &manifest));
  CallOnRoot(s->comm, DirectoryRewind(directory, &manifest, &complete));
  if (!complete)
    PetscCall(NotesWarn(s->c.tree->notes, s->comm, "readings from before t = %g s are missing from the tables in %s",
                        s->stepper.clock.time, directory));
  PetscFunctionReturn(PETSC_SUCCESS);
}
