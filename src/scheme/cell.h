/* The geometry and the parameters of one cell of a patch, for all that lies outside the kernel. */
#pragma once

#include "physics/metric.h"
#include "scheme/scheme.h"

static inline Metric MetricAt(const Patch *patch, ptrdiff_t cell)
{
  return patch->slope[0] ? MetricOfSlope(patch->slope[0][cell], patch->slope[1][cell]) : CartesianMetric();
}

static inline double VolumeFraction(const Patch *patch, ptrdiff_t cell)
{
  return patch->volume_fraction ? patch->volume_fraction[cell] : 1;
}

static inline double Aperture(const Patch *patch, ptrdiff_t cell, int axis, int side)
{
  return patch->volume_fraction ? patch->aperture[axis][side][cell] : 1;
}

static inline bool IsCut(const Patch *patch, ptrdiff_t cell)
{
  bool cut = VolumeFraction(patch, cell) < 1;

  for (int face = 0; face < 4; face++) cut |= Aperture(patch, cell, face / 2, face % 2) < 1;
  return cut && patch->kind[cell] == CELL_INSIDE;
}

/* The volume on a unit of map area, for h = 1 */
static inline double CellVolume(const Patch *patch, ptrdiff_t cell)
{
  const Metric metric = MetricAt(patch, cell);

  return Gamma2(&metric) * VolumeFraction(patch, cell);
}

/* The depth normal to the bed, for h = 1 */
static inline double GammaAt(const Patch *patch, ptrdiff_t cell)
{
  const Metric metric = MetricAt(patch, cell);

  return sqrt(Gamma2(&metric));
}

/* NULL without sub-grid terrain */
static inline const CellTerraces *TerracesAt(const Patch *patch, ptrdiff_t cell)
{
  return patch->terraces ? &patch->terraces[cell].cell : NULL;
}

/* The share of a cell that is not solid. Over sub-grid terrain, h is the volume over the whole cell all the same. */
static inline double OpenShare(const Patch *patch, ptrdiff_t cell)
{
  if (patch->summary) return patch->summary[cell].open_share;
  return patch->terraces ? patch->terraces[cell].cell.open_share : VolumeFraction(patch, cell);
}

/* The terraces of a face between two cells of the domain, and the bed that their heights count from */
static inline const FaceTerraces *TerracesOfFace(const Patch *patch, ptrdiff_t cell, int face, double *bed)
{
  const ptrdiff_t upper = face % 2 ? PatchBeyond(patch, cell, face) : cell;

  *bed = patch->bed[upper];
  return &patch->terraces[upper].face[face / 2];
}

static inline double OpenShareOfTerraces(const FaceTerraces *face)
{
  double open = 0;

  for (int k = 0; k < FACE_TERRACES; k++) open += face->share[k];
  return open > 1 - 1e-6 ? 1 : open;
}

/* The share of such a face that is not solid. A summary tells only whether it has any. */
static inline double OpenShareOfFace(const Patch *patch, ptrdiff_t cell, int face)
{
  const int axis = face / 2;
  double    bed;

  if (patch->summary) return patch->summary[face % 2 ? PatchBeyond(patch, cell, face) : cell].open[axis];
  if (!patch->terraces) return Aperture(patch, cell, axis, face % 2);
  return OpenShareOfTerraces(TerracesOfFace(patch, cell, face, &bed));
}

/* The level from which the ground lets water through such a face; -infinity between plain cells that a solid leaves
   open */
static inline double SillOfFace(const Patch *patch, ptrdiff_t cell, int face)
{
  double bed;

  if (!patch->terraces) return Aperture(patch, cell, face / 2, face % 2) > 0 ? -INFINITY : INFINITY;
  const double height = TerracesOfFace(patch, cell, face, &bed)->height[0];
  return isfinite(height + bed) ? bed + height : INFINITY;
}

/* Tells whether a barrier stands on a face of an owned cell. */
static inline bool HasWall(const Patch *patch, ptrdiff_t cell, int face)
{
  return patch->barrier[0] && patch->barrier[face / 2][face % 2 ? PatchBeyond(patch, cell, face) : cell];
}

static inline double LowestGround(const Patch *patch, ptrdiff_t cell)
{
  if (patch->summary) return patch->bed[cell] + patch->summary[cell].lowest;
  return patch->terraces ? patch->bed[cell] + patch->terraces[cell].cell.height[0] : patch->bed[cell];
}

