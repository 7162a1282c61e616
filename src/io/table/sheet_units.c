/* Finds the unit of a column. The nearer to its values that a unit is named, the more it counts. */
#include "io/table/heading.h"
#include "io/table/sheet.h"
#include "io/text/words.h"

typedef struct {
  Naming naming;
  Unit   unit;
  int    line;      /* of a note, or 0 */
  bool   mentioned; /* there, without a label */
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

bool SheetColumnUnit(const Sheet *sheet, int column, Dimension wanted, Unit *unit)
{
  const Finding found = OfColumn(sheet, column, wanted);

  *unit = found.unit;
  return found.naming == NAMES_UNIT;
}

/* A unit that fits goes before one that does not, which may be that of another column. */
static PetscErrorCode ReadNotes(const Sheet *s, Dimension wanted, const char *key, Finding *best)
{
  Finding found[3] = {{0}}, rival[2] = {{0}}; /* labelled, mentioned, and something else */

  PetscFunctionBegin;
  for (int k = 0; s->notes[k]; k++) {
    Finding next = {.line = k + 1};

    next.naming    = NoteLabelledUnit(s->notes[k], wanted, &next.unit);
    next.mentioned = next.naming == NAMES_NOTHING;
    if (next.mentioned) next.naming = NoteMentionedUnit(s->notes[k], wanted, &next.unit);
    const int kind = next.naming == NAMES_UNIT && UnitFits(&next.unit, wanted) ? next.mentioned : 2;
    Prefer(&found[kind], next);
    if (kind < 2 && next.unit.factor != found[kind].unit.factor) rival[kind] = next;
  }
  const int kind = found[0].naming ? 0 : found[1].naming && found[2].naming != NAMES_UNKNOWN ? 1 : 2;
  CheckInput(kind == 2 || !rival[kind].naming,
             "%s:%d: this names the unit '%s', and line %d names '%s'; choose with a line such as '%s: %s'",
             s->request->file, rival[kind].line, rival[kind].unit.name, found[kind].line, found[kind].unit.name, key,
             found[kind].unit.name);
  Prefer(best, found[kind]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A factor may mean that the values were multiplied by it, or that they are to be. */
static PetscErrorCode CheckFactor(const Sheet *s, const char *text, const char *key, const char *unit, bool refuse)
{
  const double factor = NamedFactor(text);
  const char  *message;

  PetscFunctionBegin;
  if (factor == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ArenaPrint(s->arena, &message,
                       "%s: '%s' in %s names a factor; add '%s: %.6g %s', '%s: %.6g %s' or '%s: %s'", s->request->place,
                       text, s->request->file, key, fmin(factor, 1 / factor), unit, key, fmax(factor, 1 / factor), unit,
                       key, unit));
  CheckInput(!refuse, "%s", message);
  PetscCall(NotesAdd(s->request->notes, WARNING, "%s, in which the values are read now", message));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Any note may name a factor. Where nothing names a unit, the heading or else a note may name another quantity. */
static PetscErrorCode WarnOfNotes(const Sheet *s, const Finding *found, const char *unit)
{
  const char *heading = SheetHeading(s, s->value), *other = WordOfAnyQuantity(heading) ? heading : NULL;
  bool        own = found->naming == NAMES_UNIT || WordOfQuantity(heading, s->request->dimension);

  PetscFunctionBegin;
  for (int k = 0; s->notes[k]; k++) {
    const char *quantity = WordOfAnyQuantity(s->notes[k]);

    if (k + 1 != found->line) PetscCall(CheckFactor(s, s->notes[k], "unit", unit, false));
    own |= other != heading && WordOfQuantity(s->notes[k], s->request->dimension);
    if (!other && quantity && WordLength(quantity) > 1) other = s->notes[k];
  }
  if (other && !own)
    PetscCall(NotesAdd(
        s->request->notes, WARNING,
        "%s: '%s' in %s names another quantity; choose other values with 'column', or confirm these with 'unit: %s'",
        s->request->place, other, s->request->file, unit));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `head` gets all that stands above the column, and the note that names its unit. */
static PetscErrorCode Find(const Sheet *s, int column, Dimension wanted, const char *key, Finding *found,
                           const char **head)
{
  const Unit *given = column == s->value ? &s->request->unit : &s->request->time_unit;
  const char *own   = column == s->value ? CsvCell(&s->row, s->unit_column) : "",
             *row   = s->unit[column] ? s->unit[column] : own;
  Finding cell      = {0};

  PetscFunctionBegin;
  *found      = OfColumn(s, column, wanted);
  cell.naming = LabelUnit(own, wanted, &cell.unit);
  Prefer(found, cell);
  PetscCall(ArenaPrint(s->arena, head, *row ? "%.200s (%.80s)" : "%.200s%s", SheetHeading(s, column), row));
  if (given->factor > 0 && found->naming == NAMES_UNIT && fabs(found->unit.factor / given->factor - 1) > 1e-5 &&
      NamedFactor(*head) == 0)
    PetscCall(NotesAdd(s->request->notes, WARNING, "%s: %s names the unit '%s', but is read in '%s' as the case says",
                       s->request->place, s->request->file, found->unit.name, given->name));
  if (given->factor > 0) *found = (Finding){.naming = NAMES_UNIT, .unit = *given};
  if (found->naming < NAMES_UNKNOWN) PetscCall(ReadNotes(s, wanted, key, found));
  if (found->line)
    PetscCall(ArenaPrint(s->arena, head, "%s%s%s", *head, **head ? ", " : "", s->notes[found->line - 1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SheetFindUnit(const Sheet *sheet, bool of_time, TableRows *rows, double *factor)
{
  const TableRequest *request = sheet->request;
  const Dimension     wanted  = !of_time ? request->dimension : request->argument ? DIMENSION_LENGTH : DIMENSION_TIME;
  const char         *key     = !of_time            ? "unit"
                                : request->argument ? "level_unit"
                                                    : "time_unit",
             *what            = !of_time            ? "values"
                                : request->argument ? "levels"
                                                    : "times";
  const bool  given           = (of_time ? request->time_unit : request->unit).factor > 0;
  const char *head;
  Finding     found;
  char        where[16] = "";

  PetscFunctionBegin;
  PetscCall(Find(sheet, of_time ? sheet->time : sheet->value, wanted, key, &found, &head));
  const bool named = found.naming == NAMES_UNIT;
  const bool depths =
      wanted == DIMENSION_INTENSITY && (named ? found.unit.dimension == DIMENSION_LENGTH : request->totals);
  const bool  fits = named && (depths || UnitFits(&found.unit, wanted));
  const char *kept = depths ? "mm" : DimensionTexts[wanted].unit, *unit = fits ? found.unit.name : kept;
  Unit        near;

  if (found.line) (void)snprintf(where, sizeof where, ":%d", found.line);
  if (!fits && FirstUnit(head, wanted == DIMENSION_INTENSITY ? DIMENSION_LENGTH : wanted, &near)) unit = near.name;
  if (!given && !found.unit.counted) PetscCall(CheckFactor(sheet, head, key, unit, found.naming));
  CheckInput(found.naming != NAMES_UNKNOWN,
             "%s%s: expected %s, found '%s'; if you know its size, add a line such as '%s: 0.5 %s'", request->file,
             where, DimensionTexts[wanted].expected, found.unit.name, key, kept);
  CheckInput(fits || !named, "%s%s: expected %s, found '%s', so these %s are of another quantity; if not, add '%s: %s'",
             request->file, where, DimensionTexts[wanted].expected, found.unit.name, what, key, kept);
  if (!given && !of_time) PetscCall(WarnOfNotes(sheet, &found, fits ? unit : kept));

  *factor = !named ? 1 : found.unit.factor / (depths ? 1e-3 : wanted == DIMENSION_INTENSITY ? MM_PER_HOUR : 1);
  *(of_time ? &rows->time_unit : &rows->unit) = named ? found.unit : (Unit){0};
  if (!of_time) rows->unit_is_mentioned = found.mentioned;
  if (!of_time) rows->value_head = head;
  if (found.naming == NAMES_PERHAPS)
    PetscCall(NotesAdd(request->notes, WARNING,
                       "%s: '%s' in %s%s is not taken for a unit; the %s are read as %s, which '%s: %s' confirms",
                       request->place, found.unit.name, request->file, where, what, kept, key, kept));
  else if (*factor != 1)
    PetscCall(NotesAdd(request->notes, NOTE, "%s: the %s of %s%s are in %s, and are converted to %s", request->place,
                       what, request->file, where, found.unit.name, kept));
  else if (!named && !of_time)
    PetscCall(NotesAdd(request->notes, NOTE, "%s: %s names no unit, so its values are taken as %s", request->place,
                       request->file, kept));
  PetscFunctionReturn(PETSC_SUCCESS);
}
