#include <ogr_api.h>

#include "case/coverage.h"
#include "case/dataset.h"
#include "case/gis.h"

/* A feature's polygons, in the grid's coordinates */
typedef struct Shape {
  OGRGeometryH  area;
  OGREnvelope   bounds;
  double        value;
  struct Shape *earlier;
} Shape;

typedef struct {
  const Field                 *field;
  GDALDatasetH                 dataset;
  OGRCoordinateTransformationH to_grid;
  Shape                       *latest;
  Arena                        scratch;
} Polygons;

static PetscErrorCode ReportMissingAttribute(const Field *field, OGRFeatureH feature)
{
  char names[400] = "";

  PetscFunctionBegin;
  for (int k = 0; k < OGR_F_GetFieldCount(feature); k++) {
    PetscCall(PetscStrlcat(names, k ? ", " : "", sizeof names));
    PetscCall(PetscStrlcat(names, OGR_Fld_GetNameRef(OGR_F_GetFieldDefnRef(feature, k)), sizeof names));
  }
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "%s: %s has no attribute '%.80s'; it has %s", field->place,
          field->file, field->attribute, *names ? names : "none");
}

static PetscErrorCode ReadValue(const Field *field, OGRFeatureH feature, int number, double *value)
{
  char *end;

  PetscFunctionBegin;
  *value = field->value;
  if (!field->attribute) PetscFunctionReturn(PETSC_SUCCESS);
  const int column = OGR_F_GetFieldIndex(feature, field->attribute);
  if (column < 0) PetscCall(ReportMissingAttribute(field, feature));
  const char *text = OGR_F_GetFieldAsString(feature, column);
  *value           = strtod(text, &end);
  CheckInput(end != text && !*end && RangeHolds(field->range, *value),
             "%s: feature %d of %s: expected %s as '%s', found '%.80s'", field->place, number, field->file,
             RangeDescribe(field->range), field->attribute, text);
  *value = OGR_F_GetFieldAsDouble(feature, column);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadShape(Polygons *polygons, OGRFeatureH feature, int number)
{
  const Field *field    = polygons->field;
  OGRGeometryH geometry = OGR_F_GetGeometryRef(feature);
  Shape       *shape;

  PetscFunctionBegin;
  if (!geometry || OGR_G_IsEmpty(geometry)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ArenaAllocate(&polygons->scratch, sizeof *shape, &shape));
  shape->earlier   = polygons->latest;
  polygons->latest = shape;
  shape->area      = OGR_G_ForceToMultiPolygon(OGR_G_GetLinearGeometry(geometry, 0, NULL));
  CheckInput(shape->area && wkbFlatten(OGR_G_GetGeometryType(shape->area)) == wkbMultiPolygon,
             "%s: feature %d of %s: expected a polygon, found a %s", field->place, number, field->file,
             OGR_G_GetGeometryName(geometry));
  CheckInput(OGR_G_IsValid(shape->area), "%s: feature %d of %s is not a valid polygon: %s", field->place, number,
             field->file, CPLGetLastErrorMsg());
  CheckInput(!polygons->to_grid || OGR_G_Transform(shape->area, polygons->to_grid) == OGRERR_NONE,
             "%s: feature %d of %s cannot be moved into the CRS of the bed: %s", field->place, number, field->file,
             CPLGetLastErrorMsg());
  OGR_G_GetEnvelope(shape->area, &shape->bounds);
  PetscCall(ReadValue(field, feature, number, &shape->value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadShapes(Polygons *polygons, const Grid *grid)
{
  const Field *field = polygons->field;
  OGRFeatureH  feature;

  PetscFunctionBegin;
  PetscCall(DatasetOpen(field, &polygons->dataset));
  CheckInput(GDALDatasetGetLayerCount(polygons->dataset) == 1, "%s: expected one layer in %s, found %d", field->place,
             field->file, GDALDatasetGetLayerCount(polygons->dataset));
  OGRLayerH layer = GDALDatasetGetLayer(polygons->dataset, 0);
  if (grid->crs && OGR_L_GetSpatialRef(layer)) {
    polygons->to_grid = DatasetToGrid(OGR_L_GetSpatialRef(layer), grid);
    CheckInput(polygons->to_grid, "%s: cannot convert the CRS of %s to that of the bed: %s", field->place, field->file,
               CPLGetLastErrorMsg());
  }
  for (int number = 1; (feature = OGR_L_GetNextFeature(layer)); number++) {
    const PetscErrorCode code = ReadShape(polygons, feature, number);

    OGR_F_Destroy(feature);
    PetscCall(code);
  }
  CheckInput(polygons->latest, "%s: %s holds no polygon", field->place, field->file);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool Overlap(const OGREnvelope *a, const OGREnvelope *b)
{
  return a->MinX < b->MaxX && b->MinX < a->MaxX && a->MinY < b->MaxY && b->MinY < a->MaxY;
}

static PetscErrorCode CheckOverlapsGrid(const Polygons *polygons, const Grid *grid)
{
  const OGREnvelope domain = {GridCoordinate(grid, 0, 0), GridCoordinate(grid, 0, grid->cells[0]),
                              GridCoordinate(grid, 1, 0), GridCoordinate(grid, 1, grid->cells[1])};
  const Shape      *shape  = polygons->latest;

  PetscFunctionBegin;
  while (shape->earlier && !Overlap(&shape->bounds, &domain)) shape = shape->earlier;
  CheckInput(
      Overlap(&shape->bounds, &domain),
      "%s: the polygons of %s miss the grid: the first lies near x = %.10g, y = %.10g, the grid around x = %.10g, "
      "y = %.10g",
      polygons->field->place, polygons->field->file, shape->bounds.MinX, shape->bounds.MinY, grid->centre[0],
      grid->centre[1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Cuts each feature out of the earlier ones. */
static PetscErrorCode RemoveOverlaps(const Polygons *polygons)
{
  PetscFunctionBegin;
  for (const Shape *top = polygons->latest; top; top = top->earlier) {
    for (Shape *below = top->earlier; below; below = below->earlier) {
      if (!Overlap(&top->bounds, &below->bounds)) continue;
      OGRGeometryH rest = OGR_G_Difference(below->area, top->area);
      CheckInput(rest, "%s: cannot resolve the overlapping polygons of %s: %s", polygons->field->place,
                 polygons->field->file, CPLGetLastErrorMsg());
      OGR_G_DestroyGeometry(below->area);
      below->area = OGR_G_ForceToMultiPolygon(rest);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The outer ring counts, and the holes after it count against it. */
static PetscErrorCode AddPolygon(OGRGeometryH polygon, const Grid *grid, const Box *box, double row[], double cover[])
{
  PetscFunctionBegin;
  for (int r = 0; r < OGR_G_GetGeometryCount(polygon); r++) {
    OGRGeometryH ring     = OGR_G_GetGeometryRef(polygon, r);
    const int    vertices = OGR_G_GetPointCount(ring);
    double(*points)[2];

    PetscCall(PetscMalloc1(vertices, &points));
    for (int v = 0; v < vertices; v++) {
      points[v][0] = GridPosition(grid, 0, OGR_G_GetX(ring, v));
      points[v][1] = GridPosition(grid, 1, OGR_G_GetY(ring, v));
    }
    AddRingCoverage(vertices, (const double(*)[2])points, r == 0 ? 1 : -1, box, row, cover);
    PetscCall(PetscFree(points));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Rounding must not leave a trace in an uncovered cell, nor a gap in a covered one. */
static double Snap(double share)
{
  if (share < 1e-9) return 0;
  return share > 1 - 1e-9 ? 1 : share;
}

static PetscErrorCode Paint(Polygons *polygons, const Grid *grid, const Box *box, double values[])
{
  const ptrdiff_t size = BoxSize(box);
  double         *row, *cover, *total;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(&polygons->scratch, (size_t)box->count[0] * sizeof(double), &row));
  PetscCall(ArenaAllocate(&polygons->scratch, (size_t)size * sizeof(double), &cover));
  PetscCall(ArenaAllocate(&polygons->scratch, (size_t)size * sizeof(double), &total));
  PetscCall(PetscArrayzero(values, size));
  for (const Shape *shape = polygons->latest; shape; shape = shape->earlier) {
    for (int p = 0; p < OGR_G_GetGeometryCount(shape->area); p++)
      PetscCall(AddPolygon(OGR_G_GetGeometryRef(shape->area, p), grid, box, row, cover));
    if (shape->earlier && shape->earlier->value == shape->value) continue; /* one pass serves features of one value */
    for (ptrdiff_t k = 0; k < size; k++) {
      if (Snap(cover[k]) > 0) values[k] += Snap(cover[k]) * shape->value;
      total[k] += cover[k];
      cover[k] = 0;
    }
  }
  for (ptrdiff_t k = 0; k < size; k++) {
    if (Snap(total[k]) < 1) values[k] += (1 - Snap(total[k])) * polygons->field->background;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PolygonsSample(const Field *field, const Grid *grid, const Box *box, double values[])
{
  Polygons polygons = {.field = field};

  PetscFunctionBegin;
  PetscErrorCode code = ReadShapes(&polygons, grid);
  if (!code) code = CheckOverlapsGrid(&polygons, grid);
  if (!code) code = RemoveOverlaps(&polygons);
  if (!code) code = Paint(&polygons, grid, box, values);
  for (const Shape *shape = polygons.latest; shape; shape = shape->earlier) OGR_G_DestroyGeometry(shape->area);
  if (polygons.to_grid) OCTDestroyCoordinateTransformation(polygons.to_grid);
  DatasetClose(polygons.dataset);
  PetscCall(ArenaFree(&polygons.scratch));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
