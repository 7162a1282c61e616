/* Finds the columns that together give the time, from the header and a row of data. */
#include <strings.h>

#include "io/table/heading.h"
#include "io/table/sheet.h"
#include "io/text/words.h"

static InstantKind KindOfColumns(const Sheet *s)
{
  char    text[LONGEST_TIME];
  Instant instant;

  WriteTime(&s->times, &s->row, text);
  return ParseInstantOrStamp(text, s->request->time_format, &instant) ? instant.kind : INSTANT_NUMBER;
}

bool SheetColumnIsOfTime(const Sheet *s, int column)
{
  for (int k = 0; k < s->times.count; k++) {
    if (s->times.part[k].column == column) return true;
  }
  return false;
}

/* A column of -1 reads as zeros. */
static void Append(Sheet *s, int column, char joint, int width)
{
  s->times.part[s->times.count].column = column;
  s->times.part[s->times.count].joint  = joint;
  s->times.part[s->times.count].width  = width;
  s->times.count += s->times.count + 1 < MOST_TIME_PARTS;
}

/* The column is appended only if the time can then still be read. */
static bool TryToAppend(Sheet *s, int column, char joint, int width)
{
  if (!*CsvCell(&s->row, column) || SheetColumnIsOfTime(s, column)) return false;
  Append(s, column, joint, width);
  s->times.count -= KindOfColumns(s) == INSTANT_NUMBER;
  return SheetColumnIsOfTime(s, column);
}

/* What follows a date, or a clock: the clock, AM or PM, and among blanks the zone */
static void AppendNeighbours(Sheet *s)
{
  int         next = s->times.part[s->times.count - 1].column + 1;
  const char *cell = CsvCell(&s->row, next);

  if (s->times.part[s->times.count - 1].joint == '-') return;
  if (KindOf(cell) == INSTANT_CLOCK || !strcmp(cell, "--:--")) next += TryToAppend(s, next, ' ', 0);
  if (FindWord(CsvCell(&s->row, next), "am pm a p")) next += TryToAppend(s, next, ' ', 0);
  if (s->delimiter == ' ' && s->times.count > 1 && WordLength(CsvCell(&s->row, next)) > 1)
    (void)TryToAppend(s, next, ' ', 0);
}

/* A column may count the hours of the whole record, as its heading or its last row shows. */
static bool IsElapsed(const Sheet *s, int column)
{
  int    last = s->lines - 1;
  CsvRow row;

  while (IsBlankOrComment(s->line[last])) last--;
  return FindWord(SheetHeading(s, column), "elapsed duration dauer") ||
         (CsvSplit(s->line[last], s->delimiter, &row) && strtod(CsvCell(&row, column), NULL) > 24);
}

/* The clock of a date may stand before it, or wherever its heading says: as 08:30, as 0830, or in its parts. */
static void AppendHeadedClock(Sheet *s)
{
  static Pattern clock  = {.source = "^(time|zeit|uhrzeit|heure|hora|ora|hhmm|hour|hr|hh)( *[([]|_(utc|gmt|local)|$)"};
  const int      hour   = SheetColumnHeaded(s, "hour hh hr stunde");
  int            minute = SheetColumnHeaded(s, "minute min mi mn");

  for (int k = 0; k < s->row.count; k++) {
    const char *cell = s->row.cell[k], *heading = SheetHeading(s, k);
    const bool  headed = FindPattern(heading, &clock, 0) &&
                        !(strpbrk(heading, "([") && SheetColumnUnit(s, k, DIMENSION_TIME, &(Unit){0}));
    const bool hhmm = FindWord(heading, "hhmm") || (headed && (strlen(cell) == 3 || strlen(cell) == 4));

    if (KindOf(cell) == INSTANT_CLOCK ? headed || (k < s->times.part[0].column && !IsElapsed(s, k)) : hhmm)
      (void)TryToAppend(s, k, 'T', 4);
  }
  if (minute < 0 && hour >= 0 && !strcasecmp(SheetHeading(s, hour + 1), "mm")) minute = hour + 1;
  if (s->times.part[s->times.count - 1].joint == '-') Append(s, hour, ' ', 1);
  else if (!TryToAppend(s, hour, 'T', 2) || minute < 0) return;
  Append(s, minute, ':', 2);
  (void)TryToAppend(s, SheetColumnHeaded(s, "second sec ss sekunde"), ':', 2);
}

