/* The initial water over sub-grid terrain. */
#pragma once

#include "case/barriers/network.h"
#include "case/subgrid/points.h"
#include "scheme/geometry.h"

/* Turns the cell means of a depth or a surface, in `values`, into volumes over the cells' areas. */
PetscErrorCode SubgridWater(const Subgrid *subgrid, const Field *water, bool is_surface, const Network *network,
                            const Box *box, const Patch *patch, double values[]);
