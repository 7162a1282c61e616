#include "mesh/groups.h"

typedef struct {
  const Grid   *grid;
  const Domain *domain;
  uint64_t     *key;
  Adjacency     adjacency;
} Groups;

static bool SweepFromCorner(const Box *within, int corner, bool (*lower)(void *, int, int), void *context)
{
  const int nx = within->count[0], ny = within->count[1];
  bool      changed = false;

  for (int j = 0; j < ny; j++) {
    for (int i = 0; i < nx; i++)
      changed |= lower(context, within->start[0] + (corner & 1 ? nx - 1 - i : i),
                       within->start[1] + (corner & 2 ? ny - 1 - j : j));
  }
  return changed;
}

/* The fast sweeping method: from each corner in turn. The box is counted from the corner of the patch. */
static PetscErrorCode RelaxWithin(const Domain *domain, Box within, uint64_t key[], bool (*lower)(void *, int, int),
                                  void *context)
{
  PetscFunctionBegin;
  for (int sweeps = 1; sweeps > 0;) {
    PetscCall(DomainBroadcast(domain, MPI_UINT64_T, key, key + BoxSize(&domain->box)));
    for (sweeps = 0; SweepFromCorner(&within, sweeps % 4, lower, context);) sweeps++;
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &sweeps, 1, MPI_INT, MPI_MAX, domain->comm));
    if (domain->ranks == 1 && !domain->joined[0][0] && !domain->joined[1][0]) break; /* the halo brings nothing new */
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DomainRelax(const Domain *domain, uint64_t key[], bool (*lower)(void *context, int i, int j),
                           void *context)
{
  return RelaxWithin(domain, (Box){{0, 0}, {domain->patch.nx, domain->patch.ny}}, key, lower, context);
}

/* Gives each cell with a key its index in the grid, and returns the box around those. */
static Box SeedKeys(const Grid *grid, const Box *box, uint64_t key[])
{
  int first[2] = {box->count[0], box->count[1]}, last[2] = {0, 0};

  for (int j = 0; j < box->count[1]; j++) {
    const int64_t row = GridIndex(grid, box, (ptrdiff_t)j * box->count[0]);

    for (int i = 0; i < box->count[0]; i++, key++) {
      if (*key == UNREACHED) continue;
      *key = (uint64_t)(row + i);
      for (int axis = 0; axis < 2; axis++) {
        first[axis] = PetscMin(first[axis], axis ? j : i);
        last[axis]  = PetscMax(last[axis], (axis ? j : i) + 1);
      }
    }
  }
  return (Box){{first[0], first[1]}, {last[0] - first[0], last[1] - first[1]}};
}

static bool TakeLeastKey(void *context, int i, int j)
{
  const Groups  *groups = context;
  const Patch   *patch  = &groups->domain->patch;
  uint64_t      *own    = groups->key + PatchIndex(patch, i, j);
  const uint64_t before = *own;

  for (int neighbour = 0; before != UNREACHED && neighbour < 2 * groups->grid->dimensions; neighbour++) {
    const uint64_t   other = groups->key[PatchNeighbour(patch, i, j, neighbour)];
    const Adjacency *rule  = &groups->adjacency;

    if (other < *own && (!rule->joins || rule->joins(rule->context, own - groups->key, neighbour))) *own = other;
  }
  return *own != before;
}

static int CompareKeys(const void *a, const void *b)
{
  return (*(const uint64_t *)a > *(const uint64_t *)b) - (*(const uint64_t *)a < *(const uint64_t *)b);
}

static bool IsFirstOfGroup(const Groups *groups, ptrdiff_t cell)
{
  return groups->key[cell] != UNREACHED &&
         groups->key[cell] == (uint64_t)GridIndex(groups->grid, &groups->domain->box, cell);
}

/* The cells of a group agree on the least of their indices in the grid. */
PetscErrorCode DomainNumberJoined(const Grid *grid, const Domain *domain, Adjacency adjacency, Arena *arena,
                                  uint64_t key[], int *groups)
{
  MPI_Comm   comm = domain->comm;
  const Box *box  = &domain->box;
  Groups     all  = {grid, domain, key, adjacency};
  uint64_t  *firsts;
  int        own = 0, end = 0;

  PetscFunctionBegin;
  PetscCall(RelaxWithin(domain, SeedKeys(grid, box, key), key, TakeLeastKey, &all));
  for (ptrdiff_t k = 0; k < BoxSize(box); k++) own += IsFirstOfGroup(&all, k);
  PetscCallMPI(MPI_Scan(&own, &end, 1, MPI_INT, MPI_SUM, comm));
  PetscCallMPI(MPI_Allreduce(&own, groups, 1, MPI_INT, MPI_SUM, comm));

  const size_t count = (size_t)*groups;
  PetscCall(ArenaAllocate(arena, count * sizeof *firsts, &firsts));
  for (ptrdiff_t k = 0; k < BoxSize(box); k++) {
    if (IsFirstOfGroup(&all, k)) firsts[--end] = key[k];
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, firsts, *groups, MPI_UINT64_T, MPI_SUM, comm));
  qsort(firsts, count, sizeof *firsts, CompareKeys);
  for (ptrdiff_t k = 0; k < BoxSize(box); k++) {
    if (key[k] != UNREACHED)
      key[k] = (uint64_t)((uint64_t *)bsearch(key + k, firsts, count, sizeof *firsts, CompareKeys) - firsts);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DomainNumberGroups(const Grid *grid, const Domain *domain, Arena *arena, uint64_t key[], int *groups)
{
  return DomainNumberJoined(grid, domain, (Adjacency){0}, arena, key, groups);
}
