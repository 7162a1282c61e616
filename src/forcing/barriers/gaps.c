/* Names the gaps that lines leave to a solid, or to ground without data. Those between lines need no cells, and are
   found in case/barriers/ends.c. */
#include "forcing/barriers/barriers.h"
#include "scheme/cell.h"

/* In cells, between the points at which an end looks ahead */
static const double STEP = 0.25;

static void PointAhead(const Network *network, int end, double cells, double point[2])
{
  const Alignment *own  = &network->alignment[end / 2];
  const int        side = end % 2;
  const ptrdiff_t  leg  = side ? own->last - 1 : own->first;
  const double    *at = network->leg[leg].end[side], cell = GridLeastSide(network->grid);
  double           inner[2];

  (void)NetworkFollow(network, leg, at, !side, END_LENGTH * cell, inner);
  const double share = cells * cell / hypot(at[0] - inner[0], at[1] - inner[1]);
  for (int axis = 0; axis < 2; axis++) point[axis] = at[axis] + share * (at[axis] - inner[axis]);
}

/* In cells, to the first of this rank's that is not all open; or infinity */
static double DistanceToEdge(const Domain *domain, const Network *network, int end)
{
  for (int k = 0; k * STEP <= GAP_AHEAD; k++) {
    double point[2];

    PointAhead(network, end, k * STEP, point);
    if (!IsOverGrid(domain->grid, point, 0)) break;
    const int i = (int)GridPosition(domain->grid, 0, point[0]), j = (int)GridPosition(domain->grid, 1, point[1]);
    if (!BoxHolds(&domain->box, i, j)) continue;
    const ptrdiff_t cell = BoxIndex(&domain->box, i, j);
    if (domain->patch.kind[cell] != CELL_INSIDE || OpenShare(&domain->patch, cell) < 1) return k * STEP;
  }
  return INFINITY;
}

/* Each barrier gets one warning, for its first gap. */
PetscErrorCode BarriersNameGaps(const TermSetting *on)
{
  const Network *network = &on->c->network;
  const int      ends    = 2 * network->alignments;
  double        *cells, middle[2];

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(&on->domain->arena, (size_t)ends * sizeof *cells, &cells));
  for (int end = 0; end < ends; end++)
    cells[end] = network->alignment[end / 2].free[end % 2] ? DistanceToEdge(on->domain, network, end) : INFINITY;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, cells, ends, MPI_DOUBLE, MPI_MIN, on->comm));
  for (int end = 0, named = -1; end < ends; end++) {
    const int barrier = network->leg[network->alignment[end / 2].first].barrier;

    if (barrier == named || cells[end] <= CLOSED_GAP || isinf(cells[end])) continue;
    named = barrier;
    PointAhead(network, end, 0.5 * cells[end], middle);
    PetscCall(
        NotesAdd(on->c->tree->notes, WARNING,
                 "%s: a line leaves a gap of about %.2g m to the edge of the domain at x = %.10g, y = %.10g, which "
                 "stays open. Lengthen it if that is not meant",
                 on->c->barriers[barrier].place, cells[end] * GridLeastSide(network->grid), middle[0], middle[1]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
