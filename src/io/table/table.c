/* Reads the rows of a series. */
#include "io/table/table.h"

#include "io/table/sheet.h"

typedef struct {
  Sheet       sheet;
  InstantKind kind;
  char        decimal;
  double      time_unit, unit;
  double      latest; /* time of any row so far */
  const char *unit_name;
} Reader;

static PetscErrorCode SplitRow(Sheet *s)
{
  PetscFunctionBegin;
  CheckLine(CsvSplit(s->line, s->delimiter, &s->row), s, "expected a line of at most %d bytes and %d columns",
            MAX_LINE - 2, MAX_COLUMNS);
  CheckLine(s->row.count <= PetscMax(s->columns, s->value + 1) || !IsDatum(s->row.cell[s->row.count - 1]), s,
            "expected %d columns, found %d%s", s->columns, s->row.count,
            s->delimiter == ',' ? "; separate them by semicolons if decimals take a comma" : "");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first lines with a point [0] and a comma [1] that must be decimal, and with one that may separate thousands */
typedef struct {
  int  certain[2], doubtful[2];
  bool grouped;
} Marks;

static Marks SurveyMarks(const Reader *r)
{
  const Sheet *s      = &r->sheet;
  Marks        marks  = {0};
  int          number = s->number;
  CsvRow       row;

  for (const char *line = s->line; line; line = NextLine(line), number++) {
    if (IsBlankOrComment(line) || !CsvSplit(line, s->delimiter, &row)) continue;
    for (int k = r->kind != INSTANT_NUMBER; k < 2; k++) {
      CsvNumber cell;

      if (!CsvParseNumber(CsvCell(&row, k ? s->value : s->time), &cell) || !cell.mark) continue;
      int *first = (cell.thousands && !s->ungrouped ? marks.doubtful : marks.certain) + (cell.mark == ',');
      if (!*first) *first = number;
      marks.grouped |= cell.grouped;
    }
  }
  return marks;
}

/* Semicolons go with decimal commas, and all else with points. The other mark must show that it is decimal. It is taken
   to separate thousands only beside a number such as 1,234.5, or within the quotes of a file with commas. */
static PetscErrorCode ChooseDecimalMark(Reader *r)
{
  const Sheet        *s       = &r->sheet;
  const TableRequest *request = s->request;
  const Marks         marks   = SurveyMarks(r);
  const bool          comma =
      request->decimal ? request->decimal == ',' : marks.certain[1] || (!marks.certain[0] && s->delimiter == ';');
  const int doubt = marks.doubtful[!comma];

  PetscFunctionBegin;
  r->decimal = comma ? ',' : '.';
  CheckInput(!marks.certain[0] || !marks.certain[1],
             "%s:%d: numbers have decimal points from line %d and decimal commas from line %d; use one of them",
             request->file, PetscMax(marks.certain[0], marks.certain[1]), marks.certain[0], marks.certain[1]);
  CheckInput(!marks.certain[!comma], "%s:%d: this number has another decimal mark than the case says", request->file,
             marks.certain[!comma]);
  if (!doubt || request->decimal || marks.grouped) PetscFunctionReturn(PETSC_SUCCESS);
  CheckInput(!comma && s->delimiter == ',',
             "%s:%d: the '%c' in this number may mark decimals or thousands; say which mark the decimals take, with "
             "'decimal: point' or 'decimal: comma'",
             request->file, doubt, comma ? '.' : ',');
  PetscCall(NotesAdd(request->notes, marks.certain[0] ? NOTE : WARNING,
                     "%s: the commas within the numbers of %s, as in line %d, are taken to separate thousands%s",
                     request->place, request->file, doubt,
                     marks.certain[0] ? "" : "; if they mark decimals, add 'decimal: comma'"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool ReadNumber(const Reader *r, int column, double *value)
{
  CsvNumber number;

  if (!CsvParseNumber(CsvCell(&r->sheet.row, column), &number)) return false;
  *value = number.thousands && number.mark != r->decimal ? round(1000 * number.value) : number.value;
  return true;
}

/* Puts the columns of the time together. */
static void WriteTime(const Sheet *s, char text[], size_t size)
{
  const CsvRow *row  = &s->row;
  const char   *date = CsvCell(row, s->time), *clock = CsvCell(row, s->clock), *zone = CsvCell(row, s->zone);

  if (s->part[0] >= 0) {
    const char *hour = CsvCell(row, s->part[3]), *minute = CsvCell(row, s->part[4]);

    (void)snprintf(text, size, "%.8s-%.8s-%.8s %.8s:%.*s%.8s", date, CsvCell(row, s->part[1]), CsvCell(row, s->part[2]),
                   *hour ? hour : "0", 2 - (int)strnlen(minute, 2), "00", minute);
    return;
  }
  if (!strcmp(clock, "--:--")) clock = "";
  (void)snprintf(text, size, "%.40s%s%.40s%s%.8s", date, *clock ? " " : "", clock, *zone ? " " : "", zone);
}

static PetscErrorCode ReadTime(Reader *r, Table *table, double *time)
{
  const Sheet *s = &r->sheet;
  char         text[96];
  Instant      instant;

  PetscFunctionBegin;
  WriteTime(s, text, sizeof text);
  if (r->kind == INSTANT_NUMBER) {
    CheckLine(*text, s, "the %s is missing", SheetArgument(s));
    CheckLine(ReadNumber(r, s->time, time), s, "expected a number as the %s, found '%.40s'", SheetArgument(s), text);
    *time *= r->time_unit;
    CheckLine(isfinite(*time), s, "expected a finite %s, found '%s'", SheetArgument(s), text);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  CheckLine(KindOf(text) != INSTANT_AMBIGUOUS, s,
            "the date '%s' can be read in more than one way; write it as 2024-05-31", text);
  CheckLine((ParseInstant(text, &instant) || ParseStamp(text, &instant)) && instant.kind == r->kind, s,
            "expected a %s, as in the first row, found '%s'", r->kind == INSTANT_CLOCK ? "time of day" : "date", text);
  if (!table->first_date) {
    PetscCall(ArenaPrint(s->arena, &table->first_date, "%s", text));
    table->first = instant;
  }
  *time = instant.seconds;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool MarksGap(double value)
{
  const double whole = trunc(value);

  return value == -777 || whole == -999 || whole == -9999 || whole == -99999 || value == -32768 || value == 99999 ||
         value == 999999 || fabs(value) > 1e30;
}

/* Whether the row has a usable value. If not, says why. */
static bool ReadValue(const Reader *r, double *value, char fault[], size_t size)
{
  const Sheet *s    = &r->sheet;
  const char  *cell = CsvCell(&s->row, s->value), *unit = CsvCell(&s->row, s->unit_column);

  *fault = '\0';
  if (!*cell) (void)snprintf(fault, size, "the value is missing");
  else if (!ReadNumber(r, s->value, value)) (void)snprintf(fault, size, "expected a number, found '%.40s'", cell);
  else if (MarksGap(*value)) (void)snprintf(fault, size, "%.6g marks a gap", *value);
  else if (!RangeHolds(s->request->range, *value *= r->unit))
    (void)snprintf(fault, size, "expected %s, found %.40s", RangeDescribe(s->request->range), cell);
  else if (strcmp(unit, r->unit_name) != 0)
    (void)snprintf(fault, size, "the unit changes from '%.40s' to '%.40s'", r->unit_name, unit);
  return !*fault;
}

static PetscErrorCode ReadRow(Reader *r, Table *table)
{
  Sheet *s    = &r->sheet;
  double time = 0;
  char   fault[160];

  PetscFunctionBegin;
  PetscCall(SplitRow(s));
  PetscCall(ReadTime(r, table, &time));
  CheckLine(time > r->latest, s, "expected a %s %s than in the row before, found '%.40s'",
            s->request->argument ? "higher" : "later", SheetArgument(s), CsvCell(&s->row, s->time));
  r->latest = time;

  const bool in_gap = table->last_gap && isinf(table->last_gap->to);
  if (ReadValue(r, &table->value[table->rows], fault, sizeof fault)) {
    if (in_gap) table->last_gap->to = time;
    table->time[table->rows++] = time;
  } else if (!in_gap) {
    Gap *gap;

    PetscCall(ArenaAllocate(s->arena, sizeof *gap, &gap));
    *gap = (Gap){table->rows ? table->time[table->rows - 1] : -INFINITY, INFINITY, NULL, table->last_gap};
    PetscCall(ArenaPrint(s->arena, &gap->message, "%s:%d: %s", s->request->file, s->number, fault));
    table->last_gap = gap;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TableCreate(Arena *arena, size_t most_rows, Table *table)
{
  PetscFunctionBegin;
  PetscCall(ArenaAllocate(arena, 2 * most_rows * sizeof(double), &table->time));
  table->value = table->time + most_rows;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TableRead(Arena *arena, const TableRequest *request, Table *table)
{
  Reader reader = {.latest = -INFINITY};
  Sheet *s      = &reader.sheet;
  size_t lines  = 0;
  char   first[96];

  PetscFunctionBegin;
  PetscCall(SheetOpen(arena, request, s));
  WriteTime(s, first, sizeof first);
  reader.kind = s->stamped || s->part[0] >= 0 || s->zone >= 0 ? INSTANT_DATE : KindOf(first);
  if (request->argument) reader.kind = INSTANT_NUMBER;
  if (reader.kind == INSTANT_NUMBER) PetscCall(SheetFindUnit(s, true, &reader.time_unit));
  if (s->stamped)
    PetscCall(NotesAdd(request->notes, NOTE, "%s: times such as %s in %s are read as dates", request->place, first,
                       request->file));
  PetscCall(SheetFindUnit(s, false, &reader.unit));
  PetscCall(ArenaPrint(arena, &reader.unit_name, "%s", CsvCell(&s->row, s->unit_column)));
  PetscCall(ChooseDecimalMark(&reader));
  for (const char *line = s->line; line; line = NextLine(line)) lines += !IsBlankOrComment(line);
  PetscCall(TableCreate(arena, lines, table));
  for (; s->line; s->line = NextLine(s->line), s->number++) {
    if (!IsBlankOrComment(s->line)) PetscCall(ReadRow(&reader, table));
  }
  CheckInput(table->rows > 0, "%s", table->last_gap ? table->last_gap->message : request->file);
  PetscFunctionReturn(PETSC_SUCCESS);
}
