/* The settings of the finite-volume scheme, and the layout of its state. The other files of this folder are its
   operators, which take values and return values; kernel/ applies them to the rows of a patch. */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stddef.h>

#include "physics/friction/friction.h"
#include "physics/vertical/profile.h"
#include "scheme/geometry.h"

typedef enum { RECONSTRUCTION_CADA_TORRILHON, RECONSTRUCTION_WENO5, RECONSTRUCTION_FIRST_ORDER } Reconstruction;

typedef enum { TURBULENCE_NONE, TURBULENCE_CONSTANT, TURBULENCE_K_EPSILON } Turbulence;
typedef enum { WALL_FREE_SLIP, WALL_ROUGH, WALL_NO_SLIP } WallFriction;

typedef struct {
  double  constant;
  double *cells; /* of the patch and its halo, or NULL where the constant serves */
} Parameter;

typedef enum { EROSION_NONE, EROSION_ENERGY, EROSION_STRENGTH } ErosionLaw;

/* What is left of a layer of snow where a release has taken the same ground: all, what it is thicker by, or none */
typedef enum { OVERLAP_ADD, OVERLAP_EXCESS, OVERLAP_CROP } OverlapRule;

/* See scheme/friction/entrainment.h. */
typedef struct {
  ErosionLaw  law;
  OverlapRule overlap;
  double      density;                  /* of the snow cover */
  double      least_depth, least_speed; /* of a flow that erodes */
  Parameter   depth, resistance;        /* of the cover at the start; and its e_b or tau_c */
} Entrainment;

/* See kernel/friction/forest.h. The rule of com1DFA needs the accumulators of the peak depth and the peak speed. */
typedef enum { FOREST_ALWAYS, FOREST_COM1DFA } ForestRule;

typedef struct {
  bool       drags, detrains;
  ForestRule rule;
  Parameter  drag, detrainment;
} Forest;

typedef enum { INFILTRATION_NONE, INFILTRATION_CONSTANT, INFILTRATION_GREEN_AMPT } InfiltrationLaw;

/* See scheme/friction/rain.h. A constant rate is a conductivity without suction. */
typedef struct {
  InfiltrationLaw law;
  Parameter       conductivity, suction, deficit;
} Infiltration;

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
  bool           terrain;      /* the frame */
  bool           curvature;    /* whether it adds to the load on the bed */
  bool           shows_stress; /* whether the output has the stress on the bed */
  Reconstruction reconstruction;
  double         limiter_radius, dry_depth, courant;

  Friction  friction;
  Parameter friction_parameter[MAX_FRICTION_PARAMETERS], cohesion;

  Entrainment  entrainment;
  Forest       forest;
  Parameter    rain_factor;
  Infiltration infiltration;

  Turbulence   turbulence;
  Parameter    viscosity; /* the lateral one, if it is given */
  WallFriction wall_friction;
  Parameter    wall_roughness;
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

static inline bool IsFlatBed(const Scheme *scheme)
{
  return !IsTerrain(scheme) && scheme->flat;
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
  return scheme->turbulence == TURBULENCE_K_EPSILON;
}

/* Whether the flow takes snow from the ground, or leaves any on it */
INLINE bool ExchangesSnow(const Scheme *scheme)
{
  return scheme->entrainment.law != EROSION_NONE || scheme->forest.detrains;
}

INLINE bool Infiltrates(const Scheme *scheme)
{
  return scheme->infiltration.law != INFILTRATION_NONE;
}

/* A cell's state is h, then h times each of the ModelModes() unknowns of u, then the same for v. Any h k and h epsilon
   follow, at FlowSize(). The h that the flow has exchanged with the ground of this cell so far comes last, at
   MovingSize(): a pair of values for snow, and a pair for infiltration, of which the second only keeps the size odd. */
typedef enum { GROUND_ERODED, GROUND_DETRAINED, GROUND_INFILTRATED, GROUND_KINDS } GroundKind;

INLINE int GroundSize(bool snow, bool infiltration)
{
  return 2 * (snow + infiltration);
}

INLINE int SchemeGroundSize(const Scheme *scheme)
{
  return GroundSize(ExchangesSnow(scheme), Infiltrates(scheme));
}

INLINE bool HasGround(const Scheme *scheme, GroundKind kind)
{
  if (kind == GROUND_INFILTRATED) return Infiltrates(scheme);
  return kind == GROUND_ERODED ? scheme->entrainment.law != EROSION_NONE : scheme->forest.detrains;
}

/* Counted from MovingSize() */
INLINE int GroundIndex(const Scheme *scheme, GroundKind kind)
{
  return kind == GROUND_INFILTRATED ? GroundSize(ExchangesSnow(scheme), false) : (int)kind;
}

static inline int FlowSize(int modes)
{
  return 1 + 2 * modes;
}

static inline int MovingSize(int modes, Turbulence turbulence)
{
  return FlowSize(modes) + (turbulence == TURBULENCE_K_EPSILON ? 2 : 0);
}

static inline int SchemeMovingSize(const Scheme *scheme)
{
  return MovingSize(ModelModes(&scheme->model), scheme->turbulence);
}

static inline int SchemeStateSize(const Scheme *scheme)
{
  return SchemeMovingSize(scheme) + SchemeGroundSize(scheme);
}

static inline int StateIndex(int modes, int axis, int mode)
{
  return 1 + axis * modes + mode;
}

static inline int HaloWidth(Reconstruction reconstruction)
{
  return reconstruction == RECONSTRUCTION_WENO5 ? 3 : 2;
}

/* Where a cell's values are stored; those of the next cells in its row follow, to the end of the patch or halo. */
typedef struct {
  const double *state;
  ptrdiff_t     index; /* in the other arrays */
} StoredCell;

static inline StoredCell PatchCell(const Patch *patch, int size, const double *state, const double *halo, int i, int j)
{
  const ptrdiff_t k = PatchIndex(patch, i, j), owned = (ptrdiff_t)patch->nx * patch->ny;

  return (StoredCell){k < owned ? state + k * size : halo + (k - owned) * size, k};
}

typedef enum {
  FRICTION_SKIPPED,
  FRICTION_CORRECTED,     /* unconditionally stable, and within O(dt^4) of forward Euler */
  FRICTION_BACKWARD_EULER /* for integrators that treat friction implicitly themselves */
} FrictionStep;
