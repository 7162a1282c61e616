/* What the heading of a column, or a note above a table, says of it. */
#pragma once

#include "io/table/units.h"

bool HeadingIsOfTime(const char *heading);
bool HeadingIsOfLevel(const char *heading);
bool HeadingIsOfDischarge(const char *heading);

/* The name may be given with or without the heading's unit. */
bool HeadingIs(const char *heading, const char *name);

/* A column of labels holds the number of a station, a flag or the like. */
bool HeadingIsOfLabel(const char *heading);

/* The first word that names the wanted quantity, or any that a gauge measures; or NULL */
const char *WordOfQuantity(const char *text, Dimension wanted);
const char *WordOfAnyQuantity(const char *text);

/* These stand in ascending order of weight. */
typedef enum {
  NAMES_NOTHING,
  NAMES_PERHAPS, /* words in brackets that are more likely a name than a unit */
  NAMES_UNKNOWN, /* a unit that is not understood */
  NAMES_UNIT     /* which may be of another dimension than the wanted one */
} Naming;

/* Each sets the unit's name unless it names nothing. A label is a text that should be a unit and nothing else. */
Naming LabelUnit(const char *label, Dimension wanted, Unit *unit);
Naming HeadingUnit(const char *heading, Dimension wanted, Unit *unit);

/* The first that fits, whatever it does among the words */
bool FirstUnit(const char *text, Dimension wanted, Unit *unit);

/* A note labels a unit as in "Einheit: l/s". */
Naming NoteLabelledUnit(const char *line, Dimension wanted, Unit *unit);

/* A note mentions a unit as in "stage in feet". A unit of another dimension is passed over. */
Naming NoteMentionedUnit(const char *line, Dimension wanted, Unit *unit);
