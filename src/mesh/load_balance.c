#include "mesh/load_balance.h"

#include "kernel/panels.h"

/* A new partition must take this share off the work of the busiest rank. The boxes of the DMDA have shorter borders
   than stretches of the curve, so they may leave it the second share more. */
static const double LEAST_GAIN = 0.03, SLACK_OF_BOXES = 0.1;

/* What a change of the tiles takes, in steps of a wet cell: for each cell of a rank, in its threads and beside them;
   for each tile of the grid; once; and for each cell that is sent. */
static const double SHARED_CELL = 0.35, SERIAL_CELL = 0.15, TILE_OF_GRID = 0.1, CHANGE = 2000, SENT_CELL = 1;

/* The first partition is expected to serve for so many steps. */
enum { FIRST_STEPS = 1000 };

PetscErrorCode LoadBalanceCreate(const Tiling *tiling, double patience, Arena *arena, LoadBalance *balance)
{
  PetscFunctionBegin;
  *balance =
      (LoadBalance){tiling, patience, INFINITY, .at_home = true, .steps = FIRST_STEPS, .counts = balance->counts};
  if (tiling->ranks > 1) PetscCall(CurveCreate(tiling, arena, &balance->curve));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A wait that no partition could shorten enough does not count, or it would start searches in vain. */
void LoadBalanceRecord(LoadBalance *balance, double most_work, double most_of_threads, double mean_work)
{
  balance->counts.most_work += most_of_threads;
  balance->counts.mean_work += mean_work;
  balance->waited += fmax((1 - LEAST_GAIN) * most_work - mean_work, 0);
  balance->steps++;
}

void LoadBalanceStartAnew(LoadBalance *balance)
{
  balance->steps = FIRST_STEPS;
}

bool LoadBalanceIsDue(const LoadBalance *balance)
{
  return balance->curve && balance->waited > balance->patience / DEFAULT_PATIENCE * balance->cost;
}

/* Returns whether the set is another than that of the present layout. */
static bool KeepOwners(const LoadBalance *balance, const TileSet *stored, const Layout *present, int owner[])
{
  const Tiling *tiling  = balance->tiling;
  bool          changes = !present;

  for (int k = 0, before = 0; k < TileCount(tiling); k++) {
    const int t = balance->curve ? balance->curve[k] : k, now = present ? present->owner[t] : NO_OWNER;

    if (now != NO_OWNER) before = now;
    owner[t] = !stored->has[t] ? NO_OWNER : balance->at_home ? tiling->home[t] : before;
    changes |= (owner[t] == NO_OWNER) != (now == NO_OWNER);
  }
  return changes;
}

/* Each work is one rank's, so all ranks get the same sums, and decide alike. A rank must take about an even share of
   the cells, however little room it has. */
static PetscErrorCode Weigh(const LoadBalance *balance, const int owner[], const Activity *activity, Arena *arena,
                            Workload *workload)
{
  const Tiling *tiling = balance->tiling;
  int          *tile, count = 0;
  double       *work;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(arena, (size_t)TileCount(tiling) * sizeof *tile, &tile));
  for (int k = 0; k < TileCount(tiling); k++) {
    if (owner[balance->curve[k]] != NO_OWNER) tile[count++] = balance->curve[k];
  }
  PetscCall(ArenaAllocate(arena, (size_t)count * sizeof *work, &work));
#pragma omp parallel for num_threads(tiling->threads) schedule(dynamic, 64)
  for (int k = 0; k < count; k++) {
    const Box box = TileBox(tiling, tile[k]);

    if (owner[tile[k]] == tiling->rank) work[k] = activity ? ActivityWorkOfTile(activity, &box) : (double)BoxSize(&box);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, work, count, MPI_DOUBLE, MPI_SUM, tiling->comm));
  const double even =
      (1 + SLACK_OF_BOXES) * TilingCells(tiling, owner) / tiling->ranks + PetscSqr((double)tiling->side);
  *workload = (Workload){tiling, count, tile, work, fmax(balance->most_cells, even)};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The gain is expected to last for as long as the present partition has, and to fall evenly to nothing in that time. */
static PetscErrorCode Choose(LoadBalance *balance, const Workload *w, double cost, Arena *arena, int owner[])
{
  const Tiling *tiling = balance->tiling;
  double        kept, at_home, along_curve, sent = 0;
  int          *dealt;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(arena, (size_t)TileCount(tiling) * sizeof *dealt, &dealt));
  PetscCall(PartitionAlongCurve(w, owner, dealt));
  PetscCall(PartitionMostWork(w, owner, &kept));
  PetscCall(PartitionMostWork(w, tiling->home, &at_home));
  PetscCall(PartitionMostWork(w, dealt, &along_curve));
  const bool home = at_home <= (1 + SLACK_OF_BOXES) * along_curve && isfinite(at_home);
  const int *best = home ? tiling->home : dealt;
  for (int k = 0; k < w->count; k++)
    sent += best[w->tile[k]] != owner[w->tile[k]] ? (double)TileSize(tiling, w->tile[k]) : 0;
  const double gain = kept - (home ? at_home : along_curve);
  cost += SENT_CELL * sent / tiling->ranks;
  if (isfinite(kept) &&
      (gain <= LEAST_GAIN * kept || 0.5 * gain * balance->steps < balance->patience / DEFAULT_PATIENCE * cost))
    PetscFunctionReturn(PETSC_SUCCESS);
  for (int k = 0; k < w->count; k++) owner[w->tile[k]] = best[w->tile[k]];
  balance->at_home = home;
  if (w->count > 0) balance->steps = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* If the set changes, most of the time is spent anyway. */
PetscErrorCode LoadBalanceDeal(LoadBalance *balance, const TileSet *stored, const Layout *present,
                               const Activity *activity, int owner[])
{
  const Tiling *tiling  = balance->tiling;
  const bool    changes = KeepOwners(balance, stored, present, owner);
  Arena         scratch = NULL;
  Workload      workload;

  PetscFunctionBegin;
  balance->cost = (SHARED_CELL + SERIAL_CELL * tiling->threads) * TilingCells(tiling, owner) / tiling->ranks +
                  (TILE_OF_GRID * TileCount(tiling) + CHANGE) * tiling->threads;
  balance->waited = 0;
  if (!balance->curve) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Weigh(balance, owner, activity, &scratch, &workload));
  PetscCall(Choose(balance, &workload, changes ? 0 : balance->cost, &scratch, owner));
  PetscCall(ArenaFree(&scratch));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LoadBalanceCount(LoadBalance *balance, const int before[], const int after[])
{
  const Tiling  *tiling = balance->tiling;
  BalanceCounts *counts = &balance->counts;
  double(*cells)[2], most[2] = {0, 0}, moved = 0, stored = 0; /* of each rank: those that it keeps, and receives */

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(tiling->ranks, &cells));
  for (int t = 0; t < TileCount(tiling); t++) {
    if (after[t] == NO_OWNER) continue;
    const bool received = after[t] != (before[t] == NO_OWNER ? tiling->home[t] : before[t]);

    most[received] = fmax(most[received], cells[after[t]][received] += (double)TileSize(tiling, t));
    moved += received && before[t] != NO_OWNER;
    stored++;
  }
  PetscCall(PetscFree(cells));
  counts->changes++;
  counts->repartitions += moved > 0;
  counts->most_kept += most[0];
  counts->most_received += most[1];
  counts->moved += moved;
  counts->stored += moved > 0 ? stored : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}
