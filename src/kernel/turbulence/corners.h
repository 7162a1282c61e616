/* The shear of physics/lateral_stress.h at a row of corners. Corner i lies between the cells i - 1 and i. A wall, a
   barrier or a dry cell leaves it free of stress, and at any other side of the domain the flow goes on unchanged. */
#pragma once

#include "kernel/turbulence/viscosity.h"
#include "physics/lateral_stress.h"

/* The four cells are [south, north][west, east]. */
typedef struct {
  const double *cell[2][2];
  Pair          weight[2]; /* in the derivative along each axis, of the two differences that it is the mean of */
  Mask          stressed;
  Real          cells; /* that are wet */
} Corner;

INLINE Real InverseMass(const Scheme *scheme, const double *cell)
{
  return Get(cell, CELL_INVERSE_DEPTH) * GetMetric(scheme, cell).inverse_gamma2;
}

/* Diagonal by diagonal, which mirrors and swaps leave alone */
#define SUM_AROUND(corner, value)                                                                                      \
  ((value((corner)->cell[0][0]) + value((corner)->cell[1][1])) +                                                       \
   (value((corner)->cell[0][1]) + value((corner)->cell[1][0])))

INLINE Pair MeanOfOpen(Mask lower, Mask upper, double spacing)
{
  const Real weight = Select(lower & upper, Splat(0.5 / spacing), Splat(1 / spacing));

  return (Pair){Where(lower, weight), Where(upper, weight)};
}

INLINE Corner CornerOf(const Scheme *scheme, const double *south, const double *north)
{
  Corner corner = {.cell = {{south - 1, south}, {north - 1, north}}, .stressed = AllLanes(), .cells = Splat(4)};
  Mask   wet[2][2];

  UNROLL
  for (int k = 0; k < 4; k++) wet[k / 2][k % 2] = IsWet(scheme, Get(corner.cell[k / 2][k % 2], CELL_DEPTH));
  for (int axis = 0; axis < 2; axis++) corner.weight[axis] = MeanOfOpen(AllLanes(), AllLanes(), scheme->spacing[axis]);
  if (scheme->patch->barrier[0])
    corner.stressed = Not(HasBarrier(scheme, south, 0) | HasBarrier(scheme, north, 0) |
                          HasBarrier(scheme, north - 1, 1) | HasBarrier(scheme, north, 1));
  if (All(wet[0][0] & wet[0][1] & wet[1][0] & wet[1][1])) return corner;
  UNROLL
  for (int k = 0; k < 4; k++) {
    corner.stressed &= wet[k / 2][k % 2] | Greater(Get(corner.cell[k / 2][k % 2], CELL_KIND), Splat(CELL_WALL));
    corner.cells -= Where(Not(wet[k / 2][k % 2]), Splat(1));
  }
  corner.stressed &= Greater(corner.cells, Splat(1));
  corner.weight[0] = MeanOfOpen(wet[0][0] & wet[0][1], wet[1][0] & wet[1][1], scheme->spacing[0]);
  corner.weight[1] = MeanOfOpen(wet[0][0] & wet[1][0], wet[0][1] & wet[1][1], scheme->spacing[1]);
  return corner;
}

/* The weight of a corner among cut cells. It is 0 if a wall closes one of the faces that meet there, and leaves no cell
   stiffer than one that is half open. */
INLINE Real VolumeFractionOfCorner(const Scheme *scheme, const Corner *corner)
{
  Real least = Splat(LEAST_VOLUME_FRACTION);

  UNROLL
  for (int k = 0; k < 4; k++) {
    const int     row = k / 2, column = k % 2;
    const double *cell = corner->cell[row][column];
    const Mask    wet  = IsWet(scheme, Get(cell, CELL_DEPTH));

    least = Select(wet, Min(Get(cell, CELL_VOLUME_FRACTION), least), least);
    if (column)
      least = Where(Not(wet & IsWet(scheme, Get(cell - 1, CELL_DEPTH))) | Greater(Get(cell, CELL_APERTURE_X), Splat(0)),
                    least);
    if (row)
      least = Where(Not(wet & IsWet(scheme, Get(corner->cell[0][column], CELL_DEPTH))) |
                        Greater(Get(cell, CELL_APERTURE_Y), Splat(0)),
                    least);
  }
  return least * (1 / LEAST_VOLUME_FRACTION);
}

