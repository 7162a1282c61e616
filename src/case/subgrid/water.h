/* The initial water over sub-grid terrain, and the other fields that add or take water. */
#pragma once

#include "case/subgrid/points.h"
#include "scheme/geometry.h"

/* Turns the cell means of a field, in `values`, into those over the open parts of the cells. Where it ends at a crest,
   a cell takes the mean over its own basin. */
PetscErrorCode SubgridOwnBasins(const Subgrid *subgrid, const Field *field, const Patch *patch, double values[]);

/* Turns the cell means of a depth or a surface into volumes over the cells' areas. */
PetscErrorCode SubgridWater(const Subgrid *subgrid, const Field *water, bool is_surface, const Patch *patch,
                            double values[]);
