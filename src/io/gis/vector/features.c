#include "io/gis/vector/features.h"

#include <cpl_string.h>
#include <strings.h>

#include "io/gis/gis.h"
#include "io/gis/truncation.h"
#include "io/text/csv.h"

static const char *Noun(const Field *field)
{
  return field->holds_lines ? "line" : "polygon";
}

/* Tables without geometry, such as those in which QGIS keeps its styles, do not count. */
static PetscErrorCode ChooseLayer(Features *f)
{
  const Field *field             = f->dataset.field;
  const int    layers            = GDALDatasetGetLayerCount(f->dataset.handle);
  char         names[NAMES_SIZE] = "";
  int          found             = 0;

  PetscFunctionBegin;
  for (int k = 0; k < layers; k++) {
    OGRLayerH layer = GDALDatasetGetLayer(f->dataset.handle, k);

    if (layers > 1 && OGR_L_GetGeomType(layer) == wkbNone) continue;
    AddName(names, OGR_L_GetName(layer));
    if (field->layer && !f->drawing && strcasecmp(field->layer, OGR_L_GetName(layer)) != 0) continue;
    f->layer = layer;
    found++;
  }
  CheckInput(*names, "%s: %s holds no %s%s%s", field->place, field->file, Noun(field), f->dataset.held ? ": " : "",
             DatasetCause(&f->dataset));
  CheckInput(found == 1, "%s: %s holds the layer%s %s; choose one with 'layer'", field->place, field->file,
             strchr(names, ',') ? "s" : "", names);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The other numbers of a shapefile are not read, so that they raise no warnings. */
static PetscErrorCode ChooseColumn(Features *f)
{
  const Field    *field             = f->dataset.field;
  OGRFeatureDefnH definition        = OGR_L_GetLayerDefn(f->layer);
  char            names[NAMES_SIZE] = "";

  PetscFunctionBegin;
  f->column = field->attribute ? OGR_FD_GetFieldIndex(definition, field->attribute) : -1;
  for (int k = 0; k < OGR_FD_GetFieldCount(definition); k++) {
    OGRFieldDefnH column = OGR_FD_GetFieldDefn(definition, k);

    AddName(names, OGR_Fld_GetNameRef(column));
    if (k != f->column && DatasetIs(f->dataset.handle, "ESRI Shapefile")) OGR_Fld_SetIgnored(column, 1);
  }
  CheckInput(!field->attribute || f->column >= 0, "%s: %s has no attribute '%.80s'; it has %s", field->place,
             field->file, field->attribute, *names ? names : "none");
  for (const Node *value = field->where ? field->where->first : NULL; value; value = value->next) {
    const int column = OGR_FD_GetFieldIndex(definition, value->key);

    CheckInput(column >= 0, "%s: %s has no such attribute; it has %s", value->place, field->file,
               *names ? names : "none");
    OGR_Fld_SetIgnored(OGR_FD_GetFieldDefn(definition, column), 0);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FeaturesOpen(const Field *field, Features *features)
{
  PetscFunctionBegin;
  *features = (Features){0};
  PetscCall(DatasetOpen(field, &features->dataset));
  features->drawing = DatasetIs(features->dataset.handle, "DXF");
  PetscCall(ChooseLayer(features));
  (void)OGR_L_GetSpatialRef(features->layer);
  PetscCall(DatasetHeed(&features->dataset, NULL));
  PetscCall(ChooseColumn(features));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FeaturesClose(Features *features)
{
  if (features->feature) OGR_F_Destroy(features->feature);
  DatasetClose(&features->dataset);
}

/* GDAL stops at the comma in a numeric column, and gives the whole text only in its warning, which is then spent. */
static void RecoverText(Features *f, char text[], size_t size)
{
  for (int k = 0; k < f->dataset.held; k++) {
    char       *message = f->dataset.message[k].text;
    const char *name    = OGR_Fld_GetNameRef(OGR_F_GetFieldDefnRef(f->feature, f->column));

    if (strncmp(message, "Value '", 7) != 0 || !strstr(message, CPLSPrintf(".%.100s parsed incompletely", name)))
      continue;
    (void)snprintf(text, size, "%.*s", (int)strcspn(message + 7, "'"), message + 7);
    *message = '\0';
  }
}

static PetscErrorCode ReadValue(Features *f, const char *recovered, double *value)
{
  const Field *field = f->dataset.field;
  CsvRow       cell;
  CsvNumber    number = {0};

  PetscFunctionBegin;
  *value = field->value;
  if (f->column < 0) PetscFunctionReturn(PETSC_SUCCESS);
  const char *text    = *recovered && !field->classes.entry ? recovered : OGR_F_GetFieldAsString(f->feature, f->column);
  const char *name    = CsvSplit(text, '\n', &cell) ? CsvCell(&cell, 0) : text;
  const bool  written = *recovered || OGR_Fld_GetType(OGR_F_GetFieldDefnRef(f->feature, f->column)) == OFTString;
  bool        parsed  = CsvParseNumber(name, &number);

  if (field->classes.entry) {
    *value = ClassValue(&field->classes, parsed ? number.value : NAN, name);
    CheckInput(!isnan(*value),
               "%s: the table lacks the class '%.80s', which feature %d of %s has as '%s'; add it, or give a 'default'",
               field->place, name, f->number, field->file, field->attribute);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (!parsed && (!strcasecmp(text, "inf") || !strcasecmp(text, "infinity"))) {
    number.value = INFINITY;
    parsed       = true;
  }
  *value = (written ? number.value : OGR_F_GetFieldAsDouble(f->feature, f->column)) *
           (field->unit.factor > 0 ? field->unit.factor : 1) * (field->factor > 0 ? field->factor : 1);
  CheckInput(parsed && RangeHolds(field->range, *value), "%s: feature %d of %s: expected %s as '%s', found '%.80s'",
             field->place, f->number, field->file, RangeDescribe(field->range), field->attribute, text);
  CheckInput(
      number.mark != ',' || !number.thousands || *recovered,
      "%s: feature %d of %s: the comma in '%.80s' may mark decimals or thousands; write a point for decimals, and "
      "nothing for thousands",
      field->place, f->number, field->file, text);
  if (number.mark == ',')
    PetscCall(NotesAdd(field->notes, NOTE, "%s: the commas in '%.80s' of %s are taken to mark decimals", field->place,
                       field->attribute, field->file));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const char *TextOf(OGRFeatureH feature, const char *attribute)
{
  const int column = OGR_F_GetFieldIndex(feature, attribute);

  return column < 0 ? "" : OGR_F_GetFieldAsString(feature, column);
}

/* An attribute may list several values, with commas between them. */
static bool HasValue(OGRFeatureH feature, const Node *value)
{
  const char *text = TextOf(feature, value->key);
  CsvRow      items;
  CsvNumber   own;
  double      number;

  if (!strcmp(text, value->text)) return true;
  const bool numeric = !value->quoted && NodeIsNumber(value, &number);
  for (int k = CsvSplit(text, ',', &items) ? items.count - 1 : -1; k >= 0; k--) {
    const char *item = CsvCell(&items, k);

    if (!strcmp(item, value->text) || (numeric && CsvParseNumber(item, &own) && own.value == number)) return true;
  }
  return false;
}

static bool IsBlank(const char *text)
{
  CsvRow cell;

  return CsvSplit(text, '\n', &cell) && cell.count == 0;
}

static bool IsBlankRow(const Features *f)
{
  bool blank = !OGR_F_GetGeometryRef(f->feature) && DatasetIs(f->dataset.handle, "CSV");

  for (int k = 0; blank && k < OGR_F_GetFieldCount(f->feature); k++)
    blank = IsBlank(OGR_F_GetFieldAsString(f->feature, k));
  return blank;
}

/* A drawing's other layers and its labels are passed over, as are the features that 'where' does not choose. */
static PetscErrorCode IsWanted(Features *f, bool *wanted)
{
  const Field *field    = f->dataset.field;
  OGRGeometryH geometry = OGR_F_GetGeometryRef(f->feature);
  const char  *layer    = TextOf(f->feature, "Layer");

  PetscFunctionBegin;
  *wanted = false;
  if (IsBlankRow(f)) PetscFunctionReturn(PETSC_SUCCESS);
  if (f->drawing && !strstr(f->layers, layer)) AddName(f->layers, layer);
  if (f->drawing && field->layer && strcasecmp(field->layer, layer) != 0) PetscFunctionReturn(PETSC_SUCCESS);
  for (const Node *value = field->where ? field->where->first : NULL; value; value = value->next) {
    if (!HasValue(f->feature, value)) PetscFunctionReturn(PETSC_SUCCESS);
  }
  CheckInput(geometry || IsBlank(TextOf(f->feature, "WKT")),
             "%s: feature %d of %s is cut short or damaged: expected a %s as WKT, found '%.200s'", field->place,
             f->number, field->file, Noun(field), TextOf(f->feature, "WKT"));
  *wanted = geometry && !OGR_G_IsEmpty(geometry) && !(f->drawing && OGR_G_GetDimension(geometry) == 0);
  *(*wanted ? &f->taken : &f->left) += 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Conclude(Features *f)
{
  const Field *field = f->dataset.field;
  const bool   shape = DatasetIs(f->dataset.handle, "ESRI Shapefile");
  const int    read  = f->number - 1;

  PetscFunctionBegin;
  if (!shape) { /* whose count includes those that were deleted */
    const GIntBig count = OGR_L_GetFeatureCount(f->layer, 0);

    CheckInput(count <= read, "%s: %s is cut short or damaged: it should hold %lld features, and has %d", field->place,
               field->file, (long long)count, read);
  }
  PetscCall(CheckFeaturesAreWhole(&f->dataset, read));
  CheckInput(f->taken > 0 || !field->where, "%s: no %s of %s has these values", field->where->place, Noun(field),
             field->file);
  CheckInput(f->taken > 0, "%s: %s holds no %s%s%s", field->place, field->file, Noun(field),
             f->drawing && field->layer ? " in that layer; it has " : "", f->drawing && field->layer ? f->layers : "");
  if (f->left > 0)
    PetscCall(NotesAdd(field->notes, f->drawing ? NOTE : WARNING,
                       "%s: %d of the features in %s %s no outline, and %s left out", field->place, f->left,
                       field->file, f->left > 1 ? "have" : "has", f->left > 1 ? "are" : "is"));
  if (!field->layer && strchr(f->layers, ','))
    PetscCall(NotesAdd(field->notes, WARNING, "%s: all layers of %s are read: %s; 'layer' chooses one", field->place,
                       field->file, f->layers));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FeaturesNext(Features *features, OGRGeometryH *geometry, double *value)
{
  char recovered[80];

  PetscFunctionBegin;
  *geometry = NULL;
  for (bool wanted = false; !wanted;) {
    if (features->feature) OGR_F_Destroy(features->feature);
    features->feature = OGR_L_GetNextFeature(features->layer);
    features->number++;
    *recovered = '\0';
    if (features->feature && features->column >= 0) RecoverText(features, recovered, sizeof recovered);
    if (features->feature && IsBlankRow(features)) features->dataset.held = 0; /* GDAL may call it invalid WKT */
    if (features->dataset.held) PetscCall(DatasetHeed(&features->dataset, CPLSPrintf("feature %d", features->number)));
    if (!features->feature) PetscFunctionReturn(Conclude(features));
    PetscCall(IsWanted(features, &wanted));
  }
  PetscCall(ReadValue(features, recovered, value));
  *geometry = OGR_F_GetGeometryRef(features->feature);
  PetscFunctionReturn(PETSC_SUCCESS);
}

bool FeaturesHaveAttribute(const Field *field)
{
  Features     features;
  OGRGeometryH geometry = NULL;
  double       value;

  if (PetscPushErrorHandler(PetscReturnErrorHandler, NULL)) return false;
  PetscErrorCode code = FeaturesOpen(field, &features);
  for (bool first = true; !code && (first || geometry); first = false)
    code = FeaturesNext(&features, &geometry, &value);
  FeaturesClose(&features);
  return !PetscPopErrorHandler() && !code;
}

static PetscErrorCode ListTexts(Features *features, const char *attribute, Arena *arena, const char ***texts)
{
  OGRFeatureDefnH definition = OGR_L_GetLayerDefn(features->layer);
  const int       column     = OGR_FD_GetFieldIndex(definition, attribute);
  OGRGeometryH    geometry;
  double          value;

  PetscFunctionBegin;
  if (column < 0) PetscFunctionReturn(PETSC_SUCCESS);
  const GIntBig count = OGR_L_GetFeatureCount(features->layer, 1);
  OGR_Fld_SetIgnored(OGR_FD_GetFieldDefn(definition, column), 0);
  PetscCall(ArenaAllocate(arena, (size_t)(PetscMax(count, 0) + 1) * sizeof **texts, texts));
  for (GIntBig k = 0; k < count; k++) {
    PetscCall(FeaturesNext(features, &geometry, &value));
    if (!geometry) break;
    PetscCall(ArenaPrint(arena, &(*texts)[k], "%s", OGR_F_GetFieldAsString(features->feature, column)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FeaturesListTexts(const Field *field, const char *attribute, Arena *arena, const char ***texts)
{
  Features features;

  PetscFunctionBegin;
  *texts              = NULL;
  PetscErrorCode code = FeaturesOpen(field, &features);
  if (!code) code = ListTexts(&features, attribute, arena, texts);
  FeaturesClose(&features);
  PetscFunctionReturn(code);
}
