/* What the geometry finds out about the edge of the domain. Every rank holds all of it, whatever its patch. */
#pragma once

#include "base/grid.h"

/* A face between a cell of the domain and one outside it */
typedef struct {
  int    cell[2], axis, side;
  double normal[2]; /* outward, of the side, the line or the smooth wall to which it belongs */
  double share;     /* of a boundary segment: the length of that for which it stands, over its own */
} EdgeFace;

static inline void FaceCentre(const Grid *grid, const EdgeFace *face, double centre[2])
{
  for (int axis = 0; axis < 2; axis++)
    centre[axis] = GridCoordinate(grid, axis, face->cell[axis] + (axis == face->axis ? face->side : 0.5));
}

static inline double FaceCosine(const EdgeFace *face)
{
  return face->side ? face->normal[face->axis] : -face->normal[face->axis];
}

/* A corner of cells on a staircase of faces that stands for an oblique wall */
typedef struct {
  int    at[2];    /* counted from the corner of the grid */
  double shift[2]; /* (n . (x - x_wall)) t, where the normal n lies to the left of the wall's direction t */
} StairCorner;

static inline StairCorner StairCornerOf(const int at[2], const double normal[2], double distance)
{
  return (StairCorner){{at[0], at[1]}, {distance * normal[1], -distance * normal[0]}};
}

/* The oblique walls that rasters give */
typedef struct {
  StairCorner *corner;
  EdgeFace    *face;
  int          corners, faces;
} Outline;
