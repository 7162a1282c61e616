/* What a gauge reads in its cell: h, u, v, the level, the velocities at the surface and the bed, the stress on the bed
   if the snapshots have it, and the moments. */
#pragma once

#include "diagnostics/quantity.h"

int          GaugeColumns(const Scheme *scheme);
QuantityName GaugeColumnName(const Scheme *scheme, int column);

/* `cell` is the state of the patch's k-th cell. */
void GaugeRead(const Scheme *scheme, ptrdiff_t k, const double cell[], double values[]);
