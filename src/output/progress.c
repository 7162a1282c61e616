#include "output/progress.h"

#include <unistd.h>

#include "output/directory.h"
#include "time/wall_clock.h"

/* A set-up that is shorter, in seconds, shows nothing, and leaves a request to stop to the first step. */
static const double LONG_SET_UP = 2;

const char *const ProgressModes[] = {"live", "plain", "none", NULL};

/* Open MPI gives its ranks a terminal even when its own output goes to a file, so ask about the launcher's. */
ProgressMode ProgressDefault(void)
{
  char link[64], target[16] = "";

  if (!isatty(STDOUT_FILENO)) return PROGRESS_PLAIN;
  if (isatty(STDERR_FILENO)) return PROGRESS_LIVE;
  (void)snprintf(link, sizeof link, "/proc/%ld/fd/1", (long)getppid());
  return readlink(link, target, sizeof target - 1) > 0 && strstr(target, "/dev/pts/") ? PROGRESS_LIVE : PROGRESS_PLAIN;
}

void ProgressStart(Progress *progress, ProgressMode mode, const Case *c, const Clock *clock)
{
  const double now = MPI_Wtime();

  *progress = (Progress){mode, c->end_time, (double)c->grid.cells[0] * c->grid.cells[1], now, false, now, *clock, NULL};
}

/* A log gets its first line at once, and then ever fewer: one in 2 seconds at first, one in 5 minutes at last. */
static bool IsDue(const Progress *progress, bool last, double now)
{
  if (progress->mode == PROGRESS_NONE) return false;
  if (!progress->drawn || last) return true;
  return now - progress->shown >=
         (progress->mode == PROGRESS_LIVE ? 0.2 : fmin(fmax(0.1 * (now - progress->started), 2), 300));
}

void ProgressUpdate(Progress *progress, const Clock *clock)
{
  const double now = MPI_Wtime(), elapsed = now - progress->shown;

  if (!IsDue(progress, clock->time == progress->end_time, now)) return;
  const double steps = (double)(clock->steps - progress->clock.steps), advance = clock->time - progress->clock.time;
  const double rate = steps * progress->cells / elapsed;
  const long   left = lround(fmin((progress->end_time - clock->time) / advance * elapsed, 1e9));
  const bool   live = progress->mode == PROGRESS_LIVE;

  printf("%s%3.0f%%  t = %-9.5g step %-6" PetscInt64_FMT " dt %-8.3g %7.3g Mcells/s  %ld:%02ld:%02ld remaining%s",
         live ? "\r" : "", floor(100 * clock->time / progress->end_time), clock->time, clock->steps, advance / steps,
         rate / 1e6, left / 3600, left / 60 % 60, left % 60, live ? "\033[K" : "\n");
  (void)fflush(stdout);
  progress->drawn = true;
  progress->shown = now;
  progress->clock = *clock;
}

PetscErrorCode ProgressPoll(void *context)
{
  Progress    *progress = context;
  const double now = MPI_Wtime(), elapsed = now - progress->started;

  PetscFunctionBegin;
  if (elapsed < LONG_SET_UP) PetscFunctionReturn(PETSC_SUCCESS);
  if (IsDue(progress, false, now)) {
    printf(progress->mode == PROGRESS_LIVE ? "\rset-up      %s, after %.0f s\033[K" : "set-up      %s, after %.0f s\n",
           progress->task, elapsed);
    (void)fflush(stdout);
    progress->drawn = true;
    progress->shown = now;
  }
  PetscCheck(!WallClockIsRequested(), PETSC_COMM_SELF, PETSC_ERR_SIG,
             "a signal stopped the set-up, and nothing has been written; go on with --restart");
  PetscFunctionReturn(PETSC_SUCCESS);
}

void ProgressStop(Progress *progress)
{
  if (progress->mode == PROGRESS_LIVE && progress->drawn) printf("\n");
  (void)fflush(stdout);
}

static void ReportVolume(const Summary *summary)
{
  const double *total = summary->volume->total;
  const struct {
    const char *name;
    double      volume;
  } others[]     = {{"released", total[VOLUME_RELEASED]},
                    {"entrained", summary->exchanged[GROUND_ERODED]},
                    {"detrained", summary->exchanged[GROUND_DETRAINED]},
                    {"of rain", total[VOLUME_RAIN]},
                    {"infiltrated", summary->exchanged[GROUND_INFILTRATED]}};
  char text[192] = "";

  for (size_t k = 0, length = 0; k < PETSC_STATIC_ARRAY_LENGTH(others); k++, length = strlen(text)) {
    if (others[k].volume > 0)
      (void)snprintf(text + length, sizeof text - length, "%.6g %s, ", others[k].volume, others[k].name);
  }
  if (*text || total[VOLUME_INFLOW] > 0 || total[VOLUME_OUTFLOW] > 0)
    printf("volume      %.6g at first, %s%.6g in, %.6g out, %.6g %s now\n", summary->volume->initial, text,
           total[VOLUME_INFLOW], total[VOLUME_OUTFLOW], summary->final_volume, VolumeUnit(&summary->c->grid));
}

void ProgressReport(const Progress *progress, const Summary *summary, bool runs_out, const char *directory)
{
  const Extent *extent = &summary->extent;

  if (progress->mode == PROGRESS_NONE) return;
  printf("%-11s t = %g s after %" PetscInt64_FMT " steps and %.3g s; top speed %.4g m/s\n",
         summary->interrupted ? "interrupted"
         : summary->at_rest   ? "at rest"
                              : "finished",
         summary->clock.time, summary->clock.steps, summary->seconds[TIMER_TOTAL],
         extent->peak_speed > 0 ? extent->peak_speed : summary->history->max_speed);
  if (runs_out && extent->known && isfinite(extent->longest.length))
    printf("run-out     %.5g m, down to %.6g m; %.6g %s saw a depth of %g m or more\n", extent->longest.length,
           extent->lowest + 0.0, extent->area, AreaUnit(&summary->c->grid), extent->flow_depth);
  if (runs_out && extent->runout_count > 1)
    printf("            that is the longest of %d, which " SUMMARY_FILE " lists\n", extent->runout_count);
  if (summary->path.known && isfinite(summary->path.angle))
    printf("path        %.5g m along %s, at an angle of %.3g degrees\n", summary->path.end - summary->path.start,
           summary->path.given ? "the line" : "the track of the centre of mass", summary->path.angle);
  ReportVolume(summary);
  if (summary->ranks * summary->threads > 1 && !isnan(summary->imbalance))
    printf("imbalance   the busiest %s had %.3g times the mean work; %" PetscInt64_FMT " repartitions\n",
           summary->threads > 1 ? "thread" : "rank", summary->imbalance, summary->balance.repartitions);
  if (summary->interrupted) printf("checkpoint  %s/" CHECKPOINT_FILE "; go on with --restart\n", directory);
  printf("result      %s/" XDMF_FILE " opens in ParaView, with an Xdmf3 reader\n", directory);
  (void)fflush(stdout);
}
