/* Finds the columns of the time and the value, from the header and a row of data. */
#include <strings.h>

#include "io/table/heading.h"
#include "io/table/sheet.h"
#include "io/text/words.h"

enum { SAMPLED_ROWS = 2000 };

static int ColumnHeaded(const Sheet *s, const char *words)
{
  for (int k = 0; k < s->columns; k++) {
    if (WordIsAmong(SheetHeading(s, k), strlen(SheetHeading(s, k)), words)) return k;
  }
  return -1;
}

/* A year, a month and a day in columns of their own, with an hour and a minute if they like */
static bool FindDateParts(Sheet *s)
{
  static const char *const words[DATE_PARTS] = {"year yyyy yy yr jahr jjjj", "month mm mo mon monat", "day dd tag tt",
                                                "hour hh hr stunde", "minute min mi mn"};

  for (int p = 0; p < DATE_PARTS; p++) s->part[p] = ColumnHeaded(s, words[p]);
  if (s->part[4] < 0 && s->part[3] >= 0 && !strcasecmp(SheetHeading(s, s->part[3] + 1), "mm"))
    s->part[4] = s->part[3] + 1;
  if (s->part[0] >= 0 && s->part[1] >= 0 && s->part[2] >= 0 && KindOf(s->row.cell[s->time]) == INSTANT_NUMBER)
    return true;
  for (int p = 0; p < DATE_PARTS; p++) s->part[p] = -1;
  return false;
}

/* The first column that holds a date or is headed as a time, or else the first of all */
static void FindTimeColumns(Sheet *s)
{
  Instant instant;
  Unit    unit;
  char    zoned[32];

  s->time = s->request->argument && HeadingIsOfDischarge(SheetHeading(s, 0));
  for (int k = s->row.count - 1; k >= 0; k--) {
    const char *cell = s->row.cell[k];

    if ((!s->request->argument && KindOf(cell) != INSTANT_NUMBER) ||
        (HeadingIsOfArgument(s, SheetHeading(s, k)) && IsDatum(cell)))
      s->time = k;
  }
  if (FindDateParts(s)) s->time = s->part[0];
  s->stamped = ParseStamp(CsvCell(&s->row, s->time), &instant) && s->request->time_unit.factor == 0 &&
               HeadingUnit(SheetHeading(s, s->time), DIMENSION_TIME, &unit) != NAMES_UNIT;

  const char *next  = CsvCell(&s->row, s->time + 1);
  const bool  grdc  = !strcmp(SheetHeading(s, 0), "YYYY-MM-DD") && !strcmp(SheetHeading(s, 1), "hh:mm");
  const bool  dated = s->stamped || KindOf(CsvCell(&s->row, s->time)) >= INSTANT_DATE;
  s->clock          = dated && (KindOf(next) == INSTANT_CLOCK || !strcmp(next, "--:--")) ? s->time + 1 : -1;
  s->ungrouped |= grdc || ColumnHeaded(s, "Parametereinheit") >= 0;
  if (s->header && s->clock >= 0 && s->delimiter == ' ' && s->columns == s->row.count - 1) {
    const size_t moved = (size_t)(s->columns++ - s->time) * sizeof *s->heading;

    memmove(s->heading + s->clock, s->heading + s->time, moved);
    memmove(s->unit + s->clock, s->unit + s->time, moved);
  }
  s->zone = ColumnHeaded(s, "tz_cd tz timezone time_zone zeitzone");
  (void)snprintf(zoned, sizeof zoned, "2000-01-01 00:00 %.12s", CsvCell(&s->row, s->zone));
  if (!dated || !ParseInstant(zoned, &instant) || !instant.zoned) s->zone = -1;
}

static bool IsOfTime(const Sheet *s, int column)
{
  bool found = column == s->time || column == s->clock || column == s->zone;

  for (int p = 0; p < DATE_PARTS; p++) found |= column == s->part[p];
  return found;
}

/* A heading matches with or without its unit. */
static bool IsNamed(const Sheet *s, int column, const char *name)
{
  const char  *heading = SheetHeading(s, column), *unit = s->unit[column];
  const size_t length = strlen(name), own = strlen(heading);
  CsvNumber    number;

  if (!strncasecmp(heading, name, length) &&
      (!heading[length] || strchr("([", heading[length + (heading[length] == ' ')])))
    return true;
  if (unit && !strncasecmp(heading, name, own) && name[own] == ' ' && !strcasecmp(name + own + 1, unit)) return true;
  return CsvParseNumber(name, &number) && number.value == column + 1;
}

