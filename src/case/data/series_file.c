/* The keys of a series in a file, and its table in the time of the run. */
#include "case/data/dates.h"
#include "case/data/series.h"
#include "case/data/totals.h"

/* A row without a value is skipped, unless the run needs the time between the rows around it. */
static PetscErrorCode TakeRows(Arena *arena, const TableRows *rows, const Series *series, double end, Table *table)
{
  const TableRow *gap = NULL, *last = rows->row + rows->count - 1;

  PetscFunctionBegin;
  PetscCall(TableCreate(arena, (size_t)rows->count, table));
  for (const TableRow *row = rows->row; row <= last; row++) {
    if (row->fault && !gap) gap = row;
    if (row->fault && row < last) continue;
    CheckInput(table->rows > 0 || !row->fault, "%s:%d: %s", series->file, gap->line, gap->fault);
    CheckInput(!gap || (table->rows > 0 && table->time[table->rows - 1] >= end) || (!row->fault && row->argument <= 0),
               "%s:%d: %s, and the run needs it; put in a value%s", series->file, gap->line, gap->fault,
               table->dated ? ", or set time.start and time.end so that the run misses it" : "");
    if (row->fault) break;
    table->time[table->rows]    = row->argument;
    table->value[table->rows++] = row->value;
    gap                         = NULL;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A file that covers little of the run more likely has another unit or origin of time than ends that may be held. */
static PetscErrorCode CheckSpan(const Series *series, double first, bool hold, double end, Notes *notes)
{
  const Table *table = &series->table;
  const double last = table->time[table->rows - 1], covered = fmin(last, end) - fmax(first, 0);
  const char  *doubt = table->dated ? "check time.start and time.end against its dates"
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

PetscErrorCode SeriesReadFile(Node *node, SeriesKey key, const char *directory, Timeline *timeline, Series *series)
{
  const Node *offset = NodeFind(node, "offset"), *format = NodeFind(node, "time_format"),
             *totals   = NodeFind(node, "totals");
  TableRequest request = {
      .range = key.range, .dimension = key.dimension, .totals = totals, .place = node->place, .notes = node->notes};
  Table    *table = &series->table;
  double    zero  = 0;
  bool      hold, steps = false, stepped = false;
  TableRows rows;

  PetscFunctionBegin;
  PetscCall(NodeCheckKeys(node, NAMES("file", "column", "hold", "unit", "time_unit", "time_format", "time_zone",
                                      "totals", "decimal", "offset", "steps")));
  PetscCall(SeriesReadRequest(node, directory, &request));
  PetscCall(NodeGetFlag(node, "hold", "false", &hold));
  if (NodeFind(node, "steps")) PetscCall(NodeGetFlag(node, "steps", NULL, &steps));
  CheckInput(!offset || key.range == ANY_FINITE, "%s: only the surface of a level has an offset", offset->place);
  if (offset) PetscCall(NodeToNumber(offset, ANY_FINITE, &zero));
  CheckInput(!totals || key.dimension == DIMENSION_INTENSITY, "%s: only rain has totals", totals->place);
  if (format) {
    CheckNode(format->kind == NODE_SCALAR && strchr(format->text, '%'), format,
              "a format in quotes, such as \"%d/%m/%Y %H:%M\"");
    CheckInput(request.time_unit.factor == 0, "%s: expected either 'time_format' or 'time_unit', found both",
               node->place);
    request.time_format = format->text;
  }
  series->file = request.file;
  PetscCall(TableRead(node->arena, &request, &rows));
  PetscCall(PlaceInTime(node, &request, timeline, &rows));
  table->dated = rows.kind != INSTANT_NUMBER;
  PetscCall(TakeRows(node->arena, &rows, series, timeline->end, table));
  for (int row = 0; offset && row < table->rows; row++) table->value[row] += zero;
  if (key.dimension == DIMENSION_INTENSITY) PetscCall(SpreadTotals(node, &rows, steps, series, &stepped));
  PetscCall(CheckSpan(series, table->time[stepped], hold, timeline->end, node->notes));
  if (steps || stepped) PetscCall(MakeSteps(node->arena, table));
  if (stepped)
    *table = (Table){table->rows - 1, table->time + 1, table->value + 1, table->dated}; /* One dry row is enough. */
  PetscFunctionReturn(PETSC_SUCCESS);
}
