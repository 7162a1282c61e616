/* Gets and sets the fields of swme.h. */
#include "compat/padded_state.h"
#include "driver/solver.h"
#include "mesh/geometry.h"
#include "mesh/inputs.h"
#include "mesh/vectors.h"

PetscErrorCode SwmeGetFieldCount(Swme swme, PetscInt *count)
{
  *count = swme->catalogue.count;
  return PETSC_SUCCESS;
}

PetscErrorCode SwmeGetFieldInfo(Swme swme, PetscInt number, const char *name[], PetscInt *components,
                                PetscBool *settable)
{
  PetscFunctionBegin;
  PetscCheck(number >= 0 && number < swme->catalogue.count, PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE,
             "expected the number of a field, from 0 to %d, found %" PetscInt_FMT, swme->catalogue.count - 1, number);
  const PublicField *field = &swme->catalogue.entry[number];
  if (name) *name = field->name;
  if (components) *components = field->components;
  if (settable) *settable = field->settable ? PETSC_TRUE : PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A cell without data that the ground leaves out has no bed, and 0 for any other parameter that varies. */
static void GetParameter(const Ground *ground, const CellField *field, GridValues *values)
{
  const CellField *own     = RegistryFind(&ground->registry, field->name);
  const double     outside = own->uniform ? own->initial : own->input && own->input->is_bed ? NAN : 0;

  *values =
      (GridValues){ground, .of_ground = own->uniform ? NULL : *own->values, .inside = outside, .outside = outside};
}

static PetscErrorCode GetState(const Operator *op, const double state[], int components, Arena *arena,
                               GridValues *values)
{
  const Layout *layout = &op->domain->patch.layout;
  double       *padded;

  PetscFunctionBegin;
  PetscCall(ArenaAllocate(arena, (size_t)(layout->size * components) * sizeof *padded, &padded));
  for (ptrdiff_t k = 0; k < layout->size; k++)
    PadState(&op->scheme->components, state + k * op->state->components, padded + k * components);
  *values = (GridValues){op->ground, layout, .stored = padded};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The values are those of the rank's box. */
static PetscErrorCode GetValues(Operator *op, double time, const PublicField *wanted, double values[])
{
  const PetscScalar *state;
  Arena              scratch = NULL;
  GridValues         on_grid;

  PetscFunctionBegin;
  if (wanted->source == OF_MAP) PetscCall(OperatorAccumulate(op, time));
  PetscCall(VecGetArrayRead(op->state->vec, &state));
  switch (wanted->source) {
  case OF_QUANTITY:
    PetscCall(QuantityOnGrid(op->ground, op->scheme, wanted->quantity, state, &scratch, &on_grid));
    break;
  case OF_MAP:
    PetscCall(MapOnGrid(op->ground, op->scheme, wanted->map, op->accumulators, state, time, &scratch, &on_grid));
    break;
  case OF_STATE: PetscCall(GetState(op, state, wanted->components, &scratch, &on_grid)); break;
  case OF_REGISTRY: GetParameter(op->ground, wanted->field, &on_grid); break;
  }
  PetscCall(VecRestoreArrayRead(op->state->vec, &state));
  PetscCall(GridValuesToBox(&on_grid, wanted->components, values));
  PetscCall(ArenaFree(&scratch));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SwmeCreateField(Swme s, const char name[], Vec *field)
{
  const PublicField *wanted;
  PetscScalar       *values;

  PetscFunctionBegin;
  PetscCall(CatalogueFind(s->comm, &s->catalogue, name, false, &wanted));
  PetscCall(GroundCreateVector(&s->ground, name, wanted->components, field));
  PetscCall(VecGetArrayWrite(*field, &values));
  PetscCall(GetValues(&s->op, s->stepper.clock.time, wanted, values));
  PetscCall(VecRestoreArrayWrite(*field, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static Range RangeOf(const PublicField *field, int component)
{
  if (field->source == OF_QUANTITY) return field->quantity.kind == QUANTITY_DEPTH ? NON_NEGATIVE : ANY_FINITE;
  if (field->field->input) return field->field->input->range;
  return component == 0 ? NON_NEGATIVE : ANY_FINITE;
}

/* Also tells whether any of this rank's differs from the `present` one. Outside the domain, they are made the same. */
static PetscErrorCode CheckValues(const Domain *domain, const PublicField *field, const double present[],
                                  double values[], int *differ)
{
  const Patch *patch = &domain->patch;
  const Box   *box   = &domain->tiling->box;

  PetscFunctionBegin;
  for (ptrdiff_t k = 0; k < BoxSize(box) * field->components; k++) {
    const int   i = BoxCell(box, k / field->components, 0), j = BoxCell(box, k / field->components, 1);
    const Range range = RangeOf(field, (int)(k % field->components));

    if (!PatchHolds(patch, i, j) || patch->kind[PatchIndex(patch, i, j)] != CELL_INSIDE) {
      values[k] = present[k];
      continue;
    }
    CheckInput(RangeHolds(range, values[k]), "%s: expected %s, found %.6g in the cell at x = %.10g, y = %.10g",
               field->name, RangeDescribe(range), isnan(values[k]) ? NAN : values[k],
               GridCoordinate(domain->grid, 0, i + 0.5), GridCoordinate(domain->grid, 1, j + 0.5));
    *differ |= values[k] != present[k];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PutState(const Scheme *scheme, const CellField *state, const PublicField *field,
                               const double values[])
{
  const int size = state->components;
  double   *cells;

  PetscFunctionBegin;
  PetscCall(CellFieldGetArray(state, &cells));
  for (ptrdiff_t k = 0; k < PatchSize(scheme->patch); k++) {
    double *cell = cells + k * size;

    if (field->source == OF_QUANTITY) SetQuantityOfCell(scheme, field->quantity, k, values[k], cell);
    else UnpadState(&scheme->components, values + k * field->components, cell);
    if (cell[0] <= scheme->dry_depth) PetscCall(PetscArrayzero(cell + 1, scheme->components.advected - 1));
  }
  PetscCall(CellFieldRestoreArray(state, &cells));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A velocity is lost on a dry cell, and needs no tile. */
static PetscErrorCode SetState(Swme s, const PublicField *field, const double values[], Arena *scratch)
{
  const Box   *box  = &s->ground.tiling.box;
  const size_t size = (size_t)field->components * sizeof *values;
  bool        *used;
  double      *stored;
  TileSet      wanted;
  Migration    migration;

  PetscFunctionBegin;
  if (field->source == OF_STATE || field->quantity.kind == QUANTITY_DEPTH) {
    PetscCall(TileSetCreate(&s->ground.tiling, scratch, &wanted));
    PetscCall(ArenaAllocate(scratch, (size_t)BoxSize(box) * sizeof *used, &used));
    for (ptrdiff_t k = 0; k < BoxSize(box) * field->components; k++) used[k / field->components] |= values[k] != 0;
    TileSetAddChosen(&wanted, box, used, STORED_MARGIN);
    PetscCall(TileSetUnite(&wanted));
    PetscCall(SolverStoreAlso(s, &wanted));
  }
  PetscCall(ArenaAllocate(scratch, (size_t)PatchSize(&s->domain.patch) * size, &stored));
  PetscCall(MigrationCreate(&s->ground.box, &s->domain.patch.layout, NULL, scratch, &migration));
  PetscCall(Migrate(&migration, size, values, stored));
  PetscCall(PutState(&s->scheme, s->op.state, field, stored));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PutParameter(Ground *ground, const char *name, const double values[])
{
  CellField *field = RegistryFind(&ground->registry, name);

  PetscFunctionBegin;
  PetscCall(CellFieldExpand(field, &ground->domain));
  LayoutFromWindow(&ground->domain.patch.layout, &ground->tiling.box, sizeof *values, values, *field->values);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Rain and a release need tiles wherever they are above 0. */
static PetscErrorCode FollowParameter(Swme s, const CellField *field, Arena *scratch)
{
  bool    brings_water = field->input == &s->c->parameter[PARAMETER_RAIN_FACTOR];
  TileSet wanted;

  PetscFunctionBegin;
  PetscCall(CheckFrictionBounds(s->c, &s->ground.registry, &s->ground.domain));
  for (int k = 0; k < s->c->release_count; k++) brings_water |= field->input == &s->c->releases[k].depth;
  if (!brings_water) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TileSetCreate(&s->ground.tiling, scratch, &wanted));
  GroundAddWherePositive(&s->ground, field->input, &wanted);
  PetscCall(TileSetUnite(&wanted));
  PetscCall(SolverStoreAlso(s, &wanted));
  GroundAddWherePositive(&s->ground, field->input, &s->pinned);
  PetscCall(TileSetUnite(&s->pinned));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The bounds between parameters can be checked only once it is in its place. */
static PetscErrorCode SetParameter(Swme s, CellField *field, const double present[], const double values[],
                                   Arena *scratch)
{
  PetscFunctionBegin;
  PetscCall(PutParameter(&s->ground, field->name, values));
  const PetscErrorCode code = FollowParameter(s, field, scratch);
  if (code) PetscCall(PutParameter(&s->ground, field->name, present));
  PetscCall(GroundRefresh(s->c, &s->ground, &s->domain, &s->registry));
  PetscCall(code);
  field->set_by_host      = true;
  s->run.signature.fields = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `present` and `values` are room for the field. The maps take in the state that is to be replaced. */
static PetscErrorCode Set(Swme s, const PublicField *field, Vec vector, double present[], double values[],
                          Arena *scratch)
{
  const double time = s->stepper.clock.time;
  double       before, after;
  int          differ = 0;

  PetscFunctionBegin;
  PetscCall(GroundReadVector(&s->ground, field->name, field->components, vector, values));
  PetscCall(GetValues(&s->op, time, field, present));
  CallTogether(s->comm, CheckValues(&s->ground.domain, field, present, values, &differ));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &differ, 1, MPI_INT, MPI_LOR, s->comm));
  if (!differ) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(OperatorAccumulate(&s->op, time));
  PetscCall(GeometryVolume(&s->domain, s->op.state, 0, &before));
  if (field->field && field->field->role == ROLE_PARAMETER)
    PetscCall(SetParameter(s, field->field, present, values, scratch));
  else PetscCall(SetState(s, field, values, scratch));
  if (s->stepper.clock.steps == 0) PetscFunctionReturn(SolverStartFromState(s));
  PetscCall(GeometryVolume(&s->domain, s->op.state, 0, &after));
  VolumeBalanceAdd(&s->op.volume, after > before ? VOLUME_INFLOW : VOLUME_OUTFLOW, fabs(after - before));
  PetscCall(ForcingUpdate(&s->forcing, NULL));
  PetscCall(StepperTakeState(&s->stepper));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SwmeSetField(Swme s, const char name[], Vec field)
{
  const PublicField *wanted;
  double            *present, *values;
  Arena              scratch = NULL;

  PetscFunctionBegin;
  PetscCall(CatalogueFind(s->comm, &s->catalogue, name, true, &wanted));
  const ptrdiff_t count = BoxSize(&s->ground.tiling.box) * wanted->components;
  PetscCall(ArenaAllocate(&scratch, (size_t)count * sizeof *present, &present));
  PetscCall(ArenaAllocate(&scratch, (size_t)count * sizeof *values, &values));
  const PetscErrorCode code = Set(s, wanted, field, present, values, &scratch);
  PetscCall(ArenaFree(&scratch));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
