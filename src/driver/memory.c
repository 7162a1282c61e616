#include "driver/memory.h"

#include <sys/resource.h>
#include <unistd.h>

#include "time/volume_balance.h"

/* A rank may come to own so many times its even share of the cells, if its node has the room. */
static const double MOST_SHARES = 16;

static double CellsOf(const Grid *grid)
{
  return (double)grid->cells[0] * grid->cells[1];
}

double MemoryEstimate(const Case *c, const Registry *registry, int copies)
{
  /* One field on its way in or out, the kind and the activity of each cell, and the DMDA's index maps */
  const double others = sizeof(double) + 4 + 6 * sizeof(PetscInt);

  return CellsOf(&c->grid) * (RegistryBytes(registry, copies) + others) +
         (c->grid.subgrid ? SubgridBandBytes(&c->subgrid) : 0);
}

/* Infinite if the file is absent, or says "max" */
static double ReadLimit(const char *root, const char *group, const char *name)
{
  char path[PETSC_MAX_PATH_LEN + 64], text[32] = "";

  (void)snprintf(path, sizeof path, "%s%s/%s", root, group, name);
  FILE *file = fopen(path, "r");
  if (!file) return INFINITY;
  const double limit = fgets(text, sizeof text, file) ? strtod(text, NULL) : 0;
  (void)fclose(file);
  return limit > 0 ? limit : INFINITY;
}

/* A batch system or a container caps a job through its control group, or one above it. */
static double NodeMemory(void)
{
  double memory = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
  FILE  *groups = fopen("/proc/self/cgroup", "r");
  char   line[PETSC_MAX_PATH_LEN];

  while (groups && fgets(line, sizeof line, groups)) {
    const bool unified = !strncmp(line, "0::", 3);
    char      *group   = unified || strstr(line, ":memory:") ? strchr(line, '/') : NULL;

    for (char *end = group ? group + strcspn(group, "\n") : NULL; end; end = strrchr(group, '/')) {
      *end   = '\0';
      memory = fmin(memory, unified ? ReadLimit("/sys/fs/cgroup", group, "memory.max")
                                    : ReadLimit("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes"));
    }
  }
  if (groups) (void)fclose(groups);
  return memory;
}

/* What `ulimit -v` or `-d` leaves each rank */
static double ProcessMemory(void)
{
  static const int caps[] = {RLIMIT_AS, RLIMIT_DATA};
  double           memory = INFINITY;
  struct rlimit    limit;

  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(caps); k++) {
    if (getrlimit(caps[k], &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
      memory = fmin(memory, (double)limit.rlim_cur);
  }
  return memory;
}

static PetscErrorCode CheckFit(const Case *c, int ranks, double needed, double memory)
{
  const char  *place = NodeFind(c->tree, "grid")->place;
  const double cells = CellsOf(&c->grid);

  PetscFunctionBegin;
  CheckInput(
      needed <= memory,
      "%s: %.4g cells need %.3g GB on a node that gives this job %.3g GB; use fewer cells, or more memory or nodes",
      place, cells, needed / 1e9, memory / 1e9);
  CheckInput(cells * CaseStateSize(c) + (double)MAX_EVALUATIONS * ranks <= (double)PETSC_MAX_INT,
             "%s: %.4g cells of %d unknowns need a PETSc configured --with-64-bit-indices", place, cells,
             CaseStateSize(c));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CountRanksOnNode(MPI_Comm comm, int *count)
{
  MPI_Comm node;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node));
  PetscCallMPI(MPI_Comm_size(node, count));
  PetscCallMPI(MPI_Comm_free(&node));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MemoryCheck(MPI_Comm comm, const Case *c, double bytes, int ranks_on_node, double *most_cells)
{
  PetscMPIInt ranks;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  if (ranks_on_node == 0) PetscCall(CountRanksOnNode(comm, &ranks_on_node));
  const double needed = bytes * ranks_on_node / ranks, memory = fmin(NodeMemory(), ranks_on_node * ProcessMemory());
  CallTogether(comm, CheckFit(c, ranks, needed, memory));

  /* Half is kept free, as a move holds parts of two patches. */
  *most_cells = fmin(0.5 * memory / needed, MOST_SHARES) * CellsOf(&c->grid) / ranks;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, most_cells, 1, MPI_DOUBLE, MPI_MIN, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}
