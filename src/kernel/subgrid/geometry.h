/* Gives the loaded rows their sub-grid geometry, at the levels of the stage: first the cells, then their faces, and
   then what a cell needs to know of all four of those. */
#pragma once

#include "kernel/access.h"
#include "scheme/subgrid/reconstruction.h"
#include "scheme/subgrid/small_cells.h"

INLINE void PutLane(double *buffer, int variable, double value)
{
  buffer[(ptrdiff_t)variable * STRIDE] = value;
}

INLINE double GetLane(const double *buffer, int variable)
{
  return buffer[(ptrdiff_t)variable * STRIDE];
}

/* The work on a row of cells goes from lanes to vectors and back, in short loops whose long waits overlap. These values
   pass between them, in the places of those that follow later. */
enum {
  SEGMENT_HEIGHT   = CELL_BANK_X,
  SEGMENT_VOLUME   = CELL_BANK_Y,
  SEGMENT_D_HEIGHT = CELL_OUTFLOW,
  SEGMENT_D_VOLUME = CELL_WET_SHARE,
  POOL_ABOVE       = SEGMENT_VOLUME,
  SUM_FIRST        = CELL_DRAG_FACTOR,
  SUM_SECOND       = CELL_WET_DEPTH,
  SUM_MIDDLE       = CELL_WAVE_DEPTH
};

INLINE void LoadSegment(const CellTerraces *t, double *cell)
{
  const LinearSegment segment = SegmentAbove(t, TerraceUnder(t, GetLane(cell, CELL_DEPTH)));

  PutLane(cell, SEGMENT_HEIGHT, segment.height);
  PutLane(cell, SEGMENT_VOLUME, segment.volume);
  PutLane(cell, SEGMENT_D_HEIGHT, segment.d_height);
  PutLane(cell, SEGMENT_D_VOLUME, segment.d_volume);
  PutLane(cell, CELL_OPEN_SHARE, t->open_share);
  PutLane(cell, CELL_RELIEF, t->relief);
  PutLane(cell, CELL_DEEPEST, t->height[0]);
  PutLane(cell, CELL_OVER_EDGE_SILL, t->edge_sill);
}

INLINE void FindLevels(double *cell)
{
  const Pool pool = PoolOnSegment(Get(cell, CELL_DEPTH), Get(cell, SEGMENT_HEIGHT), Get(cell, SEGMENT_VOLUME),
                                  Get(cell, SEGMENT_D_HEIGHT), Get(cell, SEGMENT_D_VOLUME));

  Put(cell, CELL_LEVEL, LevelOfPool(Get(cell, CELL_BED), pool));
  Put(cell, CELL_WET_SHARE, pool.wet_share);
  Put(cell, POOL_ABOVE, pool.above);
  Put(cell, CELL_DEEPEST, (pool.terrace - Get(cell, CELL_DEEPEST)) + pool.above);
  Put(cell, CELL_OVER_EDGE_SILL, (pool.terrace - Get(cell, CELL_OVER_EDGE_SILL)) + pool.above);
}

INLINE void LoadSums(const CellTerraces *t, double *cell)
{
  const DepthSums sums = GetLane(cell, CELL_DEPTH) > 0
                             ? SumsOverCell(t, GetLane(cell, SEGMENT_HEIGHT), GetLane(cell, POOL_ABOVE))
                             : (DepthSums){0, 0, 0};

  PutLane(cell, SUM_FIRST, sums.first);
  PutLane(cell, SUM_SECOND, sums.second);
  PutLane(cell, SUM_MIDDLE, sums.middle);
}

/* The slip length of the constrained model is scaled as h is. */
INLINE void FindWetParts(const Scheme *scheme, double *cell)
{
  const Real h = Get(cell, CELL_DEPTH), first = Get(cell, SUM_FIRST);
  const Real depth = WetDepth(scheme->speed_exponent, first, Get(cell, SUM_SECOND), Get(cell, SUM_MIDDLE));

  Put(cell, CELL_WET_DEPTH, depth);
  Put(cell, CELL_DRAG_FACTOR, DragFactor(h, first));
  if (IsConstrained(scheme))
    Replace(cell, CELL_SLIP_LENGTH, Greater(depth, Splat(0)), Get(cell, CELL_SLIP_LENGTH) * (h / depth));
}

