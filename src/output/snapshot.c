#include "output/snapshot.h"

#include <hdf5.h>

#include "output/directory.h"
#include "output/quantity.h"

#if !defined(H5_HAVE_PARALLEL)
  #error "swme needs an HDF5 built for MPI"
#endif

static const int FORMAT_VERSION = 1;

/* A write that fails inside collective I/O leaves the ranks out of step, past any agreement. So the room for a file is
   checked beforehand, and a failure after that is an error of its rank alone, which ends the job. */
typedef struct {
  const Layout *layout;
  OutputPath    path;
  hid_t         id;
  bool          ok;
  H5E_auto2_t   reporter; /* HDF5's own, which is switched off while the file is open */
  void         *reporter_data;
} File;

static hid_t Note(File *file, hid_t result)
{
  if (result < 0) file->ok = false;
  return result;
}

static PetscErrorCode CheckWritten(const File *file)
{
  PetscFunctionBegin;
  if (!file->ok) PetscCall(OutputCommit(&file->path, false, "parallel HDF5 failed"));
  PetscFunctionReturn(PETSC_SUCCESS);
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
static PetscErrorCode WriteDataset(File *file, const char *name, int rank, const hsize_t size[], const hsize_t start[],
                                   const hsize_t count[], const double values[])
{
  const hid_t whole    = Note(file, H5Screate_simple(rank, size, NULL)),
              block    = Note(file, H5Screate_simple(rank, count, NULL));
  const hid_t creation = Note(file, H5Pcreate(H5P_DATASET_CREATE)), transfer = Note(file, H5Pcreate(H5P_DATASET_XFER));

  PetscFunctionBegin;
  Note(file, H5Pset_obj_track_times(creation, false)); /* equal runs give equal files */
  Note(file, H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER));
  Note(file, H5Pset_dxpl_mpio(transfer, H5FD_MPIO_COLLECTIVE));
  const hid_t dataset =
      Note(file, H5Dcreate2(file->id, name, H5T_IEEE_F64LE, whole, H5P_DEFAULT, creation, H5P_DEFAULT));
  Note(file, values ? H5Sselect_hyperslab(whole, H5S_SELECT_SET, start, NULL, count, NULL) : H5Sselect_none(whole));
  if (!values) Note(file, H5Sselect_none(block));
  Note(file, H5Dwrite(dataset, H5T_NATIVE_DOUBLE, block, whole, transfer, values));
  PetscCall(CheckWritten(file));
  Note(file, H5Dclose(dataset));
  Note(file, H5Pclose(transfer));
  Note(file, H5Pclose(creation));
  Note(file, H5Sclose(block));
  Note(file, H5Sclose(whole));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteField(File *file, const char *name, const double values[])
{
  const int    *cells    = file->layout->grid->cells;
  const Box    *box      = file->layout->box;
  const hsize_t size[2]  = {(hsize_t)cells[1], (hsize_t)cells[0]};
  const hsize_t start[2] = {(hsize_t)box->start[1], (hsize_t)box->start[0]};
  const hsize_t count[2] = {(hsize_t)box->count[1], (hsize_t)box->count[0]};

  return WriteDataset(file, name, 2, size, start, count, values);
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
  PetscCall(WriteDataset(file, axis ? "y" : "x", 1, &size, &start, &count, box->start[1 - axis] == 0 ? centres : NULL));
  PetscCall(PetscFree(centres));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FileClose(File *file)
{
  MPI_Comm comm = file->layout->comm;

  PetscFunctionBegin;
  Note(file, H5Fclose(file->id));
  Note(file, H5Eset_auto2(H5E_DEFAULT, file->reporter, file->reporter_data));
  PetscCall(CheckWritten(file));
  PetscCallMPI(MPI_Barrier(comm));
  CallOnRoot(comm, OutputCommit(&file->path, true, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FileOpen(const Layout *layout, const char *name, int fields, File *file)
{
  const double nx = layout->grid->cells[0], ny = layout->grid->cells[1], headers = 4096.0 * (fields + 4);

  PetscFunctionBegin;
  *file = (File){.layout = layout, .path = OutputPathOf(layout->directory, name), .ok = true};
  CallOnRoot(layout->comm, OutputCheckRoom(&file->path, sizeof(double) * (fields * nx * ny + nx + ny) + headers));
  Note(file, H5Eget_auto2(H5E_DEFAULT, &file->reporter, &file->reporter_data));
  Note(file, H5Eset_auto2(H5E_DEFAULT, NULL, NULL));
  const hid_t access = Note(file, H5Pcreate(H5P_FILE_ACCESS));
  Note(file, H5Pset_fapl_mpio(access, layout->comm, MPI_INFO_NULL));
  file->id = Note(file, H5Fcreate(file->path.partial, H5F_ACC_TRUNC, H5P_DEFAULT, access));
  Note(file, H5Pclose(access));
  PetscCall(CheckWritten(file));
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
  PetscCall(FileOpen(layout, name, StateSize(order), &file));
  WriteAttribute(&file, "time", H5T_NATIVE_DOUBLE, &time);
  PetscCall(PetscMalloc1(BoxSize(layout->box), &values));
  for (int quantity = 0; quantity < StateSize(order); quantity++) {
    const QuantityName label = QuantityNameOf(order, quantity);

    QuantityExtract(scheme, quantity, BoxSize(layout->box), state, values);
    PetscCall(WriteField(&file, label.text, values));
  }
  PetscCall(PetscFree(values));
  PetscCall(FileClose(&file));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TerrainWrite(const Layout *layout, const double bed[])
{
  File file;

  PetscFunctionBegin;
  PetscCall(FileOpen(layout, TERRAIN_FILE, 1, &file));
  PetscCall(WriteField(&file, "bed", bed));
  PetscCall(FileClose(&file));
  PetscFunctionReturn(PETSC_SUCCESS);
}
