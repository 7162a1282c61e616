/* Hands the members to the groups as these become free, and lets one group stop the others.

   A group claims a place in the queue by creating a file of that number, which only one can do. So no rank has to serve
   the others, and nothing waits for a rank that is busy to enter MPI. */
#pragma once

#include "ensemble/groups.h"
#include "io/file.h"
#include "time/wall_clock.h"

typedef struct {
  const Groups *groups;
  OutputPath    folder;
  int           length;
  int           place;  /* the last that this group took, or -1 */
  double        polled; /* the wall-clock time at which this rank last looked for a request to stop */
  bool          stopped;
} Queue;

/* Both are collective on all groups. The second waits for them without keeping a core busy. */
PetscErrorCode QueueOpen(const Groups *groups, const char *directory, int length, Queue *queue);
PetscErrorCode QueueClose(Queue *queue);

/* Collective on a group. `place` is -1 if none is left, or the job is to stop. A group always gets its first one, so
   that each job of a chain makes progress. */
PetscErrorCode QueueTake(Queue *queue, const WallClock *wall, int *place);

/* These are for any rank. The second fits WallClock.others_stop. */
void QueueStop(Queue *queue);
bool QueueIsStopped(void *queue);
