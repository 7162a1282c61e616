/* Names the gaps that lines leave to the edge of the domain: a side of the grid, a solid, or ground without data. Those
   between lines need no cells, and are found in case/barriers/ends.c. */
#include "forcing/structures/barriers/barriers.h"
#include "scheme/cell.h"

/* An end looks ahead at points that lie this many cells apart. */
static const double STEP = 0.02;

/* The end 2 k is the start of alignment k, and 2 k + 1 is its end. */
static void PointAhead(const Network *network, int end, double cells, double point[2])
{
  const Alignment *own = &network->alignment[end / 2];
  const double    *at  = network->leg[end % 2 ? own->last - 1 : own->first].end[end % 2];

  for (int axis = 0; axis < 2; axis++)
    point[axis] = at[axis] + cells * GridLeastSide(network->grid) * own->ahead[end % 2][axis];
}

static bool IsAllOpen(const Patch *patch, ptrdiff_t cell)
{
  bool open = patch->kind[cell] == CELL_INSIDE && (!patch->summary || OpenShare(patch, cell) == 1);

  for (int face = 0; face < 4; face++) open &= Aperture(patch, cell, face / 2, face % 2) == 1;
  return open;
}

/* The distance is in cells, and infinite if this rank sees no edge. A line that has passed the outermost centres is
   tight. */
static double DistanceToEdge(const Domain *domain, const Network *network, int end)
{
  const double *ahead = network->alignment[end / 2].ahead[end % 2];

  for (int k = 0; (ahead[0] != 0 || ahead[1] != 0) && k * STEP <= GAP_AHEAD; k++) {
    double point[2];

    PointAhead(network, end, k * STEP, point);
    if (!IsOverGrid(domain->grid, point, k == 0 ? -CLOSED_GAP : 0)) return k * STEP;
    const int i = (int)GridPosition(domain->grid, 0, point[0]), j = (int)GridPosition(domain->grid, 1, point[1]);
    if (PatchHolds(&domain->patch, i, j) && !IsAllOpen(&domain->patch, PatchIndex(&domain->patch, i, j)))
      return k * STEP;
  }
  return INFINITY;
}

PetscErrorCode BarriersNameGaps(const TermSetting *on)
{
  const Network *network = &on->c->network;
  const int      ends    = 2 * network->alignments;
  double        *cells, middle[2];
  int           *named;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(&on->domain->arena, (size_t)ends * sizeof *cells, &cells));
  PetscCall(ArenaAllocate(&on->domain->arena, (size_t)on->c->barrier_count * sizeof *named, &named));
  for (int end = 0; end < ends; end++) cells[end] = DistanceToEdge(&on->ground->domain, network, end);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, cells, ends, MPI_DOUBLE, MPI_MIN, on->comm));
  for (int end = 0; end < ends; end++) {
    const int barrier = network->leg[network->alignment[end / 2].first].barrier;

    if (cells[end] <= CLOSED_GAP || isinf(cells[end]) || named[barrier]++ >= MOST_NAMED) continue;
    PointAhead(network, end, 0.5 * cells[end], middle);
    PetscCall(NotesAdd(on->c->tree->notes, WARNING,
                       "%s: a line leaves a gap of %.3g m to the edge of the domain at x = %.10g, y = %.10g, which "
                       "stays open. Lengthen it if that is not meant",
                       on->c->barriers[barrier].place, cells[end] * GridLeastSide(network->grid), middle[0],
                       middle[1]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
