/* Applies scheme/reconstruction.h and its corrections to a row of cells, along one axis. */
#pragma once

#include "kernel/access.h"
#include "scheme/flux/bed_step.h"
#include "scheme/wet_dry.h"

/* The stencils of a vector of cells are all wet and resolved, or all inside the domain, or may reach into a wall, or
   beyond any side. */
typedef enum { STENCIL_SMOOTH, STENCIL_INNER, STENCIL_AT_WALL, STENCIL_AT_BOUNDARY } StencilClass;

INLINE Stencil GatherStencil(const Scheme *scheme, Reconstruction method, StencilClass stencil_class, int axis,
                             const StencilRows *rows, ptrdiff_t i, Pair kind)
{
  const double *lower = Neighbour(rows, -1, i), *cell = Neighbour(rows, 0, i), *upper = Neighbour(rows, 1, i);
  Stencil       s =
      StencilOf(Get(cell, CELL_DEPTH), GetBeside(rows, 1, i, CELL_DEPTH),
                (Pair){BedRise(scheme, axis, lower, cell), BedRise(scheme, axis, cell, upper)}, scheme->limiter_radius);

  if (stencil_class >= STENCIL_AT_WALL)
    SetGhostCells(stencil_class == STENCIL_AT_WALL, scheme->dry_depth, kind, MeanVelocity(scheme, cell, axis), &s);
  ClassifyStencil(stencil_class == STENCIL_SMOOTH, &s);
  if (method == RECONSTRUCTION_WENO5)
    WidenStencil(IsWet(scheme, s.h), Get(cell, CELL_INVERSE_DEPTH), GetBeside(rows, 2, i, CELL_DEPTH), &s);
  return s;
}

INLINE Stencil GetStencil(const Scheme *scheme, Reconstruction method, StencilClass stencil_class, int axis,
                          const StencilRows *rows, ptrdiff_t i)
{
  return GatherStencil(scheme, method, stencil_class, axis, rows, i, GetBeside(rows, 1, i, CELL_KIND));
}

INLINE Pair OuterBedRises(const Scheme *scheme, int axis, const StencilRows *rows, ptrdiff_t i)
{
  return (Pair){BedRise(scheme, axis, Neighbour(rows, -2, i), Neighbour(rows, -1, i)),
                BedRise(scheme, axis, Neighbour(rows, 1, i), Neighbour(rows, 2, i))};
}

/* The corrections that few vectors need gather the stencil again, so that it holds on to no registers. */
INLINE Stencil GatherAgain(const Scheme *scheme, int axis, const StencilRows *rows, ptrdiff_t i)
{
  const Pair kind = GetBeside(rows, 1, i, CELL_KIND);

  return Any(IsOutside(Max(kind.lower, kind.upper)))
             ? GatherStencil(scheme, RECONSTRUCTION_FIRST_ORDER, STENCIL_AT_BOUNDARY, axis, rows, i, kind)
             : GatherStencil(scheme, RECONSTRUCTION_FIRST_ORDER, STENCIL_INNER, axis, rows, i, kind);
}

INLINE Real GravityAlong(const Scheme *scheme, int axis, const double *cell)
{
  const Metric metric = GetMetric(scheme, cell);

  return scheme->gravity[2] * MetricAlong(&metric, axis);
}

INLINE Mask MayBeFront(const Scheme *scheme, int axis, const StencilRows *rows, ptrdiff_t i, const Stencil *s, Pair h)
{
  const double *cell     = Neighbour(rows, 0, i);
  const int     variable = ModeVariable(CELL_VELOCITY, HighestMode(scheme), axis, NORMAL, 0);
  const Mask    front    = IsFront(IsWet(scheme, s->h), s);

  if (LAYERED) return front;
  return front & MayFollowWave(GainAtFront(s, Get(cell, variable), GetBeside(rows, 1, i, variable)),
                               GravityAlong(scheme, axis, cell), h);
}

