#include "output/snapshot.h"

#include "scheme/cell.h"

static PetscErrorCode ShareOfWetCells(const Destination *to, const Scheme *scheme, const double state[],
                                      const double flags[], ComplexSpeeds *speeds)
{
  double count[3] = {0};

  PetscFunctionBegin;
  for (ptrdiff_t k = 0; k < BoxSize(to->box); k++, state += SchemeStateSize(scheme)) {
    count[0] += state[0] > scheme->dry_depth;
    count[1] += flags[k];
    count[2] += flags[k] > 0 && CellIsUnstable(scheme, k, state, speeds->duration);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, count, 3, MPI_DOUBLE, MPI_SUM, to->comm));
  speeds->nonhyperbolic = count[1] / fmax(count[0], 1);
  speeds->unstable      = count[2] / fmax(count[0], 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteLayers(GriddedFile *file, const Scheme *scheme, Quantity quantity, const double state[],
                                  double values[])
{
  PetscFunctionBegin;
  for (; quantity.mode < scheme->model.layers; quantity.mode++) {
    QuantityOfCells(scheme, quantity, 0, BoxSize(file->to->box), state, values);
    PetscCall(GriddedLayer(file, NameOf(quantity).text, quantity.mode, scheme->model.layers, values));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteFields(GriddedFile *file, const Quantities *chosen, const Scheme *scheme,
                                  const double state[], double values[], ComplexSpeeds *speeds)
{
  const Quantities all = SnapshotQuantities(scheme);

  PetscFunctionBegin;
  for (const Quantity *field = all.field; field < all.field + all.count; field++) {
    const bool wanted = FindQuantity(chosen, NameOf(*field).text);

    if (wanted && field->kind == QUANTITY_LAYER) PetscCall(WriteLayers(file, scheme, *field, state, values));
    if (field->kind == QUANTITY_LAYER || (!wanted && field->kind != QUANTITY_NONHYPERBOLIC)) continue;
    QuantityOfCells(scheme, *field, 0, BoxSize(file->to->box), state, values);
    if (wanted) PetscCall(GriddedField(file, NameOf(*field).text, 1, values));
    if (field->kind != QUANTITY_NONHYPERBOLIC) continue;
    PetscCall(ShareOfWetCells(file->to, scheme, state, values, speeds));
    GriddedAttribute(file, "nonhyperbolic_fraction", H5T_NATIVE_DOUBLE, &speeds->nonhyperbolic);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SnapshotWrite(const Destination *to, const SnapshotForm *form, int number, double time,
                             const Scheme *scheme, const double state[], ComplexSpeeds *speeds)
{
  char        name[32];
  int         planes = 0;
  double     *values;
  GriddedFile file;

  PetscFunctionBegin;
  for (int k = 0; k < form->fields.count; k++)
    planes += form->fields.field[k].kind == QUANTITY_LAYER ? scheme->model.layers : 1;
  PetscCall(PetscSNPrintf(name, sizeof name, SNAPSHOT_FILE, number));
  PetscCall(GriddedOpen(to, name, FORMAT_VERSION, form->storage, planes, &file));
  GriddedAttribute(&file, "time", H5T_NATIVE_DOUBLE, &time);
  PetscCall(PetscMalloc1(BoxSize(to->box), &values));
  PetscCall(WriteFields(&file, &form->fields, scheme, state, values, speeds));
  PetscCall(PetscFree(values));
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
  PetscCall(PetscMalloc1(BoxSize(to->box), &flags));
  QuantityOfCells(scheme, *field, 0, BoxSize(to->box), state, flags);
  PetscCall(ShareOfWetCells(to, scheme, state, flags, speeds));
  PetscCall(PetscFree(flags));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteLowestGround(GriddedFile *file, const Patch *patch)
{
  double *values;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(PatchSize(patch), &values));
  for (ptrdiff_t k = 0; k < PatchSize(patch); k++) values[k] = LevelAt(patch, k, 0);
  PetscCall(GriddedField(file, "lowest_bed", 1, values));
  PetscCall(PetscFree(values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Always in double precision: a float would round the bed of a mountain to a tenth of a millimetre. */
PetscErrorCode TerrainWrite(const Destination *to, const SnapshotForm *form, const Scheme *scheme, const double bed[])
{
  GriddedFile file;

  PetscFunctionBegin;
  PetscCall(GriddedOpen(to, TERRAIN_FILE, FORMAT_VERSION, (Storage){.compression = form->storage.compression},
                        (IsTerrain(scheme) ? 3 : 1) + (scheme->patch->volume_fraction || scheme->subgrid), &file));
  if (to->grid->crs) GriddedTextAttribute(&file, "crs_wkt", to->grid->crs);
  PetscCall(GriddedField(&file, "bed", 1, bed));
  for (int axis = 0; IsTerrain(scheme) && axis < 2; axis++)
    PetscCall(GriddedField(&file, axis ? "slope_y" : "slope_x", 1, scheme->patch->slope[axis]));
  if (scheme->patch->volume_fraction) PetscCall(GriddedField(&file, "open_share", 1, scheme->patch->volume_fraction));
  if (scheme->subgrid) PetscCall(WriteLowestGround(&file, scheme->patch));
  PetscCall(GriddedClose(&file));
  PetscFunctionReturn(PETSC_SUCCESS);
}
