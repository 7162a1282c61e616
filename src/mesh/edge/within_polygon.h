/* The part of the domain's edge that a closed line stands for: what lies within it. */
#pragma once

#include "mesh/edge/along_line.h"

/* Gives the faces in their order along the edge, each with the normal of the edge itself. It leaves `faces` NULL if
   the line is no polygon, or if it traces a whole loop of the edge; it is then a line like any other. */
PetscErrorCode EdgeWithinPolygon(const Grid *grid, const Contour *edge, const LineTree *polygon, Arena *arena,
                                 EdgeFace **faces, int *count);

/* Whether it is a box with its corners in the wrong order, which turns twice to the left and twice to the right */
bool LineIsBowTie(const Line *line);
