#include "case/keys.h"

static Dimension InCase(const Case *c, Dimension dimension)
{
  return dimension == DIMENSION_DISCHARGE && c->grid.dimensions == 1 ? DIMENSION_UNIT_DISCHARGE : dimension;
}

PetscErrorCode CaseReadRating(Case *c, Node *map, const char *argument, bool falls, Curve *rating)
{
  return RatingRead(map, (RatingKey){argument, InCase(c, DIMENSION_DISCHARGE), falls}, c->directory, rating);
}

PetscErrorCode CaseReadSeries(Case *c, Node *map, const char *key, Range range, Dimension dimension, Series *series)
{
  return SeriesRead(map, (SeriesKey){key, range, InCase(c, dimension)}, c->directory, &c->timeline, series);
}

PetscErrorCode NodeToPoint(const Grid *grid, const Node *node, double point[2])
{
  const bool short_form = grid->dimensions == 1 && NodeLength(node) < 2;

  PetscFunctionBegin;
  if (short_form && node->kind == NODE_SCALAR) PetscCall(NodeToNumber(node, ANY_FINITE, point));
  else
    PetscCall(
        NodeToNumbers(node, short_form ? 1 : 2, grid->dimensions == 1 ? "a position x" : "a point [x, y]", point));
  if (grid->dimensions == 1) point[1] = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NodeCheckNearGrid(const Grid *grid, const Node *node, const double point[2], double margin)
{
  PetscFunctionBegin;
  for (int axis = 0; axis < grid->dimensions; axis++) {
    const double share = GridPosition(grid, axis, point[axis]) / grid->cells[axis];

    CheckInput(fabs(share - 0.5) <= 0.5 + margin, "%s: %s = %.10g lies outside the grid, which covers %.10g to %.10g",
               node->place, axis ? "y" : "x", point[axis], GridCoordinate(grid, axis, 0),
               GridCoordinate(grid, axis, grid->cells[axis]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CaseReadPoint(const Case *c, Node *map, const char *key, double point[2])
{
  Node *node;

  PetscFunctionBegin;
  PetscCall(NodeGet(map, key, NULL, &node));
  PetscCall(NodeToPoint(&c->grid, node, point));
  PetscCall(NodeCheckNearGrid(&c->grid, node, point, 1e-12));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sections and structures share a table of discharges. */
PetscErrorCode CaseReadName(Case *c, const Node *map, const char *kind, int number, const char **name)
{
  const Node *node = NodeFind(map, "name"), *sections = NodeFind(NodeFind(c->tree, "output"), "sections");
  const char *own;
  bool        taken = false;

  PetscFunctionBegin;
  if (node) CheckNode(node->kind == NODE_SCALAR, node, "text");
  PetscCall(node ? ArenaPrint(&c->arena, &own, "%s", node->text) : ArenaPrint(&c->arena, &own, "%s %d", kind, number));
  for (const Node *other = sections ? sections->first : NULL; other; other = other->next)
    taken |= other->key && !strcmp(other->key, own);
  for (int k = 0; k < c->barrier_count; k++) taken |= c->barriers[k].name && !strcmp(c->barriers[k].name, own);
  for (int k = 0; k < c->culvert_count; k++) taken |= c->culverts[k].name && !strcmp(c->culverts[k].name, own);
  CheckInput(!taken, "%s: another section or structure has the name '%.80s'", (node ? node : map)->place, own);
  *name = own;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CaseReadParameter(Case *c, Node *section, FieldKey key, ParameterId id)
{
  PetscFunctionBegin;
  PetscCall(FieldRead(section, key, c->directory, &c->parameter[id]));
  c->parameter[id].section = section->key;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CaseCheckMassMayChange(const Case *c, const char *place)
{
  PetscFunctionBegin;
  CheckInput(c->model.type != MODEL_CONSTRAINED,
             "%s: the constrained model has no mass that enters or leaves its columns; use model.type: moments", place);
  PetscFunctionReturn(PETSC_SUCCESS);
}
