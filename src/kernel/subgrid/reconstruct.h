/* Applies scheme/subgrid/reconstruction.h to a row of cells, along one axis. */
#pragma once

#include "kernel/subgrid/geometry.h"
#include "kernel/transport/reconstruct.h"

/* The bed of this stencil is the level less h. */
INLINE Stencil GatherLevels(const Scheme *scheme, Reconstruction method, StencilClass stencil_class, int axis,
                            const StencilRows *rows, ptrdiff_t i, const FacePair *faces)
{
  const double *cell   = Neighbour(rows, 0, i);
  const Real    depth  = Get(cell, CELL_DEPTH);
  const Pair    beside = GetBeside(rows, 1, i, CELL_DEPTH);
  Stencil       s =
      StencilOf(depth, beside,
                (Pair){faces->d_level.lower - (depth - beside.lower), faces->d_level.upper - (beside.upper - depth)},
                scheme->limiter_radius);

  if (stencil_class == STENCIL_AT_BOUNDARY)
    SetGhostCells(false, scheme->dry_depth, GetBeside(rows, 1, i, CELL_KIND), MeanVelocity(scheme, cell, axis), &s);
  ClassifyStencil(stencil_class == STENCIL_SMOOTH, &s);
  if (method != RECONSTRUCTION_WENO5) return s;
  WidenStencil(IsWet(scheme, Get(cell, CELL_DEPTH)), Get(cell, CELL_INVERSE_DEPTH), GetBeside(rows, 2, i, CELL_DEPTH),
               &s);
  s.wide &= Greater(
      Min(Get(Neighbour(rows, -1, i), CELL_FACE_DEPTH_X + axis), Get(Neighbour(rows, 2, i), CELL_FACE_DEPTH_X + axis)),
      WIDE_FACE * depth);
  return s;
}

INLINE Pair LevelAtFaces(Reconstruction method, int axis, const StencilRows *rows, ptrdiff_t i, const Stencil *s)
{
  const Mask small = s->resolved & IsSmall(s->d_surface, s->h);

  if (method == RECONSTRUCTION_FIRST_ORDER) return SharedSlope(s);
  if (method != RECONSTRUCTION_WENO5) return CadaTorrilhon(false, s->d_surface, s->radius * s->radius, small);
  const Pair outer = {Get(Neighbour(rows, -1, i), CELL_LEVEL_RISE_X + axis),
                      Get(Neighbour(rows, 2, i), CELL_LEVEL_RISE_X + axis)};
  return WenoWhere(s->wide & small, s->d_surface, outer, s->inverse_h * s->inverse_h, s->radius * s->radius, small);
}

/* `h` is reconstructed at the faces. Beyond a dry face the water counts as still. */
INLINE void PutWetVelocities(const Scheme *scheme, Reconstruction method, bool smooth, int axis,
                             const StencilRows *rows, ptrdiff_t i, const Stencil *s, Pair h, Real even, Real along_bank,
                             double *const edge[2])
{
  const int             n         = HighestMode(scheme);
  const Mask            joined[2] = {Greater(Get(Neighbour(rows, 0, i), CELL_FACE_DEPTH_X + axis), Splat(0)),
                                     Greater(Get(Neighbour(rows, 1, i), CELL_FACE_DEPTH_X + axis), Splat(0))};
  const VelocityWeights by        = WeighVelocities(smooth, s, h, even, along_bank);
  const Mask            front =
      !smooth && method != RECONSTRUCTION_FIRST_ORDER ? IsFront(Not(Less(even, Splat(1))), s) : NoLanes();

  UNROLL
  for (int along = 0; along < 2; along++) {
    UNROLL
    for (int m = 0; m <= n; m++) {
      const int  variable = ModeVariable(CELL_VELOCITY, n, 0, along, m);
      const Real w        = Get(Neighbour(rows, 0, i), variable);
      const Pair given    = GetBeside(rows, 1, i, variable);
      const Pair beside = smooth ? given : (Pair){Where(joined[LOWER], given.lower), Where(joined[UPPER], given.upper)};
      const Pair change = VelocityAtFaces(method, scheme->gravity[2], s, by.weight, by.scale, w, beside,
                                          GetBeside(rows, 2, i, variable), along == axis);
      Pair       faces  = {w + change.lower, w + change.upper};

      if (along == axis && (LAYERED || m == 0) && Any(front))
        faces = SimpleWaveFront(s, front, Splat(scheme->gravity[2]), h, w, beside, faces);
      Put(edge[LOWER], ModeVariable(EDGE_VELOCITY, n, 0, along, m), faces.lower);
      Put(edge[UPPER], ModeVariable(EDGE_VELOCITY, n, 0, along, m), faces.upper);
    }
  }
}

