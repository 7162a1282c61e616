#include "driver/memory.h"

#include <sys/resource.h>
#include <unistd.h>

#include "time/volume_balance.h"

/* These are kept free for the libraries that write a checkpoint. */
static const double SPARE_BYTES = 32e6;

/* A rank gets more than an even share of the cells only while they take less than this share of its memory. */
static const double SHARE_FOR_CELLS = 0.7;

/* A cell has its kind, and one value on its way in or out. */
static double GroundBytes(const Memory *memory)
{
  return RegistryBytes(&memory->ground->registry, 0) + 1 + sizeof(double);
}

/* A cell of the flow has those too, and its structure tensor, its activity, and its share of the halo. While the tiles
   change, it has these twice, and also one of its fields, but only one copy of the state. */
static double FlowBytes(const Memory *memory)
{
  const double others = 1 + 3 + 12;

  return sizeof(double) + fmax(RegistryBytes(memory->flow, memory->copies) + others,
                               RegistryBytes(memory->flow, 1) + RegistryLargestBytes(memory->flow) + 2 * others);
}

static double CellsOfRank(const Tiling *tiling, const int owner[])
{
  double cells = 0;

  for (int t = 0; t < TileCount(tiling); t++) cells += owner[t] == tiling->rank ? (double)TileSize(tiling, t) : 0;
  return cells;
}

double MemoryEstimate(const Memory *memory, double flow_cells)
{
  const Ground *ground = memory->ground;

  return TilingCells(&ground->tiling, ground->domain.patch.layout.owner) * GroundBytes(memory) +
         flow_cells * FlowBytes(memory) + (memory->c->grid.subgrid ? SubgridBandBytes(&memory->c->subgrid) : 0);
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

PetscErrorCode CountRanksOnNode(MPI_Comm comm, int *count)
{
  MPI_Comm node;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node));
  PetscCallMPI(MPI_Comm_size(node, count));
  PetscCallMPI(MPI_Comm_free(&node));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MemorySetUp(MPI_Comm comm, Memory *memory)
{
  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &memory->node));
  if (memory->ranks_on_node == 0) PetscCallMPI(MPI_Comm_size(memory->node, &memory->ranks_on_node));
  memory->of_node    = NodeMemory();
  memory->of_process = ProcessMemory();
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MemoryDestroy(Memory *memory)
{
  PetscFunctionBegin;
  if (memory->of_node > 0) PetscCallMPI(MPI_Comm_free(&memory->node));
  memory->of_node = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

double MemoryMostGround(const Memory *memory)
{
  return fmin(memory->of_node, memory->of_process) / GroundBytes(memory);
}

PetscErrorCode MemoryMostFlow(const Memory *memory, double *cells)
{
  const double room = fmin(memory->of_node / memory->ranks_on_node, memory->of_process);

  PetscFunctionBegin;
  *cells = (SHARE_FOR_CELLS * room - memory->ground_cells * GroundBytes(memory)) / FlowBytes(memory);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, cells, 1, MPI_DOUBLE, MPI_MIN, memory->ground->tiling.comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The bytes that the ranks of a node need, or else this one, and those that they have */
typedef struct {
  double needed, given;
  bool   met;
} Demand;

/* The limit of a process also counts its libraries, so only a trial shows whether it has so many bytes `more`. */
static PetscErrorCode FindDemand(const Memory *memory, double bytes, double more, Demand *demand)
{
  PetscMPIInt ranks;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(memory->node, &ranks));
  PetscCallMPI(MPI_Allreduce(&bytes, &demand->needed, 1, MPI_DOUBLE, MPI_SUM, memory->node));
  demand->needed *= (double)memory->ranks_on_node / ranks;
  demand->given = memory->of_node;
  demand->met   = demand->needed <= demand->given;
  if (!demand->met || isinf(memory->of_process)) PetscFunctionReturn(PETSC_SUCCESS);
  void *volatile trial = bytes < memory->of_process ? malloc((size_t)(fmax(more, 0) + SPARE_BYTES)) : NULL;
  if (!trial) *demand = (Demand){bytes, memory->of_process, false};
  free(trial);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckStart(const Memory *memory, double cells, Demand demand)
{
  PetscFunctionBegin;
  CheckInput(demand.met,
             "%s: %.4g cells need %.3g GB on a node that gives this job %.3g GB, the program included; use fewer "
             "cells, or more memory or nodes",
             NodeFind(memory->c->tree, "grid")->place, cells, demand.needed / 1e9, demand.given / 1e9);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckGrowth(const Memory *memory, double cells, Demand demand, double time)
{
  PetscFunctionBegin;
  PetscCheck(demand.met, PETSC_COMM_SELF, PETSC_ERR_ARG_SIZ,
             "%s: at t = %.10g s the flow has come near %.4g cells, which need %.3g GB on a node that gives this job "
             "%.3g GB, the program included; go on with --restart, and more memory or nodes",
             memory->c->file, time, cells, demand.needed / 1e9, demand.given / 1e9);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckIndices(const Memory *memory, double cells, int size)
{
  PetscFunctionBegin;
  CheckInput(cells * size + (double)MAX_EVALUATIONS * memory->ground->tiling.ranks <= (double)PETSC_MAX_INT,
             "%s: %.4g cells of %d unknowns need a PETSc configured --with-64-bit-indices",
             NodeFind(memory->c->tree, "grid")->place, cells, size);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MemoryCheckGround(Memory *memory, const int owner[])
{
  const Tiling *tiling = &memory->ground->tiling;
  Demand        demand;

  PetscFunctionBegin;
  memory->ground_cells = CellsOfRank(tiling, owner);
  const double bytes   = memory->ground_cells * GroundBytes(memory);
  PetscCall(FindDemand(memory, bytes, bytes, &demand));
  CallTogether(tiling->comm, CheckStart(memory, TilingCells(tiling, owner), demand));
  CallTogether(tiling->comm, CheckIndices(memory, memory->ground_cells, 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MemoryCheckFlow(const Memory *memory, const int before[], const int after[], double time)
{
  const Tiling *tiling = &memory->ground->tiling;
  const double  old = before ? CellsOfRank(tiling, before) : 0, own = CellsOfRank(tiling, after),
               all  = TilingCells(tiling, after);
  const double peak = fmax(old, own) * FlowBytes(memory), held = old * RegistryBytes(memory->flow, memory->copies);
  Demand       demand;

  PetscFunctionBegin;
  PetscCall(FindDemand(memory, memory->ground_cells * GroundBytes(memory) + peak, peak - held, &demand));
  CallTogether(tiling->comm, time > 0 ? CheckGrowth(memory, all, demand, time) : CheckStart(memory, all, demand));
  CallTogether(tiling->comm, CheckIndices(memory, all, CaseStateSize(memory->c)));
  PetscFunctionReturn(PETSC_SUCCESS);
}
