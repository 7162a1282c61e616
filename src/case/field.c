#include "case/field.h"

#include "case/average.h"
#include "case/gis.h"

PetscErrorCode FieldOfPolygons(Node *path, const char *directory, double value, Field *field)
{
  *field = (Field){.kind = FIELD_POLYGONS, .place = path->place, .value = value};
  return NodeToPath(path, directory, &field->file);
}

static PetscErrorCode ReadPolygons(Node *node, const char *directory, Field *field)
{
  const Node *value = NodeFind(node, "value"), *attribute = NodeFind(node, "attribute");

  PetscFunctionBegin;
  field->kind = FIELD_POLYGONS;
  PetscCall(NodeCheckKeys(node, NAMES("polygons", "value", "attribute", "background")));
  PetscCall(NodeToPath(NodeFind(node, "polygons"), directory, &field->file));
  CheckInput(!value != !attribute, "%s: expected either 'value' or 'attribute' beside 'polygons'", node->place);
  if (value) PetscCall(NodeToNumber(value, field->range, &field->value));
  if (attribute) {
    CheckNode(attribute->kind == NODE_SCALAR, attribute, "the name of an attribute");
    field->attribute = attribute->text;
  }
  field->background_given = NodeFind(node, "background");
  if (field->background_given) PetscCall(NodeGetNumber(node, "background", NULL, field->range, &field->background));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FieldRead(Node *map, FieldKey key, const char *directory, Field *field)
{
  Node *node, *file;

  PetscFunctionBegin;
  PetscCall(NodeGet(map, key.key, key.fallback, &node));
  CheckNode(node->kind != NODE_LIST, node, "a number, a formula, {file: ...} or {polygons: ...}");
  field->place = node->place;
  field->range = key.range;
  if (NodeIsNumber(node, &field->value)) {
    field->kind = FIELD_NUMBER;
    PetscCall(NodeToNumber(node, key.range, &field->value));
  } else if (node->kind == NODE_SCALAR) {
    field->kind = FIELD_FORMULA;
    PetscCall(FormulaCompile(node->text, node->place, key.domain, &field->formula));
  } else if (NodeFind(node, "polygons")) {
    PetscCall(ReadPolygons(node, directory, field));
  } else {
    field->kind = FIELD_RASTER;
    PetscCall(NodeCheckKeys(node, NAMES("file", "polygons")));
    PetscCall(NodeGet(node, "file", NULL, &file));
    PetscCall(NodeToPath(file, directory, &field->file));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

bool FieldIsPointwise(const Field *field)
{
  return field->kind == FIELD_NUMBER || field->kind == FIELD_FORMULA;
}

double FieldAt(Field *field, double x, double y, double zeta)
{
  return field->kind == FIELD_FORMULA ? FormulaEvaluate(&field->formula, x, y, zeta) : field->value;
}

static void EvaluateField(void *context, double x, double y, double values[])
{
  values[0] = FieldAt(context, x, y, 0);
}

static void SampleFormula(Field *field, const Grid *grid, const Box *box, double values[])
{
  const bool     *uses = field->formula.uses;
  const Integrand f    = {EvaluateField, field, 1, {uses[FORMULA_X], uses[FORMULA_Y]}};

  for (ptrdiff_t k = 0; k < BoxSize(box); k++) {
    if (!uses[FORMULA_Y] && k >= box->count[0]) values[k] = values[k - box->count[0]];
    else CellAverage(&f, grid, box, k, &values[k]);
  }
}

PetscErrorCode FieldCheck(const Field *field, const Grid *grid, const Box *box, ptrdiff_t k, double value)
{
  PetscFunctionBegin;
  CheckInput(RangeHolds(field->range, value), "%s: expected %s, found %.6g in the cell at x = %.10g, y = %.10g%s%s%s",
             field->place, RangeDescribe(field->range), isnan(value) ? NAN : value, BoxCentre(grid, box, k, 0),
             BoxCentre(grid, box, k, 1), field->file ? ", from " : "", field->file ? field->file : "",
             field->kind == FIELD_POLYGONS && !field->background_given
                 ? "; give the value outside the polygons as 'background'"
                 : "");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FieldSample(Field *field, const Grid *grid, const Box *box, const double bed[], double nodata,
                           double values[])
{
  PetscFunctionBegin;
  switch (field->kind) {
  case FIELD_NUMBER:
    for (ptrdiff_t k = 0; k < BoxSize(box); k++) values[k] = field->value;
    break;
  case FIELD_FORMULA: SampleFormula(field, grid, box, values); break;
  case FIELD_RASTER: PetscCall(RasterSample(field, grid, box, values)); break;
  case FIELD_POLYGONS: PetscCall(PolygonsSample(field, grid, box, values)); break;
  }
  for (ptrdiff_t k = 0; k < BoxSize(box); k++) {
    if (field->kind == FIELD_RASTER && isnan(values[k])) values[k] = nodata;
    else if (!bed || !isnan(bed[k])) PetscCall(FieldCheck(field, grid, box, k, values[k]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