/* Returns 1 less the CrossingShare(). */
INLINE Real AlongBank(const Scheme *scheme, const double *cell)
{
  const Real u = MeanVelocity(scheme, cell, 0), v = MeanVelocity(scheme, cell, 1);
  const Real x = Get(cell, CELL_BANK_X), y = Get(cell, CELL_BANK_Y), towards = u * x + v * y;

  return 1 - CrossingShare((u * u + v * v) * (x * x + y * y), towards * towards);
}

/* A kink that leaves the depth resolved does no harm here, as the faces have their true heights. */
INLINE Real FlatteningAtKink(const Scheme *scheme, const double *cell, const Stencil *s)
{
  const Real u = MeanVelocity(scheme, cell, 0), v = MeanVelocity(scheme, cell, 1), speed2 = u * u + v * v;
  const Real kink = Where(Not(s->resolved), SharpnessOfKink(s));

  if (!Any(Greater(kink, Splat(0)))) return Splat(0);
  return kink * FlatteningOfFlow(scheme->gravity[2], s->h, speed2, 1 - AlongBank(scheme, cell), Splat(0));
}

/* The bank points to the narrower face. `share` is that of first order. A stiff face damps too little to bear the lift,
   which would pump water into a small cell for nothing. */
INLINE void PutContraction(const Scheme *scheme, int axis, const double *cell, const double *next,
                           const FacePair *faces, Real share, double *const edge[2])
{
  const int  n       = HighestMode(scheme);
  const Real bank[2] = {Get(cell, CELL_BANK_X), Get(cell, CELL_BANK_Y)};
  const Mask upper = Greater(bank[axis], Splat(0)), lower = Less(bank[axis], Splat(0));
  const Pair depth    = OwnDepths(faces);
  const Real aperture = Select(upper, faces->aperture.upper, faces->aperture.lower);
  const Real still    = Select(upper, depth.upper, depth.lower);
  const Pair area     = OwnAreas(faces);
  const Mask narrow   = (upper | lower) & Greater(Min(share, still), Splat(0));

  if (!Any(narrow)) return;
  const Real u[2] = {MeanVelocity(scheme, cell, 0), MeanVelocity(scheme, cell, 1)};
  const Real unit = 1 / Sqrt(bank[0] * bank[0] + bank[1] * bank[1]);
  const Real soft =
      Min(STIFF_FACE * Select(upper, Get(next, CELL_STORAGE_X + axis), Get(cell, CELL_STORAGE_X + axis)) / aperture,
          Splat(1));
  const Contraction gain =
      Contract(scheme->gravity[2], narrow, share * (soft * soft), Max(area.lower, area.upper) / aperture, still,
               u[axis], (u[0] * bank[0] + u[1] * bank[1]) * unit, bank[axis] * unit);
  for (int side = LOWER; side <= UPPER; side++) {
    const Mask chosen = side == UPPER ? upper : lower;

    AddTo(edge[side], EDGE_DEPTH, Where(chosen, gain.depth));
    Put(edge[side], EDGE_THRUST, Where(chosen, gain.thrust));
    for (int m = 0; m <= (LAYERED ? n : 0); m++)
      AddTo(edge[side], ModeVariable(EDGE_VELOCITY, n, axis, NORMAL, m), Where(chosen, gain.velocity));
  }
}

