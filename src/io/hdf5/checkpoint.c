#include "io/hdf5/checkpoint.h"

#include "base/hash.h"
#include "io/hdf5/read.h"

#define CHECKSUM "checksum"

PetscErrorCode CheckpointCheckIntact(const Checkpoint *checkpoint)
{
  PetscFunctionBegin;
  CheckInput(
      !checkpoint->damaged_part,
      "%s is damaged: %s cannot be read, or fails its checksum; put a copy back, or start again with --overwrite",
      checkpoint->file.path.final, checkpoint->damaged_part);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Expect(Checkpoint *checkpoint, bool condition, const char *part)
{
  if (condition || checkpoint->damaged_part) return;
  (void)snprintf(checkpoint->part, sizeof checkpoint->part, "%s", part);
  checkpoint->damaged_part = checkpoint->part;
}

bool CheckpointReadText(hid_t file, const char *name, char text[CHECKPOINT_TEXT])
{
  const hid_t type = H5Tcopy(H5T_C_S1);

  (void)H5Tset_size(type, CHECKPOINT_TEXT);
  const bool read = Hdf5ReadAttribute(file, name, type, text);
  (void)H5Tclose(type);
  return read;
}

/* The sum of these is the checksum of the attributes. Every number has 64 bits. */
static uint64_t HashAttribute(const char *name, bool is_text, const void *value)
{
  uint64_t bits;

  if (is_text) bits = HashText(0, value);
  else memcpy(&bits, value, sizeof bits);
  return HashText(Scramble(bits), name);
}

static herr_t AddAttribute(hid_t file, const char *name, PETSC_UNUSED const H5A_info_t *info, void *checksum)
{
  char value[CHECKPOINT_TEXT];

  if (!strcmp(name, CHECKSUM) || !strcmp(name, "format_version")) return 0;
  const hid_t       attribute = H5Aopen(file, name, H5P_DEFAULT), type = H5Aget_type(attribute);
  const H5T_class_t kind   = H5Tget_class(type);
  const hid_t       native = kind == H5T_FLOAT ? H5T_NATIVE_DOUBLE : H5T_NATIVE_UINT64;

  (void)H5Tclose(type);
  (void)H5Aclose(attribute);
  if (kind == H5T_STRING ? !CheckpointReadText(file, name, value) : !Hdf5ReadAttribute(file, name, native, value))
    return -1;
  *(uint64_t *)checksum += HashAttribute(name, kind == H5T_STRING, value);
  return 0;
}

/* The attributes are read in HDF5's own order, for which it builds no table that damage could leave half filled. */
static bool AttributesAreSound(hid_t file)
{
  uint64_t checksum = 0, stored;

  return H5Aiterate2(file, H5_INDEX_NAME, H5_ITER_NATIVE, NULL, AddAttribute, &checksum) >= 0 &&
         Hdf5ReadAttribute(file, CHECKSUM, H5T_NATIVE_UINT64, &stored) && stored == checksum;
}

/* CheckpointOpen() has read them all, so one that cannot be read is not there. */
static void SerialiseNumber(Checkpoint *checkpoint, const char *name, hid_t type, void *value)
{
  if (checkpoint->reading) {
    (void)Hdf5ReadAttribute(checkpoint->file.id, name, type, value);
    return;
  }
  GriddedAttribute(&checkpoint->file, name, type, value);
  checkpoint->checksum += HashAttribute(name, false, value);
}

static void SerialiseChecksum(Checkpoint *checkpoint, const char *array, uint64_t checksum)
{
  uint64_t stored = checkpoint->reading ? ~checksum : checksum;
  char     name[128];

  (void)snprintf(name, sizeof name, CHECKSUM "_%s", array);
  SerialiseNumber(checkpoint, name, H5T_NATIVE_UINT64, &stored);
  Expect(checkpoint, stored == checksum, array);
}

static void SerialiseSparse(Checkpoint *checkpoint)
{
  PetscInt64 sparse = checkpoint->file.sparse;

  CheckpointCount(checkpoint, "sparse", &sparse);
  checkpoint->file.sparse = sparse;
}

PetscErrorCode CheckpointCreate(const Destination *to, const char *name, Storage storage, int values,
                                Checkpoint *checkpoint)
{
  *checkpoint     = (Checkpoint){.version = CHECKPOINT_VERSION};
  storage.guarded = true;
  return GriddedOpen(to, name, CHECKPOINT_VERSION, storage, values, &checkpoint->file);
}

/* A file that the system or MPI will not open may well be sound. */
static PetscErrorCode CheckOpens(const GriddedFile *file)
{
  char     cause[MPI_MAX_ERROR_STRING] = "";
  int      length;
  MPI_File handle;

  PetscFunctionBegin;
  PetscCall(CheckReadable(file->path.final));
  const int code = MPI_File_open(MPI_COMM_SELF, file->mpi_path.name, MPI_MODE_RDONLY, MPI_INFO_NULL, &handle);
  if (code == MPI_SUCCESS) PetscCallMPI(MPI_File_close(&handle));
  else PetscCallMPI(MPI_Error_string(code, cause, &length));
  CheckInput(code == MPI_SUCCESS, "MPI cannot open %s: %.*s", file->path.final, (int)strcspn(cause, "\n"), cause);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The file is read through MPI-IO, since HDF5's own driver wants file locks that a parallel file system may lack. */
PetscErrorCode CheckpointOpen(const Destination *to, const char *name, Checkpoint *checkpoint)
{
  GriddedFile *file    = &checkpoint->file;
  int          version = 0;

  PetscFunctionBegin;
  *checkpoint   = (Checkpoint){.reading = true, .file = {.to = to, .id = H5I_INVALID_HID}};
  file->path    = OutputPathOf(to->directory, name);
  file->handler = Hdf5Silence();
  PetscCall(MpiPathOpen(file->path.final, &file->mpi_path));
  PetscCall(CheckOpens(file));
  const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
  (void)H5Pset_fapl_mpio(access, MPI_COMM_SELF, MPI_INFO_NULL);
  file->id = H5Fopen(file->mpi_path.name, H5F_ACC_RDONLY, access);
  (void)H5Pclose(access);
  Expect(checkpoint, file->id >= 0, "its header");
  Expect(checkpoint, Hdf5ReadAttribute(file->id, "format_version", H5T_NATIVE_INT, &version), "format_version");
  CheckInput(checkpoint->damaged_part || version <= CHECKPOINT_VERSION,
             "%s has the format version %d, and this swme reads up to %d; use a newer swme", file->path.final, version,
             CHECKPOINT_VERSION);
  Expect(checkpoint, version >= 1, "format_version");
  checkpoint->version = version;
  if (!checkpoint->damaged_part && version > 1) Expect(checkpoint, AttributesAreSound(file->id), "an attribute");
  PetscCall(CheckpointCheckIntact(checkpoint));
  SerialiseSparse(checkpoint);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckpointClose(Checkpoint *checkpoint)
{
  GriddedFile *file = &checkpoint->file;

  if (!checkpoint->reading) {
    SerialiseSparse(checkpoint);
    GriddedAttribute(file, CHECKSUM, H5T_NATIVE_UINT64, &checkpoint->checksum);
    return GriddedClose(file);
  }
  if (file->id >= 0) (void)H5Fclose(file->id);
  /* HDF5 can lose track of a damaged record, and would complain of that at length as the program ends. */
  if (!checkpoint->damaged_part) Hdf5Restore(&file->handler);
  MpiPathClose(&file->mpi_path);
  return PETSC_SUCCESS;
}

void CheckpointNumber(Checkpoint *checkpoint, const char *name, double *value)
{
  SerialiseNumber(checkpoint, name, H5T_NATIVE_DOUBLE, value);
}

void CheckpointNumberOf(Checkpoint *checkpoint, const char *what, const char *owner, double *value)
{
  char name[96];

  (void)snprintf(name, sizeof name, "%s_%s", what, owner);
  CheckpointNumber(checkpoint, name, value);
}

void CheckpointCount(Checkpoint *checkpoint, const char *name, PetscInt64 *count)
{
  SerialiseNumber(checkpoint, name, H5T_NATIVE_INT64, count);
}

void CheckpointText(Checkpoint *checkpoint, const char *name, char text[CHECKPOINT_TEXT])
{
  if (checkpoint->reading) {
    (void)CheckpointReadText(checkpoint->file.id, name, text);
    return;
  }
  GriddedTextAttribute(&checkpoint->file, name, text);
  checkpoint->checksum += HashAttribute(name, true, text);
}

/* An array that has its checksum and is gone itself is damage. */
bool CheckpointLacks(const Checkpoint *checkpoint, const char *name)
{
  char checksum[128];

  (void)snprintf(checksum, sizeof checksum, CHECKSUM "_%s", name);
  return checkpoint->reading && H5Aexists(checkpoint->file.id, checksum) == 0 &&
         H5Lexists(checkpoint->file.id, name, H5P_DEFAULT) == 0;
}

PetscErrorCode CheckpointList(Checkpoint *checkpoint, const char *name, int count, double values[])
{
  const hsize_t size     = (hsize_t)count;
  uint64_t      checksum = 0;

  PetscFunctionBegin;
  if (!checkpoint->reading) PetscCall(GriddedList(&checkpoint->file, name, count, values));
  else Expect(checkpoint, Hdf5ReadBlock(checkpoint->file.id, name, 1, &size, &(hsize_t){0}, &size, values), name);
  for (int k = 0; k < count; k++) checksum += HashNumber((uint64_t)k, values[k]);
  SerialiseChecksum(checkpoint, name, checksum);
  CallTogether(checkpoint->file.to->comm, CheckpointCheckIntact(checkpoint));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckpointLongText(Checkpoint *checkpoint, const char *name, Arena *arena, char **text)
{
  hsize_t size = 0;

  PetscFunctionBegin;
  if (checkpoint->reading) {
    Expect(checkpoint, Hdf5GetShape(checkpoint->file.id, name, 1, &size), name);
    PetscCall(ArenaAllocate(arena, size + 1, text));
    Expect(checkpoint, size > 0 && Hdf5ReadBytes(checkpoint->file.id, name, *text), name);
  } else GriddedText(&checkpoint->file, name, *text);
  SerialiseChecksum(checkpoint, name, HashText(0, *text));
  CallTogether(checkpoint->file.to->comm, CheckpointCheckIntact(checkpoint));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void CheckpointReadBox(Checkpoint *checkpoint, const char *name, int components, const Box *box, double values[])
{
  const int    *cells  = checkpoint->file.to->grid->cells;
  const hsize_t size[] = {(hsize_t)cells[1], (hsize_t)cells[0], (hsize_t)components};
  const hsize_t rounds = (hsize_t)GriddedRounds(BoxSize(box), components), rows = (hsize_t)box->count[1];

  for (hsize_t round = 0; round < rounds; round++) {
    const hsize_t first   = rows * round / rounds;
    const hsize_t start[] = {(hsize_t)box->start[1] + first, (hsize_t)box->start[0], 0};
    const hsize_t count[] = {rows * (round + 1) / rounds - first, (hsize_t)box->count[0], (hsize_t)components};

    if (count[0] > 0)
      Expect(checkpoint,
             Hdf5ReadBlock(checkpoint->file.id, name, components > 1 ? 3 : 2, size, start, count,
                           values + first * count[1] * count[2]),
             name);
  }
}

/* The place of the first value of a box's row among those of the whole array */
static uint64_t StartOfRow(const Grid *grid, const Box *box, int components, int row)
{
  return (uint64_t)components * (uint64_t)GridIndex(grid, box, (ptrdiff_t)row * box->count[0]);
}

uint64_t CheckpointHash(const Grid *grid, const Box *box, int components, double fill, const double values[])
{
  uint64_t sum = 0;

  for (int row = 0; box->count[0] > 0 && row < box->count[1]; row++) {
    const uint64_t first = StartOfRow(grid, box, components, row);

    for (uint64_t k = first; k < first + (uint64_t)box->count[0] * (uint64_t)components; k++, values++) {
      if (!SameBits(*values, fill)) sum += HashNumber(k, *values) - HashNumber(k, fill);
    }
  }
  return sum;
}

/* Up to format 3, the checksum was the sum of the hashes of all values. */
PetscErrorCode CheckpointChecksum(Checkpoint *checkpoint, const char *name, int components, double fill,
                                  uint64_t hashes)
{
  const Destination *to = checkpoint->file.to;

  PetscFunctionBegin;
  for (int row = 0; checkpoint->version <= 3 && to->box->count[0] > 0 && row < to->box->count[1]; row++) {
    const uint64_t first = StartOfRow(to->grid, to->box, components, row);

    for (uint64_t k = 0; k < (uint64_t)to->box->count[0] * (uint64_t)components; k++)
      hashes += HashNumber(first + k, fill);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &hashes, 1, MPI_UINT64_T, MPI_SUM, to->comm));
  SerialiseChecksum(checkpoint, name, hashes);
  CallTogether(to->comm, CheckpointCheckIntact(checkpoint));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckpointField(Checkpoint *checkpoint, const char *name, double values[])
{
  const Destination *to = checkpoint->file.to;

  PetscFunctionBegin;
  if (checkpoint->reading) CheckpointReadBox(checkpoint, name, 1, to->box, values);
  else PetscCall(GriddedField(&checkpoint->file, name, values));
  PetscCall(CheckpointChecksum(checkpoint, name, 1, 0, CheckpointHash(to->grid, to->box, 1, 0, values)));
  PetscFunctionReturn(PETSC_SUCCESS);
}