/* Fills cells first..last - 1 of a buffer that has their states. The first is at `index` in the patch's arrays. */
PASS void LoadPools(const Scheme *restrict scheme, ptrdiff_t index, int first, int last, double *restrict buffer)
{
  const Terraces *terraces = scheme->patch->terraces + index;

  for (int i = first; i < last; i++) LoadSegment(&terraces[i - first].cell, buffer + i);
  for (int i = first; i < last; i += LANES) FindLevels(buffer + i);
  for (int i = first; i < last; i++) LoadSums(&terraces[i - first].cell, buffer + i);
  for (int i = first; i < last; i += LANES) FindWetParts(scheme, buffer + i);
}

/* A face of the domain's edge has the section of the cell within. A wall reflects only on a cell that it does not cut,
   and no water reaches the edge below its sill. */
INLINE Rectangle SectionAtEdge(const double *inner, Real kind)
{
  const Real depth = Get(inner, CELL_WET_DEPTH), reached = Min(depth, 2 * Get(inner, CELL_OVER_EDGE_SILL));
  const Mask open = Greater(depth, Splat(0)) & Not(IsOutside(Get(inner, CELL_KIND))) &
                    Not(IsWall(kind) & Less(Get(inner, CELL_OPEN_SHARE), Splat(1)));

  return (Rectangle){Where(open, Get(inner, CELL_DEPTH) / depth),
                     Where(open, Select(IsForced(kind), depth, Positive(reached)))};
}

/* A face may reach lower than the lowest terrace of a cell. It does so only as far as that cell is wet, or a dry cell
   would stand as water above a lake. */
INLINE void FinishFaces(const Scheme *scheme, int axis, const double *lower, double *upper)
{
  const Real kind[2] = {Get(lower, CELL_KIND), Get(upper, CELL_KIND)};
  Real       rise    = (Get(upper, CELL_LEVEL) - Get(lower, CELL_LEVEL)) - scheme->tilt[axis];
  Rectangle  face    = RectangleOf(Get(upper, CELL_APERTURE_X + axis), Get(upper, CELL_FACE_DEPTH_X + axis));

  const Real reach = Min(Positive(rise) + 2 * Get(lower, CELL_DEEPEST), Positive(-rise) + 2 * Get(upper, CELL_DEEPEST));

  face.depth = Min(face.depth, reach);

  const Real inverse_depth = 1 / face.depth;
  const Real storage =
      Min(StorageAtFace(Get(lower, CELL_WET_SHARE), Get(lower, CELL_OPEN_SHARE), rise * inverse_depth),
          StorageAtFace(Get(upper, CELL_WET_SHARE), Get(upper, CELL_OPEN_SHARE), -rise * inverse_depth));
  face.aperture = Min(face.aperture, CLOSING_FACE * storage);
  Put(upper, CELL_STORAGE_X + axis, storage);
  if (Any(IsOutside(Max(kind[LOWER], kind[UPPER])))) {
    const Rectangle below = SectionAtEdge(lower, kind[UPPER]), above = SectionAtEdge(upper, kind[LOWER]);
    const Mask      ends = IsOutside(kind[UPPER]), begins = IsOutside(kind[LOWER]);

    face = (Rectangle){Select(ends, below.aperture, Select(begins, above.aperture, face.aperture)),
                       Select(ends, below.depth, Select(begins, above.depth, face.depth))};
    rise = Where(Not(ends | begins), rise);
    Replace(upper, CELL_STORAGE_X + axis, ends | begins, Splat(1));
  }
  const Mask wet = Greater(face.depth, Splat(0));
  Put(upper, CELL_APERTURE_X + axis, Where(wet, face.aperture));
  Put(upper, CELL_FACE_DEPTH_X + axis, face.depth);
  Put(upper, CELL_LEVEL_RISE_X + axis, Where(wet, rise));
}

/* Fills the lower faces of the cells first..last - 1 of row j, whose buffer starts at the column `origin`. `before`
   holds their neighbours along the axis. */
PASS void LoadFaces(const Scheme *restrict scheme, int axis, int origin, int j, int first, int last,
                    const double *before, double *buffer)
{
  const Patch *patch = scheme->patch;
  const double tilt  = 0.5 * scheme->tilt[axis];

  for (int i = first; i < last; i += LANES)
    Put(buffer + i, CELL_LEVEL_RISE_X + axis,
        Max(Get(before + i, CELL_LEVEL) + tilt, Get(buffer + i, CELL_LEVEL) - tilt) - Get(buffer + i, CELL_BED));
  for (int i = first, end; i < last; i = end) {
    const Terraces *terraces = patch->terraces + PatchIndex(patch, origin + i, j);

    end = LayoutPlace(&patch->layout, origin + i, j)->end - origin;
    for (end = end < last ? end : last; i < end; i++, terraces++) {
      const DepthSums sums = SumsOverFace(&terraces->face[axis], GetLane(buffer + i, CELL_LEVEL_RISE_X + axis));

      PutLane(buffer + i, CELL_APERTURE_X + axis, sums.first);
      PutLane(buffer + i, CELL_FACE_DEPTH_X + axis, sums.second);
    }
  }
  for (int i = first; i < last; i += LANES) FinishFaces(scheme, axis, before + i, buffer + i);
}

