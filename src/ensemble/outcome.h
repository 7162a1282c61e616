/* The account of an ensemble when a job ends, as summary.json and the last lines of its progress give it. */
#pragma once

#include "ensemble/archive.h"

/* For the first rank */
PetscErrorCode OutcomeWrite(const Archive *archive, const MemberTable *table, double seconds);
void           OutcomePrint(const Archive *archive, const MemberTable *table, double seconds);
