#include "forcing/connectivity.h"

#include "forcing/cell_list.h"
#include "forcing/forcing.h"
#include "mesh/groups.h"
#include "scheme/cell.h"

/* A connection joins two nodes. A list of them is sorted and searched by `to`, as a list of cells is. */
typedef struct {
  ptrdiff_t to, from;
} Connection;

typedef struct {
  const char *place;
  int         node;
} Inflow;

/* The basins follow OUTSIDE among the nodes. */
struct Connectivity {
  const Domain  *domain; /* that of the ground */
  unsigned char *closed;
  uint64_t      *basin, *basin_of_flow; /* of each cell of the ground, and of the flow */
  int            nodes;
  PetscSegBuffer own, inflows; /* this rank's connections, and the inflows of all */
  int            own_count, inflow_count;
  Connection     last;
  Arena          scratch;
};

PetscErrorCode ConnectivityAddNode(Connectivity *graph, const char *place, int *node)
{
  Inflow *inflow;

  PetscFunctionBegin;
  *node = graph->nodes++;
  if (!place) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscSegBufferGet(graph->inflows, 1, &inflow));
  *inflow = (Inflow){place, *node};
  graph->inflow_count++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Cells that follow each other mostly bring the same connection. */
static PetscErrorCode AddConnection(Connectivity *graph, Connection next)
{
  Connection *room;

  PetscFunctionBegin;
  if (next.to == graph->last.to && next.from == graph->last.from) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscSegBufferGet(graph->own, 1, &room));
  *room = graph->last = next;
  graph->own_count++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static ptrdiff_t NodeOfCell(const Connectivity *graph, ptrdiff_t cell)
{
  return OUTSIDE + 1 + (ptrdiff_t)graph->basin_of_flow[cell];
}

PetscErrorCode ConnectivityFeed(Connectivity *graph, int node, ptrdiff_t cell)
{
  return AddConnection(graph, (Connection){.from = node, .to = NodeOfCell(graph, cell)});
}

PetscErrorCode ConnectivityDrain(Connectivity *graph, ptrdiff_t cell, int node)
{
  return AddConnection(graph, (Connection){.from = NodeOfCell(graph, cell), .to = node});
}

static bool IsOpenFace(const Patch *patch, ptrdiff_t cell, int face)
{
  if (patch->kind[PatchBeyond(patch, cell, face)] != CELL_INSIDE) return Aperture(patch, cell, face / 2, face % 2) > 0;
  return OpenShareOfFace(patch, cell, face) > 0;
}

static bool IsPassable(const void *context, ptrdiff_t cell, int face)
{
  const Connectivity *graph = context;

  return !(graph->closed[cell] >> face & 1) && IsOpenFace(&graph->domain->patch, cell, face);
}

