#include "time/wall_clock.h"

#include <math.h>
#include <mpi.h>
#include <signal.h>

/* Of the wall time, and in seconds at least and at most: for starting and ending the processes */
static const double MARGIN_SHARE = 0.02, LEAST_MARGIN = 0.5, MOST_MARGIN = 120;

static volatile sig_atomic_t requested = 0;

void WallClockRequestStop(void)
{
  requested = 1;
}

void WallClockClearRequest(void)
{
  requested = 0;
}

bool WallClockIsRequested(void)
{
  return requested;
}

void WallClockSetLimit(WallClock *wall, double seconds)
{
  wall->deadline = MPI_Wtime() + seconds - fmin(fmax(MARGIN_SHARE * seconds, LEAST_MARGIN), MOST_MARGIN);
}

/* Going on may cost a snapshot and a checkpoint, another step and its snapshot, and then the last checkpoint. Until one
   has been written, it counts as three snapshots. */
bool WallClockSaysStop(const WallClock *wall)
{
  const double checkpoint = wall->checkpoint > 0 ? wall->checkpoint : 3 * wall->snapshot;

  if (wall->others_stop && wall->others_stop(wall->context)) return true;
  return requested || MPI_Wtime() + 2 * (wall->step + wall->snapshot) + 3 * checkpoint >= wall->deadline;
}

bool WallClockSaysCheckpoint(const WallClock *wall)
{
  return MPI_Wtime() - wall->last_saved >= wall->interval;
}
