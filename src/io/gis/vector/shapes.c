#include "io/gis/vector/shapes.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <sys/stat.h>

#include "io/gis/raster/raster.h"

static bool MayBeDegrees(const OGREnvelope *e)
{
  return fmax(fabs(e->MinX), fabs(e->MaxX)) <= 400 && fmax(fabs(e->MinY), fabs(e->MaxY)) <= 180;
}

/* A file without a CRS is in the grid's, unless it is nearer to the grid if it is in the bed's own. */
static void GuessCrs(Shapes *s, const double point[2])
{
  const double *centre   = s->grid->centre;
  double        moved[2] = {point[0], point[1]};

  s->crs     = CrsFromText(s->grid->bed_crs);
  s->to_grid = CrsTransformation(s->crs, s->target);
  if (CrsTransform(s->to_grid, moved) &&
      hypot(moved[0] - centre[0], moved[1] - centre[1]) < hypot(point[0] - centre[0], point[1] - centre[1]))
    return;
  if (s->to_grid) OCTDestroyCoordinateTransformation(s->to_grid);
  CrsRelease(s->crs);
  s->to_grid = NULL;
  s->crs     = NULL;
}

/* GeoJSON that names no CRS counts as degrees, whatever its coordinates are. */
static PetscErrorCode FindTransformation(Shapes *s, OGRGeometryH first)
{
  const Field *field = s->field;
  OGREnvelope  bounds;

  PetscFunctionBegin;
  OGR_G_GetEnvelope(first, &bounds);
  const double point[2] = {bounds.MinX, bounds.MinY};
  PetscCall(CrsOfField(field, OGR_L_GetSpatialRef(s->features.layer), &s->crs));
  PetscCall(CrsCheckDatabase(s->features.dataset.lost_crs && s->grid->crs, field->place));
  s->target = s->grid->crs ? CrsFromText(s->grid->crs) : NULL;
  if (!CrsIsLocated(s->target)) {
    if (s->crs && !OSRIsGeographic(s->crs)) PetscCall(CrsCheckUnconverted(field, s->crs, point));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (!CrsIsLocated(s->crs) || (!field->crs && OSRIsGeographic(s->crs) && !MayBeDegrees(&bounds))) {
    CrsRelease(s->crs);
    s->crs = NULL;
    if (s->grid->bed_crs && !field->crs_is_none) GuessCrs(s, point);
    if (!field->crs_is_none)
      PetscCall(NotesAdd(field->notes, NOTE, "%s: %s has no CRS, and is taken to be in '%.80s', as the %s is",
                         field->place, field->file, CrsName(s->to_grid ? s->crs : s->target),
                         s->to_grid ? "bed" : "grid"));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (OSRIsSame(s->crs, s->target)) PetscFunctionReturn(PETSC_SUCCESS);
  s->to_grid = CrsTransformation(s->crs, s->target);
  CheckInput(s->to_grid, "%s: cannot convert %s from '%.80s' to '%.80s'", field->place, field->file, CrsName(s->crs),
             CrsName(s->target));
  if (s->quiet) PetscFunctionReturn(PETSC_SUCCESS);
  if (!CrsAgree(s->target, s->crs, s->grid->centre, 1e-3))
    PetscCall(NotesAdd(field->notes, NOTE, "%s: %s is in '%.80s', and is converted to '%.80s'", field->place,
                       field->file, CrsName(s->crs), CrsName(s->target)));
  PetscCall(CrsCheckDatum(field, s->crs, s->target, s->grid->centre));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Recent versions of GDAL drop the vertical CRS that follows a geographic one in the .prj of a shapefile. */
static Calibration CalibrationOfFile(const Shapes *s)
{
  const char          *file = s->field->file;
  OGRSpatialReferenceH own = OGR_L_GetSpatialRef(s->features.layer), whole = NULL;

  if (own && OSRIsGeographic(own) && DatasetIs(s->features.dataset.handle, "ESRI Shapefile")) {
    const char *ending = CPLGetExtension(file), *folder = CPLGetPath(file);
    char        prj[4096];
    struct stat status;

    if (EQUAL(ending, "zip") || EQUAL(ending, "shz")) folder = CPLSPrintf("/vsizip/{%s}", file);
    if (stat(file, &status) == 0 && S_ISDIR(status.st_mode)) folder = file;
    ReadStart(CPLFormCIFilename(folder, OGR_L_GetName(s->features.layer), "prj"), prj, sizeof prj);
    if (strstr(prj, "VERTCS") && strstr(prj, "GEOGCS")) whole = CrsWithHeights(strstr(prj, "GEOGCS"));
  }
  const Calibration calibration = CalibrationOfCrs(s->field, whole ? whole : own);
  CrsRelease(whole);
  return calibration;
}

/* A CRS gives the unit of z, but only suggests that of an attribute. The attributes of polygons stay in metres. */
static PetscErrorCode FindHeightFactor(Shapes *s)
{
  const Field *field = s->field;
  Calibration  own   = CalibrationOfFile(s);
  const Unit   guess = own.unit.factor > 0 ? own.unit : GuessUnit(field, s->crs);

  PetscFunctionBegin;
  if (field->attribute) own.unit.factor = 0;
  if (field->holds_crests)
    PetscCall(CalibrationFactor(field, own, guess, field->attribute ? "attributes" : "heights", &s->height_factor));
  else if (field->attribute && field->unit.factor == 0 && guess.factor != 1)
    PetscCall(NotesAdd(field->notes, WARNING,
                       "%s: the attribute '%.80s' of %s is taken to be in m, though its CRS is in %s; confirm that "
                       "with 'unit: m', or else give 'unit: ft'",
                       field->place, field->attribute, field->file, guess.name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Clipping in a GIS leaves stray points and lines in a collection, beside its polygons. */
static PetscErrorCode TakeParts(Shapes *s, OGRGeometryH shape, double value)
{
  const OGRwkbGeometryType type = wkbFlatten(OGR_G_GetGeometryType(shape));

  PetscFunctionBegin;
  if (!OGR_GT_IsSubClassOf(type, wkbGeometryCollection) && !OGR_GT_IsSubClassOf(type, wkbPolyhedralSurface))
    PetscFunctionReturn(s->take(s->context, shape, value));
  for (int k = 0; k < OGR_G_GetGeometryCount(shape); k++) {
    OGRGeometryH part = OGR_G_GetGeometryRef(shape, k);

    if (!OGR_G_IsEmpty(part) && OGR_G_GetDimension(part) == OGR_G_GetDimension(shape))
      PetscCall(TakeParts(s, part, value));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TakeFeature(Shapes *s, OGRGeometryH geometry, double value)
{
  PetscFunctionBegin;
  if (s->features.taken == 1) PetscCall(FindTransformation(s, geometry));
  if (s->features.taken == 1) PetscCall(FindHeightFactor(s));
  CheckShape(!s->to_grid || OGR_G_Transform(geometry, s->to_grid) == OGRERR_NONE, s,
             " cannot be converted from '%.80s' to the CRS of the grid: %s", CrsName(s->crs),
             DatasetCause(&s->features.dataset));
  PetscCall(TakeParts(s, geometry, value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TakeFeatures(Shapes *s)
{
  OGRGeometryH geometry;
  double       value;

  PetscFunctionBegin;
  PetscCall(FeaturesOpen(s->field, &s->features));
  for (;;) {
    PetscCall(FeaturesNext(&s->features, &geometry, &value));
    if (!geometry) break;
    OGRGeometryH straight     = OGR_G_HasCurveGeometry(geometry, 0) ? OGR_G_GetLinearGeometry(geometry, 0, NULL) : NULL;
    const PetscErrorCode code = TakeFeature(s, straight ? straight : geometry, value);
    if (straight) OGR_G_DestroyGeometry(straight);
    PetscCall(code);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ShapesRead(Shapes *shapes)
{
  const PetscErrorCode code = TakeFeatures(shapes);

  if (shapes->to_grid) OCTDestroyCoordinateTransformation(shapes->to_grid);
  CrsRelease(shapes->crs);
  CrsRelease(shapes->target);
  FeaturesClose(&shapes->features);
  return code;
}
