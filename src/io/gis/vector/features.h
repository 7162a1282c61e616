/* The features of a file of polygons or lines, one at a time. */
#pragma once

#include <ogr_api.h>

#include "io/gis/dataset.h"

typedef struct {
  Dataset     dataset;
  OGRLayerH   layer;
  bool        drawing; /* from CAD, where the layer is an attribute */
  int         column;  /* of the attribute, or -1 */
  OGRFeatureH feature;
  int         number;             /* of that feature, from 1 */
  int         taken, left;        /* the features so far with an outline, and without */
  char        layers[NAMES_SIZE]; /* of a drawing, as far as they have been seen */
} Features;

/* Every FeaturesOpen(), failed or not, is paired with a FeaturesClose(). */
PetscErrorCode FeaturesOpen(const Field *field, Features *features);
void           FeaturesClose(Features *features);

/* The geometry lasts until the next call, and is NULL after the last feature. */
PetscErrorCode FeaturesNext(Features *features, OGRGeometryH *geometry, double *value);
