/* Sources: a discharge Q(t) wells up over an area with the weights w, and brings no momentum:

     V dh/dt = Q w / (dx dy sum w).  */
#include "forcing/cell_list.h"
#include "forcing/term.h"
#include "scheme/cell.h"

typedef struct {
  ptrdiff_t cell; /* of the patch */
  int       source;
  double    rise; /* of h, for each unit of the source's volume */
} SourceCell;

typedef struct {
  double    highest_rise; /* of any cell, for a unit of volume */
  LinearFit fit;          /* over the step */
  double    discharge;    /* at the stage */
} SourceState;

typedef struct {
  const TermSetting *on;
  SourceState       *source;
  SourceCell        *cells; /* of all sources, in the order of the patch */
  ptrdiff_t          cell_count;
} Term;

static PetscErrorCode Create(const TermSetting *setting, PETSC_UNUSED Registry *registry, void **data)
{
  Term *term;

  PetscFunctionBegin;
  if (setting->c->source_count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ArenaAllocate(setting->arena, sizeof *term, &term));
  PetscCall(ArenaAllocate(setting->arena, (size_t)setting->c->source_count * sizeof *term->source, &term->source));
  term->on = setting;
  *data    = term;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(void *data)
{
  return PetscFree(((Term *)data)->cells);
}

/* Turns the weights into the rise of each cell for a unit of volume. */
static PetscErrorCode Normalise(const Domain *domain, const Source *source, double weight[], double *highest_rise)
{
  const ptrdiff_t size    = BoxSize(&domain->box);
  double          largest = 0, all[EXACT_PARTS] = {0};

  PetscFunctionBegin;
  for (ptrdiff_t k = 0; k < size; k++) {
    weight[k] = domain->patch.kind[k] == CELL_INSIDE ? weight[k] * OpenShare(&domain->patch, k) : 0;
    largest   = fmax(largest, weight[k]);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &largest, 1, MPI_DOUBLE, MPI_MAX, domain->comm));
  PetscCheck(largest > 0, domain->comm, PETSC_ERR_USER_INPUT, "%s: this area covers no cell of the domain",
             source->area.place);
  for (ptrdiff_t k = 0; k < size; k++) {
    if (weight[k] > 0) ExactAdd(weight[k] / largest, all);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, all, EXACT_PARTS, MPI_DOUBLE, MPI_SUM, domain->comm));
  *highest_rise = 1 / (ExactTotal(all) * (domain->grid->spacing[0] * domain->grid->spacing[1]));
  for (ptrdiff_t k = 0; k < size; k++) weight[k] = weight[k] / largest * *highest_rise / CellVolume(&domain->patch, k);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Merges the cells of one more source into the list, from the back. */
