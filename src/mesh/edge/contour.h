/* A part of the edge of the domain, as chains of faces. Every rank holds all of it, in the same order. */
#pragma once

#include "mesh/domain.h"

typedef struct Link {
  int64_t      corner[2]; /* at which the face starts and ends, with the domain on its left; counted row by row */
  EdgeFace     face;      /* its normal is 0 */
  struct Link *beside[2]; /* the one before and the one after, or NULL */
} Link;

typedef struct {
  Link *link;
  int   count;
} Contour;

/* Whether a face of the patch's cell k is wanted */
typedef bool (*FaceFilter)(const void *context, ptrdiff_t k, const EdgeFace *face);

/* Collective */
PetscErrorCode ContourGather(const Domain *domain, FaceFilter wanted, const void *context, Arena *arena,
                             Contour *contour);

/* The part of a contour that starts at the corners in a box, with chains of its own. The filter is given no cell, and
   may be NULL. */
PetscErrorCode ContourSelect(const Grid *grid, const Contour *whole, const Box *corners, FaceFilter wanted,
                             const void *context, Arena *arena, Contour *part);

/* The position of a face that the contour has */
ptrdiff_t ContourFind(const Grid *grid, const Contour *contour, const EdgeFace *face);
