#include "ensemble/archive.h"

#include "ensemble/files.h"
#include "io/gis/geotiff.h"
#include "io/text/text.h"

#define ROWS "rows"

/* Most of a map is empty, and there is a checkpoint for every group. */
enum { COMPRESSION = 1 };

typedef struct {
  char text[32];
} CheckpointName;

typedef struct {
  int *numbers, count;
} CheckpointNumbers;

static CheckpointName NameOfCheckpoint(int number)
{
  CheckpointName name;

  (void)snprintf(name.text, sizeof name.text, CHECKPOINT_DIRECTORY "/%.8s.h5", NameOfNumber(number).text);
  return name;
}

bool ArchiveExists(const char *directory)
{
  return DirectoryHas(directory, NameOfCheckpoint(0).text);
}

static PetscErrorCode ListCheckpoints(const Archive *archive, Arena *arena, CheckpointNumbers *all)
{
  return FilesListNumbered(OutputPathOf(archive->directory, CHECKPOINT_DIRECTORY).final, ".h5", arena, &all->numbers,
                           &all->count);
}

/* The plan is all of the archive but its rows and its statistics. */
static PetscErrorCode SerialisePlan(const Archive *archive, Checkpoint *checkpoint)
{
  PetscInt64 version = checkpoint->reading ? 0 : ENSEMBLE_VERSION;
  char       signature[CHECKPOINT_TEXT];

  PetscFunctionBegin;
  memcpy(signature, archive->inputs->signature, sizeof signature);
  CheckpointCount(checkpoint, "ensemble_version", &version);
  CheckInput(version == ENSEMBLE_VERSION,
             "%s is not the checkpoint of an ensemble that this swme can read; it may need a newer one",
             checkpoint->file.path.final);
  CheckpointText(checkpoint, "inputs", signature);
  PetscCall(InputsCompare(archive->inputs, signature, archive->directory));
  CheckpointCount(checkpoint, "finest", &archive->plan->finest);
  PetscCall(CheckpointList(checkpoint, "order", archive->members->design.members, archive->plan->order));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One rank calls this. */
static PetscErrorCode ReadRows(const Archive *archive, int number, Arena *arena, char **rows)
{
  const Destination from = {PETSC_COMM_SELF, archive->directory, NULL, NULL};
  Checkpoint        checkpoint;

  PetscFunctionBegin;
  PetscErrorCode code = CheckpointOpen(&from, NameOfCheckpoint(number).text, &checkpoint);
  if (!code) code = SerialisePlan(archive, &checkpoint);
  if (!code) code = CheckpointLongText(&checkpoint, ROWS, arena, rows);
  PetscCall(CheckpointClose(&checkpoint));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A job that was killed just after a merge has left checkpoints whose members are in the first one too. */
PetscErrorCode ArchiveRead(const Archive *archive, Arena *arena, MemberTable *table)
{
  CheckpointNumbers all;

  PetscFunctionBegin;
  PetscCall(MemberTableCreate(archive->members->design.members, arena, table));
  PetscCall(ListCheckpoints(archive, arena, &all));
  for (int k = 0; k < all.count; k++) {
    char *rows;
    bool  repeated;

    PetscCall(ReadRows(archive, all.numbers[k], arena, &rows));
    PetscCall(MemberTableAdd(table, rows, &repeated));
    if (repeated) PetscCall(RemoveFile(archive->directory, NameOfCheckpoint(all.numbers[k]).text));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadStatistic(const Destination *from, int number, const Statistic *statistic,
                                    Checkpoint *checkpoint, double values[])
{
  PetscFunctionBegin;
  CallTogether(from->comm, CheckpointOpen(from, NameOfCheckpoint(number).text, checkpoint));
  if (CheckpointLacks(checkpoint, statistic->name)) StatisticClear(statistic, BoxSize(from->box), values);
  else PetscCall(CheckpointField(checkpoint, statistic->name, values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Combines the values with those of the checkpoints. */
static PetscErrorCode AddStored(const Destination *from, CheckpointNumbers own, const Statistic *statistic,
                                double values[])
{
  const ptrdiff_t cells = BoxSize(from->box);
  PetscErrorCode  code  = PETSC_SUCCESS;
  Checkpoint      checkpoint;
  double         *stored;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(cells, &stored));
  for (int k = 0; k < own.count && !code; k++) {
    code = ReadStatistic(from, own.numbers[k], statistic, &checkpoint, stored);
    PetscCall(CheckpointClose(&checkpoint));
    if (!code && cells > 0)
      PetscCallMPI(MPI_Reduce_local(stored, values, (PetscMPIInt)cells, MPI_DOUBLE, StatisticOperation(statistic)));
  }
  PetscCall(PetscFree(stored));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* This rank's even share of the grid's rows, which is the same in every group */
static Box EvenBox(const Archive *archive)
{
  const Groups *groups = archive->members->groups;
  const int64_t rows   = archive->grid->cells[1];
  const int     first  = (int)((rows * groups->rank + groups->size - 1) / groups->size),
            end        = (int)((rows * (groups->rank + 1) + groups->size - 1) / groups->size);

  return (Box){{0, first}, {archive->grid->cells[0], end - first}};
}

/* Creates the group's checkpoint, with the plan and with the rows that its first rank gives. */
static PetscErrorCode Begin(const Archive *archive, const Destination *to, const char *rows, Checkpoint *checkpoint)
{
  Arena scratch = NULL;
  char *text    = (char *)rows;

  PetscFunctionBegin;
  PetscCall(BroadcastText(to->comm, &scratch, &text));
  const PetscErrorCode code =
      CheckpointCreate(to, NameOfCheckpoint(archive->members->groups->number).text,
                       (Storage){.compression = COMPRESSION}, *text ? archive->statistics->count : 0, checkpoint);
  if (!code) PetscCall(SerialisePlan(archive, checkpoint));
  if (!code) PetscCall(CheckpointLongText(checkpoint, ROWS, NULL, &text));
  PetscCall(ArenaFree(&scratch));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AppendRow(const Archive *archive, const char *line, Arena *arena, CheckpointNumbers *own,
                                const char **rows)
{
  char *earlier = NULL;

  PetscFunctionBegin;
  own->count = DirectoryHas(archive->directory, NameOfCheckpoint(*own->numbers).text);
  if (own->count) PetscCall(ReadRows(archive, *own->numbers, arena, &earlier));
  PetscCall(ArenaPrint(arena, rows, "%s%s", earlier ? earlier : "", line));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Add(const Archive *archive, const char *line, Swme member, Arena *scratch)
{
  const Groups     *groups = archive->members->groups;
  const Box         box    = member ? StatisticsBox(archive->grid, member) : EvenBox(archive);
  const Destination to     = {groups->own, archive->directory, archive->grid, &box};
  CheckpointNumbers own    = {&(int){groups->number}, 0};
  const char       *rows   = NULL;
  Checkpoint        checkpoint;
  double           *values;

  PetscFunctionBegin;
  CallOnRoot(to.comm, AppendRow(archive, line, scratch, &own, &rows));
  PetscCallMPI(MPI_Bcast(&own.count, 1, MPI_INT, 0, to.comm));
  PetscCall(ArenaAllocate(scratch, (size_t)BoxSize(&box) * sizeof *values, &values));
  PetscCall(Begin(archive, &to, rows, &checkpoint));
  for (const Statistic *s = archive->statistics->entry;
       *line && s < archive->statistics->entry + archive->statistics->count; s++) {
    if (member) PetscCall(StatisticOfMember(s, member, archive->grid, &box, values));
    else StatisticClear(s, BoxSize(&box), values);
    PetscCall(AddStored(&to, own, s, values));
    PetscCall(CheckpointField(&checkpoint, s->name, values));
  }
  PetscCall(CheckpointClose(&checkpoint));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ArchiveAdd(const Archive *archive, const char *line, Swme member)
{
  Arena scratch = NULL;

  PetscFunctionBegin;
  const PetscErrorCode code = Add(archive, line, member, &scratch);
  PetscCall(ArenaFree(&scratch));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Round-robin, to the groups */
static PetscErrorCode DealCheckpoints(const Archive *archive, Arena *arena, CheckpointNumbers *own)
{
  const Groups     *groups = archive->members->groups;
  CheckpointNumbers all    = {0};

  PetscFunctionBegin;
  CallOnRoot(groups->all, ListCheckpoints(archive, arena, &all));
  PetscCallMPI(MPI_Bcast(&all.count, 1, MPI_INT, 0, groups->all));
  if (!all.numbers) PetscCall(ArenaAllocate(arena, (size_t)all.count * sizeof *all.numbers, &all.numbers));
  PetscCallMPI(MPI_Bcast(all.numbers, all.count, MPI_INT, 0, groups->all));
  *own = (CheckpointNumbers){all.numbers, 0};
  for (int k = groups->number; k < all.count; k += groups->count) own->numbers[own->count++] = all.numbers[k];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The groups read all checkpoints between them. Given `rows`, the first group writes what they add up to. */
static PetscErrorCode Combine(const Archive *archive, const char *rows, Arena *scratch)
{
  const Groups     *groups = archive->members->groups;
  const Box         box    = EvenBox(archive);
  const Destination to     = {groups->own, archive->directory, archive->grid, &box};
  Checkpoint        checkpoint;
  CheckpointNumbers own = {0};
  double           *values;

  PetscFunctionBegin;
  PetscCall(DealCheckpoints(archive, scratch, &own));
  PetscCall(ArenaAllocate(scratch, (size_t)BoxSize(&box) * sizeof *values, &values));
  if (rows) CallInFirstGroup(groups, Begin(archive, &to, rows, &checkpoint));
  for (const Statistic *s = archive->statistics->entry; s < archive->statistics->entry + archive->statistics->count;
       s++) {
    StatisticClear(s, BoxSize(&box), values);
    CallInGroups(groups, AddStored(&to, own, s, values));
    if (!rows) continue;
    PetscCallMPI(MPI_Reduce(groups->number == 0 ? MPI_IN_PLACE : values, groups->number == 0 ? values : NULL,
                            (PetscMPIInt)BoxSize(&box), MPI_DOUBLE, StatisticOperation(s), 0, groups->across));
    CallInFirstGroup(groups, CheckpointField(&checkpoint, s->name, values));
  }
  if (rows) CallInFirstGroup(groups, CheckpointClose(&checkpoint));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ArchiveVerify(const Archive *archive)
{
  Arena scratch = NULL;

  PetscFunctionBegin;
  const PetscErrorCode code = Combine(archive, NULL, &scratch);
  PetscCall(ArenaFree(&scratch));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ArchiveMerge(const Archive *archive, const MemberTable *table)
{
  MPI_Comm    comm    = archive->members->groups->all;
  Arena       scratch = NULL;
  const char *rows    = "";

  PetscFunctionBegin;
  if (IsRoot(comm)) PetscCall(MemberTableJoin(table, &scratch, &rows));
  const PetscErrorCode code = Combine(archive, rows, &scratch);
  PetscCall(ArenaFree(&scratch));
  PetscCall(code);
  CallOnRoot(comm, FilesRemoveNumbered(OutputPathOf(archive->directory, CHECKPOINT_DIRECTORY).final, 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ArchiveWriteMaps(const Archive *archive, int members)
{
  const Box         box  = EvenBox(archive);
  const Destination to   = {archive->members->groups->own, archive->directory, archive->grid, &box};
  PetscErrorCode    code = PETSC_SUCCESS;
  char              file[96], metadata[32];
  double           *depth, *other;

  PetscFunctionBegin;
  PetscCall(PetscSNPrintf(metadata, sizeof metadata, "members=%d", members));
  PetscCall(PetscMalloc2(BoxSize(&box), &depth, BoxSize(&box), &other));
  for (const Statistic *s = archive->statistics->entry;
       !code && s < archive->statistics->entry + archive->statistics->count; s++) {
    double *values = s == archive->statistics->entry ? depth : other;

    PetscCall(PetscSNPrintf(file, sizeof file, "%s.tif", s->name));
    StatisticClear(s, BoxSize(&box), values);
    code = AddStored(&to, (CheckpointNumbers){&(int){0}, 1}, s, values);
    StatisticToMap(s, members, BoxSize(&box), depth, values);
    if (!code) code = GeoTiffWrite(&to, file, metadata, 1, BandSourceOfBox(&(BoxValues){&box, values}, NAN));
  }
  PetscCall(PetscFree2(depth, other));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
