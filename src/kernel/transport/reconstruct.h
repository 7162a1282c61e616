/* Applies scheme/reconstruction.h and its corrections to a row of cells, along one axis. */
#pragma once

#include "kernel/lines.h"
#include "scheme/flux/bed_step.h"
#include "scheme/wet_dry.h"

INLINE Stencil GatherStencil(const Scheme *scheme, Reconstruction method, bool smooth, int axis,
                             const StencilRows *rows, ptrdiff_t i, Pair kind)
{
  const double *lower = Neighbour(rows, -1, i), *cell = Neighbour(rows, 0, i), *upper = Neighbour(rows, 1, i);
  Stencil       s =
      StencilOf(Get(cell, CELL_DEPTH), GetBeside(rows, 1, i, CELL_DEPTH),
                (Pair){BedRise(scheme, axis, lower, cell), BedRise(scheme, axis, cell, upper)}, scheme->limiter_radius);

  if (!smooth && Any(IsOutside(kind.lower) | IsOutside(kind.upper)))
    SetGhostCells(scheme->dry_depth, kind, MeanVelocity(scheme, cell, axis), &s);
  ClassifyStencil(smooth, &s);
  if (method == RECONSTRUCTION_WENO5)
    WidenStencil(IsWet(scheme, s.h), Get(cell, CELL_INVERSE_DEPTH), GetBeside(rows, 2, i, CELL_DEPTH), &s);
  return s;
}

INLINE Pair OuterBedRises(const Scheme *scheme, int axis, const StencilRows *rows, ptrdiff_t i)
{
  return (Pair){BedRise(scheme, axis, Neighbour(rows, -2, i), Neighbour(rows, -1, i)),
                BedRise(scheme, axis, Neighbour(rows, 1, i), Neighbour(rows, 2, i))};
}

INLINE void PutFront(const Scheme *scheme, int axis, const StencilRows *rows, ptrdiff_t i, const Stencil *s, Pair h,
                     double *lower, double *upper)
{
  const Mask front = IsFront(IsWet(scheme, s->h), s);

  if (!Any(front)) return;
  const int     n      = HighestMode(scheme);
  const double *cell   = Neighbour(rows, 0, i);
  const Metric  metric = GetMetric(scheme, cell);
  const Real    g      = scheme->gravity[2] * MetricAlong(&metric, axis);

  for (int m = 0; m <= (LAYERED ? n : 0); m++) {
    const int  line = ModeLine(CELL_VELOCITY, n, axis, NORMAL, m), edge = ModeLine(EDGE_VELOCITY, n, axis, NORMAL, m);
    const Pair u = SimpleWaveFront(s, front, g, h, Get(cell, line), GetBeside(rows, 1, i, line),
                                   (Pair){Get(lower, edge), Get(upper, edge)});

    Put(lower, edge, u.lower);
    Put(upper, edge, u.upper);
  }
}

INLINE void Blend(double *record, int line, Flattening flattening, Real value)
{
  const Real own = Get(record, line);

  Put(record, line, Select(flattening.where, own + flattening.share * (value - own), own));
}

INLINE void PutFlattening(const Scheme *scheme, int axis, const StencilRows *rows, ptrdiff_t i, const Stencil *s,
                          double *lower, double *upper)
{
  const BedKink kink = BedKinkOf(s);

  if (!Any(Greater(kink.size, kink.least))) return;
  const double *cell = Neighbour(rows, 0, i), g = scheme->gravity[2];
  const Real    slowest = scheme->friction.granular ? (2 * g * scheme->spacing[axis]) * Get(cell, CELL_MU) : Splat(0);
  const Pair    beside  = {MeanVelocity(scheme, Neighbour(rows, -1, i), axis),
                           MeanVelocity(scheme, Neighbour(rows, 1, i), axis)};
  const Flattening flattening = FlattenAtKink(g, s, kink, MeanVelocity(scheme, cell, axis),
                                              MeanVelocity(scheme, cell, 1 - axis), beside, slowest);

  if (!Any(flattening.where)) return;
  const int  n    = HighestMode(scheme);
  const Pair rise = SharedSlope(s);

  for (int side = LOWER; side <= UPPER; side++) {
    double *edge = side == LOWER ? lower : upper;

    Blend(edge, EDGE_DEPTH, flattening, s->h);
    Blend(edge, EDGE_RISE, flattening, side == LOWER ? rise.lower : rise.upper);
    Blend(edge, EDGE_SLOPE, flattening, rise.upper - rise.lower);
    for (int m = 0; m <= n; m++)
      Blend(edge, ModeLine(EDGE_VELOCITY, n, axis, NORMAL, m), flattening,
            Get(cell, ModeLine(CELL_VELOCITY, n, axis, NORMAL, m)));
  }
}

