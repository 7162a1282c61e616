/* The initial state from a snapshot of another run, which may have another grid, bed, order or model. */
#pragma once

#include "mesh/domain.h"

/* Collective */
PetscErrorCode HotStart(const Case *c, const Domain *domain, const Scheme *scheme, double state[]);
