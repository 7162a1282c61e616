/* Sources and sinks. A discharge Q(t) wells up over an area with the weights w, and brings no momentum:

     V dh/dt = Q w / (dx dy sum w).

   A sink draws on its cells in proportion to w h at the start of the step, and takes no more than each of them has. */
#include "forcing/cell_list.h"
#include "forcing/connectivity.h"
#include "mesh/inputs.h"
#include "scheme/cell.h"

typedef struct {
  ptrdiff_t cell; /* of the patch */
  int       source;
  double    rise;  /* of h, for each unit of the source's volume */
  double    drawn; /* of a sink: its fall in this step, for each unit of volume */
} SourceCell;

typedef struct {
  double    highest_rise; /* of any cell, for a unit of volume */
  LinearFit fit;          /* over the step */
  double    discharge;    /* at the stage */
  double    mean_depth;   /* of a sink: the mean of h under its weights */
} SourceState;

typedef struct {
  const TermSetting *on;
  const Source      *given;
  int                count;
  double (*held)[EXACT_PARTS]; /* of each sink: the exact sum that gives its mean depth */
  SourceState *source;
  SourceCell  *cells; /* of all sources, in the order of the patch */
  ptrdiff_t    cell_count;
} Term;

static PetscErrorCode Create(const TermSetting *setting, Source given[], int count, void **data)
{
  Term *term;

  PetscFunctionBegin;
  if (count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ArenaAllocate(setting->arena, sizeof *term, &term));
  *term = (Term){.on = setting, .given = given, .count = count};
  PetscCall(ArenaAllocate(setting->arena, (size_t)count * sizeof *term->source, &term->source));
  PetscCall(ArenaAllocate(setting->arena, (size_t)count * sizeof *term->held, &term->held));
  *data = term;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateSources(const TermSetting *setting, PETSC_UNUSED Registry *registry, void **data)
{
  return Create(setting, setting->c->sources, setting->c->source_count, data);
}

static PetscErrorCode CreateSinks(const TermSetting *setting, PETSC_UNUSED Registry *registry, void **data)
{
  return Create(setting, setting->c->sinks, setting->c->sink_count, data);
}

static PetscErrorCode Destroy(void *data)
{
  return PetscFree(((Term *)data)->cells);
}

/* Turns the weights into the rise of each cell for a unit of volume. */
static PetscErrorCode Normalise(const Domain *domain, const Source *source, bool walled, double weight[],
                                double *highest_rise)
{
  const ptrdiff_t size    = PatchSize(&domain->patch);
  double          largest = 0, all[EXACT_PARTS] = {0};

  PetscFunctionBegin;
  for (ptrdiff_t k = 0; k < size; k++) {
    weight[k] = domain->patch.kind[k] == CELL_INSIDE ? weight[k] * OpenShare(&domain->patch, k) : 0;
    largest   = fmax(largest, weight[k]);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &largest, 1, MPI_DOUBLE, MPI_MAX, domain->comm));
  PetscCheck(largest > 0, domain->comm, PETSC_ERR_USER_INPUT, "%s: this area covers no cell of the domain%s",
             source->area.place, walled ? ", or barriers part it from all the cells about it" : "");
  for (ptrdiff_t k = 0; k < size; k++) {
    if (weight[k] > 0) ExactAdd(weight[k] / largest, all);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, all, EXACT_PARTS, MPI_DOUBLE, MPI_SUM, domain->comm));
  *highest_rise = 1 / (ExactTotal(all) * (domain->grid->spacing[0] * domain->grid->spacing[1]));
  for (ptrdiff_t k = 0; k < size; k++) weight[k] = weight[k] / largest * *highest_rise / CellVolume(&domain->patch, k);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddCells(Term *term, int source, ptrdiff_t size, const double rise[])
{
  ptrdiff_t count = term->cell_count;

  PetscFunctionBegin;
  for (ptrdiff_t k = 0; k < size; k++) count += rise[k] > 0;
  PetscCall(PetscRealloc((size_t)(count + 1) * sizeof *term->cells, &term->cells));
  for (ptrdiff_t k = 0; k < size; k++) {
    if (rise[k] > 0) term->cells[term->cell_count++] = (SourceCell){k, source, rise[k], 0};
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Sample(Term *term, double weight[])
{
  const Domain *domain = term->on->domain;

  PetscFunctionBegin;
  for (int k = 0; k < term->count; k++) {
    const Source *source = &term->given[k];

    PetscCall(SampleArea(term->on->c, &source->area, domain, weight));
    PetscCall(Normalise(domain, source, term->on->c->barrier_count > 0, weight, &term->source[k].highest_rise));
    PetscCall(AddCells(term, k, PatchSize(&domain->patch), weight));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddTiles(const void *data, const TileSet *set)
{
  const Term *term = data;

  PetscFunctionBegin;
  for (int k = 0; k < term->count; k++)
    PetscCall(AddTilesOfArea(term->on->c, &term->given[k].area, &term->on->ground->domain, set));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int BySource(const void *first, const void *second)
{
  return ((const SourceCell *)first)->source - ((const SourceCell *)second)->source;
}

static PetscErrorCode Place(void *data, const Migration *migration)
{
  Term   *term   = data;
  double *weight = NULL;

  PetscFunctionBegin;
  if (!migration) PetscCall(PetscMalloc1(PatchSize(&term->on->domain->patch), &weight));
  const PetscErrorCode code =
      migration ? MigrateList(migration, sizeof *term->cells, &term->cells, &term->cell_count) : Sample(term, weight);
  PetscCall(PetscFree(weight));
  PetscCall(code);
  SortByCell(term->cells, term->cell_count, sizeof *term->cells, BySource);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Plan(void *data, double time, double dt, PETSC_UNUSED const double state[])
{
  const Term *term = data;

  PetscFunctionBegin;
  for (int k = 0; k < term->count; k++)
    PetscCall(TermFitSeries(term->on->comm, &term->given[k].discharge, time, dt, &term->source[k].fit));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PlanSinks(void *data, double time, double dt, const double state[])
{
  const Term   *term   = data;
  const Domain *domain = term->on->domain;
  const double  area   = domain->grid->spacing[0] * domain->grid->spacing[1];

  PetscFunctionBegin;
  if (dt == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Plan(data, time, dt, state));
  PetscCall(PetscArrayzero(term->held, term->count));
  for (SourceCell *s = term->cells; s < term->cells + term->cell_count; s++) {
    s->drawn = s->rise * state[s->cell * SchemeStateSize(term->on->scheme)];
    ExactAdd(s->drawn * (CellVolume(&domain->patch, s->cell) * area), term->held[s->source]);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, term->held, term->count * EXACT_PARTS, MPI_DOUBLE, MPI_SUM, domain->comm));
  for (int k = 0; k < term->count; k++) term->source[k].mean_depth = ExactTotal(term->held[k]);
  for (SourceCell *s = term->cells; s < term->cells + term->cell_count; s++) {
    const double mean_depth = term->source[s->source].mean_depth;

    s->drawn = mean_depth > 0 ? s->drawn / mean_depth : s->rise;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void BeginStage(void *data, Stage *stage, PETSC_UNUSED Reduction *reduction)
{
  const Term *term = data;

  for (SourceState *source = term->source; source < term->source + term->count; source++)
    source->discharge = stage->dt > 0 ? fmax(LinearFitAt(&source->fit, stage->flux_time), 0) : 0;
  for (ptrdiff_t k = 0; k < term->cell_count; k++) {
    if (term->source[term->cells[k].source].discharge > 0) ActivityMark(stage->activity, term->cells[k].cell);
  }
}

/* Every rank knows the whole discharge, so the first one counts it. */
static void BeginStageOfSources(void *data, Stage *stage, Reduction *reduction)
{
  const Term *term = data;

  BeginStage(data, stage, reduction);
  for (int k = 0; IsRoot(term->on->comm) && k < term->count; k++)
    ExactAdd(term->source[k].discharge, reduction->volume_rate[VOLUME_INFLOW]);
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

static void AddSink(const void *data, const Row *row)
{
  const Term   *term    = data;
  const Scheme *scheme  = term->on->scheme;
  const Entries drained = CellsOfRow(term, row->region, row->j);

  for (const SourceCell *s = term->cells + drained.first; row->dt > 0 && s < term->cells + drained.last; s++) {
    const double taken =
        RowWithdraw(scheme, row, (int)(s->cell - row->first), row->dt * (s->drawn * term->source[s->source].discharge));

    ExactAdd(taken / row->dt * (CellVolume(scheme->patch, s->cell) * (scheme->spacing[0] * scheme->spacing[1])),
             row->reduction->volume_rate[VOLUME_OUTFLOW]);
  }
}

static double AddedCelerity(void *data, double time, double dt)
{
  const Term  *term     = data;
  const double g        = term->on->scheme->gravity[2];
  double       celerity = 0;

  for (int k = 0; k < term->count; k++) {
    const Series *discharge = &term->given[k].discharge;

    if (SeriesIsOverstepped(discharge, time, dt)) return INFINITY;
    celerity = fmax(celerity, sqrt(g * term->source[k].highest_rise * SeriesFit(discharge, time, dt).mean * dt));
  }
  return celerity;
}

static PetscErrorCode FindPendingSources(void *data, double time, PETSC_UNUSED const double state[], bool *pending)
{
  const Term *term = data;

  for (int k = 0; k < term->count; k++) *pending |= SeriesGoesOn(&term->given[k].discharge, time);
  return PETSC_SUCCESS;
}

/* A sink that has settled to one discharge is done once its cells are dry. */
static PetscErrorCode FindPendingSinks(void *data, double time, const double state[], bool *pending)
{
  const Term   *term   = data;
  const Scheme *scheme = term->on->scheme;

  for (int k = 0; k < term->count; k++) *pending |= time < term->given[k].discharge.settled;
  for (const SourceCell *s = term->cells; !*pending && s < term->cells + term->cell_count; s++)
    *pending = state[s->cell * SchemeStateSize(scheme)] > scheme->dry_depth &&
               SeriesAt(&term->given[s->source].discharge, time) > 0;
  return PETSC_SUCCESS;
}

static double Withdrawal(const void *data, ptrdiff_t cell, double dt, PETSC_UNUSED const double state[])
{
  const Term   *term = data;
  const Entries own  = EntriesOfCell(term->cells, term->cell_count, sizeof *term->cells, cell);
  double        rate = 0;

  for (const SourceCell *s = term->cells + own.first; s < term->cells + own.last; s++)
    rate += s->drawn * term->source[s->source].fit.mean;
  return rate * dt;
}

static bool EverFlows(const Term *term, int k)
{
  return SeriesGoesOn(&term->given[k].discharge, 0);
}

static PetscErrorCode AddConnectionsOfSources(const void *data, Connectivity *graph)
{
  const Term *term = data;
  int        *node;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(term->count, &node));
  for (int k = 0; k < term->count; k++)
    PetscCall(ConnectivityAddNode(graph, EverFlows(term, k) ? term->given[k].discharge.place : NULL, &node[k]));
  for (const SourceCell *s = term->cells; s < term->cells + term->cell_count; s++)
    PetscCall(ConnectivityFeed(graph, node[s->source], s->cell));
  PetscCall(PetscFree(node));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddConnectionsOfSinks(const void *data, Connectivity *graph)
{
  const Term *term = data;

  PetscFunctionBegin;
  for (const SourceCell *s = term->cells; s < term->cells + term->cell_count; s++) {
    if (EverFlows(term, s->source)) PetscCall(ConnectivityDrain(graph, s->cell, OUTSIDE));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int ClaimOrigins(const void *data, int first, ClaimCell claim, void *context)
{
  const Term *term = data;

  for (ptrdiff_t k = 0; k < term->cell_count; k++) claim(context, term->cells[k].cell, first + term->cells[k].source);
  return term->count;
}

static PetscErrorCode View(void *data, PetscViewer viewer)
{
  const Term *term = data;
  const Case *c    = term->on->c;
  char        where[64];

  PetscFunctionBegin;
  for (int k = 0; k < term->count; k++) {
    (void)snprintf(where, sizeof where, "over %.6g %s", 1 / term->source[k].highest_rise, AreaUnit(&c->grid));
    PetscCall(TermViewSeries(viewer, term->given == c->sinks ? "sink" : "source", where, &term->given[k].discharge,
                             DischargeUnit(&c->grid), c->end_time));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

const TermType Sources = {.phase           = PHASE_SOURCES,
                          .drives          = true,
                          .create          = CreateSources,
                          .destroy         = Destroy,
                          .add_tiles       = AddTiles,
                          .place           = Place,
                          .plan            = Plan,
                          .begin_stage     = BeginStageOfSources,
                          .row             = {.acts_on = ActsOn, .add_source = AddSource},
                          .added_celerity  = AddedCelerity,
                          .find_pending    = FindPendingSources,
                          .add_connections = AddConnectionsOfSources,
                          .origin          = "source",
                          .claim_origins   = ClaimOrigins,
                          .view            = View};

const TermType Sinks = {.phase           = PHASE_SOURCES,
                        .create          = CreateSinks,
                        .destroy         = Destroy,
                        .add_tiles       = AddTiles,
                        .place           = Place,
                        .plan            = PlanSinks,
                        .begin_stage     = BeginStage,
                        .row             = {.acts_on = ActsOn, .add_sink = AddSink},
                        .withdrawal      = Withdrawal,
                        .find_pending    = FindPendingSinks,
                        .add_connections = AddConnectionsOfSinks,
                        .view            = View};