INLINE FacePair GetFacePair(int axis, const double *cell, const double *upper)
{
  return (FacePair){{Get(cell, CELL_APERTURE_X + axis), Get(upper, CELL_APERTURE_X + axis)},
                    {Get(cell, CELL_FACE_DEPTH_X + axis), Get(upper, CELL_FACE_DEPTH_X + axis)},
                    {Get(cell, CELL_LEVEL_RISE_X + axis), Get(upper, CELL_LEVEL_RISE_X + axis)}};
}

/* `beside` holds the two neighbours along the axis. */
INLINE Real GetLeastInflow(const Scheme *scheme, int axis, double dt, const double *cell, const double *const beside[2])
{
  const double ratio[2] = {dt / scheme->spacing[0], (scheme->dimensions - 1) * dt / scheme->spacing[1]},
               g        = scheme->gravity[2];
  const Real u          = MeanVelocity(scheme, cell, axis);
  Real       inflow[2];

  for (int side = LOWER; side <= UPPER; side++) {
    const double *other = beside[side], *face = side == UPPER ? other : cell, inward = side == UPPER ? -1 : 1;
    const Real    w[2] = {MeanVelocity(scheme, other, 0), MeanVelocity(scheme, other, 1)};
    const Real    sure =
        LeastInflow(g, ratio[axis], Get(face, CELL_APERTURE_X + axis), Get(face, CELL_FACE_DEPTH_X + axis),
                    -inward * Get(face, CELL_LEVEL_RISE_X + axis), Min(inward * u, inward * w[axis]));

    inflow[side] = Where(Not(HasBarrier(scheme, face, axis)),
                         sure * UnlimitedShare(g, ratio, Get(other, CELL_DEPTH), Get(other, CELL_DEEPEST), w));
  }
  return inflow[LOWER] + inflow[UPPER];
}

/* `south` and `north` hold the rows beside. The bank is what the faces leave of the cell's outline, and points into the
   ground. */
PASS void SurveyFaces(const Scheme *restrict scheme, double dt, int first, int last, const double *south,
                      double *buffer, const double *north)
{
  for (int i = first; i < last; i += LANES) {
    double    *cell    = buffer + i;
    const Real h       = Get(cell, CELL_DEPTH);
    Pair       area[2] = {{Splat(0), Splat(0)}, {Splat(0), Splat(0)}};
    Real       deepest = Splat(0), demand = EmptySum();

    for (int axis = 0; axis < scheme->dimensions; axis++) {
      const FacePair faces = GetFacePair(axis, cell, axis ? north + i : cell + 1);

      area[axis] = OwnAreas(&faces);
      deepest    = Max(Max(faces.depth.lower, faces.depth.upper), deepest);
    }
    const Real c = Sqrt(scheme->gravity[2] * WaveDepth(Positive(h), Get(cell, CELL_WET_SHARE), deepest));
    for (int axis = 0; axis < scheme->dimensions; axis++) {
      const Real u = MeanVelocity(scheme, cell, axis);

      demand += (area[axis].lower * OutflowSpeed(-u, c) + area[axis].upper * OutflowSpeed(u, c)) *
                (1 / scheme->spacing[axis]);
    }
    const Mask tight  = Greater(dt * demand, MOST_OUTFLOW * h);
    Real       inflow = Splat(0);
    for (int axis = 0; Any(tight) && axis < scheme->dimensions; axis++)
      inflow +=
          Where(tight, GetLeastInflow(scheme, axis, dt, cell,
                                      (const double *[]){axis ? south + i : cell - 1, axis ? north + i : cell + 1}));
    Put(cell, CELL_WAVE_DEPTH, deepest);
    Put(cell, CELL_CELERITY, c);
    Put(cell, CELL_OUTFLOW, OutflowAllowed(dt, Positive(h), inflow, demand));
    for (int axis = 0; axis < 2; axis++)
      Put(cell, CELL_BANK_X + axis, (area[axis].lower - area[axis].upper) * scheme->spacing[1 - axis]);
  }
}
