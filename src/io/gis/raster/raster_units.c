/* The unit and the direction of a raster's values, which each format keeps in a place of its own. The heights of lines
   follow the same rules. */
#include <cpl_conv.h>
#include <cpl_string.h>
#include <strings.h>

#include "io/gis/raster/raster.h"
#include "io/table/heading.h"
#include "io/text/words.h"

/* The rest of the line after `key` near the start of a text file, or "" */
static void ReadKey(const char *file, const char *key, char value[], size_t size)
{
  char text[2048];

  *value = '\0';
  ReadStart(file, text, sizeof text);
  for (const char *line = text; *line; line += strspn(line, "\r\n \t")) {
    if (!strncasecmp(line, key, strlen(key))) {
      line += strlen(key);
      line += strspn(line, " \t:=");
      (void)snprintf(value, size, "%.*s", (int)strcspn(line, "\r\n"), line);
      return;
    }
    line += strcspn(line, "\r\n");
  }
}

/* Of the band, of the header of ENVI, Erdas, SAGA or BIL, or of the .prj of ArcInfo, which may give the units that make
   a metre */
static void ReadUnitName(GDALDatasetH handle, char name[], size_t size)
{
  GDALRasterBandH   band    = GDALGetRasterBand(handle, 1);
  const char       *file    = GDALGetDescription(handle);
  const char *const known[] = {GDALGetRasterUnitType(band), GDALGetMetadataItem(band, "units", NULL),
                               GDALGetMetadataItem(band, "ELEVATION_UNITS", NULL),
                               GDALGetMetadataItem(handle, "data_units", "ENVI")};

  *name = '\0';
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(known) && !*name; k++)
    (void)snprintf(name, size, "%s", known[k] ? known[k] : "");
  if (!*name && DatasetIs(handle, "SAGA")) ReadKey(CPLResetExtension(file, "sgrd"), "UNIT", name, size);
  if (!*name && DatasetIs(handle, "EHdr")) ReadKey(CPLResetExtension(file, "hdr"), "ZUNITS", name, size);
  if (*name) return;
  ReadKey(CPLResetExtension(file, "prj"), "Zunits", name, size);
  const double count = strtod(name, NULL);
  if (count > 0)
    (void)snprintf(name, size, "%s",
                   count == 1                    ? "m"
                   : count == 10                 ? "dm"
                   : count == 100                ? "cm"
                   : fabs(count - 3.2808) < 1e-3 ? "ft"
                                                 : "?");
}

/* GDAL tells the unit of a compound CRS's heights, but gives that of a projected CRS's third axis only in its WKT. */
static void ReadVerticalCrs(OGRSpatialReferenceH crs, Calibration *calibration)
{
  OGRAxisOrientation axis = OAO_Up;
  char              *text = NULL;
  Unit              *unit = &calibration->unit;

  if (crs && OSRIsVertical(crs)) {
    *unit = (Unit){.factor = OSRGetTargetLinearUnits(crs, "VERT_CS", &text), .dimension = DIMENSION_LENGTH};
    (void)snprintf(unit->name, sizeof unit->name, "%s", text ? text : "?");
    (void)OSRGetAxis(crs, "VERT_CS", 0, &axis);
    calibration->down = axis == OAO_Down;
  } else if (crs && OSRIsProjected(crs) && OSRGetAxesCount(crs) == 3) {
    (void)OSRExportToWktEx(crs, &text, NAMES("FORMAT=WKT2_2018", "MULTILINE=NO"));
    const char *third = text ? strstr(text, "ORDER[3],LENGTHUNIT[") : NULL;
    char      **words = third ? CSLTokenizeString2(third, "[],", CSLT_HONOURSTRINGS) : NULL;

    *unit = (Unit){.factor = CPLAtof(CSLGetField(words, 4)), .dimension = DIMENSION_LENGTH};
    (void)snprintf(unit->name, sizeof unit->name, "%s", CSLGetField(words, 3));
    calibration->down = text && strstr(text, ",down,ORDER[3]");
    CSLDestroy(words);
    CPLFree(text);
  }
}

Calibration CalibrationOfCrs(const Field *field, OGRSpatialReferenceH own)
{
  Calibration calibration = {.multiplier = 1};

  if (field->classes.entry || MeasureDimension(field->measure) != DIMENSION_LENGTH) return calibration;
  OGRSpatialReferenceH given = field->crs && !field->crs_is_none ? CrsWithHeights(field->crs->text) : NULL;
  ReadVerticalCrs(own, &calibration);
  ReadVerticalCrs(given, &calibration);
  CrsRelease(given);
  return calibration;
}

