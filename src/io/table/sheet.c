/* Finds the first row of data, the delimiter and the header. */
#define _GNU_SOURCE /* NOLINT: for strcasestr() */
#include "io/table/sheet.h"

#include <ctype.h>

#include "io/table/heading.h"
#include "io/text/text.h"
#include "io/text/words.h"

enum { MAX_TABLE_BYTES = 1 << 26, MOST_NOTES = 2000 };

/* A spreadsheet's error, such as #N/A or #DIV/0!, is a cell. */
static bool IsComment(const char *line)
{
  if (*line != '#') return false;
  const char *end = line + 1 + strspn(line + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");

  return strncmp(line, "#N/A", 4) != 0 &&
         !(end - line > 3 && (*end == '!' || *end == '?') && strchr("\t,;|\"", end[1]));
}

bool IsBlankOrComment(const char *line)
{
  line += strspn(line, " \t,;|\"");
  return !*line || *line == '\x1a' || IsComment(line);
}

InstantKind KindOf(const char *cell)
{
  Instant instant;

  return (strpbrk(cell, "T _") ? ParseInstantOrStamp : ParseInstant)(cell, NULL, &instant) ? instant.kind
                                                                                           : INSTANT_NUMBER;
}

bool IsNumber(const char *cell)
{
  return CsvParseNumber(cell, &(CsvNumber){0});
}

static bool IsWorded(const char *text)
{
  Instant instant;

  return ParseInstant(text, NULL, &instant) && instant.worded;
}

/* A date with the name of its month is as likely a part of a note. */
bool IsDatum(const char *cell)
{
  return IsNumber(cell) || (KindOf(cell) != INSTANT_NUMBER && !IsWorded(cell));
}

/* A spreadsheet adds midnight to a date whose clock has a column of its own. */
void WriteTime(const TimeColumns *times, const CsvRow *row, char text[LONGEST_TIME])
{
  static Pattern midnight = {.source = "[ T](0?0:00(:00(\\.0+)?)?|12:00(:00)? AM)$"};

  *text = '\0';
  for (int k = 0; k < times->count; k++) {
    const char  *cell = CsvCell(row, times->part[k].column);
    const char  *zero = k == 1 && isdigit((unsigned char)*cell) ? FindPattern(text, &midnight, 0) : NULL;
    const size_t used = zero ? (size_t)(zero - text) : strlen(text);

    if ((*cell || times->part[k].width > 0) && strcmp(cell, "--:--") != 0)
      (void)snprintf(text + used, LONGEST_TIME - used, "%.*s%.*s%s", k > 0, &times->part[k].joint,
                     PetscMax(times->part[k].width - (int)strlen(cell), 0), "0000", cell);
  }
}

/* The first and fewest cells in a row that are in the case's format, or else a date. A spreadsheet drops the zeros that
   start a clock such as 0030. */
bool SheetFindDate(const Sheet *sheet, const CsvRow *row, int from, TimeColumns *date)
{
  const char *format = sheet->request->time_format;
  char        text[LONGEST_TIME];

  for (int first = from; first < row->count && !sheet->request->argument; first++) {
    for (*date = (TimeColumns){0}; date->count < (format ? 8 : 3) && first + date->count < row->count;) {
      const int k = date->count++;

      date->part[k].column = first + k;
      date->part[k].joint  = ' ';
      date->part[k].width  = format && strstr(format, "%H%M") && !strstr(format, "%M%") ? 4 : 0;
      WriteTime(date, row, text);
      if (format ? ParseInstant(text, format, &(Instant){0}) : k ? IsWorded(text) : KindOf(text) >= INSTANT_DATE)
        return true;
      date->part[k].width = 0;
    }
  }
  return false;
}

int SheetColumnHeaded(const Sheet *sheet, const char *words)
{
  for (int k = 0; k < sheet->columns; k++) {
    char word[32];

    (void)snprintf(word, sizeof word, "%s", SheetHeading(sheet, k));
    if (strchr(word, ' ')) *strchr(word, ' ') = '_';
    if (WordIsAmong(word, strlen(word), words)) return k;
  }
  return -1;
}

const char *SheetHeading(const Sheet *sheet, int column)
{
  return sheet->header && column < sheet->columns && sheet->heading[column] ? sheet->heading[column] : "";
}

static int Count(const CsvRow *row, bool (*is)(const char *))
{
  int count = 0;

  for (int k = 0; k < row->count; k++) count += is(row->cell[k]);
  return count;
}

/* Blanks also split titles, and so must show a time and a value at once. */
static bool IsMostlyData(const CsvRow *row, char delimiter)
{
  const int data = Count(row, IsDatum);

  if (data < 2 || (HeadingIsOfTime(row->cell[0]) && !IsDatum(row->cell[0]))) return false;
  if (delimiter != ' ') return IsDatum(row->cell[0]) || 2 * data >= row->count;
  return IsDatum(row->cell[0]) && IsDatum(row->cell[1]) && (KindOf(row->cell[1]) != INSTANT_CLOCK || data > 2);
}

/* A line is like the row if it has a date of the same sort in the same place. */
static bool IsLikeRow(const Sheet *s, const char *line, const TimeColumns *date)
{
  const int   first = date->part[0].column;
  const char *start = s->row.cell[0];
  TimeColumns own;
  CsvRow      row;

  return CsvSplit(line, s->delimiter, &row) && row.count > 1 && SheetFindDate(s, &row, 0, &own) &&
         own.part[0].column == first && own.count == date->count &&
         IsDatum(row.cell[first]) == IsDatum(s->row.cell[first]) &&
         (first == 0 || isdigit((unsigned char)*start) || !strcmp(row.cell[0], start));
}

/* Any other row needs a date and a number, and the next must be like it. */
static bool IsRowOfData(const Sheet *s)
{
  int         next = s->at + 1;
  TimeColumns date;
  CsvRow      words;

  if (s->delimiter == ',' && CsvSplit(s->line[s->at], ' ', &words) && words.count == 2 && IsNumber(words.cell[1]) &&
      *words.cell[1] != '0' && KindOf(words.cell[0]) >= INSTANT_DATE)
    return false; /* 2024-05-31 1200,5 */
  if (!s->request->time_format && IsMostlyData(&s->row, s->delimiter)) return true;

  int numbers = Count(&s->row, IsNumber);
  if (numbers == 0 || s->at > MOST_NOTES || !SheetFindDate(s, &s->row, 0, &date)) return false;
  for (int k = 0; k < date.count; k++) numbers -= IsNumber(s->row.cell[date.part[k].column]);
  while (s->line[next] && IsBlankOrComment(s->line[next])) next++;
  return numbers > 0 && (s->delimiter != ' ' || IsDatum(CsvCell(&s->row, date.part[0].column + date.count))) &&
         (s->line[next] ? IsLikeRow(s, s->line[next], &date) : date.part[0].column == 0);
}

/* Notes may hold dates and numbers too. eHYD and the NRFA end them with a line of their own, and any table starts no
   earlier than the name of its column. */
static void SkipNotes(Sheet *s)
{
  const char *name = s->request->column;

  for (int k = s->lines - 1; name && !IsNumber(name) && k >= 0; k--) {
    if (!isdigit((unsigned char)*s->line[k]) && strcasestr(s->line[k], name)) s->at = k;
  }
  for (int k = 0; k < s->lines && !s->ungrouped; k++) {
    const char *line = s->line[k];

    s->ungrouped = !strncmp(line, "data,last,", 10) || (!strncmp(line, "Werte:", 6) && IsBlankOrComment(line + 6));
    if (s->ungrouped) s->at = k + 1;
  }
}

/* The first line that some delimiter makes a row of data. Commas come late, as they may be decimal. */
static PetscErrorCode FindData(Sheet *s)
{
  const TableRequest *request = s->request;
  const char         *last    = "";

  PetscFunctionBegin;
  for (; s->at < s->lines; s->at++) {
    if (IsBlankOrComment(s->line[s->at])) continue;
    last = s->line[s->at];
    for (const char *delimiter = "\t;|, "; *delimiter; delimiter++) {
      CheckLine(CsvSplit(last, *delimiter, &s->row) || *delimiter == ' ', s,
                "expected a line of at most %d bytes and %d columns", MAX_LINE - 2, MAX_COLUMNS);
      s->delimiter = *delimiter;
      if (IsRowOfData(s)) PetscFunctionReturn(PETSC_SUCCESS);
    }
  }
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
          "%s: expected rows with a %s and a value, such as '%.80s, 2.5', and found none up to '%.80s'%s",
          request->file, s->argument, request->time_format ? request->time_format : "60", last,
          request->argument || request->time_format ? "" : FORMAT_HINT);
}

