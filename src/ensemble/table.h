/* members.csv. A row is made when its member ends, and is kept as a line of text until the table is written. */
#pragma once

#include "ensemble/members.h"
#include "ensemble/statistics.h"

typedef struct {
  const char **row; /* of each member, without its end of line; NULL if it has not ended */
  int          members, finished, failed;
} MemberTable;

PetscErrorCode MemberTableCreate(int members, Arena *arena, MemberTable *table);

/* Takes in the lines, which must last. If the first is there already, so are all: they are `repeated`. */
PetscErrorCode MemberTableAdd(MemberTable *table, char *lines, bool *repeated);

/* The reverse, for all rows in their order */
PetscErrorCode MemberTableJoin(const MemberTable *table, Arena *arena, const char **lines);

/* Collective on the member's group. The line ends with \n. */
PetscErrorCode MemberTableLine(const Members *members, const Statistics *statistics, int member, Swme ended,
                               Arena *arena, const char **line);

/* For one rank */
PetscErrorCode MemberTableWrite(const MemberTable *table, const Design *design, const Statistics *statistics,
                                const char *directory);
