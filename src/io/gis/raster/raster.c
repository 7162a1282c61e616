/* Opens a raster, and finds where it lies. */
#include "io/gis/raster/raster.h"

#include <cpl_string.h>
#include <strings.h>

#include "io/gis/truncation.h"

static const double METRES_A_DEGREE = 111e3;

double RasterUnit(OGRSpatialReferenceH crs)
{
  return !crs ? 1 : OSRIsGeographic(crs) ? METRES_A_DEGREE : OSRGetLinearUnits(crs, NULL);
}

void RasterLocate(const Raster *raster, double column, double row, double point[2])
{
  GDALApplyGeoTransform((double *)raster->transform, column, row, &point[0], &point[1]);
}

bool RasterIsUpright(const Raster *raster)
{
  return raster->transform[2] == 0 && raster->transform[4] == 0;
}

Grid RasterPixels(const Raster *raster)
{
  Grid pixels = {.dimensions = 2};

  for (int axis = 0; axis < 2; axis++) {
    const double origin = raster->transform[axis ? 3 : 0], step = raster->transform[axis ? 5 : 1];

    pixels.cells[axis]   = raster->all.count[axis];
    pixels.spacing[axis] = fabs(step);
    pixels.centre[axis]  = origin + 0.5 * pixels.cells[axis] * step;
  }
  return pixels;
}

/* At a possible place on the globe: pixels of a usual number of arc seconds, or of under a centimetre and far more than
   the raster's size from the origin, where no laboratory would put them */
static bool LooksLikeDegrees(const Raster *raster)
{
  static const double arc_seconds[] = {1.0 / 9, 1.0 / 3, 1, 3};
  const Grid          pixels        = RasterPixels(raster);
  bool                far[2], usual = false;

  if (pixels.spacing[0] >= 0.01 || fabs(pixels.centre[0]) > 360 || fabs(pixels.centre[1]) > 90) return false;
  for (int axis = 0; axis < 2; axis++)
    far[axis] = fabs(pixels.centre[axis]) > fmax(1, 2 * pixels.cells[axis] * pixels.spacing[axis]);
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(arc_seconds); k++)
    usual |= fabs(3600 * pixels.spacing[1] / arc_seconds[k] - 1) < 0.005;
  return far[1] || usual || (far[0] && (pixels.spacing[0] < 1e-3 || fabs(pixels.centre[0]) > 20));
}

