/* The terrain frame of a granular flow, which does not follow roughness that is low against its depth. All of this is
   collective. */
#pragma once

#include "mesh/registry.h"

/* Takes the roughness out of the patch's slopes, for the flow that starts from this state and from the releases of the
   case. The bed stays as it is. A state that was sampled before has to be sampled again. */
PetscErrorCode FrameSmooth(const Case *c, Domain *domain, Registry *registry, const double state[]);
