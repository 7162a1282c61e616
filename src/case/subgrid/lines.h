/* Over sub-grid terrain, the line of a barrier is a crest between two points, or between a point and a face. */
#pragma once

#include "case/subgrid/points.h"

/* Where a way crosses a line */
typedef struct {
  const Leg *leg;           /* NULL if it crosses none */
  double     crest, ground; /* elevations; the second is that under any body */
  double     onward[2];     /* the normal of the leg, to the side that the way leads to */
} LineCrossing;

/* Gives each side of each point the highest leg that passes it. */
void FindLines(CellPoints *w);

static inline bool HasLine(const CellPoints *w, int k, int side)
{
  return w->has_lines && w->leg[k][side];
}

/* The edge of a field and the line of its levee seldom agree exactly, so a point this near a line says little. */
bool IsNearLine(const CellPoints *w, int k);

/* Tells whether a line passes between the first or the last point of the cell's lower face and the corner beside it. */
bool CutsOffCorner(const CellPoints *w, int axis, int end);

/* Tells whether the k-th point, which has a line on this side, lies in a narrow lane between that and another. */
bool IsInLane(const CellPoints *w, int k, int side);

/* For the way out of the k-th point through one of its sides */
LineCrossing CrossingFrom(const CellPoints *w, int k, int side);
