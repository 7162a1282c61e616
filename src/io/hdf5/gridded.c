#include "io/hdf5/gridded.h"

enum { CHUNK_SIDE = 256, SPARSE_CHUNK_SIDE = 64 };

/* A dataset, and a rank's part of it. Where it is a field, `rows` is the dimension of y. */
typedef struct {
  int     rank, rows;
  hsize_t size[3], start[3], count[3];
} Shape;

static hid_t Note(GriddedFile *file, hid_t result)
{
  if (result < 0) file->ok = false;
  return result;
}

static PetscErrorCode CheckWritten(const GriddedFile *file)
{
  PetscFunctionBegin;
  if (!file->ok) PetscCall(OutputCommit(&file->path, false, "parallel HDF5 failed"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void GriddedAttribute(GriddedFile *file, const char *name, hid_t type, const void *value)
{
  if (file->absent) return;
  const hid_t space     = Note(file, H5Screate(H5S_SCALAR));
  const hid_t attribute = Note(file, H5Acreate2(file->id, name, type, space, H5P_DEFAULT, H5P_DEFAULT));

  Note(file, H5Awrite(attribute, type, value));
  Note(file, H5Aclose(attribute));
  Note(file, H5Sclose(space));
}

void GriddedTextAttribute(GriddedFile *file, const char *name, const char *text)
{
  const hid_t type = Note(file, H5Tcopy(H5T_C_S1));

  Note(file, H5Tset_size(type, strlen(text) + 1));
  GriddedAttribute(file, name, type, text);
  Note(file, H5Tclose(type));
}

/* As a dataset of bytes, since an attribute cannot be long */
void GriddedText(GriddedFile *file, const char *name, const char *text)
{
  if (file->absent) return;
  const hid_t space = Note(file, H5Screate_simple(1, &(hsize_t){strlen(text) + 1}, NULL));
  const hid_t dataset =
      Note(file, H5Dcreate2(file->id, name, H5T_NATIVE_UCHAR, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));

  if (IsRoot(file->to->comm)) Note(file, H5Dwrite(dataset, H5T_NATIVE_UCHAR, H5S_ALL, H5S_ALL, H5P_DEFAULT, text));
  Note(file, H5Dclose(dataset));
  Note(file, H5Sclose(space));
}

/* A grid of few rows has wider chunks. */
static void SidesOfChunk(const Grid *grid, int square, int side[2])
{
  side[1] = PetscMin(grid->cells[1], square);
  side[0] = PetscMin(grid->cells[0], square * square / side[1]);
}

void GriddedSparseChunk(const Grid *grid, int side[2])
{
  SidesOfChunk(grid, SPARSE_CHUNK_SIDE, side);
}

static void Chunk(GriddedFile *file, const Shape *shape, hid_t creation)
{
  hsize_t chunk[3] = {1, 1, 1};
  int     side[2];

  SidesOfChunk(file->to->grid, file->sparse ? SPARSE_CHUNK_SIDE : CHUNK_SIDE, side);
  for (int axis = 0; axis < 2; axis++) chunk[shape->rows + 1 - axis] = (hsize_t)side[axis];
  Note(file, H5Pset_chunk(creation, shape->rank, chunk));
  if (file->storage.compression == 0) return;
  Note(file, H5Pset_shuffle(creation));
  Note(file, H5Pset_deflate(creation, (unsigned)file->storage.compression));
}

/* Lists are always plain doubles. Only a field of a sparse file has a `fill`. */
static hid_t CreateDataset(GriddedFile *file, const char *name, const Shape *shape, const double *fill)
{
  const hid_t space    = Note(file, H5Screate_simple(shape->rank, shape->size, NULL)),
              creation = Note(file, H5Pcreate(H5P_DATASET_CREATE));
  const hid_t type     = shape->rank > 1 && file->storage.single ? H5T_IEEE_F32LE : H5T_IEEE_F64LE;

  Note(file, H5Pset_obj_track_times(creation, false)); /* equal runs give equal files */
  if (fill) Note(file, H5Pset_fill_value(creation, H5T_NATIVE_DOUBLE, fill));
  if (shape->rank > 1 && (fill || file->storage.compression > 0)) Chunk(file, shape, creation);
  else Note(file, H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER));
  const hid_t dataset = Note(file, H5Dcreate2(file->id, name, type, space, H5P_DEFAULT, creation, H5P_DEFAULT));
  Note(file, H5Pclose(creation));
  Note(file, H5Sclose(space));
  return dataset;
}

/* HDF5 would give up collective I/O to convert the values itself. */
static PetscErrorCode WritePart(GriddedFile *file, hid_t dataset, const Shape *part, const double values[])
{
  const hid_t whole     = Note(file, H5Dget_space(dataset)),
              block     = Note(file, H5Screate_simple(part->rank, part->count, NULL));
  const hid_t  transfer = Note(file, H5Pcreate(H5P_DATASET_XFER));
  const size_t count    = (size_t)H5Sget_simple_extent_npoints(block);
  const bool   single   = part->rank > 1 && file->storage.single;
  float       *rounded;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(single ? count + 1 : 0, &rounded));
  for (size_t k = 0; single && k < count; k++) rounded[k] = (float)values[k];
  if (!file->sparse) Note(file, H5Pset_dxpl_mpio(transfer, H5FD_MPIO_COLLECTIVE));
  Note(file, count ? H5Sselect_hyperslab(whole, H5S_SELECT_SET, part->start, NULL, part->count, NULL)
                   : H5Sselect_none(whole));
  if (!count) Note(file, H5Sselect_none(block));
  Note(file, H5Dwrite(dataset, single ? H5T_NATIVE_FLOAT : H5T_NATIVE_DOUBLE, block, whole, transfer,
                      single ? (const void *)rounded : values));
  PetscCall(PetscFree(rounded));
  PetscCall(CheckWritten(file));
  Note(file, H5Pclose(transfer));
  Note(file, H5Sclose(block));
  Note(file, H5Sclose(whole));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Closes the dataset. A list has no components in the cells, and so goes in one round. */
static PetscErrorCode WriteRows(GriddedFile *file, hid_t dataset, const Shape *shape, int components,
                                const double values[])
{
  const hsize_t rounds = (hsize_t)GriddedRounds(file->most_cells, components), rows = shape->count[shape->rows];
  Shape         part = *shape;

  PetscFunctionBegin;
  for (hsize_t round = 0; round < rounds; round++) {
    const hsize_t first = rows * round / rounds;

    part.start[shape->rows] = shape->start[shape->rows] + first;
    part.count[shape->rows] = rows * (round + 1) / rounds - first;
    PetscCall(WritePart(file, dataset, &part, values + first * shape->count[shape->rows + 1] * (hsize_t)components));
  }
  Note(file, H5Dclose(dataset));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static Shape ShapeOfLayer(int layer, int layers)
{
  return (Shape){.rank = 3, .rows = 1, .size = {(hsize_t)layers}, .start = {(hsize_t)layer}, .count = {1}};
}

static void ShapeOfBox(const Grid *grid, const Box *box, Shape *shape)
{
  for (int axis = 0; axis < 2; axis++) {
    shape->size[shape->rows + 1 - axis]  = (hsize_t)grid->cells[axis];
    shape->start[shape->rows + 1 - axis] = (hsize_t)box->start[axis];
    shape->count[shape->rows + 1 - axis] = (hsize_t)box->count[axis];
  }
}

PetscErrorCode GriddedField(GriddedFile *file, const char *name, const double values[])
{
  Shape shape = {.rank = 2};

  ShapeOfBox(file->to->grid, file->to->box, &shape);
  return WriteRows(file, CreateDataset(file, name, &shape, NULL), &shape, 1, values);
}

PetscErrorCode GriddedLayer(GriddedFile *file, const char *name, int layer, int layers, const double values[])
{
  Shape shape = ShapeOfLayer(layer, layers);

  ShapeOfBox(file->to->grid, file->to->box, &shape);
  return WriteRows(
      file, layer == 0 ? CreateDataset(file, name, &shape, NULL) : Note(file, H5Dopen2(file->id, name, H5P_DEFAULT)),
      &shape, 1, values);
}

PetscErrorCode GriddedList(GriddedFile *file, const char *name, int count, const double values[])
{
  const Shape shape = {.rank = 1, .size = {(hsize_t)count}, .count = {IsRoot(file->to->comm) ? (hsize_t)count : 0}};

  if (file->absent) return PETSC_SUCCESS;
  return WriteRows(file, CreateDataset(file, name, &shape, NULL), &shape, 0, values);
}

typedef struct {
  GriddedFile   *file;
  hid_t          dataset;
  Shape          shape;
  PetscErrorCode code;
} Chunks;

static void WriteChunk(void *context, const Box *block, double values[])
{
  Chunks *chunks = context;

  ShapeOfBox(chunks->file->to->grid, block, &chunks->shape);
  if (!chunks->code) chunks->code = WritePart(chunks->file, chunks->dataset, &chunks->shape, values);
}

/* Parallel HDF5 would allocate every chunk. */
PetscErrorCode GriddedSparse(GriddedFile *file, const char *name, int layer, int layers, BandSource source)
{
  Chunks chunks = {file, H5I_INVALID_HID, .shape = layers > 0 ? ShapeOfLayer(layer, layers) : (Shape){.rank = 2}};
  int    side[2];

  PetscFunctionBegin;
  GriddedSparseChunk(file->to->grid, side);
  ShapeOfBox(file->to->grid, file->to->box, &chunks.shape);
  if (!file->absent)
    chunks.dataset = layer == 0 ? CreateDataset(file, name, &chunks.shape, &source.fill)
                                : Note(file, H5Dopen2(file->id, name, H5P_DEFAULT));
  PetscCall(BandsGather(file->to, source, side, false, WriteChunk, &chunks));
  PetscCall(chunks.code);
  if (!file->absent) Note(file, H5Dclose(chunks.dataset));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* By the ranks along the grid's lower edge */
static PetscErrorCode WriteAxis(GriddedFile *file, int axis)
{
  const Grid *grid = file->to->grid;
  const Box   all = GridBox(grid), *box = file->sparse ? &all : file->to->box;
  const Shape shape = {.rank  = 1,
                       .size  = {(hsize_t)grid->cells[axis]},
                       .start = {(hsize_t)box->start[axis]},
                       .count = {box->start[1 - axis] == 0 ? (hsize_t)box->count[axis] : 0}};
  double     *centres;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(box->count[axis], &centres));
  for (int k = 0; k < box->count[axis]; k++) centres[k] = GridCoordinate(grid, axis, box->start[axis] + k + 0.5);
  PetscCall(WriteRows(file, CreateDataset(file, axis ? "y" : "x", &shape, NULL), &shape, 0, centres));
  PetscCall(PetscFree(centres));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Compressed chunks may be written more than once, and need not come out smaller. Any chunks have an index. */
static double MostBytes(const Grid *grid, Storage storage, bool sparse, int values)
{
  const double nx = grid->cells[0], ny = grid->cells[1], headers = 4096.0 * (values + 16) * (1 + sparse);
  const double cells = sparse ? 1.02 * storage.cells : nx * ny;

  return (storage.single ? 4 : 8) * (storage.compression ? 1.25 : 1) * values * cells + 8 * (nx + ny) + headers;
}

/* The locks of HDF5's own driver are not needed, and a parallel file system may lack them. */
static PetscErrorCode Create(GriddedFile *file)
{
  PetscFunctionBegin;
  const hid_t access = Note(file, H5Pcreate(H5P_FILE_ACCESS));
  Note(file, file->sparse ? H5Pset_file_locking(access, false, true)
                          : H5Pset_fapl_mpio(access, file->to->comm, MPI_INFO_NULL));
  if (file->storage.guarded) Note(file, H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18));
  file->id = Note(
      file, H5Fcreate(file->sparse ? file->path.partial : file->mpi_path.name, H5F_ACC_TRUNC, H5P_DEFAULT, access));
  Note(file, H5Pclose(access));
  PetscCall(CheckWritten(file));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A trial shows a lack of room while all ranks can still agree. MPI then creates the file itself, since Lustre heeds
   hints about striping only at that moment. */
PetscErrorCode GriddedOpen(const Destination *to, const char *name, int version, Storage storage, int values,
                           GriddedFile *file)
{
  const bool   sparse = storage.cells > 0 && 2 * storage.cells <= (double)to->grid->cells[0] * to->grid->cells[1];
  const double bytes  = MostBytes(to->grid, storage, sparse, values);

  PetscFunctionBegin;
  *file = (GriddedFile){.to         = to,
                        .storage    = storage,
                        .path       = OutputPathOf(to->directory, name),
                        .ok         = true,
                        .sparse     = sparse,
                        .absent     = sparse && !IsRoot(to->comm),
                        .most_cells = BoxSize(to->box)};
  CallOnRoot(to->comm, OutputCheckRoom(&file->path, bytes));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &file->most_cells, 1, MPIU_INT64, MPI_MAX, to->comm));
  CallTogether(to->comm, MpiPathOpen(file->path.partial, &file->mpi_path));
  file->handler = Hdf5Silence();
  if (file->absent) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Create(file));
  if (IsRoot(to->comm)) PetscCall(OutputReserve(&file->path, bytes));
  GriddedAttribute(file, "format_version", H5T_NATIVE_INT, &version);
  for (int axis = 0; axis < 2; axis++) PetscCall(WriteAxis(file, axis));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GriddedClose(GriddedFile *file)
{
  MPI_Comm comm = file->to->comm;

  PetscFunctionBegin;
  if (file->storage.guarded && !file->absent) Note(file, H5Fflush(file->id, H5F_SCOPE_GLOBAL));
  if (!file->absent) Note(file, H5Fclose(file->id));
  Hdf5Restore(&file->handler);
  MpiPathClose(&file->mpi_path);
  PetscCall(CheckWritten(file));
  PetscCallMPI(MPI_Barrier(comm));
  CallOnRoot(comm, OutputCommitReserved(&file->path, file->storage.guarded));
  PetscFunctionReturn(PETSC_SUCCESS);
}
