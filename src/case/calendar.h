/* Dates and clock times, as tables have them. */
#pragma once

#include <stdbool.h>

typedef enum {
  INSTANT_NUMBER,   /* neither */
  INSTANT_CLOCK,    /* 8:30 or 8:30:15, in which the hours may pass 24 */
  INSTANT_DATE,     /* 2024-05-31, 2024/05/31 or 31.05.2024, with a clock time and a zone if it likes */
  INSTANT_AMBIGUOUS /* 05/06/2024, 05.06.24 and their like */
} InstantKind;

typedef struct {
  InstantKind kind;
  double      seconds; /* from midnight, or from a fixed day */
} Instant;

/* Whether the whole text is one of the last three kinds */
bool ParseInstant(const char *text, Instant *instant);
