/* The state and the accumulated fields in a checkpoint. Each is an array of the whole grid, with its initial value
   wherever the flow has not been. Both functions are collective. */
#pragma once

#include "io/hdf5/checkpoint.h"
#include "mesh/ground.h"

typedef struct {
  const Ground     *ground;
  const Domain     *domain;
  Registry         *registry;
  const Components *components;
} CellFields;

/* This checks the arrays of a checkpoint that is being read, and adds the tiles about the cells in which they have any
   other values. */
PetscErrorCode CellFieldsAddTiles(const CellFields *fields, Checkpoint *checkpoint, const TileSet *set);

/* An accumulated field that the checkpoint lacks keeps its initial value, and counts from `time`. */
PetscErrorCode CellFieldsSerialise(const CellFields *fields, Checkpoint *checkpoint, double time);
