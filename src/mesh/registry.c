#include "mesh/registry.h"

PetscErrorCode RegistryAdd(Registry *registry, const char *name, CellField field)
{
  PetscFunctionBegin;
  PetscCheck(registry->count < MAX_CELL_FIELDS && strlen(name) < sizeof field.name && !RegistryFind(registry, name),
             PETSC_COMM_SELF, PETSC_ERR_PLIB, "cannot register the field %s", name);
  PetscCall(PetscStrncpy(field.name, name, sizeof field.name));
  field.components                   = PetscMax(field.components, 1);
  registry->field[registry->count++] = field;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RegistryAddParameter(Registry *registry, const char *section, const Field *input, Parameter *parameter)
{
  char name[64];

  PetscFunctionBegin;
  *parameter = (Parameter){.constant = input->value};
  PetscCall(PetscSNPrintf(name, sizeof name, "%s.%s", section, input->key));
  PetscCall(RegistryAdd(registry, name,
                        (CellField){.role    = ROLE_PARAMETER,
                                    .halo    = true,
                                    .input   = input,
                                    .uniform = input->kind == FIELD_NUMBER,
                                    .initial = input->value,
                                    .values  = &parameter->cells}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

CellField *RegistryFind(const Registry *registry, const char *name)
{
  for (int k = 0; k < registry->count; k++) {
    if (!strcmp(registry->field[k].name, name)) return (CellField *)&registry->field[k];
  }
  return NULL;
}

CellField *RegistryFindInput(const Registry *registry, const Field *input)
{
  for (int k = 0; k < registry->count; k++) {
    if (registry->field[k].input == input) return (CellField *)&registry->field[k];
  }
  return NULL;
}

double RegistryBytes(const Registry *registry, int copies)
{
  double values = 0;

  for (const CellField *field = registry->field; field < registry->field + registry->count; field++)
    values += field->uniform ? 0 : field->components * (field->role == ROLE_EVOLVED ? copies : 1);
  return values * sizeof(double);
}

double RegistryLargestBytes(const Registry *registry)
{
  int most = 0;

  for (const CellField *field = registry->field; field < registry->field + registry->count; field++)
    most = PetscMax(most, field->components);
  return (double)most * sizeof(double);
}

static void Fill(const CellField *field, const Patch *patch)
{
  double *values = *field->values;

  for (ptrdiff_t k = 0; k < PatchSize(patch) * field->components; k++) {
    values[k] = field->initial;
  }
}

static PetscErrorCode Allocate(CellField *field, Domain *domain, DM da)
{
  const ptrdiff_t cells = PatchSize(&domain->patch) + (field->halo ? HaloSize(&domain->patch) : 0) + MOST_LANES;

  if (field->role != ROLE_EVOLVED)
    return ArenaAllocate(&field->arena, (size_t)(cells * field->components) * sizeof(double), field->values);
  if (da) return DMCreateGlobalVector(da, &field->vec);
  return VecCreateMPI(domain->comm, (PetscInt)(PatchSize(&domain->patch) * field->components), PETSC_DETERMINE,
                      &field->vec);
}

/* The old array is freed at once, so that only one field is ever held twice. */
static PetscErrorCode Reallocate(CellField *field, Domain *domain, DM da, const Migration *migration)
{
  CellField old  = *field;
  double   *from = NULL, *to;

  PetscFunctionBegin;
  if (migration) PetscCall(CellFieldGetArray(&old, &from));
  field->arena = NULL;
  PetscCall(Allocate(field, domain, da));
  if (field->role == ROLE_ACCUMULATED && field->initial != 0) Fill(field, &domain->patch);
  if (!migration) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CellFieldGetArray(field, &to));
  PetscCall(Migrate(migration, (size_t)field->components * sizeof *to, from, to));
  PetscCall(CellFieldRestoreArray(field, &to));
  PetscCall(CellFieldRestoreArray(&old, &from));
  PetscCall(VecDestroy(&old.vec));
  PetscCall(ArenaFree(&old.arena));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RegistryAllocate(Registry *registry, Domain *domain, DM da, const Migration *migration)
{
  PetscFunctionBegin;
  for (CellField *field = registry->field; field < registry->field + registry->count; field++) {
    if (!field->uniform) PetscCall(Reallocate(field, domain, da, migration));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RegistryFillHalos(const Registry *registry, const Domain *domain)
{
  PetscFunctionBegin;
  for (const CellField *field = registry->field; field < registry->field + registry->count; field++) {
    if (field->halo && !field->uniform)
      PetscCall(DomainFillHaloOf(domain, (size_t)field->components * sizeof(double), *field->values));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

void RegistryResetAccumulated(Registry *registry, const Patch *patch)
{
  for (const CellField *field = registry->field; field < registry->field + registry->count; field++) {
    if (field->role == ROLE_ACCUMULATED) Fill(field, patch);
  }
}

PetscErrorCode CellFieldExpand(CellField *field, Domain *domain)
{
  PetscFunctionBegin;
  if (!field->uniform) PetscFunctionReturn(PETSC_SUCCESS);
  field->uniform = false;
  PetscCall(Allocate(field, domain, NULL));
  Fill(field, &domain->patch);
  if (field->halo) PetscCall(DomainFillHalo(domain, *field->values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RegistryDestroy(Registry *registry)
{
  PetscFunctionBegin;
  for (CellField *field = registry->field; field < registry->field + registry->count; field++) {
    PetscCall(VecDestroy(&field->vec));
    PetscCall(ArenaFree(&field->arena));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CellFieldSetVec(CellField *field, Vec vec)
{
  PetscFunctionBegin;
  PetscCall(PetscObjectReference((PetscObject)vec));
  PetscCall(VecDestroy(&field->vec));
  field->vec = vec;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CellFieldGetArray(const CellField *field, double **values)
{
  if (field->role == ROLE_EVOLVED) return VecGetArray(field->vec, values);
  *values = *field->values;
  return PETSC_SUCCESS;
}

PetscErrorCode CellFieldRestoreArray(const CellField *field, double **values)
{
  return field->role == ROLE_EVOLVED ? VecRestoreArray(field->vec, values) : PETSC_SUCCESS;
}
