#include "mesh/groups.h"

static bool SweepFromCorner(const Patch *patch, int corner, bool (*lower)(void *, int, int), void *context)
{
  const int nx = patch->nx, ny = patch->ny;
  bool      changed = false;

  for (int j = 0; j < ny; j++) {
    for (int i = 0; i < nx; i++) changed |= lower(context, corner & 1 ? nx - 1 - i : i, corner & 2 ? ny - 1 - j : j);
  }
  return changed;
}

/* The fast sweeping method: from each corner in turn */
PetscErrorCode DomainRelax(const Domain *domain, uint64_t key[], bool (*lower)(void *context, int i, int j),
                           void *context)
{
  PetscFunctionBegin;
  for (int sweeps = 1; sweeps > 0;) {
    PetscCall(DomainBroadcast(domain, MPI_UINT64_T, key, key + BoxSize(&domain->box)));
    for (sweeps = 0; SweepFromCorner(&domain->patch, sweeps % 4, lower, context);) sweeps++;
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &sweeps, 1, MPI_INT, MPI_MAX, domain->comm));
    if (domain->ranks == 1 && !domain->joined[0][0] && !domain->joined[1][0]) break; /* the halo brings nothing new */
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Groups are found by union-find: first their parts within each patch, and then which of those meet across its border.
   The root of a set is its least member. */
typedef struct {
  const Grid   *grid;
  const Domain *domain;
  Adjacency     adjacency;
  uint64_t     *key;
  uint64_t     *firsts; /* the first cell of each part, as an index in the grid, in ascending order */
  int           parts;
} Groups;

static uint64_t Root(uint64_t parent[], uint64_t k)
{
  while (parent[k] != k) k = parent[k] = parent[parent[k]];
  return k;
}

static void Unite(uint64_t parent[], uint64_t first, uint64_t second)
{
  const uint64_t a = Root(parent, first), b = Root(parent, second);

  parent[PetscMax(a, b)] = PetscMin(a, b);
}

static bool Joins(const Groups *g, ptrdiff_t cell, int face, ptrdiff_t other)
{
  return g->key[cell] != UNREACHED && g->key[other] != UNREACHED &&
         (!g->adjacency.joins || g->adjacency.joins(g->adjacency.context, cell, face));
}

/* Leaves each cell its parent in the patch. Returns the number of parts. */
static int UniteWithinPatch(const Groups *g)
{
  const Patch *patch = &g->domain->patch;
  int          parts = 0;

  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) {
    if (g->key[k] == UNREACHED) continue;
    g->key[k] = (uint64_t)k;
    if (k % patch->nx > 0 && Joins(g, k, 0, k - 1)) Unite(g->key, (uint64_t)k, (uint64_t)(k - 1));
    if (k >= patch->nx && Joins(g, k, 2, k - patch->nx)) Unite(g->key, (uint64_t)k, (uint64_t)(k - patch->nx));
  }
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) parts += g->key[k] == (uint64_t)k;
  return parts;
}

static int CompareKeys(const void *a, const void *b)
{
  return (*(const uint64_t *)a > *(const uint64_t *)b) - (*(const uint64_t *)a < *(const uint64_t *)b);
}

/* Gives each cell of the patch and its halo the number of its part, among those of all ranks. */
static PetscErrorCode NumberParts(Groups *g, Arena *arena)
{
  const Box *box   = &g->domain->box;
  const int  count = UniteWithinPatch(g);
  uint64_t  *own, *key = g->key;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(arena, (size_t)count * sizeof *own, &own));
  for (ptrdiff_t k = 0, part = 0; k < BoxSize(box); k++) {
    if (key[k] == (uint64_t)k) own[part++] = (uint64_t)GridIndex(g->grid, box, k);
  }
  PetscCall(DomainGather(g->domain, sizeof *own, own, count, arena, &g->firsts, &g->parts));
  qsort(g->firsts, (size_t)g->parts, sizeof *own, CompareKeys);
  for (ptrdiff_t k = 0; k < BoxSize(box); k++) {
    if (key[k] == (uint64_t)k)
      key[k] =
          (uint64_t)((uint64_t *)bsearch(own++, g->firsts, (size_t)g->parts, sizeof *key, CompareKeys) - g->firsts);
    else if (key[k] != UNREACHED) key[k] = key[key[k]];
  }
  PetscCall(DomainBroadcast(g->domain, MPI_UINT64_T, key, key + BoxSize(box)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Lists the pairs of parts that meet at the east or the north side of the patch, and returns their number. */
static int FindMeetings(const Groups *g, uint64_t pairs[][2])
{
  const Patch *patch = &g->domain->patch;
  int          count = 0;

  for (int axis = 0; axis < g->grid->dimensions; axis++) {
    for (int along = 0; g->domain->joined[axis][1] && along < (axis ? patch->nx : patch->ny); along++) {
      const ptrdiff_t cell  = axis ? PatchIndex(patch, along, patch->ny - 1) : PatchIndex(patch, patch->nx - 1, along),
                      other = PatchBeyond(patch, cell, 2 * axis + 1);

      pairs[count][0] = g->key[cell];
      pairs[count][1] = g->key[other];
      count += Joins(g, cell, 2 * axis + 1, other) &&
               (count == 0 || memcmp(pairs[count], pairs[count - 1], sizeof *pairs) != 0);
    }
  }
  return count;
}

PetscErrorCode DomainNumberJoined(const Grid *grid, const Domain *domain, Adjacency adjacency, Arena *arena,
                                  uint64_t key[], int *groups)
{
  const Patch *patch = &domain->patch;
  Groups       g     = {grid, domain, adjacency, key, NULL, 0};
  uint64_t(*own)[2], (*pairs)[2], *group; /* of each part: its parent, and then its group */
  int count;

  PetscFunctionBegin;
  PetscCall(NumberParts(&g, arena));
  PetscCall(ArenaAllocate(arena, ((size_t)patch->nx + (size_t)patch->ny) * sizeof *own, &own));
  PetscCall(DomainGather(domain, sizeof *own, own, FindMeetings(&g, own), arena, &pairs, &count));
  PetscCall(ArenaAllocate(arena, (size_t)g.parts * sizeof *group, &group));
  for (int part = 0; part < g.parts; part++) group[part] = (uint64_t)part;
  for (int k = 0; k < count; k++) Unite(group, pairs[k][0], pairs[k][1]);
  *groups = 0;
  for (int part = 0; part < g.parts; part++)
    group[part] = group[part] == (uint64_t)part ? (uint64_t)(*groups)++ : group[group[part]];
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) {
    if (key[k] != UNREACHED) key[k] = group[key[k]];
  }
  PetscCall(DomainBroadcast(domain, MPI_UINT64_T, key, key + PatchSize(patch)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DomainNumberGroups(const Grid *grid, const Domain *domain, Arena *arena, uint64_t key[], int *groups)
{
  return DomainNumberJoined(grid, domain, (Adjacency){0}, arena, key, groups);
}