/* Among blanks a date takes several cells, and its heading may be one word. */
static void AlignHeadings(Sheet *s)
{
  const int first = s->times.part[0].column, missing = s->row.count - s->columns;

  if (!s->header || s->delimiter != ' ' || missing <= 0 || missing >= s->times.count || first >= s->columns) return;
  memmove(s->heading + first + missing, s->heading + first, (size_t)(s->columns - first) * sizeof *s->heading);
  memmove(s->unit + first + missing, s->unit + first, (size_t)(s->columns - first) * sizeof *s->unit);
  for (int k = first + 1; k < first + missing; k++) s->heading[k] = s->unit[k] = "";
  s->columns += missing;
}

static void CompleteTime(Sheet *s)
{
  AppendNeighbours(s);
  AlignHeadings(s);
  if (KindOfColumns(s) >= INSTANT_DATE) AppendHeadedClock(s);
  (void)TryToAppend(s, SheetColumnHeaded(s, ZONE_HEADINGS), ' ', 0);
  s->kind = KindOfColumns(s) ? KindOfColumns(s) : INSTANT_DATE;
}

/* The first further column that holds a clock or is headed as the argument, or -1 */
static int FindPlainColumn(const Sheet *s)
{
  for (int k = 0; k < s->row.count; k++) {
    const bool clock = !s->request->argument && KindOf(s->row.cell[k]) == INSTANT_CLOCK;

    if (!SheetColumnIsOfTime(s, k) && (clock || (s->heads_argument(SheetHeading(s, k)) && IsDatum(s->row.cell[k]))))
      return k;
  }
  return -1;
}

/* The time may be a date, in its cells or in columns of its year, month and day. A column of numbers that is headed as
   a time goes before a date that follows it, or that has the name of its month. */
static bool FindDate(Sheet *s)
{
  const int parts[] = {SheetColumnHeaded(s, "year yyyy yy yr jahr jjjj"), SheetColumnHeaded(s, "month mm mo mon monat"),
                       SheetColumnHeaded(s, "day dd tag tt")};
  const int headed  = s->request->time_format ? PetscMax(FindPlainColumn(s), 0) : 0;
  const bool parted = parts[0] >= 0 && parts[1] >= 0 && parts[2] >= 0;
  const bool whole  = (SheetFindDate(s, &s->row, headed, &s->times) || SheetFindDate(s, &s->row, 0, &s->times)) &&
                     (s->request->time_format || !parted || s->times.count == 1);

  if (!whole) s->times.count = 0;
  if (!whole && !parted) return false;
  for (int k = 0; k < 3 && !whole; k++) Append(s, parts[k], '-', 0);
  CompleteTime(s);

  const int   first = s->times.part[0].column, plain = FindPlainColumn(s);
  const char *cell = s->row.cell[first];
  if (!whole || s->request->time_format || plain < 0) return true;
  return plain > first &&
         (KindOf(s->row.cell[plain]) != INSTANT_NUMBER || (IsDatum(cell) && KindOf(cell) != INSTANT_NUMBER));
}

static void FindColumns(Sheet *s)
{
  const TableRequest *request = s->request;

  s->times.count = 0;
  if (request->argument || !FindDate(s)) {
    const int   plain   = FindPlainColumn(s);
    const char *leading = SheetHeading(s, 0);
    const bool  taken   = (request->column && HeadingIs(leading, request->column)) ||
                       (request->argument && HeadingIsOfDischarge(leading));

    s->times.count = 0;
    s->kind        = INSTANT_NUMBER;
    Append(s, plain >= 0 ? plain : taken, ' ', 0);
    const bool counts = request->time_unit.factor > 0 ||
                        HeadingUnit(SheetHeading(s, PetscMax(plain, 0)), DIMENSION_TIME, &(Unit){0}) == NAMES_UNIT;
    if (!request->argument && (KindOfColumns(s) == INSTANT_CLOCK || (KindOfColumns(s) && !counts))) CompleteTime(s);
  }
  s->time = s->times.part[0].column;
}

void SheetFindTimes(Sheet *sheet)
{
  FindColumns(sheet);
  if (sheet->header && sheet->delimiter == ' ' && sheet->columns > sheet->row.count && !sheet->request->column) {
    sheet->header  = NULL; /* a title, which may yet name the units */
    sheet->columns = 0;
    FindColumns(sheet);
  }
  if (!sheet->header || sheet->delimiter == ' ')
    sheet->columns = PetscMin(sheet->header ? sheet->columns : MAX_COLUMNS, sheet->row.count);
}
