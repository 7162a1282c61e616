/* The state of a cell is a table of named components. Each holds h times its modes, which are the moments or layers of
   a profile, or else one depth average. The advected components come first in memory, in the order of the table. The
   local ones follow: they belong to the ground of the cell, and stay there when it dries.

   Storage, halos, checkpoints and the kernel's buffers all follow from the table, and water that is drawn from a cell
   takes its share of every advected component along. The transport of such a component through the faces depends on
   what it is, so its physics must bring a pass of the kernel for that. */
#pragma once

#include <stdbool.h>

/* The kernel knows these entries by their numbers. A case that lacks one gives it no modes. */
typedef enum {
  COMPONENT_H,
  COMPONENT_HU,
  COMPONENT_HV,
  COMPONENT_HK,
  COMPONENT_H_EPSILON,
  COMPONENT_ERODED, /* These three are the h that the flow has exchanged with the ground so far. */
  COMPONENT_DETRAINED,
  COMPONENT_INFILTRATED,
  KNOWN_COMPONENTS
} ComponentId;

enum { MAX_COMPONENTS = 64 };

typedef struct {
  const char *name;
  int         modes;
  bool        local;
  int         first; /* the position of its first mode in a cell's state */
} Component;

typedef struct {
  Component entry[MAX_COMPONENTS];
  int       count;
  int       flow, advected,
      size; /* a cell's values: of the depth and the velocities, of all advected components, and of all */
} Components;

/* The depth and the two velocities come first in every state. */
static inline int FlowSize(int modes)
{
  return 1 + 2 * modes;
}

static inline int StateIndex(int modes, int axis, int mode)
{
  return 1 + axis * modes + mode;
}

static inline bool HasComponent(const Components *table, ComponentId id)
{
  return table->entry[id].modes > 0;
}

static inline void ComponentsLayOut(Components *table)
{
  table->size = 0;
  for (int local = 0; local < 2; local++) {
    table->advected = table->size;
    for (Component *c = table->entry; c < table->entry + table->count; c++) {
      if (c->local != local) continue;
      c->first = table->size;
      table->size += c->modes;
    }
  }
}

static inline void ComponentsSet(Components *table, ComponentId id, Component component)
{
  table->entry[id] = component;
  ComponentsLayOut(table);
}

/* Adds an entry beyond the known ones, unless the table is full. */
static inline bool ComponentsAppend(Components *table, Component component)
{
  if (table->count == MAX_COMPONENTS) return false;
  table->entry[table->count++] = component;
  ComponentsLayOut(table);
  return true;
}

static inline Components ComponentsOfFlow(int modes)
{
  Components table = {.count = KNOWN_COMPONENTS, .flow = FlowSize(modes)};

  ComponentsSet(&table, COMPONENT_H, (Component){.name = "h", .modes = 1});
  ComponentsSet(&table, COMPONENT_HU, (Component){.name = "hu", .modes = modes});
  ComponentsSet(&table, COMPONENT_HV, (Component){.name = "hv", .modes = modes});
  return table;
}
