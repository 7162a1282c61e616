/* What the ranks learn of a step together, and what is kept of it. */
#include "solver/solver.h"

enum { MAXIMA = 4, SUMS = 1 };

/* m/s; below it a flow is rounding error. */
static const double STILL_SPEED = 1e-10;

/* A flow that is nearly at rest must stay so for this share of the time so far: it may be only turning round. */
static const double RESTING_SHARE = 0.1;

static void Combine(void *from, void *to, int *count, PETSC_UNUSED MPI_Datatype *type)
{
  const double *in  = from;
  double       *out = to;

  for (int k = 0; k < *count * (MAXIMA + SUMS); k++)
    out[k] = k % (MAXIMA + SUMS) < MAXIMA ? fmax(out[k], in[k]) : out[k] + in[k];
}

/* The one global reduction of a step */
PetscErrorCode SolverReduceSurvey(Swme s, Survey *survey)
{
  const Survey *local = &s->local_survey;
  double values[]    = {-local->min_depth, local->max_rate, local->max_acceleration, local->max_speed, local->momentum};
  const double start = MPI_Wtime();

  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, values, 1, s->survey_type, s->survey_op, s->comm));
  s->summary.seconds[SECONDS_EXCHANGE] += MPI_Wtime() - start;
  *survey = (Survey){.min_depth        = -values[0],
                     .max_rate         = values[1],
                     .max_acceleration = values[2],
                     .max_speed        = values[3],
                     .momentum         = values[4]};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolverCreateReduction(Swme s)
{
  PetscFunctionBegin;
  PetscCallMPI(MPI_Type_contiguous(MAXIMA + SUMS, MPI_DOUBLE, &s->survey_type));
  PetscCallMPI(MPI_Type_commit(&s->survey_type));
  PetscCallMPI(MPI_Op_create(Combine, 1, &s->survey_op));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode UpdatePeaks(Swme s)
{
  const Regions     *changed = s->skip_idle && s->summary.steps > 0 ? &s->activity.awake : &s->activity.all;
  Vec                cells;
  const PetscScalar *state;

  PetscFunctionBegin;
  PetscCall(SolverGetPart(s, PART_CELLS, &cells));
  PetscCall(VecGetArrayRead(cells, &state));
  PeaksUpdate(&s->peaks, &s->scheme, &s->domain.patch, changed, state, s->summary.time);
  PetscCall(VecRestoreArrayRead(cells, &state));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Of the state at s->summary.time */
PetscErrorCode SolverAdoptSurvey(Swme s, const Survey *survey)
{
  PetscFunctionBegin;
  s->survey            = *survey;
  s->summary.max_speed = fmax(s->summary.max_speed, survey->max_speed);
  s->summary.min_depth = fmin(s->summary.min_depth, survey->min_depth);
  s->peak_momentum     = fmax(s->peak_momentum, survey->momentum);
  if (survey->momentum >= s->c.rest_fraction * s->peak_momentum) s->last_moving = s->summary.time;
  if (s->peaks.h) PetscCall(UpdatePeaks(s));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolverSurveyInitialState(Swme s)
{
  Survey survey;

  PetscFunctionBegin;
  PetscCall(SolverLook(s, (Stage){.survey = true}));
  PetscCall(SolverReduceSurvey(s, &survey));
  s->summary.min_depth = INFINITY;
  PetscCall(SolverAdoptSurvey(s, &survey));
  PetscFunctionReturn(PETSC_SUCCESS);
}

bool SolverIsAtRest(Swme s)
{
  return s->summary.steps > 0 && !SolverDriveGoesOn(s) &&
         (s->survey.max_speed < STILL_SPEED || s->last_moving <= (1 - RESTING_SHARE) * s->summary.time);
}
