/* The geometry of walls: the cells that a solid cuts, and what the friction of a wall needs. All of this is collective.
 */
#pragma once

#include "mesh/registry.h"

PetscErrorCode WallsDeclare(const Case *c, Patch *patch, Registry *registry);

/* Once the patch has its kinds of cell. `openings` are those of its cells, with room for the halo. If no cell of the
   grid is cut, the patch gets no arrays. */
PetscErrorCode WallsCutCells(Domain *domain, Registry *registry, Opening openings[]);

/* Gives the patch of the flow its `aperture_difference` and its `in_gap`. */
PetscErrorCode WallsMarkCutCells(Domain *domain);

/* Once that is done, sets the density and the distance of the walls, if they have friction. */
void WallsMeasure(const Domain *domain, const Opening openings[]);