/* A NetCDF file may have no CRS, and yet give the unit of its coordinates. */
static PetscErrorCode ReadCoordinateUnit(Raster *raster)
{
  const Field *field = raster->field;
  Unit         unit;

  PetscFunctionBegin;
  for (char **entry = GDALGetMetadata(raster->dataset.handle, NULL); entry && *entry; entry++) {
    const char *text = strstr(*entry, "#units=");

    if (text && !strncasecmp(text + 7, "degree", 6) && strcasecmp(text + 7, "degrees") != 0 &&
        strchr("eE", text[13 + strspn(text + 13, "s_")]) && fabs(raster->transform[0]) <= 361 &&
        fabs(raster->transform[3]) <= 91) {
      raster->crs = CrsFromText("EPSG:4326");
      PetscCall(CrsCheckDatabase(!raster->crs, field->place));
      PetscCall(NotesAdd(field->notes, NOTE, "%s: %s names no datum for its degrees, so WGS 84 is assumed",
                         field->place, field->file));
      break;
    }
    if (text == *entry + 1 && strchr("xX", **entry) && UnitParseWithDatum(text + 7, &unit) && unit.factor != 1) {
      for (int k = 0; k < 6; k++) raster->transform[k] *= unit.factor;
      PetscCall(NotesAdd(field->notes, NOTE, "%s: the coordinates of %s are in %s, and are converted to m",
                         field->place, field->file, unit.name));
      break;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadPlace(Raster *raster)
{
  const Field *field = raster->field;
  double      *t = raster->transform, *centre = raster->centre;

  PetscFunctionBegin;
  CheckInput(GDALGetGeoTransform(raster->dataset.handle, t) == CE_None, "%s: %s has no evenly spaced coordinates",
             field->place, field->file);
  CheckInput(isfinite(t[0] + t[3]) && isnormal(t[1] * t[5] - t[2] * t[4]), "%s: %s has no usable corner and cell size",
             field->place, field->file);
  PetscCall(CrsOfField(field, GDALGetSpatialRef(raster->dataset.handle), &raster->crs));
  if (!raster->crs && !field->crs_is_none && DatasetIs(raster->dataset.handle, "netCDF"))
    PetscCall(ReadCoordinateUnit(raster));
  CheckInput(
      raster->crs || field->crs_is_none || !LooksLikeDegrees(raster),
      "%s: the coordinates of %s look like degrees, but it has no CRS; add 'crs: EPSG:4326' if they are on WGS 84, "
      "or 'crs: none' if they are metres",
      field->place, field->file);

  const bool   degrees = raster->crs && OSRIsGeographic(raster->crs);
  const double metres  = RasterUnit(raster->crs);
  PetscCall(CrsCheckDatabase(raster->dataset.lost_crs && (field->is_bed || metres != 1), field->place));
  RasterLocate(raster, 0.5 * raster->all.count[0], 0.5 * raster->all.count[1], centre);
  raster->pixel_size = metres * sqrt(fabs(t[1] * t[5] - t[2] * t[4]));
  CheckInput(
      !degrees || (fabs(centre[0]) <= 400 && fabs(centre[1]) <= 100),
      "%s: %s claims to be in degrees, but lies at x = %.10g, y = %.10g; give its true CRS with 'crs: EPSG:<code>', "
      "or 'crs: none' for plain metres",
      field->place, field->file, centre[0], centre[1]);
  CheckInput(
      CrsIsLocated(raster->crs) || fabs(metres - 1) < 1e-4,
      "%s: the coordinates of %s are in units of %.6g m, in a CRS that is not tied to the earth; give its true CRS "
      "with 'crs: EPSG:<code>'",
      field->place, field->file, metres);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* GDAL takes an alpha band for the mask only if it is of whole numbers and there is no nodata value. */
static PetscErrorCode ChooseBands(Raster *raster)
{
  const Field *field = raster->field;
  const int    bands = GDALGetRasterCount(raster->dataset.handle);

  PetscFunctionBegin;
  CheckInput(bands > 0, "%s: %s has no band", field->place, field->file);
  raster->band = GDALGetRasterBand(raster->dataset.handle, 1);
  for (int k = 2; k <= bands; k++) {
    GDALRasterBandH band = GDALGetRasterBand(raster->dataset.handle, k);

    if (GDALGetRasterColorInterpretation(band) == GCI_AlphaBand) raster->alpha = band;
  }
  if (bands > 1 + (raster->alpha != NULL)) {
    const bool picture = field->measure == MEASURE_ELEVATION && GDALGetRasterDataType(raster->band) == GDT_Byte;

    PetscCall(NotesAdd(field->notes, picture ? WARNING : NOTE, "%s: %s has %d bands%s, of which the first is read",
                       field->place, field->file, bands, picture ? " of bytes, as a picture has" : ""));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RasterOpen(const Field *field, Raster *raster)
{
  PetscFunctionBegin;
  *raster = (Raster){.field = field};
  PetscCall(DatasetOpen(field, &raster->dataset));
  PetscCall(UnitsLoad());
  raster->all =
      (Box){.count = {GDALGetRasterXSize(raster->dataset.handle), GDALGetRasterYSize(raster->dataset.handle)}};
  PetscCall(ChooseBands(raster));
  PetscCall(CheckRasterIsWhole(&raster->dataset));
  PetscCall(ReadPlace(raster));
  PetscCall(MosaicList(raster));
  PetscCall(RasterFindUnit(raster));
  (void)GDALGetMaskBand(raster->band);
  PetscCall(DatasetHeed(&raster->dataset, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RasterClose(Raster *raster)
{
  CrsRelease(raster->crs);
  DatasetClose(&raster->dataset);
  return ArenaFree(&raster->scratch);
}
