#include "mesh/groups.h"

static bool SweepFromCorner(const Layout *layout, int corner, bool (*lower)(void *, ptrdiff_t), void *context)
{
  const int rows    = layout->bounds.count[1];
  bool      changed = false;

  for (int row = 0; row < rows; row++) {
    const int       j     = layout->bounds.start[1] + (corner & 2 ? rows - 1 - row : row);
    const ptrdiff_t first = LayoutRunFrom(layout, j)->first, count = LayoutRunFrom(layout, j + 1)->first - first;

    for (ptrdiff_t k = 0; k < count; k++) changed |= lower(context, first + (corner & 1 ? count - 1 - k : k));
  }
  return changed;
}

/* The fast sweeping method: from each corner in turn */
PetscErrorCode DomainRelax(const Domain *domain, uint64_t key[], bool (*lower)(void *context, ptrdiff_t cell),
                           void *context)
{
  const bool *periodic = domain->tiling->periodic;

  PetscFunctionBegin;
  for (int sweeps = 1; sweeps > 0;) {
    PetscCall(DomainBroadcast(domain, MPI_UINT64_T, key, key + PatchSize(&domain->patch)));
    for (sweeps = 0; SweepFromCorner(&domain->patch.layout, sweeps % 4, lower, context);) sweeps++;
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &sweeps, 1, MPI_INT, MPI_MAX, domain->comm));
    if (domain->ranks == 1 && !periodic[0] && !periodic[1]) break; /* the halo brings nothing new */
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
    for (int face = 0; face < 4; face += 2) {
      const ptrdiff_t other = PatchBeyond(patch, k, face);

      if (other < k && Joins(g, k, face, other)) Unite(g->key, (uint64_t)k, (uint64_t)other);
    }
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
  const Patch *patch = &g->domain->patch;
  const int    count = UniteWithinPatch(g);
  uint64_t    *own, *key = g->key;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(arena, (size_t)count * sizeof *own, &own));
  for (ptrdiff_t k = 0, part = 0; k < PatchSize(patch); k++) {
    if (key[k] == (uint64_t)k) own[part++] = (uint64_t)PatchGridIndex(g->grid, patch, k);
  }
  PetscCall(DomainGather(g->domain, sizeof *own, own, count, arena, &g->firsts, &g->parts));
  qsort(g->firsts, (size_t)g->parts, sizeof *own, CompareKeys);
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) {
    if (key[k] == (uint64_t)k)
      key[k] =
          (uint64_t)((uint64_t *)bsearch(own++, g->firsts, (size_t)g->parts, sizeof *key, CompareKeys) - g->firsts);
    else if (key[k] != UNREACHED) key[k] = key[key[k]];
  }
  PetscCall(DomainBroadcast(g->domain, MPI_UINT64_T, key, key + PatchSize(patch)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Lists the pairs of parts that meet where a cell of the halo lies to the east or the north of the patch, and returns
   their number. */
static int FindMeetings(const Groups *g, uint64_t pairs[][2])
{
  const Patch *patch = &g->domain->patch;
  int          count = 0;

  for (const Ghost *ghost = patch->layout.ghost; ghost < patch->layout.ghost + patch->layout.ghosts; ghost++) {
    for (ptrdiff_t k = 0; ghost->joined && k < g->grid->dimensions * BoxSize(&ghost->box); k++) {
      const ptrdiff_t within = k / g->grid->dimensions, other = ghost->first + within;
      const int       axis = (int)(k % g->grid->dimensions), i = BoxCell(&ghost->box, within, 0) - !axis,
                j = BoxCell(&ghost->box, within, 1) - axis;

      if (!PatchHolds(patch, i, j)) continue;
      pairs[count][0] = g->key[PatchIndex(patch, i, j)];
      pairs[count][1] = g->key[other];
      count += Joins(g, PatchIndex(patch, i, j), 2 * axis + 1, other) &&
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
  PetscCall(ArenaAllocate(arena, (size_t)(2 * HaloSize(patch) + 1) * sizeof *own, &own));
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
