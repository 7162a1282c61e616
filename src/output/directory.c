#define _GNU_SOURCE /* NOLINT: for fallocate() */
#include "output/directory.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "output/peaks.h"

#define PARTIAL_SUFFIX ".partial"

OutputPath OutputPathOf(const char *directory, const char *name)
{
  OutputPath path;

  (void)PetscSNPrintf(path.final, sizeof path.final, "%s/%s", directory, name);
  (void)PetscSNPrintf(path.partial, sizeof path.partial, "%s/%s" PARTIAL_SUFFIX, directory, name);
  return path;
}

static bool IsSnapshotName(const char *name)
{
  return strspn(name, "0123456789") == 6 && (!strcmp(name + 6, ".h5") || !strcmp(name + 6, ".h5" PARTIAL_SUFFIX));
}

static PetscErrorCode ClearFile(const char *directory, const char *path, bool overwrite)
{
  struct stat status;

  PetscFunctionBegin;
  if (lstat(path, &status) != 0) PetscFunctionReturn(PETSC_SUCCESS);
  CheckInput(overwrite, "%s already holds a result; replace it with --overwrite, or choose another --output",
             directory);
  CheckInput(unlink(path) == 0, "cannot remove %s: %s", path, strerror(errno));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ClearSnapshots(const char *directory, bool overwrite)
{
  const OutputPath     folder  = OutputPathOf(directory, SNAPSHOT_DIRECTORY);
  DIR                 *listing = opendir(folder.final);
  const struct dirent *entry;
  PetscErrorCode       code = PETSC_SUCCESS;

  PetscFunctionBegin;
  while (listing && !code && (entry = readdir(listing))) {
    const OutputPath path = OutputPathOf(folder.final, entry->d_name);

    if (IsSnapshotName(entry->d_name)) code = ClearFile(directory, path.final, overwrite);
  }
  if (listing) (void)closedir(listing);
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int IsWholeSnapshot(const struct dirent *entry)
{
  return IsSnapshotName(entry->d_name) && !strstr(entry->d_name, PARTIAL_SUFFIX);
}

/* Their numbers, ascending; there is at least one. */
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

static PetscErrorCode CheckCaseIsOurs(const char *directory)
{
  const OutputPath path = OutputPathOf(directory, CASE_FILE);
  FILE            *file = fopen(path.final, "r");
  char             line[sizeof CASE_AS_RUN_HEADER];

  PetscFunctionBegin;
  if (!file) PetscFunctionReturn(PETSC_SUCCESS);
  const bool ours = fgets(line, sizeof line, file) && !strcmp(line, CASE_AS_RUN_HEADER);
  (void)fclose(file);
  CheckInput(ours, "%s was not written by swme, and the run would replace it; choose another --output", path.final);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With its parents */
static PetscErrorCode MakeDirectory(const char *directory)
{
  char        path[PETSC_MAX_PATH_LEN];
  struct stat status;

  PetscFunctionBegin;
  for (size_t end = 1; end <= strlen(directory); end++) {
    if (directory[end] && directory[end] != '/') continue;
    PetscCall(PetscStrncpy(path, directory, end + 1));
    if (stat(path, &status) == 0)
      CheckInput(S_ISDIR(status.st_mode), "cannot write to %s: it is not a directory", path);
    else
      CheckInput(mkdir(path, 0777) == 0 || errno == EEXIST, "cannot make the directory %s: %s", path, strerror(errno));
  }
  CheckInput(access(directory, W_OK | X_OK) == 0, "cannot write to %s: %s", directory, strerror(errno));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DirectoryPrepare(const char *directory, bool overwrite)
{
  static const char *const files[] = {SUMMARY_FILE, XDMF_FILE, TERRAIN_FILE, GAUGES_FILE, SECTIONS_FILE, CASE_FILE};

  PetscFunctionBegin;
  CheckInput(*directory && strlen(directory) < PETSC_MAX_PATH_LEN - 64, "--output: expected a path of 1 to %d bytes",
             PETSC_MAX_PATH_LEN - 65);
  PetscCall(CheckCaseIsOurs(directory));
  for (size_t k = 0; k < MAPS + PETSC_STATIC_ARRAY_LENGTH(files); k++) {
    const OutputPath path = OutputPathOf(directory, k < MAPS ? MapFiles[k] : files[k - MAPS]);

    PetscCall(ClearFile(directory, path.final, overwrite));
  }
  PetscCall(ClearSnapshots(directory, overwrite));
  const OutputPath snapshots = OutputPathOf(directory, SNAPSHOT_DIRECTORY);
  PetscCall(MakeDirectory(directory));
  PetscCall(MakeDirectory(snapshots.final));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The cause for which the file cannot grow to this size, or 0. Only a reservation sees a quota, but not every file
   system can make one. */
static int TryToReserve(int descriptor, double bytes)
{
  struct statvfs disk;

#if defined(__linux__)
  if (fallocate(descriptor, 0, 0, (off_t)bytes) == 0) return 0;
  if (errno == ENOSPC || errno == EDQUOT || errno == EFBIG) return errno;
#endif
  const bool known = fstatvfs(descriptor, &disk) == 0 && disk.f_blocks > 0;
  return known && (double)disk.f_bavail * (double)disk.f_frsize < bytes ? ENOSPC : 0;
}

PetscErrorCode OutputCheckRoom(const OutputPath *path, double bytes)
{
  const int descriptor = open(path->partial, O_WRONLY | O_CREAT | O_TRUNC, 0666);
  const int cause      = descriptor < 0 ? errno : TryToReserve(descriptor, bytes);

  PetscFunctionBegin;
  if (descriptor >= 0) (void)close(descriptor);
  if (cause) PetscCall(OutputCommit(path, false, strerror(cause)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OutputCommit(const OutputPath *path, bool written, const char *cause)
{
  PetscFunctionBegin;
  if (written && rename(path->partial, path->final) == 0) PetscFunctionReturn(PETSC_SUCCESS);
  if (written) cause = strerror(errno);
  (void)unlink(path->partial);
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_FILE_WRITE, "cannot write %s: %s", path->final, cause);
}

PetscErrorCode WriteText(const char *directory, const char *name, PetscErrorCode (*print)(FILE *, const void *),
                         const void *data)
{
  const OutputPath path = OutputPathOf(directory, name);
  FILE            *file = fopen(path.partial, "w");

  PetscFunctionBegin;
  bool written = file && !print(file, data) && fflush(file) == 0 && !ferror(file);
  if (file && fclose(file) != 0) written = false;
  PetscCall(OutputCommit(&path, written, strerror(errno)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AppendText(const char *directory, const char *name, void (*print)(FILE *, bool, const void *),
                          const void *data)
{
  const OutputPath path = OutputPathOf(directory, name);
  struct stat      status;
  const off_t      before = stat(path.final, &status) == 0 ? status.st_size : 0;
  FILE            *file   = fopen(path.final, "a");

  PetscFunctionBegin;
  if (file) print(file, before == 0, data);
  bool written = file && fflush(file) == 0 && !ferror(file);
  if (file && fclose(file) != 0) written = false;
  const int cause = errno;
  PetscCheck(written, PETSC_COMM_SELF, PETSC_ERR_FILE_WRITE, "cannot write %s: %s%s", path.final, strerror(cause),
             !file || truncate(path.final, before) == 0 ? "" : "; its last row may be cut short");
  PetscFunctionReturn(PETSC_SUCCESS);
}
