/* Opens a field's file through GDAL, with GDAL's own messages held back. */
#pragma once

#include <gdal.h>
#include <ogr_srs_api.h>

#include "case/field.h"

/* Every call, failed or not, is paired with one of DatasetClose(). */
PetscErrorCode DatasetOpen(const Field *field, GDALDatasetH *dataset);
void           DatasetClose(GDALDatasetH dataset);

/* From a file's CRS to that of the grid, which must have one; NULL if there is no way. The caller destroys it. */
OGRCoordinateTransformationH DatasetToGrid(OGRSpatialReferenceH crs, const Grid *grid);
