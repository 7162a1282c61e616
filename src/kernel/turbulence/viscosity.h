/* Gives a row of cells that has been loaded its k, epsilon and lateral viscosity. */
#pragma once

#include "kernel/access.h"
#include "scheme/turbulence/viscosity.h"

/* Fills cells first..last - 1 of the buffer, of which the first is at `index` in the patch's arrays. */
PASS void LoadTurbulenceParameters(const Scheme *restrict scheme, ptrdiff_t index, int first, int last,
                                   double *restrict buffer)
{
  for (int i = first; !HasKEpsilon(scheme) && i < last; i += LANES)
    Put(buffer + i, CELL_VISCOSITY, LoadParameter(&scheme->parameter[PARAMETER_VISCOSITY], index + (i - first)));
  for (int i = first; scheme->patch->volume_fraction && i < last; i += LANES) {
    Put(buffer + i, CELL_VOLUME_FRACTION, LoadVolumeFraction(scheme->patch, index + (i - first)));
    for (int axis = 0; axis < 2; axis++)
      Put(buffer + i, CELL_APERTURE_X + axis, Load(scheme->patch->aperture[axis][LOWER] + index + (i - first)));
  }
}

PASS void LoadViscosity(const Scheme *restrict scheme, int first, int last, double *restrict buffer)
{
  for (int i = first; i < last; i = (i + LANES) & -LANES) {
    double    *cell = buffer + i;
    const Real h = Get(cell, CELL_DEPTH), inverse_h = Get(cell, CELL_INVERSE_DEPTH);

    if (!HasKEpsilon(scheme)) {
      Put(cell, CELL_VISCOSITY, Where(IsWet(scheme, h), Get(cell, CELL_VISCOSITY)));
      continue;
    }
    const KEpsilon t = {Positive(GetComponent(scheme, cell, COMPONENT_HK) * inverse_h),
                        Positive(GetComponent(scheme, cell, COMPONENT_H_EPSILON) * inverse_h)};

    Put(cell, CELL_K, t.k);
    Put(cell, CELL_EPSILON, t.epsilon);
    Put(cell, CELL_VISCOSITY, CappedViscosity(scheme, h, t));
  }
}
