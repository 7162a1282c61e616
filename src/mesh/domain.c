#include "mesh/domain.h"

/* A 1D grid has no rows to the south and the north, and these are left inside. */
static CellKind KindOfHalo(const Case *c, const Edge *edge, const Tiling *tiling, int at[2])
{
  if (c->grid.dimensions == 1 && at[1] != 0) return CELL_INSIDE;
  if (WrapCell(tiling, at)) return CELL_WALL;
  const int axis = at[1] < 0 || at[1] >= c->grid.cells[1];
  if (at[1 - axis] < 0 || at[1 - axis] >= c->grid.cells[1 - axis]) return CELL_WALL;
  const Boundary type = EdgeSegmentAt(edge, axis, at[axis] > 0, at[1 - axis])->type;
  return IsForcedBoundary(type) ? CELL_FORCED : type == BOUNDARY_OPEN ? CELL_OPEN : CELL_WALL;
}

PetscErrorCode DomainRenewKinds(const Case *c, Domain *domain)
{
  const Layout *layout = &domain->patch.layout;

  PetscFunctionBegin;
  for (const Ghost *ghost = layout->ghost; ghost < layout->ghost + layout->ghosts; ghost++) {
    for (ptrdiff_t k = 0; k < BoxSize(&ghost->box); k++)
      domain->patch.kind[ghost->first + k] = (unsigned char)KindOfHalo(
          c, domain->edge, domain->tiling, (int[]){BoxCell(&ghost->box, k, 0), BoxCell(&ghost->box, k, 1)});
  }
  PetscCall(DomainBroadcast(domain, MPI_UNSIGNED_CHAR, domain->patch.kind, domain->halo_kind));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A ghost is a box, and only some of its cells may lie within the width of the halo. A tile may be a single cell
   wide, so each cell about one is tried. */
static bool IsInReach(const Layout *layout, int i, int j)
{
  for (int y = j - layout->width; y <= j + layout->width; y++) {
    for (int x = i - layout->width; x <= i + layout->width; x++) {
      if (LayoutHolds(layout, x, y)) return true;
    }
  }
  return false;
}

/* The leaves of the halo's star forest */
typedef struct {
  PetscInt     count, *index;
  PetscSFNode *root;
} Leaves;

static void AddLeaves(const Layout *layout, const Ghost *ghost, const TilePlace place[], Leaves *leaves)
{
  const Box *box  = &ghost->box;
  const bool thin = PetscMin(box->count[0], box->count[1]) <= layout->width;

  for (ptrdiff_t k = 0; k < BoxSize(box); k++) {
    int at[2] = {BoxCell(box, k, 0), BoxCell(box, k, 1)};

    if (!(thin || IsInReach(layout, at[0], at[1])) || !WrapCell(layout->tiling, at)) continue;
    const int tile = TileAt(layout->tiling, at[0], at[1]);
    if (layout->owner[tile] == NO_OWNER) continue;
    leaves->index[leaves->count]        = (PetscInt)(ghost->first - layout->size + k);
    leaves->root[leaves->count].rank    = layout->owner[tile];
    leaves->root[leaves->count++].index = (PetscInt)(place[tile].offset + (ptrdiff_t)at[1] * place[tile].pitch + at[0]);
  }
}

static PetscErrorCode CreateHalo(const Case *c, Domain *domain)
{
  const Layout *layout = &domain->patch.layout;
  Leaves        leaves = {0};
  TilePlace    *place;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(layout->halo, &leaves.index));
  PetscCall(PetscMalloc1(layout->halo, &leaves.root));
  PetscCall(PetscMalloc1(TileCount(domain->tiling), &place));
  PetscCall(PlaceTiles(domain->tiling, layout->owner, place));
  for (const Ghost *ghost = layout->ghost; ghost < layout->ghost + layout->ghosts; ghost++) {
    if (ghost->joined) AddLeaves(layout, ghost, place, &leaves);
  }
  PetscCall(PetscFree(place));
  PetscCall(PetscSFCreate(domain->comm, &domain->halo_sf));
  PetscCall(PetscSFSetGraph(domain->halo_sf, (PetscInt)layout->size, leaves.count, leaves.index, PETSC_OWN_POINTER,
                            leaves.root, PETSC_OWN_POINTER));
  PetscCallMPI(MPI_Type_contiguous(CaseStateSize(c), MPIU_REAL, &domain->cell_type));
  PetscCallMPI(MPI_Type_commit(&domain->cell_type));
  PetscCall(ArenaAllocate(&domain->arena, (size_t)(layout->halo * CaseStateSize(c)) * sizeof(double), &domain->halo));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DomainBroadcast(const Domain *domain, MPI_Datatype type, const void *owned, void *halo)
{
  PetscFunctionBegin;
  PetscCall(PetscSFBcastBegin(domain->halo_sf, type, owned, halo, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(domain->halo_sf, type, owned, halo, MPI_REPLACE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DomainCreate(const Case *c, const Tiling *tiling, const int owner[], Edge *edge, Domain *domain)
{
  Patch *patch = &domain->patch;

  PetscFunctionBegin;
  *domain        = (Domain){tiling->comm, tiling->ranks, &c->grid, tiling, edge, .patch = *patch};
  patch->corners = c->grid.dimensions == 1 ? 0
                   : c->time_order == 2    ? HaloWidth(c->reconstruction) - 1
                                           : c->physics.turbulence != TURBULENCE_NONE || c->grid.subgrid;
  PetscCall(LayoutCreate(tiling, owner, HaloWidth(c->reconstruction), &domain->arena, &patch->layout));
  PetscCall(ArenaAllocate(&domain->arena, (size_t)(PatchSize(patch) + HaloSize(patch) + MOST_LANES), &patch->kind));
  domain->halo_kind = patch->kind + PatchSize(patch);
  PetscCall(CreateHalo(c, domain));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DomainDestroy(Domain *domain)
{
  PetscFunctionBegin;
  if (domain->halo_sf) {
    PetscCall(PetscSFDestroy(&domain->halo_sf));
    PetscCallMPI(MPI_Type_free(&domain->cell_type));
  }
  PetscCall(ArenaFree(&domain->arena));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DomainFillHalo(Domain *domain, double field[])
{
  return DomainBroadcast(domain, MPIU_REAL, field, field + PatchSize(&domain->patch));
}

PetscErrorCode DomainFillHaloOf(const Domain *domain, size_t size, void *field)
{
  MPI_Datatype type;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Type_contiguous((int)size, MPI_UNSIGNED_CHAR, &type));
  PetscCallMPI(MPI_Type_commit(&type));
  PetscCall(DomainBroadcast(domain, type, field, (char *)field + (size_t)PatchSize(&domain->patch) * size));
  PetscCallMPI(MPI_Type_free(&type));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DomainExchangeBegin(Domain *domain, const double state[])
{
  return PetscSFBcastBegin(domain->halo_sf, domain->cell_type, state, domain->halo, MPI_REPLACE);
}

PetscErrorCode DomainExchangeEnd(Domain *domain, const double state[])
{
  return PetscSFBcastEnd(domain->halo_sf, domain->cell_type, state, domain->halo, MPI_REPLACE);
}

PetscErrorCode DomainGather(const Domain *domain, size_t size, const void *own, int count, Arena *arena, void *all,
                            int *total)
{
  MPI_Datatype item;
  int         *counts, *first;

  PetscFunctionBegin;
  PetscCall(PetscCalloc2(domain->ranks, &counts, domain->ranks + 1, &first));
  PetscCallMPI(MPI_Allgather(&count, 1, MPI_INT, counts, 1, MPI_INT, domain->comm));
  for (int rank = 0; rank < domain->ranks; rank++) first[rank + 1] = first[rank] + counts[rank];
  *total = first[domain->ranks];
  PetscCall(ArenaAllocate(arena, (size_t)*total * size, all));
  PetscCallMPI(MPI_Type_contiguous((int)size, MPI_BYTE, &item));
  PetscCallMPI(MPI_Type_commit(&item));
  PetscCallMPI(MPI_Allgatherv(own, count, item, *(void **)all, counts, first, item, domain->comm));
  PetscCallMPI(MPI_Type_free(&item));
  PetscCall(PetscFree2(counts, first));
  PetscFunctionReturn(PETSC_SUCCESS);
}
