/* Adds the lateral stresses to a row that has been transported, and transports its k and epsilon. */
#pragma once

#include "kernel/transport/terrain.h"
#include "kernel/turbulence/corners.h"
#include "scheme/turbulence/k_epsilon.h"

typedef struct {
  const AxisBuffers *buffers;
  const double      *corners[2]; /* to the south and the north */
  double            *next;
  ptrdiff_t          first; /* the position in the patch of its first cell */
  int                count;
  double             dt;
} LateralRow;

INLINE ViscousCell GetViscousCell(const Scheme *scheme, const double *cell)
{
  return (ViscousCell){Get(cell, CELL_DEPTH), InverseMass(scheme, cell), Get(cell, CELL_VISCOSITY),
                       Get(cell, CELL_KIND), GetMetric(scheme, cell)};
}

INLINE ViscousFace GetViscousFace(const Scheme *scheme, const LateralRow *row, int axis, int side, int i)
{
  const Patch       *patch    = scheme->patch;
  const StencilRows *rows     = &row->buffers[axis].cells;
  const Real         aperture = patch->volume_fraction ? Load(patch->aperture[axis][side] + row->first + i) : Splat(1);
  const Mask         barrier  = IsParted(scheme, Neighbour(rows, side, i), axis);
  const ViscousCell  own      = GetViscousCell(scheme, Neighbour(rows, 0, i));
  const ViscousCell  other    = GetViscousCell(scheme, Neighbour(rows, 2 * side - 1, i));

  return ViscousFaceOf(scheme, axis, aperture, barrier, &own, &other);
}

INLINE Quad GetCornersOfCell(const LateralRow *row, int i, int variable)
{
  return GetQuad(row->corners[0] + i + 1, row->corners[1] + i + 1, variable);
}

/* The stress acts on the velocity along `axis`, and `face` are the two faces across that. */
INLINE void AddStress(const Scheme *scheme, const LateralRow *row, int axis, const ViscousFace face[2], Real step,
                      int i)
{
  const int          n    = HighestMode(scheme);
  const StencilRows *rows = &row->buffers[axis].cells;

  UNROLL
  for (int m = 0; m <= n; m++) {
    const int w = ModeVariable(CELL_VELOCITY, n, axis, NORMAL, m), q = ModeVariable(NEXT_MOMENTUM, n, axis, NORMAL, m);
    Real      force = NormalStressForce(face, Get(Neighbour(rows, 0, i), w), GetBeside(rows, 1, i, w)) +
                 DerivativeInCell(scheme, 1 - axis, GetCornersOfCell(row, i, CornerVariable(n, 0, m)));

    if (IsTerrain(scheme))
      force += DerivativeInCell(scheme, axis, GetCornersOfCell(row, i, CornerVariable(n, 1 + axis, m)));
    Put(row->next + i, q, Get(row->next + i, q) + step * force);
  }
}

INLINE Pair GetOutflow(const Scheme *scheme, const LateralRow *row, int axis, int i)
{
  if (axis >= scheme->dimensions) return (Pair){Splat(0), Splat(0)};
  return Outflow(scheme->spacing[axis], GetFaceWeights(scheme, &row->buffers[axis], i),
                 GetFluxes(&row->buffers[axis], i, FLUX_MASS));
}

INLINE void TransportKEpsilon(const Scheme *scheme, const LateralRow *row, const ViscousFace face[2][2], Real step,
                              int i)
{
  const StencilRows *x = &row->buffers[0].cells, *y = &row->buffers[1].cells;
  const double      *cell    = Neighbour(x, 0, i);
  double            *next    = row->next + i;
  const Pair         out[2]  = {GetOutflow(scheme, row, 0, i), GetOutflow(scheme, row, 1, i)};
  const Pair         kind[2] = {GetBeside(x, 1, i, CELL_KIND), GetBeside(y, 1, i, CELL_KIND)};
  Real               change[2];

  UNROLL
  for (int v = 0; v < 2; v++) {
    const Pair beside[2] = {GetBeside(x, 1, i, CELL_K + v), GetBeside(y, 1, i, CELL_K + v)};

    change[v] =
        ScalarTransport(row->dt, out, step * (1 / (v ? SIGMA_EPSILON : SIGMA_K)), face, Get(cell, CELL_K + v), beside);
  }
  UNROLL
  for (int v = 0; v < 2; v++)
    Put(next, NextComponent(scheme, COMPONENT_HK + v), GetComponent(scheme, cell, COMPONENT_HK + v) + change[v]);
  Put(next, NEXT_STRAIN, StrainInCell(GetCornersOfCell(row, i, CORNER_DEPTH), GetCornersOfCell(row, i, CORNER_STRAIN)));
  Put(next, NEXT_ENTERED, EnteredDepth(row->dt, out, kind));
}

INLINE void StressCells(const Scheme *scheme, const LateralRow *row, int i)
{
  const Mask wet = IsWet(scheme, Get(row->next + i, NEXT_DEPTH));

  if (!Any(wet)) return;
  Real        step = row->dt * GetMetric(scheme, Neighbour(&row->buffers[0].cells, 0, i)).inverse_gamma2;
  ViscousFace face[2][2];

  step = Where(wet, scheme->patch->volume_fraction ? step / LoadVolumeFraction(scheme->patch, row->first + i) : step);
  UNROLL
  for (int k = 0; k < 4; k++) face[k / 2][k % 2] = GetViscousFace(scheme, row, k / 2, k % 2, i);
  AddStress(scheme, row, 0, face[0], step, i);
  AddStress(scheme, row, 1, face[1], step, i);
  if (HasKEpsilon(scheme)) TransportKEpsilon(scheme, row, (const ViscousFace(*)[2])face, step, i);
}

PASS void StressRow(const Scheme *restrict scheme, const LateralRow *restrict row)
{
  for (int i = 0; i < row->count; i += LANES) StressCells(scheme, row, i);
}
