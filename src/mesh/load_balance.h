/* Decides which rank owns each tile of the flow, and when to deal them anew. No result depends on that. Work is counted
   in wet cells, swept once. */
#pragma once

#include "kernel/activity.h"
#include "tiles/partition.h"

static const double DEFAULT_PATIENCE = 0.1;

/* Over the whole run */
typedef struct {
  PetscInt64 changes, repartitions;    /* of the tiles, and those in which any changed hands */
  double     most_work;                /* of the busiest thread, times the threads of a rank, summed over the steps */
  double     mean_work;                /* the same of the mean thread */
  double     most_halo;                /* the same of the cells of the largest halo */
  double     most_kept, most_received; /* the most cells of any rank, summed over the changes */
  double     moved, stored; /* the tiles that changed hands and all that were stored, summed over the repartitions */
} BalanceCounts;

typedef struct {
  const Tiling *tiling;
  PetscReal     patience;   /* DEFAULT_PATIENCE deals the tiles anew just when that is worth its time */
  double        most_cells; /* that a rank has room for */
  int          *curve;      /* NULL on one rank */
  bool          at_home;    /* whether every tile is */
  double        cost;       /* of a change of the tiles, in steps of a wet cell */
  double        steps;      /* since they were last dealt */
  double        waited;     /* the work by which the busiest rank has exceeded the mean since the last search */
  BalanceCounts counts;
} LoadBalance;

/* This leaves the counts alone. */
PetscErrorCode LoadBalanceCreate(const Tiling *tiling, double patience, Arena *arena, LoadBalance *balance);

/* Of one step: the work of the busiest rank, that of its busiest thread times their number, and the mean */
void LoadBalanceRecord(LoadBalance *balance, double most_work, double most_of_threads, double mean_work);

/* The next partition is for a new state, and so counts as the first. */
void LoadBalanceStartAnew(LoadBalance *balance);

/* Tells whether the ranks have waited for as long as a change of the tiles would take. */
bool LoadBalanceIsDue(const LoadBalance *balance);

/* Collective. Gives an owner to each tile of a set. They stay with those of the `present` layout unless another
   partition is worth its time, and a new tile joins its neighbour. The first partition has no `present`, and without an
   activity every cell counts alike. */
PetscErrorCode LoadBalanceDeal(LoadBalance *balance, const TileSet *stored, const Layout *present,
                               const Activity *activity, int owner[]);

/* Takes in a change from one table of owners to another. */
PetscErrorCode LoadBalanceCount(LoadBalance *balance, const int before[], const int after[]);
