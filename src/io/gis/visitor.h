/* A closer look at the cells in which a field jumps. */
#pragma once

#include <stddef.h>

/* The value at a point of one cell, which is given in cells from its centre */
typedef struct {
  double (*at)(void *context, double x, double y);
  void *context;
} PointValues;

/* Values at the points first + (i, j) step, in the coordinates of the grid */
typedef struct {
  const double *value; /* [j * stride + i] */
  ptrdiff_t     stride;
  int           count[2];
  double        first[2], step[2];
} Samples;

typedef struct {
  /* Is shown each cell of the box that an edge of polygons crosses, and the share of it in which the value exceeds 0.5
   */
  void (*visit)(void *context, int i, int j, double share, PointValues values);
  void *context;

  /* May be NULL. Is shown the pixels of a raster from which each cell has its value. */
  void (*visit_pixels)(void *context, int i, int j, const Samples *pixels);
} CellVisitor;