INLINE Gradient GradientAtCorner(int n, const Corner *corner, int mode)
{
  Gradient d;

  for (int c = 0; c < 2; c++) {
    const int  variable = ModeVariable(CELL_VELOCITY, n, 0, c, mode);
    const Real sw = Get(corner->cell[0][0], variable), se = Get(corner->cell[0][1], variable);
    const Real nw = Get(corner->cell[1][0], variable), ne = Get(corner->cell[1][1], variable);

    d.of[c][0] = corner->weight[0].lower * (se - sw) + corner->weight[0].upper * (ne - nw);
    d.of[c][1] = corner->weight[1].lower * (nw - sw) + corner->weight[1].upper * (ne - se);
  }
  return d;
}

/* The variable of the shear stress on a mode; or with `part` 1 or 2, of what is added to the normal stress along x or y
 */
INLINE int CornerVariable(int n, int part, int mode)
{
  return CORNER_STRESS + part * (n + 1) + mode;
}

INLINE void PutCorner(const Scheme *scheme, const Corner *corner, double *buffer)
{
#define INVERSE_MASS(cell) InverseMass(scheme, cell)
#define VISCOSITY(cell) Get(cell, CELL_VISCOSITY)
#define SLOPE_X(cell) Where(IsWet(scheme, Get(cell, CELL_DEPTH)), Get(cell, CELL_SLOPE_X))
#define SLOPE_Y(cell) Where(IsWet(scheme, Get(cell, CELL_DEPTH)), Get(cell, CELL_SLOPE_Y))
  const int  n     = HighestMode(scheme);
  const Real open  = scheme->patch->volume_fraction ? VolumeFractionOfCorner(scheme, corner) : Splat(1);
  const Real share = Where(corner->stressed, open / SUM_AROUND(corner, INVERSE_MASS)); /* H over the number of cells */
  const Real mu = share * SUM_AROUND(corner, VISCOSITY), mean = 1 / Max(corner->cells, Splat(1));
  const Metric metric  = IsTerrain(scheme)
                             ? MetricOfSlope(mean * SUM_AROUND(corner, SLOPE_X), mean * SUM_AROUND(corner, SLOPE_Y))
                             : CartesianMetric();
  Real         strain2 = EmptySum();

  UNROLL
  for (int m = 0; m <= n; m++) {
    const Gradient d = GradientAtCorner(n, corner, m);

    Put(buffer, CornerVariable(n, 0, m), mu * ShearStrain(&metric, &d));
    for (int axis = 0; IsTerrain(scheme) && axis < 2; axis++)
      Put(buffer, CornerVariable(n, 1 + axis, m), 2 * mu * MetricAcross(&metric) * d.of[axis][1 - axis]);
    strain2 += SquaredStrain(&metric, &d) * (1.0 / (LAYERED ? n + 1 : 2 * m + 1));
  }
  Put(buffer, CORNER_DEPTH, share * corner->cells);
  Put(buffer, CORNER_STRAIN, share * corner->cells * strain2);
}

/* The corners 0..count between two rows of cells */
PASS void StressCorners(const Scheme *restrict scheme, const double *south, const double *north, int count,
                        double *restrict buffer)
{
  for (int i = 0; i <= count; i += LANES) {
    const Corner corner = CornerOf(scheme, south + i, north + i);

    if (Any(corner.stressed)) PutCorner(scheme, &corner, buffer + i);
    else ClearVariables(buffer + i, CornerVariable(HighestMode(scheme), IsTerrain(scheme) ? 3 : 1, 0));
  }
}
