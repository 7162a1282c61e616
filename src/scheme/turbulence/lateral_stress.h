/* The discrete form of physics/lateral_stress.h. The stress has its normal parts on the faces and its shear on the
   corners of the cells, so that it takes the energy

     sum over the faces of 2 H nu (du/dx)^2 + sum over the corners of H nu (du/dy + dv/dx)^2

   out of the flow. H is the harmonic mean of the depths that meet there. So a thin cell beside a deep one is no stiffer
   than any other, and a dry one feels nothing. */
#pragma once

#include "physics/lateral_stress.h"
#include "scheme/scheme.h"
#include "scheme/stencil.h"

/* A quantity has four values in the cells about a corner, or on the corners of a cell: [south, north][west, east]. */
typedef struct {
  Real at[2][2];
} Quad;

/* The sum goes diagonal by diagonal, so that mirrors and swaps of the axes change no bit. */
INLINE Real SumOfQuad(Quad q)
{
  return (q.at[0][0] + q.at[1][1]) + (q.at[0][1] + q.at[1][0]);
}

/* A wall, a barrier or a dry cell leaves a corner free of stress. At any other side of the domain the flow goes on
   unchanged. */
typedef struct {
  Mask wet[2][2], stressed;
  Pair weight[2]; /* in the derivative along each axis, of the two differences that it is the mean of */
  Real cells;     /* that are wet */
} Corner;

INLINE Pair MeanOfOpen(Mask lower, Mask upper, double spacing)
{
  const Real weight = Select(lower & upper, Splat(0.5 / spacing), Splat(1 / spacing));

  return (Pair){Where(lower, weight), Where(upper, weight)};
}

/* The corner lies amid cells of the depths h. Unless it IsSubmerged(), LeaveOutDryCells() must follow. */
INLINE Corner CornerOf(const Scheme *scheme, Quad h, Mask at_barrier)
{
  Corner corner = {.stressed = Not(at_barrier), .cells = Splat(4)};

  UNROLL
  for (int k = 0; k < 4; k++) corner.wet[k / 2][k % 2] = IsWet(scheme, h.at[k / 2][k % 2]);
  for (int axis = 0; axis < 2; axis++) corner.weight[axis] = MeanOfOpen(AllLanes(), AllLanes(), scheme->spacing[axis]);
  return corner;
}

INLINE Mask IsSubmerged(const Corner *corner)
{
  return corner->wet[0][0] & corner->wet[0][1] & corner->wet[1][0] & corner->wet[1][1];
}

INLINE void LeaveOutDryCells(const Scheme *scheme, Quad kind, Corner *corner)
{
  const Mask sw = corner->wet[0][0], se = corner->wet[0][1], nw = corner->wet[1][0], ne = corner->wet[1][1];

  UNROLL
  for (int k = 0; k < 4; k++) {
    const Mask wet = corner->wet[k / 2][k % 2];

    corner->stressed &= wet | Greater(kind.at[k / 2][k % 2], Splat(CELL_WALL));
    corner->cells -= Where(Not(wet), Splat(1));
  }
  corner->stressed &= Greater(corner->cells, Splat(1));
  corner->weight[0] = MeanOfOpen(sw & se, nw & ne, scheme->spacing[0]);
  corner->weight[1] = MeanOfOpen(sw & nw, se & ne, scheme->spacing[1]);
}

/* Returns the weight of a corner among cut cells, from the apertures of their lower faces along x and y. It is 0 if a
   wall closes one of the faces that meet there, and leaves no cell stiffer than one that is half open. */
INLINE Real WeightOfCutCorner(const Corner *corner, Quad volume_fraction, Quad aperture_x, Quad aperture_y)
{
  Real least = Splat(LEAST_VOLUME_FRACTION);

  UNROLL
  for (int k = 0; k < 4; k++) {
    const int  row = k / 2, column = k % 2;
    const Mask wet = corner->wet[row][column];

    least = Select(wet, Min(volume_fraction.at[row][column], least), least);
    if (column) least = Where(Not(wet & corner->wet[row][0]) | Greater(aperture_x.at[row][1], Splat(0)), least);
    if (row) least = Where(Not(wet & corner->wet[0][column]) | Greater(aperture_y.at[1][column], Splat(0)), least);
  }
  return least * (1 / LEAST_VOLUME_FRACTION);
}

typedef struct {
  Real depth, mu; /* H and H nu; both are 0 where there is no stress */
} ViscousCorner;

/* `inverse_mass` is 1 / (gamma^2 h). Both it and nu are 0 in a dry cell. */
INLINE ViscousCorner ViscousCornerOf(const Corner *corner, Real weight, Quad inverse_mass, Quad nu)
{
  const Real per_cell = Where(corner->stressed, weight / SumOfQuad(inverse_mass));

  return (ViscousCorner){per_cell * corner->cells, per_cell * SumOfQuad(nu)};
}

