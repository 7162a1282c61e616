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

static PetscErrorCode GetValues(Operator *op, double time, const PublicField *wanted, double values[])
{
  const ptrdiff_t  cells = BoxSize(&op->domain->box);
  const CellField *field = wanted->source == OF_REGISTRY ? wanted->field : op->state;
  double          *stored;

  PetscFunctionBegin;
  if (wanted->source == OF_MAP) PetscCall(OperatorAccumulate(op, time));
  PetscCall(CellFieldGetArray(field, &stored));
  switch (wanted->source) {
  case OF_QUANTITY: QuantityOfCells(op->scheme, wanted->quantity, 0, cells, stored, values); break;
  case OF_MAP: MapOfPatch(wanted->map, op->accumulators, op->scheme, stored, time, values); break;
  case OF_STATE:
    for (ptrdiff_t k = 0; k < cells; k++)
      PadState(&op->scheme->components, stored + k * field->components, values + k * wanted->components);
    break;
  case OF_REGISTRY:
    for (ptrdiff_t k = 0; k < cells * field->components; k++) values[k] = field->uniform ? field->initial : stored[k];
    break;
  }
  PetscCall(CellFieldRestoreArray(field, &stored));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SwmeCreateField(Swme s, const char name[], Vec *field)
{
  const PublicField *wanted;
  PetscScalar       *values;

  PetscFunctionBegin;
  PetscCall(CatalogueFind(s->comm, &s->catalogue, name, false, &wanted));
  PetscCall(DomainCreateVector(&s->domain, name, wanted->components, field));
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
  PetscFunctionBegin;
  for (ptrdiff_t k = 0; k < BoxSize(&domain->box) * field->components; k++) {
    const ptrdiff_t cell  = k / field->components;
    const Range     range = RangeOf(field, (int)(k % field->components));

    if (domain->patch.kind[cell] != CELL_INSIDE) {
      values[k] = present[k];
      continue;
    }
    CheckInput(RangeHolds(range, values[k]), "%s: expected %s, found %.6g in the cell at x = %.10g, y = %.10g",
               field->name, RangeDescribe(range), isnan(values[k]) ? NAN : values[k],
               BoxCentre(domain->grid, &domain->box, cell, 0), BoxCentre(domain->grid, &domain->box, cell, 1));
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

static PetscErrorCode PutParameter(Domain *domain, CellField *field, const double values[])
{
  PetscFunctionBegin;
  PetscCall(CellFieldExpand(field, domain));
  PetscCall(PetscArraycpy(*field->values, values, BoxSize(&domain->box)));
  if (field->halo) PetscCall(DomainFillHalo(domain, *field->values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The bounds between parameters can be checked only once it is in its place. */
static PetscErrorCode SetParameter(const Case *c, Domain *domain, const Scheme *scheme, CellField *field,
                                   const double present[], const double values[])
{
  PetscFunctionBegin;
  PetscCall(PutParameter(domain, field, values));
  const PetscErrorCode code = CheckFrictionBounds(c, domain, scheme->parameter);
  if (code) PetscCall(PutParameter(domain, field, present));
  PetscCall(code);
  field->set_by_host = true;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `present` and `values` are room for the field. The maps take in the state that is to be replaced. */
static PetscErrorCode Set(Swme s, const PublicField *field, Vec vector, double present[], double values[])
{
  const double time = s->stepper.clock.time;
  double       before, after;
  int          differ = 0;

  PetscFunctionBegin;
  PetscCall(DomainReadVector(&s->domain, field->name, field->components, vector, values));
  PetscCall(GetValues(&s->op, time, field, present));
  CallTogether(s->comm, CheckValues(&s->domain, field, present, values, &differ));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &differ, 1, MPI_INT, MPI_LOR, s->comm));
  if (!differ) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(OperatorAccumulate(&s->op, time));
  PetscCall(GeometryVolume(&s->domain, s->op.state, 0, &before));
  if (field->field && field->field->role == ROLE_PARAMETER)
    PetscCall(SetParameter(s->c, &s->domain, &s->scheme, field->field, present, values));
  else PetscCall(PutState(&s->scheme, s->op.state, field, values));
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

  PetscFunctionBegin;
  PetscCall(CatalogueFind(s->comm, &s->catalogue, name, true, &wanted));
  const ptrdiff_t count = BoxSize(&s->domain.box) * wanted->components;
  PetscCall(PetscMalloc2(count, &present, count, &values));
  const PetscErrorCode code = Set(s, wanted, field, present, values);
  PetscCall(PetscFree2(present, values));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
