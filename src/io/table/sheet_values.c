/* Finds the column of the values, from the header and a row of data. */
#include <strings.h>

#include "io/table/heading.h"
#include "io/table/sheet.h"
#include "io/text/words.h"

enum { SAMPLED_ROWS = 2000 };

/* A column is numeric if it has a number in the first row or in a tenth of all. The row numbers that some programs
   write have no heading. */
static void MarkNumericColumns(const Sheet *s, bool numeric[])
{
  int    rows = 0, numbers[MAX_COLUMNS] = {0};
  CsvRow row;

  for (int at = s->at; at < s->lines; at++) {
    if (IsBlankOrComment(s->line[at]) || !CsvSplit(s->line[at], s->delimiter, &row)) continue;
    for (int k = 0; k < row.count; k++) numbers[k] += IsNumber(row.cell[k]);
    rows++;
    at += (s->lines - s->at) / SAMPLED_ROWS;
  }
  for (int k = 0; k < PetscMax(s->columns, s->row.count); k++) {
    const bool unheaded = s->header && k < s->time && !*SheetHeading(s, k);

    numeric[k] = !unheaded && (IsNumber(CsvCell(&s->row, k)) || 10 * numbers[k] > rows);
  }
}

typedef enum { FIT_NONE, FIT_OTHER_UNIT, FIT_OTHER_NAME, FIT_POSSIBLE, FIT_NAMED, FIT_INTENSITY } Fit;

/* A column is named for the quantity by that word alone, as in "Q" or "Water level", and not as in "Q error". */
static Fit FitOf(const Sheet *s, int column)
{
  static Pattern  alone   = {.source = "^((water|gau?ge)[ _])?[^ _0-9([]+ *([([,]|$)"};
  const Dimension wanted  = s->request->dimension;
  const char     *heading = SheetHeading(s, column), *own = WordOfQuantity(heading, wanted);
  Unit            unit;
  const bool      sized = SheetColumnUnit(s, column, wanted, &unit), rain = sized && wanted == DIMENSION_INTENSITY;

  if (HeadingIsOfLabel(heading)) return FIT_OTHER_UNIT;
  if (rain && unit.dimension == DIMENSION_LENGTH && unit.factor < FOOT) return own ? FIT_NAMED : FIT_POSSIBLE;
  if (sized && !UnitFits(&unit, wanted)) return FIT_OTHER_UNIT;
  if (rain) return own || unit.factor < 1e-3 ? FIT_INTENSITY : FIT_OTHER_NAME;
  if (own && FindPattern(heading, &alone, 0)) return FIT_NAMED;
  return !own && !sized && WordOfAnyQuantity(heading) ? FIT_OTHER_NAME : FIT_POSSIBLE;
}

/* The heading itself goes before one that has a unit too, and that before a number. */
static int Match(const Sheet *s, int column, const char *name)
{
  const char  *heading = SheetHeading(s, column);
  const size_t own     = strlen(heading);
  CsvNumber    number;

  if (!strcasecmp(heading, name)) return strcmp(heading, name) ? 3 : 4;
  if (HeadingIs(heading, name)) return 2;
  if (s->unit[column] && !strncasecmp(heading, name, own) && name[own] == ' ' &&
      !strcasecmp(name + own + 1, s->unit[column]))
    return 2;
  return CsvParseNumber(name, &number) && number.value == column + 1;
}

/* Without a name, the column of numbers that fits best */
static PetscErrorCode FindValueColumn(Sheet *s)
{
  const char *name = s->request->column, *shown = s->header ? s->header : s->line[s->at];
  bool        numeric[MAX_COLUMNS] = {false};
  int         found = 0, best = 0, equals = 0;

  PetscFunctionBegin;
  if (!name) MarkNumericColumns(s, numeric);
  for (int k = 0; k < PetscMax(s->columns, s->row.count); k++) {
    const int rank = SheetColumnIsOfTime(s, k) ? 0 : name ? Match(s, k, name) : numeric[k] ? (int)FitOf(s, k) : 0;

    found += rank > 0;
    if (rank == 0 || rank < best) continue;
    equals   = rank > best ? 1 : equals + 1;
    best     = rank;
    s->value = k;
  }
  CheckInput(!name || equals == 1,
             "%s: expected one column of values in %s that is named or numbered '%.80s', found %d in '%.200s'",
             s->request->place, s->request->file, name, equals, shown);
  CheckLine(found > 0, s, "expected a %s and a value, found no value", s->argument);
  CheckLine(equals == 1, s, "expected a %s and one value, found %d values in '%.200s'; %s", s->argument, found, shown,
            s->delimiter == ',' && !s->header
                ? "separate the columns by semicolons if decimals take a comma, or else choose one with 'column'"
                : "choose one with 'column: NAME'");
  if (found > 1 && !name)
    PetscCall(NotesAdd(s->request->notes, NOTE, "%s: the values are those of the column '%.80s' in %s",
                       s->request->place, SheetHeading(s, s->value), s->request->file));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SheetFindValues(Sheet *sheet)
{
  PetscFunctionBegin;
  CheckLine(sheet->delimiter != ',' || sheet->row.count <= sheet->columns ||
                !sheet->heads_argument(SheetHeading(sheet, 0)) || !IsDatum(sheet->row.cell[sheet->row.count - 1]),
            sheet, "expected %d columns, found %d; separate them by semicolons if decimals take a comma",
            sheet->columns, sheet->row.count);
  sheet->ungrouped |= SheetColumnHeaded(sheet, "Parametereinheit") >= 0 ||
                      (!strcmp(SheetHeading(sheet, 0), "YYYY-MM-DD") && !strcmp(SheetHeading(sheet, 1), "hh:mm"));
  sheet->unit_column = SheetColumnHeaded(sheet, "unit units uom einheit Parametereinheit unité unit_of_measure");
  PetscCall(FindValueColumn(sheet));
  PetscFunctionReturn(PETSC_SUCCESS);
}
