/* Dams, levees and thin walls: their lines and their crests. */
#include "case/case.h"

static PetscErrorCode CheckVertices(const Barrier *barrier)
{
  PetscFunctionBegin;
  for (int l = 0; l < barrier->lines.count; l++) {
    for (int k = 0; k < barrier->lines.line[l].count; k++)
      CheckInput(isfinite(barrier->lines.line[l].vertex[k][2]),
                 "%s: line %d has no z to give its crest; add 'crest', 'height' or 'attribute'", barrier->place, l + 1);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadBarrier(Case *c, Node *node, Barrier *barrier)
{
  PetscFunctionBegin;
  PetscCall(NodeCheckKeys(node, NAMES("lines", "crest", "height", "attribute", "name", "layer", "crs", "unit")));
  const Node *crest = NodeFind(node, "crest"), *height = NodeFind(node, "height");
  const Node *attribute = NodeFind(node, "attribute"), *name = NodeFind(node, "name");
  CheckInput(!!crest + !!height + !!attribute <= 1, "%s: expected only one of 'crest', 'height' and 'attribute'",
             node->place);
  if (name) CheckNode(name->kind == NODE_SCALAR, name, "text");
  if (attribute) CheckNode(attribute->kind == NODE_SCALAR, attribute, "the name of an attribute");
  *barrier = (Barrier){.name  = name ? name->text : "",
                       .place = node->place,
                       .kind  = crest       ? CREST_ELEVATION
                                : height    ? CREST_HEIGHT
                                : attribute ? CREST_ATTRIBUTE
                                            : CREST_OF_VERTICES};
  if (crest)
    CheckNode(NodeIsNumber(crest, &barrier->crest) && barrier->crest > -INFINITY, crest, "an elevation, or .inf");
  if (height)
    CheckNode(NodeIsNumber(height, &barrier->crest) && barrier->crest > 0, height, "a number above 0, or .inf");
  PetscCall(LinesRead(node, "lines", attribute ? attribute->text : NULL, c->directory, &c->grid, &barrier->lines));
  if (barrier->kind == CREST_OF_VERTICES) PetscCall(CheckVertices(barrier));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CaseReadBarriers(Case *c)
{
  Node *node = NodeFind(c->tree, "barriers");

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(&c->arena, (size_t)NodeItemCount(node) * sizeof *c->barriers, &c->barriers));
  for (Node *entry = NodeFirstItem(node); entry; entry = NodeNextItem(node, entry))
    PetscCall(ReadBarrier(c, entry, &c->barriers[c->barrier_count++]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
