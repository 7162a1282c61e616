/* Finds the first row of data, the delimiter and the header. */
#include "io/table/sheet.h"

#include <ctype.h>

#include "io/table/heading.h"
#include "io/text/text.h"
#include "io/text/words.h"

enum { MAX_TABLE_BYTES = 1 << 26 };

const char *NextLine(const char *line)
{
  line += strcspn(line, "\n");
  return *line ? line + 1 : NULL;
}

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
  return !*line || strchr("\n\x1a", *line) || IsComment(line);
}

InstantKind KindOf(const char *cell)
{
  Instant instant;

  if (ParseInstant(cell, NULL, &instant)) return instant.kind;
  return strpbrk(cell, "T _") && ParseStamp(cell, &instant) ? INSTANT_DATE : INSTANT_NUMBER;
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

void WriteTime(const TimeColumns *times, const CsvRow *row, char text[LONGEST_TIME])
{
  *text = '\0';
  for (int k = 0; k < times->count; k++) {
    const char  *cell = CsvCell(row, times->part[k].column);
    const size_t used = strlen(text);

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
    if (WordIsAmong(SheetHeading(sheet, k), strlen(SheetHeading(sheet, k)), words)) return k;
  }
  return -1;
}

const char *SheetHeading(const Sheet *sheet, int column)
{
  return sheet->header && column < sheet->columns && sheet->heading[column] ? sheet->heading[column] : "";
}

const char *SheetArgument(const Sheet *sheet)
{
  return sheet->request->argument ? sheet->request->argument : "time";
}

bool HeadingIsOfArgument(const Sheet *sheet, const char *heading)
{
  return sheet->request->argument ? HeadingIsOfLevel(heading) : HeadingIsOfTime(heading);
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

/* Whether a line has a date of the same sort and in the same place as the row */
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
  const char *next = NextLine(s->line);
  TimeColumns date;
  CsvRow      words;

  if (s->delimiter == ',' && CsvSplit(s->line, ' ', &words) && words.count == 2 && IsNumber(words.cell[1]) &&
      *words.cell[1] != '0' && KindOf(words.cell[0]) >= INSTANT_DATE)
    return false; /* 2024-05-31 1200,5 */
  if (!s->request->time_format && IsMostlyData(&s->row, s->delimiter)) return true;

  int numbers = Count(&s->row, IsNumber);
  if (numbers == 0 || !SheetFindDate(s, &s->row, 0, &date)) return false;
  for (int k = 0; k < date.count; k++) numbers -= IsNumber(s->row.cell[date.part[k].column]);
  while (next && IsBlankOrComment(next)) next = NextLine(next);
  return numbers > 0 && (s->delimiter != ' ' || IsDatum(CsvCell(&s->row, date.part[0].column + date.count))) &&
         (next ? IsLikeRow(s, next, &date) : date.part[0].column == 0);
}

/* eHYD and the NRFA end their notes, which hold dates and numbers too, with a line of their own. */
static void SkipAgencyNotes(Sheet *s)
{
  int number = 2;

  for (const char *line = s->text; line; line = NextLine(line), number++) {
    const bool ehyd = !strncmp(line, "Werte:", 6) && IsBlankOrComment(line + 6);

    if (!ehyd && strncmp(line, "data,last,", 10) != 0) continue;
    s->line      = NextLine(line);
    s->number    = number;
    s->ungrouped = true;
    return;
  }
}

/* The first line that some delimiter makes a row of data. Commas come late, as they may be decimal. */
static PetscErrorCode FindData(Sheet *s)
{
  const TableRequest *request = s->request;
  const char         *last    = "";

  PetscFunctionBegin;
  for (; s->line; s->line = NextLine(s->line), s->number++) {
    if (!IsBlankOrComment(s->line)) last = s->line;
    for (const char *delimiter = "\t;|, "; *delimiter && !IsBlankOrComment(s->line); delimiter++) {
      CheckLine(CsvSplit(s->line, *delimiter, &s->row) || *delimiter == ' ', s,
                "expected a line of at most %d bytes and %d columns", MAX_LINE - 2, MAX_COLUMNS);
      s->delimiter = *delimiter;
      if (IsRowOfData(s)) PetscFunctionReturn(PETSC_SUCCESS);
    }
  }
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
          "%s: expected rows with a %s and a value, such as '%.80s, 2.5', and found none up to '%.*s'%s", request->file,
          SheetArgument(s), request->time_format ? request->time_format : "60", (int)PetscMin(strcspn(last, "\n"), 80),
          last, request->argument || request->time_format ? "" : FORMAT_HINT);
}

