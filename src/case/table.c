#include "case/table.h"

#include <strings.h>

#include "case/csv.h"
#include "case/heading.h"
#include "case/text.h"

enum { MAX_TABLE_BYTES = 1 << 26 };

/* The first lines on which a decimal mark was seen, and seen beyond doubt; 0 for none */
typedef struct {
  int seen, certain;
} MarkUse;

typedef struct {
  Arena      *arena;
  const char *file;
  const char *line; /* the one being read */
  int         number;
  char        delimiter;
  int         columns, time, clock, value; /* `clock` is the column of the time of day beside a date, or -1 */
  bool        has_header;
  const char *heading[MAX_COLUMNS];
  double      unit;
  MarkUse     point, comma;
  CsvRow      row;
} Reader;

#define CheckLine(condition, reader, format, ...)                                                                      \
  CheckInput(condition, "%s:%d: " format, (reader)->file, (reader)->number, __VA_ARGS__)

static const char *NextLine(const char *line)
{
  line += strcspn(line, "\n");
  return *line ? line + 1 : NULL;
}

static bool IsBlankOrComment(const char *line)
{
  line += strspn(line, " \t,;|\"");
  return !*line || strchr("\n#\x1a", *line);
}

static bool IsDatum(const char *cell)
{
  CsvNumber number;
  Instant   instant;

  return CsvParseNumber(cell, &number) || ParseInstant(cell, &instant);
}

static int CountData(const CsvRow *row)
{
  int count = 0;

  for (int k = 0; k < row->count; k++) count += IsDatum(row->cell[k]);
  return count;
}

/* Blanks also split titles and the names of months, and so must show a time and a value at once. */
static bool IsRowOfData(const CsvRow *row, char delimiter)
{
  if (CountData(row) < 2) return false;
  if (delimiter == ' ') return IsDatum(row->cell[0]) && IsDatum(row->cell[1]);
  return IsDatum(row->cell[0]) || 2 * CountData(row) >= row->count;
}

/* The first line that some delimiter makes a row of data. Commas come late, as they may be decimal. */
static PetscErrorCode FindData(Reader *r)
{
  PetscFunctionBegin;
  for (r->number = 1; r->line; r->line = NextLine(r->line), r->number++) {
    for (const char *delimiter = "\t;|, "; *delimiter && !IsBlankOrComment(r->line); delimiter++) {
      CheckLine(CsvSplit(r->line, *delimiter, &r->row) || *delimiter == ' ', r,
                "expected a line of at most %d bytes and %d columns", MAX_LINE - 2, MAX_COLUMNS);
      r->delimiter = *delimiter;
      if (IsRowOfData(&r->row, *delimiter)) PetscFunctionReturn(PETSC_SUCCESS);
    }
  }
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
          "%s: expected rows with a time and a value, such as '60, 2.5' or '2024-05-31 08:30, 2.5', and found none",
          r->file);
}

