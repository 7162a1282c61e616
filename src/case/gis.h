/* Fields from GIS files. Each rank reads what its own box needs. */
#pragma once

#include "case/field.h"

PetscErrorCode RasterGetGrid(const Field *field, Arena *arena, Grid *grid);

/* Averages where the cells are coarser than the pixels and interpolates where they are finer; NaN for no data. */
PetscErrorCode RasterSample(const Field *field, const Grid *grid, const Box *box, double values[]);

/* Gives each cell its exact share. Where features overlap, the later one holds. */
PetscErrorCode PolygonsSample(const Field *field, const Grid *grid, const Box *box, double values[]);
