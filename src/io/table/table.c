/* Reads the rows of a table. */
#include "io/table/table.h"

#include "io/table/sheet.h"
#include "io/text/words.h"

static PetscErrorCode SplitRow(Sheet *s)
{
  PetscFunctionBegin;
  CheckLine(CsvSplit(s->line[s->at], s->delimiter, &s->row), s, "expected a line of at most %d bytes and %d columns",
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

static Marks SurveyMarks(const Sheet *s)
{
  Marks  marks = {0};
  CsvRow row;

  for (int at = s->at; at < s->lines; at++) {
    if (IsBlankOrComment(s->line[at]) || !CsvSplit(s->line[at], s->delimiter, &row)) continue;
    for (int k = s->kind != INSTANT_NUMBER; k < 2; k++) {
      CsvNumber cell;

      if (!CsvParseNumber(CsvCell(&row, k ? s->value : s->time), &cell) || !cell.mark) continue;
      int *first = (cell.thousands && !s->ungrouped ? marks.doubtful : marks.certain) + (cell.mark == ',');
      if (!*first) *first = at + 1;
      marks.grouped |= cell.grouped;
    }
  }
  return marks;
}

/* Semicolons go with decimal commas, and all else with points. The other mark must show that it is decimal. It is taken
   to separate thousands only beside a number such as 1,234.5, or within the quotes of a file with commas. */
static PetscErrorCode ChooseDecimalMark(Sheet *s)
{
  const TableRequest *request = s->request;
  const Marks         marks   = SurveyMarks(s);
  const bool          comma =
      request->decimal ? request->decimal == ',' : marks.certain[1] || (!marks.certain[0] && s->delimiter == ';');
  const int doubt = marks.doubtful[!comma];

  PetscFunctionBegin;
  s->decimal = comma ? ',' : '.';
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

static bool ReadNumber(const Sheet *s, int column, double *value)
{
  CsvNumber number;

  if (!CsvParseNumber(CsvCell(&s->row, column), &number)) return false;
  *value = number.thousands && number.mark != s->decimal ? round(1000 * number.value) : number.value;
  return true;
}

static bool MarksGap(double value)
{
  const double whole = trunc(value);

  return value == -777 || whole == -999 || whole == -9999 || whole == -99999 || value == -32768 || value == 99999 ||
         value == 999999 || fabs(value) > 1e30;
}

/* If the row has no usable value, `fault` says why. */
static bool ReadValue(const Sheet *s, double *value, char fault[], size_t size)
{
  const char *cell = CsvCell(&s->row, s->value), *unit = CsvCell(&s->row, s->unit_column);

  *fault = '\0';
  if (!*cell) (void)snprintf(fault, size, "the value is missing");
  else if (!ReadNumber(s, s->value, value)) (void)snprintf(fault, size, "expected a number, found '%.40s'", cell);
  else if (MarksGap(*value)) (void)snprintf(fault, size, "%.6g marks a gap", *value);
  else if (!RangeHolds(s->request->range, *value *= s->value_factor))
    (void)snprintf(fault, size, "expected %s, found %.40s", RangeDescribe(s->request->range), cell);
  else if (strcmp(unit, s->unit_name) != 0)
    (void)snprintf(fault, size, "the unit changes from '%.40s' to '%.40s'", s->unit_name, unit);
  return !*fault;
}

static PetscErrorCode ReadRow(Sheet *s, TableRow *row)
{
  char time[LONGEST_TIME], fault[160];

  PetscFunctionBegin;
  PetscCall(SplitRow(s));
  WriteTime(&s->times, &s->row, time);
  row->line = s->at + 1;
  PetscCall(ArenaPrint(s->arena, &row->time, "%s", time));
  if (!ReadValue(s, &row->value, fault, sizeof fault)) PetscCall(ArenaPrint(s->arena, &row->fault, "%s", fault));
  if (s->kind != INSTANT_NUMBER) PetscFunctionReturn(PETSC_SUCCESS);
  CheckLine(*time, s, "the %s is missing", s->argument);
  CheckLine(ReadNumber(s, s->time, &row->argument), s, "expected a number as the %s, found '%.40s'", s->argument, time);
  row->argument *= s->time_factor;
  CheckLine(isfinite(row->argument), s, "expected a finite %s, found '%s'", s->argument, time);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A header that names no time may as well be a note. */
static PetscErrorCode ListNotes(Sheet *s)
{
  const char *header = s->heads_argument(SheetHeading(s, s->time)) ? s->header : NULL;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(s->arena, (size_t)(s->at + 1) * sizeof *s->notes, &s->notes));
  for (int k = 0; k < s->at; k++)
    PetscCall(ArenaPrint(s->arena, &s->notes[k], "%.511s",
                         s->line[k] == header || s->line[k] == s->unit_row ? "" : s->line[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A column of zones counts as a heading of the times, in case those cannot take it. */
static PetscErrorCode DescribeTimes(const Sheet *s, TableRows *rows)
{
  const char *zone  = CsvCell(&s->row, SheetColumnHeaded(s, ZONE_HEADINGS));
  const char *words = s->kind ? "time zeit uhrzeit heure hora hour hhmm" : "date datum fecha year jahr jday doy";
  int         other = s->columns - 1;

  PetscFunctionBegin;
  *rows = (TableRows){
      .kind = s->kind, .notes = s->notes, .clock_leads = s->times.count > 1 && s->times.part[1].column < s->time};
  while (other >= 0 && (SheetColumnIsOfTime(s, other) ||
                        !WordIsAmong(SheetHeading(s, other), WordLength(SheetHeading(s, other)), words)))
    other--;
  PetscCall(ArenaPrint(s->arena, &rows->unread, "%s", CsvCell(&s->row, other)));
  PetscCall(ArenaPrint(s->arena, &rows->time_head, "%s%s", *zone ? "time zone " : "", zone));
  for (int k = 0; k < s->times.count; k++) {
    const int column = s->times.part[k].column;

    if (column < 0) continue;
    PetscCall(ArenaPrint(s->arena, &rows->time_head, "%s%s%s%s%s", rows->time_head, *rows->time_head ? ", " : "",
                         SheetHeading(s, column), s->unit[column] ? " " : "", s->unit[column] ? s->unit[column] : ""));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TableRead(Arena *arena, const TableRequest *request, TableRows *rows)
{
  Sheet sheet, *s = &sheet;

  PetscFunctionBegin;
  PetscCall(UnitsLoad());
  PetscCall(SheetOpen(arena, request, s));
  SheetFindTimes(s);
  PetscCall(SheetFindValues(s));
  PetscCall(ListNotes(s));
  PetscCall(DescribeTimes(s, rows));
  if (s->kind == INSTANT_NUMBER) PetscCall(SheetFindUnit(s, true, rows, &s->time_factor));
  PetscCall(SheetFindUnit(s, false, rows, &s->value_factor));
  PetscCall(ArenaPrint(arena, &s->unit_name, "%s", CsvCell(&s->row, s->unit_column)));
  PetscCall(ChooseDecimalMark(s));
  PetscCall(ArenaAllocate(arena, (size_t)(s->lines - s->at) * sizeof *rows->row, &rows->row));
  for (; s->at < s->lines; s->at++) {
    if (!IsBlankOrComment(s->line[s->at])) PetscCall(ReadRow(s, &rows->row[rows->count++]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
