#include "output/snapshot.h"

#include "scheme/cell.h"

/* A thread takes so many. */
enum { CELLS_AT_ONCE = 4096 };

/* Over sub-grid terrain a dry cell has a level too. */
PetscErrorCode QuantityOnGrid(const Ground *ground, const Scheme *scheme, Quantity quantity, const double state[],
                              Arena *arena, GridValues *values)
{
  const Layout *flow = &scheme->patch->layout;
  const Patch  *all  = &ground->domain.patch;
  double       *stored, *level;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(arena, (size_t)flow->size * sizeof *stored, &stored));
#pragma omp parallel for num_threads(ground->tiling.threads) schedule(dynamic)
  for (ptrdiff_t first = 0; first < flow->size; first += CELLS_AT_ONCE)
    QuantityOfCells(scheme, quantity, first, PetscMin(CELLS_AT_ONCE, flow->size - first),
                    state + first * SchemeStateSize(scheme), stored + first);
  *values = (GridValues){ground, flow, .stored = stored};
  if (quantity.kind != QUANTITY_LEVEL) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ArenaAllocate(arena, (size_t)PatchSize(all) * sizeof *level, &level));
  for (ptrdiff_t k = 0; k < PatchSize(all); k++) level[k] = DryLevel(all, k);
  *values = (GridValues){ground, flow, stored, level, NAN, NAN};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MapOnGrid(const Ground *ground, const Scheme *scheme, MapId map, const Accumulators *kept,
                         const double state[], double time, Arena *arena, GridValues *values)
{
  double *stored;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(arena, (size_t)PatchSize(scheme->patch) * sizeof *stored, &stored));
  MapOfPatch(map, kept, scheme, state, time, stored);
  *values = (GridValues){ground, &scheme->patch->layout, stored, NULL, MapOfDryCell(map, time), NAN};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ShareOfWetCells(const Destination *to, const Scheme *scheme, const double state[],
                                      const double flags[], ComplexSpeeds *speeds)
{
  double count[3] = {0};

  PetscFunctionBegin;
  for (ptrdiff_t k = 0; k < PatchSize(scheme->patch); k++, state += SchemeStateSize(scheme)) {
    count[0] += state[0] > scheme->dry_depth;
    count[1] += flags[k];
    count[2] += flags[k] > 0 && CellIsUnstable(scheme, k, state, speeds->duration);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, count, 3, MPI_DOUBLE, MPI_SUM, to->comm));
  speeds->nonhyperbolic = count[1] / fmax(count[0], 1);
  speeds->unstable      = count[2] / fmax(count[0], 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A quantity that is not `wanted` is only measured. */
static PetscErrorCode WriteField(GriddedFile *file, const Ground *ground, const Scheme *scheme, Quantity quantity,
                                 bool wanted, const double state[], ComplexSpeeds *speeds)
{
  const int  layers  = quantity.kind == QUANTITY_LAYER ? scheme->model.layers : 0;
  Arena      scratch = NULL;
  GridValues values;

  PetscFunctionBegin;
  PetscCall(QuantityOnGrid(ground, scheme, quantity, state, &scratch, &values));
  if (wanted) PetscCall(GridValuesWrite(&values, file, NameOf(quantity).text, layers ? quantity.mode : 0, layers));
  if (quantity.kind == QUANTITY_NONHYPERBOLIC) {
    PetscCall(ShareOfWetCells(file->to, scheme, state, values.stored, speeds));
    GriddedAttribute(file, "nonhyperbolic_fraction", H5T_NATIVE_DOUBLE, &speeds->nonhyperbolic);
  }
  PetscCall(ArenaFree(&scratch));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteFields(GriddedFile *file, const Ground *ground, const Quantities *chosen,
                                  const Scheme *scheme, const double state[], ComplexSpeeds *speeds)
{
  const Quantities all = SnapshotQuantities(scheme);

  PetscFunctionBegin;
  for (int k = 0; k < all.count; k++) {
    Quantity   field  = all.field[k];
    const bool wanted = FindQuantity(chosen, NameOf(field).text);

    if (!wanted && field.kind != QUANTITY_NONHYPERBOLIC) continue;
    do PetscCall(WriteField(file, ground, scheme, field, wanted, state, speeds));
    while (field.kind == QUANTITY_LAYER && ++field.mode < scheme->model.layers);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SnapshotWrite(const Destination *to, const Ground *ground, const SnapshotForm *form, int number,
                             double time, const Scheme *scheme, const double state[], ComplexSpeeds *speeds)
{
  char        name[32];
  int         planes    = 0;
  Storage     storage   = form->storage;
  double      of_ground = 0;
  GriddedFile file;

  PetscFunctionBegin;
  for (const Quantity *field = form->fields.field; field < form->fields.field + form->fields.count; field++) {
    planes += field->kind == QUANTITY_LAYER ? scheme->model.layers : 1;
    if (field->kind == QUANTITY_LEVEL) PetscCall(CellsInChunks(&ground->domain.patch.layout, &of_ground));
  }
  PetscCall(CellsInChunks(&scheme->patch->layout, &storage.cells));
  storage.cells += fmax(of_ground - storage.cells, 0) / PetscMax(planes, 1);
  PetscCall(PetscSNPrintf(name, sizeof name, SNAPSHOT_FILE, number));
  PetscCall(GriddedOpen(to, name, FORMAT_VERSION, storage, planes, &file));
  GriddedAttribute(&file, "time", H5T_NATIVE_DOUBLE, &time);
  PetscCall(WriteFields(&file, ground, &form->fields, scheme, state, speeds));
  PetscCall(GriddedClose(&file));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SnapshotMeasure(const Destination *to, const Scheme *scheme, const double state[], ComplexSpeeds *speeds)
{
  const Quantities all   = SnapshotQuantities(scheme);
  const Quantity  *field = FindQuantity(&all, NONHYPERBOLIC);
  double          *flags;

  PetscFunctionBegin;
  if (!field) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(PatchSize(scheme->patch), &flags));
  QuantityOfCells(scheme, *field, 0, PatchSize(scheme->patch), state, flags);
  PetscCall(ShareOfWetCells(to, scheme, state, flags, speeds));
  PetscCall(PetscFree(flags));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteGround(GriddedFile *file, const Ground *ground, const char *name, const double values[],
                                  double outside)
{
  return GridValuesWrite(&(GridValues){ground, .of_ground = values, .inside = outside, .outside = outside}, file, name,
                         0, 0);
}

static PetscErrorCode WriteLowestGround(GriddedFile *file, const Ground *ground)
{
  const Patch *patch = &ground->domain.patch;
  double      *values;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(PatchSize(patch), &values));
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) values[k] = DryLevel(patch, k);
  PetscCall(WriteGround(file, ground, "lowest_bed", values, NAN));
  PetscCall(PetscFree(values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Always in double precision: a float would round the bed of a mountain to a tenth of a millimetre. */
PetscErrorCode TerrainWrite(const Destination *to, const Ground *ground, const SnapshotForm *form)
{
  const Patch *patch   = &ground->domain.patch;
  Storage      storage = {.compression = form->storage.compression};
  GriddedFile  file;

  PetscFunctionBegin;
  PetscCall(CellsInChunks(&patch->layout, &storage.cells));
  PetscCall(GriddedOpen(to, TERRAIN_FILE, FORMAT_VERSION, storage,
                        (patch->slope[0] ? 3 : 1) + (patch->volume_fraction || patch->summary), &file));
  if (to->grid->crs) GriddedTextAttribute(&file, "crs_wkt", to->grid->crs);
  PetscCall(WriteGround(&file, ground, "bed", patch->bed, NAN));
  for (int axis = 0; patch->slope[0] && axis < 2; axis++)
    PetscCall(WriteGround(&file, ground, axis ? "slope_y" : "slope_x", patch->slope[axis], 0));
  if (patch->volume_fraction) PetscCall(WriteGround(&file, ground, "open_share", patch->volume_fraction, 0));
  if (patch->summary) PetscCall(WriteLowestGround(&file, ground));
  PetscCall(GriddedClose(&file));
  PetscFunctionReturn(PETSC_SUCCESS);
}
