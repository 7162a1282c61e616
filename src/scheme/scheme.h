/* The settings of the finite-volume scheme. Its operators, in this folder and those below it, take values and return
   values; kernel/ applies them to the rows of a patch. */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stddef.h>

#include "physics/friction/friction.h"
#include "physics/vertical/profile.h"
#include "scheme/components.h"
#include "scheme/geometry.h"
#include "scheme/physics.h"

typedef enum { RECONSTRUCTION_CADA_TORRILHON, RECONSTRUCTION_WENO5, RECONSTRUCTION_FIRST_ORDER } Reconstruction;

/* The output may have the stress on the bed. The columns of a gauge then have it in one of two places. */
typedef enum { STRESS_NOT_SHOWN, STRESS_BEFORE_MOMENTS, STRESS_AFTER_MOMENTS } StressOutput;

typedef struct {
  Model          model;
  Basis          basis;
  int            dimensions;
  double         spacing[2];
  double         g, gravity[3]; /* g (e_x, e_y, e_z) */
  double         tilt[2];       /* the fall of the bed from cell to cell that a tilt of gravity amounts to */
  bool           flat;          /* the Cartesian frame without tilt, and one height of the bed on the whole grid */
  double         density;
  const Patch   *patch;
  bool           terrain; /* the frame */
  bool           subgrid;
  double         speed_exponent; /* the m of WetDepth() */
  bool           curvature;      /* whether it adds to the load on the bed */
  StressOutput   stress;
  Reconstruction reconstruction;
  bool           predicts; /* whether a step is one stage: see predictor.h */
  double         limiter_radius, dry_depth, courant;

  Friction   friction;
  Physics    physics;
  Parameter  parameter[PARAMETERS];
  Components components;
} Scheme;

/* A constant in the kernel, which is compiled for each frame */
static inline bool IsTerrain(const Scheme *scheme)
{
#if defined(SWME_TERRAIN)
  (void)scheme;
  return SWME_TERRAIN;
#else
  return scheme->terrain;
#endif
}

/* The same holds for sub-grid terrain. */
static inline bool IsSubgrid(const Scheme *scheme)
{
#if defined(SWME_SUBGRID)
  (void)scheme;
  return SWME_SUBGRID;
#else
  return scheme->subgrid;
#endif
}

static inline bool IsFlatBed(const Scheme *scheme)
{
  return !IsTerrain(scheme) && !IsSubgrid(scheme) && scheme->flat;
}

/* Each component of a profile has the modes 0..n: moments up to the order, or layers. */
INLINE int HighestMode(const Scheme *scheme)
{
  if (LAYERED) return scheme->model.layers > 1 ? scheme->model.layers - 1 : 0;
  return ORDER(&scheme->basis) > 0 ? ORDER(&scheme->basis) : 0; /* so that the compiler knows of mode 0 */
}

INLINE bool IsConstrained(const Scheme *scheme)
{
  return !LAYERED && ORDER(&scheme->basis) >= 2 && scheme->model.type == MODEL_CONSTRAINED;
}

INLINE Mask IsWet(const Scheme *scheme, Real h)
{
  return Greater(h, Splat(scheme->dry_depth));
}

INLINE bool HasKEpsilon(const Scheme *scheme)
{
  return scheme->physics.turbulence == TURBULENCE_K_EPSILON;
}

/* The flow may take snow from the ground, or leave some on it. */
INLINE bool ExchangesSnow(const Scheme *scheme)
{
  return scheme->physics.entrainment.law != EROSION_NONE || scheme->physics.forest.detrains;
}

INLINE bool Infiltrates(const Scheme *scheme)
{
  return scheme->physics.infiltration != INFILTRATION_NONE;
}

/* The ways in which the flow exchanges mass with the ground, in the order of their components */
typedef enum { GROUND_ERODED, GROUND_DETRAINED, GROUND_INFILTRATED, GROUND_KINDS } GroundKind;

INLINE bool HasGround(const Scheme *scheme, GroundKind kind)
{
  return HasComponent(&scheme->components, (ComponentId)(COMPONENT_ERODED + (int)kind));
}

/* These two give a position in a cell's state. */
INLINE int ComponentIndex(const Scheme *scheme, int id)
{
  return scheme->components.entry[id].first;
}

INLINE int GroundIndex(const Scheme *scheme, GroundKind kind)
{
  return ComponentIndex(scheme, COMPONENT_ERODED + (int)kind);
}

static inline int SchemeStateSize(const Scheme *scheme)
{
  return scheme->components.size;
}

static inline int HaloWidth(Reconstruction reconstruction)
{
  return reconstruction == RECONSTRUCTION_WENO5 ? 3 : 2;
}

/* Where a cell's values are stored; those of the next cells in its row follow, to the end of the patch or halo. */
static inline const double *StateAt(const Patch *patch, int size, const double *state, const double *halo, ptrdiff_t k)
{
  return k < PatchSize(patch) ? state + k * size : halo + (k - PatchSize(patch)) * size;
}

typedef enum {
  FRICTION_SKIPPED,
  FRICTION_CORRECTED,     /* unconditionally stable, and within O(dt^4) of forward Euler */
  FRICTION_BACKWARD_EULER /* for integrators that treat friction implicitly themselves */
} FrictionStep;
