/* A column of values against time, from a CSV file. */
#pragma once

#include "case/calendar.h"
#include "case/node.h"

typedef struct {
  int         rows;
  double     *time, *value; /* in seconds, ascending */
  InstantKind kind;
  const char *first_date; /* as it is written; NULL if the times are numbers */
} Table;

PetscErrorCode TableCreate(Arena *arena, size_t most_rows, Table *table);

/* `column` is the name or the number of the values' column, or NULL if there is only one. */
PetscErrorCode TableRead(Arena *arena, const char *file, const char *column, Range range, Table *table);
