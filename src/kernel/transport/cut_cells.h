/* Applies scheme/cut_cell.h to a row. It rewrites the fluxes of each cut cell, as that cell sees them, so that the
   balance of a whole cell gives its own. */
#pragma once

#include "kernel/transport/balance.h"
#include "scheme/cut_cell.h"

/* The vectors of a run that have cut cells. A cell's `inflow` is the rate that FillingShare() needs. */
typedef struct {
  VectorList vectors;
  Real       inflow[RUN_VECTORS];
} CutVectors;

/* A vector of cells at the time of the fluxes */
typedef struct {
  Mask       cut;
  CutWeights weights;
  Real       h, mean[2];
  Profile    w;             /* along x and y */
  Real       shear[MODES];  /* towards the wall: a moment, or the velocity of a layer less the mean */
  Real       towards;       /* the mean velocity towards the wall */
  Real       damping;       /* h times the speed of the gravity waves that the wall reflects, */
  Real       shear_damping; /* and of the waves that carry the rest of the profile */
  Real       reaction;      /* h times FallIntoWall() */
} CutColumns;

INLINE void GetCutColumns(const Scheme *scheme, const AxisBuffers buffers[2], ptrdiff_t i, CutColumns *c)
{
  const int     n    = HighestMode(scheme);
  const double *cell = Neighbour(&buffers[0].cells, 0, i), *spacing = scheme->spacing;
  const double  across = 1 / (spacing[0] < spacing[1] ? spacing[0] : spacing[1]);
  const Real   *normal = c->weights.normal;
  const Real    nu     = scheme->physics.turbulence == TURBULENCE_NONE ? Splat(0) : Get(cell, CELL_VISCOSITY);
  const Metric  metric = GetMetric(scheme, cell);
  Real          spread = Splat(0), fall[2];

  c->h = Positive(Get(buffers[0].centred + i, CELL_DEPTH));
  GetProfile(buffers[0].centred + i, CELL_VELOCITY, n, 0, &c->w);
  for (int axis = 0; axis < 2; axis++) {
    c->mean[axis] = ColumnMean(LAYERED, n, c->w.mode[axis]);
    fall[axis]    = Get(buffers[axis].edge[LOWER] + i, EDGE_SLOPE) * (-1 / spacing[axis]);
  }
  c->shear[0] = Splat(0);
  UNROLL
  for (int m = !LAYERED; m <= n; m++) {
    c->shear[m] = LAYERED ? (c->w.mode[0][m] - c->mean[0]) * normal[0] + (c->w.mode[1][m] - c->mean[1]) * normal[1]
                          : c->w.mode[0][m] * normal[0] + c->w.mode[1][m] * normal[1];
    spread      = LAYERED ? Max(spread, Abs(c->shear[m])) : spread + Abs(c->shear[m]);
  }
  c->towards       = c->mean[0] * normal[0] + c->mean[1] * normal[1];
  c->damping       = c->h * (Abs(c->towards) + Sqrt(scheme->gravity[2] * c->h));
  c->shear_damping = Min(c->h * ShearDamping(c->towards, spread, nu * across), c->damping);
  c->reaction      = IsFlatBed(scheme) ? Splat(0) : c->h * FallIntoWall(&metric, fall, normal, c->h * across);
}

/* The wall pushes along each axis as far as the weights of the two faces differ, and from both sides if both are
   closed. */
INLINE Real WallFlux(const CutColumns *c, int axis, int side, int m)
{
  const Real *half = c->weights.half[axis];
  const Real  push = LAYERED  ? c->damping * c->towards + c->shear_damping * c->shear[m]
                     : m == 0 ? c->damping * c->towards
                              : c->shear_damping * c->shear[m];

  return Select(Greater(half[0] + half[1], Splat(0)), 0.5 * (half[1 - side] - half[side]) * push,
                (side ? c->damping : -c->damping) * c->w.mode[axis][m]);
}

/* The wall takes the place of a face, on which the profile has no shear towards it. This is the flux of the moments
   there, beside what the mass carries. */
INLINE void MomentFluxAtWall(const Basis *basis, const CutColumns *c, int axis, Profile *flux)
{
  const int n = ORDER(basis);
  Profile   at_wall, middle, change, exchange;

  ASSUME(n >= 0);
  UNROLL
  for (int component = 0; component < 2; component++) {
    UNROLL
    for (int m = 0; m <= n; m++) {
      const Real w = c->w.mode[axis ^ component][m];

      change.mode[component][m]  = -c->shear[m] * c->weights.normal[axis ^ component];
      at_wall.mode[component][m] = w + change.mode[component][m];
      middle.mode[component][m]  = w + 0.5 * change.mode[component][m];
    }
  }
  ShearFlux(basis, Splat(1), &at_wall, flux);
  VerticalExchange(basis, &middle, &change, &exchange);
  UNROLL
  for (int component = 0; component < 2; component++) {
    UNROLL
    for (int m = 0; m <= n; m++)
      flux->mode[component][m] = c->h * (flux->mode[component][m] - exchange.mode[component][m]);
  }
}

