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
  const char        **line;      /* all of them, ended by NULL */
  int                 lines, at; /* `at` is the one being read; SheetOpen() leaves it at the first row */
  const char         *argument;  /* "time", or the argument of a rating */
  bool (*heads_argument)(const char *heading);
  char   delimiter;
  CsvRow row;

  const char  *header, *unit_row; /* their lines, or NULL */
  const char  *heading[MAX_COLUMNS], *unit[MAX_COLUMNS];
  TimeColumns  times;
  int          columns, time, value; /* `time` is the first column of `times` */
  int          unit_column;          /* or -1 */
  bool         ungrouped;            /* by an agency that never separates thousands */
  const char **notes;
  InstantKind  kind;
  char         decimal;
  double       time_factor, value_factor;
  const char  *unit_name; /* in the first row of a column of units */
} Sheet;

#define ZONE_HEADINGS "tz_cd tz timezone time_zone zeitzone utc_offset"
#define CheckLine(condition, sheet, format, ...)                                                                       \
  CheckInput(condition, "%s:%d: " format, (sheet)->request->file, (sheet)->at + 1, __VA_ARGS__)

/* sheet.c */
bool           IsBlankOrComment(const char *line);
InstantKind    KindOf(const char *cell);
bool           IsNumber(const char *cell);
bool           IsDatum(const char *cell);
void           WriteTime(const TimeColumns *times, const CsvRow *row, char text[LONGEST_TIME]);
bool           SheetFindDate(const Sheet *sheet, const CsvRow *row, int from, TimeColumns *date);
const char    *SheetHeading(const Sheet *sheet, int column);
int            SheetColumnHeaded(const Sheet *sheet, const char *words); /* by one of them alone, or -1 */
PetscErrorCode SheetOpen(Arena *arena, const TableRequest *request, Sheet *sheet);

/* sheet_times.c and sheet_values.c */
void           SheetFindTimes(Sheet *sheet);
bool           SheetColumnIsOfTime(const Sheet *sheet, int column);
PetscErrorCode SheetFindValues(Sheet *sheet);

/* sheet_units.c: by the heading or the row of units alone, and by all that the case and the file say */
bool           SheetColumnUnit(const Sheet *sheet, int column, Dimension wanted, Unit *unit);
PetscErrorCode SheetFindUnit(const Sheet *sheet, bool of_time, TableRows *rows, double *factor);
