/* The releases that follow the initial one. */
#include <strings.h>

#include "case/data/overlap.h"
#include "case/read/sections.h"

static PetscErrorCode ReadRelease(Case *c, Node *node, Release *release)
{
  static const FieldKey depth = {.key = "depth", .range = NON_NEGATIVE, .measure = MEASURE_DEPTH};
  Node                 *trigger;

  PetscFunctionBegin;
  PetscCall(NodeCheckKeys(node, NAMES("depth", "trigger", "trigger_depth", "overlap")));
  PetscCall(FieldRead(node, depth, c->directory, &release->depth));
  PetscCall(NodeGet(node, "trigger", NULL, &trigger));
  const bool by_flow     = trigger->kind == NODE_SCALAR && !strcasecmp(trigger->text, "flow");
  release->time          = NAN;
  release->overlap       = by_flow ? OVERLAP_EXCESS : OVERLAP_ADD;
  release->overlap_given = NodeFind(node, "overlap");
  PetscCall(OverlapRead(node, &release->overlap));
  if (by_flow) PetscFunctionReturn(NodeGetNumber(node, "trigger_depth", "0.01", POSITIVE, &release->trigger_depth));
  CheckNode(NodeIsNumber(trigger, &release->time) && RangeHolds(NON_NEGATIVE, release->time), trigger,
            "'flow', or a time in seconds, 0 or more");
  CheckInput(!NodeFind(node, "trigger_depth"), "%s: 'trigger_depth' belongs to 'trigger: flow'", node->place);
  if (release->time >= c->time_offset + c->end_time)
    PetscCall(NotesAdd(node->notes, WARNING, "%s: the run ends before this release, at t = %.10g s", trigger->place,
                       c->time_offset + c->end_time));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CaseReadReleases(Case *c)
{
  Node *node = NodeFind(c->tree, "releases");

  PetscFunctionBegin;
  CheckInput(NodeItemCount(node) <= MAX_RELEASES,
             "%s: expected at most %d entries, found %d. One entry may hold any number of areas, which the flow sets "
             "off one by one",
             node->place, MAX_RELEASES, NodeItemCount(node));
  PetscCall(ArenaAllocate(&c->arena, (size_t)NodeItemCount(node) * sizeof *c->releases, &c->releases));
  for (Node *entry = NodeFirstItem(node); entry; entry = NodeNextItem(node, entry))
    PetscCall(ReadRelease(c, entry, &c->releases[c->release_count++]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
