#include "output/snapshot.h"

#include <hdf5.h>

#include "output/directory.h"
#include "output/quantity.h"

#if !defined(H5_HAVE_PARALLEL)
  #error "swme needs an HDF5 built for MPI"
#endif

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

static hid_t CreateDataset(File *file, const char *name, int rank, const hsize_t size[])
{
  const hid_t space    = Note(file, H5Screate_simple(rank, size, NULL)),
              creation = Note(file, H5Pcreate(H5P_DATASET_CREATE));

  Note(file, H5Pset_obj_track_times(creation, false)); /* equal runs give equal files */
  Note(file, H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER));
  const hid_t dataset =
      Note(file, H5Dcreate2(file->id, name, H5T_IEEE_F64LE, space, H5P_DEFAULT, creation, H5P_DEFAULT));
  Note(file, H5Pclose(creation));
  Note(file, H5Sclose(space));
  return dataset;
}

/* Each rank gives the block `count` at `start`, or no values. */
static PetscErrorCode WriteBlock(File *file, hid_t dataset, int rank, const hsize_t start[], const hsize_t count[],
                                 const double values[])
{
  const hid_t whole = Note(file, H5Dget_space(dataset)), block = Note(file, H5Screate_simple(rank, count, NULL));
  const hid_t transfer = Note(file, H5Pcreate(H5P_DATASET_XFER));

  PetscFunctionBegin;
  Note(file, H5Pset_dxpl_mpio(transfer, H5FD_MPIO_COLLECTIVE));
  Note(file, values ? H5Sselect_hyperslab(whole, H5S_SELECT_SET, start, NULL, count, NULL) : H5Sselect_none(whole));
  if (!values) Note(file, H5Sselect_none(block));
  Note(file, H5Dwrite(dataset, H5T_NATIVE_DOUBLE, block, whole, transfer, values));
  PetscCall(CheckWritten(file));
  Note(file, H5Pclose(transfer));
  Note(file, H5Sclose(block));
  Note(file, H5Sclose(whole));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* [ny][nx], or [layers][ny][nx] */
static hid_t CreateField(File *file, const char *name, int layers)
{
  const int    *cells   = file->layout->grid->cells;
  const hsize_t size[3] = {(hsize_t)layers, (hsize_t)cells[1], (hsize_t)cells[0]};

  return layers ? CreateDataset(file, name, 3, size) : CreateDataset(file, name, 2, size + 1);
}

/* The layer of a field without any is -1. */
static PetscErrorCode WriteBox(File *file, hid_t dataset, int layer, const double values[])
{
  const Box    *box      = file->layout->box;
  const hsize_t start[3] = {(hsize_t)layer, (hsize_t)box->start[1], (hsize_t)box->start[0]};
  const hsize_t count[3] = {1, (hsize_t)box->count[1], (hsize_t)box->count[0]};
  const int     first    = layer < 0;

  return WriteBlock(file, dataset, 3 - first, start + first, count + first, values);
}

static PetscErrorCode WriteField(File *file, const char *name, const double values[])
{
  const hid_t dataset = CreateField(file, name, 0);

  PetscFunctionBegin;
  PetscCall(WriteBox(file, dataset, -1, values));
  Note(file, H5Dclose(dataset));
  PetscFunctionReturn(PETSC_SUCCESS);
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
  const hid_t dataset = CreateDataset(file, axis ? "y" : "x", 1, &size);
  PetscCall(WriteBlock(file, dataset, 1, &start, &count, box->start[1 - axis] == 0 ? centres : NULL));
  Note(file, H5Dclose(dataset));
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
  WriteAttribute(file, "format_version", H5T_NATIVE_INT, &(int){FORMAT_VERSION});
  for (int axis = 0; axis < 2; axis++) PetscCall(WriteAxis(file, axis));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteLayers(File *file, const Scheme *scheme, int axis, const double state[], double values[])
{
  const hid_t dataset = CreateField(file, axis ? "v_layers" : "u_layers", scheme->model.layers);

  PetscFunctionBegin;
  for (int layer = 0; layer < scheme->model.layers; layer++) {
    LayerOfCells(scheme, axis, layer, BoxSize(file->layout->box), state, values);
    PetscCall(WriteBox(file, dataset, layer, values));
  }
  Note(file, H5Dclose(dataset));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ShareOfWetCells(const Layout *layout, const Scheme *scheme, const double state[],
                                      const double flags[], double *share)
{
  double count[2] = {0, 0};

  PetscFunctionBegin;
  for (ptrdiff_t k = 0; k < BoxSize(layout->box); k++) {
    count[0] += flags[k];
    count[1] += state[k * StateSize(ModelModes(&scheme->model))] > scheme->dry_depth;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, count, 2, MPI_DOUBLE, MPI_SUM, layout->comm));
  *share = count[0] / fmax(count[1], 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SnapshotWrite(const Layout *layout, int number, double time, const Scheme *scheme, const double state[],
                             double *nonhyperbolic)
{
  const Model *model   = &scheme->model;
  const bool   layered = model->type == MODEL_REFERENCE;
  const Fields fields  = FieldsOf(scheme);
  char         name[32];
  double      *values;
  File         file;

  PetscFunctionBegin;
  PetscCall(PetscSNPrintf(name, sizeof name, SNAPSHOT_FILE, number));
  PetscCall(FileOpen(layout, name, fields.count + (layered ? 2 * model->layers : 0), &file));
  WriteAttribute(&file, "time", H5T_NATIVE_DOUBLE, &time);
  PetscCall(PetscMalloc1(BoxSize(layout->box), &values));
  for (const Quantity *field = fields.field; field < fields.field + fields.count; field++) {
    QuantityOfCells(scheme, *field, 0, BoxSize(layout->box), state, values);
    PetscCall(WriteField(&file, NameOf(*field).text, values));
    if (field->kind != QUANTITY_NONHYPERBOLIC) continue;
    PetscCall(ShareOfWetCells(layout, scheme, state, values, nonhyperbolic));
    WriteAttribute(&file, "nonhyperbolic_fraction", H5T_NATIVE_DOUBLE, nonhyperbolic);
  }
  for (int axis = 0; layered && axis < 2; axis++) PetscCall(WriteLayers(&file, scheme, axis, state, values));
  PetscCall(PetscFree(values));
  PetscCall(FileClose(&file));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TerrainWrite(const Layout *layout, const Scheme *scheme, const double bed[])
{
  File file;

  PetscFunctionBegin;
  PetscCall(FileOpen(layout, TERRAIN_FILE, IsTerrain(scheme) ? 3 : 1, &file));
  PetscCall(WriteField(&file, "bed", bed));
  for (int axis = 0; IsTerrain(scheme) && axis < 2; axis++)
    PetscCall(WriteField(&file, axis ? "slope_y" : "slope_x", scheme->slope[axis]));
  PetscCall(FileClose(&file));
  PetscFunctionReturn(PETSC_SUCCESS);
}
