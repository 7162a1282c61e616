/* A column of values against time, from a CSV file. In a rating, a length takes the place of the time. */
#pragma once

#include "io/table/units.h"
#include "io/text/calendar.h"

/* What the case says of the file */
typedef struct {
  const char *file;
  const char *column;   /* its name or number, or NULL if the file leaves no doubt */
  const char *argument; /* the name of that length, or NULL */
  Range       range;
  Dimension   dimension;
  Unit        unit, time_unit; /* these go before the file's own */
  char        decimal;         /* the mark, or 0 */
  const char *place;
  Notes      *notes;
} TableRequest;

/* Rows without a usable value, between the times of two that have one; those are infinite at the ends of the file. */
typedef struct Gap {
  double      from, to;
  const char *message;
  struct Gap *earlier;
} Gap;

typedef struct {
  int         rows;
  double     *time, *value; /* in seconds, ascending, and in SI units */
  Instant     first;
  const char *first_date; /* as it is written; NULL if the times are numbers */
  Gap        *last_gap;
} Table;

PetscErrorCode TableCreate(Arena *arena, size_t most_rows, Table *table);
PetscErrorCode TableRead(Arena *arena, const TableRequest *request, Table *table);
