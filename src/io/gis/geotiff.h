/* A map as a compressed GeoTIFF with overviews, which leaves out its tiles without data. The first rank writes it, from
 * a few rows at a time. */
#pragma once

#include <stdbool.h>

#include "io/band.h"

/* False in a build without GDAL */
bool GeoTiffAvailable(void);

/* Refuses a grid whose maps could not be given its CRS for want of PROJ's database. */
PetscErrorCode GeoTiffCheck(const Grid *grid, const char *place);

/* Collective. NaN becomes the nodata value, and must be the source's fill. `metadata` is "KEY=VALUE", or NULL. So many
   threads compress the tiles. */
PetscErrorCode GeoTiffWrite(const Destination *to, const char *name, const char *metadata, int threads,
                            BandSource source);
