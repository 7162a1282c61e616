/* What one rank sees of the wall clock and of requests to stop. The step's reduction makes it known to all. */
#pragma once

#include <stdbool.h>

/* All in seconds of MPI_Wtime() */
typedef struct {
  double deadline;                    /* infinite if there is none */
  double interval, last_saved;        /* of the checkpoints */
  double step, snapshot, checkpoint;  /* the longest that each has taken; 0 if none has yet */
  bool (*others_stop)(void *context); /* whether other runs of the same job are stopping; or NULL */
  void *context;
} WallClock;

void WallClockSetLimit(WallClock *wall, double seconds);
bool WallClockSaysStop(const WallClock *wall);
bool WallClockSaysCheckpoint(const WallClock *wall);

/* The first may be called in a signal handler. The second forgets a request once it has been met. */
void WallClockRequestStop(void);
void WallClockClearRequest(void);
bool WallClockIsRequested(void);
