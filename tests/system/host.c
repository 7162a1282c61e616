/* A program with a TS, an HDF5 error handler and a use for GDAL of its own. Usage: host CASE DIRECTORY GDAL_PATH */
#include <cpl_vsi.h>
#include <hdf5.h>
#include <swme.h>
#include <unistd.h>

#include "base/error.h"

static int created, found;

/* Lustre heeds hints about striping only for a file that this call creates. */
__attribute__((visibility("default"))) int MPI_File_open(MPI_Comm comm, const char *filename, int amode, MPI_Info info,
                                                         MPI_File *fh)
{
  if (amode & MPI_MODE_CREATE) *(access(filename, F_OK) == 0 ? &found : &created) += 1;
  return PMPI_File_open(comm, filename, amode, info, fh);
}

#if !defined(H5_NO_DEPRECATED_SYMBOLS)
static herr_t Ignore(void *unused)
{
  (void)unused;
  return 0;
}
#endif

static PetscErrorCode Simulate(const char *file, const char *directory)
{
  Swme swme;

  PetscFunctionBegin;
  PetscCall(SwmeCreateWithPrefix(PETSC_COMM_WORLD, "flood_", file, NULL, &swme));
  PetscCall(SwmeRestart(swme, directory));
  PetscCall(SwmeRun(swme));
  PetscCall(SwmeDestroy(&swme));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
#if defined(H5_NO_DEPRECATED_SYMBOLS)
  PetscCall(Simulate(argv[1], argv[2]));
#else
  H5E_auto1_t handler = NULL;

  (void)H5Eset_auto1(Ignore, NULL);
  PetscCall(Simulate(argv[1], argv[2]));
  PetscCheck(H5Eget_auto1(&handler, NULL) >= 0 && handler == Ignore, PETSC_COMM_SELF, PETSC_ERR_PLIB,
             "the handler of HDF5 errors has changed");
#endif
  printf("MPI created %d files and found %d\n", created, found);

  VSILFILE *file = VSIFOpenL(argv[3], "rb");
  if (file && VSIFSeekL(file, 0, SEEK_END) == 0) printf("GDAL sees %d bytes\n", (int)VSIFTellL(file));
  if (file) (void)VSIFCloseL(file);
  PetscCall(PetscFinalize());
  return 0;
}
