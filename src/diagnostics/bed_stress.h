/* The shear stress on the bed, for the output. */
#pragma once

#include "scheme/scheme.h"

/* Those of k-epsilon, which mix the layers; or zeros */
typedef struct {
  double k, viscosity;
} Eddies;

/* In Pa, in the wet cell k with the scheme's depth h and the moments or layers u and v: its x and y, then its size */
void BedStress(const Scheme *scheme, ptrdiff_t k, double h, Eddies eddies, const double u[], const double v[],
               double stress[3]);
