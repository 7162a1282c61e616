/* Adds the lateral stresses to a row that has been transported, and transports its k and epsilon. */
#pragma once

#include "kernel/transport/terrain.h"
#include "kernel/turbulence/corners.h"

typedef struct {
  const AxisBuffers *buffers;
  const double      *corners[2]; /* to the south and the north */
  double            *next;
  ptrdiff_t          first; /* the position in the patch of its first cell */
  int                count;
  double             dt;
} LateralRow;

/* H nu / dx^2 on one face of each cell. It is 0 at a dry cell, at a barrier and at a side of the domain. */
typedef struct {
  Real between_cells;
  Real to_image; /* at a wall along the face, for the velocity towards it: twice the cell's own */
  Real metric;   /* G along the axis */
} ViscousFace;

INLINE ViscousFace GetViscousFace(const Scheme *scheme, const LateralRow *row, int axis, int side, int i)
{
  const StencilRows *rows = &row->buffers[axis].cells;
  const double      *cell = Neighbour(rows, 0, i), *other = Neighbour(rows, 2 * side - 1, i);
  const Real         open =
      scheme->patch->volume_fraction ? Load(scheme->patch->aperture[axis][side] + row->first + i) : Splat(1);
  const Real   scale = open * (1 / (scheme->spacing[axis] * scheme->spacing[axis]));
  const Real   nu = Get(cell, CELL_VISCOSITY), h = Get(cell, CELL_DEPTH);
  const Metric own = GetMetric(scheme, cell), beside = MetricBeside(scheme, rows, 2 * side - 1, i);
  const Real mu = FaceViscosity(InverseMass(scheme, cell), InverseMass(scheme, other), nu, Get(other, CELL_VISCOSITY));

  return (ViscousFace){
      Where(IsWet(scheme, Min(h, Get(other, CELL_DEPTH))) & Not(HasBarrier(scheme, Neighbour(rows, side, i), axis)),
            scale * mu),
      Where(IsWall(Get(other, CELL_KIND)) & Not(IsBehindCut(Get(other, CELL_KIND))),
            (2 * scale) * (nu * h * Gamma2(&own))),
      IsTerrain(scheme) ? 0.5 * (MetricAlong(&own, axis) + MetricAlong(&beside, axis)) : Splat(1)};
}

/* The difference along an axis of one variable of the corners, over the spacing */
INLINE Real AcrossCorners(const Scheme *scheme, const LateralRow *row, int axis, int i, int variable)
{
  const Real sw = Get(row->corners[0] + i, variable), se = Get(row->corners[0] + i + 1, variable);
  const Real nw = Get(row->corners[1] + i, variable), ne = Get(row->corners[1] + i + 1, variable);

  return (axis == 0 ? (se + ne) - (sw + nw) : (nw + ne) - (sw + se)) * (0.5 / scheme->spacing[axis]);
}

INLINE Real SumOfCorners(const LateralRow *row, int i, int variable)
{
  const double *south = row->corners[0] + i, *north = row->corners[1] + i;

  return (Get(south, variable) + Get(north + 1, variable)) + (Get(south + 1, variable) + Get(north, variable));
}

/* On the component along `axis`; `face` are the two faces across it. */
INLINE void AddStress(const Scheme *scheme, const LateralRow *row, int axis, const ViscousFace face[2], Real step,
                      int i)
{
  const int          n    = HighestMode(scheme);
  const StencilRows *rows = &row->buffers[axis].cells;
  const Pair         mu   = {2 * face[LOWER].metric * face[LOWER].between_cells,
                             2 * face[UPPER].metric * face[UPPER].between_cells};
  const Real         wall = 2 * (face[LOWER].metric * face[LOWER].to_image + face[UPPER].metric * face[UPPER].to_image);

  UNROLL
  for (int m = 0; m <= n; m++) {
    const int variable = ModeVariable(CELL_VELOCITY, n, axis, NORMAL, m),
              updated  = ModeVariable(NEXT_MOMENTUM, n, axis, NORMAL, m);
    const Real w       = Get(Neighbour(rows, 0, i), variable);
    const Pair beside  = GetBeside(rows, 1, i, variable);
    Real       force   = ((mu.lower * (beside.lower - w) + mu.upper * (beside.upper - w)) - wall * w) +
                 AcrossCorners(scheme, row, 1 - axis, i, CornerVariable(n, 0, m));

    if (IsTerrain(scheme)) force += AcrossCorners(scheme, row, axis, i, CornerVariable(n, 1 + axis, m));
    Put(row->next + i, updated, Get(row->next + i, updated) + step * force);
  }
}

