/* How well plain cells resolve the channels in which a flow runs. */
#pragma once

#include "mesh/domain.h"

/* Collective. Gives the mean over the discharge of the share by which the depth changes from cell to cell across the
   flow, as far as the bed makes it. That is about 2 over the number of cells across a channel. It is 0 for a flow that
   sub-grid terrain cannot serve, and for water that hardly moves. */
PetscErrorCode MeasureNarrowness(Domain *domain, const Scheme *scheme, Vec vector, double *narrowness);
