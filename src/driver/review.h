/* Puts together what the ranks found in reading the fields of a case, and adds warnings to its notes. */
#pragma once

#include "mesh/ground.h"

/* Collective. `driven` tells whether a term drives the flow, and the findings in the solid and the initial water are
   this rank's. The registry has those of the other fields. */
PetscErrorCode ReviewInput(const Case *c, const Scheme *scheme, Ground *ground, const Domain *domain, bool driven,
                           const double initial_state[], Findings *of_solid, Findings *of_water);