/* The data start earlier if the rows just above have a time and no value. */
static void IncludeLeadingGaps(Sheet *s, const char *top, int number)
{
  TimeColumns date;
  CsvRow      row;
  const bool  dated = SheetFindDate(s, &s->row, 0, &date);
  const char *data  = s->line;

  for (const char *line = top; line < data; line = NextLine(line), number++) {
    if (IsBlankOrComment(line)) continue;
    const bool timed =
        CsvSplit(line, s->delimiter, &row) && (s->delimiter != ' ' || row.count <= s->row.count) &&
        (IsDatum(CsvCell(&row, dated ? date.part[0].column : 0)) || (dated && IsLikeRow(s, line, &date)));

    if (!timed) s->line = data;
    if (!timed || s->line < data) continue;
    s->line   = line;
    s->number = number;
  }
  if (s->line == data) s->number = number;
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
  for (int k = 0; k < s->columns; k++) timed |= HeadingIsOfArgument(s, s->heading[k]);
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

/* A second line of headings does not replace one that names the column, or that alone has a word for each. */
static bool IsHeaderSettled(const Sheet *s, int cells)
{
  const char *name = s->request->column;

  return (HasColumn(s->heading, s->columns, name) && !HasColumn(s->row.cell, s->row.count, name) && !IsNumber(name)) ||
         (s->delimiter == ' ' && s->columns == cells && s->row.count > cells && FindWord(s->row.cell[1], "yyyy dd"));
}

/* The header is the last line above the data that has several cells, unless that is a row of units below it. */
static PetscErrorCode ReadHeader(Sheet *s, const char *top, int number, int cells)
{
  int spoilt = 0; /* the line of a header that holds a value */

  PetscFunctionBegin;
  for (const char *line = top; line < s->line; line = NextLine(line), number++) {
    const bool comment = IsComment(line);

    if (!CsvSplit(line + comment, s->delimiter, &s->row) || s->row.count == 0) continue;
    CheckInput(comment || !IsDatum(s->row.cell[0]) || (s->delimiter == ' ' && s->row.count > 2),
               "%s:%d: expected a number beside the %s, found '%.40s'", s->request->file, number, SheetArgument(s),
               CsvCell(&s->row, 1));
    if (s->row.count < 2 || Count(&s->row, IsColumnFormat) == s->row.count) continue;
    if (IsRowOfUnits(s, comment)) {
      for (int k = 0; !s->unit_row && k < s->row.count; k++)
        PetscCall(ArenaPrint(s->arena, &s->unit[k], "%s", s->row.cell[k]));
      if (!s->unit_row) s->unit_row = line;
    } else if (comment ? !s->header && HeadingIsOfArgument(s, s->row.cell[0]) : !IsHeaderSettled(s, cells)) {
      PetscCall(TakeHeadings(s));
      PetscCall(PetscArrayzero(s->unit, MAX_COLUMNS));
      s->header   = line;
      s->unit_row = NULL;
    } else continue;
    spoilt = s->delimiter != ' ' && !HeadingIsOfArgument(s, s->row.cell[0]) && IsDatum(s->row.cell[1]) ? number : 0;
  }
  CheckInput(!spoilt, "%s:%d: expected a header, or else a %s beside this value%s", s->request->file, spoilt,
             SheetArgument(s), s->request->argument ? "" : FORMAT_HINT);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A cell in quotes may hold line breaks. They move to the end of its row, so that the lines keep their numbers. */
static void JoinQuotedLines(const char *text, char *joined)
{
  const char *close  = text;
  size_t      breaks = 0;

  for (const char *c = text, *line = text; *c; c++) {
    if (c > close - (c == text) && *c == '"' && *line != '#' && (c == line || strchr(",;\t|", c[-1])) && c[1] != '\n') {
      for (close = strchr(c + 1, '"'); close && close[1] == '"';) close = strchr(close + 2, '"');
      if (!close || !strchr(",;\t|\n", close[1])) close = c;
    }
    *joined++ = (char)(*c == '\n' && c < close ? ' ' : *c);
    if (*c != '\n') continue;
    for (breaks += c < close; c >= close && breaks > 0; breaks--) *joined++ = '\n';
    if (c >= close) line = c + 1;
  }
}

PetscErrorCode SheetOpen(Arena *arena, const TableRequest *request, Sheet *sheet)
{
  char *read, *text;

  PetscFunctionBegin;
  PetscCall(TextRead(arena, request->file, request->argument ? "table" : "series", MAX_TABLE_BYTES, &read));
  PetscCall(ArenaAllocate(arena, 2 * strlen(read) + 1, &text));
  JoinQuotedLines(read, text);
  *sheet = (Sheet){.arena = arena, .request = request, .text = text, .line = text, .number = 1};
  SkipAgencyNotes(sheet);

  const char *top    = sheet->line;
  const int   number = sheet->number;
  PetscCall(FindData(sheet));
  const char *sound = sheet->line;
  const int   cells = sheet->row.count;
  IncludeLeadingGaps(sheet, top, number);
  PetscCall(ReadHeader(sheet, top, number, cells));
  (void)CsvSplit(sound, sheet->delimiter, &sheet->row);
  PetscFunctionReturn(PETSC_SUCCESS);
}
