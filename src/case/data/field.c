#include "case/data/field.h"

#include <strings.h>

#include "case/data/average.h"
#include "io/gis/gis.h"

PetscErrorCode FieldReadFileKeys(Node *map, const char *key, const char *directory, Field *field)
{
  const Node *layer = NodeFind(map, "layer"), *crs = NodeFind(map, "crs");
  Node       *path;

  PetscFunctionBegin;
  PetscCall(NodeGet(map, key, NULL, &path));
  PetscCall(NodeToPath(path, directory, &field->file));
  if (layer) {
    CheckNode(layer->kind == NODE_SCALAR, layer, "the name of a layer");
    field->layer = layer->text;
  }
  if (crs) {
    CheckNode(crs->kind == NODE_SCALAR, crs, "a CRS such as EPSG:32632, or none");
    field->crs         = crs;
    field->crs_is_none = !strcasecmp(crs->text, "none");
  }
  PetscCall(NodeFindUnit(map, "unit", MeasureDimension(field->measure), &field->unit));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FieldOfPolygons(Node *map, const char *directory, Field *field)
{
  *field = (Field){.kind    = FIELD_POLYGONS,
                   .place   = NodeFind(map, "polygons")->place,
                   .measure = MEASURE_WEIGHT,
                   .value   = 1,
                   .notes   = map->notes};
  return FieldReadFileKeys(map, "polygons", directory, field);
}

static PetscErrorCode ReadClasses(Node *node, Field *field)
{
  const Node *table = NodeFind(node, "table"), *fallback = NodeFind(node, "default");
  Classes    *classes = &field->classes;

  PetscFunctionBegin;
  CheckInput(table || !fallback, "%s: 'default' belongs beside a 'table' of classes", fallback->place);
  if (!table) PetscFunctionReturn(PETSC_SUCCESS);
  CheckNode(table->kind == NODE_MAP && table->first, table, "a value for each class, such as {1: 0.03, 2: 0.1}");
  CheckInput(field->unit.factor == 0, "%s: classes have no 'unit'; give the values of the table in SI units",
             node->place);
  CheckInput(field->kind == FIELD_RASTER || field->attribute, "%s: expected the 'attribute' that holds the classes",
             node->place);
  PetscCall(ArenaAllocate(node->arena, (size_t)NodeLength(table) * sizeof *classes->entry, &classes->entry));
  classes->fallback = NAN;
  for (const Node *row = table->first; row; row = row->next) {
    Class entry = {.name = row->key};

    if (!NodeIsNumber(&(Node){.kind = NODE_SCALAR, .text = row->key}, &entry.code)) entry.code = NAN;
    CheckInput(field->kind != FIELD_RASTER || !isnan(entry.code), "%s: the classes of a raster are numbers",
               row->place);
    CheckInput(isnan(ClassValue(classes, entry.code, NULL)), "%s: the table has this class already", row->place);
    PetscCall(NodeToNumber(row, field->range, &entry.value));
    classes->entry[classes->count++] = entry;
  }
  if (fallback) PetscCall(NodeToNumber(fallback, field->range, &classes->fallback));
  classes->fills_gaps = fallback && field->kind == FIELD_RASTER;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadFactor(const Node *node, Field *field)
{
  const Node *factor = NodeFind(node, "factor");

  PetscFunctionBegin;
  if (!factor) PetscFunctionReturn(PETSC_SUCCESS);
  CheckInput(!NodeFind(node, "value") && !NodeFind(node, "table"),
             "%s: this multiplies the values of a raster or of an 'attribute', and not a 'value' or a 'table'",
             factor->place);
  PetscCall(NodeToNumber(factor, POSITIVE, &field->factor));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadRaster(Node *node, const char *directory, Field *field)
{
  const Node *nodata = NodeFind(node, "nodata"), *fill = NodeFind(node, "fill");

  PetscFunctionBegin;
  field->kind = FIELD_RASTER;
  CheckInput(NodeFind(node, "file") || !NodeFind(node, "factor"),
             "%s: 'factor' needs 'file' or 'polygons' beside it; it does not scale a number or a formula", node->place);
  PetscCall(NodeCheckKeys(node, NAMES("file", "polygons", "layer", "crs", "unit", "nodata", "fill", "table", "default",
                                      "factor", "measured")));
  PetscCall(FieldReadFileKeys(node, "file", directory, field));
  field->nodata_given = nodata;
  if (nodata) PetscCall(NodeToNumber(nodata, ANY_FINITE, &field->nodata));
  CheckInput(!fill || field->is_bed, "%s: only the voids of the bed can be filled", fill->place);
  if (fill) PetscCall(NodeToNumber(fill, NON_NEGATIVE_OR_INFINITE, &field->fill));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadWhere(const Node *node, Field *field)
{
  const Node *where = field->where = NodeFind(node, "where");

  PetscFunctionBegin;
  if (!where) PetscFunctionReturn(PETSC_SUCCESS);
  CheckNode(where->kind == NODE_MAP, where, "attributes with their values, such as {scenario: large}");
  for (const Node *value = where->first; value; value = value->next)
    CheckNode(value->kind == NODE_SCALAR, value, "a name or a number");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadPolygons(Node *node, const char *directory, Field *field)
{
  const Node *value = NodeFind(node, "value"), *attribute = NodeFind(node, "attribute");

  PetscFunctionBegin;
  field->kind = FIELD_POLYGONS;
  PetscCall(NodeCheckKeys(node, NAMES("polygons", "value", "attribute", "background", "layer", "crs", "unit", "table",
                                      "default", "factor", "where", "measured")));
  PetscCall(FieldReadFileKeys(node, "polygons", directory, field));
  PetscCall(ReadWhere(node, field));
  CheckInput(attribute || field->unit.factor == 0, "%s: 'unit' is that of an 'attribute'; give 'value' in SI units",
             node->place);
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

static PetscErrorCode ReadMeasured(Node *node, Field *field)
{
  Node *measured = NodeFind(node, "measured");
  int   choice;

  PetscFunctionBegin;
  if (!measured) PetscFunctionReturn(PETSC_SUCCESS);
  CheckInput(field->measure == MEASURE_DEPTH, "%s: only a depth is measured normal to the bed or vertically",
             measured->place);
  PetscCall(NodeToChoice(measured, NAMES("normal", "vertical"), &choice));
  field->vertical = choice == 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A vertical depth varies with the slope, so even a number is a formula then. */
static PetscErrorCode ReadPointwise(const Node *node, FieldKey key, Field *field)
{
  const bool is_number = NodeIsNumber(node, &field->value);

  PetscFunctionBegin;
  CheckNode(is_number || node->kind == NODE_SCALAR, node, "a number or a formula");
  field->kind = is_number && !field->vertical ? FIELD_NUMBER : FIELD_FORMULA;
  if (is_number) PetscCall(NodeToNumber(node, key.range, &field->value));
  if (field->kind == FIELD_FORMULA) PetscCall(FormulaCompile(node->text, node->place, key.domain, &field->formula));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FieldRead(Node *map, FieldKey key, const char *directory, Field *field)
{
  Node *node;

  PetscFunctionBegin;
  PetscCall(NodeGet(map, key.key, key.fallback, &node));
  CheckNode(node->kind != NODE_LIST, node, "a number, a formula, {file: ...} or {polygons: ...}");
  *field = (Field){.key            = key.key,
                   .place          = node->place,
                   .range          = key.range,
                   .measure        = key.measure,
                   .usual          = key.usual,
                   .nodata_is_zero = key.measure == MEASURE_DEPTH || key.measure == MEASURE_WEIGHT,
                   .is_bed         = !strcmp(key.key, "bed"),
                   .notes          = node->notes};
  if (node->kind == NODE_MAP) PetscCall(ReadMeasured(node, field));
  if (node->kind != NODE_MAP) {
    PetscCall(ReadPointwise(node, key, field));
  } else if (NodeFind(node, "measured") && NodeFind(node, "value") && !NodeFind(node, "polygons")) {
    PetscCall(NodeCheckKeys(node, NAMES("value", "measured")));
    PetscCall(ReadPointwise(NodeFind(node, "value"), key, field));
  } else if (NodeFind(node, "polygons")) {
    PetscCall(ReadPolygons(node, directory, field));
  } else {
    PetscCall(ReadRaster(node, directory, field));
  }
  if (node->kind == NODE_MAP) PetscCall(ReadClasses(node, field));
  PetscCall(ReadFactor(node, field));
  PetscFunctionReturn(PETSC_SUCCESS);
}

bool FieldIsPointwise(const Field *field)
{
  return field->kind == FIELD_NUMBER || field->kind == FIELD_FORMULA;
}

double FieldAt(const Field *field, double x, double y, double zeta)
{
  return field->kind == FIELD_FORMULA ? FormulaEvaluate(&field->formula, x, y, zeta) : field->value;
}

double FormulaNearCentre(void *context, double x, double y)
{
  const FormulaInCell *cell = context;

  return FieldAt(cell->field, cell->centre[0] + x * cell->grid->spacing[0],
                 cell->centre[1] + y * cell->grid->spacing[1], 0);
}

static void EvaluateField(const void *context, double x, double y, double values[])
{
  values[0] = FieldAt(context, x, y, 0);
}

static void SampleFormula(const Field *field, const Grid *grid, const Box *box, double values[])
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
  CheckInput(!isnan(value) || field->kind != FIELD_RASTER || !field->classes.entry,
             "%s: %s has no class in the cell at x = %.10g, y = %.10g; give a 'default'", field->place, field->file,
             BoxCentre(grid, box, k, 0), BoxCentre(grid, box, k, 1));
  CheckInput(RangeHolds(field->range, value), "%s: expected %s, found %.6g in the cell at x = %.10g, y = %.10g%s%s%s",
             field->place, RangeDescribe(field->range), isnan(value) ? NAN : value, BoxCentre(grid, box, k, 0),
             BoxCentre(grid, box, k, 1), field->file ? ", from " : "", field->file ? field->file : "",
             field->kind == FIELD_POLYGONS && !field->background_given
                 ? "; give the value outside the polygons as 'background'"
                 : "");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FieldCheckAt(const Field *field, const Layout *layout, ptrdiff_t k, double value)
{
  const CellRun *run   = LayoutRunOf(layout, k);
  const Box      cells = BoxOfRun(run);

  return FieldCheck(field, layout->tiling->grid, &cells, k - run->first, value);
}

PetscErrorCode FieldSampleUnchecked(const Field *field, const Grid *grid, const Box *box, const CellVisitor *visitor,
                                    double values[], Findings *found)
{
  Findings unwanted = {0};

  PetscFunctionBegin;
  if (!found) found = &unwanted;
  switch (field->kind) {
  case FIELD_NUMBER:
    for (ptrdiff_t k = 0; k < BoxSize(box); k++) values[k] = field->value;
    break;
  case FIELD_FORMULA: SampleFormula(field, grid, box, values); break;
  case FIELD_RASTER: PetscCall(RasterSample(field, grid, box, visitor, values, found)); break;
  case FIELD_POLYGONS: PetscCall(PolygonsSample(field, grid, box, visitor, values, found)); break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FieldCheckCells(const Field *field, const Grid *grid, const Box *box, const double bed[], double nodata,
                               double values[], Findings *found)
{
  Findings unwanted = {0};
  bool     beyond   = false;

  PetscFunctionBegin;
  if (!found) found = &unwanted;
  for (ptrdiff_t k = 0; k < BoxSize(box); k++) {
    const bool inside = !bed || !isnan(bed[k]);

    if (isnan(values[k]) && isnan(nodata) && inside && field->classes.fills_gaps && !field->is_bed) {
      values[k] = field->classes.fallback;
      beyond    = true;
    }
    if (field->kind == FIELD_RASTER && isnan(values[k])) {
      values[k] = nodata;
    } else if (inside) {
      if (!RangeHolds(field->range, values[k])) PetscCall(FieldCheck(field, grid, box, k, values[k]));
      found->least = PetscMin(found->least, values[k]);
      found->most  = PetscMax(found->most, values[k]);
    }
  }
  if (beyond)
    PetscCall(NotesAdd(field->notes, NOTE, "%s: the cells beyond %s take the 'default'", field->place, field->file));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FieldSample(const Field *field, const Grid *grid, const Box *box, const double bed[], double nodata,
                           double values[], Findings *found)
{
  PetscFunctionBegin;
  PetscCall(FieldSampleUnchecked(field, grid, box, NULL, values, found));
  PetscCall(FieldCheckCells(field, grid, box, bed, nodata, values, found));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  const Field *field;
  const Grid  *grid;
  Findings    *found;
} Sampling;

static PetscErrorCode SampleWindow(void *context, const Box *window, void *values)
{
  const Sampling *s = context;

  return FieldSampleUnchecked(s->field, s->grid, window, NULL, values, s->found);
}

PetscErrorCode FieldSampleTiles(const Field *field, const Layout *layout, Cover cover, double values[], Findings *found)
{
  return LayoutSample(layout, cover, sizeof *values, SampleWindow, &(Sampling){field, layout->tiling->grid, found},
                      values);
}

PetscErrorCode FieldCheckTiles(const Field *field, const Layout *layout, const double bed[], double nodata,
                               double values[], Findings *found)
{
  PetscFunctionBegin;
  if (found) FindingsClearRange(found);
  for (const CellRun *run = layout->run; run < layout->run + layout->runs; run++) {
    const Box cells = BoxOfRun(run);

    PetscCall(FieldCheckCells(field, layout->tiling->grid, &cells, bed ? bed + run->first : NULL, nodata,
                              values + run->first, found));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
