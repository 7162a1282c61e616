#include "forcing/connectivity.h"

#include "forcing/cell_list.h"
#include "forcing/forcing.h"
#include "mesh/groups.h"
#include "scheme/cell.h"

/* Between two nodes. A list of them is searched as one of cells is, by `to`. */
typedef struct {
  ptrdiff_t to, from;
} Way;

typedef struct {
  const char *place;
  int         node;
} Inflow;

/* The basins follow OUTSIDE among the nodes. */
struct Ways {
  const Domain  *domain;
  unsigned char *closed;
  uint64_t      *basin; /* of each cell */
  int            nodes;
  PetscSegBuffer own, inflows; /* this rank's ways, and the inflows of all */
  int            own_count, inflow_count;
  Way            last;
  Arena          scratch;
};

PetscErrorCode WaysAddNode(Ways *ways, const char *place, int *node)
{
  Inflow *inflow;

  PetscFunctionBegin;
  *node = ways->nodes++;
  if (!place) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscSegBufferGet(ways->inflows, 1, &inflow));
  *inflow = (Inflow){place, *node};
  ways->inflow_count++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Cells that follow each other mostly bring the same way. */
static PetscErrorCode AddWay(Ways *ways, Way way)
{
  Way *room;

  PetscFunctionBegin;
  if (way.to == ways->last.to && way.from == ways->last.from) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscSegBufferGet(ways->own, 1, &room));
  *room = ways->last = way;
  ways->own_count++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static ptrdiff_t NodeOfCell(const Ways *ways, ptrdiff_t cell)
{
  return OUTSIDE + 1 + (ptrdiff_t)ways->basin[cell];
}

PetscErrorCode WaysFeed(Ways *ways, int node, ptrdiff_t cell)
{
  return AddWay(ways, (Way){.from = node, .to = NodeOfCell(ways, cell)});
}

PetscErrorCode WaysDrain(Ways *ways, ptrdiff_t cell, int node)
{
  return AddWay(ways, (Way){.from = NodeOfCell(ways, cell), .to = node});
}

static bool IsPassable(const void *context, ptrdiff_t cell, int face)
{
  const Ways *ways = context;

  return !(ways->closed[cell] >> face & 1) && Aperture(&ways->domain->patch, cell, face / 2, face % 2) > 0;
}

static PetscErrorCode FindBasins(const Forcing *forcing, Ways *ways)
{
  const Patch    *patch = &ways->domain->patch;
  const ptrdiff_t owned = PatchSize(patch), all = owned + HaloSize(patch);

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(&ways->scratch, (size_t)owned, &ways->closed));
  PetscCall(ArenaAllocate(&ways->scratch, (size_t)all * sizeof *ways->basin, &ways->basin));
  for (int k = 0; k < forcing->count; k++) {
    if (forcing->type[k]->close_faces) forcing->type[k]->close_faces(forcing->data[k], ways->closed);
  }
  for (ptrdiff_t k = 0; k < all; k++) ways->basin[k] = k < owned && patch->kind[k] == CELL_INSIDE ? 0 : UNREACHED;
  PetscCall(DomainNumberJoined(ways->domain->grid, ways->domain, (Adjacency){IsPassable, ways}, &ways->scratch,
                               ways->basin, &ways->nodes));
  ways->nodes += OUTSIDE + 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddOpenEdges(Ways *ways)
{
  const Patch *patch = &ways->domain->patch;

  PetscFunctionBegin;
  for (int j = 0; j < patch->ny; j++) {
    for (int i = 0; i < patch->nx; i++) {
      const ptrdiff_t k = PatchIndex(patch, i, j);

      for (int face = 0; patch->kind[k] == CELL_INSIDE && face < 2 * ways->domain->grid->dimensions; face++) {
        const CellKind beyond = patch->kind[PatchNeighbour(patch, i, j, face)];

        if ((beyond == CELL_OPEN || beyond == CELL_OUTFALL) && IsPassable(ways, k, face))
          PetscCall(WaysDrain(ways, k, OUTSIDE));
      }
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int ByTarget(const void *first, const void *second)
{
  const Way *a = first, *b = second;

  return (a->to > b->to) - (a->to < b->to);
}

/* A breadth-first search from OUTSIDE, against the direction of the ways */
static PetscErrorCode FindDrained(Ways *ways, Way all[], int count, bool drained[])
{
  ptrdiff_t *queue, queued = 1;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(&ways->scratch, (size_t)ways->nodes * sizeof *queue, &queue));
  qsort(all, (size_t)count, sizeof *all, ByTarget);
  queue[0]         = OUTSIDE;
  drained[OUTSIDE] = true;
  for (ptrdiff_t next = 0; next < queued; next++) {
    for (ptrdiff_t k = FindEntry(all, count, sizeof *all, queue[next]); k < count && all[k].to == queue[next]; k++) {
      if (!drained[all[k].from]) queue[queued++] = all[k].from;
      drained[all[k].from] = true;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Review(const Forcing *forcing, Ways *ways)
{
  Way    *own, *all;
  Inflow *inflows;
  int     total;
  bool   *drained;

  PetscFunctionBegin;
  PetscCall(FindBasins(forcing, ways));
  PetscCall(AddOpenEdges(ways));
  for (int k = 0; k < forcing->count; k++) {
    if (forcing->type[k]->add_ways) PetscCall(forcing->type[k]->add_ways(forcing->data[k], ways));
  }
  PetscCall(PetscSegBufferExtractInPlace(ways->own, &own));
  PetscCall(DomainGather(ways->domain, sizeof *own, own, ways->own_count, &ways->scratch, &all, &total));
  PetscCall(ArenaAllocate(&ways->scratch, (size_t)ways->nodes * sizeof *drained, &drained));
  PetscCall(FindDrained(ways, all, total, drained));
  if (total == 0 || all[0].to != OUTSIDE) PetscFunctionReturn(PETSC_SUCCESS); /* a closed basin is meant to fill */
  PetscCall(PetscSegBufferExtractInPlace(ways->inflows, &inflows));
  for (int k = 0; k < ways->inflow_count; k++) {
    if (!drained[inflows[k].node])
      PetscCall(NotesAdd(forcing->setting.c->tree->notes, WARNING,
                         "%s: this inflow can reach no outlet. Nodata, a solid or an endless "
                         "barrier shuts it in; if the cells are too coarse for a narrow reach, use smaller ones",
                         inflows[k].place));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode WaysReview(const Forcing *forcing)
{
  Ways ways = {.domain = forcing->setting.domain};

  PetscFunctionBegin;
  PetscCall(PetscSegBufferCreate(sizeof(Way), 64, &ways.own));
  PetscCall(PetscSegBufferCreate(sizeof(Inflow), 8, &ways.inflows));
  const PetscErrorCode code = Review(forcing, &ways);
  PetscCall(PetscSegBufferDestroy(&ways.own));
  PetscCall(PetscSegBufferDestroy(&ways.inflows));
  PetscCall(ArenaFree(&ways.scratch));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
