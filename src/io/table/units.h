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
  double    period;   /* the seconds below the stroke of a rate */
  bool      counted;  /* whether it has a number, as "1000 cfs" and "mm/10min" do */
  char      name[48]; /* as it was written */
} Unit;

static const double FOOT = 0.3048, MM_PER_HOUR = 1e-3 / 3600;

/* Reads the database of UDUNITS-2 unless that is done. The functions that parse need it. */
PetscErrorCode UnitsLoad(void);

/* The first `length` bytes must be one unit, such as "l/s", "m3 s-1" or "cubic feet per second". */
bool UnitParse(const char *text, size_t length, Unit *unit);

/* The whole text must be one unit, but a length may be followed by its datum, as in "m a.s.l." */
bool UnitParseWithDatum(const char *text, Unit *unit);

/* The number by which a text says that values are scaled, as in "ft x 100" or "hundredths"; or 0 */
double NamedFactor(const char *text);

/* A 1D grid is one metre wide, so that its discharges may be given in either way. */
bool UnitFits(const Unit *unit, Dimension wanted);

/* Messages use these texts, such as "a length, such as m, cm or ft", and "m". */
typedef struct {
  const char *expected, *unit;
} DimensionText;
extern const DimensionText DimensionTexts[];

/* Takes any unit that UDUNITS-2 has, and for rain a length too. Leaves the unit alone if the key is absent. */
PetscErrorCode NodeFindUnit(const Node *map, const char *key, Dimension wanted, Unit *unit);
