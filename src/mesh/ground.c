#include "mesh/ground.h"

#include "mesh/geometry.h"

PetscErrorCode GroundDeclareParameters(const Registry *flow, Ground *ground)
{
  Registry *own = &ground->registry;

  PetscFunctionBegin;
  for (const CellField *field = flow->field; field < flow->field + flow->count; field++) {
    CellField copy = *field;

    copy.values = &ground->array[own->count];
    if (field->input && !field->input->is_bed) PetscCall(RegistryAdd(own, field->name, copy));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GroundDestroy(Ground *ground)
{
  PetscFunctionBegin;
  PetscCall(DMDestroy(&ground->da));
  PetscCall(RegistryDestroy(&ground->registry));
  PetscCall(DomainDestroy(&ground->domain));
  PetscCall(ArenaFree(&ground->tiling.arena));
  PetscCall(PetscMemzero(ground, sizeof *ground));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GroundGetDMDA(Ground *ground, int components, DM *da)
{
  const Tiling *tiling = &ground->tiling;
  const int    *cells  = tiling->grid->cells;

  PetscFunctionBegin;
  PetscCheck((double)cells[0] * cells[1] * components <= (double)PETSC_MAX_INT, tiling->comm, PETSC_ERR_SUP,
             "a vector of %d x %d cells needs a PETSc configured --with-64-bit-indices", cells[0], cells[1]);
  if (!ground->da) {
    PetscCall(DMDACreate2d(tiling->comm, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DMDA_STENCIL_BOX, cells[0], cells[1],
                           tiling->boxes[0], tiling->boxes[1], 1, 0, NULL, NULL, &ground->da));
    PetscCall(DMSetUp(ground->da));
  }
  PetscCall(DMDACreateCompatibleDMDA(ground->da, components, da));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindTerraces(const Case *c, const Ground *ground, const Arrivals *arrivals)
{
  PetscFunctionBegin;
  CallTogether(ground->tiling.comm, DomainFindTerraces(c, &ground->domain, &arrivals->layout, arrivals->terraces));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GroundPrepare(const Case *c, const Ground *ground, const int before[], const int after[], Arena *arena,
                             Arrivals *arrivals)
{
  const Tiling *tiling = &ground->tiling;
  int          *owner;
  HeldError     held;

  PetscFunctionBegin;
  *arrivals = (Arrivals){.layout = {.tiling = tiling}};
  PetscCall(ArenaAllocate(arena, (size_t)TileCount(tiling) * sizeof *owner, &owner));
  for (int t = 0; t < TileCount(tiling); t++)
    owner[t] = after[t] == NO_OWNER || (before && before[t] != NO_OWNER) ? NO_OWNER : tiling->home[t];
  arrivals->layout.owner = owner;
  if (!c->grid.subgrid) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LayoutCreate(tiling, owner, 0, arena, &arrivals->layout));
  PetscCall(ArenaAllocate(arena, (size_t)arrivals->layout.size * sizeof(Terraces), &arrivals->terraces));
  CallAndHold(tiling->comm, FindTerraces(c, ground, arrivals), &held);
  PetscCheck(!held.code, tiling->comm, held.code, "%s%s", held.message,
             held.code == PETSC_ERR_SIG ? "" : "; put the files back as they were, and go on with --restart");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FetchParameters(const Case *c, const Ground *ground, const Migration *migration, Domain *domain,
                                      Registry *registry)
{
  PetscFunctionBegin;
  for (const CellField *from = ground->registry.field; from < ground->registry.field + ground->registry.count; from++) {
    CellField *to = RegistryFind(registry, from->name);

    if (!to || from->uniform) continue;
    PetscCall(CellFieldExpand(to, domain));
    PetscCall(Migrate(migration, (size_t)from->components * sizeof(double), *from->values, *to->values));
  }
  PetscCall(RegistryFillHalos(registry, domain));
  GeometryContinueSlope(c, domain);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GroundFetch(const Case *c, const Ground *ground, const Arrivals *arrivals, Domain *domain,
                           Registry *registry)
{
  const Patch *all = &ground->domain.patch, *patch = &domain->patch;
  Arena        scratch = NULL;
  Migration    migration;

  PetscFunctionBegin;
  if (arrivals->terraces) {
    PetscCall(MigrationCreate(&arrivals->layout, &patch->layout, NULL, &scratch, &migration));
    PetscCall(Migrate(&migration, sizeof(Terraces), arrivals->terraces, patch->terraces));
  }
  PetscCall(MigrationCreate(&all->layout, &patch->layout, arrivals->layout.owner, &scratch, &migration));
  PetscCall(Migrate(&migration, 1, all->kind, patch->kind));
  PetscCall(DomainRenewKinds(c, domain));
  PetscCall(FetchParameters(c, ground, &migration, domain, registry));
  PetscCall(ArenaFree(&scratch));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GroundRefresh(const Case *c, const Ground *ground, Domain *domain, Registry *registry)
{
  Arena     scratch = NULL;
  Migration migration;

  PetscFunctionBegin;
  PetscCall(MigrationCreate(&ground->domain.patch.layout, &domain->patch.layout, NULL, &scratch, &migration));
  PetscCall(FetchParameters(c, ground, &migration, domain, registry));
  PetscCall(ArenaFree(&scratch));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GroundIdleTiles(const Ground *ground, const Layout *stored, Arena *arena, TileSet *idle)
{
  PetscFunctionBegin;
  PetscCall(TileSetCreate(&ground->tiling, arena, idle));
  for (int t = 0; t < TileCount(&ground->tiling); t++)
    idle->has[t] = ground->domain.patch.layout.owner[t] != NO_OWNER && stored->owner[t] == NO_OWNER;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool HasCellInside(const Patch *patch, Box box)
{
  for (int j = box.start[1]; j < box.start[1] + box.count[1]; j++) {
    if (memchr(patch->kind + PatchIndex(patch, box.start[0], j), CELL_INSIDE, (size_t)box.count[0])) return true;
  }
  return false;
}

PetscErrorCode GroundHasIdleCells(const Ground *ground, const Layout *stored, bool *any)
{
  const Tiling *tiling = &ground->tiling;
  const Patch  *patch  = &ground->domain.patch;

  PetscFunctionBegin;
  *any = false;
  for (int t = 0; !*any && t < TileCount(tiling); t++)
    *any = patch->layout.owner[t] == tiling->rank && stored->owner[t] == NO_OWNER &&
           HasCellInside(patch, TileBox(tiling, t));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, any, 1, MPI_C_BOOL, MPI_LOR, tiling->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void GroundAddWherePositive(const Ground *ground, const Field *input, const TileSet *set)
{
  const Patch     *patch = &ground->domain.patch;
  const CellField *field = RegistryFindInput(&ground->registry, input);

  for (const CellRun *run = patch->layout.run; run < patch->layout.run + patch->layout.runs; run++) {
    for (int first = 0, last; first < run->count; first = last + 1) {
      for (last = first; last < run->count && patch->kind[run->first + last] == CELL_INSIDE &&
                         CellFieldAt(field, run->first + last) > 0;)
        last++;
      if (last > first) TileSetAdd(set, (Box){{run->i + first, run->j}, {last - first, 1}}, STORED_MARGIN);
    }
  }
}
