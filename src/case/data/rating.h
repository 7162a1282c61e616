/* Reads a rating: a discharge against a level or a head, as a list of rows or in a file. */
#pragma once

#include "base/curve.h"
#include "case/data/series.h"

typedef struct {
  const char *argument; /* the name of the first column, for messages */
  Dimension   discharge;
  bool        falls; /* as that of a pump does; any other rises */
} RatingKey;

/* Of the key 'table', or of a 'file' in its place */
PetscErrorCode RatingRead(Node *map, RatingKey key, const char *directory, Curve *rating);

/* Lets one that starts above zero rise from nothing at this x, if that lies below its rows. */
PetscErrorCode RatingStartAt(Arena *arena, double x, Curve *rating);