/* The level of a cell without water */
static inline double DryLevel(const Patch *patch, ptrdiff_t cell)
{
  return RoundLevel(LowestGround(patch, cell));
}

/* The h of a cell under this level */
static inline double DepthAtLevel(const Patch *patch, ptrdiff_t cell, double level)
{
  if (!patch->terraces) return fmax(level - patch->bed[cell], 0);
  return VolumeBelow(&patch->terraces[cell].cell, RoundLevel(level) - patch->bed[cell]);
}

/* The water of a cell, as the friction sees it */
typedef struct {
  double depth;       /* normal to the bed; over sub-grid terrain, that of the wet part */
  double drag_factor; /* on c_f */
} WetPart;

static inline Pool PoolOf(const CellTerraces *t, double h)
{
  const LinearSegment segment = SegmentAbove(t, TerraceUnder(t, h));

  return PoolOnSegment(h, segment.height, segment.volume, segment.d_height, segment.d_volume);
}

static inline WetPart WetPartOf(const Scheme *scheme, const CellTerraces *t, double h)
{
  const Pool      pool = PoolOf(t, h);
  const DepthSums sums = SumsOverCell(t, pool.terrace, pool.above);

  return (WetPart){WetDepth(scheme->speed_exponent, sums.first, sums.second, sums.middle), DragFactor(h, sums.first)};
}

static inline WetPart WetPartAt(const Scheme *scheme, ptrdiff_t cell, double h)
{
  const Patch *patch = scheme->patch;

  return patch->terraces ? WetPartOf(scheme, TerracesAt(patch, cell), h) : (WetPart){h * GammaAt(patch, cell), 1};
}

/* The depth that the waves and the profile of a cell have. It is h, but for that of the wet part over sub-grid
   terrain. */
static inline double ColumnDepth(const Scheme *scheme, ptrdiff_t cell, double h)
{
  return scheme->patch->terraces ? WetPartAt(scheme, cell, h).depth : h;
}

/* The water level of a cell with this h */
static inline double LevelAt(const Patch *patch, ptrdiff_t cell, double h)
{
  const CellTerraces *t = TerracesAt(patch, cell);

  return t ? LevelOfPool(patch->bed[cell], PoolOf(t, h)) : patch->bed[cell] + h;
}

static inline double ParameterAt(const Parameter *parameter, ptrdiff_t cell)
{
  return parameter->cells ? parameter->cells[cell] : parameter->constant;
}

static inline void ParametersAt(const Scheme *scheme, ptrdiff_t cell, double parameter[MAX_FRICTION_PARAMETERS])
{
  for (int p = 0; p < MAX_FRICTION_PARAMETERS; p++) parameter[p] = ParameterAt(&scheme->parameter[p], cell);
}

/* The momentum may be in any moment or layer. */
static inline bool HasMomentum(const Scheme *scheme, const double state[])
{
  for (int v = 1; v < FlowSize(ModelModes(&scheme->model)); v++) {
    if (state[v] != 0) return true;
  }
  return false;
}

/* The depth of snow cover that the flow has taken from a cell with this state, or the depth of flow that it has left on
   or in the ground there; normal to the bed */
static inline double GroundDepth(const Scheme *scheme, GroundKind kind, ptrdiff_t cell, const double state[])
{
  if (!HasGround(scheme, kind)) return 0;
  const Entrainment *cover = &scheme->physics.entrainment;
  const double       d     = state[GroundIndex(scheme, kind)] * GammaAt(scheme->patch, cell);

  return kind == GROUND_ERODED
             ? fmin(d * (scheme->density / cover->density), ParameterAt(&scheme->parameter[PARAMETER_COVER], cell))
             : d;
}

/* The length is scaled as h is. */
static inline double SlipLengthAt(const Scheme *scheme, ptrdiff_t cell)
{
  double parameter[MAX_FRICTION_PARAMETERS];

  ParametersAt(scheme, cell, parameter);
  return SlipLength(scheme->friction, parameter) / GammaAt(scheme->patch, cell);
}

/* Returns the slip length of every cell, or NaN if it varies. */
static inline double UniformSlipLength(const Scheme *scheme)
{
  double parameter[MAX_FRICTION_PARAMETERS];

  for (int p = 0; p < MAX_FRICTION_PARAMETERS; p++)
    parameter[p] = scheme->parameter[p].cells ? NAN : scheme->parameter[p].constant;
  return SlipLength(scheme->friction, parameter);
}
