/* The readers of the sections of a case, one in each file. load.c calls them in this order, as each may need those
   before it. */
#pragma once

#include "case/keys.h"

PetscErrorCode CaseReadGrid(Case *c);
PetscErrorCode CaseReadFriction(Case *c);
PetscErrorCode CaseReadBoundaries(Case *c);
PetscErrorCode CaseReadSources(Case *c);
PetscErrorCode CaseReadReleases(Case *c);
PetscErrorCode CaseReadBarriers(Case *c);
PetscErrorCode CaseReadCulverts(Case *c);
PetscErrorCode CaseReadStations(Case *c);
