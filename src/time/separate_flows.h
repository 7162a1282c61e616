/* For time.stop_at_rest: the total momentum cannot see a small flow beside a large one, so each is judged by itself. A
   flow is a connected group of the cells that have ever held any of it. */
#pragma once

#include "time/operator.h"

/* Collective. Whether the body of any flow has more momentum than this share of its volume times its top speed, or
   the whole of it more than the root of that share. One that is only a film counts if there is no other. */
PetscErrorCode FindFlowUnderWay(const Operator *op, double share, bool *found);
