/* Puts the snapshots of a run into one NetCDF file, for a GIS. Both functions are for one rank. */
#pragma once

#include "output/result.h"

/* This checks before the run starts that the build can write NetCDF. */
PetscErrorCode ExportCheck(const Case *c);

PetscErrorCode ExportNetCdf(const Result *result, const char *version);
