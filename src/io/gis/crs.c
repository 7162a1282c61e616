#include "io/gis/crs.h"

#include <cpl_conv.h>
#include <cpl_string.h>

/* In metres. The shifts between the modern datums and WGS 84 are stated as good to 4. */
static const double FAIR_SHIFT = 5, ANY_STATED_SHIFT = 1e4;

/* The calls here ask what is possible, and a refusal is their answer, not a fault of a file. */
#define Quietly(statement)                                                                                             \
  do {                                                                                                                 \
    CPLPushErrorHandler(CPLQuietErrorHandler);                                                                         \
    statement;                                                                                                         \
    CPLPopErrorHandler();                                                                                              \
  } while (0)

void CrsRelease(OGRSpatialReferenceH crs)
{
  if (crs) OSRRelease(crs);
}

static OGRSpatialReferenceH Flatten(OGRSpatialReferenceH crs)
{
  if (OSRIsCompound(crs) || OSRGetAxesCount(crs) > 2) Quietly((void)OSRDemoteTo2D(crs, NULL));
  return crs;
}

OGRSpatialReferenceH CrsWithHeights(const char *text)
{
  OGRSpatialReferenceH crs = OSRNewSpatialReference(NULL);
  OGRErr               error;

  if (!text[strspn(text, "0123456789")]) text = CPLSPrintf("EPSG:%.12s", text);
  Quietly(error = OSRSetFromUserInput(crs, text));
  if (error == OGRERR_NONE) {
    OSRSetAxisMappingStrategy(crs, OAMS_TRADITIONAL_GIS_ORDER);
    return crs;
  }
  OSRRelease(crs);
  return NULL;
}

OGRSpatialReferenceH CrsFromText(const char *text)
{
  OGRSpatialReferenceH crs = CrsWithHeights(text);

  return crs ? Flatten(crs) : NULL;
}

