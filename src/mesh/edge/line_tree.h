/* A hierarchy of bounding boxes over the segments of a line, so that a search need not visit them all. */
#pragma once

#include "io/gis/lines.h"

typedef struct {
  double lower[2], upper[2];
} Bounds;

typedef struct {
  const Line *line;
  Bounds     *bounds; /* first those of the whole line */
  double     *along;  /* the distance along it to each vertex */
  double      length;
} LineTree;

/* A point, as the nearest segment sees it. Beyond an end of that, `along` is where it would run on to. */
typedef struct {
  double along, distance, normal[2]; /* the last points to the right of the line */
  int    segment;
} Foot;

PetscErrorCode LineTreeCreate(const Line *line, Arena *arena, LineTree *tree);

/* The distance is infinite if the line has no length. */
Foot LineTreeNearest(const LineTree *tree, const double point[2]);

/* How often the line crosses the parallel to an axis through a point, between two coordinates along that axis */
int LineTreeCrossings(const LineTree *tree, int axis, const double point[2], double from, double to);
