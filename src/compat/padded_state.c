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

static bool IsAt(const Components *table, ComponentId id, int index)
{
  return HasComponent(table, id) && table->entry[id].first == index;
}

int PaddedIndex(const Components *table, int index)
{
  if (index < table->advected || IsAt(table, COMPONENT_ERODED, index)) return index;
  if (IsAt(table, COMPONENT_DETRAINED, index)) return table->advected + 1;
  return IsAt(table, COMPONENT_INFILTRATED, index) ? table->advected + SnowValues(table) : index + Padding(table);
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

bool HasPaddedState(const Checkpoint *checkpoint)
{
  return checkpoint->version <= 2;
}
