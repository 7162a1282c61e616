#define _GNU_SOURCE /* NOLINT: for fallocate() */
#include "io/file.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

OutputPath OutputPathOf(const char *directory, const char *name)
{
  OutputPath path;

  (void)PetscSNPrintf(path.final, sizeof path.final, "%s/%s", directory, name);
  (void)PetscSNPrintf(path.partial, sizeof path.partial, "%s/%s" PARTIAL_SUFFIX, directory, name);
  return path;
}

/* The cause for which the file cannot grow to this size, or 0. Only a reservation sees a quota, but not every file
   system can make one. */
static int TryToReserve(int descriptor, double bytes)
{
  struct statvfs disk;
  struct stat    file;

#if defined(__linux__)
  if (fallocate(descriptor, FALLOC_FL_KEEP_SIZE, 0, (off_t)bytes) == 0) return 0;
  if (errno == ENOSPC || errno == EDQUOT || errno == EFBIG) return errno;
#endif
  const bool known = fstatvfs(descriptor, &disk) == 0 && disk.f_blocks > 0 && fstat(descriptor, &file) == 0;
  return known && (double)disk.f_bavail * (double)disk.f_frsize < bytes - (double)file.st_size ? ENOSPC : 0;
}

int OutputTryToReserve(const OutputPath *path, double bytes)
{
  const int descriptor = open(path->partial, O_WRONLY | O_CREAT, 0666);
  const int cause      = descriptor < 0 ? errno : TryToReserve(descriptor, bytes);

  if (descriptor >= 0) (void)close(descriptor);
  return cause;
}

PetscErrorCode OutputReserve(const OutputPath *path, double bytes)
{
  const int cause = OutputTryToReserve(path, bytes);

  return cause ? OutputCommit(path, false, strerror(cause)) : PETSC_SUCCESS;
}

PetscErrorCode OutputCheckRoom(const OutputPath *path, double bytes)
{
  PetscFunctionBegin;
  PetscCall(OutputReserve(path, bytes));
  (void)unlink(path->partial);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckReadable(const char *path)
{
  char      byte;
  const int descriptor = open(path, O_RDONLY);
  const int cause      = descriptor < 0 || read(descriptor, &byte, 1) < 0 ? errno : 0;

  PetscFunctionBegin;
  if (descriptor >= 0) (void)close(descriptor);
  CheckInput(!cause, "cannot read %s: %s", path, strerror(cause));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RemoveFile(const char *directory, const char *name)
{
  const OutputPath path = OutputPathOf(directory, name);

  PetscFunctionBegin;
  CheckInput(unlink(path.final) == 0 || errno == ENOENT, "cannot remove %s: %s", path.final, strerror(errno));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MakeDirectory(const char *directory)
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

int SyncFile(const char *path)
{
  const int descriptor = open(path, O_RDONLY);
  const int cause      = descriptor >= 0 && fsync(descriptor) != 0 && errno != EINVAL ? errno : 0;

  if (descriptor >= 0) (void)close(descriptor);
  return cause;
}

PetscErrorCode OutputCommitReserved(const OutputPath *path, bool durable)
{
  OutputPath  copy = *path;
  struct stat status;
  int         cause = stat(path->partial, &status) == 0 && truncate(path->partial, status.st_size) == 0 ? 0 : errno;

  PetscFunctionBegin;
  if (durable && !cause) cause = SyncFile(path->partial);
  PetscCall(OutputCommit(path, !cause, strerror(cause)));
  if (durable) (void)SyncFile(dirname(copy.final));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OutputCommit(const OutputPath *path, bool written, const char *cause)
{
  PetscFunctionBegin;
  if (written && rename(path->partial, path->final) == 0) PetscFunctionReturn(PETSC_SUCCESS);
  if (written) cause = strerror(errno);
  (void)!truncate(path->partial, 0); /* frees its room even if a library has left it open */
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