PetscErrorCode CrsCheckDatabase(bool suspect, const char *place)
{
  PetscFunctionBegin;
  if (!suspect) PetscFunctionReturn(PETSC_SUCCESS);
  OGRSpatialReferenceH known = CrsFromText("EPSG:32632");
  CheckInput(known,
             "%s: the coordinate system needs PROJ's database, which cannot be used (%s); set PROJ_DATA, or PROJ_LIB "
             "before PROJ 9.1, to the folder with the proj.db of the PROJ that swme was built with",
             place, CPLGetLastErrorMsg());
  OSRRelease(known);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CrsOfField(const Field *field, OGRSpatialReferenceH own, OGRSpatialReferenceH *crs)
{
  PetscFunctionBegin;
  *crs = NULL;
  if (field->crs_is_none) PetscFunctionReturn(PETSC_SUCCESS);
  if (field->crs) {
    *crs = CrsFromText(field->crs->text);
    PetscCall(CrsCheckDatabase(!*crs, field->crs->place));
    CheckNode(CrsIsLocated(*crs), field->crs, "a CRS such as EPSG:32632, or none");
  } else if (own) {
    *crs = Flatten(OSRClone(own));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CrsToText(OGRSpatialReferenceH crs, Arena *arena, const char **text)
{
  char  *wkt = NULL;
  OGRErr error;

  PetscFunctionBegin;
  Quietly(error = OSRExportToWkt(crs, &wkt));
  if (error != OGRERR_NONE) {
    CPLFree(wkt);
    (void)OSRExportToWktEx(crs, &wkt, NAMES("FORMAT=WKT2_2018"));
  }
  const PetscErrorCode code = ArenaPrint(arena, text, "%s", wkt ? wkt : "");
  CPLFree(wkt);
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

const char *CrsName(OGRSpatialReferenceH crs)
{
  return OSRGetName(crs) ? OSRGetName(crs) : "unnamed";
}

bool CrsIsLocated(OGRSpatialReferenceH crs)
{
  return crs && (OSRIsProjected(crs) || OSRIsGeographic(crs));
}

OGRCoordinateTransformationH CrsTransformation(OGRSpatialReferenceH from, OGRSpatialReferenceH to)
{
  OGRCoordinateTransformationH transformation;

  Quietly(transformation = OCTNewCoordinateTransformation(from, to));
  return transformation;
}

bool CrsTransform(OGRCoordinateTransformationH transformation, double point[2])
{
  int done = 0;

  if (transformation) Quietly((void)OCTTransformEx(transformation, 1, &point[0], &point[1], NULL, &done));
  if (done && isfinite(point[0]) && isfinite(point[1])) return true;
  point[0] = point[1] = NAN;
  return false;
}

static bool TransformOnce(OGRSpatialReferenceH from, OGRSpatialReferenceH to, double point[2])
{
  OGRCoordinateTransformationH transformation = CrsTransformation(from, to);
  const bool                   done           = CrsTransform(transformation, point);

  if (transformation) OCTDestroyCoordinateTransformation(transformation);
  return done;
}

bool CrsAgree(OGRSpatialReferenceH a, OGRSpatialReferenceH b, const double point[2], double tolerance)
{
  double moved[2] = {point[0], point[1]};

  return OSRIsSame(a, b) || (TransformOnce(a, b, moved) && hypot(moved[0] - point[0], moved[1] - point[1]) < tolerance);
}

/* Earth-centred coordinates of a longitude and latitude on the ellipsoid */
static void ToCartesian(OGRSpatialReferenceH geographic, const double point[2], double x[3])
{
  const double radians = OSRGetAngularUnits(geographic, NULL), lambda = radians * point[0], phi = radians * point[1];
  const double a = OSRGetSemiMajor(geographic, NULL), b = OSRGetSemiMinor(geographic, NULL);
  const double n = a * a / hypot(a * cos(phi), b * sin(phi));

  x[0] = n * cos(phi) * cos(lambda);
  x[1] = n * cos(phi) * sin(lambda);
  x[2] = n * (b / a) * (b / a) * sin(phi);
}

/* The scales are the axes of Tissot's indicatrix, from the metric E, F, G of steps of 10 units on the map. A point that
   the projection does not hold has no known error. */
double CrsScaleError(OGRSpatialReferenceH crs, const double point[2])
{
  if (crs && OSRIsGeographic(crs)) return INFINITY;
  if (!crs || fabs(OSRGetLinearUnits(crs, NULL) - 1) > 1e-4) return crs ? INFINITY : 0;
  if (!OSRIsProjected(crs)) return 0;

  OGRSpatialReferenceH geographic = OSRCloneGeogCS(crs);
  double               x[3][3], E = 0, F = 0, G = 0;
  if (!geographic) return 0;
  OSRSetAxisMappingStrategy(geographic, OAMS_TRADITIONAL_GIS_ORDER);
  OGRCoordinateTransformationH inverse = CrsTransformation(crs, geographic);
  for (int k = 0; k < 3; k++) {
    double moved[2] = {point[0] + 10 * (k == 1), point[1] + 10 * (k == 2)};

    (void)CrsTransform(inverse, moved);
    ToCartesian(geographic, moved, x[k]);
  }
  if (inverse) OCTDestroyCoordinateTransformation(inverse);
  OSRRelease(geographic);
  for (int c = 0; c < 3; c++) {
    const double u = (x[1][c] - x[0][c]) / 10, v = (x[2][c] - x[0][c]) / 10;

    E += u * u;
    F += u * v;
    G += v * v;
  }
  const double mean = 0.5 * (E + G), spread = hypot(0.5 * (E - G), F);
  return isnan(mean) ? 0 : fmax(1 / sqrt(mean - spread) - 1, 1 - 1 / sqrt(mean + spread));
}

/* Longitude and latitude on WGS 84 */
static bool ToDegrees(OGRSpatialReferenceH crs, const double point[2], double degrees[2])
{
  OGRSpatialReferenceH wgs84 = CrsFromText("EPSG:4326");

  memcpy(degrees, point, 2 * sizeof *point);
  const bool found = wgs84 && TransformOnce(crs, wgs84, degrees);
  degrees[0]       = remainder(degrees[0], 360);
  CrsRelease(wgs84);
  return found;
}

int CrsUtmCode(OGRSpatialReferenceH crs, const double point[2])
{
  double degrees[2];

  if (!ToDegrees(crs, point, degrees)) return 0;
  return (degrees[1] < 0 ? 32701 : 32601) + (int)floor((degrees[0] + 180) / 6) % 60;
}

/* Whether PROJ has more than a guess for that place; an accuracy of 0 admits one that is not stated. */
static bool HasShift(OGRSpatialReferenceH from, OGRSpatialReferenceH to, const double point[2], double accuracy)
{
  OGRCoordinateTransformationOptionsH options  = OCTNewCoordinateTransformationOptions();
  double                              moved[2] = {point[0], point[1]}, at[2];
  OGRCoordinateTransformationH        transformation;

  if (ToDegrees(from, point, at))
    Quietly((void)OCTCoordinateTransformationOptionsSetAreaOfInterest(options, at[0] - 1e-3, at[1] - 1e-3, at[0] + 1e-3,
                                                                      at[1] + 1e-3));
  (void)OCTCoordinateTransformationOptionsSetBallparkAllowed(options, 0);
  if (accuracy > 0) (void)OCTCoordinateTransformationOptionsSetDesiredAccuracy(options, accuracy);
  Quietly(transformation = OCTNewCoordinateTransformationEx(from, to, options));
  const bool done = CrsTransform(transformation, moved);
  if (transformation) OCTDestroyCoordinateTransformation(transformation);
  OCTDestroyCoordinateTransformationOptions(options);
  return done;
}

PetscErrorCode CrsCheckDatum(const Field *field, OGRSpatialReferenceH from, OGRSpatialReferenceH to,
                             const double point[2])
{
  PetscFunctionBegin;
  if (HasShift(to, from, point, FAIR_SHIFT)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CrsCheckDatabase(true, field->place));
  if (!HasShift(to, from, point, 0))
    PetscCall(
        NotesAdd(field->notes, WARNING,
                 "%s: no datum shift is known between '%.80s' of %s and '%.80s' of the grid, so it may lie hundreds "
                 "of metres off; name the full CRS of each with 'crs: EPSG:<code>'",
                 field->place, CrsName(from), field->file, CrsName(to)));
  else if (HasShift(to, from, point, ANY_STATED_SHIFT))
    PetscCall(
        NotesAdd(field->notes, WARNING,
                 "%s: the datum shift between '%.80s' of %s and '%.80s' of the grid is only approximate, and may be "
                 "off by more than %.6g m; install PROJ's grid for it, or convert the file in a GIS that has one",
                 field->place, CrsName(from), field->file, CrsName(to), FAIR_SHIFT));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CrsCheckUnconverted(const Field *field, OGRSpatialReferenceH crs, const double point[2])
{
  PetscFunctionBegin;
  if (CrsScaleError(crs, point) > MOST_SCALE_ERROR)
    PetscCall(
        NotesAdd(field->notes, WARNING,
                 "%s: %s is in '%.80s', which is not in true metres, but the grid has no CRS to convert it to; give "
                 "the bed a 'crs', or give grid.crs",
                 field->place, field->file, CrsName(crs)));
  PetscFunctionReturn(PETSC_SUCCESS);
}