INLINE void PutSurface(Pair rise, double *lower, double *upper)
{
  Put(lower, EDGE_RISE, rise.lower);
  Put(upper, EDGE_RISE, rise.upper);
  Put(lower, EDGE_SLOPE, rise.upper - rise.lower);
  Put(upper, EDGE_SLOPE, rise.upper - rise.lower);
}

/* `smooth` promises that every lane is wet and resolved. `wetted` is false where the cell and both its neighbours are
   dry, and nothing is reconstructed. */
INLINE void ReconstructCells(const Scheme *scheme, Reconstruction method, bool smooth, Mask wetted, int axis,
                             const double ratio[2], const StencilRows *rows, ptrdiff_t i, double *lower, double *upper)
{
  const int     n       = HighestMode(scheme);
  const bool    limited = method != RECONSTRUCTION_FIRST_ORDER;
  const Stencil s       = GatherStencil(scheme, method, smooth, axis, rows, i, GetBeside(rows, 1, i, CELL_KIND));
  Pair          depth   = DepthAtFaces(method, &s);

  if (!smooth && limited) {
    const Real w[2] = {MeanVelocity(scheme, Neighbour(rows, 0, i), 0), MeanVelocity(scheme, Neighbour(rows, 0, i), 1)};

    depth = LimitOutflow(&s, axis ? w[1] : w[0], ratio[0] * Abs(w[0]) + ratio[1] * Abs(w[1]), depth);
  }
  Pair rise = depth;
  if (!IsFlatBed(scheme)) rise = SurfaceAtFaces(method, &s, OuterBedRises(scheme, axis, rows, i), depth);
  if (!IsFlatBed(scheme) && limited) depth = LimitImpliedBed(&s, depth, rise);
  const Pair h = {Where(wetted, Positive(s.h + depth.lower)), Where(wetted, Positive(s.h + depth.upper))};

  Put(lower, EDGE_DEPTH, h.lower);
  Put(upper, EDGE_DEPTH, h.upper);
  if (!IsFlatBed(scheme) || !smooth) /* on a flat bed only a boundary asks for the surface */
    PutSurface((Pair){Where(wetted, rise.lower), Where(wetted, rise.upper)}, lower, upper);
  const Real both    = Where(smooth ? AllLanes() : IsWet(scheme, s.h), 1 / (h.lower * h.upper));
  const Pair inverse = {both * h.upper, both * h.lower}, weight = NeighbourWeights(smooth, &s);

  UNROLL
  for (int along = 0; along < 2; along++) {
    UNROLL
    for (int m = 0; m <= n; m++) {
      const int  line = ModeLine(CELL_VELOCITY, n, 0, along, m), edge = ModeLine(EDGE_VELOCITY, n, 0, along, m);
      const Real w      = Get(Neighbour(rows, 0, i), line);
      const Pair change = VelocityAtFaces(method, scheme->gravity[2], &s, weight, inverse, w,
                                          GetBeside(rows, 1, i, line), GetBeside(rows, 2, i, line), along == axis);

      Put(lower, edge, w + change.lower);
      Put(upper, edge, w + change.upper);
    }
  }
  if (!smooth && limited) PutFront(scheme, axis, rows, i, &s, h, lower, upper);
  if (!IsFlatBed(scheme) && limited) PutFlattening(scheme, axis, rows, i, &s, lower, upper);
}

INLINE bool AreSmooth(const Scheme *scheme, const StencilRows *rows, ptrdiff_t i)
{
  const Real h      = Get(Neighbour(rows, 0, i), CELL_DEPTH);
  const Pair beside = GetBeside(rows, 1, i, CELL_DEPTH);

  return All(IsWet(scheme, h) & IsSmall((Pair){h - beside.lower, beside.upper - h}, h));
}

