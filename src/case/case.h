/* A case file, read and checked. docs/case-file.md describes the keys. */
#pragma once

#include "case/field.h"
#include "scheme/scheme.h"

typedef enum { BOUNDARY_WALL, BOUNDARY_OPEN, BOUNDARY_PERIODIC } Boundary;

typedef struct {
  Arena       arena;
  Node       *tree; /* with overrides and defaults filled in */
  const char *file, *directory, *title;

  Model  model;
  bool   terrain;       /* the frame */
  double g, gravity[3]; /* g (e_x, e_y, e_z) */
  Grid   grid;
  Field  bed, solid;

  Field water; /* the initial depth, or the surface */
  bool  water_is_surface;
  Field velocity[2];

  FrictionLaw friction;
  int         friction_parameters;
  Field       friction_parameter[MAX_FRICTION_PARAMETERS];
  bool        curvature;
  double      density;

  Boundary side[2][2]; /* [axis][lower, upper] */
  Boundary nodata;

  Reconstruction reconstruction;
  double         cfl, dry_depth, limiter_radius;
  double         dt; /* 0 unless fixed */
  double         end_time;
  double         output_interval; /* infinite unless given */
  bool           stop_at_rest, maps;
  double         rest_fraction, flow_depth;
} Case;

static inline int CaseStateSize(const Case *c)
{
  return StateSize(ModelModes(&c->model));
}

/* Collective. `overrides` are "key=VALUE" and end with NULL. The case must not move afterwards, and must be freed even
   if this fails. */
PetscErrorCode CaseLoad(MPI_Comm comm, const char *file, const char *const overrides[], Case *c);
PetscErrorCode CaseFree(Case *c);

/* Fills in c->grid, once the bed has been read. */
PetscErrorCode CaseReadGrid(Case *c);

/* Once the model has been read */
PetscErrorCode CaseReadFriction(Case *c);

/* The state of CaseStateSize() values a cell at time 0, in the depth that the case gives. Cells where the bed is NaN
 * stay empty. */
PetscErrorCode CaseInitialState(Case *c, const Box *box, const double bed[], double state[]);
