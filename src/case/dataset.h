/* Opens a field's file through GDAL, with GDAL's own messages held back. */
#pragma once

#include <gdal.h>

#include "case/field.h"

/* Every call, failed or not, is paired with one of DatasetClose(). */
PetscErrorCode DatasetOpen(const Field *field, GDALDatasetH *dataset);
void           DatasetClose(GDALDatasetH dataset);
