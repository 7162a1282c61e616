/* The cells about one end of a culvert or a pump, which it treats as a small pool. A single cell would be drawn down by
   the scheme's own dissipation, and show too little head. Every rank holds all of them, and so finds the same
   discharge. */
#pragma once

#include "forcing/term.h"

typedef struct {
  int    cell[2];
  double area;      /* its volume for h = 1 */
  double bed, sill; /* the second is the level from which it is joined to the pool */
} MouthCell;

typedef struct {
  MouthCell *cell; /* the lowest sill first */
  int        count;
  double     bed; /* at the point itself */

  double *depth, *rise; /* of each cell: h at the start of the step, and its rate of change. The term gives the room. */
  double  level;        /* at which the pool holds that water */
} Mouth;

/* Collective */
PetscErrorCode MouthCreate(const TermSetting *on, const Culvert *culvert, int end, Mouth *mouth);

void MouthFindLevel(Mouth *mouth);

/* Of the cells that are joined to the pool under this level */
double MouthArea(const Mouth *mouth, double level);

/* The volume that can be drawn */
double MouthVolume(const Mouth *mouth);

/* Sets the rises for a discharge, which is negative if it is drawn. */
void MouthSpread(const Mouth *mouth, double g, double discharge);
