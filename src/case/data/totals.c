#include "case/data/totals.h"

#include <ctype.h>

#include "io/text/words.h"

#define SETTLE                                                                                                         \
  "add 'totals: interval' if each value fell since the row before, or 'totals: cumulative' for a running sum"

typedef enum { TOTALS_INTERVAL, TOTALS_CUMULATIVE, TOTALS_NONE } Totals;

/* The share by which the intervals of a logger may differ and still be equal. A day may have 23 or 25 hours. */
static const double JITTER = 0.05;

static bool IsEvenlySpaced(const Table *table, double interval, bool or_closer)
{
  for (int row = 1; row < table->rows; row++) {
    const double excess = (table->time[row] - table->time[row - 1]) / interval - 1;

    if (excess > JITTER || (excess < -JITTER && !or_closer)) return false;
  }
  return true;
}

static bool NeverFalls(const Table *table)
{
  for (int row = 1; row < table->rows; row++) {
    if (table->value[row] < table->value[row - 1]) return false;
  }
  return table->value[table->rows - 1] > 0;
}

/* The seconds that a heading gives, as in "15-minute rain" or "daily"; or 0 */
static double NamedPeriod(const char *head)
{
  static Pattern period = {
      .source =
          "(^|[^a-z0-9])([0-9]+\\.[0-9]+|[0-9]*)[-_ ]*(min(ute)?s?|h|hrs?|hours?|hourly|days?|daily)([^a-z0-9]|$)"};
  const char *count = FindPattern(head, &period, 2), *unit = FindPattern(head, &period, 3);

  if (!unit) return 0;
  return (isdigit((unsigned char)*count) ? strtod(count, NULL) : 1) * (strchr("mM", *unit)   ? 60
                                                                       : strchr("hH", *unit) ? 3600
                                                                                             : DAY);
}

