/* The output directory of an ensemble. All of this is for one rank to call. */
#pragma once

#include "io/text/number.h"
#include "output/directory.h"

#define MEMBERS_FILE "members.csv"
#define PROBABILITY_PREFIX "probability_"
#define ENVELOPE_PREFIX "envelope_"

/* In each of these, a name is a number of six digits. */
#define CHECKPOINT_DIRECTORY "checkpoints"
#define MEMBER_DIRECTORY "members"
#define QUEUE_DIRECTORY "queue"

NumberText NameOfNumber(int number);
OutputPath MemberDirectory(const char *directory, int member);

/* Refuses a directory that holds anything which an ensemble must not replace. */
PetscErrorCode FilesCheck(const char *directory, bool may_hold_ensemble);

/* Removes an earlier ensemble. */
PetscErrorCode FilesClear(const char *directory);

/* Removes the summary, the table and the maps, which are written when a job ends, and what a killed one left. */
PetscErrorCode FilesRemoveResults(const char *directory);

/* A file of the user's in its directory stays, and so does that directory. */
PetscErrorCode FilesRemoveMember(const char *directory, int member);

/* Ascending, of the names that are a number and this ending. A missing folder has none. */
PetscErrorCode FilesListNumbered(const char *folder, const char *ending, Arena *arena, int **numbers, int *count);

/* The files whose names start with `first` or a higher number, and the folder if that leaves it empty */
PetscErrorCode FilesRemoveNumbered(const char *folder, int first);
