#include "mesh/load_balance.h"

/* A new partition must take this share off the work of the busiest rank. */
static const double LEAST_GAIN = 0.03;

/* A wait that no partition could shorten enough does not count, or it would start searches in vain. */
static double Wait(double most_work, double mean_work)
{
  return fmax((1 - LEAST_GAIN) * most_work - mean_work, 0);
}

void LoadBalanceRecord(LoadBalance *balance, double most_work, double most_of_threads, double mean_work)
{
  balance->most_work += most_of_threads;
  balance->mean_work += mean_work;
  balance->waited += Wait(most_work, mean_work);
}

/* A move takes as long as some share of a step on all the cells, idle or not. */
bool LoadBalanceIsDue(const LoadBalance *balance, const Domain *domain, double most_work, double mean_work)
{
  const double share = (double)domain->grid->cells[0] * domain->grid->cells[1] / domain->ranks;

  return Wait(most_work, mean_work) > 0 && balance->waited > balance->patience * share;
}

PetscErrorCode LoadBalanceSearch(LoadBalance *balance, const Domain *domain, const Activity *activity, double most_work,
                                 Arena *arena, Partition *partition, bool *better)
{
  const Workload workload  = {domain->comm, domain->grid, &domain->box, activity, balance->most_cells};
  double         predicted = INFINITY;

  PetscFunctionBegin;
  balance->waited = 0;
  PetscCall(PartitionChoose(&workload, arena, partition, &predicted));
  *better = predicted < (1 - LEAST_GAIN) * most_work;
  PetscFunctionReturn(PETSC_SUCCESS);
}