INLINE Real MeanOfWetCells(const Corner *corner, Quad q)
{
  UNROLL
  for (int k = 0; k < 4; k++) q.at[k / 2][k % 2] = Where(corner->wet[k / 2][k % 2], q.at[k / 2][k % 2]);
  return 1 / Max(corner->cells, Splat(1)) * SumOfQuad(q);
}

INLINE Real DerivativeAtCorner(const Corner *corner, int axis, Quad w)
{
  const Real sw = w.at[0][0], se = w.at[0][1], nw = w.at[1][0], ne = w.at[1][1];
  const Pair weight = corner->weight[axis];

  return axis == 0 ? weight.lower * (se - sw) + weight.upper * (ne - nw)
                   : weight.lower * (nw - sw) + weight.upper * (ne - se);
}

typedef struct {
  Real shear;     /* T_xy */
  Real normal[2]; /* the parts of T_xx and T_yy that the faces lack in the terrain frame */
  Real strain2;   /* S^2 */
} CornerStress;

/* u and v are one mode of the two velocities, and mu is H nu. */
INLINE CornerStress StressAtCorner(const Corner *corner, const Metric *metric, Real mu, Quad u, Quad v)
{
  const Gradient d      = {{{DerivativeAtCorner(corner, 0, u), DerivativeAtCorner(corner, 1, u)},
                            {DerivativeAtCorner(corner, 0, v), DerivativeAtCorner(corner, 1, v)}}};
  const Real     across = 2 * mu * MetricAcross(metric);

  return (CornerStress){
      mu * ShearStrain(metric, &d), {across * d.of[0][1], across * d.of[1][0]}, SquaredStrain(metric, &d)};
}

/* Returns the derivative in a cell of a quantity on its corners. */
INLINE Real DerivativeInCell(const Scheme *scheme, int axis, Quad q)
{
  const Real sw = q.at[0][0], se = q.at[0][1], nw = q.at[1][0], ne = q.at[1][1];

  return (axis == 0 ? (se + ne) - (sw + nw) : (nw + ne) - (sw + se)) * (0.5 / scheme->spacing[axis]);
}

/* The S^2 of a cell is the mean of those on its corners, with the weights H. */
INLINE Real StrainInCell(Quad depth, Quad depth_times_strain2)
{
  const Real sum = SumOfQuad(depth);

  return Where(Greater(sum, Splat(0)), SumOfQuad(depth_times_strain2) / sum);
}

/* Returns H nu on the face between two wet cells. */
INLINE Real FaceViscosity(Real inverse_h_L, Real inverse_h_R, Real nu_L, Real nu_R)
{
  return (nu_L + nu_R) / (inverse_h_L + inverse_h_R);
}

typedef struct {
  Real   h, inverse_mass, nu, kind;
  Metric metric;
} ViscousCell;

/* A face of a cell has H nu / dx^2. That is 0 at a dry cell, at a barrier and at a side of the domain. */
typedef struct {
  Real between_cells;
  Real to_image; /* at a wall along the face, for the velocity towards it: twice the cell's own */
  Real metric;   /* G along the axis */
} ViscousFace;

INLINE ViscousFace ViscousFaceOf(const Scheme *scheme, int axis, Real aperture, Mask barrier, const ViscousCell *own,
                                 const ViscousCell *other)
{
  const Real   scale  = aperture * (1 / (scheme->spacing[axis] * scheme->spacing[axis]));
  const Real   mu     = FaceViscosity(own->inverse_mass, other->inverse_mass, own->nu, other->nu);
  const Metric beside = SelectMetric(IsOutside(other->kind), own->metric, other->metric);

  return (ViscousFace){Where(IsWet(scheme, Min(own->h, other->h)) & Not(barrier), scale * mu),
                       Where(IsWall(other->kind) & Not(IsBehindCut(other->kind)),
                             (2 * scale) * (own->nu * own->h * Gamma2(&own->metric))),
                       IsTerrain(scheme) ? 0.5 * (MetricAlong(&own->metric, axis) + MetricAlong(&beside, axis))
                                         : Splat(1)};
}

/* Returns d/dx (2 H nu G dw/dx) for the velocity w along the axis x, from the cell's two faces across it. */
INLINE Real NormalStressForce(const ViscousFace face[2], Real w, Pair beside)
{
  const Pair mu   = {2 * face[LOWER].metric * face[LOWER].between_cells,
                     2 * face[UPPER].metric * face[UPPER].between_cells};
  const Real wall = 2 * (face[LOWER].metric * face[LOWER].to_image + face[UPPER].metric * face[UPPER].to_image);

  return (mu.lower * (beside.lower - w) + mu.upper * (beside.upper - w)) - wall * w;
}
