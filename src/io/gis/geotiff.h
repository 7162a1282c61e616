/* A map as a compressed GeoTIFF. The first rank writes it, from a few rows at a time. */
#pragma once

#include <stdbool.h>

#include "io/destination.h"

/* False in a build without GDAL */
bool GeoTiffAvailable(void);

/* Refuses a grid whose maps could not be given its CRS for want of PROJ's database. */
PetscErrorCode GeoTiffCheck(const Grid *grid, const char *place);

/* This gives the values of some whole rows of the rank's box. */
typedef struct {
  PetscErrorCode (*fill)(void *context, const Box *part, double values[]);
  void *context;
} MapSource;

/* Both are collective. NaN becomes the nodata value. `metadata` is "KEY=VALUE", or NULL. The first is for a map that is
   too large to hold. */
PetscErrorCode GeoTiffStream(const Destination *to, const char *name, const char *metadata, MapSource source);
PetscErrorCode GeoTiffWrite(const Destination *to, const char *name, const char *metadata, const double values[]);