PetscErrorCode RasterCalibrationOf(const Field *field, GDALDatasetH handle, Calibration *calibration)
{
  GDALRasterBandH band     = GDALGetRasterBand(handle, 1);
  const char     *positive = GDALGetMetadataItem(band, "positive", NULL);
  const Dimension wanted   = MeasureDimension(field->measure);
  char            text[64];
  Unit            named;

  PetscFunctionBegin;
  *calibration = CalibrationOfCrs(field, GDALGetSpatialRef(handle));
  if (field->classes.entry) PetscFunctionReturn(PETSC_SUCCESS);
  if (DatasetIs(handle, "GRASSASCIIGrid")) {
    ReadKey(GDALGetDescription(handle), "multiplier", text, sizeof text);
    if (*text) calibration->multiplier = CPLAtofM(text);
  }
  if (DatasetIs(handle, "SAGA") && GDALGetRasterScale(band, NULL) == 1) {
    ReadKey(CPLResetExtension(GDALGetDescription(handle), "sgrd"), "Z_FACTOR", text, sizeof text);
    if (*text) calibration->multiplier = CPLAtofM(text);
  }
  if (positive) calibration->down = !strcasecmp(positive, "down");
  if (wanted == DIMENSION_OTHER && field->measure != MEASURE_OTHER) PetscFunctionReturn(PETSC_SUCCESS);
  ReadUnitName(handle, text, sizeof text);
  if (field->unit.factor > 0 || !*text || FindWord(text, "no none unknown unspecified undefined"))
    PetscFunctionReturn(PETSC_SUCCESS);
  const double factor = NamedFactor(text);
  CheckInput(factor == 0 || field->factor > 0 || GDALGetRasterScale(band, NULL) != 1 || calibration->multiplier != 1,
             "%s: the unit '%s' of %s names a factor; add 'factor: %.6g', 'factor: %.6g' or 'factor: 1'", field->place,
             text, field->file, 1 / factor, factor);
  if (factor > 0 ? !FirstUnit(text, wanted, &named) : !UnitParseWithDatum(text, &named)) {
    if (wanted != DIMENSION_OTHER && calibration->unit.factor == 0)
      PetscCall(NotesAdd(
          field->notes, WARNING,
          "%s: the unit '%s' of %s is not understood, and its values are taken as %s; 'unit' can say otherwise",
          field->place, text, field->file, DimensionTexts[wanted].unit));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  CheckInput(UnitFits(&named, wanted) || named.factor == 1, "%s: the values of %s are in '%s'; expected %s",
             field->place, field->file, text, DimensionTexts[wanted].expected);
  CheckInput(calibration->unit.factor == 0 || fabs(named.factor / calibration->unit.factor - 1) < 1e-4,
             "%s: the values of %s are in '%s' by its band, and in '%s' by its vertical CRS; say which with 'unit'",
             field->place, field->file, text, calibration->unit.name);
  if (calibration->unit.factor == 0) calibration->unit = named;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where the map is in feet, the heights nearly always are too. */
Unit GuessUnit(const Field *field, OGRSpatialReferenceH map)
{
  Unit  unit = {.factor = 1, .dimension = DIMENSION_LENGTH};
  char *name = NULL;

  if (field->classes.entry || MeasureDimension(field->measure) != DIMENSION_LENGTH || !map || !OSRIsProjected(map) ||
      fabs(OSRGetLinearUnits(map, NULL) / FOOT - 1) > 1e-3)
    return unit;
  unit.factor = OSRGetLinearUnits(map, &name);
  (void)snprintf(unit.name, sizeof unit.name, "%s", name);
  return unit;
}

PetscErrorCode CalibrationFactor(const Field *field, Calibration own, Unit guess, const char *what, double *factor)
{
  const bool down = field->measure == MEASURE_ELEVATION && own.down;

  PetscFunctionBegin;
  if (field->unit.factor > 0) own.unit = field->unit;
  if (own.unit.factor == 0 && guess.factor != 1)
    PetscCall(
        NotesAdd(field->notes, WARNING,
                 "%s: %s names no unit for its %s, so they are taken to be in %s, as its coordinates are; confirm "
                 "that with 'unit: ft', or else give 'unit: m'",
                 field->place, field->file, what, guess.name));
  if (own.unit.factor == 0) own.unit = guess;
  else if (own.unit.factor != 1)
    PetscCall(NotesAdd(field->notes, NOTE, "%s: the %s of %s are in %s, and are converted to %s", field->place, what,
                       field->file, own.unit.name, DimensionTexts[MeasureDimension(field->measure)].unit));
  if (down)
    PetscCall(NotesAdd(field->notes, NOTE, "%s: the %s of %s count downward, so their sign is turned", field->place,
                       what, field->file));
  *factor = (down ? -1 : 1) * own.multiplier * own.unit.factor * (field->factor > 0 ? field->factor : 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RasterFindUnit(Raster *raster)
{
  const Field *field = raster->field;
  Calibration  own;
  double       factor = 1;

  PetscFunctionBegin;
  PetscCall(RasterCalibrationOf(field, raster->dataset.handle, &own));
  if (raster->tiles) own.multiplier = raster->of_tiles.multiplier;
  if (own.unit.factor == 0) own.unit = raster->of_tiles.unit;
  own.down |= raster->of_tiles.down;
  PetscCall(CalibrationFactor(field, own, GuessUnit(field, raster->crs), "values", &factor));
  CheckInput(isnormal(own.multiplier), "%s: %s has the multiplier %.6g", field->place, field->file, own.multiplier);
  if (own.multiplier != 1)
    PetscCall(NotesAdd(field->notes, NOTE, "%s: the values of %s are multiplied by %.10g, as its header says",
                       field->place, field->file, own.multiplier));
  raster->has_unit = own.unit.factor > 0 || field->unit.factor > 0;
  raster->scale    = factor * GDALGetRasterScale(raster->band, NULL);
  raster->offset   = factor * GDALGetRasterOffset(raster->band, NULL);
  PetscFunctionReturn(PETSC_SUCCESS);
}
