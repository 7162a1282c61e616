#include "compat/padded_state.h"

static int SnowValues(const Components *table)
{
  return HasComponent(table, COMPONENT_ERODED) || HasComponent(table, COMPONENT_DETRAINED) ? 2 : 0;
}

/* Any local components that came later follow the pairs. */
static int Padding(const Components *table)
{
  return SnowValues(table) - HasComponent(table, COMPONENT_ERODED) - HasComponent(table, COMPONENT_DETRAINED) +
         HasComponent(table, COMPONENT_INFILTRATED);
}

int PaddedSize(const Components *table)
{
  return table->size + Padding(table);
}

int PaddedIndex(const Components *table, int index)
{
  const Component *soil = &table->entry[COMPONENT_INFILTRATED];

  if (index < table->entry[COMPONENT_DETRAINED].first) return index;
  if (index < soil->first) return table->advected + 1;
  return index < soil->first + soil->modes ? table->advected + SnowValues(table) : index + Padding(table);
}

void PadState(const Components *table, const double state[], double padded[])
{
  for (int v = table->advected; v < PaddedSize(table); v++) padded[v] = 0;
  for (int v = 0; v < table->size; v++) padded[PaddedIndex(table, v)] = state[v];
}

void UnpadState(const Components *table, const double padded[], double state[])
{
  for (int v = 0; v < table->size; v++) state[v] = padded[PaddedIndex(table, v)];
}

PetscErrorCode ReadPaddedState(Checkpoint *checkpoint, const Components *table, double state[])
{
  const ptrdiff_t cells = BoxSize(checkpoint->file.to->box);
  const int       size  = PaddedSize(table);
  double         *padded;

  PetscFunctionBegin;
  if (size == table->size) PetscFunctionReturn(CheckpointField(checkpoint, "state", size, state));
  PetscCall(PetscCalloc1(cells * size, &padded));
  const PetscErrorCode code = CheckpointField(checkpoint, "state", size, padded);
  for (ptrdiff_t k = 0; k < cells; k++) UnpadState(table, padded + k * size, state + k * table->size);
  PetscCall(PetscFree(padded));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
