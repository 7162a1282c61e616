/* gauges.csv and sections.csv. The ranks hold their parts of several readings, and the first appends them together. */
#pragma once

#include "base/arena.h"
#include "base/exact_sum.h"
#include "diagnostics/gauge.h"

#define GAUGES_FILE "gauges.csv"
#define SECTIONS_FILE "sections.csv"

typedef struct {
  const char **name;
  int          count;
} Names;

typedef struct {
  const Scheme *scheme;
  Names         gauges, sections;
  int           columns; /* of a gauge */
  int           held, room;
  double       *times, *rows;
} Readings;

/* The names must have been set. */
PetscErrorCode ReadingsCreate(Arena *arena, const Scheme *scheme, Readings *readings);

static inline ptrdiff_t ReadingsGaugeValues(const Readings *readings)
{
  return (ptrdiff_t)readings->gauges.count * readings->columns;
}

/* A row of zeros, to which the ranks add the columns of each gauge and then the exact sum of each section. There must
   be room for it. */
double *ReadingsAdd(Readings *readings, double time);

/* Collective */
PetscErrorCode ReadingsWrite(Readings *readings, MPI_Comm comm, const char *directory);
