/* Where things stand in the text of a series: the notes, the header, the rows, and the columns of time and value. */
#pragma once

#include "io/table/table.h"
#include "io/text/csv.h"

enum { DATE_PARTS = 5 }; /* year, month, day, hour, minute */

typedef struct {
  Arena              *arena;
  const TableRequest *request;
  const char         *text;
  const char         *line; /* the one being read; SheetOpen() leaves it at the first row */
  int                 number;
  char                delimiter;
  CsvRow              row;

  const char *header, *unit_row; /* their lines, or NULL */
  const char *heading[MAX_COLUMNS], *unit[MAX_COLUMNS];
  int         columns, time, value;
  int         clock, zone, unit_column, part[DATE_PARTS]; /* further columns, or -1 */
  bool        stamped;                                    /* times are written as 202405310830 */
  bool        ungrouped;                                  /* by an agency that never separates thousands */
} Sheet;

#define CheckLine(condition, sheet, format, ...)                                                                       \
  CheckInput(condition, "%s:%d: " format, (sheet)->request->file, (sheet)->number, __VA_ARGS__)

/* sheet.c. NULL after the last line. */
const char *NextLine(const char *line);
bool        IsBlankOrComment(const char *line);
bool        IsDatum(const char *cell);
InstantKind KindOf(const char *cell);
const char *SheetHeading(const Sheet *sheet, int column);
/* "time" or the argument of a rating; and whether a heading is of that */
const char    *SheetArgument(const Sheet *sheet);
bool           HeadingIsOfArgument(const Sheet *sheet, const char *heading);
PetscErrorCode SheetOpen(Arena *arena, const TableRequest *request, Sheet *sheet);

/* sheet_columns.c */
PetscErrorCode SheetFindColumns(Sheet *sheet);

/* sheet_units.c: by the heading or the row of units alone, and by all that the case and the file say */
bool           SheetColumnUnit(const Sheet *sheet, int column, Unit *unit);
PetscErrorCode SheetFindUnit(Sheet *sheet, bool of_time, double *factor);
