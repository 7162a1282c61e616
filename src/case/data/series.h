/* A quantity given in time: a number, a formula in t, or a table that is linear between its rows. */
#pragma once

#include "case/data/origin.h"
#include "io/table/table.h"
#include "io/text/formula.h"
#include "io/yaml/node.h"

typedef struct {
  int     rows;
  double *time, *value; /* in seconds, ascending; and in SI units, or for rain in mm/h */
  bool    dated;        /* whether its file has dates or clock times */
} Table;

typedef struct {
  const char *place; /* starts any message */
  Range       range;
  Formula     formula;
  double      offset;  /* the t of the formula or the file at the start of the run */
  const char *file;    /* of a table, or NULL */
  Table       table;   /* of one row for a number, and of samples over the run for a formula */
  double      peak;    /* the largest magnitude of a formula */
  double      settled; /* the time from which it stays as it is at the end of the run */
} Series;

typedef struct {
  const char *key;
  Range       range;
  Dimension   dimension;
} SeriesKey;

static inline PetscErrorCode TableCreate(Arena *arena, size_t most_rows, Table *table)
{
  PetscFunctionBegin;
  PetscCall(ArenaAllocate(arena, 2 * most_rows * sizeof(double), &table->time));
  table->value = table->time + most_rows;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The largest value of a table without rows is -infinity. */
static inline double TableLargest(const Table *table)
{
  double largest = -INFINITY;

  for (int row = 0; row < table->rows; row++) largest = fmax(largest, table->value[row]);
  return largest;
}

PetscErrorCode SeriesRead(Node *map, SeriesKey key, const char *directory, Timeline *timeline, Series *series);

/* series_file.c. The first takes the keys that say how to read the file. */
PetscErrorCode SeriesReadRequest(Node *node, const char *directory, TableRequest *request);
PetscErrorCode SeriesReadFile(Node *node, SeriesKey key, const char *directory, Timeline *timeline, Series *series);

double SeriesAt(const Series *series, double time);

/* A straight line that stands for a series over one step */
typedef struct {
  double middle, mean, slope;
} LinearFit;

/* It has the series' own mean, so that every integrator of second order or more lets in the exact volume. */
LinearFit SeriesFit(const Series *series, double time, double dt);

/* The mean counts from t = 0. That of a formula comes from its samples, since the rule for one step would miss a
   pulse. */
double SeriesMeanOfRun(const Series *series, double end);

/* Tells whether a step is so long that its trend would overlook something that the samples of a formula show. */
bool SeriesIsOverstepped(const Series *series, double time, double dt);

static inline double LinearFitAt(const LinearFit *trend, double time)
{
  return trend->mean + trend->slope * (time - trend->middle);
}

/* Tells whether a series that lets water in will still do so, or change. */
static inline bool SeriesGoesOn(const Series *series, double time)
{
  return time < series->settled || SeriesAt(series, time) > 0;
}
