#include "output/directory.h"

#include <dirent.h>
#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/message.h"
#include "diagnostics/maps.h"
#include "forcing/structures/barriers/barriers.h"
#include "monitors/path.h"
#include "monitors/readings.h"

static const char *const tables[] = {GAUGES_FILE, SECTIONS_FILE};

typedef struct {
  const char *name, *start; /* how a file of ours starts, if it is text */
} RunFile;

/* The files stand in the order of their removal, so that one cut short leaves no summary or checkpoint that is untrue.
   The maps follow, then the snapshots, and last the case, which marks the directory as ours. */
static const RunFile run_files[] = {{SUMMARY_FILE, "{\n  \"status\": "},
                                    {CHECKPOINT_FILE, ""},
                                    {XDMF_FILE, ""},
                                    {TERRAIN_FILE, ""},
                                    {FINE_MAP ".tif", ""},
                                    {NETCDF_FILE, ""},
                                    {NETCDF_FILE ".aux.xml", ""},
                                    {PATH_FILE, PATH_HEADER},
                                    {BARRIER_FILE, BARRIER_HEADER},
                                    {GAUGES_FILE, "time,gauge,h,"},
                                    {SECTIONS_FILE, "time,section,discharge\n"}};
enum { RUN_FILES = PETSC_STATIC_ARRAY_LENGTH(run_files), CASE = RUN_FILES + MAPS };

static RunFile OurFile(int k)
{
  if (k == CASE) return (RunFile){CASE_FILE, CASE_AS_RUN_HEADER};
  return k < RUN_FILES ? run_files[k] : (RunFile){Maps[k - RUN_FILES].file, ""};
}

/* The length of the name of ours with which this one starts, or 0 */
static size_t OurPrefix(const char *name, bool snapshot)
{
  if (snapshot) return strspn(name, "0123456789") == 6 && !strncmp(name + 6, ".h5", 3) ? 9 : 0;
  for (int k = 0; k <= CASE; k++) {
    if (!strncmp(name, OurFile(k).name, strlen(OurFile(k).name))) return strlen(OurFile(k).name);
  }
  return 0;
}

static int IsWholeSnapshot(const struct dirent *entry)
{
  return OurPrefix(entry->d_name, true) == strlen(entry->d_name);
}

bool DirectoryHas(const char *directory, const char *name)
{
  struct stat status;

  return lstat(OutputPathOf(directory, name).final, &status) == 0 || errno != ENOENT;
}

bool DirectoryIsFinished(const char *directory)
{
  FILE *file      = fopen(OutputPathOf(directory, SUMMARY_FILE).final, "r");
  char  start[32] = "";

  if (!file) return false;
  const bool read = fread(start, 1, sizeof start - 1, file) > 0;
  (void)fclose(file);
  return read && (strstr(start, "\"finished\"") || strstr(start, "\"at_rest\""));
}

/* A GIS leaves overviews, masks and statistics beside a map, and would show them in place of the next one. */
static const char *const map_endings[] = {
    ".tif.ovr", ".tif.ovr.aux.xml", ".tif.aux.xml", ".tif.msk", ".tif.msk.ovr", ".tif.aux", ".aux", ".rrd", ".tif",
    NULL};

bool IsEndingOfMap(const char *ending)
{
  const char *const *known = map_endings;

  while (*known && strcmp(ending, *known) != 0) known++;
  return *known;
}

