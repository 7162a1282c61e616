/* Culverts and pumps. Each has one discharge throughout a step, which is drawn from one end and wells up in the
   other. */
#include "forcing/structures/culverts/culverts.h"

#include "forcing/connectivity.h"

static PetscErrorCode Create(const TermSetting *setting, PETSC_UNUSED Registry *registry, void **data)
{
  CulvertTerm *term;

  PetscFunctionBegin;
  if (setting->c->culvert_count == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ArenaAllocate(setting->arena, sizeof *term, &term));
  *term = (CulvertTerm){.on     = setting,
                        .of_bed = &RegistryFindInput(&setting->ground->registry, &setting->c->bed)->found,
                        .count  = setting->c->culvert_count};
  PetscCall(ArenaAllocate(setting->arena, (size_t)term->count * sizeof *term->culverts, &term->culverts));
  for (int k = 0; k < term->count; k++) term->culverts[k].given = &setting->c->culverts[k];
  *data = term;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void BeginStage(void *data, Stage *stage, PETSC_UNUSED Reduction *reduction)
{
  const CulvertTerm *term = data;

  for (const OwnedCell *owned = term->owned; stage->dt > 0 && owned < term->owned + term->owned_count; owned++) {
    if (owned->shared->rise != 0) ActivityMark(stage->activity, owned->cell);
  }
}

static Entries CellsOfRow(const CulvertTerm *term, const Region *region, int j)
{
  return EntriesOfRow(term->owned, term->owned_count, sizeof *term->owned, &term->on->domain->patch, region, j);
}

static bool ActsOn(const void *data, const Region *region, int j)
{
  return HasEntries(CellsOfRow(data, region, j));
}

/* Along its axis, a culvert's outflow has the velocity of the water that it joins, as its inflow has that of the water
   that it leaves. Water at rest would have to heap up by u^2/g to gain the speed of a ditch. */
static void Deliver(const void *data, const Row *row)
{
  const CulvertTerm *term  = data;
  const Entries      cells = CellsOfRow(term, row->region, row->j);
  const int          n     = ModelHighestMode(&term->on->scheme->model);

  for (const OwnedCell *owned = term->owned + cells.first; owned < term->owned + cells.last; owned++) {
    const SharedCell *cell = owned->shared;
    const int         i    = (int)(owned->cell - row->first);
    const double      net  = cell->axial[0][0] + cell->axial[1][1];

    if (!(cell->rise > 0)) continue;
    row->next[RowAt(row, NEXT_DEPTH, i)] += row->dt * cell->rise;
    for (int mode = 0; net > 0 && mode <= n; mode++) {
      const double u = row->cells[RowAt(row, ModeVariable(CELL_VELOCITY, n, 0, 0, mode), i)],
                   v = row->cells[RowAt(row, ModeVariable(CELL_VELOCITY, n, 1, 0, mode), i)];

      for (int axis = 0; axis < 2; axis++)
        row->next[RowAt(row, ModeVariable(NEXT_MOMENTUM, n, axis, 0, mode), i)] +=
            row->dt * fmin(cell->rise / net, 1) * (cell->axial[axis][0] * u + cell->axial[axis][1] * v);
    }
  }
}

/* The other end counts on all of it. So a cell that has too little ends below zero, and the step is repeated. */
static void Draw(const void *data, const Row *row)
{
  const CulvertTerm *term  = data;
  const Entries      cells = CellsOfRow(term, row->region, row->j);

  for (const OwnedCell *owned = term->owned + cells.first; owned < term->owned + cells.last; owned++) {
    const int    i      = (int)(owned->cell - row->first);
    const double wanted = row->dt * fmax(-owned->shared->rise, 0),
                 taken  = RowWithdraw(term->on->scheme, row, i, wanted);

    row->next[RowAt(row, NEXT_DEPTH, i)] -= wanted - taken;
  }
}

static void EndStep(void *data, double dt, PETSC_UNUSED int evaluations, PETSC_UNUSED const double weights[])
{
  const CulvertTerm *term = data;

  for (CulvertState *culvert = term->culverts; culvert < term->culverts + term->count; culvert++) {
    culvert->discharge = culvert->planned;
    culvert->running   = culvert->will_run;
    culvert->volume += dt * culvert->discharge;
    if (fabs(culvert->discharge) > fabs(culvert->peak)) culvert->peak = culvert->discharge;
  }
}

/* Each is one node. A pump or a flap lets water only into that from its first end, and out of it at the second. */
static PetscErrorCode AddConnections(const void *data, Connectivity *graph)
{
  const CulvertTerm *term  = data;
  const Patch       *patch = &term->on->domain->patch;
  int                node  = OUTSIDE;

  PetscFunctionBegin;
  for (int k = 0; k < 2 * term->count; k++) {
    const Culvert    *given = term->culverts[k / 2].given;
    const CulvertEnd *end   = EndOf(term, k);
    const bool        first = k % 2 == 0, both = !given->is_pump && !given->flap;
    const int        *at = end->cell[end->nearest].cell;

    if (first) PetscCall(ConnectivityAddNode(graph, NULL, &node));
    if (!PatchHolds(patch, at[0], at[1]) || (HasPrescribedDischarge(given) && !SeriesGoesOn(&given->discharge, 0)))
      continue;
    if (first || both) PetscCall(ConnectivityDrain(graph, PatchIndex(patch, at[0], at[1]), node));
    if (!first || both) PetscCall(ConnectivityFeed(graph, node, PatchIndex(patch, at[0], at[1])));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

const TermType Culverts = {.phase           = PHASE_STRUCTURES,
                           .drives          = true,
                           .create          = Create,
                           .add_tiles       = CulvertsAddTiles,
                           .place           = CulvertsPlace,
                           .plan            = CulvertsPlan,
                           .begin_stage     = BeginStage,
                           .row             = {.acts_on = ActsOn, .add_source = Deliver, .add_sink = Draw},
                           .end_step        = EndStep,
                           .find_pending    = CulvertsFindPending,
                           .add_connections = AddConnections,
                           .list_structures = CulvertsList,
                           .read_discharges = CulvertsReadDischarges,
                           .serialise       = CulvertsSerialise,
                           .view            = CulvertsView,
                           .report          = CulvertsReport};
