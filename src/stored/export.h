/* Puts the snapshots of a run into one NetCDF file, for a GIS. Both functions are for one rank. */
#pragma once

#include "output/result.h"

/* Whether this build can, before the run starts */
PetscErrorCode ExportCheck(const Case *c);

PetscErrorCode ExportNetCdf(const Result *result, const char *version);
