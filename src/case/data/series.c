#include "case/data/series.h"

#include "base/curve.h"
#include "case/data/average.h"

/* Shares of a formula's peak: sin(pi t / T) may end so far below zero, and so much must not fall between two steps. */
static const double ROUNDING = 1e-12, NOTABLE = 1e-2;

enum { FORMULA_SAMPLES = 2000 };

/* The last row at or before `time`, or else the first */
static int RowAt(const Table *table, double time)
{
  return RowBelow(table->rows, table->time, time);
}

static double Interpolate(const Table *table, double time)
{
  const int     row = RowAt(table, time);
  const double *t = table->time + row, *value = table->value + row;

  if (time <= t[0] || row == table->rows - 1) return value[0];
  return value[0] + (value[1] - value[0]) * ((time - t[0]) / (t[1] - t[0]));
}

double SeriesAt(const Series *series, double time)
{
  if (!series->formula.parser) return Interpolate(&series->table, time);
  const double value = FormulaEvaluate(&series->formula, time + series->offset, 0, 0);
  return series->range == NON_NEGATIVE && value < 0 && value > -ROUNDING * series->peak ? 0 : value;
}

/* The trapezoids hold departures from the first value, so that a constant comes out exactly. */
static double TableMean(const Table *table, double start, double end)
{
  const double first = Interpolate(table, start);
  double       area = 0, time = start, excess = 0;

  for (int row = RowAt(table, start); time < end; row++) {
    const double next = row < table->rows ? fmin(fmax(table->time[row], time), end) : end;
    const double here = Interpolate(table, next) - first;

    area += 0.5 * (excess + here) * (next - time);
    excess = here;
    time   = next;
  }
  return first + area / (end - start);
}

static void EvaluateSeries(const void *series, double time, PETSC_UNUSED double y, double values[])
{
  values[0] = SeriesAt(series, time);
}

static double FormulaMean(const Series *series, double start, double dt)
{
  const Grid step = {.dimensions = 1, .cells = {1, 1}, .centre = {start + 0.5 * dt}, .spacing = {dt, 1}};
  double     mean;

  CellAverage(&(Integrand){EvaluateSeries, series, 1, {true, false}}, &step, &(Box){.count = {1, 1}}, 0, &mean);
  return mean;
}

/* The line stays between the values at the two ends of the step, or else is level. */
LinearFit SeriesFit(const Series *series, double time, double dt)
{
  if (!(time + dt > time)) return (LinearFit){time, SeriesAt(series, time), 0};
  const double mean =
      series->formula.parser ? FormulaMean(series, time, dt) : TableMean(&series->table, time, time + dt);
  const double before = mean - SeriesAt(series, time), after = SeriesAt(series, time + dt) - mean;

  return (LinearFit){time + 0.5 * dt, mean,
                     before * after > 0 ? 2 * (fabs(before) < fabs(after) ? before : after) / dt : 0};
}

double SeriesMeanOfRun(const Series *series, double end)
{
  return end > 0 && series->table.rows > 1 ? TableMean(&series->table, 0, end) : SeriesAt(series, 0);
}

bool SeriesIsOverstepped(const Series *series, double time, double dt)
{
  const Table *samples = &series->table;

  if (!series->formula.parser || RowAt(samples, time + dt) - RowAt(samples, time) < 4) return false;
  for (int row = RowAt(samples, time) + 1; row < samples->rows && samples->time[row] < time + dt; row++) {
    const double straight = SeriesAt(series, time) +
                            (SeriesAt(series, time + dt) - SeriesAt(series, time)) * ((samples->time[row] - time) / dt);

    if (fabs(samples->value[row] - straight) > NOTABLE * series->peak) return true;
  }
  return false;
}

static PetscErrorCode ReadFormula(const Node *node, double end, Series *series)
{
  Table *samples = &series->table;

  PetscFunctionBegin;
  PetscCall(FormulaCompile(node->text, node->place, OF_TIME, &series->formula));
  PetscCall(TableCreate(node->arena, FORMULA_SAMPLES + 1, samples));
  for (; samples->rows <= FORMULA_SAMPLES; samples->rows++) {
    samples->time[samples->rows] = end * samples->rows / FORMULA_SAMPLES;
    series->peak                 = fmax(series->peak, fabs(SeriesAt(series, samples->time[samples->rows])));
  }
  for (int k = 0; k < samples->rows; k++) {
    const double value = samples->value[k] = SeriesAt(series, samples->time[k]);

    CheckInput(RangeHolds(series->range, value), "%s: expected %s, found %.6g at t = %.10g s", node->place,
               RangeDescribe(series->range), isnan(value) ? NAN : value, samples->time[k] + series->offset);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SeriesRead(Node *map, SeriesKey key, const char *directory, Timeline *timeline, Series *series)
{
  const double end = timeline->end;
  Node        *node;
  double       number;
  TimeOrigin   origin;

  PetscFunctionBegin;
  PetscCall(TimeReadOrigin(timeline->section, &origin));
  PetscCall(NodeGet(map, key.key, NULL, &node));
  CheckNode(node->kind != NODE_LIST, node, "a number, a formula in t, or {file: ...}");
  series->place  = node->place;
  series->range  = key.range;
  series->offset = origin.offset;
  if (node->kind == NODE_MAP) {
    PetscCall(SeriesReadFile(node, key, directory, timeline, series));
  } else if (NodeIsNumber(node, &number)) {
    PetscCall(TableCreate(node->arena, 1, &series->table));
    PetscCall(NodeToNumber(node, key.range, series->table.value));
    series->table.rows = 1;
  } else {
    PetscCall(ReadFormula(node, end, series));
  }
  const Table *table = &series->table;
  const double last  = Interpolate(table, end);
  for (int row = 0; row + 1 < table->rows && table->time[row] < end; row++) {
    if (table->value[row] != last) series->settled = fmax(table->time[row + 1], 0);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
