/* Units of length, time and their ratios, in the spellings of gauge records and GIS files. */
#pragma once

#include <stdbool.h>

#include "io/yaml/node.h"

typedef enum {
  DIMENSION_OTHER,
  DIMENSION_RATIO,
  DIMENSION_TIME,
  DIMENSION_LENGTH,
  DIMENSION_SPEED,
  DIMENSION_DISCHARGE,
  DIMENSION_UNIT_DISCHARGE, /* m^2/s */
  DIMENSION_INTENSITY       /* of rain: a speed, but kept in mm/h */
} Dimension;

typedef struct {
  double    factor; /* to SI units; 0 for no unit */
  Dimension dimension;
  char      name[48]; /* as it was written */
} Unit;

static const double FOOT = 0.3048, US_SURVEY_FOOT = 1200.0 / 3937;

/* Whether the first `length` bytes are one unit, such as "l/s", "m3 s-1" or "cubic feet per second" */
bool UnitParse(const char *text, size_t length, Unit *unit);

/* The same for a whole text, in which a length may be followed by its datum, as in "m a.s.l." */
bool UnitParseWithDatum(const char *text, Unit *unit);

/* A 1D grid is one metre wide, so that its discharges may be given in either way. */
bool UnitFits(const Unit *unit, Dimension wanted);

/* From a unit that fits to DimensionUnit() */
double UnitFactor(const Unit *unit, Dimension wanted);

/* For messages: "a length, such as m, cm or ft", and "m" */
const char *DimensionDescribe(Dimension dimension);
const char *DimensionUnit(Dimension dimension);

/* Leaves the unit alone if the key is absent. */
PetscErrorCode NodeFindUnit(const Node *map, const char *key, Dimension wanted, Unit *unit);
