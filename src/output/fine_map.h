/* The peak depth over sub-grid terrain, on the pixels of the DEM or on the points of a formula: the peak surface, which
 * slopes within each cell, less the ground. */
#pragma once

#include "io/destination.h"
#include "mesh/domain.h"

/* Collective. `peak_h` is that of the patch. */
PetscErrorCode FineMapWrite(const Case *c, const Domain *ground, const Domain *domain, const Destination *to,
                            double dry_depth, const double peak_h[]);
