/* The members of an ensemble, each of which is an ordinary run of the case with --member. */
#pragma once

#include "case/design.h"
#include "driver/solver.h"
#include "ensemble/groups.h"

typedef struct {
  const Groups      *groups;
  Case               given; /* only its text and its tree; the file may change while the ensemble runs */
  const char *const *overrides;
  Design             design;
} Members;

/* Collective on all groups */
PetscErrorCode MembersRead(const Groups *groups, CaseSource source, const char *const overrides[], Members *members);
PetscErrorCode MembersDestroy(Members *members);

/* These are collective on a group. The first reads only the case, which must be freed even if that fails. */
PetscErrorCode MemberLoad(const Members *members, int member, Case *c);
PetscErrorCode MemberCreate(const Members *members, int member, Swme *swme);

/* "member 3 (friction.mu = 0.2, model.order = 1)" */
PetscErrorCode MemberDescribe(const Members *members, int member, Arena *arena, const char **text);

/* Raises a held error on the group, and says which member met it. */
PetscErrorCode MemberRaise(const Members *members, int member, const HeldError *held);
