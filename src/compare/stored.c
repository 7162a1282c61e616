#include "compare/stored.h"

#include "output/directory.h"
#include "output/snapshot.h"

static bool ReadAttribute(hid_t file, const char *name, double *value)
{
  const hid_t attribute = H5Aopen(file, name, H5P_DEFAULT), space = H5Aget_space(attribute);
  const bool  read = H5Sget_simple_extent_npoints(space) == 1 && H5Aread(attribute, H5T_NATIVE_DOUBLE, value) >= 0;

  (void)H5Sclose(space);
  (void)H5Aclose(attribute);
  return read;
}

static PetscErrorCode OpenFile(const char *path, hid_t *file)
{
  double version = 0;

  PetscFunctionBegin;
  (void)H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
  PetscCall(CheckReadable(path));
  const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
  (void)H5Pset_file_locking(access, false, true); /* a lock that is refused would look like damage */
#endif
  *file = H5Fopen(path, H5F_ACC_RDONLY, access);
  (void)H5Pclose(access);
  CheckInput(*file > 0, "%s is damaged, or not an HDF5 file", path);
  CheckInput(ReadAttribute(*file, "format_version", &version), "%s was not written by swme: it has no format_version",
             path);
  CheckInput(version <= FORMAT_VERSION, "%s has format version %.0f, and this swme reads up to %d; use a newer one",
             path, version, FORMAT_VERSION);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode OpenSnapshot(Stored *stored, int number)
{
  PetscFunctionBegin;
  if (stored->snapshot > 0) (void)H5Fclose(stored->snapshot);
  stored->snapshot = 0;
  PetscCall(PetscSNPrintf(stored->path, sizeof stored->path, "%s/" SNAPSHOT_FILE, stored->directory, number));
  PetscCall(OpenFile(stored->path, &stored->snapshot));
  CheckInput(ReadAttribute(stored->snapshot, "time", &stored->time), "%s is not a snapshot: it has no time",
             stored->path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Opens the snapshot nearest to the time. Users delete snapshots to save space, so the numbers may have gaps. */
static PetscErrorCode Seek(Stored *stored, double time)
{
  int *numbers = NULL, count = 0, low = 0;

  PetscFunctionBegin;
  PetscCall(DirectoryListSnapshots(stored->directory, &stored->arena, &numbers, &count));
  for (int high = count - 1; low < high;) { /* to the first that is not earlier, or the last */
    const int middle = (low + high) / 2;

    PetscCall(OpenSnapshot(stored, numbers[middle]));
    if (stored->time < time) low = middle + 1;
    else high = middle;
  }
  PetscCall(OpenSnapshot(stored, numbers[PetscMax(low - 1, 0)]));
  const double before = stored->time;
  PetscCall(OpenSnapshot(stored, numbers[low]));
  if (low > 0 && time - before < stored->time - time) PetscCall(OpenSnapshot(stored, numbers[low - 1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StoredLastTime(const char *directory, double *time)
{
  Stored               stored = {.directory = directory};
  const PetscErrorCode code   = Seek(&stored, INFINITY);

  PetscFunctionBegin;
  *time = stored.time;
  PetscCall(StoredClose(&stored));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the dataset has that many dimensions; if so, fills in their sizes. */
static bool GetShape(hid_t file, const char *name, int rank, hsize_t size[])
{
  const hid_t dataset = H5Dopen2(file, name, H5P_DEFAULT), space = H5Dget_space(dataset);
  const bool  found = H5Sget_simple_extent_ndims(space) == rank && H5Sget_simple_extent_dims(space, size, NULL) == rank;

  (void)H5Sclose(space);
  (void)H5Dclose(dataset);
  return found;
}

/* Fails unless the dataset has the given size. */
static bool ReadBlock(hid_t file, const char *name, int rank, const hsize_t size[], const hsize_t start[],
                      const hsize_t count[], double values[])
{
  hsize_t found[3];

  if (!GetShape(file, name, rank, found) || memcmp(found, size, (size_t)rank * sizeof *size) != 0) return false;
  const hid_t dataset = H5Dopen2(file, name, H5P_DEFAULT), whole = H5Dget_space(dataset),
              block = H5Screate_simple(rank, count, NULL);
  const bool read   = H5Sselect_hyperslab(whole, H5S_SELECT_SET, start, NULL, count, NULL) >= 0 &&
                    H5Dread(dataset, H5T_NATIVE_DOUBLE, block, whole, H5P_DEFAULT, values) >= 0;
  (void)H5Sclose(block);
  (void)H5Sclose(whole);
  (void)H5Dclose(dataset);
  return read;
}

static PetscErrorCode ReadAxis(Stored *stored, int axis)
{
  const char *name = axis ? "y" : "x";
  hsize_t     size = 0, start = 0;

  PetscFunctionBegin;
  CheckInput(GetShape(stored->snapshot, name, 1, &size) && size > 0 && size <= INT_MAX,
             "%s: expected the cell centres '%s'", stored->path, name);
  stored->cells[axis] = (int)size;
  PetscCall(ArenaAllocate(&stored->arena, size * sizeof(double), &stored->centres[axis]));
  CheckInput(ReadBlock(stored->snapshot, name, 1, &size, &start, &size, stored->centres[axis]), "%s: cannot read '%s'",
             stored->path, name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadModel(Stored *stored)
{
  hsize_t size[3];
  char    name[32];

  PetscFunctionBegin;
  for (stored->order = 0; stored->order < MAX_ORDER; stored->order++) {
    PetscCall(PetscSNPrintf(name, sizeof name, "alpha%d", stored->order + 1));
    if (!GetShape(stored->snapshot, name, 2, size)) break;
  }
  if (!GetShape(stored->snapshot, "u_layers", 3, size)) PetscFunctionReturn(PETSC_SUCCESS);
  CheckInput(size[0] >= 1 && size[0] <= MAX_LAYERS, "%s: expected 1 to %d layers", stored->path, MAX_LAYERS);
  stored->layers = (int)size[0];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StoredOpen(const char *directory, double time, Stored *stored)
{
  const OutputPath terrain = OutputPathOf(directory, TERRAIN_FILE);

  PetscFunctionBegin;
  *stored = (Stored){.directory = directory};
  PetscCall(Seek(stored, time));
  CheckInput(
      fabs(stored->time - time) <= 1e-9 * time,
      "%s has no snapshot at t = %.10g s; its nearest is at %.10g s. Choose a time that both runs have with --time",
      directory, time, stored->time);
  for (int axis = 0; axis < 2; axis++) PetscCall(ReadAxis(stored, axis));
  PetscCall(ReadModel(stored));
  PetscCall(OpenFile(terrain.final, &stored->terrain));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StoredClose(Stored *stored)
{
  if (stored->snapshot > 0) (void)H5Fclose(stored->snapshot);
  if (stored->terrain > 0) (void)H5Fclose(stored->terrain);
  stored->snapshot = stored->terrain = 0;
  return ArenaFree(&stored->arena);
}

PetscErrorCode StoredRead(const Stored *stored, const char *name, bool layered, int first_row, int rows,
                          double values[])
{
  const bool       bed     = !strcmp(name, "bed");
  const OutputPath terrain = OutputPathOf(stored->directory, TERRAIN_FILE);
  const hsize_t    size[]  = {(hsize_t)stored->layers, (hsize_t)stored->cells[1], (hsize_t)stored->cells[0]};
  const hsize_t    start[] = {0, (hsize_t)first_row, 0}, count[] = {size[0], (hsize_t)rows, size[2]};
  const int        skip = !layered;

  PetscFunctionBegin;
  CheckInput(ReadBlock(bed ? stored->terrain : stored->snapshot, name, 3 - skip, size + skip, start + skip,
                       count + skip, values),
             "%s: expected the field '%s' on %d x %d cells; it is missing, damaged or of another size",
             bed ? terrain.final : stored->path, name, stored->cells[0], stored->cells[1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}
