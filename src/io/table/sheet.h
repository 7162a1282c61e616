/* Where things stand in the text of a series: the notes, the header, the rows, and the columns of time and value. */
#pragma once

#include "io/table/table.h"
#include "io/text/csv.h"

enum { MOST_TIME_PARTS = 12 };

/* The columns that together give the time. Each follows its joint, with zeros before it up to its width. */
typedef struct {
  int count;
  struct {
    int  column, width;
    char joint;
  } part[MOST_TIME_PARTS];
} TimeColumns;

typedef struct {
  Arena              *arena;
  const TableRequest *request;
  const char         *text;
  const char         *line; /* the one being read; SheetOpen() leaves it at the first row */
  int                 number;
  char                delimiter;
  CsvRow              row;

  const char  *header, *unit_row; /* their lines, or NULL */
  const char  *heading[MAX_COLUMNS], *unit[MAX_COLUMNS];
  TimeColumns  times;
  int          columns, time, value, unit_column; /* `time` is the first of those, and the last may be -1 */
  bool         ungrouped;                         /* by an agency that never separates thousands */
  const char **notes;
  InstantKind  kind;
} Sheet;

#define ZONE_HEADINGS "tz_cd tz timezone time_zone zeitzone"
#define CheckLine(condition, sheet, format, ...)                                                                       \
  CheckInput(condition, "%s:%d: " format, (sheet)->request->file, (sheet)->number, __VA_ARGS__)

/* sheet.c. NULL after the last line. */
const char    *NextLine(const char *line);
bool           IsBlankOrComment(const char *line);
InstantKind    KindOf(const char *cell);
bool           IsNumber(const char *cell);
bool           IsDatum(const char *cell);
void           WriteTime(const TimeColumns *times, const CsvRow *row, char text[LONGEST_TIME]);
bool           SheetFindDate(const Sheet *sheet, const CsvRow *row, int from, TimeColumns *date);
const char    *SheetHeading(const Sheet *sheet, int column);
int            SheetColumnHeaded(const Sheet *sheet, const char *words); /* by one of them alone, or -1 */
const char    *SheetArgument(const Sheet *sheet);                        /* "time", or the argument of a rating */
bool           HeadingIsOfArgument(const Sheet *sheet, const char *heading);
PetscErrorCode SheetOpen(Arena *arena, const TableRequest *request, Sheet *sheet);

/* sheet_times.c and sheet_values.c */
void           SheetFindTimes(Sheet *sheet);
bool           SheetColumnIsOfTime(const Sheet *sheet, int column);
PetscErrorCode SheetFindValues(Sheet *sheet);

/* sheet_units.c: by the heading or the row of units alone, and by all that the case and the file say */
bool           SheetColumnUnit(const Sheet *sheet, int column, Dimension wanted, Unit *unit);
PetscErrorCode SheetFindUnit(const Sheet *sheet, bool of_time, TableRows *rows, double *factor);