/* A face of the domain's edge has the cell's own section, which changes only as the depth does. */
INLINE void ReconstructLevels(const Scheme *scheme, Reconstruction method, StencilClass stencil_class, int axis,
                              const StencilRows *rows, ptrdiff_t i, double *const edge[2])
{
  const double  *cell   = Neighbour(rows, 0, i);
  const FacePair faces  = GetFacePair(axis, cell, Neighbour(rows, 1, i));
  const Real     h      = Get(cell, CELL_DEPTH);
  const Mask     walled = SeesBarrier(scheme, axis, rows, i);
  const bool     smooth = stencil_class == STENCIL_SMOOTH;
  const Stencil  s      = GatherLevels(scheme, method, stencil_class, axis, rows, i, &faces);
  const Real     even   = smooth ? Splat(1)
                                 : Where(Not(walled), SlopeWeight(&faces, h, Get(cell, CELL_INVERSE_DEPTH)) *
                                                          (1 - FlatteningAtKink(scheme, cell, &s)));
  const Pair level = LevelAtFaces(method, axis, rows, i, &s), depth = DepthAtFaces(method, &s), own = OwnDepths(&faces);
  const Mask slopes  = smooth ? AllLanes() : Greater(even, Splat(0));
  Pair       rise    = {Where(slopes, even * level.lower), Where(slopes, even * level.upper)};
  const bool uneven  = !smooth && Any(Less(even, Splat(1)));
  const Pair section = {h + even * depth.lower, h + even * depth.upper};

  if (uneven) {
    const Real half = Where(Not(walled) & IsWet(scheme, h), (1 - even) * SharedSlope(&s).upper);

    rise = (Pair){rise.lower - half, rise.upper + half};
  }
  PutSurface(rise, edge[LOWER], edge[UPPER]);
  for (int side = LOWER; side <= UPPER; side++) {
    const Real still = side ? own.upper : own.lower, change = side ? rise.upper : rise.lower;
    const Real lift = LiftOfSheet(side ? section.upper : section.lower,
                                  side ? faces.aperture.upper : faces.aperture.lower, still, change);
    const Mask outer = stencil_class == STENCIL_AT_BOUNDARY ? s.outside[side] : NoLanes();

    Put(edge[side], EDGE_DEPTH,
        still +
            Select(outer,
                   Where(slopes, (even * still) * ((side ? depth.upper : depth.lower) * Get(cell, CELL_INVERSE_DEPTH))),
                   change + lift));
    Put(edge[side], EDGE_LIFT, Where(Not(outer), lift));
    Put(edge[side], EDGE_THRUST, Splat(0));
    Put(edge[side], EDGE_CHANGE, Where(slopes, even * (side ? depth.upper : depth.lower)));
  }
  const Real along_bank = uneven ? Where(Not(walled), AlongBank(scheme, cell)) : Splat(0);
  PutWetVelocities(scheme, method, smooth, axis, rows, i, &s, (Pair){s.h + depth.lower, s.h + depth.upper}, even,
                   along_bank, edge);
  if (uneven) PutContraction(scheme, axis, cell, Neighbour(rows, 1, i), &faces, 1 - even, edge);
}

PASS void ReconstructAnyLevels(const Scheme *restrict scheme, int axis, const StencilRows *rows, ptrdiff_t i,
                               double *const edge[2])
{
  ReconstructLevels(scheme, scheme->reconstruction, STENCIL_AT_BOUNDARY, axis, rows, i, edge);
}

INLINE bool AreSmoothAndEven(const Scheme *scheme, int axis, const StencilRows *rows, ptrdiff_t i)
{
  const double  *cell  = Neighbour(rows, 0, i);
  const FacePair faces = GetFacePair(axis, cell, Neighbour(rows, 1, i));

  return AreSmooth(scheme, rows, i) &&
         !Any(IsBesideBarrier(scheme, rows, axis, i) |
              Less(SlopeWeight(&faces, Get(cell, CELL_DEPTH), Get(cell, CELL_INVERSE_DEPTH)), Splat(1)));
}

/* Reconstructs cells first..last - 1. Each vector takes the shortest way that gives all its lanes their result. */
PASS void ReconstructSubgridRow(const Scheme *restrict scheme, int axis, const StencilRows *given, int first, int last,
                                double *const edges[2])
{
  const StencilRows rows = *given; /* which no store can change */

  for (ptrdiff_t i = first; i < last; i += LANES) {
    double *const edge[2] = {edges[LOWER] + i, edges[UPPER] + i};
    const Pair    kind    = GetBeside(&rows, 1, i, CELL_KIND);

    if (scheme->reconstruction == RECONSTRUCTION_CADA_TORRILHON && AreSmoothAndEven(scheme, axis, &rows, i)) {
      ReconstructLevels(scheme, RECONSTRUCTION_CADA_TORRILHON, STENCIL_SMOOTH, axis, &rows, i, edge);
    } else if (!Any(IsWetted(scheme, &rows, i))) {
      ClearEdges(scheme, edge[LOWER], edge[UPPER]);
    } else if (scheme->reconstruction != RECONSTRUCTION_CADA_TORRILHON || Any(IsOutside(Max(kind.lower, kind.upper)))) {
      ReconstructAnyLevels(scheme, axis, &rows, i, edge);
    } else {
      ReconstructLevels(scheme, RECONSTRUCTION_CADA_TORRILHON, STENCIL_INNER, axis, &rows, i, edge);
    }
  }
}