PASS void PutFront(const Scheme *restrict scheme, int axis, const StencilRows *rows, ptrdiff_t i, double *lower,
                   double *upper)
{
  const int     n     = HighestMode(scheme);
  const double *cell  = Neighbour(rows, 0, i);
  const Stencil s     = GatherAgain(scheme, axis, rows, i);
  const Mask    front = IsFront(IsWet(scheme, s.h), &s);
  const Real    g     = GravityAlong(scheme, axis, cell);
  const Pair    h     = {Get(lower, EDGE_DEPTH), Get(upper, EDGE_DEPTH)};

  for (int m = 0; m <= (LAYERED ? n : 0); m++) {
    const int variable = ModeVariable(CELL_VELOCITY, n, axis, NORMAL, m),
              edge     = ModeVariable(EDGE_VELOCITY, n, axis, NORMAL, m);
    const Pair u       = SimpleWaveFront(&s, front, g, h, Get(cell, variable), GetBeside(rows, 1, i, variable),
                                         (Pair){Get(lower, edge), Get(upper, edge)});

    Put(lower, edge, u.lower);
    Put(upper, edge, u.upper);
  }
}

/* Gives cells first..last - 1 of a row what both axes need to know of their flow over the bed's features. A yield
   stress takes a squared speed of 2 g mu dx away over one cell, and few grains are slow enough to matter beyond that.
 */
PASS void FindCrossings(const Scheme *restrict scheme, int first, int last, double *restrict buffer)
{
  const double g = scheme->gravity[2];

  for (ptrdiff_t i = first; i < last; i = (i + LANES) & -LANES) {
    double    *cell = buffer + i;
    const Real h = Get(cell, CELL_DEPTH), u = MeanVelocity(scheme, cell, 0), v = MeanVelocity(scheme, cell, 1);
    const Real speed2     = u * u + v * v;
    Real       slowest[2] = {Splat(0), Splat(0)};

    if (scheme->friction.yields) {
      for (int axis = 0; axis < 2; axis++) slowest[axis] = (2 * g * scheme->spacing[axis]) * Get(cell, CELL_MU);
      ClearVariables(cell, CELL_FLATTENING_X, CELL_FLATTENING_Y + 1);
      if (!Any(MayChoke(g, h, speed2, Min(slowest[0], slowest[1])))) continue;
    }
    const Real crossing = CrossingShare(speed2, u * CrossingVelocity(GetTensorRow(cell, 0), u, v) +
                                                    v * CrossingVelocity(GetTensorRow(cell, 1), v, u));
    const Real along_x  = FlatteningOfFlow(g, h, speed2, crossing, slowest[0]);

    Put(cell, CELL_ALONG_BANK, 1 - crossing);
    Put(cell, CELL_FLATTENING_X, along_x);
    Put(cell, CELL_FLATTENING_Y,
        scheme->friction.yields ? FlatteningOfFlow(g, h, speed2, crossing, slowest[1]) : along_x);
  }
}

INLINE void PutSurface(Pair rise, double *lower, double *upper)
{
  Put(lower, EDGE_RISE, rise.lower);
  Put(upper, EDGE_RISE, rise.upper);
  Put(lower, EDGE_SLOPE, rise.upper - rise.lower);
  Put(upper, EDGE_SLOPE, rise.upper - rise.lower);
}

/* `wetted` is false where the cell and both its neighbours are dry, and nothing is reconstructed. */
INLINE void ReconstructDepths(const Scheme *scheme, Reconstruction method, Stencil s, Mask wetted, int axis,
                              const double ratio[2], const StencilRows *rows, ptrdiff_t i, double *lower, double *upper)
{
  const bool    limited = method != RECONSTRUCTION_FIRST_ORDER, smooth = s.smooth;
  const double *cell  = Neighbour(rows, 0, i);
  Pair          depth = DepthAtFaces(method, &s);

  if (!smooth && limited) {
    const Real w[2] = {MeanVelocity(scheme, cell, 0), MeanVelocity(scheme, cell, 1)};

    depth = LimitOutflow(&s, axis ? w[1] : w[0], ratio[0] * Abs(w[0]) + ratio[1] * Abs(w[1]), depth);
  }
  Pair rise = IsFlatBed(scheme) ? depth : SurfaceAtFaces(method, &s, OuterBedRises(scheme, axis, rows, i), depth);
  if (!IsFlatBed(scheme) && limited) {
    Real kept = Splat(1);

    depth = LimitImpliedBed(&s, depth, rise);
    if (Any(Greater(Get(cell, CELL_FLATTENING_X + axis), Splat(0)))) {
      const Real flat = Get(cell, CELL_FLATTENING_X + axis) * SharpnessOfKink(&s), half = flat * SharedSlope(&s).upper;

      kept  = 1 - flat;
      depth = (Pair){kept * depth.lower, kept * depth.upper};
      rise  = (Pair){kept * rise.lower - half, kept * rise.upper + half};
    }
    Put(lower, EDGE_KEPT, kept);
  }
  Put(lower, EDGE_DEPTH, Where(wetted, Positive(s.h + depth.lower)));
  Put(upper, EDGE_DEPTH, Where(wetted, Positive(s.h + depth.upper)));
  if (!IsFlatBed(scheme) || !smooth) /* on a flat bed only a boundary asks for the surface */
    PutSurface((Pair){Where(wetted, rise.lower), Where(wetted, rise.upper)}, lower, upper);
}

