#include "case/data/lines.h"

#include "case/data/field.h"
#include "io/gis/gis.h"

#define EXPECTED "a file of lines, or a line [[x, y], [x, y], ...]"

static PetscErrorCode ReadVertex(const Grid *grid, const Node *node, double vertex[3])
{
  const int given = node->kind == NODE_LIST ? NodeLength(node) : 0;

  PetscFunctionBegin;
  vertex[2] = NAN;
  if (grid->dimensions == 1 && node->kind == NODE_SCALAR) PetscCall(NodeToNumber(node, ANY_FINITE, vertex));
  else
    PetscCall(NodeToNumbers(node, given == 3 || (given == 1 && grid->dimensions == 1) ? given : 2,
                            "a point [x, y] or [x, y, z]", vertex));
  CheckNode(fabs(vertex[0]) < 1e12 && fabs(vertex[1]) < 1e12, node, "a point near the grid");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadLine(const Grid *grid, Node *node, Lines *lines)
{
  int k = 0;

  PetscFunctionBegin;
  CheckNode(NodeItemCount(node) >= grid->dimensions &&
                (grid->dimensions == 1 || (node->first && node->first->kind == NODE_LIST)),
            node, EXPECTED);
  PetscCall(LinesAppend(node->arena, NodeItemCount(node), NAN, lines));
  for (Node *point = NodeFirstItem(node); point; point = NodeNextItem(node, point))
    PetscCall(ReadVertex(grid, point, lines->line[lines->count - 1].vertex[k++]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadFile(Node *map, Node *node, bool crests, const char *attribute, const char *directory,
                               const Grid *grid, Lines *lines)
{
  Field file = {.kind         = FIELD_POLYGONS,
                .place        = node->place,
                .measure      = MEASURE_ELEVATION,
                .attribute    = attribute,
                .holds_lines  = true,
                .holds_crests = crests,
                .notes        = node->notes};

  PetscFunctionBegin;
  if (node->kind == NODE_MAP) PetscCall(NodeCheckKeys(node, NAMES("file", "layer", "crs", "unit")));
  PetscCall(node->kind == NODE_MAP ? FieldReadFileKeys(node, "file", directory, &file)
                                   : FieldReadFileKeys(map, node->key, directory, &file));
  PetscCall(LinesOfFile(&file, grid, node->arena, lines));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LinesRead(Node *map, const char *key, bool crests, const char *attribute, const char *directory,
                         const Grid *grid, Lines *lines)
{
  Node  *node;
  double position;

  PetscFunctionBegin;
  PetscCall(NodeGet(map, key, NULL, &node));
  const bool listed = node->kind == NODE_LIST || NodeIsNumber(node, &position);
  const bool several =
      node->kind == NODE_LIST && node->first && node->first->first && node->first->first->kind == NODE_LIST;
  CheckInput(!listed || !attribute, "%s: only the lines of a file have an 'attribute'", node->place);
  CheckInput((!listed && node->kind != NODE_MAP) ||
                 !(NodeFind(map, "layer") || NodeFind(map, "crs") || NodeFind(map, "unit")),
             "%s: 'layer', 'crs' and 'unit' belong beside the name of a file", map->place);
  if (!listed) PetscCall(ReadFile(map, node, crests, attribute, directory, grid, lines));
  for (Node *line = several ? node->first : node; listed && line; line = several ? line->next : NULL)
    PetscCall(ReadLine(grid, line, lines));
  for (const Line *line = lines->line; grid->dimensions == 1 && line < lines->line + lines->count; line++) {
    for (int k = 0; k < line->count; k++) line->vertex[k][1] = grid->centre[1];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
