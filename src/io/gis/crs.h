/* Coordinate reference systems, on the map alone and with x first. The caller releases each one that it gets. */
#pragma once

#include <ogr_srs_api.h>

#include "io/gis/field.h"

/* How far a metre on the map may be from one on the ground */
static const double MOST_SCALE_ERROR = 0.01;

/* NULL if the text names none. It may be an EPSG code, with or without "EPSG:", WKT, or a PROJ string. */
OGRSpatialReferenceH CrsFromText(const char *text);
OGRSpatialReferenceH CrsWithHeights(const char *text); /* which keeps a vertical part */

/* `suspect` says that a CRS could not be read or used. It is then an error if PROJ's database cannot be opened. */
PetscErrorCode CrsCheckDatabase(bool suspect, const char *place);

/* The one that the field's key `crs` gives, or else the horizontal part of `own`. It may be NULL. */
PetscErrorCode CrsOfField(const Field *field, OGRSpatialReferenceH own, OGRSpatialReferenceH *crs);

PetscErrorCode CrsToText(OGRSpatialReferenceH crs, Arena *arena, const char **text);
const char    *CrsName(OGRSpatialReferenceH crs);
void           CrsRelease(OGRSpatialReferenceH crs);

/* Whether it is tied to the earth, as that of a site plan is not */
bool CrsIsLocated(OGRSpatialReferenceH crs);

/* The largest relative error of a length at a point, if the coordinates are taken as metres */
double CrsScaleError(OGRSpatialReferenceH crs, const double point[2]);

/* The EPSG code of the UTM zone on WGS 84 in which a point lies, or 0 */
int CrsUtmCode(OGRSpatialReferenceH crs, const double point[2]);

/* NULL if there is no way. The caller destroys it. */
OGRCoordinateTransformationH CrsTransformation(OGRSpatialReferenceH from, OGRSpatialReferenceH to);

/* Gives false, and NaN, if the point has no image. */
bool CrsTransform(OGRCoordinateTransformationH transformation, double point[2]);

/* One CRS goes by many names, so two are the same if a point has the same coordinates in both. */
bool CrsAgree(OGRSpatialReferenceH a, OGRSpatialReferenceH b, const double point[2], double tolerance);

/* Warns if the shift between the datums is unknown or rough at a point in `to`. */
PetscErrorCode CrsCheckDatum(const Field *field, OGRSpatialReferenceH from, OGRSpatialReferenceH to,
                             const double point[2]);

/* For a file whose coordinates stand as they are, for want of a CRS of the grid */
PetscErrorCode CrsCheckUnconverted(const Field *field, OGRSpatialReferenceH crs, const double point[2]);
