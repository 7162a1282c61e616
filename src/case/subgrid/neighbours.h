/* A basin behind a crest belongs to the neighbouring cell whose water reaches it sooner than that of its own. */
#pragma once

#include "case/subgrid/basins.h"

/* A hollow that no neighbour reaches sooner stays with its own cell. It has none if it lies behind the line of a
 * barrier, or runs from one face to the opposite one. */
enum { NO_CELL = -1 };

/* Returns the cell of each point, in an array that lies in the scratch. The cell keeps those that its `level` reaches.
 * This and the next need the spill levels. */
const int *FindCellsOfPoints(const CellPoints *w, double level);

/* Returns the lowest level at which water passes the upper face along an axis. */
double SillToNextCell(const CellPoints *w, int axis);

/* From the cell that holds a point, to the one whose water stands there. */
PetscErrorCode SubgridCellAt(const Subgrid *subgrid, const double point[2], int cell[2]);

/* Gives the BasinCentroid() of one cell. */
PetscErrorCode SubgridCentroid(const Subgrid *subgrid, const int cell[2], double centroid[2]);
