/* Reads the kinds of keys that several sections of a case have. */
#pragma once

#include "case/case.h"

/* The field gets an entry in the registry, as section.key. Sampling, its check at a restart and its place in swme.h all
   follow from that. */
PetscErrorCode CaseReadParameter(Case *c, Node *section, FieldKey key, ParameterId id);

/* A series covers the time of the run. In both of these, a discharge in 1D is that of a unit of width. */
PetscErrorCode CaseReadSeries(Case *c, Node *map, const char *key, Range range, Dimension dimension, Series *series);
PetscErrorCode CaseReadRating(Case *c, Node *map, const char *argument, bool falls, Curve *rating);

/* The name of a structure is its key 'name', or else its kind and its number. */
PetscErrorCode CaseReadName(Case *c, const Node *map, const char *kind, int number, const char **name);

/* In 1D, x alone will do, and y counts for nothing. The point must lie within `margin` times the grid's extent of the
   grid. CaseReadPoint() does both, for a point on the grid. */
PetscErrorCode NodeToPoint(const Grid *grid, const Node *node, double point[2]);
PetscErrorCode NodeCheckNearGrid(const Grid *grid, const Node *node, const double point[2], double margin);
PetscErrorCode CaseReadPoint(const Case *c, Node *map, const char *key, double point[2]);

/* Refuses the key at `place` if the model cannot exchange snow with the ground. */
PetscErrorCode CaseCheckMassMayChange(const Case *c, const char *place);