static PetscErrorCode RemoveMaps(const char *directory)
{
  char name[64];

  PetscFunctionBegin;
  for (int map = 0; map <= MAPS; map++) {
    for (int k = 0; map_endings[k]; k++) {
      (void)snprintf(name, sizeof name, "%s%s", map < MAPS ? Maps[map].name : FINE_MAP, map_endings[k]);
      PetscCall(RemoveFile(directory, name));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Sweep(OutputPath folder, bool snapshots, int first)
{
  DIR                 *listing = opendir(folder.final);
  const struct dirent *entry;
  PetscErrorCode       code = PETSC_SUCCESS;

  PetscFunctionBegin;
  while (listing && !code && (entry = readdir(listing))) {
    const char  *name   = entry->d_name;
    const size_t prefix = OurPrefix(name, snapshots);

    if (prefix && !strncmp(name + prefix, PARTIAL_SUFFIX, strlen(PARTIAL_SUFFIX)))
      (void)unlink(OutputPathOf(folder.final, name).final);
    if (snapshots && IsWholeSnapshot(entry) && strtol(name, NULL, 10) >= first) code = RemoveFile(folder.final, name);
  }
  if (listing) (void)closedir(listing);
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DirectorySweep(const char *directory, const char *numbered, int first)
{
  PetscFunctionBegin;
  PetscCall(Sweep(OutputPathOf(directory, "."), false, 0));
  PetscCall(Sweep(OutputPathOf(directory, numbered), true, first));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DirectoryListSnapshots(const char *directory, Arena *arena, int **numbers, int *count)
{
  const OutputPath folder = OutputPathOf(directory, SNAPSHOT_DIRECTORY);
  struct dirent  **entries;

  PetscFunctionBegin;
  *count = scandir(folder.final, &entries, IsWholeSnapshot, alphasort);
  CheckInput(*count >= 0, "%s: expected the output directory of a run; cannot read %s: %s", directory, folder.final,
             strerror(errno));
  PetscCall(ArenaAllocate(arena, (size_t)*count * sizeof **numbers, numbers));
  for (int k = 0; k < *count; k++) {
    (*numbers)[k] = (int)strtol(entries[k]->d_name, NULL, 10);
    free(entries[k]);
  }
  free(entries);
  CheckInput(*count > 0, "%s holds no snapshots", directory);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool HoldsResult(const char *directory)
{
  struct dirent **entries = NULL;
  const int       count   = scandir(OutputPathOf(directory, SNAPSHOT_DIRECTORY).final, &entries, IsWholeSnapshot, NULL);
  bool            holds   = count > 0;

  for (int k = 0; k < count; k++) free(entries[k]);
  free(entries);
  for (int k = 0; k <= CASE; k++) holds |= DirectoryHas(directory, OurFile(k).name);
  return holds;
}

/* The file is compared as far as it goes, since a table may have been cut short in its first line. */
static bool Starts(FILE *file, const char *start)
{
  char         found[128];
  const size_t length = fread(found, 1, strlen(start), file);

  (void)fclose(file);
  return !memcmp(found, start, length);
}

bool DirectoryStarts(const char *directory, const char *name, const char *start)
{
  FILE *file = fopen(OutputPathOf(directory, name).final, "r");

  return file && Starts(file, start);
}

/* A case that was cut short in the words that both headers share counts as that of a single run. */
bool DirectoryHoldsEnsemble(const char *directory)
{
  return DirectoryStarts(directory, CASE_FILE, ENSEMBLE_HEADER) &&
         !DirectoryStarts(directory, CASE_FILE, CASE_AS_RUN_HEADER);
}

/* What cannot be read fails later, with its cause. */
static bool StartsAsOurs(const char *directory, RunFile ours)
{
  FILE *file = fopen(OutputPathOf(directory, ours.name).final, "r");

  return !file || Starts(file, ours.start);
}

static PetscErrorCode CheckNoneIsForeign(const char *directory)
{
  PetscFunctionBegin;
  for (int k = CASE; k >= 0; k--) {
    CheckInput(StartsAsOurs(directory, OurFile(k)),
               "%s/%s was not written by swme, and the run would replace it; choose another --output", directory,
               OurFile(k).name);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DirectoryCheckName(const char *directory)
{
  PetscFunctionBegin;
  CheckInput(*directory && strlen(directory) < PETSC_MAX_PATH_LEN - 64, "--output: expected a path of 1 to %d bytes",
             PETSC_MAX_PATH_LEN - 65);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DirectoryMake(const char *directory)
{
  PetscFunctionBegin;
  PetscCall(DirectoryCheckName(directory));
  CheckInput(!DirectoryHoldsEnsemble(directory), "%s holds an ensemble; remove it, or choose another --output",
             directory);
  PetscCall(CheckNoneIsForeign(directory));
  PetscCall(MakeDirectory(directory));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Checks that this rank sees the directory, and that MPI can take the longest name in it. */
static PetscErrorCode CheckReachable(const char *directory)
{
  char        host[MPI_MAX_PROCESSOR_NAME];
  PetscMPIInt length;
  MpiPath     longest;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Get_processor_name(host, &length));
  CheckInput(access(directory, F_OK) == 0, "a rank on %s does not see %s; choose an --output that all the nodes share",
             host, directory);
  PetscCall(MpiPathOpen(OutputPathOf(directory, SNAPSHOT_DIRECTORY "-000000.h5").partial, &longest));
  MpiPathClose(&longest);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DirectoryLock(MPI_Comm comm, const char *directory, Lock *lock)
{
  PetscFunctionBegin;
  CallTogether(comm, CheckReachable(directory));
  CallOnRoot(comm, LockAcquire(directory, lock));
  if (!lock->enforced)
    Warn(comm, "the file system of %s has no locks, so nothing keeps a second job out of it", directory);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double FileBytes(const char *directory, const char *name)
{
  struct stat status;

  return stat(OutputPathOf(directory, name).final, &status) == 0 ? (double)status.st_size : 0;
}

PetscErrorCode DirectoryRemoveReport(const char *directory)
{
  static const char start[] = "<!DOCTYPE html>\n<!-- swme-report -->";

  PetscFunctionBegin;
  if (FileBytes(directory, REPORT_FILE) >= sizeof start && DirectoryStarts(directory, REPORT_FILE, start))
    PetscCall(RemoveFile(directory, REPORT_FILE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode KeepSnapshots(const char *directory, int count)
{
  PetscFunctionBegin;
  PetscCall(DirectorySweep(directory, SNAPSHOT_DIRECTORY, count));
  PetscCall(MakeDirectory(OutputPathOf(directory, SNAPSHOT_DIRECTORY).final));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DirectoryClear(const char *directory, bool overwrite)
{
  PetscFunctionBegin;
  CheckInput(DirectoryHas(directory, CASE_FILE) || !HoldsResult(directory),
             "%s holds files with the names of a result, but no " CASE_FILE
             " to show that swme wrote them; remove them, or choose another --output",
             directory);
  CheckInput(
      overwrite || !HoldsResult(directory),
      "%s already holds a result; continue it with --restart, replace it with --overwrite, or choose another --output",
      directory);
  PetscCall(DirectoryRemoveReport(directory));
  for (int k = 0; k < RUN_FILES; k++) PetscCall(RemoveFile(directory, run_files[k].name));
  PetscCall(RemoveMaps(directory));
  PetscCall(KeepSnapshots(directory, 0));
  PetscCall(RemoveFile(directory, CASE_FILE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Sync(const char *directory, const char *name)
{
  const OutputPath path  = OutputPathOf(directory, name);
  const int        cause = SyncFile(path.final);

  PetscFunctionBegin;
  PetscCheck(!cause, PETSC_COMM_SELF, PETSC_ERR_FILE_WRITE, "cannot write %s: %s", path.final, strerror(cause));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DirectorySync(const char *directory, int first_new, Manifest *manifest)
{
  char name[32];

  PetscFunctionBegin;
  for (int number = first_new; number < manifest->snapshots; number++) {
    PetscCall(PetscSNPrintf(name, sizeof name, SNAPSHOT_FILE, number));
    PetscCall(Sync(directory, name));
  }
  PetscCall(Sync(directory, SNAPSHOT_DIRECTORY));
  PetscCall(Sync(directory, TERRAIN_FILE));
  for (int k = 0; k < 2; k++) {
    PetscCall(Sync(directory, tables[k]));
    manifest->table_bytes[k] = FileBytes(directory, tables[k]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DirectoryRewind(const char *directory, const Manifest *manifest, bool *complete)
{
  PetscFunctionBegin;
  PetscCall(DirectoryRemoveReport(directory));
  PetscCall(RemoveFile(directory, SUMMARY_FILE));
  PetscCall(RemoveFile(directory, XDMF_FILE));
  PetscCall(RemoveFile(directory, NETCDF_FILE));
  PetscCall(RemoveFile(directory, NETCDF_FILE ".aux.xml"));
  PetscCall(RemoveFile(directory, PATH_FILE));
  PetscCall(RemoveFile(directory, BARRIER_FILE));
  PetscCall(RemoveMaps(directory));
  PetscCall(KeepSnapshots(directory, manifest->snapshots));
  *complete = true;
  for (int k = 0; k < 2; k++) {
    const OutputPath path  = OutputPathOf(directory, tables[k]);
    const double     bytes = FileBytes(directory, tables[k]), kept = manifest->table_bytes[k];

    *complete &= bytes >= kept;
    CheckInput(bytes <= kept || truncate(path.final, (off_t)kept) == 0, "cannot write %s: %s", path.final,
               strerror(errno));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