/* `at_wall` is that of the moments. Each layer has a flux of mass of its own. */
INLINE void WeighProfileFlux(int n, const CutColumns *c, int axis, int side, const Profile *at_wall, double *flux)
{
  const Real half = c->weights.half[axis][side];
  const Real mass = Get(flux, FLUX_MASS), weighted = c->weights.mass[axis][side] * mass;

  Replace(flux, FLUX_MASS, c->cut, weighted);
  UNROLL
  for (int m = 0; m <= n; m++) {
    Real before = mass, after = weighted;

    if (LAYERED) {
      before = Get(flux, LayerMassVariable(n, m));
      after =
          CutFlux(half, before, c->h * ((c->w.mode[axis][m] - c->mean[axis]) - c->shear[m] * c->weights.normal[axis]),
                  Splat(1), mass, weighted);
      Replace(flux, LayerMassVariable(n, m), c->cut, after);
    }
    UNROLL
    for (int component = 0; component < 2; component++) {
      const int  variable = ModeVariable(FLUX_MOMENTUM, n, axis, component, m);
      const Real cut = CutFlux(half, Get(flux, variable), LAYERED || n == 0 ? Splat(0) : at_wall->mode[component][m],
                               c->w.mode[axis ^ component][m], before, after);

      Replace(flux, variable, c->cut, component == NORMAL ? cut + WallFlux(c, axis, side, m) : cut);
    }
  }
}

/* The pressure follows PressureForce(), and gains the reaction of the wall. A flat bed has no variable for the
   surface. */
INLINE void WeighFluxes(const Scheme *scheme, const CutColumns *c, int axis, const AxisBuffers *r, ptrdiff_t i)
{
  const int   n        = HighestMode(scheme);
  const Real *half     = c->weights.half[axis];
  const Real  depth[2] = {Get(r->edge[LOWER] + i, EDGE_DEPTH), Get(r->edge[UPPER] + i, EDGE_DEPTH)};
  const Real  risen    = RiseInHalfStep(scheme, Neighbour(&r->cells, 0, i), r->centred + i);
  const Real  reaction = (0.25 * scheme->spacing[axis]) * Abs(c->weights.normal[axis]) * c->reaction;
  Profile     at_wall;

  if (!LAYERED && n > 0) MomentFluxAtWall(&scheme->basis, c, axis, &at_wall);
  UNROLL
  for (int side = LOWER; side <= UPPER; side++) {
    double    *flux   = r->flux[side] + i;
    const Mask closed = c->cut & Not(Greater(half[side], Splat(0)));
    const Real rise   = IsFlatBed(scheme) ? depth[side] - c->h : Get(r->edge[side] + i, EDGE_RISE) - risen;
    const Real inner  = (c->h + 0.5 * (depth[side] - depth[1 - side])) * rise;

    WeighProfileFlux(n, c, axis, side, &at_wall, flux);
    Replace(flux, FLUX_PRESSURE, c->cut,
            CutPressure(half[side], Get(flux, FLUX_PRESSURE), inner) + (half[1 - side] - half[side]) * reaction);
    Replace(flux, FLUX_DEPTH, closed, depth[side]);
    if (IsTerrain(scheme)) Replace(flux, FLUX_WEIGHT, closed, Splat(1));
  }
}

/* The depth that comes in along one axis in a unit of time, under the weights of the velocities */
INLINE Real CutInflow(const Scheme *scheme, const CutColumns *c, int axis, Pair mass)
{
  const Real *half = c->weights.half[axis];

  return (half[LOWER] * Positive(mass.lower) - half[UPPER] * Negative(mass.upper)) * (1 / scheme->spacing[axis]);
}

/* This follows all terms that set fluxes. `first` is the position in the patch of the row's first cell, and `forced`
   is as for BalanceRow(). */
PASS void WeighCutCells(const Scheme *restrict scheme, const AxisBuffers given[2], ptrdiff_t first, int count,
                        bool forced, CutVectors *restrict list)
{
  const Patch *patch = scheme->patch;
  AxisBuffers  buffers[2];

  CopyAxisBuffers(given, buffers);
  list->vectors.count = 0;
  for (int i = 0; i < count; i += LANES) {
    const Real volume_fraction = Load(patch->volume_fraction + first + i);
    Real       aperture[2][2], least = volume_fraction;
    CutColumns c;

    for (int face = 0; face < 4; face++) {
      aperture[face / 2][face % 2] = Load(patch->aperture[face / 2][face % 2] + first + i);
      least                        = Min(aperture[face / 2][face % 2], least);
    }
    c.cut = Less(least, Splat(1)) & Counted(Neighbour(&buffers[0].cells, 0, 0), i, count);
    if (!Any(c.cut) || (!forced && AreDry(scheme, LargestAround(buffers, i, CELL_DEPTH)))) continue;
    c.weights = CutWeightsOf(volume_fraction, (const Real(*)[2])aperture, scheme->spacing);
    GetCutColumns(scheme, buffers, i, &c);
    list->inflow[list->vectors.count] =
        Where(c.cut, CutInflow(scheme, &c, 0, GetFluxes(&buffers[0], i, FLUX_MASS)) +
                         CutInflow(scheme, &c, 1, GetFluxes(&buffers[1], i, FLUX_MASS)));
    list->vectors.first[list->vectors.count++] = i;
    WeighFluxes(scheme, &c, 0, &buffers[0], i);
    WeighFluxes(scheme, &c, 1, &buffers[1], i);
  }
}

/* This follows the terms that add water. */
PASS void LimitFilling(const Scheme *restrict scheme, const double *cells, double dt, const CutVectors *list,
                       double *restrict next)
{
  for (int k = 0; k < list->vectors.count; k++) {
    const int  i     = list->vectors.first[k];
    const Real h     = Get(next + i, NEXT_DEPTH);
    const Mask fills = IsWet(scheme, h) & Greater(dt * list->inflow[k], h);

    for (int v = 0; Any(fills) && v < 2 * (HighestMode(scheme) + 1); v++) {
      const Real unchanged = h * Get(cells + i, CELL_VELOCITY + v);

      Replace(next + i, NEXT_MOMENTUM + v, fills,
              unchanged + FillingShare(h, dt * list->inflow[k]) * (Get(next + i, NEXT_MOMENTUM + v) - unchanged));
    }
  }
}
