/* Whether the water of each inflow can reach an outlet, however high it rises. The ways form a directed graph. Its
   nodes are the basins, which are the groups of cells that open faces join, and those that the terms add. */
#pragma once

#include "forcing/term.h"

/* The node of all that lies beyond the outlets */
enum { OUTSIDE };

/* Every rank must add the same nodes in the same order. That of an inflow has its place in the case; any other, NULL.
 */
PetscErrorCode WaysAddNode(Ways *ways, const char *place, int *node);

/* Water can pass from a node to a cell of the patch, or from the cell to the node. */
PetscErrorCode WaysFeed(Ways *ways, int node, ptrdiff_t cell);
PetscErrorCode WaysDrain(Ways *ways, ptrdiff_t cell, int node);

/* Collective. It warns of each inflow that reaches no outlet, if the case has one. */
PetscErrorCode WaysReview(const Forcing *forcing);
