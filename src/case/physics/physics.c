#include "case/physics/physics.h"

const PhysicsType *const PhysicsTypes[] = {
    &TurbulencePhysics,  &WallPhysics, &CohesionPhysics, &ForestPhysics, &InfiltrationPhysics,
    &EntrainmentPhysics, NULL};
