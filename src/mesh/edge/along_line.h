/* The stretch of the domain's edge that a line stands for. A line takes the nearest
   pieces of it that run along it, as far as they lie abreast of it; so it may be drawn roughly, and beyond the banks.
 */
#pragma once

#include "mesh/domain.h"

/* Collective. Every rank gets the faces in their order along the line, and their least distance from it, which is
   infinite if there are none. */
PetscErrorCode EdgeAlongLine(const Domain *domain, const Line *line, Arena *arena, EdgeFace **faces, int *count,
                             double *distance);
