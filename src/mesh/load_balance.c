#include "mesh/load_balance.h"

/* A new partition must take this share off the work of the busiest rank. */
static const double LEAST_GAIN = 0.03;

/* To move a cell takes about 70 ns, as does one of the four stages of a wet cell. This is its share of a step. */
static const double MOVED_CELL = 0.25, CELLS_MOVED_IN_A_SECOND = 1.4e7;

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

/* A move takes the time of the largest patch, idle or not, on one thread. Once the moves have cost more than a job
   takes to start, the next comes only when the ranks have waited for as long as it would take. */
bool LoadBalanceIsDue(const LoadBalance *balance, const Domain *domain, int threads, double most_work, double mean_work)
{
  const double share = (double)domain->grid->cells[0] * domain->grid->cells[1] / domain->ranks;
  const double bearable =
      balance->moved < CELLS_MOVED_IN_A_SECOND ? share : MOVED_CELL / DEFAULT_PATIENCE * threads * balance->largest;

  return Wait(most_work, mean_work) > 0 && balance->waited > balance->patience * bearable;
}

static double LargestPatch(const Partition *partition)
{
  PetscInt most[2] = {0, 0};

  for (int axis = 0; axis < 2; axis++) {
    for (PetscInt k = 0; k < partition->ranks[axis]; k++) most[axis] = PetscMax(most[axis], partition->cells[axis][k]);
  }
  return (double)most[0] * (double)most[1];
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
  if (*better) balance->largest = LargestPatch(partition);
  if (*better) balance->moved += balance->largest;
  PetscFunctionReturn(PETSC_SUCCESS);
}
