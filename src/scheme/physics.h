/* The physics that only some cases have, as the scheme sees it. Each piece is declared by its file in case/physics/. */
#pragma once

#include "physics/friction/law.h"

/* The parameters that may vary from cell to cell. Those of the friction law come first. */
typedef enum {
  PARAMETER_COHESION = MAX_FRICTION_PARAMETERS,
  PARAMETER_VISCOSITY, /* the lateral one */
  PARAMETER_WALL_ROUGHNESS,
  PARAMETER_FOREST_DRAG,
  PARAMETER_DETRAINMENT,
  PARAMETER_RAIN_FACTOR,
  PARAMETER_CONDUCTIVITY, /* A constant rate of infiltration is a conductivity without suction. */
  PARAMETER_SUCTION,
  PARAMETER_DEFICIT,
  PARAMETER_COVER,            /* the depth of the snow cover at the start */
  PARAMETER_COVER_RESISTANCE, /* its e_b or tau_c */
  PARAMETERS
} ParameterId;

typedef struct {
  double  constant;
  double *cells; /* of the patch and its halo, or NULL where the constant serves */
} Parameter;

typedef enum { TURBULENCE_NONE, TURBULENCE_CONSTANT, TURBULENCE_K_EPSILON } Turbulence;
typedef enum { WALL_FREE_SLIP, WALL_ROUGH, WALL_NO_SLIP } WallFriction;
typedef enum { INFILTRATION_NONE, INFILTRATION_CONSTANT, INFILTRATION_GREEN_AMPT } InfiltrationLaw;
typedef enum { EROSION_NONE, EROSION_ENERGY, EROSION_STRENGTH } ErosionLaw;

/* Where a release has taken the same ground, a layer of snow keeps all, what it is thicker by, or nothing. */
typedef enum { OVERLAP_ADD, OVERLAP_EXCESS, OVERLAP_CROP } OverlapRule;

/* See scheme/sources/entrainment.h. */
typedef struct {
  ErosionLaw  law;
  OverlapRule overlap;
  double      density;                  /* of the snow cover */
  double      least_depth, least_speed; /* of a flow that erodes */
} Entrainment;

/* The rule of com1DFA needs the accumulators of the peak depth and the peak speed. */
typedef enum { FOREST_ALWAYS, FOREST_COM1DFA } ForestRule;

typedef struct {
  bool       drags, detrains;
  ForestRule rule;
} Forest;

/* A piece that a case lacks is all zeros. */
typedef struct {
  Turbulence      turbulence;
  WallFriction    walls;
  Forest          forest;
  InfiltrationLaw infiltration;
  Entrainment     entrainment;
} Physics;
