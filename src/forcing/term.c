#include "forcing/term.h"

PetscErrorCode TermFitSeries(MPI_Comm comm, const Series *series, double time, double dt, LinearFit *fit)
{
  PetscFunctionBegin;
  *fit = SeriesFit(series, time, dt);
  PetscCheck(RangeHolds(series->range, fit->mean) && isfinite(fit->slope), comm, PETSC_ERR_NOT_CONVERGED,
             "%s: expected %s, found %.6g at t = %.10g s", series->place, RangeDescribe(series->range),
             isnan(fit->mean) ? NAN : fit->mean, fit->middle);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void TermSerialiseNumber(Checkpoint *checkpoint, const char *kind, int k, const char *what, double *value)
{
  char name[64];

  (void)snprintf(name, sizeof name, "%s_%d_%s", kind, k + 1, what);
  CheckpointNumber(checkpoint, name, value);
}

PetscErrorCode TermViewSeries(PetscViewer viewer, const char *label, const char *where, const Series *series,
                              const char *unit, double end_time)
{
  const Table *table    = &series->table;
  char         rows[96] = "";

  if (table->rows > 1 && !series->formula.parser)
    (void)snprintf(rows, sizeof rows, "; %d rows from t = %.10g to %.10g s", table->rows,
                   round(1e6 * table->time[0]) / 1e6 + 0.0, table->time[table->rows - 1]);
  if (series->settled == 0) return ViewLine(viewer, label, "%s: %.10g%s%s", where, SeriesAt(series, 0), unit, rows);
  return ViewLine(viewer, label, "%s: %.10g%s at first, %.10g on average, %.10g at the end%s", where,
                  SeriesAt(series, 0), unit, SeriesMeanOfRun(series, end_time), SeriesAt(series, end_time), rows);
}

double RowWithdraw(const Scheme *scheme, const Row *row, int i, double wanted)
{
  const int    last = NextVariable(scheme, scheme->components.advected);
  const double h = row->next[RowAt(row, NEXT_DEPTH, i)], taken = fmin(wanted, h), left = h - taken;

  if (!(taken > 0)) return 0;
  row->next[RowAt(row, NEXT_DEPTH, i)] = left;
  for (int v = NEXT_MOMENTUM; v < last; v++) {
    double *q = &row->next[RowAt(row, v, i)];

    *q = left > scheme->dry_depth ? *q * (left / h) : 0;
  }
  return taken;
}
