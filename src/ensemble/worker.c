#include "ensemble/worker.h"

#include <unistd.h>

#include "base/message.h"
#include "base/one_line.h"
#include "ensemble/files.h"
#include "ensemble/queue.h"

typedef struct {
  const Archive *archive;
  Pending        pending;
  WallClock      wall; /* whose step is the set-up of a member, and whose checkpoint the storing of one */
  Queue          queue;
} Worker;

static PetscErrorCode PrintStart(const Worker *w, int place)
{
  const int   members = w->archive->members->design.members;
  Arena       scratch = NULL;
  const char *description;

  PetscFunctionBegin;
  PetscCall(MemberDescribe(w->archive->members, w->pending.member[place], &scratch, &description));
  printf("%-11s %d of %d: %s\n", "started", members - w->pending.count + place + 1, members,
         OneLine((char *)description));
  (void)fflush(stdout);
  PetscCall(ArenaFree(&scratch));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void PrintEnd(int member, const Summary *s)
{
  printf("%-11s member %d, at t = %g s after %" PetscInt64_FMT " steps and %.3g s\n",
         s->at_rest ? "at rest" : SummaryStatus(s), member, s->clock.time, s->clock.steps, s->seconds[TIMER_TOTAL]);
  (void)fflush(stdout);
}

/* The terrain under the maps. It reaches the disk before its member counts as ended. */
static PetscErrorCode WriteTerrain(const char *directory, Swme s)
{
  const Destination to = {s->comm, directory, &s->c->grid, &s->ground.tiling.box};

  PetscFunctionBegin;
  PetscCall(TerrainWrite(&to, &s->ground, &s->result.form));
  if (IsRoot(s->comm)) (void)SyncFile(OutputPathOf(directory, TERRAIN_FILE).final);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Until a member has written a checkpoint, its set-up stands for the time that one takes. */
static PetscErrorCode Start(Worker *w, int member, Swme s)
{
  const char      *directory = w->archive->directory;
  const OutputPath own       = MemberDirectory(directory, member);
  int              resumes   = IsRoot(s->comm) && DirectoryHas(own.final, CHECKPOINT_FILE);

  PetscFunctionBegin;
  s->result.transient = !w->archive->members->design.keep;
  s->run.progress     = PROGRESS_NONE;
  s->wall             = (WallClock){.deadline    = w->wall.deadline - 2 * w->wall.checkpoint,
                                    .interval    = INFINITY,
                                    .checkpoint  = s->timers.latest[TIMER_SET_UP],
                                    .others_stop = w->wall.others_stop,
                                    .context     = w->wall.context};
  w->wall.step        = fmax(w->wall.step, s->timers.latest[TIMER_SET_UP]);
  if (member == w->archive->plan->finest) PetscCall(WriteTerrain(directory, s));
  PetscCallMPI(MPI_Bcast(&resumes, 1, MPI_INT, 0, s->comm));
  PetscCall(resumes ? SwmeRestart(s, own.final) : SwmeSetOutput(s, own.final, PETSC_TRUE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Record(Worker *w, int member, Swme s)
{
  const Archive *archive = w->archive;
  const double   begun   = MPI_Wtime();
  const char    *line;

  PetscFunctionBegin;
  PetscCall(MemberTableLine(archive->members, archive->statistics, member, s, &s->result.arena, &line));
  PetscCall(ArchiveAdd(archive, line, s->run.summary.error ? NULL : s));
  LockRelease(&s->result.lock);
  if (s->result.transient) CallOnRoot(s->comm, FilesRemoveMember(archive->directory, member));
  w->wall.checkpoint = fmax(w->wall.checkpoint, MPI_Wtime() - begun);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A member has failed if its flow broke down, or a series gave it no value. A full disk is no fault of the member's. */
static PetscErrorCode Run(Worker *w, int place, Swme s)
{
  const int  member = w->pending.member[place];
  const bool prints = IsRoot(s->comm) && s->run.progress != PROGRESS_NONE;
  HeldError  held;

  PetscFunctionBegin;
  if (prints) PetscCall(PrintStart(w, place));
  PetscCall(Start(w, member, s));
  CallAndHold(s->comm, SwmeRun(s), &held);
  const bool failed =
      s->run.summary.error && (held.code == PETSC_ERR_NOT_CONVERGED || held.code == PETSC_ERR_USER_INPUT);
  PetscCheck(!held.code || failed, s->comm, held.code, "%s", held.message);
  if (failed) Warn(s->comm, "member %d failed: %s", member, s->run.summary.error);
  if (s->run.status == RUN_INTERRUPTED) QueueStop(&w->queue);
  else PetscCall(Record(w, member, s));
  if (prints) PrintEnd(member, &s->run.summary);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TakeMembers(Worker *w)
{
  PetscFunctionBegin;
  for (;;) {
    int  place;
    Swme s;

    PetscCall(QueueTake(&w->queue, &w->wall, &place));
    if (place < 0) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(MemberCreate(w->archive->members, w->pending.member[place], &s));
    const PetscErrorCode code = Run(w, place, s);
    PetscCall(SwmeDestroy(&s));
    PetscCall(code);
  }
}

PetscErrorCode WorkOnMembers(const Archive *archive, Pending pending, WallClock wall)
{
  const Groups *groups = archive->members->groups;
  Worker        w      = {.archive = archive, .pending = pending, .wall = wall};
  HeldError     held;

  PetscFunctionBegin;
  PetscCall(QueueOpen(groups, archive->directory, pending.count, &w.queue));
  w.wall.others_stop = groups->rank == 0 && groups->count > 1 ? QueueIsStopped : NULL;
  w.wall.context     = &w.queue;
  CallAndHold(groups->own, TakeMembers(&w), &held);
  if (held.code) QueueStop(&w.queue);
  PetscCall(QueueClose(&w.queue));
  if (IsRoot(groups->all)) (void)rmdir(OutputPathOf(archive->directory, MEMBER_DIRECTORY).final);
  PetscCall(GroupsShareError(groups, &held));
  PetscFunctionReturn(PETSC_SUCCESS);
}
