/* The volume under a given surface in the terrain frame. */
#pragma once

#include "mesh/domain.h"

/* Collective. Takes a state whose h is the height of the surface above the bed, and gives it the volume that lies
   between the two. */
PetscErrorCode PoolsKeepVolume(const Case *c, const Domain *domain, double state[]);
