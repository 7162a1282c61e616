/* Lets a flow slip along a wall that is a staircase of faces. Closed faces alone would brake it as a very rough wall
   does. So the wall pushes along its true normal, and the faces that meet it carry the flow in the sliver between the
   corner and the true wall as well. With the stream function psi, such a face passes

     psi(its far end) - psi(wall) = its own flux + h (u . t) n . (x_corner - x_wall).

   That conserves mass, and is exact for uniform flow along the wall. The method is swme's own. */
#pragma once

#include "forcing/cell_list.h"
#include "forcing/term.h"

/* A corner, and the top of the wall there */
typedef struct {
  StairCorner corner;
  double      crest, height, lowered; /* the lowest counts; the last is the bottom of a breach that has reached it */
  bool        on_body;                /* whether the height includes that of an embankment */
} SlipCorner;

/* An open face that ends at such a corner, as one of its cells sees it */
typedef struct {
  ptrdiff_t         cell, other;
  int               axis, side, end;
  bool              has_twin; /* the next entry is the other end of this face */
  double            shift[2]; /* over the length of the face, and with the sign of a flux along the axis */
  const SlipCorner *corner;
} SlipFace;

typedef struct {
  SlipFace *face; /* in the order of the patch */
  ptrdiff_t count;
  int      *index;
} Slip;

/* Finds this rank's faces, once those of barriers have been marked. A corner may be given several times, and then has
   the mean of its shifts. */
PetscErrorCode SlipPlace(const TermSetting *on, const SlipCorner corners[], ptrdiff_t count, Slip *slip);

static inline Entries SlipFacesOfRow(const Slip *slip, const Patch *patch, const Region *region, int j)
{
  return IndexedEntriesOfRow(slip->index, patch, region, j);
}

void SlipAddFluxes(const Scheme *scheme, const Slip *slip, const Row *row);

/* A face of a raster's wall */
typedef struct {
  ptrdiff_t       cell;
  const EdgeFace *edge;
} WallFace;

/* Replaces the fluxes through so many of those, which must lie in the row. */
void SetWallFluxes(const Scheme *scheme, const WallFace faces[], ptrdiff_t count, const Row *row);

/* Adds `weight` times the flux of a wall with this unit normal to a face of the row's cell i. */
void AddWallFlux(const Scheme *scheme, const Row *row, int i, int axis, int side, const double normal[2],
                 double weight);

/* The depth-averaged velocity in a row buffer of cells, along an axis */
double BufferedVelocity(const Scheme *scheme, const Row *row, const double *buffer, int axis);
