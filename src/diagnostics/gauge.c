#include "diagnostics/gauge.h"

#include "scheme/cell.h"

enum { LEVEL_COLUMN = 3, PLAIN_COLUMNS = 8, STRESS_COLUMNS = 3 };

int GaugeColumns(const Scheme *scheme)
{
  return PLAIN_COLUMNS + (scheme->stress != STRESS_NOT_SHOWN ? STRESS_COLUMNS : 0) + 2 * scheme->model.order;
}

static Quantity Describe(const Scheme *scheme, int column)
{
  static const Quantity plain[PLAIN_COLUMNS] = {
      {QUANTITY_DEPTH, 0, 0},   {QUANTITY_MOMENT, 0, 0},  {QUANTITY_MOMENT, 1, 0}, {QUANTITY_DEPTH, 0, 0},
      {QUANTITY_SURFACE, 0, 0}, {QUANTITY_SURFACE, 1, 0}, {QUANTITY_BED, 0, 0},    {QUANTITY_BED, 1, 0}};
  const int  order  = scheme->model.order;
  const bool first  = scheme->stress == STRESS_BEFORE_MOMENTS;
  const int  moment = column - PLAIN_COLUMNS - (first ? STRESS_COLUMNS : 0);

  if (column < PLAIN_COLUMNS) return plain[column];
  if (moment >= 0 && moment < 2 * order) return (Quantity){QUANTITY_MOMENT, moment / order, 1 + moment % order};
  return (Quantity){QUANTITY_STRESS, first ? column - PLAIN_COLUMNS : moment - 2 * order, 0};
}

QuantityName GaugeColumnName(const Scheme *scheme, int column)
{
  return column == LEVEL_COLUMN ? (QuantityName){"level"} : NameOf(Describe(scheme, column));
}

void GaugeRead(const Scheme *scheme, ptrdiff_t k, const double cell[], double values[])
{
  for (int column = 0; column < GaugeColumns(scheme); column++)
    QuantityOfCells(scheme, Describe(scheme, column), k, 1, cell, &values[column]);
  values[LEVEL_COLUMN] = LevelAt(scheme->patch, k, cell[0]);
}
