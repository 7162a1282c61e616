/* Places the table of a file in the time of the run. */
#include "case/data/series.h"

static void CountFrom(double origin, Table *table)
{
  for (int row = 0; row < table->rows; row++) table->time[row] -= origin;
  for (Gap *gap = table->last_gap; gap; gap = gap->earlier) {
    gap->from -= origin;
    gap->to -= origin;
  }
}

/* All dated tables count from time.start, which the first of them fills in if it is not given. Without a zone it is
   local time to a table whose zones have names, and UTC to any other. */
static PetscErrorCode CountFromStart(Node *times, Series *series)
{
  Table      *table = &series->table;
  const char *fallback;
  Node       *start;
  TimeOrigin  given;

  PetscFunctionBegin;
  PetscCall(ArenaPrint(times->arena, &fallback, "'%s'", table->first_date));
  PetscCall(NodeGet(times, "start", fallback, &start));
  PetscCall(TimeReadOrigin(times, &given));
  Instant origin = given.instant;
  CheckInput(origin.kind == table->first.kind, "%s: expected %s, as the series has, found %s%s", start->place,
             table->first.kind == INSTANT_CLOCK ? "a time of day such as 08:30" : "a date such as 2024-05-31 08:30",
             NodeDescribe(start),
             given.date ? "" : "; time.offset gives the seconds from there to the start of the run");
  if (!origin.zoned && table->first.zoned == ZONE_NAME) origin.seconds -= table->first.zone;
  else if (!table->first.zoned && origin.zoned == ZONE_NAME) origin.seconds += origin.zone;
  else if (!origin.zoned != !table->first.zoned && origin.zone != table->first.zone)
    PetscCall(
        NotesAdd(times->notes, WARNING,
                 "%s: of time.start, '%s', and the first time in %s, '%s', the one without a zone is taken as UTC",
                 series->place, start->text, series->file, table->first_date));
  CountFrom(origin.seconds, table);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckGaps(const Table *table, double end)
{
  const Gap *first = NULL;

  PetscFunctionBegin;
  for (const Gap *gap = table->last_gap; gap; gap = gap->earlier) {
    if (gap->from < end && gap->to > 0) first = gap;
  }
  CheckInput(!first, "%s, and the run needs it; put in a value%s", first->message,
             table->first_date ? ", or set time.start and time.end so that the run misses it" : "");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A file that covers little of the run more likely has another unit or origin of time than ends that may be held. */
static PetscErrorCode CheckSpan(const Series *series, bool hold, double end, Notes *notes)
{
  const Table *table = &series->table;
  const double first = table->time[0], last = table->time[table->rows - 1], covered = fmin(last, end) - fmax(first, 0);
  const char  *doubt = table->first_date ? "check time.start and time.end against its dates"
                       : series->offset != 0
                           ? "check time.start and time.end against its times"
                           : "check that its times count from the start of the run, and their 'time_unit'";

  PetscFunctionBegin;
  CheckInput(hold || first <= 0, "%s: %s starts at t = %.10g s, after the run does; %s", series->place, series->file,
             first, covered < 0.5 * end ? doubt : "add 'hold: true' to keep its first value until then");
  CheckInput(hold || last >= end * (1 - 1e-12), "%s: %s ends at t = %.10g s, before the run does at %.10g s; %s",
             series->place, series->file, last, end,
             covered < 0.5 * end ? doubt : "extend it, or add 'hold: true' to keep its last value");
  if (table->rows > 1 && (covered < 0 || (first > 0 && covered < 0.01 * end)))
    PetscCall(NotesAdd(notes, WARNING,
                       "%s: %s runs from t = %.10g to %.10g s, so the run has hardly anything but a held value; %s",
                       series->place, series->file, first, last, doubt));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each value holds until the last instant before the next row. */
static PetscErrorCode MakeSteps(Arena *arena, Table *table)
{
  const Table given = *table;

  PetscFunctionBegin;
  PetscCall(TableCreate(arena, 2 * (size_t)given.rows, table));
  table->rows = 2 * given.rows - 1;
  for (int row = 0; row < table->rows; row++) {
    table->time[row]  = row % 2 ? nextafter(given.time[row / 2 + 1], -INFINITY) : given.time[row / 2];
    table->value[row] = given.value[row / 2];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SeriesReadRequest(Node *node, const char *directory, TableRequest *request)
{
  const Node *column = NodeFind(node, "column");
  Node       *path, *decimal = NodeFind(node, "decimal");
  int         choice;

  PetscFunctionBegin;
  PetscCall(NodeGet(node, "file", NULL, &path));
  PetscCall(NodeToPath(path, directory, &request->file));
  if (column) {
    CheckNode(column->kind == NODE_SCALAR, column, "the name or the number of a column");
    request->column = column->text;
  }
  PetscCall(NodeFindUnit(node, "unit", request->dimension, &request->unit));
  PetscCall(NodeFindUnit(node, "time_unit", DIMENSION_TIME, &request->time_unit));
  if (decimal) {
    PetscCall(NodeToChoice(decimal, NAMES("point", "comma"), &choice));
    request->decimal = choice ? ',' : '.';
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SeriesReadFile(Node *node, SeriesKey key, const char *directory, Node *times, double end, Series *series)
{
  TableRequest request = {.range = key.range, .dimension = key.dimension, .place = node->place, .notes = node->notes};
  const Node  *offset  = NodeFind(node, "offset");
  Table       *table   = &series->table;
  double       zero    = 0;
  bool         hold, steps = false;

  PetscFunctionBegin;
  PetscCall(NodeCheckKeys(node, NAMES("file", "column", "hold", "unit", "time_unit", "decimal", "offset", "steps")));
  PetscCall(SeriesReadRequest(node, directory, &request));
  PetscCall(NodeGetFlag(node, "hold", "false", &hold));
  CheckInput(!offset || key.range == ANY_FINITE, "%s: only the surface of a level has an offset", offset->place);
  if (offset) PetscCall(NodeToNumber(offset, ANY_FINITE, &zero));
  series->file = request.file;
  PetscCall(TableRead(node->arena, &request, table));
  for (int row = 0; offset && row < table->rows; row++) table->value[row] += zero;
  if (table->first_date) PetscCall(CountFromStart(times, series));
  CountFrom(series->offset, table);
  PetscCall(CheckGaps(table, end));
  PetscCall(CheckSpan(series, hold, end, node->notes));
  if (NodeFind(node, "steps")) PetscCall(NodeGetFlag(node, "steps", NULL, &steps));
  if (steps) PetscCall(MakeSteps(node->arena, table));
  PetscFunctionReturn(PETSC_SUCCESS);
}
