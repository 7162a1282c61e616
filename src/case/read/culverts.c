/* Culverts and pumps. */
#include "case/read/sections.h"

static PetscErrorCode ReadShape(Node *node, Barrel *barrel)
{
  PetscFunctionBegin;
  barrel->round = NodeFind(node, "diameter");
  CheckInput(barrel->round != (NodeFind(node, "width") || NodeFind(node, "height")),
             "%s: expected either a 'diameter', or a 'width' and a 'height', or a 'table'", node->place);
  PetscCall(NodeGetNumber(node, barrel->round ? "diameter" : "width", NULL, POSITIVE, &barrel->width));
  PetscCall(NodeGetNumber(node, barrel->round ? "diameter" : "height", NULL, POSITIVE, &barrel->height));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The defaults are those of concrete with a square-edged headwall. */
static PetscErrorCode ReadBarrel(Node *node, Culvert *culvert)
{
  Barrel *barrel = &culvert->barrel;

  PetscFunctionBegin;
  PetscCall(ReadShape(node, barrel));
  barrel->length = hypot(culvert->end[1][0] - culvert->end[0][0], culvert->end[1][1] - culvert->end[0][1]);
  if (NodeFind(node, "length")) PetscCall(NodeGetNumber(node, "length", NULL, NON_NEGATIVE, &barrel->length));
  PetscCall(NodeGetNumber(node, "n", "0.013", NON_NEGATIVE, &barrel->n));
  PetscCall(NodeGetNumber(node, "entrance_loss", "0.5", NON_NEGATIVE, &barrel->entrance_loss));
  PetscCall(NodeGetNumber(node, "exit_loss", "1", POSITIVE, &barrel->exit_loss));
  PetscCall(NodeGetNumber(node, "contraction", "0.6", FRACTION, &barrel->contraction));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadCulvert(Case *c, Node *node, Culvert *culvert)
{
  const Node *invert = NodeFind(node, "invert");
  Node       *barrels;

  PetscFunctionBegin;
  culvert->invert[0] = culvert->invert[1] = NAN;
  if (invert && invert->kind == NODE_SCALAR) {
    PetscCall(NodeToNumber(invert, ANY_FINITE, culvert->invert));
    culvert->invert[1] = culvert->invert[0];
  } else if (invert) {
    PetscCall(NodeToNumbers(invert, 2, "an elevation, or one for each end", culvert->invert));
  }
  PetscCall(NodeGetFlag(node, "flap", "false", &culvert->flap));
  PetscCall(NodeGet(node, "barrels", "1", &barrels));
  PetscCall(NodeToInteger(barrels, 1, 1000, &culvert->barrels));
  if (!NodeFind(node, "table")) PetscFunctionReturn(ReadBarrel(node, culvert));
  PetscCall(NodeCheckKeys(node, NAMES("name", "from", "to", "table", "invert", "barrels", "flap")));
  PetscCall(CaseReadRating(c, node, "head", false, &culvert->rating));
  CheckInput(culvert->rating.x[0] > 0 || CurveAt(&culvert->rating, 0) == 0, "%s: expected no discharge without a head",
             NodeFind(node, "table")->place);
  PetscCall(RatingStartAt(&c->arena, 0, &culvert->rating));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadPump(Case *c, Node *node, Culvert *pump)
{
  PetscFunctionBegin;
  CheckInput(!NodeFind(node, "table") != !NodeFind(node, "discharge"), "%s: expected either a 'discharge' or a 'table'",
             node->place);
  if (NodeFind(node, "table")) PetscCall(CaseReadRating(c, node, "lift", true, &pump->rating));
  else PetscCall(CaseReadSeries(c, node, "discharge", NON_NEGATIVE, DIMENSION_DISCHARGE, &pump->discharge));
  pump->start = pump->stop = -INFINITY;
  if (!NodeFind(node, "start") && !NodeFind(node, "stop")) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(NodeGetNumber(node, "start", NULL, ANY_FINITE, &pump->start));
  PetscCall(NodeGetNumber(node, "stop", NULL, ANY_FINITE, &pump->stop));
  CheckNode(pump->stop < pump->start, NodeFind(node, "stop"), "a level below that of 'start'");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadEntry(Case *c, Node *node, bool is_pump, int number)
{
  Culvert *culvert = &c->culverts[c->culvert_count++];

  PetscFunctionBegin;
  PetscCall(NodeCheckKeys(node, is_pump ? NAMES("name", "from", "to", "discharge", "table", "start", "stop")
                                        : NAMES("name", "from", "to", "diameter", "width", "height", "table", "invert",
                                                "barrels", "flap", "length", "n", "entrance_loss", "exit_loss",
                                                "contraction")));
  CheckInput(c->gravity[0] == 0 && c->gravity[1] == 0,
             "%s: the levels at its ends need a vertical gravity; give the slope as the bed", node->place);
  culvert->place   = node->place;
  culvert->is_pump = is_pump;
  PetscCall(CaseReadName(c, node, is_pump ? "pump" : "culvert", number, &culvert->name));
  for (int end = 0; end < 2; end++) PetscCall(CaseReadPoint(c, node, end ? "to" : "from", culvert->end[end]));
  PetscCall(is_pump ? ReadPump(c, node, culvert) : ReadCulvert(c, node, culvert));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CaseReadCulverts(Case *c)
{
  Node *lists[] = {NodeFind(c->tree, "culverts"), NodeFind(c->tree, "pumps")};

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(&c->arena, (size_t)(NodeItemCount(lists[0]) + NodeItemCount(lists[1])) * sizeof *c->culverts,
                          &c->culverts));
  for (int pumps = 0; pumps < 2; pumps++) {
    int number = 1;

    for (Node *entry = NodeFirstItem(lists[pumps]); entry; entry = NodeNextItem(lists[pumps], entry))
      PetscCall(ReadEntry(c, entry, pumps, number++));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