/* This follows ReconstructDepths(). */
INLINE void ReconstructVelocities(const Scheme *scheme, Reconstruction method, Stencil s, int axis,
                                  const StencilRows *rows, ptrdiff_t i, double *lower, double *upper)
{
  const int     n       = HighestMode(scheme);
  const bool    limited = method != RECONSTRUCTION_FIRST_ORDER, smooth = s.smooth;
  const double *cell   = Neighbour(rows, 0, i);
  const Pair    h      = {Get(lower, EDGE_DEPTH), Get(upper, EDGE_DEPTH)};
  const bool    fronts = !smooth && limited && Any(MayBeFront(scheme, axis, rows, i, &s, h));
  Pair          weight = NeighbourWeights(smooth, &s), scale = h;

  if (!smooth && !IsFlatBed(scheme) && limited && scheme->friction.form != STRESS_NONE && !scheme->friction.yields) {
    const Real along = Where(Not(s.resolved), Get(cell, CELL_ALONG_BANK));

    weight = WeighBanks(&s, along, weight);
    scale  = DepthsBesideBanks(&s, along, h);
  }
  const Real both    = Where(smooth ? AllLanes() : IsWet(scheme, s.h), 1 / (scale.lower * scale.upper));
  const Pair inverse = {both * scale.upper, both * scale.lower};
  const Real kept    = IsFlatBed(scheme) || !limited ? Splat(1) : Get(lower, EDGE_KEPT);

  UNROLL
  for (int c = 0; c < 2; c++) {
    const Pair factor = c == NORMAL ? (Pair){kept * inverse.lower, kept * inverse.upper} : inverse;

    UNROLL
    for (int m = 0; m <= n; m++) {
      const int variable = ModeVariable(CELL_VELOCITY, n, axis, c, m),
                edge     = ModeVariable(EDGE_VELOCITY, n, axis, c, m);
      const Real w       = Get(cell, variable);
      const Pair change =
          VelocityAtFaces(method, scheme->gravity[2], &s, weight, factor, w, GetBeside(rows, 1, i, variable),
                          GetBeside(rows, 2, i, variable), c == NORMAL);

      Put(lower, edge, w + change.lower);
      Put(upper, edge, w + change.upper);
    }
  }
  if (fronts) PutFront(scheme, axis, rows, i, lower, upper);
}

INLINE void ReconstructCells(const Scheme *scheme, Reconstruction method, StencilClass stencil_class, Mask wetted,
                             int axis, const double ratio[2], const StencilRows *rows, ptrdiff_t i, double *lower,
                             double *upper)
{
  const Stencil s = GetStencil(scheme, method, stencil_class, axis, rows, i);

  ReconstructDepths(scheme, method, s, wetted, axis, ratio, rows, i, lower, upper);
  ReconstructVelocities(scheme, method, s, axis, rows, i, lower, upper);
}

INLINE void ClearEdges(const Scheme *scheme, double *lower, double *upper)
{
  const int first = IsSubgrid(scheme) ? 0 : EDGE_DEPTH, last = EDGE_VELOCITY + 2 * (HighestMode(scheme) + 1);

  ClearVariables(lower, first, last);
  ClearVariables(upper, first, last);
}

INLINE bool AreSmooth(const Scheme *scheme, const StencilRows *rows, ptrdiff_t i)
{
  const Real h      = Get(Neighbour(rows, 0, i), CELL_DEPTH);
  const Pair beside = GetBeside(rows, 1, i, CELL_DEPTH);

  return All(IsWet(scheme, h) & IsSmall((Pair){h - beside.lower, beside.upper - h}, h));
}

