/* Samples a field beside barriers. The mean over a cell would carry what lies before a line into a cell behind it, so
   these look at the cell's parts. Away from barriers, and where a field is smooth, both give FieldSampleUnchecked(). */
#pragma once

#include "case/barriers/network.h"
#include "case/data/field.h"

/* A smooth field stays within so many times its range on the own side, if that is a quarter of the cell or more. */
static const double SMOOTH_RANGES = 5;

/* A parameter keeps to its side of a barrier if it adds or takes water or snow. */
static inline bool KeepsToSides(const Field *field)
{
  return field->measure == MEASURE_DEPTH || field->measure == MEASURE_WEIGHT || field->measure == MEASURE_SPEED;
}

/* Where the field jumps at a barrier, a cell takes the mean over its own side. `own` may be NULL; it gets that mean in
   every cell beside a barrier in which the field varies, and NaN in the others. */
PetscErrorCode SampleOwnSides(const Field *field, const Network *network, const Box *box, double values[], double own[],
                              Findings *found);
PetscErrorCode SampleOwnSidesOfTiles(const Field *field, const Network *network, const Layout *layout, Cover cover,
                                     double values[], double own[], Findings *found);

/* Samples the weights of a source: each part of a cell goes to the nearest cell on its side. What lies very near a line
   is left out, unless `closely` is set. */
PetscErrorCode SampleWeights(const Field *field, const Network *network, const Layout *layout, bool closely,
                             double values[]);
