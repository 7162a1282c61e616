/* The polygons and lines of a file, one at a time and in the CRS of the grid. */
#pragma once

#include "io/gis/crs.h"
#include "io/gis/vector/features.h"

/* The caller sets the first five. */
typedef struct {
  const Field *field;
  const Grid  *grid;
  bool         quiet; /* on all ranks but one: they leave out the checks of the CRS that only give notes */
  PetscErrorCode (*take)(void *context, OGRGeometryH shape, double value); /* straight, and no collection */
  void *context;

  Features                     features;
  OGRSpatialReferenceH         crs, target;
  OGRCoordinateTransformationH to_grid;
  double                       height_factor; /* from z to an elevation, if the lines hold crests; else 0 */
} Shapes;

PetscErrorCode ShapesRead(Shapes *shapes);

#define CheckShape(condition, shapes, format, ...)                                                                     \
  CheckInput(condition, "%s: feature %d of %s" format, (shapes)->field->place, (shapes)->features.number,              \
             (shapes)->field->file, __VA_ARGS__)