static PetscErrorCode AddCells(Term *term, int source, ptrdiff_t size, const double rise[])
{
  ptrdiff_t old = term->cell_count, count = old;

  PetscFunctionBegin;
  for (ptrdiff_t k = 0; k < size; k++) count += rise[k] > 0;
  PetscCall(PetscRealloc((size_t)(count + 1) * sizeof *term->cells, &term->cells));
  term->cell_count = count;
  for (ptrdiff_t k = size - 1; k >= 0; k--) {
    if (rise[k] > 0) term->cells[--count] = (SourceCell){k, source, rise[k]};
    while (old > 0 && term->cells[old - 1].cell == k) term->cells[--count] = term->cells[--old];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Sample(Term *term, double weight[])
{
  const Domain *domain = term->on->domain;

  PetscFunctionBegin;
  for (int k = 0; k < term->on->c->source_count; k++) {
    Source *source = &term->on->c->sources[k];

    CallTogether(domain->comm, FieldSample(&source->area, domain->grid, &domain->box, domain->patch.bed, 0, weight));
    PetscCall(Normalise(domain, source, weight, &term->source[k].highest_rise));
    PetscCall(AddCells(term, k, BoxSize(&domain->box), weight));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Move(Term *term, const Migration *migration)
{

  SourceCell     *old   = term->cells;
  const ptrdiff_t count = term->cell_count;
  double         *from, *to;

  PetscFunctionBegin;
  term->cells      = NULL;
  term->cell_count = 0;
  PetscCall(PetscMalloc2(BoxSize(&migration->from), &from, BoxSize(&migration->to), &to));
  for (int source = 0; source < term->on->c->source_count; source++) {
    PetscCall(PetscArrayzero(from, BoxSize(&migration->from)));
    for (const SourceCell *cell = old; cell < old + count; cell++) {
      if (cell->source == source) from[cell->cell] = cell->rise;
    }
    PetscCall(Migrate(migration, sizeof *to, from, to));
    PetscCall(AddCells(term, source, BoxSize(&migration->to), to));
  }
  PetscCall(PetscFree2(from, to));
  PetscCall(PetscFree(old));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Place(void *data, const Migration *migration)
{
  Term   *term = data;
  double *weight;

  PetscFunctionBegin;
  if (migration) PetscFunctionReturn(Move(term, migration));
  PetscCall(PetscMalloc1(BoxSize(&term->on->domain->box), &weight));
  const PetscErrorCode code = Sample(term, weight);
  PetscCall(PetscFree(weight));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Plan(void *data, double time, double dt, PETSC_UNUSED const double state[])
{
  const Term *term = data;
  Case       *c    = term->on->c;

  PetscFunctionBegin;
  for (int k = 0; k < c->source_count; k++)
    PetscCall(TermFitSeries(term->on->domain->comm, &c->sources[k].discharge, time, dt, &term->source[k].fit));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Every rank knows the whole discharge, so the first one counts it. */
static void BeginStage(void *data, double time, Activity *activity, Reduction *reduction)
{
  const Term *term   = data;
  const bool  counts = IsRoot(term->on->domain->comm);

  for (SourceState *source = term->source; source < term->source + term->on->c->source_count; source++) {
    source->discharge = fmax(LinearFitAt(&source->fit, time), 0);
    if (counts) ExactAdd(source->discharge, reduction->volume_rate[VOLUME_INFLOW]);
  }
  for (ptrdiff_t k = 0; k < term->cell_count; k++) {
    if (term->source[term->cells[k].source].discharge > 0)
      MarkCell(activity, &term->on->domain->patch, term->cells[k].cell);
  }
}

static Entries CellsOfRow(const Term *term, const Region *region, int j)
{
  return EntriesOfRow(term->cells, term->cell_count, sizeof *term->cells, &term->on->domain->patch, region, j);
}

static bool ActsOn(const void *data, const Region *region, int j)
{
  return HasEntries(CellsOfRow(data, region, j));
}

static void AddSource(const void *data, const Row *row)
{
  const Term   *term = data;
  const Entries fed  = CellsOfRow(term, row->region, row->j);

  for (ptrdiff_t k = fed.first; k < fed.last; k++) {
    const SourceCell *s = &term->cells[k];

    row->next[RowAt(row, NEXT_DEPTH, (int)(s->cell - row->first))] +=
        row->dt * (s->rise * term->source[s->source].discharge);
  }
}

static double AddedCelerity(void *data, double time, double dt)
{
  const Term  *term     = data;
  const double g        = term->on->scheme->gravity[2];
  double       celerity = 0;

  for (int k = 0; k < term->on->c->source_count; k++) {
    Series *discharge = &term->on->c->sources[k].discharge;

    if (SeriesIsOverstepped(discharge, time, dt)) return INFINITY;
    celerity = fmax(celerity, sqrt(g * term->source[k].highest_rise * SeriesFit(discharge, time, dt).mean * dt));
  }
  return celerity;
}

static bool GoesOn(void *data, double time)
{
  Case *c = ((Term *)data)->on->c;

  for (int k = 0; k < c->source_count; k++) {
    if (time < c->sources[k].discharge.settled || SeriesAt(&c->sources[k].discharge, time) > 0) return true;
  }
  return false;
}

static int ClaimOrigins(const void *data, int first, ClaimCell claim, void *context)
{
  const Term *term = data;

  for (ptrdiff_t k = 0; k < term->cell_count; k++) claim(context, term->cells[k].cell, first + term->cells[k].source);
  return term->on->c->source_count;
}

static PetscErrorCode View(void *data, PetscViewer viewer)
{
  const Term *term = data;
  Case       *c    = term->on->c;
  char        where[64];

  PetscFunctionBegin;
  for (int k = 0; k < c->source_count; k++) {
    (void)snprintf(where, sizeof where, "over %.6g %s", 1 / term->source[k].highest_rise,
                   c->grid.dimensions == 1 ? "m" : "m^2");
    PetscCall(TermViewSeries(viewer, "source", where, &c->sources[k].discharge, DischargeUnit(&c->grid), c->end_time));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

const TermType Sources = {.create         = Create,
                          .destroy        = Destroy,
                          .place          = Place,
                          .plan           = Plan,
                          .begin_stage    = BeginStage,
                          .row            = {.acts_on = ActsOn, .add_source = AddSource},
                          .added_celerity = AddedCelerity,
                          .goes_on        = GoesOn,
                          .origin         = "source",
                          .claim_origins  = ClaimOrigins,
                          .view           = View};
