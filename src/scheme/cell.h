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
