/* The exact area that a closed ring covers in each cell of a box. */
#pragma once

#include "base/grid.h"

/* Adds `weight` times the covered share of each cell, whichever way the ring runs. The vertices are in cells from the
   grid's corner; `scratch` holds box->count[0] values. A cell's share does not depend on the box it is in. */
void AddRingCoverage(int vertices, const double (*ring)[2], double weight, const Box *box, double scratch[],
                     double cover[]);
