#include "ensemble/members.h"

#include "io/yaml/yaml_io.h"

static PetscErrorCode ReadDesign(Members *members)
{
  Node *section = NodeFind(members->given.tree, "ensemble");

  PetscFunctionBegin;
  CheckInput(section, "%s: expected a section 'ensemble', such as {vary: {friction.mu: [0.2, 0.3]}}",
             members->given.file);
  const Node *member = NodeFind(section, "member");
  CheckInput(!member, "%s: this picks one member for swme run; the size of a sample is 'members'", member->place);
  PetscCall(DesignRead(section, &members->design));
  PetscCall(DesignCheckOverrides(&members->design, members->overrides));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MembersRead(const Groups *groups, CaseSource source, const char *const overrides[], Members *members)
{
  PetscFunctionBegin;
  members->groups    = groups;
  members->overrides = overrides;
  PetscCall(CaseParse(groups->all, source, overrides, &members->given));
  CallTogether(groups->all, ReadDesign(members));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MembersDestroy(Members *members)
{
  return CaseFree(&members->given);
}

static PetscErrorCode OverridesOf(const Members *members, int member, Arena *arena, const char ***overrides)
{
  size_t count = 0;

  PetscFunctionBegin;
  while (members->overrides[count]) count++;
  PetscCall(ArenaAllocate(arena, (count + 2) * sizeof **overrides, overrides));
  PetscCall(PetscArraycpy(*overrides, members->overrides, count));
  PetscCall(ArenaPrint(arena, &(*overrides)[count], "ensemble.member=%d", member));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MemberLoad(const Members *members, int member, Case *c)
{
  Arena        scratch = NULL;
  const char **overrides;

  PetscFunctionBegin;
  PetscCall(OverridesOf(members, member, &scratch, &overrides));
  const PetscErrorCode code = SolverLoadCase(members->groups->own, NULL, CaseSourceOf(&members->given), overrides, c);
  PetscCall(ArenaFree(&scratch));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MemberCreate(const Members *members, int member, Swme *swme)
{
  const Groups *groups  = members->groups;
  Arena         scratch = NULL;
  const char  **overrides;
  HeldError     held;

  PetscFunctionBegin;
  PetscCall(OverridesOf(members, member, &scratch, &overrides));
  CallAndHold(groups->own,
              SolverCreate(groups->own, NULL, CaseSourceOf(&members->given), overrides,
                           (Caller){.ranks_on_node = groups->ranks_on_node}, swme),
              &held);
  PetscCall(ArenaFree(&scratch));
  PetscCall(MemberRaise(members, member, &held));
  PetscCall(ArenaPrint(&(*swme)->arena, &(*swme)->c->tree->notes->subject, "member %d: ", member));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MemberDescribe(const Members *members, int member, Arena *arena, const char **text)
{
  const Design *design = &members->design;

  PetscFunctionBegin;
  PetscCall(ArenaPrint(arena, text, "member %d (", member));
  for (int k = 0; k < design->varied; k++) {
    const Node *value;
    const char *yaml;

    PetscCall(DesignValue(design, &design->variation[k], member, arena, &value));
    PetscCall(YamlInline(value, arena, &yaml));
    PetscCall(ArenaPrint(arena, text, "%s%s = %.80s%s", *text, design->variation[k].key, yaml,
                         k + 1 < design->varied ? ", " : ")"));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MemberRaise(const Members *members, int member, const HeldError *held)
{
  Arena       scratch = NULL;
  const char *description;
  char        message[MAX_MESSAGE];

  PetscFunctionBegin;
  if (!held->code) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MemberDescribe(members, member, &scratch, &description));
  PetscCall(PetscSNPrintf(message, sizeof message, "%s; in %s", held->message, description));
  PetscCall(ArenaFree(&scratch));
  SETERRQ(members->groups->own, held->code, "%s", message);
}
