#include "output/snapshot.h"

#include <hdf5.h>

#include "output/directory.h"
#include "output/quantity.h"

#if !defined(H5_HAVE_PARALLEL)
  #error "swme needs an HDF5 built for MPI"
#endif

static const int FORMAT_VERSION = 1;

/* After a failure a rank still makes every collective call, so that none of the others waits for it. */
typedef struct {
  const Layout *layout;
  OutputPath    path;
  hid_t         id;
  int           ok;
  H5E_auto2_t   reporter; /* HDF5's own, which is switched off while the file is open */
  void         *reporter_data;
} File;

static hid_t Note(File *file, hid_t result)
{
  if (result < 0) file->ok = 0;
  return result;
}

static void WriteAttribute(File *file, const char *name, hid_t type, const void *value)
{
  const hid_t space     = Note(file, H5Screate(H5S_SCALAR));
  const hid_t attribute = Note(file, H5Acreate2(file->id, name, type, space, H5P_DEFAULT, H5P_DEFAULT));

  Note(file, H5Awrite(attribute, type, value));
  Note(file, H5Aclose(attribute));
  Note(file, H5Sclose(space));
}

/* Each rank gives the block `count` at `start`, or no values. */
static void WriteDataset(File *file, const char *name, int rank, const hsize_t size[], const hsize_t start[],
                         const hsize_t count[], const double values[])
{
  const hid_t whole    = Note(file, H5Screate_simple(rank, size, NULL)),
              block    = Note(file, H5Screate_simple(rank, count, NULL));
  const hid_t creation = Note(file, H5Pcreate(H5P_DATASET_CREATE)), transfer = Note(file, H5Pcreate(H5P_DATASET_XFER));

  Note(file, H5Pset_obj_track_times(creation, false)); /* equal runs give equal files */
  Note(file, H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER));
  Note(file, H5Pset_dxpl_mpio(transfer, H5FD_MPIO_COLLECTIVE));
  const hid_t dataset =
      Note(file, H5Dcreate2(file->id, name, H5T_IEEE_F64LE, whole, H5P_DEFAULT, creation, H5P_DEFAULT));
  Note(file, values ? H5Sselect_hyperslab(whole, H5S_SELECT_SET, start, NULL, count, NULL) : H5Sselect_none(whole));
  if (!values) Note(file, H5Sselect_none(block));
  Note(file, H5Dwrite(dataset, H5T_NATIVE_DOUBLE, block, whole, transfer, values));
  Note(file, H5Dclose(dataset));
  Note(file, H5Pclose(transfer));
  Note(file, H5Pclose(creation));
  Note(file, H5Sclose(block));
  Note(file, H5Sclose(whole));
}

static void WriteField(File *file, const char *name, const double values[])
{
  const int    *cells    = file->layout->grid->cells;
  const Box    *box      = file->layout->box;
  const hsize_t size[2]  = {(hsize_t)cells[1], (hsize_t)cells[0]};
  const hsize_t start[2] = {(hsize_t)box->start[1], (hsize_t)box->start[0]};
  const hsize_t count[2] = {(hsize_t)box->count[1], (hsize_t)box->count[0]};

  WriteDataset(file, name, 2, size, start, count, values);
}

/* By the ranks along the grid's lower edge */
static PetscErrorCode WriteAxis(File *file, int axis)
{
  const Grid   *grid = file->layout->grid;
  const Box    *box  = file->layout->box;
  const hsize_t size = (hsize_t)grid->cells[axis], start = (hsize_t)box->start[axis], count = (hsize_t)box->count[axis];
  double       *centres;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(count, &centres));
  for (int k = 0; k < box->count[axis]; k++) centres[k] = GridCoordinate(grid, axis, box->start[axis] + k + 0.5);
  WriteDataset(file, axis ? "y" : "x", 1, &size, &start, &count, box->start[1 - axis] == 0 ? centres : NULL);
  PetscCall(PetscFree(centres));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FileClose(File *file)
{
  MPI_Comm comm = file->layout->comm;

  PetscFunctionBegin;
  Note(file, H5Fclose(file->id));
  Note(file, H5Eset_auto2(H5E_DEFAULT, file->reporter, file->reporter_data));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &file->ok, 1, MPI_INT, MPI_LAND, comm));
  CallOnRoot(comm, OutputCommit(&file->path, file->ok, "HDF5 failed; check the free space, quota and permissions"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FileOpen(const Layout *layout, const char *name, File *file)
{
  PetscFunctionBegin;
  *file = (File){.layout = layout, .path = OutputPathOf(layout->directory, name), .ok = 1};
  Note(file, H5Eget_auto2(H5E_DEFAULT, &file->reporter, &file->reporter_data));
  Note(file, H5Eset_auto2(H5E_DEFAULT, NULL, NULL));
  const hid_t access = Note(file, H5Pcreate(H5P_FILE_ACCESS));
  Note(file, H5Pset_fapl_mpio(access, layout->comm, MPI_INFO_NULL));
  file->id = Note(file, H5Fcreate(file->path.partial, H5F_ACC_TRUNC, H5P_DEFAULT, access));
  Note(file, H5Pclose(access));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &file->ok, 1, MPI_INT, MPI_LAND, layout->comm));
  if (!file->ok) PetscCall(FileClose(file));
  WriteAttribute(file, "format_version", H5T_NATIVE_INT, &FORMAT_VERSION);
  for (int axis = 0; axis < 2; axis++) PetscCall(WriteAxis(file, axis));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SnapshotWrite(const Layout *layout, int number, double time, const Scheme *scheme, const double state[])
{
  const int order = scheme->basis.order;
  char      name[32];
  double   *values;
  File      file;

  PetscFunctionBegin;
  PetscCall(PetscSNPrintf(name, sizeof name, SNAPSHOT_FILE, number));
  PetscCall(FileOpen(layout, name, &file));
  WriteAttribute(&file, "time", H5T_NATIVE_DOUBLE, &time);
  PetscCall(PetscMalloc1(BoxSize(layout->box), &values));
  for (int quantity = 0; quantity < StateSize(order); quantity++) {
    const QuantityName label = QuantityNameOf(order, quantity);

    QuantityExtract(scheme, quantity, BoxSize(layout->box), state, values);
    WriteField(&file, label.text, values);
  }
  PetscCall(PetscFree(values));
  PetscCall(FileClose(&file));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TerrainWrite(const Layout *layout, const double bed[])
{
  File file;

  PetscFunctionBegin;
  PetscCall(FileOpen(layout, TERRAIN_FILE, &file));
  WriteField(&file, "bed", bed);
  PetscCall(FileClose(&file));
  PetscFunctionReturn(PETSC_SUCCESS);
}