static PetscErrorCode FindBasins(const Forcing *forcing, Connectivity *graph)
{
  const Patch    *patch = &graph->domain->patch;
  const ptrdiff_t owned = PatchSize(patch), all = owned + HaloSize(patch);
  const Layout   *flow = &forcing->setting.domain->patch.layout;
  unsigned char  *closed;
  Migration       migration;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(&graph->scratch, (size_t)owned, &graph->closed));
  PetscCall(ArenaAllocate(&graph->scratch, (size_t)flow->size, &closed));
  PetscCall(ArenaAllocate(&graph->scratch, (size_t)flow->size * sizeof *graph->basin, &graph->basin_of_flow));
  PetscCall(ArenaAllocate(&graph->scratch, (size_t)all * sizeof *graph->basin, &graph->basin));
  for (int k = 0; k < forcing->count; k++) {
    if (forcing->type[k]->close_faces) forcing->type[k]->close_faces(forcing->data[k], closed);
  }
  PetscCall(MigrationCreate(flow, &patch->layout, NULL, &graph->scratch, &migration));
  PetscCall(Migrate(&migration, 1, closed, graph->closed));
  for (ptrdiff_t k = 0; k < all; k++) graph->basin[k] = k < owned && patch->kind[k] == CELL_INSIDE ? 0 : UNREACHED;
  PetscCall(DomainNumberJoined(graph->domain->grid, graph->domain, (Adjacency){IsPassable, graph}, &graph->scratch,
                               graph->basin, &graph->nodes));
  graph->nodes += OUTSIDE + 1;
  PetscCall(MigrationCreate(&patch->layout, flow, NULL, &graph->scratch, &migration));
  PetscCall(Migrate(&migration, sizeof *graph->basin, graph->basin, graph->basin_of_flow));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddOpenEdges(Connectivity *graph)
{
  const Patch *patch = &graph->domain->patch;

  PetscFunctionBegin;
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) {
    for (int face = 0; patch->kind[k] == CELL_INSIDE && face < 2 * graph->domain->grid->dimensions; face++) {
      const CellKind beyond = patch->kind[PatchBeyond(patch, k, face)];

      if ((beyond == CELL_OPEN || beyond == CELL_OUTFALL) && IsPassable(graph, k, face))
        PetscCall(AddConnection(graph, (Connection){.from = OUTSIDE + 1 + (ptrdiff_t)graph->basin[k], .to = OUTSIDE}));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A breadth-first search starts from OUTSIDE, and goes against the direction of the connections. */
static PetscErrorCode FindDrained(Connectivity *graph, Connection all[], int count, bool drained[])
{
  ptrdiff_t *queue, queued = 1;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(&graph->scratch, (size_t)graph->nodes * sizeof *queue, &queue));
  SortByCell(all, count, sizeof *all, NULL);
  queue[0]         = OUTSIDE;
  drained[OUTSIDE] = true;
  for (ptrdiff_t next = 0; next < queued; next++) {
    const Entries into = EntriesOfCell(all, count, sizeof *all, queue[next]);

    for (ptrdiff_t k = into.first; k < into.last; k++) {
      if (!drained[all[k].from]) queue[queued++] = all[k].from;
      drained[all[k].from] = true;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Review(const Forcing *forcing, Connectivity *graph)
{
  Connection *own, *all;
  Inflow     *inflows;
  int         total;
  bool       *drained;

  PetscFunctionBegin;
  PetscCall(FindBasins(forcing, graph));
  PetscCall(AddOpenEdges(graph));
  for (int k = 0; k < forcing->count; k++) {
    if (forcing->type[k]->add_connections) PetscCall(forcing->type[k]->add_connections(forcing->data[k], graph));
  }
  PetscCall(PetscSegBufferExtractInPlace(graph->own, &own));
  PetscCall(DomainGather(graph->domain, sizeof *own, own, graph->own_count, &graph->scratch, &all, &total));
  PetscCall(ArenaAllocate(&graph->scratch, (size_t)graph->nodes * sizeof *drained, &drained));
  PetscCall(FindDrained(graph, all, total, drained));
  if (total == 0 || all[0].to != OUTSIDE) PetscFunctionReturn(PETSC_SUCCESS); /* a closed basin is meant to fill */
  PetscCall(PetscSegBufferExtractInPlace(graph->inflows, &inflows));
  for (int k = 0; k < graph->inflow_count; k++) {
    if (!drained[inflows[k].node])
      PetscCall(NotesAdd(forcing->setting.c->tree->notes, WARNING,
                         "%s: this inflow can reach no outlet. Nodata, a solid or an endless "
                         "barrier shuts it in; if the cells are too coarse for a narrow reach, use smaller ones",
                         inflows[k].place));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ConnectivityReview(const Forcing *forcing)
{
  Connectivity graph = {.domain = &forcing->setting.ground->domain};

  PetscFunctionBegin;
  PetscCall(PetscSegBufferCreate(sizeof(Connection), 64, &graph.own));
  PetscCall(PetscSegBufferCreate(sizeof(Inflow), 8, &graph.inflows));
  const PetscErrorCode code = Review(forcing, &graph);
  PetscCall(PetscSegBufferDestroy(&graph.own));
  PetscCall(PetscSegBufferDestroy(&graph.inflows));
  PetscCall(ArenaFree(&graph.scratch));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
