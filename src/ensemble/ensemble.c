#include "ensemble/ensemble.h"

#include "base/message.h"
#include "ensemble/files.h"
#include "ensemble/outcome.h"
#include "ensemble/worker.h"
#include "io/gis/geotiff.h"

struct EnsembleState {
  Arena      arena;
  Groups     groups;
  Members    members;
  Inputs     inputs;
  Plan       plan;
  Case       finest; /* the member whose grid the maps have */
  Statistics statistics;
  Archive    archive;
  Pending    pending;
  Lock       lock;
  double     begun;
  bool       interrupted;
};

PetscErrorCode EnsembleCreate(MPI_Comm comm, CaseSource source, const char *const overrides[], int group_size,
                              Ensemble *ensemble)
{
  Ensemble e;

  PetscFunctionBegin;
  PetscCall(PetscNew(&e));
  *ensemble  = e;
  e->begun   = MPI_Wtime();
  e->archive = (Archive){&e->members, &e->inputs, &e->statistics, &e->finest.grid, &e->plan, NULL};
  PetscCall(GroupsCreate(comm, group_size, &e->groups));
  PetscCall(MembersRead(&e->groups, source, overrides, &e->members));
  PetscCall(ArenaAllocate(&e->arena, (size_t)e->members.design.members * sizeof *e->plan.order, &e->plan.order));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EnsembleDestroy(Ensemble *ensemble)
{
  Ensemble e = *ensemble;

  PetscFunctionBegin;
  if (!e) PetscFunctionReturn(PETSC_SUCCESS);
  LockRelease(&e->lock);
  PetscCall(CaseFree(&e->finest));
  PetscCall(InputsDestroy(&e->inputs));
  PetscCall(MembersDestroy(&e->members));
  PetscCall(GroupsDestroy(&e->groups));
  PetscCall(ArenaFree(&e->arena));
  PetscCall(PetscFree(*ensemble));
  PetscFunctionReturn(PETSC_SUCCESS);
}

bool EnsembleIsInterrupted(Ensemble ensemble)
{
  return ensemble->interrupted;
}

static PetscErrorCode View(Ensemble e, const char *state)
{
  const Design *design = &e->members.design;
  const Groups *groups = &e->groups;
  PetscViewer   viewer;

  PetscFunctionBegin;
  PetscCall(PetscViewerASCIIGetStdout(groups->all, &viewer));
  PetscCall(ViewLine(viewer, "ensemble", "%d member%s, %s, in %d group%s of %d rank%s; %s", design->members,
                     design->members > 1 ? "s" : "", design->sampled ? "a Latin hypercube sample" : "every combination",
                     groups->count, groups->count > 1 ? "s" : "", groups->size, groups->size > 1 ? "s" : "", state));
  if (groups->count > design->members)
    PetscCall(
        ViewLine(viewer, "warning", "there are more groups than members, so some will be idle; raise --group-size"));
  if (!GeoTiffAvailable()) PetscCall(ViewLine(viewer, "warning", "this build lacks GDAL, and will write no maps"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EnsembleCheck(Ensemble e)
{
  PetscFunctionBegin;
  PetscCall(PlanCreate(&e->members, &e->arena, &e->plan, &e->interrupted));
  PetscCall(View(e, e->interrupted ? "a signal stopped their check"
                                   : "all are checked, and the lines above describe member 0"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ClaimDirectory(Ensemble e, OutputMode mode)
{
  PetscFunctionBegin;
  CallOnRoot(e->groups.all, FilesCheck(e->archive.directory, mode != OUTPUT_NEW));
  CallOnRoot(e->groups.all, MakeDirectory(e->archive.directory));
  PetscCall(DirectoryLock(e->groups.all, e->archive.directory, &e->lock));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives all ranks the first one's plan, the grid and statistics of the maps, and the members that its `table` lacks.
   That is NULL for a new ensemble. */
static PetscErrorCode SharePlan(Ensemble e, const MemberTable *table)
{
  const int members = e->members.design.members;
  MPI_Comm  comm    = e->groups.all;
  int      *pending;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Bcast(e->plan.order, members, MPI_DOUBLE, 0, comm));
  PetscCallMPI(MPI_Bcast(&e->plan.finest, 1, MPIU_INT64, 0, comm));
  CallInGroups(&e->groups, MemberLoad(&e->members, (int)e->plan.finest, &e->finest));
  StatisticsCreate(&e->members.design, e->finest.flow_depth, &e->statistics);
  PetscCall(ArenaAllocate(&e->arena, (size_t)members * sizeof *pending, &pending));
  e->pending = (Pending){pending, 0};
  for (int k = 0; IsRoot(comm) && k < members; k++) {
    if (!table || !table->row[(int)e->plan.order[k]]) pending[e->pending.count++] = (int)e->plan.order[k];
  }
  PetscCallMPI(MPI_Bcast(&e->pending.count, 1, MPI_INT, 0, comm));
  PetscCallMPI(MPI_Bcast(pending, e->pending.count, MPI_INT, 0, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A killed job may have left the directory of a member that it had just stored. */
static PetscErrorCode RemoveLeftovers(Ensemble e, const MemberTable *table)
{
  const char *directory = e->archive.directory;
  int        *members, count;

  PetscFunctionBegin;
  PetscCall(FilesRemoveResults(directory));
  PetscCall(InputsWrite(&e->inputs, directory));
  if (e->members.design.keep) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FilesListNumbered(OutputPathOf(directory, MEMBER_DIRECTORY).final, "", &e->arena, &members, &count));
  for (int k = 0; k < count; k++) {
    const int member = members[k];

    if (member >= 0 && member < table->members && table->row[member]) PetscCall(FilesRemoveMember(directory, member));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The members were checked when the ensemble began, and their inputs are still the same. */
static PetscErrorCode Continue(Ensemble e)
{
  MemberTable table = {0};
  const char *state;

  PetscFunctionBegin;
  PetscCall(ClaimDirectory(e, OUTPUT_RESTART));
  CallOnRoot(e->groups.all, ArchiveRead(&e->archive, &e->arena, &table));
  PetscCall(SharePlan(e, &table));
  PetscCall(ArchiveVerify(&e->archive));
  CallOnRoot(e->groups.all, RemoveLeftovers(e, &table));
  PetscCall(ArenaPrint(&e->arena, &state, "%d have ended already", e->members.design.members - e->pending.count));
  PetscCall(View(e, state));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What a job left before its first checkpoint is not worth keeping, but a whole result is. */
static PetscErrorCode ClearDirectory(Ensemble e, OutputMode mode)
{
  const char *directory = e->archive.directory;

  PetscFunctionBegin;
  CheckInput(mode != OUTPUT_RESTART || !(DirectoryIsFinished(directory) || ArchiveExists(directory)),
             "%s holds a result but no checkpoint to continue from; replace it with --overwrite", directory);
  PetscCall(FilesClear(directory));
  PetscCall(InputsWrite(&e->inputs, directory));
  PetscCall(MakeDirectory(OutputPathOf(directory, CHECKPOINT_DIRECTORY).final));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EnsembleSetOutput(Ensemble e, const char directory[], OutputMode mode)
{
  MPI_Comm comm      = e->groups.all;
  int      continues = mode == OUTPUT_RESTART && IsRoot(comm) && ArchiveExists(directory);

  PetscFunctionBegin;
  PetscCall(ArenaPrint(&e->arena, &e->archive.directory, "%s", directory));
  PetscCall(InputsCreate(&e->members, &e->inputs));
  PetscCallMPI(MPI_Bcast(&continues, 1, MPI_INT, 0, comm));
  if (continues) PetscFunctionReturn(Continue(e));
  CallOnRoot(comm, FilesCheck(directory, mode != OUTPUT_NEW));
  PetscCall(EnsembleCheck(e));
  if (e->interrupted) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SharePlan(e, NULL));
  PetscCall(ClaimDirectory(e, mode));
  CallOnRoot(comm, ClearDirectory(e, mode));
  CallInFirstGroup(&e->groups, ArchiveAdd(&e->archive, "", NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The members that end first are no fair sample, so there are maps only once all have ended. */
PetscErrorCode EnsembleRun(Ensemble e, double seconds)
{
  MPI_Comm    comm  = e->groups.all;
  MemberTable table = {0};
  WallClock   wall  = {.interval = INFINITY};

  PetscFunctionBegin;
  if (e->interrupted) PetscFunctionReturn(PETSC_SUCCESS);
  WallClockSetLimit(&wall, seconds);
  PetscCall(WorkOnMembers(&e->archive, e->pending, wall));
  CallOnRoot(comm, ArchiveRead(&e->archive, &e->arena, &table));
  int count[] = {table.finished, table.failed};
  PetscCallMPI(MPI_Bcast(count, 2, MPI_INT, 0, comm));
  const int members = e->members.design.members, finished = count[0], failed = count[1];
  e->interrupted = finished + failed < members;
  if (!e->interrupted) PetscCall(ArchiveMerge(&e->archive, &table));
  if (!e->interrupted && finished > 0 && GeoTiffAvailable())
    CallInFirstGroup(&e->groups, ArchiveWriteMaps(&e->archive, finished));
  CallOnRoot(comm, OutcomeWrite(&e->archive, &table, MPI_Wtime() - e->begun));
  if (IsRoot(comm)) OutcomePrint(&e->archive, &table, MPI_Wtime() - e->begun);
  PetscCheck(e->interrupted || failed == 0, comm, PETSC_ERR_NOT_CONVERGED,
             "%d of %d members failed, and %s/" MEMBERS_FILE " says why; %s", failed, members, e->archive.directory,
             finished > 0 ? "the maps rest on the others alone" : "there are no maps");
  PetscFunctionReturn(PETSC_SUCCESS);
}
