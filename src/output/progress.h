/* The progress of a run on standard output: one line redrawn on a terminal, or a plain line now and then in a log. */
#pragma once

#include <stdbool.h>

#include "output/summary.h"

typedef enum { PROGRESS_LIVE, PROGRESS_PLAIN, PROGRESS_NONE } ProgressMode;
extern const char *const ProgressModes[];

typedef struct {
  ProgressMode mode;
  double       end_time, cells, started;
  bool         drawn;
  double       shown; /* the wall-clock time at which it last was */
  Clock        clock; /* then */
  const char  *task;  /* of the set-up */
} Progress;

ProgressMode ProgressDefault(void);
void         ProgressStart(Progress *progress, ProgressMode mode, const Case *c, const Clock *clock);
void         ProgressUpdate(Progress *progress, const Clock *clock);
void         ProgressStop(Progress *progress);
void         ProgressReport(const Progress *progress, const Summary *summary, bool runs_out, const char *directory);

/* Shows the task of a set-up that takes long. That fails with PETSC_ERR_SIG on a rank that has been asked to stop. */
PetscErrorCode ProgressPoll(void *context);
