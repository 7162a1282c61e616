/* Finds the first row of data, the delimiter and the header. */
#include "io/table/sheet.h"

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

  if (ParseInstant(cell, &instant)) return instant.kind;
  return strpbrk(cell, "T _") && ParseStamp(cell, &instant) ? INSTANT_DATE : INSTANT_NUMBER;
}

bool IsDatum(const char *cell)
{
  CsvNumber number;

  return CsvParseNumber(cell, &number) || KindOf(cell) != INSTANT_NUMBER;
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

static int CountData(const CsvRow *row)
{
  int count = 0;

  for (int k = 0; k < row->count; k++) count += IsDatum(row->cell[k]);
  return count;
}

/* The first column with a date, or -1 */
static int DateColumn(const CsvRow *row)
{
  for (int k = 0; k < row->count; k++) {
    if (KindOf(row->cell[k]) >= INSTANT_DATE) return k;
  }
  return -1;
}

/* Blanks also split titles and the names of months, and so must show a time and a value at once. A row that is mostly
   text must have its date where the next row has. */
static bool IsRowOfData(const Sheet *s)
{
  const CsvRow *row  = &s->row;
  const char   *next = NextLine(s->line);
  CsvRow        below;

  if (CountData(row) < 2) return false;
  if (s->delimiter == ' ')
    return IsDatum(row->cell[0]) && IsDatum(row->cell[1]) &&
           (KindOf(row->cell[1]) != INSTANT_CLOCK || CountData(row) > 2);
  if (IsDatum(row->cell[0]) || 2 * CountData(row) >= row->count) return true;
  return DateColumn(row) >= 0 && next && CsvSplit(next, s->delimiter, &below) &&
         DateColumn(&below) == DateColumn(row) && !strcmp(below.cell[0], row->cell[0]);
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
  PetscFunctionBegin;
  for (; s->line; s->line = NextLine(s->line), s->number++) {
    for (const char *delimiter = "\t;|, "; *delimiter && !IsBlankOrComment(s->line); delimiter++) {
      CheckLine(CsvSplit(s->line, *delimiter, &s->row) || *delimiter == ' ', s,
                "expected a line of at most %d bytes and %d columns", MAX_LINE - 2, MAX_COLUMNS);
      s->delimiter = *delimiter;
      if (IsRowOfData(s)) PetscFunctionReturn(PETSC_SUCCESS);
    }
  }
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
          "%s: expected rows with a %s and a value, such as '60, 2.5'%s, and found none", s->request->file,
          SheetArgument(s), s->request->argument ? "" : " or '2024-05-31 08:30, 2.5'");
}

/* The data start earlier if the rows just above have a time and no value. */
static void IncludeLeadingGaps(Sheet *s, const char *top, int number)
{
  const int   time = PetscMax(DateColumn(&s->row), 0), words = s->row.count;
  const char *data = s->line;

  for (const char *line = top; line < data; line = NextLine(line), number++) {
    if (IsBlankOrComment(line)) continue;
    const bool timed = CsvSplit(line, s->delimiter, &s->row) && IsDatum(CsvCell(&s->row, time)) &&
                       (s->delimiter != ' ' || s->row.count <= words);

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
static bool IsRowOfFormats(const CsvRow *row)
{
  for (int k = 0; k < row->count; k++) {
    const char *type = row->cell[k] + strspn(row->cell[k], "0123456789");

    if (type == row->cell[k] || !*type || !strchr("sdn", *type) || type[1]) return false;
  }
  return true;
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

/* The header is the last line above the data that has several cells, unless that is a row of units below it. */
static PetscErrorCode ReadHeader(Sheet *s, const char *top, int number)
{
  int spoilt = 0; /* the line of a header that holds a value */

  PetscFunctionBegin;
  for (const char *line = top; line < s->line; line = NextLine(line), number++) {
    const bool comment = IsComment(line);

    if (!CsvSplit(line + comment, s->delimiter, &s->row) || s->row.count == 0) continue;
    CheckInput(comment || !IsDatum(s->row.cell[0]) || (s->delimiter == ' ' && s->row.count > 2),
               "%s:%d: expected a number beside the %s, found '%.40s'", s->request->file, number, SheetArgument(s),
               CsvCell(&s->row, 1));
    if (s->row.count < 2 || IsRowOfFormats(&s->row)) continue;
    if (IsRowOfUnits(s, comment)) {
      for (int k = 0; !s->unit_row && k < s->row.count; k++)
        PetscCall(ArenaPrint(s->arena, &s->unit[k], "%s", s->row.cell[k]));
      if (!s->unit_row) s->unit_row = line;
    } else if (!comment || (!s->header && HeadingIsOfArgument(s, s->row.cell[0]))) {
      PetscCall(TakeHeadings(s));
      PetscCall(PetscArrayzero(s->unit, MAX_COLUMNS));
      s->header   = line;
      s->unit_row = NULL;
    } else continue;
    spoilt = s->delimiter != ' ' && !HeadingIsOfArgument(s, s->row.cell[0]) && IsDatum(s->row.cell[1]) ? number : 0;
  }
  CheckInput(!spoilt, "%s:%d: expected a header, or else a %s beside this value", s->request->file, spoilt,
             SheetArgument(s));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SheetOpen(Arena *arena, const TableRequest *request, Sheet *sheet)
{
  char *text;

  PetscFunctionBegin;
  PetscCall(TextRead(arena, request->file, request->argument ? "table" : "series", MAX_TABLE_BYTES, &text));
  *sheet = (Sheet){.arena = arena, .request = request, .text = text, .line = text, .number = 1};
  SkipAgencyNotes(sheet);

  const char *top    = sheet->line;
  const int   number = sheet->number;
  PetscCall(FindData(sheet));
  const char *sound = sheet->line;
  IncludeLeadingGaps(sheet, top, number);
  PetscCall(ReadHeader(sheet, top, number));
  (void)CsvSplit(sound, sheet->delimiter, &sheet->row);
  PetscCall(SheetFindColumns(sheet));
  PetscFunctionReturn(PETSC_SUCCESS);
}
