/* A map as a compressed GeoTIFF. The first rank writes it, from a few rows at a time. */
#pragma once

#include <stdbool.h>

#include "io/destination.h"

/* False in a build without GDAL */
bool GeoTiffAvailable(void);

/* Collective. NaN becomes the nodata value. `metadata` is "KEY=VALUE", or NULL. */
PetscErrorCode GeoTiffWrite(const Destination *to, const char *name, const char *metadata, const double values[]);
