/* A source, a sink or a point that lies behind a crest within a cell belongs to the cell beyond, whose water stands
   there. */
#include "case/subgrid/neighbours.h"
#include "mesh/geometry.h"

typedef struct {
  const Domain *domain;
  bool          closely;
  double       *weight;
  double (*sent)[CELLS_ABOUT]; /* to each neighbour; of the patch and its halo */
} Parting;

static void PartWeight(void *context, CellPoints *w)
{
  const Parting  *p                  = context;
  const Patch    *patch              = &p->domain->patch;
  const ptrdiff_t cell               = PatchIndex(&p->domain->patch, w->cell[0], w->cell[1]);
  double          share[CELLS_ABOUT] = {0}, all = 0;
  bool            parted = false;

  if (!(p->weight[cell] > 0) || patch->kind[cell] != CELL_INSIDE) return;
  FindSpillLevels(w);
  const int *to = FindCellsOfPoints(w, -INFINITY);
  for (const int *k = w->order; k < w->order + w->open; k++) {
    const double weight   = PointShare(w, *k) * fmax(w->field[0][PointInBand(w, *k)], 0);
    const bool   left_out = !p->closely && (to[*k] == NO_CELL || IsNearLine(w, *k));

    all += weight;
    parted |= to[*k] != OWN_CELL || left_out;
    if (left_out) continue;
    share[to[*k] != NO_CELL && patch->kind[PatchAbout(patch, cell, to[*k])] == CELL_INSIDE ? to[*k] : OWN_CELL] +=
        weight;
  }
  if (all == 0 && parted && !p->closely) p->weight[cell] = 0; /* it misses every point, so its side is not known */
  if (!(all > share[OWN_CELL])) return;
  for (int k = 0; k < CELLS_ABOUT; k++) p->sent[cell][k] = p->weight[cell] * (share[k] / all);
  p->weight[cell] = 0;
}

/* The least box that holds this rank's weights */
static Box CellsWithWeight(const Patch *patch, const double weight[])
{
  Box box = {0};

  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) {
    if (weight[k] > 0)
      box = BoxBounds(&box, &(Box){{PatchCoordinate(patch, k, 0), PatchCoordinate(patch, k, 1)}, {1, 1}});
  }
  return box;
}

static PetscErrorCode Part(const Subgrid *subgrid, const Field *area, Parting *p)
{
  const Patch *patch = &p->domain->patch;
  const Box    cells = CellsWithWeight(patch, p->weight);

  PetscFunctionBegin;
  CallTogether(
      p->domain->comm,
      SubgridVisit(subgrid, &cells,
                   &(PointVisitor){.field = {area}, .visit = PartWeight, .context = p, .only = &patch->layout}));
  PetscCall(DomainFillHaloOf(p->domain, sizeof *p->sent, p->sent));
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) {
    for (int to = 0; to < CELLS_ABOUT; to++) {
      if (GridHasNeighbour(subgrid->grid, to)) p->weight[k] += p->sent[PatchAbout(patch, k, to)][CELLS_ABOUT - 1 - to];
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DomainKeepToCrests(const Field *area, const Domain *domain, bool closely, double weight[])
{
  Parting parting = {.domain = domain, .closely = closely, .weight = weight};

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(PatchSize(&domain->patch) + HaloSize(&domain->patch), &parting.sent));
  const PetscErrorCode code = Part(&domain->edge->subgrid, area, &parting);
  PetscCall(PetscFree(parting.sent));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DomainCellAt(const Domain *domain, const double point[2], int cell[2])
{
  const bool owned = BoxHolds(&domain->tiling->box, cell[0], cell[1]);

  PetscFunctionBegin;
  CallTogether(domain->comm, owned ? SubgridCellAt(&domain->edge->subgrid, point, cell) : PETSC_SUCCESS);
  if (!owned) cell[0] = cell[1] = 0;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, cell, 2, MPI_INT, MPI_MAX, domain->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}
