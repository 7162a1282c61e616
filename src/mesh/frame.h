/* The terrain frame of a granular flow, which does not follow roughness that is low against its depth. All of this is
   collective. */
#pragma once

#include "mesh/registry.h"

/* The mean depth over the volume of the state and of all releases to come, which neither films nor a deep spot move
   much */
PetscErrorCode FrameDepthOfFlow(const Case *c, const Domain *domain, Registry *registry, const double state[],
                                double *depth);

/* Changes the slopes of the ground, for a flow of that depth. */
PetscErrorCode FrameSmooth(const Case *c, Domain *ground, double depth);
