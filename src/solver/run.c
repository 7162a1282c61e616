/* A whole run: from one output time to the next, with everything that gets written. */
#include "case/yaml_io.h"
#include "output/directory.h"
#include "output/geotiff.h"
#include "output/snapshot.h"
#include "output/xdmf.h"
#include "solver/solver.h"

typedef struct {
  Swme     s;
  double  *times;   /* of the snapshots so far */
  double   indexed; /* the wall-clock time at which they were last listed for ParaView */
  PetscInt max_steps;
  Progress progress;
} Run;

static Layout LayoutOf(Swme s)
{
  return (Layout){s->comm, s->directory, &s->c.grid, &s->domain.box};
}

static PetscErrorCode PrintCase(FILE *file, const void *tree)
{
  (void)fputs(CASE_AS_RUN_HEADER, file);
  return YamlWrite(tree, file);
}

PetscErrorCode SwmeSetOutput(Swme s, const char directory[], PetscBool overwrite)
{
  PetscFunctionBegin;
  CallOnRoot(s->comm, DirectoryPrepare(directory, overwrite));
  PetscCall(ArenaPrint(&s->arena, &s->directory, "%s", directory));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The index is rewritten whole, so not more than once a second. */
static PetscErrorCode WriteIndex(Run *run, bool final)
{
  Swme            s      = run->s;
  const Fields    fields = FieldsOf(&s->scheme);
  const Snapshots series = {&s->c.grid, &fields, s->summary.snapshots, run->times};

  PetscFunctionBegin;
  if (!final && series.count > 1 && MPI_Wtime() - run->indexed < 1) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(WriteText(s->directory, XDMF_FILE, XdmfPrint, &series));
  run->indexed = MPI_Wtime();
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Does nothing if this state has been written already. */
static PetscErrorCode WriteState(Run *run)
{
  Swme               s      = run->s;
  const int          count  = s->summary.snapshots;
  const Layout       layout = LayoutOf(s);
  const double       start  = MPI_Wtime();
  Vec                cells;
  const PetscScalar *state;
  double             nonhyperbolic = NAN;

  PetscFunctionBegin;
  if (count > 0 && run->times[count - 1] == s->summary.time) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscLogEventBegin(s->events.output, 0, 0, 0, 0));
  if (count == 0) CallOnRoot(s->comm, WriteText(s->directory, CASE_FILE, PrintCase, s->c.tree));
  if (count == 0) PetscCall(TerrainWrite(&layout, &s->scheme, s->domain.patch.bed));
  PetscCall(SolverGetPart(s, PART_CELLS, &cells));
  PetscCall(VecGetArrayRead(cells, &state));
  PetscCall(SnapshotWrite(&layout, count, s->summary.time, &s->scheme, state, &nonhyperbolic));
  PetscCall(VecRestoreArrayRead(cells, &state));
  run->times[s->summary.snapshots++] = s->summary.time;
  if (nonhyperbolic > 0 && !(s->summary.nonhyperbolic_fraction > 0)) {
    ProgressStop(&run->progress);
    SolverWarnOfComplexSpeeds(s, nonhyperbolic);
  }
  s->summary.nonhyperbolic_fraction = fmax(s->summary.nonhyperbolic_fraction, nonhyperbolic);
  CallOnRoot(s->comm, WriteIndex(run, false));
  PetscCall(PetscLogEventEnd(s->events.output, 0, 0, 0, 0));
  s->summary.seconds[SECONDS_OUTPUT] += MPI_Wtime() - start;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double OutputTime(const Case *c, int k)
{
  const double time = RoundMultiple(k, c->output_interval);

  return time < c->end_time * (1 - 1e-12) ? time : c->end_time;
}

static PetscErrorCode WriteMaps(Swme s)
{
  const Layout       layout = LayoutOf(s);
  const double       start  = MPI_Wtime();
  Vec                cells;
  const PetscScalar *state;
  double            *values;

  PetscFunctionBegin;
  if (!s->c.maps) PetscFunctionReturn(PETSC_SUCCESS);
  s->summary.reach.flow_depth = s->c.flow_depth;
  PetscCall(ReachMeasure(&layout, s->domain.patch.bed, s->peaks.arrival, &s->summary.reach));
  PetscCall(ArenaAllocate(&s->arena, (size_t)BoxSize(layout.box) * sizeof *values, &values));
  PetscCall(SolverGetPart(s, PART_CELLS, &cells));
  for (int map = 0; map < MAPS && GeoTiffAvailable(); map++) {
    PetscCall(VecGetArrayRead(cells, &state));
    PeaksMap(&s->peaks, (Map)map, &s->scheme, &s->domain.patch, state, values);
    PetscCall(VecRestoreArrayRead(cells, &state));
    PetscCall(GeoTiffWrite(&layout, MapFiles[map], values));
  }
  s->summary.seconds[SECONDS_OUTPUT] += MPI_Wtime() - start;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool GoesOn(const Run *run, double target)
{
  const Summary *summary = &run->s->summary;

  return summary->time < target && summary->steps < run->max_steps && !summary->at_rest;
}

static PetscErrorCode March(Run *run)
{
  Swme           s       = run->s;
  const Summary *summary = &s->summary;
  PetscReal      dt;

  PetscFunctionBegin;
  PetscCall(WriteState(run));
  for (int k = 1; GoesOn(run, s->c.end_time); k++) {
    const double target = OutputTime(&s->c, k);

    while (GoesOn(run, target)) {
      PetscCall(SolverObserve(s, target));
      PetscCall(SwmeStep(s, target));
      s->summary.at_rest = s->c.stop_at_rest && SolverIsAtRest(s);
      ProgressUpdate(&run->progress, summary);
    }
    PetscCall(WriteState(run));
    PetscCall(SolverWriteReadings(s, false));
  }
  PetscCall(SolverWriteReadings(s, true));
  PetscCall(WriteMaps(s));
  PetscCall(TSGetTimeStep(s->ts, &dt));
  PetscCall(SolverMonitor(s, dt));
  PetscCall(TSViewFromOptions(s->ts, NULL, "-ts_view"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteSummary(Run *run)
{
  Swme     s       = run->s;
  Summary *summary = &s->summary;

  PetscFunctionBegin;
  summary->volume[VOLUME_INFLOW]  = (double)s->crossed[CROSSED_IN];
  summary->volume[VOLUME_OUTFLOW] = (double)s->crossed[CROSSED_OUT];
  summary->seconds[SECONDS_TOTAL] = MPI_Wtime() - s->started;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &summary->volume[VOLUME_INFLOW], 2, MPI_DOUBLE, MPI_SUM, s->comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, summary->seconds, SECONDS_KINDS, MPI_DOUBLE, MPI_MAX, s->comm));
  PetscCall(SolverVolume(s, &summary->volume[VOLUME_FINAL]));
  if (summary->snapshots > 0) CallOnRoot(s->comm, WriteIndex(run, true));
  CallOnRoot(s->comm, WriteText(s->directory, SUMMARY_FILE, SummaryPrint, summary));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Saves what can be saved, and then raises the error that stopped the run, not one met on the way out. */
static PetscErrorCode Salvage(Run *run, PetscErrorCode code, const char *message)
{
  Swme s     = run->s;
  bool saved = false;

  PetscFunctionBegin;
  PetscCall(ArenaPrint(&s->arena, &s->summary.error, "%s", message));
  PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  if (code == PETSC_ERR_NOT_CONVERGED) saved = !WriteState(run);
  if (saved) (void)SolverWriteReadings(s, true);
  (void)WriteSummary(run);
  PetscCall(PetscPopErrorHandler());
  if (!saved) SETERRQ(s->comm, code, "%s", message);
  SETERRQ(s->comm, code, "%s. The last good state is %s/" SNAPSHOT_FILE, message, s->directory,
          s->summary.snapshots - 1);
}

PetscErrorCode SwmeRun(Swme s)
{
  const size_t most = (size_t)(s->c.end_time / s->c.output_interval) + 3;
  Run          run  = {.s = s};
  HeldError    held;

  PetscFunctionBegin;
  PetscCheck(s->directory && s->summary.snapshots == 0, s->comm, PETSC_ERR_ORDER,
             "call SwmeSetOutput(), then SwmeRun() once");
  PetscCall(ArenaAllocate(&s->arena, most * sizeof *run.times, &run.times));
  PetscCall(TSGetMaxSteps(s->ts, &run.max_steps));
  ProgressStart(&run.progress, IsRoot(s->comm) ? s->progress : PROGRESS_NONE, &s->summary, s->c.end_time);
  PetscCall(ErrorHold(&held));
  const PetscErrorCode code = March(&run);
  PetscCall(PetscPopErrorHandler());
  ProgressStop(&run.progress);
  if (code && !ErrorIsCollective(held.comm, s->comm)) SETERRQ(PETSC_COMM_SELF, code, "%s", held.message);
  if (code) PetscCall(Salvage(&run, code, held.message));
  PetscCall(WriteSummary(&run));
  ProgressReport(&run.progress, &s->summary, SolverIsRelease(s), s->directory);
  SolverWarnOfResult(s);
  PetscFunctionReturn(PETSC_SUCCESS);
}
