/* Reduces the points within one cell, and their roughness, to its terraces. */
#pragma once

#include "case/case.h"
#include "case/subgrid/fit.h"
#include "scheme/terraces.h"

/* Only a quadratic drag has a roughness that may change from point to point. `p` numbers the parameters of the law. */
bool VariesWithin(const Case *c, int p);

/* Returns the mean bed. The points must have their spill levels, and `t` is room for all of them. */
double FitCell(const Case *c, const CellPoints *w, Terrace t[], CellTerraces *cell);

/* Divides the conveyances by that of the cell's mean roughness, unless that is 0. */
void ScaleConveyances(double mean, CellTerraces *cell);