/* The USGS's parameter 00045 is the rain since the row before. "Total" alone could also mean a running sum. */
static PetscErrorCode FindTotals(const Node *node, const TableRows *rows, const Series *series, Totals *totals)
{
  static Pattern sums  = {.source = "(^|[^a-z])((ac)?cum(ul|[^a-z]|$)|kumul|summenlinie|running|"
                                     "since[ _](the )?(start|begin|midnight|reset))"},
                 part  = {.source = "_00045|incr|interval"};
  const Table *table   = &series->table;
  const Unit  *unit    = &rows->unit;
  const char  *head    = rows->value_head;
  const bool   running = FindPattern(head, &sums, 0), hourly = IsEvenlySpaced(table, 3600, false);
  const double period = NamedPeriod(head);
  const bool   total  = FindWord(head, "total totals tot sum summe") && !FindWord(head, "since") && !NeverFalls(table);
  const bool   each   = period > 0 ? IsEvenlySpaced(table, period, false) : total || FindPattern(head, &part, 0);

  PetscFunctionBegin;
  *totals = TOTALS_NONE;
  if (unit->dimension == DIMENSION_SPEED) {
    if (!unit->counted || unit->period == 0 || NodeFind(node, "unit")) PetscFunctionReturn(PETSC_SUCCESS);
    CheckInput(IsEvenlySpaced(table, unit->period, true),
               "%s: %s is in '%s', but some of its rows lie further apart; add 'totals: interval' "
               "if each value fell since the row before, or 'unit: %s' if they are intensities",
               node->place, series->file, unit->name, unit->name);
    if (IsEvenlySpaced(table, unit->period, false)) *totals = TOTALS_INTERVAL;
  } else if (unit->dimension != DIMENSION_LENGTH) {
    CheckInput(!running && (period == 3600 || (period == 0 && (hourly || !each)) || FindWord(head, "intensity rate")),
               "%s: '%s' in %s may be depths of rain; " SETTLE ", or else 'unit: mm/h'", node->place, head,
               series->file);
  } else if (running ? period == 0 && !each : each) {
    *totals = running ? TOTALS_CUMULATIVE : TOTALS_INTERVAL;
  } else {
    CheckInput(rows->unit_is_mentioned && unit->factor == 1e-3 && hourly,
               "%s: expected a unit of intensity, such as mm/h or in/h, found '%s' for '%s' in %s%s; " SETTLE,
               node->place, unit->name, head, series->file,
               period > 0 && !each ? ", whose rows have other intervals than that" : "");
    PetscCall(NotesAdd(node->notes, WARNING, "%s: '%s' in %s is read as mm/h, which 'unit: mm/h' confirms; or " SETTLE,
                       node->place, head, series->file));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A running sum may start again from zero. */
static PetscErrorCode TakeDifferences(const Node *node, const char *file, Table *table)
{
  PetscFunctionBegin;
  for (int row = table->rows - 1; row > 0; row--) {
    const double before = table->value[row - 1], now = table->value[row];

    CheckInput(
        now >= before || now == 0,
        "%s: the running sum in %s falls from %.6g to %.6g mm at t = %.10g s; mend it, or add 'totals: interval' "
        "if each value fell since the row before",
        node->place, file, before, now, table->time[row]);
    if (now < before)
      PetscCall(
          NotesAdd(node->notes, WARNING,
                   "%s: the running sum in %s starts again from zero; no rain is taken to fall in such an interval",
                   node->place, file));
    table->value[row] = fmax(now - before, 0);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The interval that the rows leave open, before the first or after the last, is as long as the one beside it. */
static PetscErrorCode Spread(Arena *arena, Totals totals, bool rows_begin, double to_mm, Table *table)
{
  const Table   given = *table;
  const double *t     = given.time;
  const int     last = given.rows - 1, skipped = totals == TOTALS_CUMULATIVE, before = !skipped && !rows_begin;

  PetscFunctionBegin;
  PetscCall(TableCreate(arena, (size_t)given.rows + 2, table));
  table->rows = given.rows + 2 - skipped;
  PetscCall(PetscArraycpy(table->time + 1 + before, t, given.rows));
  if (before) table->time[1] = t[0] - (t[1] - t[0]);
  else if (!skipped) table->time[last + 2] = t[last] + (t[last] - t[last - 1]);
  table->time[0] = table->time[1] - (t[1] - t[0]);
  for (int row = 1; row + 1 < table->rows; row++)
    table->value[row] = to_mm * given.value[row - 1 + skipped] * (3600 / (table->time[row + 1] - table->time[row]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SpreadTotals(Node *node, const TableRows *rows, bool rows_begin, Series *series, bool *spread)
{
  static Pattern elapsed = {.source = "(from|since|after)[ _](the )?(start|begin)"};
  Node          *key     = NodeFind(node, "totals");
  Table         *table   = &series->table;
  const Unit    *unit    = &rows->unit;
  const bool     rate    = unit->dimension == DIMENSION_SPEED;
  Totals         totals;
  int            choice;

  PetscFunctionBegin;
  if (key) PetscCall(NodeToChoice(key, NAMES("interval", "cumulative"), &choice));
  if (key) totals = (Totals)choice;
  else PetscCall(FindTotals(node, rows, series, &totals));
  *spread = totals != TOTALS_NONE;
  if (!*spread) PetscFunctionReturn(PETSC_SUCCESS);
  CheckInput(table->rows > 1, "%s: totals need two rows at least, which give their interval; %s has one", node->place,
             series->file);
  CheckInput(!rate || (totals == TOTALS_INTERVAL && unit->period > 0 &&
                       (unit->counted || IsEvenlySpaced(table, unit->period, false))),
             "%s: the values of %s are in '%s', which is not the depth of an interval; remove 'totals', or add a line "
             "such as 'unit: mm'",
             node->place, series->file, unit->name);
  if (!NodeFind(node, "steps"))
    rows_begin = FindWord(rows->time_head, "start starttime startdate begin from beginn anfang von début") &&
                 !FindPattern(rows->time_head, &elapsed, 0);
  rows_begin &= totals == TOTALS_INTERVAL;
  if (totals == TOTALS_CUMULATIVE) PetscCall(TakeDifferences(node, series->file, table));
  else if (!rows_begin && table->time[0] == 0 && table->value[0] > 0)
    PetscCall(
        NotesAdd(node->notes, WARNING,
                 "%s: the first total of %s fell before the run starts; start it earlier, or add 'steps: true' if each "
                 "row begins its interval",
                 node->place, series->file));
  PetscCall(Spread(node->arena, totals, rows_begin, rate ? unit->period / 3600 : 1, table));
  PetscCall(NotesAdd(node->notes, NOTE, "%s: the values of %s are %s", node->place, series->file,
                     totals == TOTALS_CUMULATIVE ? "a running sum of rain"
                     : rows_begin                ? "the rain from each row to the next"
                                                 : "the rain since the row before"));
  PetscFunctionReturn(PETSC_SUCCESS);
}