/* Among blanks, a unit in brackets belongs to the name before it. */
static PetscErrorCode TakeHeadings(Reader *r, bool append, int *count)
{
  PetscFunctionBegin;
  *count = 0;
  for (int k = 0; k < r->row.count; k++) {
    const char *cell   = r->row.cell[k];
    const bool  joined = r->delimiter == ' ' && !append && k > 0 && (*cell == '(' || *cell == '[');

    *count += !joined;
    const char **heading = &r->heading[*count - 1];
    if ((append || joined) && *heading) PetscCall(ArenaPrint(r->arena, heading, "%s %s", *heading, cell));
    else PetscCall(ArenaPrint(r->arena, heading, "%s", cell));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The header is the last line above the data that has several cells, or the last two if the second holds units. */
static PetscErrorCode ReadHeader(Reader *r, const char *text)
{
  int number = 1, spoilt = 0; /* the line of a header that holds a value */

  PetscFunctionBegin;
  for (const char *line = text; line < r->line; line = NextLine(line), number++) {
    const bool comment = *line == '#';

    if (!CsvSplit(line + comment, r->delimiter, &r->row) || r->row.count == 0) continue;
    CheckInput(comment || !IsDatum(r->row.cell[0]) || (r->delimiter == ' ' && r->row.count > 2),
               "%s:%d: expected a number beside the time, found '%.40s'", r->file, number, CsvCell(&r->row, 1));
    if (r->row.count < 2 || (comment && (r->has_header || !HeadingIsOfTime(r->row.cell[0])))) continue;
    const bool units =
        r->has_header && r->row.count == r->columns && HeadingIsOfTime(r->heading[0]) && strlen(r->row.cell[1]) < 12;
    PetscCall(TakeHeadings(r, units, &r->columns));
    r->has_header = true;
    spoilt        = r->delimiter != ' ' && !HeadingIsOfTime(r->row.cell[0]) && IsDatum(r->row.cell[1]) ? number : 0;
  }
  CheckInput(!spoilt, "%s:%d: expected a header, or else a time beside this value", r->file, spoilt);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const char *Heading(const Reader *r, int column)
{
  return r->has_header && column < r->columns ? r->heading[column] : "";
}

static InstantKind KindOf(const char *cell)
{
  Instant instant;

  return ParseInstant(cell, &instant) ? instant.kind : INSTANT_NUMBER;
}

/* The first column that holds a date or is headed as a time, or else the first of all */
static void FindTimeColumn(Reader *r)
{
  r->time = 0;
  for (int k = r->row.count - 1; k >= 0; k--) {
    if (KindOf(r->row.cell[k]) != INSTANT_NUMBER || HeadingIsOfTime(Heading(r, k))) r->time = k;
  }
  const bool split =
      KindOf(r->row.cell[r->time]) >= INSTANT_DATE && KindOf(CsvCell(&r->row, r->time + 1)) == INSTANT_CLOCK;
  r->clock = split ? r->time + 1 : -1;
  if (r->has_header && split && r->delimiter == ' ' && r->columns == r->row.count - 1 && r->columns < MAX_COLUMNS) {
    memmove(r->heading + r->clock, r->heading + r->time, (size_t)(r->columns++ - r->time) * sizeof *r->heading);
  }
}

/* A heading matches with or without its unit. */
static bool IsNamed(const Reader *r, int column, const char *name)
{
  const char  *heading = Heading(r, column);
  const size_t length  = strlen(name);
  CsvNumber    number;

  if (!strncasecmp(heading, name, length) &&
      (!heading[length] || strchr("([", heading[length + (heading[length] == ' ')])))
    return true;
  return CsvParseNumber(name, &number) && number.value == column + 1;
}

/* Without a name, the one other column of numbers; the row numbers that some programs write have no heading. */
static PetscErrorCode FindValueColumn(Reader *r, const char *name)
{
  int found = 0;

  PetscFunctionBegin;
  for (int k = 0; k < PetscMax(r->columns, r->row.count); k++) {
    const bool unheaded = r->has_header && k < r->time && !*Heading(r, k);
    const bool numeric  = IsDatum(CsvCell(&r->row, k)) || (!*CsvCell(&r->row, k) && *Heading(r, k) && !found);

    if (k == r->time || k == r->clock || !(name ? IsNamed(r, k, name) : numeric && !unheaded)) continue;
    if (found++ == 0) r->value = k;
  }
  CheckInput(!name || found == 1, "%s: expected one column of values that is named or numbered '%.80s', found %d",
             r->file, name, found);
  CheckLine(found == 1, r, "expected a time and one value, found %d values; choose one with 'column: NAME'%s", found,
            r->delimiter == ',' ? ", or separate the columns by semicolons if decimals take a comma" : "");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindColumns(Reader *r, const char *name)
{
  PetscFunctionBegin;
  (void)CsvSplit(r->line, r->delimiter, &r->row);
  FindTimeColumn(r);
  if (!r->has_header || r->delimiter == ' ')
    r->columns = PetscMin(r->has_header ? r->columns : MAX_COLUMNS, r->row.count);
  PetscCall(FindValueColumn(r, name));
  r->unit = KindOf(r->row.cell[r->time]) == INSTANT_NUMBER ? HeadingSeconds(Heading(r, r->time)) : 1;
  CheckInput(r->unit > 0, "%s: expected the unit of time s, min, h or d, found the heading '%.80s'", r->file,
             Heading(r, r->time));
  CheckInput(!HeadingIsNotSI(Heading(r, r->value)),
             "%s: expected values in metres and seconds, found the heading '%.80s'; convert them", r->file,
             Heading(r, r->value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadNumber(Reader *r, int column, const char *what, double *value)
{
  const char *cell = CsvCell(&r->row, column);
  CsvNumber   number;

  PetscFunctionBegin;
  CheckLine(*cell, r, "the %s is missing; fill the gap, or remove the row to bridge it", what);
  CheckLine(CsvParseNumber(cell, &number), r, "expected a number as the %s, found '%.40s'", what, cell);
  MarkUse *use = number.mark == ',' ? &r->comma : &r->point;
  if (number.mark && !use->seen) use->seen = r->number;
  if (number.mark && !number.thousands && !use->certain) use->certain = r->number;
  *value = number.value;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadTime(Reader *r, Table *table, double *time)
{
  char    text[96];
  Instant instant;

  PetscFunctionBegin;
  (void)snprintf(text, sizeof text, "%.40s%s%.40s", CsvCell(&r->row, r->time), r->clock < 0 ? "" : " ",
                 r->clock < 0 ? "" : CsvCell(&r->row, r->clock));
  if (table->rows == 0) table->kind = KindOf(text);
  if (table->kind == INSTANT_NUMBER) {
    PetscCall(ReadNumber(r, r->time, "time", time));
    *time *= r->unit;
    CheckLine(isfinite(*time), r, "expected a finite time, found '%s'", text);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  CheckLine(KindOf(text) != INSTANT_AMBIGUOUS, r,
            "the date '%s' can be read in more than one way; write it as 2024-05-31", text);
  CheckLine(ParseInstant(text, &instant) && instant.kind == table->kind, r,
            "expected a %s, as in the first row, found '%s'", table->kind == INSTANT_DATE ? "date" : "time of day",
            text);
  if (table->rows == 0) PetscCall(ArenaPrint(r->arena, &table->first_date, "%s", text));
  *time = instant.seconds;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadRow(Reader *r, Range range, Table *table)
{
  double *time = table->time + table->rows, *value = table->value + table->rows;

  PetscFunctionBegin;
  CheckLine(CsvSplit(r->line, r->delimiter, &r->row), r, "expected a line of at most %d bytes and %d columns",
            MAX_LINE - 2, MAX_COLUMNS);
  CheckLine(r->row.count <= PetscMax(r->columns, r->value + 1) || !IsDatum(r->row.cell[r->row.count - 1]), r,
            "expected %d columns, found %d%s", r->columns, r->row.count,
            r->delimiter == ',' ? "; separate them by semicolons if decimals take a comma" : "");
  PetscCall(ReadTime(r, table, time));
  PetscCall(ReadNumber(r, r->value, "value", value));
  CheckLine(table->rows == 0 || time[0] > time[-1], r, "expected a later time than in the row before, found '%.40s'",
            CsvCell(&r->row, r->time));
  CheckLine(*value != -999 && *value != -9999, r, "%.6g marks a gap; fill it, or remove the row to bridge it", *value);
  CheckLine(RangeHolds(range, *value), r, "expected %s, found %.6g", RangeDescribe(range), *value);
  table->rows++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Semicolons go with decimal commas, and all else with points. The other mark must show that it is decimal. */
static PetscErrorCode CheckMarks(Reader *r)
{
  const MarkUse *unusual = r->delimiter == ';' ? &r->point : &r->comma;

  PetscFunctionBegin;
  r->number = PetscMax(r->point.seen, r->comma.seen);
  CheckLine(!r->point.seen || !r->comma.seen, r,
            "numbers have points from line %d and commas from line %d; use one for decimals, and none for thousands",
            r->point.seen, r->comma.seen);
  CheckLine(!unusual->seen || unusual->certain, r,
            "the '%c' in this number may mark decimals or thousands; leave it out, or add a digit after it",
            r->delimiter == ';' ? '.' : ',');
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TableCreate(Arena *arena, size_t most_rows, Table *table)
{
  PetscFunctionBegin;
  PetscCall(ArenaAllocate(arena, 2 * most_rows * sizeof(double), &table->time));
  table->value = table->time + most_rows;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TableRead(Arena *arena, const char *file, const char *column, Range range, Table *table)
{
  Reader reader = {.arena = arena, .file = file};
  size_t lines  = 0;
  char  *text;

  PetscFunctionBegin;
  PetscCall(TextRead(arena, file, "series", MAX_TABLE_BYTES, &text));
  reader.line = text;
  PetscCall(FindData(&reader));
  PetscCall(ReadHeader(&reader, text));
  PetscCall(FindColumns(&reader, column));
  for (const char *line = reader.line; line; line = NextLine(line)) lines += !IsBlankOrComment(line);
  PetscCall(TableCreate(arena, lines, table));
  for (; reader.line; reader.line = NextLine(reader.line), reader.number++) {
    if (!IsBlankOrComment(reader.line)) PetscCall(ReadRow(&reader, range, table));
  }
  PetscCall(CheckMarks(&reader));
  PetscFunctionReturn(PETSC_SUCCESS);
}
