/* Warns of the values of a case that lie far outside their usual range. */
#pragma once

#include "mesh/registry.h"

/* The ranks must have combined their findings. */
PetscErrorCode WarnOfUnusualValues(const Case *c, Registry *registry, const Findings *of_water);
