/* A column of values against time, from a CSV file. In a rating, a length takes the place of the time. */
#pragma once

#include "io/table/units.h"
#include "io/text/calendar.h"

#define FORMAT_HINT "; for times in another form, add a line such as 'time_format: \"%d.%m.%y %H%M\"'"

/* What the case says of the file */
typedef struct {
  const char *file;
  const char *column;   /* its name or number, or NULL if the file leaves no doubt */
  const char *argument; /* the name of that length, or NULL */
  Range       range;
  Dimension   dimension;
  Unit        unit, time_unit; /* these go before the file's own */
  char        decimal;         /* the mark, or 0 */
  const char *time_format;
  bool        totals; /* whether rain without a unit is in mm */
  const char *place;
  Notes      *notes;
} TableRequest;

typedef struct {
  int         line;
  const char *time;     /* its columns, joined */
  double      argument; /* in seconds or metres, if that text is a number */
  double      value;    /* in SI units, or for rain in mm/h or mm */
  const char *fault;    /* why there is no value, or NULL */
} TableRow;

typedef struct {
  TableRow    *row;
  int          count;
  InstantKind  kind;
  bool         clock_leads;            /* whether the clock has a column before the date's */
  const char  *time_head, *value_head; /* what stands above those columns; with the values, the note of their unit */
  const char **notes;                  /* the lines above the data, with "" for the header; ended by NULL */
  const char  *unread;                 /* a date or a clock of the first row that is no part of its time; or "" */
  Unit         unit, time_unit;        /* as far as they are named */
  bool         unit_is_mentioned;      /* whether only the prose of a note names that of the values */
} TableRows;

PetscErrorCode TableRead(Arena *arena, const TableRequest *request, TableRows *rows);
