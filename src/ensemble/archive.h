/* The checkpoints of an ensemble. Each group has one, which holds the rows and the statistics of the members that it
   has ended, and is replaced as a whole after each of them. So a member is counted once or not at all, however the job
   ends, and nothing stays in memory. The checkpoints of an earlier job with more groups stay until all are merged into
   the first. */
#pragma once

#include "ensemble/inputs.h"
#include "ensemble/plan.h"
#include "ensemble/table.h"

enum { ENSEMBLE_VERSION = 1 };

typedef struct {
  const Members    *members;
  const Inputs     *inputs;
  const Statistics *statistics;
  const Grid       *grid; /* of the maps */
  Plan             *plan;
  const char       *directory;
} Archive;

/* These two are for one rank. The second reads the plan, and the rows of all checkpoints. */
bool           ArchiveExists(const char *directory);
PetscErrorCode ArchiveRead(const Archive *archive, Arena *arena, MemberTable *table);

/* Collective on a group. Adds a member's line and its maps; `member` is NULL for one that failed. An empty line begins
   the archive. */
PetscErrorCode ArchiveAdd(const Archive *archive, const char *line, Swme member);

/* These are collective on all groups. The first reads every statistic, to find any damage. The second leaves one
   checkpoint with all of the first rank's table. */
PetscErrorCode ArchiveVerify(const Archive *archive);
PetscErrorCode ArchiveMerge(const Archive *archive, const MemberTable *table);

/* Collective on the first group, once they are merged */
PetscErrorCode ArchiveWriteMaps(const Archive *archive, int members);
