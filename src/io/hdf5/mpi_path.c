#include "io/hdf5/mpi_path.h"

#include <fcntl.h>
#include <semaphore.h>
#include <unistd.h>

enum { LONGEST_SAFE_PATH = 220 };

static bool Alias(const char *path, MpiPath *mpi)
{
  const char *name = strrchr(path, '/');
  char        link[32];

  if (!name) return false;
  (void)snprintf(mpi->name, sizeof mpi->name, "%.*s/", (int)(name - path), path);
  mpi->directory = open(mpi->name, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (mpi->directory < 0) return false;
  (void)snprintf(link, sizeof link, "/proc/self/fd/%d", mpi->directory);
  (void)snprintf(mpi->name, sizeof mpi->name, "%s%s", link, name);
  if (access(link, X_OK) == 0) return true;
  (void)close(mpi->directory);
  return false;
}

/* As it opens a file, Open MPI takes a semaphore that is named after the file's last component, for the whole machine.
   If a job is killed at that moment, all later ones would wait for ever. Open MPI itself unlinks it right after, so
   this harms no job that is alive. */
static void RemoveStaleSemaphore(const char *path)
{
  const char *slash = strrchr(path, '/');
  char        name[PETSC_MAX_PATH_LEN];

  (void)snprintf(name, sizeof name, "OMPIO_%s", slash ? slash + 1 : path);
  (void)sem_unlink(name);
}

PetscErrorCode MpiPathOpen(const char *path, MpiPath *mpi)
{
  const bool safe = strlen(path) <= LONGEST_SAFE_PATH && !strchr(path, ':');

  PetscFunctionBegin;
  mpi->aliased = !safe && Alias(path, mpi);
  CheckInput(safe || mpi->aliased,
             "%s: on this system MPI needs a path of at most %d bytes and without a colon; choose another --output",
             path, LONGEST_SAFE_PATH);
  if (safe) PetscCall(PetscStrncpy(mpi->name, path, sizeof mpi->name));
  RemoveStaleSemaphore(path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void MpiPathClose(MpiPath *mpi)
{
  if (mpi->aliased) (void)close(mpi->directory);
  mpi->aliased = false;
}
