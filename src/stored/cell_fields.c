#include "stored/cell_fields.h"

#include "base/hash.h"
#include "compat/padded_state.h"
#include "mesh/grid_values.h"

typedef struct {
  const CellFields *fields;
  Checkpoint       *checkpoint;
  const TileSet    *set; /* while tiles are looked for; or else NULL */
  char              name[96];
  int               components;
  double            fill;
  uint64_t          hashes;
} Array;

static PetscErrorCode ReadWindow(void *context, const Box *window, void *values)
{
  const Array *a = context;

  CheckpointReadBox(a->checkpoint, a->name, a->components, window, values);
  return PETSC_SUCCESS;
}

static PetscErrorCode SearchWindow(void *context, const Box *window)
{
  Array  *a = context;
  double *values;
  bool   *differs;

  PetscFunctionBegin;
  PetscCall(PetscCalloc2(BoxSize(window) * a->components, &values, BoxSize(window), &differs));
  PetscCall(ReadWindow(context, window, values));
  for (ptrdiff_t k = 0; k < BoxSize(window); k++) {
    for (int v = 0; v < a->components; v++) differs[k] |= !SameBits(values[k * a->components + v], a->fill);
  }
  a->hashes += CheckpointHash(a->set->tiling->grid, window, a->components, a->fill, values);
  TileSetAddChosen(a->set, window, differs, STORED_MARGIN);
  PetscCall(PetscFree2(values, differs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* This also checks the array. One that is not sparse may have values anywhere, if only zeros of the other sign. */
static PetscErrorCode SearchArray(Array *a)
{
  PetscFunctionBegin;
  a->hashes = 0;
  PetscCall(LayoutVisit(&a->fields->ground->domain.patch.layout, a->checkpoint->file.sparse ? COVER_BLOCKS : COVER_BOX,
                        SearchWindow, a));
  PetscCall(CheckpointChecksum(a->checkpoint, a->name, a->components, a->fill, a->hashes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteArray(const Array *a, const double values[])
{
  const Layout *layout = &a->fields->domain->patch.layout;
  uint64_t      hashes = 0;

  PetscFunctionBegin;
  PetscCall(GridValuesWrite(&(GridValues){a->fields->ground, layout, values, NULL, a->fill, a->fill},
                            &a->checkpoint->file, a->name, 0, 0));
#pragma omp parallel for num_threads(layout->tiling->threads) reduction(+ : hashes)
  for (ptrdiff_t r = 0; r < layout->runs; r++) {
    const Box cells = BoxOfRun(&layout->run[r]);

    hashes += CheckpointHash(layout->tiling->grid, &cells, 1, a->fill, values + layout->run[r].first);
  }
  PetscCall(CheckpointChecksum(a->checkpoint, a->name, 1, a->fill, hashes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SerialiseArray(Array *a, double values[])
{
  const Domain *domain = a->fields->domain;

  PetscFunctionBegin;
  if (a->set) PetscFunctionReturn(SearchArray(a));
  if (!a->checkpoint->reading) PetscFunctionReturn(WriteArray(a, values));
  PetscCall(
      LayoutSample(&domain->patch.layout, COVER_BLOCKS, (size_t)a->components * sizeof *values, ReadWindow, a, values));
  CallTogether(domain->comm, CheckpointCheckIntact(a->checkpoint));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each mode of each component is an array of its own, such as h, hu_0 or hu_1, and passes through `buffer`. */
static PetscErrorCode SerialiseComponents(Array *a, double state[], double buffer[])
{
  const Components *table   = a->fields->components;
  const ptrdiff_t   cells   = a->set ? 0 : PatchSize(&a->fields->domain->patch);
  const bool        reading = a->checkpoint->reading;

  PetscFunctionBegin;
  for (const Component *component = table->entry; component < table->entry + table->count; component++) {
    for (int m = 0; m < component->modes; m++) {
      const int v = component->first + m;

      PetscCall(PetscSNPrintf(a->name, sizeof a->name, component->modes > 1 ? "%s_%d" : "%s", component->name, m));
      for (ptrdiff_t k = 0; !reading && k < cells; k++) buffer[k] = state[k * table->size + v];
      PetscCall(SerialiseArray(a, buffer));
      for (ptrdiff_t k = 0; reading && k < cells; k++) state[k * table->size + v] = buffer[k];
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SerialiseState(Array *a)
{
  const Components *table  = a->fields->components;
  const CellField  *field  = RegistryFind(a->fields->registry, "state");
  const ptrdiff_t   cells  = a->set ? 0 : PatchSize(&a->fields->domain->patch);
  const bool        padded = HasPaddedState(a->checkpoint);
  double           *state, *buffer;

  PetscFunctionBegin;
  a->components = padded ? PaddedSize(table) : 1;
  PetscCall(PetscStrncpy(a->name, field->name, sizeof a->name));
  PetscCall(PetscCalloc1(cells * a->components, &buffer));
  PetscCall(CellFieldGetArray(field, &state));
  const PetscErrorCode code = padded ? SerialiseArray(a, buffer) : SerialiseComponents(a, state, buffer);
  for (ptrdiff_t k = 0; padded && k < cells; k++)
    UnpadState(table, buffer + k * a->components, state + k * table->size);
  PetscCall(CellFieldRestoreArray(field, &state));
  PetscCall(PetscFree(buffer));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SerialiseAll(Array *a, double time)
{
  Registry *registry = a->fields->registry;

  PetscFunctionBegin;
  PetscCall(SerialiseState(a));
  for (CellField *field = registry->field; field < registry->field + registry->count; field++) {
    if (field->role != ROLE_ACCUMULATED) continue;
    if (CheckpointLacks(a->checkpoint, field->name)) {
      field->since = time;
      continue;
    }
    CheckpointNumberOf(a->checkpoint, "counted_from", field->name, &field->since);
    PetscCall(PetscStrncpy(a->name, field->name, sizeof a->name));
    a->components = field->components;
    a->fill       = field->initial;
    PetscCall(SerialiseArray(a, *field->values));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CellFieldsAddTiles(const CellFields *fields, Checkpoint *checkpoint, const TileSet *set)
{
  PetscFunctionBegin;
  PetscCall(SerialiseAll(&(Array){fields, checkpoint, .set = set}, 0));
  PetscCall(TileSetUnite(set));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CellFieldsSerialise(const CellFields *fields, Checkpoint *checkpoint, double time)
{
  return SerialiseAll(&(Array){fields, .checkpoint = checkpoint}, time);
}
