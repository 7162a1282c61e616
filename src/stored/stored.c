#include "stored/stored.h"

#include "io/hdf5/read.h"
#include "output/directory.h"
#include "output/snapshot.h"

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
  CheckInput(Hdf5ReadAttribute(*file, "format_version", H5T_NATIVE_DOUBLE, &version),
             "%s was not written by swme: it has no format_version", path);
  CheckInput(version <= FORMAT_VERSION, "%s has format version %.0f, and this swme reads up to %d; use a newer one",
             path, version, FORMAT_VERSION);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StoredSelect(Stored *stored, int k)
{
  PetscFunctionBegin;
  if (stored->snapshot > 0) (void)H5Fclose(stored->snapshot);
  stored->snapshot = 0;
  PetscCall(
      PetscSNPrintf(stored->path, sizeof stored->path, "%s/" SNAPSHOT_FILE, stored->directory, stored->numbers[k]));
  PetscCall(OpenFile(stored->path, &stored->snapshot));
  CheckInput(Hdf5ReadAttribute(stored->snapshot, "time", H5T_NATIVE_DOUBLE, &stored->time),
             "%s is not a snapshot: it has no time", stored->path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Opens the snapshot nearest to the time. */
static PetscErrorCode Seek(Stored *stored, double time)
{
  int low = 0;

  PetscFunctionBegin;
  PetscCall(DirectoryListSnapshots(stored->directory, &stored->arena, &stored->numbers, &stored->count));
  for (int high = stored->count - 1; low < high;) { /* to the first that is not earlier, or the last */
    const int middle = (low + high) / 2;

    PetscCall(StoredSelect(stored, middle));
    if (stored->time < time) low = middle + 1;
    else high = middle;
  }
  PetscCall(StoredSelect(stored, PetscMax(low - 1, 0)));
  const double before = stored->time;
  PetscCall(StoredSelect(stored, low));
  if (low > 0 && time - before < stored->time - time) PetscCall(StoredSelect(stored, low - 1));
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

static PetscErrorCode ReadAxis(Stored *stored, int axis)
{
  const char *name = axis ? "y" : "x";
  hsize_t     size = 0, start = 0;

  PetscFunctionBegin;
  CheckInput(Hdf5GetShape(stored->snapshot, name, 1, &size) && size > 0 && size <= INT_MAX,
             "%s: expected the cell centres '%s'", stored->path, name);
  stored->cells[axis] = (int)size;
  PetscCall(ArenaAllocate(&stored->arena, size * sizeof(double), &stored->centres[axis]));
  CheckInput(Hdf5ReadBlock(stored->snapshot, name, 1, &size, &start, &size, stored->centres[axis]),
             "%s: cannot read '%s'", stored->path, name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadModel(Stored *stored)
{
  hsize_t size[3];
  char    name[32];

  PetscFunctionBegin;
  for (stored->order = 0; stored->order < MAX_ORDER; stored->order++) {
    PetscCall(PetscSNPrintf(name, sizeof name, "alpha%d", stored->order + 1));
    if (!Hdf5GetShape(stored->snapshot, name, 2, size)) break;
  }
  if (!Hdf5GetShape(stored->snapshot, "u_layers", 3, size)) PetscFunctionReturn(PETSC_SUCCESS);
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

static bool IsOfTerrain(const char *name)
{
  return !strcmp(name, "bed") || !strcmp(name, "lowest_bed") || !strcmp(name, "open_share") ||
         !strncmp(name, "slope_", 6);
}

bool StoredHas(const Stored *stored, const char *name)
{
  return H5Lexists(IsOfTerrain(name) ? stored->terrain : stored->snapshot, name, H5P_DEFAULT) > 0;
}

PetscErrorCode StoredRead(const Stored *stored, const char *name, bool layered, const Box *box, double values[])
{
  const bool       bed     = IsOfTerrain(name);
  const OutputPath terrain = OutputPathOf(stored->directory, TERRAIN_FILE);
  const hsize_t    size[]  = {(hsize_t)stored->layers, (hsize_t)stored->cells[1], (hsize_t)stored->cells[0]};
  const hsize_t    start[] = {0, (hsize_t)box->start[1], (hsize_t)box->start[0]},
                count[]    = {size[0], (hsize_t)box->count[1], (hsize_t)box->count[0]};
  const int skip           = !layered;

  PetscFunctionBegin;
  CheckInput(Hdf5ReadBlock(bed ? stored->terrain : stored->snapshot, name, 3 - skip, size + skip, start + skip,
                           count + skip, values),
             "%s: expected the field '%s' on %d x %d cells; it is missing, damaged or of another size",
             bed ? terrain.final : stored->path, name, stored->cells[0], stored->cells[1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StoredReadGamma2(const Stored *stored, const Box *box, double scratch[], double gamma2[])
{
  PetscFunctionBegin;
  for (ptrdiff_t k = 0; k < BoxSize(box); k++) gamma2[k] = 1;
  for (int axis = 0; StoredHas(stored, "slope_x") && axis < 2; axis++) {
    PetscCall(StoredRead(stored, axis ? "slope_y" : "slope_x", false, box, scratch));
    for (ptrdiff_t k = 0; k < BoxSize(box); k++) gamma2[k] += scratch[k] * scratch[k];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
