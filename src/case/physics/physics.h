/* A piece of physics that only some cases have is declared in one file of this folder, and one entry of PhysicsTypes.
   Its keys, its fields, its components of the state, its restart signature and its line in `swme check` all follow. */
#pragma once

#include "base/message.h"
#include "case/keys.h"

/* These are sums over the bed of the domain. */
typedef struct {
  double area;     /* where the parameter is above 0 */
  double integral; /* of the parameter */
} ParameterSums;

typedef struct {
  const char *section; /* at the top of the case file; NULL if its keys lie in another's */

  /* Fills in its part of c->physics, once the model, the initial state, the friction law and the times have been read.
     It declares its fields with CaseReadParameter(), and its components with ComponentsSet(). */
  PetscErrorCode (*read)(Case *c);

  /* Prints what a restart must not change, or nothing if the case lacks this physics. Checkpoints store the text, so
     its form must never change. It goes with the signature of the friction, or with that of the model. */
  void (*sign)(const Case *c, char text[], size_t size);
  bool signs_model;

  /* Says what of its state a hot start does not take over, or gives NULL. It may be NULL itself. */
  const char *(*reset)(const Case *c);

  /* Prints its line in `swme check`, if the case has this physics. It may be NULL. */
  PetscErrorCode (*view)(const Case *c, const ParameterSums sums[PARAMETERS], PetscViewer viewer);
} PhysicsType;

extern const PhysicsType TurbulencePhysics, WallPhysics, CohesionPhysics, ForestPhysics, InfiltrationPhysics,
    EntrainmentPhysics;

/* The list ends with NULL. The entries are read in its order, so one may look at those before it. Their signatures
   are joined in that order too, so a new entry goes last. */
extern const PhysicsType *const PhysicsTypes[];
