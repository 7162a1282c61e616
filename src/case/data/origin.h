/* Where a run stands in time. Its own clock starts at 0, and that of its series and timed events at the offset. */
#pragma once

#include "io/text/calendar.h"
#include "io/yaml/node.h"

typedef struct {
  const char *date;    /* time.start as it is written, if it is a date or a time of day; or NULL */
  Instant     instant; /* of that date, at which the clock of the series shows 0 */
  double      offset;  /* time.offset, plus a time.start in seconds */
} TimeOrigin;

/* What the series of a case share */
typedef struct {
  Node       *section; /* `time`, in which the first table with dates fills in a missing start */
  double      end;
  bool        starts_with_table; /* whether the start is the first row of the first table, and so surely in its zone */
  Zone        zone;              /* in which a start without one is taken */
  const char *zoned, *unzoned;   /* the file that set that, and the first whose dates have none; or NULL */
} Timeline;

/* Of the case's section `time` */
PetscErrorCode TimeReadOrigin(const Node *section, TimeOrigin *origin);
