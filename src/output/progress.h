/* The progress of a run on standard output: one line redrawn on a terminal, or a plain line now and then in a log. */
#pragma once

#include <stdbool.h>

#include "output/summary.h"

typedef enum { PROGRESS_LIVE, PROGRESS_PLAIN, PROGRESS_NONE } ProgressMode;
extern const char *const ProgressModes[];

typedef struct {
  ProgressMode mode;
  double       end_time, started;
  bool         drawn;
  double       clock, time; /* wall-clock and simulated, when last shown */
  PetscInt64   steps;
} Progress;

ProgressMode ProgressDefault(void);
void         ProgressStart(Progress *progress, ProgressMode mode, const Summary *summary, double end_time);
void         ProgressUpdate(Progress *progress, const Summary *summary);
void         ProgressStop(Progress *progress);
void         ProgressReport(const Progress *progress, const Summary *summary, bool runs_out, const char *directory);
