#include "ensemble/plan.h"

#include "base/message.h"
#include "io/yaml/yaml_io.h"

/* The estimate of a member holds only doubles, so that a sum can share it among the ranks. */
typedef struct {
  double member, cost, cells;
} Estimate;

typedef struct {
  const Members *members;
  Case           first;
  Estimate      *estimate;
  Notes          warnings;
} Check;

/* Cells of another size may round the extent by one of them. */
static PetscErrorCode CheckSharesMaps(const Case *c, const Case *first)
{
  const Grid *a = &c->grid, *b = &first->grid;
  bool        same = a->dimensions == b->dimensions;

  PetscFunctionBegin;
  CheckInput(c->maps, "%s: an ensemble is made of the maps of its members, so they cannot be switched off",
             NodeFind(NodeFind(c->tree, "output"), "maps")->place);
  for (int axis = 0; axis < 2; axis++) {
    for (int side = 0; side < 2; side++)
      same &= fabs(GridCoordinate(a, axis, side * a->cells[axis]) - GridCoordinate(b, axis, side * b->cells[axis])) <
              fmax(a->spacing[axis], b->spacing[axis]);
  }
  CheckInput(same,
             "%s: the grid covers other ground than that of member 0, so the two have no map in common; give all "
             "members the same grid.x and grid.y",
             c->file);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The numbers in a warning differ from member to member, so the first stands for all. */
static PetscErrorCode AddWarning(Notes *warnings, const char *subject, const char *text)
{
  const char *own;
  Arena       scratch = NULL;
  const Note *same    = warnings->first;

  PetscFunctionBegin;
  PetscCall(ArenaPrint(&scratch, &own, "%s%s", subject, text));
  while (same && !SameButForNumbers(same->text, own)) same = same->next;
  if (!same) PetscCall(NotesAdd(warnings, WARNING, "%s", own));
  PetscCall(ArenaFree(&scratch));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The cost is the unknowns times the steps, if all were as long as the first. It decides only the order. */
static PetscErrorCode Examine(Check *check, int member, Swme s)
{
  const Case  *c     = s->c;
  const double cells = (double)c->grid.cells[0] * c->grid.cells[1],
               dt    = c->dt > 0 ? c->dt : StepperStableStep(&s->stepper);

  PetscFunctionBegin;
  CallTogether(s->comm, CheckSharesMaps(c, &check->first));
  CallTogether(s->comm, YamlCheckWritable(c->tree));
  PetscCall(member == 0 ? SwmeView(s, NULL) : SolverView(s, NULL));
  for (const Note *note = c->tree->notes->first; note; note = note->next) {
    if (note->kind == WARNING) PetscCall(AddWarning(&check->warnings, c->tree->notes->subject, note->text));
  }
  if (IsRoot(s->comm))
    check->estimate[member] =
        (Estimate){member, cells * CaseStateSize(c) * c->end_time / fmin(dt, c->end_time + 1), cells};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckMember(Check *check, int member)
{
  Swme      s;
  HeldError held;

  PetscFunctionBegin;
  if (member >= check->members->design.members) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MemberCreate(check->members, member, &s));
  CallAndHold(s->comm, Examine(check, member, s), &held);
  PetscCall(SwmeDestroy(&s));
  PetscCall(MemberRaise(check->members, member, &held));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LoadFirstMember(Check *check)
{
  HeldError held;

  PetscFunctionBegin;
  CallAndHold(check->members->groups->own, MemberLoad(check->members, 0, &check->first), &held);
  PetscCall(MemberRaise(check->members, 0, &held));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each round checks one member for each group, so that the error of the lowest member is the one that is raised. */
static PetscErrorCode CheckAll(Check *check, bool *stopped)
{
  const Groups *groups = check->members->groups;
  int           stop   = false;

  PetscFunctionBegin;
  CallInGroups(groups, LoadFirstMember(check));
  for (int first = 0; first < check->members->design.members && !stop; first += groups->count) {
    CallInGroups(groups, CheckMember(check, first + groups->number));
    stop = WallClockIsRequested();
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &stop, 1, MPI_INT, MPI_LOR, groups->all));
  }
  *stopped = stop;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Those of member 0 come first, and have been printed with it. */
static PetscErrorCode PrintWarnings(MPI_Comm comm, Notes *of_groups)
{
  Notes       all = {.arena = of_groups->arena};
  PetscViewer viewer;

  PetscFunctionBegin;
  PetscCall(NotesGather(comm, of_groups));
  for (const Note *note = of_groups->first; note; note = note->next) PetscCall(AddWarning(&all, "", note->text));
  PetscCall(PetscViewerASCIIGetStdout(comm, &viewer));
  for (const Note *note = all.first; note; note = note->next) {
    if (strncmp(note->text, "member 0:", 9) != 0) PetscCall(ViewLine(viewer, "warning", "%s", note->text));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int CostlierFirst(const void *left, const void *right)
{
  const Estimate *a = left, *b = right;

  return a->cost != b->cost ? (a->cost < b->cost ? 1 : -1) : (int)(a->member - b->member);
}

/* Starting with the longest keeps the groups from waiting for one of them at the end (Graham 1969). */
PetscErrorCode PlanCreate(const Members *members, Arena *arena, Plan *plan, bool *stopped)
{
  const int count = members->design.members;
  Check     check = {.members = members, .warnings.arena = arena};

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(arena, (size_t)count * sizeof *check.estimate, &check.estimate));
  const PetscErrorCode code = CheckAll(&check, stopped);
  PetscCall(CaseFree(&check.first));
  PetscCall(code);
  PetscCall(PrintWarnings(members->groups->all, &check.warnings));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, check.estimate, 3 * count, MPI_DOUBLE, MPI_SUM, members->groups->all));
  plan->finest = 0;
  for (int member = 0; member < count; member++) {
    if (check.estimate[member].cells > check.estimate[plan->finest].cells) plan->finest = member;
  }
  qsort(check.estimate, (size_t)count, sizeof *check.estimate, CostlierFirst);
  for (int k = 0; k < count; k++) plan->order[k] = check.estimate[k].member;
  PetscFunctionReturn(PETSC_SUCCESS);
}
