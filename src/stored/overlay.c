#include "stored/overlay.h"

#include "case/subgrid/neighbours.h"

typedef struct {
  const OverlayLayer *layer, *other;
  bool                with_sills;
} Visit;

/* The points of the other grid may put one that is near a line on the other side. */
static void FindPoint(void *context, CellPoints *w)
{
  const Visit *v    = context;
  OverlayCell *cell = OverlayAt(v->layer, w->cell[0], w->cell[1]);

  FindSpillLevels(w);
  if (w->open == 0) return;
  const int lowest = LowestClearPoint(w);
  if (lowest >= 0) PointMiddle(w, lowest, cell->point);
  else BasinCentroid(w, cell->point);
  for (int axis = 0; v->with_sills && axis < w->dimensions; axis++) cell->sill[axis] = SillToNextCell(w, axis);
}

/* A point in a basin behind a crest goes to the cell beyond. */
static void MoveHosts(void *context, CellPoints *w)
{
  const Visit *v    = context;
  const int   *cell = NULL; /* of each point, once one is needed */
  Box          under;

  for (int axis = 0; axis < 2; axis++) {
    int end[2];

    for (int side = 0; side < 2; side++)
      end[side] = GridCellAt(v->other->grid, axis, GridCoordinate(v->layer->grid, axis, w->cell[axis] + side));
    under.start[axis] = end[0];
    under.count[axis] = end[1] - end[0] + 1;
  }
  under = BoxOverlap(&under, &v->other->box);
  for (ptrdiff_t k = 0; k < BoxSize(&under); k++) {
    OverlayCell *guest = OverlayAt(v->other, BoxCell(&under, k, 0), BoxCell(&under, k, 1));

    if (GridCellAt(v->layer->grid, 0, guest->point[0]) != w->cell[0] ||
        GridCellAt(v->layer->grid, 1, guest->point[1]) != w->cell[1])
      continue;
    if (!cell) {
      FindSpillLevels(w);
      cell = FindCellsOfPoints(w, -INFINITY);
    }
    const int host = cell[NearestPoint(w, guest->point)];
    for (int axis = 0; axis < 2; axis++) guest->host[axis] = host == NO_CELL ? -1 : w->cell[axis] + StepTo(host, axis);
  }
}

/* `subgrid` is only used if the layer has sub-grid terrain. */
static PetscErrorCode FindPoints(const Subgrid *subgrid, bool with_sills, Arena *arena, OverlayLayer *layer)
{
  Visit visit = {.layer = layer, .with_sills = with_sills};

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(arena, (size_t)BoxSize(&layer->box) * sizeof *layer->cell, &layer->cell));
  for (ptrdiff_t k = 0; k < BoxSize(&layer->box); k++)
    layer->cell[k] =
        (OverlayCell){.point = {BoxCentre(layer->grid, &layer->box, k, 0), BoxCentre(layer->grid, &layer->box, k, 1)},
                      .sill  = {NAN, NAN}};
  if (!layer->grid->subgrid) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SubgridVisit(subgrid, &layer->box, &(PointVisitor){.visit = FindPoint, .context = &visit}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Finds the hosts of the other layer's points in this one. */
static PetscErrorCode FindHosts(const Subgrid *subgrid, const OverlayLayer *layer, const OverlayLayer *other)
{
  for (OverlayCell *guest = other->cell; guest < other->cell + BoxSize(&other->box); guest++) {
    for (int axis = 0; axis < 2; axis++) guest->host[axis] = GridCellAt(layer->grid, axis, guest->point[axis]);
  }
  if (!layer->grid->subgrid) return PETSC_SUCCESS;
  return SubgridVisit(subgrid, &layer->box,
                      &(PointVisitor){.visit = MoveHosts, .context = &(Visit){.layer = layer, .other = other}});
}

PetscErrorCode OverlayCreate(const Case *c, const Domain *domain, const Grid *stored, const Box *box, Arena *arena,
                             Overlay *overlay)
{
  const Subgrid *own   = &domain->edge->subgrid;
  Subgrid        other = *own;

  PetscFunctionBegin;
  *overlay = (Overlay){
      {&c->grid, BoxGrow(&domain->tiling->box, 1, &(Box){.count = {c->grid.cells[0], c->grid.cells[1]}}), NULL},
      {stored, *box, NULL}};
  if (stored->subgrid)
    PetscCall(SubgridSetGrid(stored, c->bed.kind == FIELD_RASTER ? &c->pixels : NULL, c->water.place, &other));
  PetscCall(FindPoints(own, false, arena, &overlay->own));
  PetscCall(FindPoints(&other, true, arena, &overlay->stored));
  PetscCall(FindHosts(own, &overlay->own, &overlay->stored));
  PetscCall(FindHosts(&other, &overlay->stored, &overlay->own));
  PetscFunctionReturn(PETSC_SUCCESS);
}
