/* Dates and clock times, as tables have them. */
#pragma once

#include <stdbool.h>

typedef enum {
  INSTANT_NUMBER,   /* neither */
  INSTANT_CLOCK,    /* 8:30 or 8:30:15, in which the hours may pass 24 */
  INSTANT_DATE,     /* 2024-05-31, 31.05.2024 or 31 May 2024, with a clock time and a zone if it likes */
  INSTANT_AMBIGUOUS /* in one of the AmbiguousFormats */
} InstantKind;

/* An offset such as +01:00 or Z, a name such as EDT, or a place such as Europe/Zurich */
typedef struct {
  enum { ZONE_NONE, ZONE_OFFSET, ZONE_NAME, ZONE_PLACE } kind;
  double offset; /* the seconds by which the clock is ahead of UTC */
  char   name[48];
} Zone;

typedef struct {
  InstantKind kind;
  double      seconds; /* from midnight, or from the start of 2000 in UTC */
  Zone        zone;
  bool        worded; /* whether the month has its name */
} Instant;

enum { LONGEST_TIME = 128 };
static const double DAY = 86400, SECONDS_TO_2000 = 946684800;

extern const char *const AmbiguousFormats[]; /* ended by NULL */

/* Whether the whole text is a time, in a format of strptime() or, if that is NULL, in one of the usual ones. Any clock
   time may follow a format that has none, and any zone every format. Blanks, commas and semicolons are all alike. */
bool ParseInstant(const char *text, const char *format, Instant *instant);

/* A date in 8, 10, 12 or 14 digits, such as 202405310830, from the years 1850 to 2199. It could also be a number. */
bool ParseInstantOrStamp(const char *text, const char *format, Instant *instant);

/* Reads any offset or name of a zone at the start, and gives the rest of the text. */
const char *TakeZone(const char *text, Zone *zone);
