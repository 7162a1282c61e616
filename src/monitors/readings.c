#include "monitors/readings.h"

#include "io/file.h"
#include "io/text/csv.h"
#include "io/text/number.h"

enum { MOST_HELD = 64, MOST_VALUES = 1 << 16 };

static ptrdiff_t RowSize(const Readings *readings)
{
  return ReadingsGaugeValues(readings) + (ptrdiff_t)EXACT_PARTS * readings->sections.count;
}

PetscErrorCode ReadingsCreate(Arena *arena, const Scheme *scheme, Readings *readings)
{
  PetscFunctionBegin;
  readings->scheme  = scheme;
  readings->columns = GaugeColumns(scheme);
  readings->room    = (int)PetscMin(MOST_HELD, 1 + MOST_VALUES / RowSize(readings));
  PetscCall(
      ArenaAllocate(arena, (size_t)(readings->room * (1 + RowSize(readings))) * sizeof(double), &readings->times));
  readings->rows = readings->times + readings->room;
  PetscFunctionReturn(PETSC_SUCCESS);
}

double *ReadingsAdd(Readings *readings, double time)
{
  double *row = readings->rows + readings->held * RowSize(readings);

  readings->times[readings->held++] = time;
  return memset(row, 0, (size_t)RowSize(readings) * sizeof *row);
}

static void PrintRow(FILE *file, double time, const char *name, int count, const double values[])
{
  (void)fprintf(file, "%s,", ShortestNumber(time).text);
  CsvPrintText(file, name);
  CsvPrintNumbers(file, count, values);
  (void)fputc('\n', file);
}

static void PrintGauges(FILE *file, bool header, const void *data)
{
  const Readings *r = data;

  if (header) {
    (void)fputs("time,gauge", file);
    for (int k = 0; k < r->columns; k++) (void)fprintf(file, ",%s", GaugeColumnName(r->scheme, k).text);
    (void)fputc('\n', file);
  }
  for (int k = 0; k < r->held; k++) {
    for (ptrdiff_t gauge = 0; gauge < r->gauges.count; gauge++)
      PrintRow(file, r->times[k], r->gauges.name[gauge], r->columns, r->rows + k * RowSize(r) + gauge * r->columns);
  }
}

static void PrintSections(FILE *file, bool header, const void *data)
{
  const Readings *r = data;

  if (header) (void)fputs("time,section,discharge\n", file);
  for (int k = 0; k < r->held; k++) {
    const double *parts = r->rows + k * RowSize(r) + ReadingsGaugeValues(r);

    for (int section = 0; section < r->sections.count; section++, parts += EXACT_PARTS)
      PrintRow(file, r->times[k], r->sections.name[section], 1, &(double){ExactTotal(parts)});
  }
}

static PetscErrorCode Append(const Readings *readings, const char *directory)
{
  PetscFunctionBegin;
  if (readings->gauges.count > 0) PetscCall(AppendText(directory, GAUGES_FILE, PrintGauges, readings));
  if (readings->sections.count > 0) PetscCall(AppendText(directory, SECTIONS_FILE, PrintSections, readings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReadingsWrite(Readings *readings, MPI_Comm comm, const char *directory)
{
  const Readings all = *readings;

  PetscFunctionBegin;
  if (all.held == 0) PetscFunctionReturn(PETSC_SUCCESS);
  readings->held = 0;
  PetscCallMPI(MPI_Reduce(IsRoot(comm) ? MPI_IN_PLACE : all.rows, all.rows, (int)(all.held * RowSize(&all)), MPI_DOUBLE,
                          MPI_SUM, 0, comm));
  CallOnRoot(comm, Append(&all, directory));
  PetscFunctionReturn(PETSC_SUCCESS);
}
