#include "case/data/rating.h"

static PetscErrorCode ReadFile(Node *node, RatingKey key, const char *directory, Table *table)
{
  TableRequest request = {.range     = NON_NEGATIVE,
                          .dimension = key.discharge,
                          .argument  = key.argument,
                          .place     = node->place,
                          .notes     = node->notes};
  const Node  *offset  = NodeFind(node, "offset");
  double       zero    = 0;
  TableRows    rows;

  PetscFunctionBegin;
  PetscCall(SeriesReadRequest(node, directory, &request));
  PetscCall(NodeFindUnit(node, "level_unit", DIMENSION_LENGTH, &request.time_unit));
  if (offset) PetscCall(NodeToNumber(offset, ANY_FINITE, &zero));
  PetscCall(TableRead(node->arena, &request, &rows));
  PetscCall(TableCreate(node->arena, (size_t)rows.count, table));
  for (const TableRow *row = rows.row; row < rows.row + rows.count; row++) {
    CheckInput(row == rows.row || row->argument > row[-1].argument,
               "%s:%d: expected a higher %s than in the row before, found '%.40s'", request.file, row->line,
               key.argument, row->time);
    CheckInput(!row->fault, "%s:%d: %s", request.file, row->line, row->fault);
    table->time[table->rows]    = row->argument + zero;
    table->value[table->rows++] = row->value;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadRows(const Node *node, RatingKey key, Table *table)
{
  const char *expected;

  PetscFunctionBegin;
  PetscCall(ArenaPrint(node->arena, &expected, "a row [%s, discharge]", key.argument));
  PetscCall(TableCreate(node->arena, (size_t)NodeLength(node), table));
  for (const Node *row = node->first; row; row = row->next) {
    double pair[2];

    PetscCall(NodeToNumbers(row, 2, expected, pair));
    CheckInput(table->rows == 0 || pair[0] > table->time[table->rows - 1],
               "%s: expected a higher %s than in the row before, found %.10g", row->place, key.argument, pair[0]);
    CheckInput(pair[1] >= 0, "%s: expected a discharge of 0 or more, found %.10g", row->place, pair[1]);
    table->time[table->rows]    = pair[0];
    table->value[table->rows++] = pair[1];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RatingRead(Node *map, RatingKey key, const char *directory, Curve *rating)
{
  Node *node  = map;
  Table table = {0};

  PetscFunctionBegin;
  CheckInput(!NodeFind(map, "file") || !NodeFind(map, "table"), "%s: expected either 'table' or 'file', found both",
             map->place);
  if (!NodeFind(map, "file")) PetscCall(NodeGet(map, "table", NULL, &node));
  if (node != map && node->kind == NODE_MAP)
    PetscCall(NodeCheckKeys(node, NAMES("file", "column", "unit", "level_unit", "decimal", "offset")));
  CheckInput(node->kind != NODE_SCALAR, "%s: expected rows [[%s, discharge], ...], or {file: ...}, found %s",
             node->place, key.argument, NodeDescribe(node));
  PetscCall(node->kind == NODE_MAP ? ReadFile(node, key, directory, &table) : ReadRows(node, key, &table));
  CheckInput(table.rows >= 2, "%s: expected two rows at least, found %d", node->place, table.rows);
  for (int row = 1; row < table.rows; row++)
    CheckInput((key.falls ? -1 : 1) * (table.value[row] - table.value[row - 1]) >= 0,
               "%s: the discharge must not %s as the %s rises, but goes from %.10g to %.10g at %.10g m", node->place,
               key.falls ? "rise" : "fall", key.argument, table.value[row - 1], table.value[row], table.time[row]);
  *rating = (Curve){table.rows, table.time, table.value};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RatingStartAt(Arena *arena, double x, Curve *rating)
{
  const Curve given = *rating;

  PetscFunctionBegin;
  if (given.y[0] == 0 || !(x < given.x[0])) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ArenaAllocate(arena, 2 * (size_t)++rating->rows * sizeof x, &rating->x));
  rating->y    = rating->x + rating->rows;
  rating->x[0] = x;
  PetscCall(PetscArraycpy(rating->x + 1, given.x, given.rows));
  PetscCall(PetscArraycpy(rating->y + 1, given.y, given.rows));
  PetscFunctionReturn(PETSC_SUCCESS);
}