/* The data start earlier if the rows just above have a time and no value. */
static void IncludeLeadingGaps(Sheet *s, int top)
{
  TimeColumns date;
  CsvRow      row;
  const bool  dated = SheetFindDate(s, &s->row, 0, &date);

  for (int k = s->at - 1; k >= top; k--) {
    if (IsBlankOrComment(s->line[k])) continue;
    if (!CsvSplit(s->line[k], s->delimiter, &row) || (s->delimiter == ' ' && row.count > s->row.count)) return;
    if (!IsDatum(CsvCell(&row, dated ? date.part[0].column : 0)) && !(dated && IsLikeRow(s, s->line[k], &date))) return;
    s->at = k;
  }
}

/* Among blanks, a unit in brackets belongs to the name before it. */
static PetscErrorCode TakeHeadings(Sheet *s)
{
  PetscFunctionBegin;
  s->columns = 0;
  for (int k = 0; k < s->row.count; k++) {
    const char *cell   = s->row.cell[k];
    const bool  joined = s->delimiter == ' ' && k > 0 && (*cell == '(' || *cell == '[');

    s->columns += !joined;
    const char **heading = &s->heading[s->columns - 1];
    PetscCall(ArenaPrint(s->arena, heading, "%s%s%s", joined ? *heading : "", joined ? " " : "", cell));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The USGS gives the width and type of each column, as in "5s 20d 14n". */
static bool IsColumnFormat(const char *cell)
{
  const char *type = cell + strspn(cell, "0123456789");

  return type > cell && WordIsAmong(type, strlen(type), "s d n");
}

static bool IsRowOfUnits(const Sheet *s, bool comment)
{
  bool timed = false, any = false, all = true;

  if (!s->header || s->row.count > s->columns) return false;
  for (int k = 0; k < s->columns; k++) timed |= s->heads_argument(s->heading[k]);
  for (int k = 0; k < s->row.count; k++) {
    Unit       unit;
    const bool parsed = UnitParseWithDatum(s->row.cell[k] + (*s->row.cell[k] == '['), &unit) ||
                        (*s->row.cell[k] == '[' && LabelUnit(s->row.cell[k], DIMENSION_TIME, &unit) >= NAMES_UNKNOWN);

    any |= parsed;
    all &= parsed;
  }
  if (comment) return timed && all && s->row.count == s->columns;
  if (FindWord(s->row.cell[0], "t time date zeit datum")) return false;
  return timed && (any || s->unit_row || (s->row.count == s->columns && strlen(s->row.cell[1]) < 12));
}

static bool HasColumn(const char *const headings[], int count, const char *name)
{
  while (name && count > 0 && !HeadingIs(headings[count - 1], name)) count--;
  return name && count > 0;
}

static bool IsHeaderOfName(const Sheet *s, int cells)
{
  return s->row.count == cells && HasColumn(s->row.cell, cells, s->request->column) && !IsNumber(s->request->column);
}

/* A second line of headings does not replace one that names the column, or that alone has a word for each. */
static bool IsHeaderSettled(const Sheet *s, int cells)
{
  const char *name = s->request->column;

  return (HasColumn(s->heading, s->columns, name) && !HasColumn(s->row.cell, s->row.count, name) && !IsNumber(name)) ||
         (s->delimiter == ' ' && s->columns == cells && s->row.count > cells && FindWord(s->row.cell[1], "yyyy dd"));
}

/* The header is the last line above the data that has several cells, unless that is a row of units below it. */
static PetscErrorCode ReadHeader(Sheet *s, int top, int cells)
{
  int spoilt = 0; /* the line of a header that holds a value */

  PetscFunctionBegin;
  for (int number = top + 1; number <= s->at; number++) {
    const char *line    = s->line[number - 1];
    const bool  comment = IsComment(line);

    if (!CsvSplit(line + comment, s->delimiter, &s->row) || s->row.count == 0) continue;
    CheckInput(comment || !IsDatum(s->row.cell[0]) || (s->delimiter == ' ' && s->row.count > 2),
               "%s:%d: expected a number beside the %s, found '%.40s'", s->request->file, number, s->argument,
               CsvCell(&s->row, 1));
    if (s->row.count < 2 || Count(&s->row, IsColumnFormat) == s->row.count) continue;
    if (IsRowOfUnits(s, comment)) {
      for (int k = 0; !s->unit_row && k < s->row.count; k++)
        PetscCall(ArenaPrint(s->arena, &s->unit[k], "%s", s->row.cell[k]));
      if (!s->unit_row) s->unit_row = line;
    } else if (comment ? !s->header && (s->heads_argument(s->row.cell[0]) || IsHeaderOfName(s, cells))
                       : !IsHeaderSettled(s, cells)) {
      PetscCall(TakeHeadings(s));
      PetscCall(PetscArrayzero(s->unit, MAX_COLUMNS));
      s->header   = line;
      s->unit_row = NULL;
    } else continue;
    spoilt = s->delimiter != ' ' && !s->heads_argument(s->row.cell[0]) && IsDatum(s->row.cell[1]) ? number : 0;
  }
  CheckInput(!spoilt, "%s:%d: expected a header, or else a %s beside this value%s", s->request->file, spoilt,
             s->argument, s->request->argument ? "" : FORMAT_HINT);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The quote that ends the cell which this one opens, or NULL */
static const char *ClosingQuote(const char *open)
{
  const char *close = strchr(open + 1, '"');

  while (close && close[1] == '"') close = strchr(close + 2, '"');
  return open[1] != '\n' && close && strchr(",;\t|\n", close[1]) ? close : NULL;
}

static bool StartsLikeRow(const char *line)
{
  const size_t length = strcspn(line, ",;\t|\n\"");
  char         cell[LONGEST_TIME];

  (void)snprintf(cell, sizeof cell, "%.*s", (int)length, line);
  return !strchr("\n\"", line[length]) && (IsNumber(cell) || KindOf(cell) != INSTANT_NUMBER);
}

/* A cell in quotes may hold line breaks, but a stray quote must not swallow a row. The lines that a cell takes in stay
   empty, so that the rest keep their numbers. */
static PetscErrorCode SplitLines(char *text, Sheet *s)
{
  const char *close = NULL, *line = s->line[s->lines++] = text;
  int         stray = 0;

  PetscFunctionBegin;
  for (char *c = text; *c; c++) {
    if (c == close) close = NULL;
    else if (!close && *c == '"' && *line != '#' && (c == line || strchr(",;\t|", c[-1]))) close = ClosingQuote(c);
    if (*c != '\n') continue;
    if (close && StartsLikeRow(c + 1)) {
      close = NULL;
      stray = s->lines + 1;
    }
    *c                  = close ? ' ' : '\0';
    s->line[s->lines++] = close ? "" : (line = c + 1);
  }
  if (stray)
    PetscCall(NotesAdd(s->request->notes, WARNING, "%s: %s:%d is read as a row, though it stands within quotes",
                       s->request->place, s->request->file, stray));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SheetOpen(Arena *arena, const TableRequest *request, Sheet *sheet)
{
  char  *text;
  size_t breaks = 0;

  PetscFunctionBegin;
  *sheet                = (Sheet){arena, request, .argument = request->argument ? request->argument : "time"};
  sheet->heads_argument = request->argument ? HeadingIsOfLevel : HeadingIsOfTime;
  PetscCall(TextRead(arena, request->file, request->argument ? "table" : "series", MAX_TABLE_BYTES, &text));
  for (const char *c = text; *c; c++) breaks += *c == '\n';
  PetscCall(ArenaAllocate(arena, (breaks + 2) * sizeof *sheet->line, &sheet->line));
  PetscCall(SplitLines(text, sheet));
  SkipNotes(sheet);

  const int top = sheet->at;
  PetscCall(FindData(sheet));
  const char *sound = sheet->line[sheet->at];
  IncludeLeadingGaps(sheet, top);
  PetscCall(ReadHeader(sheet, top, sheet->row.count));
  (void)CsvSplit(sound, sheet->delimiter, &sheet->row);
  PetscFunctionReturn(PETSC_SUCCESS);
}