/* The fast path serves either axis, as far as the cells AreSmooth(). It returns where it has stopped. */
PASS int FastReconstruction(const Scheme *restrict scheme, const StencilRows *rows, ptrdiff_t i, int last,
                            double *lower, double *upper)
{
  const StencilRows stencil = *rows;

  ASSUME(HasFastPath(scheme));
  for (; i < last && AreSmooth(scheme, &stencil, i); i += LANES)
    ReconstructCells(scheme, RECONSTRUCTION_CADA_TORRILHON, STENCIL_SMOOTH, AllLanes(), 0, NULL, &stencil, i, lower + i,
                     upper + i);
  return (int)i;
}

INLINE Mask IsWetted(const Scheme *scheme, const StencilRows *rows, ptrdiff_t i)
{
  const Pair beside = GetBeside(rows, 1, i, CELL_DEPTH);

  return IsWet(scheme, Max(Get(Neighbour(rows, 0, i), CELL_DEPTH), Max(beside.lower, beside.upper)));
}

PASS void ReconstructAtBoundary(const Scheme *restrict scheme, int axis, const double ratio[restrict 2],
                                const StencilRows *rows, ptrdiff_t i, double *lower, double *upper)
{
  ReconstructCells(scheme, scheme->reconstruction, STENCIL_AT_BOUNDARY, IsWetted(scheme, rows, i), axis, ratio, rows, i,
                   lower, upper);
}

PASS void ReconstructAtWalls(const Scheme *restrict scheme, int axis, const double ratio[restrict 2],
                             const StencilRows *rows, const VectorList *list, double *lower, double *upper)
{
  const StencilRows stencil = *rows;

  for (const int *i = list->first; i < list->first + list->count; i++)
    SPECIALISE_IF(IsFlatBed(scheme),
                  ReconstructCells(scheme, RECONSTRUCTION_CADA_TORRILHON, STENCIL_AT_WALL,
                                   IsWetted(scheme, &stencil, *i), axis, ratio, &stencil, *i, lower + *i, upper + *i));
}

/* Each vector takes the shortest way that gives all its lanes their result. The velocities wait for the depths, so they
   have a loop of their own, in which those of several vectors overlap. */
INLINE void ReconstructWith(const Scheme *scheme, Reconstruction method, int axis, const double ratio[2],
                            const StencilRows *rows, int first, int last, double *lower, double *upper)
{
  const StencilRows copy = *rows, *stencil = &copy; /* which no store can change */
  VectorList        smooth, inner, at_walls;

  smooth.count = inner.count = at_walls.count = 0;
  for (ptrdiff_t i = first; i < last; i += LANES) {
    if (AreSmooth(scheme, stencil, i)) {
      if (HasFastPath(scheme) && method == RECONSTRUCTION_CADA_TORRILHON) {
        i = FastReconstruction(scheme, rows, i, last, lower, upper) - LANES;
        continue;
      }
      ReconstructDepths(scheme, method, GetStencil(scheme, method, STENCIL_SMOOTH, axis, stencil, i), AllLanes(), axis,
                        NULL, stencil, i, lower + i, upper + i);
      smooth.first[smooth.count++] = (int)i;
      continue;
    }
    const Mask wetted = IsWetted(scheme, stencil, i);
    const Pair kind   = GetBeside(stencil, 1, i, CELL_KIND);
    const Real beside = Where(wetted, Max(kind.lower, kind.upper));
    if (!Any(wetted)) {
      ClearEdges(scheme, lower + i, upper + i);
    } else if (Any(IsOutside(beside))) {
      if (method == RECONSTRUCTION_CADA_TORRILHON && !Any(IsOpenSide(beside)))
        at_walls.first[at_walls.count++] = (int)i;
      else ReconstructAtBoundary(scheme, axis, ratio, rows, i, lower + i, upper + i);
    } else {
      ReconstructDepths(scheme, method, GetStencil(scheme, method, STENCIL_INNER, axis, stencil, i), wetted, axis,
                        ratio, stencil, i, lower + i, upper + i);
      inner.first[inner.count++] = (int)i;
    }
  }
  for (const int *i = smooth.first; i < smooth.first + smooth.count; i++)
    ReconstructVelocities(scheme, method, GetStencil(scheme, method, STENCIL_SMOOTH, axis, stencil, *i), axis, stencil,
                          *i, lower + *i, upper + *i);
  for (const int *i = inner.first; i < inner.first + inner.count; i++)
    ReconstructVelocities(scheme, method, GetStencil(scheme, method, STENCIL_INNER, axis, stencil, *i), axis, stencil,
                          *i, lower + *i, upper + *i);
  if (at_walls.count > 0) ReconstructAtWalls(scheme, axis, ratio, rows, &at_walls, lower, upper);
}

