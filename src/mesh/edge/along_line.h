/* The stretch of the domain's edge that a line stands for. A line takes the nearest
   pieces of it that run along it, as far as they lie abreast of it; so it may be drawn roughly, and beyond the banks.
 */
#pragma once

#include "mesh/edge/contour.h"
#include "mesh/edge/line_tree.h"

/* The corners of cells among which the faces of a line are looked for */
Box EdgeSearchBox(const Grid *grid, const LineTree *line);

/* Gives the faces in their order along the line, and their least distance from it, which is infinite if there are none.
   The contour must have all faces in the line's box. */
PetscErrorCode EdgeAlongLine(const Grid *grid, const Contour *edge, const LineTree *line, Arena *arena,
                             EdgeFace **faces, int *count, double *distance);