/* Those with a number in the first row or in a tenth of all; the row numbers that some programs write have no heading.
 */
static void MarkNumericColumns(const Sheet *s, bool numeric[])
{
  int    lines = 0, rows = 0, numbers[MAX_COLUMNS] = {0};
  CsvRow row;

  for (const char *line = s->line; line; line = NextLine(line)) lines++;
  int skip = 0;
  for (const char *line = s->line; line; line = NextLine(line)) {
    if (skip-- > 0 || IsBlankOrComment(line) || !CsvSplit(line, s->delimiter, &row)) continue;
    for (int k = 0; k < row.count; k++) numbers[k] += CsvParseNumber(row.cell[k], &(CsvNumber){0});
    rows++;
    skip = lines / SAMPLED_ROWS;
  }
  for (int k = 0; k < PetscMax(s->columns, s->row.count); k++) {
    const bool unheaded = s->header && k < s->time && !*SheetHeading(s, k);

    numeric[k] = !unheaded && (CsvParseNumber(CsvCell(&s->row, k), &(CsvNumber){0}) || 10 * numbers[k] > rows);
  }
}

static bool IsOfAnotherQuantity(const Sheet *s, int column)
{
  Unit unit;

  return HeadingIsOfLabel(SheetHeading(s, column)) ||
         (SheetColumnUnit(s, column, &unit) && !UnitFits(&unit, s->request->dimension));
}

/* Without a name, the one column of numbers that may be of the wanted quantity */
static PetscErrorCode FindValueColumn(Sheet *s)
{
  const char *name                = s->request->column;
  bool        chosen[MAX_COLUMNS] = {false};
  int         found = 0, fitting = 0;

  PetscFunctionBegin;
  if (!name) MarkNumericColumns(s, chosen);
  for (int k = 0; k < PetscMax(s->columns, s->row.count); k++) {
    if (IsOfTime(s, k) || !(name ? IsNamed(s, k, name) : chosen[k])) continue;
    const bool fits = !IsOfAnotherQuantity(s, k);

    if (fits || !fitting) s->value = k;
    found++;
    fitting += fits;
  }
  CheckInput(!name || found == 1, "%s: expected one column of values in %s that is named or numbered '%.80s', found %d",
             s->request->place, s->request->file, name, found);
  CheckLine(found > 0, s, "expected a %s and a value, found no value", SheetArgument(s));
  CheckLine(found == 1 || fitting == 1, s, "expected a %s and one value, found %d values; %s", SheetArgument(s), found,
            s->delimiter == ',' && !s->header
                ? "separate the columns by semicolons if decimals take a comma, or else choose one with 'column'"
                : "choose one with 'column: NAME'");
  if (found > 1)
    PetscCall(NotesAdd(s->request->notes, NOTE, "%s: the values are those of the column '%.80s' in %s",
                       s->request->place, SheetHeading(s, s->value), s->request->file));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SheetFindColumns(Sheet *sheet)
{
  PetscFunctionBegin;
  FindTimeColumns(sheet);
  if (sheet->header && sheet->delimiter == ' ' && sheet->columns > sheet->row.count && !sheet->request->column) {
    sheet->header  = NULL; /* a title, which may yet name the units */
    sheet->columns = 0;
    FindTimeColumns(sheet);
  }
  if (!sheet->header || sheet->delimiter == ' ')
    sheet->columns = PetscMin(sheet->header ? sheet->columns : MAX_COLUMNS, sheet->row.count);
  CheckLine(sheet->delimiter != ',' || sheet->row.count <= sheet->columns ||
                !HeadingIsOfArgument(sheet, SheetHeading(sheet, 0)) || !IsDatum(sheet->row.cell[sheet->row.count - 1]),
            sheet, "expected %d columns, found %d; separate them by semicolons if decimals take a comma",
            sheet->columns, sheet->row.count);
  sheet->unit_column = ColumnHeaded(sheet, "unit units uom einheit Parametereinheit unité unit_of_measure");
  PetscCall(FindValueColumn(sheet));
  PetscFunctionReturn(PETSC_SUCCESS);
}
