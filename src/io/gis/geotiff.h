/* A map as a compressed GeoTIFF with overviews, which leaves out its tiles without data. The first rank writes it, from
   a few rows at a time. */
#pragma once

#include <float.h>
#include <stdbool.h>

#include "io/band.h"

/* False in a build without GDAL */
bool GeoTiffAvailable(void);

/* Refuses a grid whose maps could not be given its CRS for want of PROJ's database. */
PetscErrorCode GeoTiffCheck(const Grid *grid, const char *place);

/* Collective. NaN becomes the nodata value. The source's fill is NaN or GEOTIFF_BACKGROUND. `metadata` is "KEY=VALUE",
   or NULL. So many threads compress the tiles. */
PetscErrorCode GeoTiffWrite(const Destination *to, const char *name, const char *metadata, int threads,
                            BandSource source);

/* Most of a large map is the same in all maps, and need be compressed only once. The first rank keeps such a background
   in memory, and a cell of a map that has this value takes the background's. The first function is collective. */
static const double GEOTIFF_BACKGROUND = -DBL_MAX;

PetscErrorCode GeoTiffSetBackground(const Destination *to, int threads, BandSource source);
void           GeoTiffDropBackground(void);
