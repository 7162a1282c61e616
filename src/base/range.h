/* The values that an input may have, and those that it usually has. */
#pragma once

#include <math.h>
#include <stdbool.h>

typedef enum { ANY_FINITE, POSITIVE, NON_NEGATIVE, NON_NEGATIVE_OR_INFINITE, FRACTION, UNIT_INTERVAL } Range;

/* A value beyond the limits gets a warning that names the likely mix-up. The limits are wide, so that a laboratory flow
   or a rock avalanche passes. */
typedef struct {
  double      least, most;
  const char *usual;            /* NULL for no warning */
  const char *if_low, *if_high; /* each follows "Is it" */
} UsualRange;

static inline bool RangeHolds(Range range, double value)
{
  if (range == NON_NEGATIVE_OR_INFINITE) return value >= 0;
  if (range == FRACTION) return value > 0 && value <= 1;
  if (range == UNIT_INTERVAL) return value >= 0 && value <= 1;
  return isfinite(value) && (range == ANY_FINITE || value > 0 || (range == NON_NEGATIVE && value == 0));
}

static inline const char *RangeDescribe(Range range)
{
  static const char *const text[] = {"a finite number",
                                     "a finite number above 0",
                                     "a finite number, 0 or more",
                                     "a number, 0 or more, or .inf",
                                     "a number above 0 and at most 1",
                                     "a number from 0 to 1"};

  return text[range];
}
