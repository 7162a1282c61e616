/* The maps of an ensemble. Each is a count, a maximum or a minimum over the members. These are exact, so neither the
   order of the members nor their division among the groups matters. */
#pragma once

#include "case/design.h"
#include "driver/solver.h"

typedef enum { STATISTIC_COUNT, STATISTIC_MAXIMUM, STATISTIC_MINIMUM } StatisticKind;

typedef struct {
  char          name[80]; /* of its file, without .tif */
  StatisticKind kind;
  MapId         map;
  double        threshold; /* of a count */
} Statistic;

/* The envelopes, from that of the peak depth, and then a count for each threshold */
typedef struct {
  Statistic entry[MAPS + MAX_THRESHOLDS];
  int       count;
} Statistics;

/* Without thresholds in the design, there is that of the peak depth at `flow_depth`. */
void StatisticsCreate(const Design *design, double flow_depth, Statistics *statistics);

/* Its values before any member, and how two of them combine */
void   StatisticClear(const Statistic *statistic, ptrdiff_t count, double values[]);
MPI_Op StatisticOperation(const Statistic *statistic);

/* The cells of a grid whose centres lie in this rank's part of a member's own grid */
Box StatisticsBox(const Grid *grid, Swme member);

/* Collective. Its values in that box, for this member alone */
PetscErrorCode StatisticOfMember(const Statistic *statistic, Swme member, const Grid *grid, const Box *box,
                                 double values[]);

/* Collective. Of a count: the area in which the member reaches the threshold, on its own grid */
PetscErrorCode StatisticArea(const Statistic *statistic, Swme member, double *area);

/* Makes a map of the values of so many members. `depth` is the map of the first statistic, which tells the domain. */
void StatisticToMap(const Statistic *statistic, int members, ptrdiff_t count, const double depth[], double values[]);