/* Of the plain case, along either axis: as far as the cells AreSmooth(). Returns where it has stopped. */
PASS int PlainReconstruction(const Scheme *restrict scheme, const StencilRows *rows, ptrdiff_t i, int last,
                             double *lower, double *upper)
{
  const StencilRows stencil = *rows;

  ASSUME(IsPlain(scheme));
  for (; i < last && AreSmooth(scheme, &stencil, i); i += LANES)
    ReconstructCells(scheme, RECONSTRUCTION_CADA_TORRILHON, true, AllLanes(), 0, NULL, &stencil, i, lower + i,
                     upper + i);
  return (int)i;
}

/* Each vector takes the shortest way that gives all its lanes their result. */
INLINE void ReconstructWith(const Scheme *scheme, Reconstruction method, int axis, const double ratio[2],
                            const StencilRows *rows, int first, int last, double *lower, double *upper)
{
  const StencilRows copy = *rows, *stencil = &copy; /* which no store can change */

  for (int i = first; i < last; i += LANES) {
    if (AreSmooth(scheme, stencil, i)) {
      if (IsPlain(scheme) && method == RECONSTRUCTION_CADA_TORRILHON)
        i = PlainReconstruction(scheme, rows, i, last, lower, upper) - LANES;
      else ReconstructCells(scheme, method, true, AllLanes(), axis, NULL, stencil, i, lower + i, upper + i);
      continue;
    }
    const Real h      = Get(Neighbour(stencil, 0, i), CELL_DEPTH);
    const Pair beside = GetBeside(stencil, 1, i, CELL_DEPTH);
    const Mask wetted = IsWet(scheme, Max(h, Max(beside.lower, beside.upper)));
    if (Any(wetted)) {
      ReconstructCells(scheme, method, false, wetted, axis, ratio, stencil, i, lower + i, upper + i);
      continue;
    }
    ClearLines(lower + i, EDGE_VELOCITY + 2 * (HighestMode(scheme) + 1));
    ClearLines(upper + i, EDGE_VELOCITY + 2 * (HighestMode(scheme) + 1));
  }
}

/* The cells whose stencil reaches across a barrier */
INLINE Mask SeesBarrier(const Scheme *scheme, int axis, const StencilRows *rows, ptrdiff_t i)
{
  const Mask beside = IsBesideBarrier(scheme, rows, axis, i);

  if (scheme->reconstruction != RECONSTRUCTION_WENO5) return beside;
  return beside | HasBarrier(scheme, Neighbour(rows, -1, i), axis) | HasBarrier(scheme, Neighbour(rows, 2, i), axis);
}

/* Cut cells, and those that see a barrier, which hides what lies behind it as a cut does */
PASS void FlattenBesideWalls(const Scheme *restrict scheme, int axis, const StencilRows *rows, int first, int last,
                             double *const edge[2])
{
  for (int i = first; i < last; i += LANES) {
    const double *cell = Neighbour(rows, 0, i);
    const Mask    flat = (Tapers(Get(cell, CELL_KIND), axis) & IsWet(scheme, Get(cell, CELL_DEPTH))) |
                      SeesBarrier(scheme, axis, rows, i);

    if (!Any(flat)) continue;
    const Pair    beside = GetBeside(rows, 1, i, CELL_KIND);
    const Pair    kind   = {Select(HasBarrier(scheme, cell, axis), Splat(CELL_BEHIND_CUT), beside.lower),
                            Select(HasBarrier(scheme, Neighbour(rows, 1, i), axis), Splat(CELL_BEHIND_CUT), beside.upper)};
    const Stencil s      = GatherStencil(scheme, RECONSTRUCTION_FIRST_ORDER, false, axis, rows, i, kind);
    const Pair    rise   = SlopeOfCutCell(&s);

    for (int side = LOWER; side <= UPPER; side++) {
      double *record = edge[side] + i;

      Replace(record, EDGE_DEPTH, flat, s.h);
      Replace(record, EDGE_RISE, flat, side == LOWER ? rise.lower : rise.upper);
      Replace(record, EDGE_SLOPE, flat, rise.upper - rise.lower);
      for (int v = 0; v < 2 * (HighestMode(scheme) + 1); v++)
        Replace(record, EDGE_VELOCITY + v, flat, Get(cell, CELL_VELOCITY + v));
    }
  }
}

/* Cells first..last - 1. `ratio` is dt over the spacing, or 0 across a 1D grid. The switch stands outside the loops so
 * that each is compiled for one method. */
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
  if (scheme->patch->tapers || scheme->patch->barrier[0]) FlattenBesideWalls(scheme, axis, rows, first, last, edge);
}
