#include "mesh/domain.h"

/* The layout of ranks with the least perimeter a patch; of equals, the one with the longest rows */
static PetscErrorCode ArrangeRanks(MPI_Comm comm, const Case *c, PetscInt ranks[2])
{
  const int  *cells = c->grid.cells;
  double      best  = INFINITY;
  PetscMPIInt size;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(comm, &size));
  for (int m = 1; m <= size && m <= cells[0]; m++) {
    const int    n         = size / m;
    const double perimeter = (double)cells[0] / m + (double)cells[1] / n;

    if (m * n != size || n > cells[1] || perimeter >= best) continue;
    best     = perimeter;
    ranks[0] = m;
    ranks[1] = n;
  }
  PetscCheck(isfinite(best), comm, PETSC_ERR_USER_INPUT,
             "%s: %d x %d cells cannot be shared among %d ranks; use a number m x n with m <= %d and n <= %d",
             NodeFind(c->tree, "grid")->place, cells[0], cells[1], size, cells[0], cells[1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The DMDA lays out the state but has no ghosts of its own: filling a local vector would copy the whole patch at every
   stage, and would rule out patches thinner than the halo. */
static PetscErrorCode CreateDMDA(MPI_Comm comm, const Case *c, const Partition *partition, Domain *domain)
{
  PetscInt x, y, nx, ny;

  PetscFunctionBegin;
  PetscCall(DMDACreate2d(comm, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DMDA_STENCIL_BOX, c->grid.cells[0], c->grid.cells[1],
                         partition->ranks[0], partition->ranks[1], CaseStateSize(c), 0, partition->cells[0],
                         partition->cells[1], &domain->da));
  PetscCall(DMSetUp(domain->da));
  PetscCall(DMDAGetCorners(domain->da, &x, &y, NULL, &nx, &ny, NULL));
  domain->box = (Box){{(int)x, (int)y}, {(int)nx, (int)ny}};
  domain->patch =
      (Patch){.nx      = (int)nx,
              .ny      = (int)ny,
              .width   = HaloWidth(c->reconstruction),
              .corners = (c->physics.turbulence != TURBULENCE_NONE || c->grid.subgrid) && c->grid.dimensions == 2};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindOwner(DM da, const int cell[2], PetscSFNode *owner)
{
  const PetscInt *counts[2];
  PetscInt        columns, rank[2] = {0, 0}, offset[2] = {cell[0], cell[1]};

  PetscFunctionBegin;
  PetscCall(DMDAGetInfo(da, NULL, NULL, NULL, NULL, &columns, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL));
  PetscCall(DMDAGetOwnershipRanges(da, &counts[0], &counts[1], NULL));
  for (int axis = 0; axis < 2; axis++) {
    while (offset[axis] >= counts[axis][rank[axis]]) offset[axis] -= counts[axis][rank[axis]++];
  }
  owner->rank  = (PetscMPIInt)(rank[1] * columns + rank[0]);
  owner->index = offset[1] * counts[0][rank[0]] + offset[0];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The leaves of the halo's star forest */
typedef struct {
  PetscInt     count, *index;
  PetscSFNode *owner;
} Leaves;

/* A halo cell beyond a side of the grid is no leaf; it takes the kind of its segment. `leaves` may be NULL. */
static PetscErrorCode AddHaloCell(const Case *c, Domain *domain, const int local[2], Leaves *leaves)
{
  const PetscInt index = (PetscInt)HaloIndex(&domain->patch, local[0], local[1]);
  int            at[2];
  bool           beyond[2];

  PetscFunctionBegin;
  for (int axis = 0; axis < 2; axis++) {
    const int n = c->grid.cells[axis];

    at[axis] = domain->box.start[axis] + local[axis];
    if (c->periodic[axis]) at[axis] = (at[axis] % n + n) % n;
    beyond[axis] = at[axis] < 0 || at[axis] >= n;
  }
  if (beyond[0] || beyond[1]) {
    const int      axis = beyond[1];
    const Boundary type =
        beyond[1 - axis] ? BOUNDARY_WALL : EdgeSegmentAt(domain->edge, axis, at[axis] > 0, at[1 - axis])->type;

    domain->halo_kind[index] = IsForcedBoundary(type) ? CELL_FORCED : type == BOUNDARY_OPEN ? CELL_OPEN : CELL_WALL;
  } else if (leaves) {
    leaves->index[leaves->count] = index;
    PetscCall(FindOwner(domain->da, at, &leaves->owner[leaves->count++]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddHaloStrip(const Case *c, Domain *domain, int axis, int side, Leaves *leaves)
{
  const int *count = domain->box.count, corners = axis == 1 && domain->patch.corners;

  PetscFunctionBegin;
  for (int depth = 0; depth < domain->patch.width; depth++) {
    for (int along = -corners; along < count[1 - axis] + corners; along++) {
      int local[2] = {along, along};

      local[axis] = side ? count[axis] + depth : -1 - depth;
      PetscCall(AddHaloCell(c, domain, local, leaves));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DomainRenewKinds(const Case *c, Domain *domain)
{
  PetscFunctionBegin;
  for (int k = 0; k < 2 * c->grid.dimensions; k++) PetscCall(AddHaloStrip(c, domain, k / 2, k % 2, NULL));
  PetscCall(DomainBroadcast(domain, MPI_UNSIGNED_CHAR, domain->patch.kind, domain->halo_kind));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateHalo(MPI_Comm comm, const Case *c, Domain *domain)
{
  const size_t size   = (size_t)HaloSize(&domain->patch);
  Leaves       leaves = {0};

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(size, &leaves.index));
  PetscCall(PetscMalloc1(size, &leaves.owner));
  for (int axis = 0; axis < c->grid.dimensions; axis++) {
    for (int side = 0; side < 2; side++) PetscCall(AddHaloStrip(c, domain, axis, side, &leaves));
  }
  PetscCall(PetscSFCreate(comm, &domain->halo_sf));
  PetscCall(PetscSFSetGraph(domain->halo_sf, (PetscInt)BoxSize(&domain->box), leaves.count, leaves.index,
                            PETSC_OWN_POINTER, leaves.owner, PETSC_OWN_POINTER));
  PetscCallMPI(MPI_Type_contiguous(CaseStateSize(c), MPIU_REAL, &domain->cell_type));
  PetscCallMPI(MPI_Type_commit(&domain->cell_type));
  PetscCall(ArenaAllocate(&domain->arena, size * (size_t)CaseStateSize(c) * sizeof(double), &domain->halo));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DomainBroadcast(const Domain *domain, MPI_Datatype type, const void *owned, void *halo)
{
  PetscFunctionBegin;
  PetscCall(PetscSFBcastBegin(domain->halo_sf, type, owned, halo, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(domain->halo_sf, type, owned, halo, MPI_REPLACE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreatePatch(MPI_Comm comm, const Case *c, Edge *edge, const Partition *partition, Domain *domain)
{
  Patch *patch = &domain->patch;

  PetscFunctionBegin;
  *domain = (Domain){.comm = comm, .grid = &c->grid, .edge = edge};
  PetscCallMPI(MPI_Comm_size(comm, &domain->ranks));
  PetscCall(CreateDMDA(comm, c, partition, domain));
  PetscCall(ArenaAllocate(&domain->arena, (size_t)(PatchSize(patch) + HaloSize(patch) + MOST_LANES), &patch->kind));
  domain->halo_kind = patch->kind + PatchSize(patch);
  for (int axis = 0; axis < c->grid.dimensions; axis++) {
    domain->joined[axis][0] = c->periodic[axis] || domain->box.start[axis] > 0;
    domain->joined[axis][1] =
        c->periodic[axis] || domain->box.start[axis] + domain->box.count[axis] < c->grid.cells[axis];
  }
  PetscCall(CreateHalo(comm, c, domain));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DomainCreate(MPI_Comm comm, const Case *c, Edge *edge, Domain *domain)
{
  Partition even = {.ranks = {1, 1}};

  PetscFunctionBegin;
  PetscCall(ArrangeRanks(comm, c, even.ranks));
  PetscCall(CreatePatch(comm, c, edge, &even, domain));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DomainMove(const Case *c, const Domain *old, const Partition *partition, Domain *domain,
                          Migration *migration)
{
  PetscFunctionBegin;
  PetscCall(CreatePatch(old->comm, c, old->edge, partition, domain));
  const Patch fresh  = domain->patch;
  domain->patch      = old->patch;
  domain->patch.nx   = fresh.nx;
  domain->patch.ny   = fresh.ny;
  domain->patch.kind = fresh.kind;
  PetscCall(MigrationCreate(old->comm, &old->box, &domain->box, &domain->arena, migration));
  PetscCall(Migrate(migration, 1, old->patch.kind, domain->patch.kind));
  PetscCall(DomainBroadcast(domain, MPI_UNSIGNED_CHAR, domain->patch.kind, domain->halo_kind));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DomainDestroy(Domain *domain)
{
  PetscFunctionBegin;
  if (domain->halo_sf) {
    PetscCall(PetscSFDestroy(&domain->halo_sf));
    PetscCallMPI(MPI_Type_free(&domain->cell_type));
  }
  PetscCall(DMDestroy(&domain->da));
  PetscCall(ArenaFree(&domain->arena));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DomainFillHalo(Domain *domain, double field[])
{
  return DomainBroadcast(domain, MPIU_REAL, field, field + BoxSize(&domain->box));
}

PetscErrorCode DomainFillHaloOf(const Domain *domain, size_t size, void *field)
{
  MPI_Datatype type;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Type_contiguous((int)size, MPI_UNSIGNED_CHAR, &type));
  PetscCallMPI(MPI_Type_commit(&type));
  PetscCall(DomainBroadcast(domain, type, field, (char *)field + (size_t)BoxSize(&domain->box) * size));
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
