/* Rain of the intensity r(t), times a factor in each cell. The kernel adds it to every cell (kernel/sources/rain.h);
   this term follows it in time, and counts its volume. */
#include "forcing/term.h"
#include "io/table/units.h"
#include "scheme/cell.h"

typedef struct {
  const TermSetting *on;
  const Series      *intensity;
  double             area, largest; /* the integral of the factor over the domain, and its largest value */
  LinearFit          fit;           /* over the step */
} Term;

static PetscErrorCode Create(const TermSetting *setting, PETSC_UNUSED Registry *registry, void **data)
{
  Term *term;

  PetscFunctionBegin;
  if (!setting->c->rains) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ArenaAllocate(setting->arena, sizeof *term, &term));
  *term = (Term){.on = setting, .intensity = &setting->c->rain};
  *data = term;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddTiles(const void *data, const TileSet *set)
{
  const TermSetting *on = ((const Term *)data)->on;

  GroundAddWherePositive(on->ground, &on->c->parameter[PARAMETER_RAIN_FACTOR], set);
  return PETSC_SUCCESS;
}

static PetscErrorCode Update(void *data, PETSC_UNUSED const double initial_state[])
{
  Term         *term             = data;
  const Domain *domain           = term->on->domain;
  double        sum[EXACT_PARTS] = {0};

  PetscFunctionBegin;
  term->largest = 0;
  for (ptrdiff_t k = 0; k < PatchSize(&domain->patch); k++) {
    const double factor =
        domain->patch.kind[k] == CELL_INSIDE ? ParameterAt(&term->on->scheme->parameter[PARAMETER_RAIN_FACTOR], k) : 0;

    ExactAdd(factor * OpenShare(&domain->patch, k), sum);
    term->largest = fmax(term->largest, factor);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sum, EXACT_PARTS, MPI_DOUBLE, MPI_SUM, domain->comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &term->largest, 1, MPI_DOUBLE, MPI_MAX, domain->comm));
  term->area = ExactTotal(sum) * (domain->grid->spacing[0] * domain->grid->spacing[1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Plan(void *data, double time, double dt, PETSC_UNUSED const double state[])
{
  Term *term = data;

  return TermFitSeries(term->on->comm, term->intensity, time, dt, &term->fit);
}

static void BeginStage(void *data, Stage *stage, Reduction *reduction)
{
  const Term *term = data;

  stage->rain = MM_PER_HOUR * fmax(LinearFitAt(&term->fit, stage->flux_time), 0);
  if (stage->dt == 0) return;
  if (stage->rain > 0) ActivityMarkAll(stage->activity);
  if (IsRoot(term->on->comm)) ExactAdd(stage->rain * term->area, reduction->volume_rate[VOLUME_RAIN]);
}

static double AddedCelerity(void *data, double time, double dt)
{
  const Term *term = data;

  if (SeriesIsOverstepped(term->intensity, time, dt)) return INFINITY;
  return sqrt(term->on->scheme->gravity[2] * term->largest * MM_PER_HOUR * SeriesFit(term->intensity, time, dt).mean *
              dt);
}

static PetscErrorCode FindPending(void *data, double time, PETSC_UNUSED const double state[], bool *pending)
{
  *pending |= SeriesGoesOn(((Term *)data)->intensity, time);
  return PETSC_SUCCESS;
}

static PetscErrorCode View(void *data, PetscViewer viewer)
{
  const Term *term = data;
  const Case *c    = term->on->c;
  char        where[96];

  (void)snprintf(where, sizeof where, "%.6g mm in all, on %.6g %s",
                 SeriesMeanOfRun(term->intensity, c->end_time) * c->end_time / 3600, term->area, AreaUnit(&c->grid));
  return TermViewSeries(viewer, "rain", where, term->intensity, " mm/h", c->end_time);
}

const TermType Rain = {.phase          = PHASE_SOURCES,
                       .drives         = true,
                       .create         = Create,
                       .add_tiles      = AddTiles,
                       .update         = Update,
                       .plan           = Plan,
                       .begin_stage    = BeginStage,
                       .added_celerity = AddedCelerity,
                       .find_pending   = FindPending,
                       .view           = View};