/* The cells whose stencil reaches across a barrier */
INLINE Mask SeesBarrier(const Scheme *scheme, int axis, const StencilRows *rows, ptrdiff_t i)
{
  const Mask beside = IsBesideBarrier(scheme, rows, axis, i);

  if (scheme->reconstruction != RECONSTRUCTION_WENO5) return beside;
  return beside | HasBarrier(scheme, Neighbour(rows, -1, i), axis) | HasBarrier(scheme, Neighbour(rows, 2, i), axis);
}

/* This flattens cut cells, and those that see a barrier, which hides what lies behind it as a cut does. */
PASS void FlattenBesideWalls(const Scheme *restrict scheme, int axis, const StencilRows *rows, int first, int last,
                             double *const edge[2])
{
  for (int i = first; i < last; i += LANES) {
    const double *cell = Neighbour(rows, 0, i);
    const Mask    flat = (HasApertureDifference(Get(cell, CELL_KIND), axis) & IsWet(scheme, Get(cell, CELL_DEPTH))) |
                      SeesBarrier(scheme, axis, rows, i);

    if (!Any(flat)) continue;
    const Pair    beside    = GetBeside(rows, 1, i, CELL_KIND);
    const Mask    walled[2] = {HasBarrier(scheme, cell, axis), HasBarrier(scheme, Neighbour(rows, 1, i), axis)};
    const Pair    kind      = {Select(walled[LOWER], Splat(CELL_BEHIND_CUT), beside.lower),
                               Select(walled[UPPER], Splat(CELL_BEHIND_CUT), beside.upper)};
    const Stencil s     = GatherStencil(scheme, RECONSTRUCTION_FIRST_ORDER, STENCIL_AT_BOUNDARY, axis, rows, i, kind);
    const Pair    d_bed = {BedRise(scheme, axis, Neighbour(rows, -1, i), cell),
                           BedRise(scheme, axis, cell, Neighbour(rows, 1, i))};
    const Pair    rise  = CapBedAtBarriers(walled, d_bed, SlopeOfCutCell(&s));

    for (int side = LOWER; side <= UPPER; side++) {
      double *buffer = edge[side] + i;

      Replace(buffer, EDGE_DEPTH, flat, s.h);
      Replace(buffer, EDGE_RISE, flat, side == LOWER ? rise.lower : rise.upper);
      Replace(buffer, EDGE_SLOPE, flat, rise.upper - rise.lower);
      for (int v = 0; v < 2 * (HighestMode(scheme) + 1); v++)
        Replace(buffer, EDGE_VELOCITY + v, flat, Get(cell, CELL_VELOCITY + v));
    }
  }
}

/* Reconstructs cells first..last - 1. `ratio` is dt over the spacing, or 0 across a 1D grid. The switch stands outside
   the loops so that each is compiled for one method. */
PASS void ReconstructRow(const Scheme *restrict scheme, int axis, const double ratio[restrict 2],
                         const StencilRows *rows, int first, int last, double *const edge[2])
{

  switch (scheme->reconstruction) {
  case RECONSTRUCTION_CADA_TORRILHON:
    ReconstructWith(scheme, RECONSTRUCTION_CADA_TORRILHON, axis, ratio, rows, first, last, edge[LOWER], edge[UPPER]);
    break;
  case RECONSTRUCTION_WENO5:
    ReconstructWith(scheme, RECONSTRUCTION_WENO5, axis, ratio, rows, first, last, edge[LOWER], edge[UPPER]);
    break;
  case RECONSTRUCTION_FIRST_ORDER:
    ReconstructWith(scheme, RECONSTRUCTION_FIRST_ORDER, axis, ratio, rows, first, last, edge[LOWER], edge[UPPER]);
    break;
  }
  if (scheme->patch->aperture_difference || scheme->patch->barrier[0])
    FlattenBesideWalls(scheme, axis, rows, first, last, edge);
}
