/* The flux of the reference model. Each layer is a shallow water flow under the pressure of the whole column, and all
   share one HLL fan, so a uniform profile gets the flux of order 0. */
#pragma once

#include "scheme/face.h"

/* No wave is faster than the fastest layer by more than sqrt(g h). */
INLINE Fan OpenLayerFan(int n, double g, const Face *face, const Real u_L[], const Real u_R[])
{
  const Real c_L = Sqrt(g * face->L.clear), c_R = Sqrt(g * face->R.clear);
  Across     least = {u_L[0], u_R[0]}, greatest = least;

  for (int k = 1; k <= n; k++) {
    least    = (Across){Min(least.left, u_L[k]), Min(least.right, u_R[k])};
    greatest = (Across){Max(greatest.left, u_L[k]), Max(greatest.right, u_R[k])};
  }
  return OpenFan(face, (Across){least.left - c_L, least.right - c_R},
                 (Across){greatest.left + c_L, greatest.right + c_R});
}

INLINE void SolveLayerFaces(const Scheme *scheme, int axis, SideRecords left, SideRecords right)
{
  const int n = LastLine(scheme);
  Face      face;
  Profile   L, R;
  Real      layer_mass[MODES];

  GetFace(scheme, axis, left, right, &face);
  GetFaceProfiles(n, axis, &face, left, right, &L, &R);
  const Fan    fan      = OpenLayerFan(n, scheme->gravity[2], &face, L.mode[NORMAL], R.mode[NORMAL]);
  const Across pressure = PressureFlux(scheme->gravity[2], &face, &fan);

  for (int k = 0; k <= n; k++) {
    const Across mass    = MassFlux(&face, &fan, L.mode[NORMAL][k], R.mode[NORMAL][k]);
    const Real   normal  = CarriedFlux(mass, NORMAL, L.mode[NORMAL][k], R.mode[NORMAL][k]);
    const Real   tangent = CarriedFlux(mass, TANGENT, L.mode[TANGENT][k], R.mode[TANGENT][k]);

    layer_mass[k] = mass.left + mass.right;
    Put(left.flux, LayerMassLine(n, k), layer_mass[k]);
    Put(right.flux, LayerMassLine(n, k), layer_mass[k]);
    Put(left.flux, ModeLine(FLUX_MOMENTUM, n, axis, NORMAL, k), normal + pressure.left);
    Put(right.flux, ModeLine(FLUX_MOMENTUM, n, axis, NORMAL, k), normal + pressure.right);
    Put(left.flux, ModeLine(FLUX_MOMENTUM, n, axis, TANGENT, k), tangent);
    Put(right.flux, ModeLine(FLUX_MOMENTUM, n, axis, TANGENT, k), tangent);
  }
  PutMassFlux(&face, LayerMean(n, layer_mass), left, right);
}
