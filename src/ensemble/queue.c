#define _DEFAULT_SOURCE /* NOLINT: for usleep() */
#include "ensemble/queue.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "ensemble/files.h"

#define STOP_FILE "stop"

static const double SECONDS_BETWEEN_POLLS = 0.5;
enum { MICROSECONDS_OF_SLEEP = 2000 };

/* 0, or the cause of a failure */
static int Create(const Queue *queue, const char *name)
{
  const int descriptor = open(OutputPathOf(queue->folder.final, name).final, O_WRONLY | O_CREAT | O_EXCL, 0666);

  if (descriptor < 0) return errno;
  (void)close(descriptor);
  return 0;
}

static bool Has(const Queue *queue, const char *name)
{
  return access(OutputPathOf(queue->folder.final, name).final, F_OK) == 0;
}

static PetscErrorCode Remove(const Queue *queue)
{
  (void)unlink(OutputPathOf(queue->folder.final, STOP_FILE).final);
  return FilesRemoveNumbered(queue->folder.final, 0);
}

PetscErrorCode QueueOpen(const Groups *groups, const char *directory, int length, Queue *queue)
{
  PetscFunctionBegin;
  *queue = (Queue){groups, OutputPathOf(directory, QUEUE_DIRECTORY), length, .place = -1};
  CallOnRoot(groups->all, Remove(queue));
  CallOnRoot(groups->all, MakeDirectory(queue->folder.final));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode QueueClose(Queue *queue)
{
  MPI_Request everyone;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Ibarrier(queue->groups->all, &everyone));
  for (int done = false; !done;) {
    if (WallClockIsRequested() && !queue->stopped) QueueStop(queue);
    PetscCallMPI(MPI_Test(&everyone, &done, MPI_STATUS_IGNORE));
    if (!done) (void)usleep(MICROSECONDS_OF_SLEEP);
  }
  PetscCallMPI(MPI_Barrier(queue->groups->all));
  CallOnRoot(queue->groups->all, Remove(queue));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void QueueStop(Queue *queue)
{
  queue->stopped = true;
  (void)Create(queue, STOP_FILE);
}

bool QueueIsStopped(void *context)
{
  Queue *queue = context;

  if (!queue->stopped && MPI_Wtime() - queue->polled >= SECONDS_BETWEEN_POLLS) {
    queue->polled  = MPI_Wtime();
    queue->stopped = Has(queue, STOP_FILE);
  }
  return queue->stopped;
}

/* Places are claimed in order, so all before one that is taken are taken too, and growing strides pass over them. */
static PetscErrorCode Claim(Queue *queue)
{
  PetscFunctionBegin;
  for (queue->place = PetscMax(queue->place + 1, queue->groups->count); queue->place < queue->length; queue->place++) {
    const int cause = Create(queue, NameOfNumber(queue->place).text);

    if (!cause) break;
    PetscCheck(cause == EEXIST, PETSC_COMM_SELF, PETSC_ERR_FILE_WRITE, "cannot write to %s: %s", queue->folder.final,
               strerror(cause));
    for (int stride = 1; Has(queue, NameOfNumber(queue->place + stride).text); stride *= 2) queue->place += stride;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode QueueTake(Queue *queue, const WallClock *wall, int *place)
{
  MPI_Comm comm = queue->groups->own;
  int      stop = queue->place >= 0 && (queue->stopped || WallClockSaysStop(wall));

  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &stop, 1, MPI_INT, MPI_LOR, comm));
  if (queue->place < 0) queue->place = queue->groups->number;
  else if (!stop) CallOnRoot(comm, Claim(queue));
  PetscCallMPI(MPI_Bcast(&queue->place, 1, MPI_INT, 0, comm));
  *place = !stop && queue->place < queue->length ? queue->place : -1;
  PetscFunctionReturn(PETSC_SUCCESS);
}
