/* The friction laws, and the positions of their parameters. */
#pragma once

typedef enum { FRICTION_NONE, FRICTION_NEWTONIAN } FrictionLaw;

enum { NEWTONIAN_VISCOSITY, NEWTONIAN_SLIP_LENGTH };
enum { MAX_FRICTION_PARAMETERS = 2 };
