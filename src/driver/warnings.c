#include "driver/warnings.h"

#include "diagnostics/quantity.h"
#include "monitors/channels.h"
#include "time/threads.h"

/* A loss below this share of the released volume hardly changes the maps. */
static const double NOTABLE_LOSS = 1e-3;

/* The MeasureNarrowness() of a channel about ten cells wide, which loses up to a tenth of its discharge */
static const double NARROW_CHANNELS = 0.25;

bool IsRelease(const Case *c, const Forcing *forcing)
{
  return !forcing->drives && (c->friction.granular || c->terrain || c->water.kind == FIELD_POLYGONS);
}

PetscErrorCode WarnOfComplexSpeeds(MPI_Comm comm, const Case *c, double time, double share)
{
  return NotesWarn(
      c->tree->notes, comm,
      "at t = %g s complex wave speeds make short waves grow faster than they are damped in %.3g%% of the wet cells "
      "(see the field " NONHYPERBOLIC
      "). The equations are ill-posed there, and a finer grid may make the result worse. To avoid that, use %s--set "
      "model.variant=hyperbolic",
      time, 100 * share, c->model.type == MODEL_CONSTRAINED ? "--set model.type=moments " : "");
}

/* The notes outlast a restart, and so tell whether this has been said. */
PetscErrorCode WarnOfNarrowChannels(const Case *c, Domain *domain, const Scheme *scheme, double time, Vec state)
{
  static const char start[] = "the channels are too narrow for the cells";
  double            narrowness;

  PetscFunctionBegin;
  for (const Note *note = c->tree->notes->first; note; note = note->next) {
    if (!strncmp(note->text, start, strlen(start))) PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(MeasureNarrowness(domain, scheme, state, &narrowness));
  if (narrowness > NARROW_CHANNELS)
    PetscCall(NotesWarn(
        c->tree->notes, domain->comm,
        "%s: at t = %g s the depth changes by %.0f%% from cell to cell across the flow, so they may carry too "
        "little and run too high. Use grid.subgrid: true, or smaller cells",
        start, time, 100 * narrowness));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode WarnOfResult(MPI_Comm comm, const Summary *summary, bool is_release, int voids, double momentum)
{
  const Case  *c     = summary->c;
  Notes       *notes = c->tree->notes;
  const double peak = summary->history->peak_momentum, initial = summary->volume->initial +
                                                                 summary->volume->total[VOLUME_RELEASED] +
                                                                 summary->exchanged[GROUND_ERODED];
  const double *volume = summary->volume->total, lost = volume[VOLUME_OUTFLOW] - volume[VOLUME_INFLOW];

  PetscFunctionBegin;
  if (is_release && lost > NOTABLE_LOSS * initial)
    PetscCall(NotesWarn(
        notes, comm, "%.3g%% of the released volume left the domain, so the maps and the run-out are cut short; %s",
        100 * lost / initial,
        voids > 0 && c->nodata == BOUNDARY_OPEN
            ? "if it fell into a void of the bed, close that with 'fill', and if it left by an edge, extend the grid"
            : "extend the grid"));
  if (summary->path.overrun)
    PetscCall(NotesWarn(
        notes, comm,
        "the flow went beyond the end of output.path, so the run-out along it is cut short; extend the line"));
  if (c->stop_at_rest && !summary->at_rest && summary->clock.time > 0)
    PetscCall(
        NotesWarn(notes, comm, "the flow is not at rest at t = %g s: it has %.3g%% of its peak momentum%s",
                  summary->clock.time, peak > 0 ? 100 * momentum / peak : 0,
                  momentum <= c->rest_fraction * peak
                      ? ", but a part of it has not yet stopped for long, or water still enters, leaves or is moved"
                      : ""));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode WarnOfFreeFall(MPI_Comm comm, const Case *c, const VolumeBalance *volume, const FreeFall *fall)
{
  const bool fed   = volume->total[VOLUME_INFLOW] > NOTABLE_LOSS * (volume->initial + volume->total[VOLUME_RELEASED]);
  char       y[48] = "";

  if (fed || fall->peak_speed == 0) return PETSC_SUCCESS;
  if (c->grid.dimensions == 2) (void)snprintf(y, sizeof y, ", y = %.10g", fall->at[1]);
  return NotesWarn(c->tree->notes, comm,
                   "the flow reached %.3g m/s at x = %.10g%s, but free fall gives only %.3g m/s: the grid does not "
                   "resolve the bed there, and the maps of speed and pressure are too high; use smaller cells, or "
                   "smooth the bed",
                   fall->peak_speed, fall->at[0], y, fall->speed);
}

PetscErrorCode WarnOfSharedCores(MPI_Comm comm, int threads)
{
  int cores = ThreadsCores();

  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &cores, 1, MPI_INT, MPI_MIN, comm));
  if (cores < threads)
    Warn(comm,
         "--threads: a rank has %d threads but may use only %d core%s; give it more with mpirun --map-by slot:PE=%d or "
         "srun --cpus-per-task=%d, or use fewer threads",
         threads, cores, cores > 1 ? "s" : "", threads, threads);
  PetscFunctionReturn(PETSC_SUCCESS);
}
