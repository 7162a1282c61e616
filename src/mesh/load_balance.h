/* Decides when the ownership ranges are to follow the work, as an avalanche crosses its grid. No result depends on
 * them. */
#pragma once

#include "mesh/partition.h"

static const double DEFAULT_PATIENCE = 0.1;

typedef struct {
  PetscReal  patience;   /* the wait that brings a search, in steps of an even share of the cells */
  double     most_cells; /* that a rank has room for */
  double     waited;     /* the work by which the busiest rank has exceeded the mean since the last search */
  double     largest;    /* the cells of the largest patch since the last repartition, */
  double     moved;      /* and their sum over all repartitions */
  double     most_work;  /* of the busiest thread, times the threads of a rank, summed over the steps */
  double     mean_work;  /* the same of the mean thread */
  PetscInt64 repartitions;
} LoadBalance;

/* Of one step: the work of the busiest rank, that of its busiest thread times their number, and the mean.  */
void LoadBalanceRecord(LoadBalance *balance, double most_work, double most_of_threads, double mean_work);

/* From the present work of the busiest and of the mean rank */
bool LoadBalanceIsDue(const LoadBalance *balance, const Domain *domain, int threads, double most_work,
                      double mean_work);

/* Collective. Tells whether a partition is `better` by enough than the present one, whose busiest rank has `most_work`.
 */
PetscErrorCode LoadBalanceSearch(LoadBalance *balance, const Domain *domain, const Activity *activity, double most_work,
                                 Arena *arena, Partition *partition, bool *better);
