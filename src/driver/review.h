/* Puts together what the ranks found in reading the fields of a case, and adds warnings to its notes. */
#pragma once

#include "mesh/registry.h"

/* Collective. `driven` tells whether a term drives the flow, and `released` is that of SampleInitialState(). */
PetscErrorCode ReviewInput(Case *c, const Domain *domain, const Registry *registry, bool driven,
                           const double initial_state[], double released[2]);
