/* The hydraulic connectivity tells whether the water of each inflow can reach an outlet, however high it rises. It is a
   directed graph. Its nodes are the basins, which are the groups of cells that open faces join, and those that the
   terms add. */
#pragma once

#include "forcing/term.h"

/* The node of all that lies beyond the outlets */
enum { OUTSIDE };

/* Every rank must add the same nodes in the same order. `place` is that of an inflow in the case, or else NULL. */
PetscErrorCode ConnectivityAddNode(Connectivity *graph, const char *place, int *node);

/* Water can pass from a node to a cell of the patch, or from the cell to the node. */
PetscErrorCode ConnectivityFeed(Connectivity *graph, int node, ptrdiff_t cell);
PetscErrorCode ConnectivityDrain(Connectivity *graph, ptrdiff_t cell, int node);

/* Collective. It warns of each inflow that reaches no outlet, if the case has one. */
PetscErrorCode ConnectivityReview(const Forcing *forcing);
