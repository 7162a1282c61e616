/* The fields that swme.h offers: the quantities of a snapshot, the registry's state and parameters, and the maps. */
#pragma once

#include "diagnostics/quantity.h"
#include "mesh/registry.h"

typedef struct {
  const char *name;
  int         components;
  bool        settable;
  enum { OF_QUANTITY, OF_STATE, OF_REGISTRY, OF_MAP } source;
  Quantity     quantity;
  QuantityName quantity_name;
  CellField   *field;
  MapId        map;
} PublicField;

typedef struct {
  PublicField entry[MAX_QUANTITIES + MAX_CELL_FIELDS + MAPS];
  int         count;
} Catalogue;

/* It must not move afterwards. */
void CatalogueCreate(const Scheme *scheme, Registry *registry, bool maps, Catalogue *catalogue);

/* Raises an error on all ranks if there is none of that name, or none that can be set if it is `to_set`. */
PetscErrorCode CatalogueFind(MPI_Comm comm, const Catalogue *catalogue, const char name[], bool to_set,
                             const PublicField **field);