/* The depth per second that leaves each cell through one face */
INLINE Real Outflow(const Scheme *scheme, const LateralRow *row, int axis, int side, int i)
{
  const Pair weight = GetFaceWeights(scheme, &row->buffers[axis], i);

  return (side == LOWER ? -weight.lower : weight.upper) * Get(row->buffers[axis].flux[side] + i, FLUX_MASS) *
         (1 / scheme->spacing[axis]);
}

/* Upwind with the mass, and by diffusion. The cells outside the domain have no turbulence; what enters from them is
   noted, and gets its own with the sources. */
INLINE void TransportKEpsilon(const Scheme *scheme, const LateralRow *row, const ViscousFace face[2][2], Real step,
                              int i)
{
  const double *cell = Neighbour(&row->buffers[0].cells, 0, i);
  double       *next = row->next + i;
  Real          carried[2][2][2], diffused[2][2][2], entering[2][2];

  UNROLL
  for (int k = 0; k < 4; k++) {
    const int     axis = k / 2, side = k % 2;
    const double *other = Neighbour(&row->buffers[axis].cells, 2 * side - 1, i);
    const Real    out   = axis < scheme->dimensions ? Outflow(scheme, row, axis, side, i) : Splat(0);

    entering[axis][side] = Where(IsOutside(Get(other, CELL_KIND)), Positive(-out));
    UNROLL
    for (int v = 0; v < 2; v++) {
      const Real own = Get(cell, CELL_K + v), beside = Get(other, CELL_K + v);

      carried[v][axis][side]  = out * Select(Greater(out, Splat(0)), own, beside);
      diffused[v][axis][side] = face[axis][side].between_cells * face[axis][side].metric * (beside - own);
    }
  }
#define OVER_FACES(f) (((f)[0][0] + (f)[0][1]) + ((f)[1][0] + (f)[1][1]))
  UNROLL
  for (int v = 0; v < 2; v++)
    Put(next, NextComponent(scheme, COMPONENT_HK + v),
        GetComponent(scheme, cell, COMPONENT_HK + v) +
            (step * (1 / (v ? SIGMA_EPSILON : SIGMA_K)) * OVER_FACES(diffused[v]) - row->dt * OVER_FACES(carried[v])));
  const Real depth = SumOfCorners(row, i, CORNER_DEPTH);
  Put(next, NEXT_STRAIN, Where(Greater(depth, Splat(0)), SumOfCorners(row, i, CORNER_STRAIN) / depth));
  Put(next, NEXT_ENTERED, row->dt * OVER_FACES(entering));
}

PASS void StressRow(const Scheme *restrict scheme, const LateralRow *restrict row)
{
  for (int i = 0; i < row->count; i += LANES) {
    const Mask wet = IsWet(scheme, Get(row->next + i, NEXT_DEPTH));

    if (!Any(wet)) continue;
    Real        step = row->dt * GetMetric(scheme, Neighbour(&row->buffers[0].cells, 0, i)).inverse_gamma2;
    ViscousFace face[2][2];

    step = Where(wet, scheme->patch->volume_fraction ? step / LoadVolumeFraction(scheme->patch, row->first + i) : step);
    UNROLL
    for (int k = 0; k < 4; k++) face[k / 2][k % 2] = GetViscousFace(scheme, row, k / 2, k % 2, i);
    AddStress(scheme, row, 0, face[0], step, i);
    AddStress(scheme, row, 1, face[1], step, i);
    if (HasKEpsilon(scheme)) TransportKEpsilon(scheme, row, (const ViscousFace(*)[2])face, step, i);
  }
}
