/* Finds the unit of a column. The nearer to its values that a unit is named, the more it counts. */
#include "io/table/heading.h"
#include "io/table/sheet.h"

typedef struct {
  Naming naming;
  Unit   unit;
  int    line; /* of a note, or 0 */
} Finding;

static void Prefer(Finding *best, Finding next)
{
  if (best->naming < NAMES_UNKNOWN && next.naming > best->naming) *best = next;
}

static Finding OfColumn(const Sheet *s, int column, Dimension wanted)
{
  Finding heading = {0}, row = {0};

  heading.naming = HeadingUnit(SheetHeading(s, column), wanted, &heading.unit);
  if (s->unit[column]) row.naming = LabelUnit(s->unit[column], wanted, &row.unit);
  return row.naming >= heading.naming ? row : heading;
}

bool SheetColumnUnit(const Sheet *sheet, int column, Unit *unit)
{
  const Finding found = OfColumn(sheet, column, sheet->request->dimension);

  *unit = found.unit;
  return found.naming == NAMES_UNIT;
}

static const char *UnitKey(const Sheet *s, Dimension wanted)
{
  return wanted == s->request->dimension ? "unit" : s->request->argument ? "level_unit" : "time_unit";
}

/* A unit that fits goes before one that does not, which may be that of another column. */
static PetscErrorCode ReadNotes(const Sheet *s, Dimension wanted, Finding *best)
{
  const bool true_header = HeadingIsOfArgument(s, SheetHeading(s, s->time));
  Finding    found[3] = {{0}}, rival[2] = {{0}}; /* labelled, mentioned, and labelled as something else */
  int        number = 1;

  PetscFunctionBegin;
  for (const char *line = s->text; line < s->line; line = NextLine(line), number++) {
    Finding next = {.line = number};
    char    text[512];

    if (line == s->unit_row || (line == s->header && true_header)) continue;
    (void)snprintf(text, sizeof text, "%.*s", (int)strcspn(line, "\n"), line);
    next.naming = NoteLabelledUnit(text, wanted, &next.unit);
    int kind    = next.naming == NAMES_UNIT && UnitFits(&next.unit, wanted) ? 0 : 2;
    if (next.naming == NAMES_NOTHING) {
      next.naming = NoteMentionedUnit(text, wanted, &next.unit);
      kind        = next.naming == NAMES_UNIT ? 1 : 2;
    }
    Prefer(&found[kind], next);
    if (kind < 2 && next.unit.factor != found[kind].unit.factor) rival[kind] = next;
  }
  const int kind = found[0].naming ? 0 : found[1].naming && found[2].naming != NAMES_UNKNOWN ? 1 : 2;
  CheckInput(kind == 2 || !rival[kind].naming,
             "%s:%d: this names the unit '%s', and line %d names '%s'; choose with '%s'", s->request->file,
             rival[kind].line, rival[kind].unit.name, found[kind].line, found[kind].unit.name, UnitKey(s, wanted));
  Prefer(best, found[kind]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Overrule(const TableRequest *request, const Unit *given, const Finding *found)
{
  PetscFunctionBegin;
  if (found->naming == NAMES_UNIT && fabs(found->unit.factor / given->factor - 1) > 1e-5)
    PetscCall(NotesAdd(request->notes, WARNING, "%s: %s names the unit '%s', but is read in '%s' as the case says",
                       request->place, request->file, found->unit.name, given->name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SheetFindUnit(Sheet *sheet, bool of_time, double *factor)
{
  const TableRequest *request = sheet->request;
  const Dimension     wanted  = !of_time ? request->dimension : request->argument ? DIMENSION_LENGTH : DIMENSION_TIME;
  const Unit         *given   = of_time ? &request->time_unit : &request->unit;
  const char *key = UnitKey(sheet, wanted), *what = !of_time ? "values" : request->argument ? "levels" : "times";
  Finding     found = OfColumn(sheet, of_time ? sheet->time : sheet->value, wanted), cell = {0};
  char        where[16] = "";

  PetscFunctionBegin;
  if (!of_time && sheet->unit_column >= 0)
    cell.naming = LabelUnit(CsvCell(&sheet->row, sheet->unit_column), wanted, &cell.unit);
  Prefer(&found, cell);
  if (given->factor > 0) {
    PetscCall(Overrule(request, given, &found));
    found = (Finding){.naming = NAMES_UNIT, .unit = *given};
  }
  if (found.naming < NAMES_UNKNOWN) PetscCall(ReadNotes(sheet, wanted, &found));
  if (found.line) (void)snprintf(where, sizeof where, ":%d", found.line);
  CheckInput(found.naming != NAMES_UNKNOWN, "%s%s: expected %s, found '%s'; if you know its size, say so with '%s'",
             request->file, where, DimensionDescribe(wanted), found.unit.name, key);
  CheckInput(found.naming != NAMES_UNIT || UnitFits(&found.unit, wanted),
             "%s%s: expected %s, found '%s', so these %s are of another quantity", request->file, where,
             DimensionDescribe(wanted), found.unit.name, what);
  *factor = found.naming == NAMES_UNIT ? UnitFactor(&found.unit, wanted) : 1;
  if (found.naming == NAMES_PERHAPS)
    PetscCall(NotesAdd(request->notes, WARNING, "%s: '%s' in %s%s is not taken for a unit; the %s are read as %s",
                       request->place, found.unit.name, request->file, where, what, DimensionUnit(wanted)));
  else if (*factor != 1)
    PetscCall(NotesAdd(request->notes, NOTE, "%s: the %s of %s%s are in %s, and are converted to %s", request->place,
                       what, request->file, where, found.unit.name, DimensionUnit(wanted)));
  else if (found.naming == NAMES_NOTHING && !of_time)
    PetscCall(NotesAdd(request->notes, NOTE, "%s: %s names no unit, so its values are taken as %s", request->place,
                       request->file, DimensionUnit(wanted)));
  PetscFunctionReturn(PETSC_SUCCESS);
}
