/* A culvert or a pump treats the cells about each of its ends as a small pool. The level in a single cell would be
   drawn down at the inlet and heaped up at the outlet, and show too little head. Every rank holds all of these cells,
   and so finds the same discharge. */
#pragma once

#include "forcing/term.h"

/* A cell of the grid in the step, as all ends that hold it see it */
typedef struct {
  ptrdiff_t cell;           /* its position in the whole grid */
  double    depth;          /* h at the start, or 0 if it is dry */
  double    response;       /* the rate at which h would grow if each of those ends delivered a unit of discharge */
  double    offered, asked; /* the shares of its water that they may draw, and that they would */
  double    rise;           /* the rate at which they change h */
  double    axial[2][2];    /* the sum of e e^T times the rate at which each culvert along e delivers h */
} SharedCell;

typedef struct {
  int          cell[2];
  double       face_sill[4]; /* SillOfFace() */
  double       area;         /* its volume for h = 1 */
  double       bed, sill;    /* its lowest ground, and the level from which it is joined to the pool */
  CellTerraces terraces;     /* of sub-grid terrain; or none */
  double       wet_area;     /* under the pool's level */
  SharedCell  *shared;       /* which the term sets */
} EndCell;

typedef struct {
  EndCell   *cell; /* the lowest sill first */
  int        count;
  double     radius;
  double     axis[2]; /* the unit vector along a culvert; 0 for a pump */
  int        nearest; /* of those cells, to the point itself */
  double     bed;     /* there */
  ptrdiff_t *owned;   /* the positions in the patch of those that are this rank's */
  int        owned_count;

  /* At the start of the step, the pool holds its water at this level. The cells under it have this number and area, and
     this volume can be drawn. */
  double level;
  int    submerged;
  double area, volume;
} CulvertEnd;

static inline double CellSize(const Grid *grid)
{
  return fmax(grid->spacing[0], grid->spacing[grid->dimensions - 1]);
}

/* The nearest to this radius that an end may have on the grid */
double CulvertEndRadius(const Grid *grid, double radius);

/* Collective. It takes the cells within a CulvertEndRadius(). */
PetscErrorCode CulvertEndCreate(const TermSetting *on, const Culvert *culvert, int side, double radius,
                                CulvertEnd *end);

/* The level follows from the depths of the end's cells. */
void CulvertEndFindLevel(CulvertEnd *end);

/* The first adds to the responses of its cells. Once all ends have done so, the second gives that of its level. */
void   CulvertEndAddResponse(const CulvertEnd *end);
double CulvertEndResponse(const CulvertEnd *end);

/* The first asks its cells for a share of its volume. Once all ends have done so, the second draws as much of the
   discharge as the cells offer, and returns that. */
void   CulvertEndAsk(const CulvertEnd *end, double share);
double CulvertEndDraw(const CulvertEnd *end, double discharge);

void CulvertEndDeliver(const CulvertEnd *end, double g, double discharge);
