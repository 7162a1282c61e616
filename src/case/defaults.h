/* Two defaults of the numerics depend on more than the case. These functions raise the value that they are given, if
   the case left it to its default, and record it in the tree of the case as run. */
#pragma once

#include "case/case.h"

/* The default integrator can bear a larger numerics.cfl. */
PetscErrorCode CaseLengthenStep(const Case *c, double *cfl);

/* Many moving cells of an avalanche or a flood are films, which its drag keeps slow and far behind the front. The dry
   depth goes above them, by the depth of the deepest cell that is released, or by that of a shallower inflow. */
PetscErrorCode CaseScaleDryDepth(const Case *c, double deepest, double *dry_depth);
